//! Names for objects in memory, and positions inside them.

use serde::{Deserialize, Serialize};

use crate::frontend::ir::{Field, SymbolId, ValueId};
use crate::frontend::limits::{MAX_OBJECT_DEPTH, MAX_POINTER_TARGETS, MAX_POSITIONS_IN_OBJECT};

/// A step that loads from an unknown offset.
const ANY_STEP: i32 = i32::MIN;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Root {
    Parameter(u32),
    Global(SymbolId),
    /// A variable on the stack.
    Local(ValueId),
    /// Memory that this call allocates.
    Fresh(ValueId),
    /// What this value points to, of which nothing is known.
    Opaque(ValueId),
    /// `errno`, and below it the C library's buffers.
    Library,
    /// Whatever unseen code can reach by ways of its own.
    Elsewhere,
}

/// The object at the root, or the one that some loads lead to from there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Object {
    pub root: Root,
    depth: u8,
    steps: [i32; MAX_OBJECT_DEPTH],
    /// Set if the name stands for all that one or more further loads lead to.
    is_summary: bool,
}

impl Object {
    pub const fn at(root: Root) -> Object {
        Object { root, depth: 0, steps: [0; MAX_OBJECT_DEPTH], is_summary: false }
    }

    /// One name for all that loads lead to from here.
    pub const fn below(self) -> Object {
        Object { is_summary: true, ..self }
    }

    pub fn is_summary(&self) -> bool {
        self.is_summary
    }

    /// The least number of loads on the way here.
    pub fn depth(&self) -> usize {
        usize::from(self.depth) + usize::from(self.is_summary)
    }

    /// The offset of each load that the name records, where it is known.
    pub fn steps(&self) -> impl Iterator<Item = Option<i64>> + '_ {
        let steps = self.steps[..self.depth.into()].iter();
        steps.map(|&step| (step != ANY_STEP).then_some(step.into()))
    }

    /// What the pointer at `offset` points to. From the third on, the nodes of a list share a name.
    pub fn pointee(mut self, offset: Option<i64>) -> Object {
        let step = offset.and_then(|offset| i32::try_from(offset).ok()).unwrap_or(ANY_STEP);
        let depth = usize::from(self.depth);
        if self.is_summary || self.steps[..depth].ends_with(&[step; 2]) {
            return self;
        }
        if depth == MAX_OBJECT_DEPTH {
            return self.below();
        }
        self.steps[depth] = step;
        self.depth += 1;
        self
    }

    /// The object on the way here, after at most `depth` loads.
    pub fn ancestor(mut self, depth: usize) -> Object {
        self.is_summary &= depth >= self.depth();
        self.depth = self.depth.min(depth as u8);
        self.steps[self.depth.into()..].fill(0);
        self
    }

    /// A name that covers this one, and records at most `depth` loads.
    pub fn coarsened(self, depth: usize) -> Object {
        if self.depth() > depth { self.ancestor(depth).below() } else { self }
    }

    /// Whether the way to `other` may lead through this object, or end in it.
    pub fn leads_to(&self, other: &Object) -> bool {
        let agree = |(a, b): (Option<i64>, Option<i64>)| a.is_none() || b.is_none() || a == b;
        self.root == other.root
            && (other.is_summary || self.depth() <= other.depth())
            && self.steps().zip(other.steps()).all(agree)
    }

    /// Whether the two names may describe one way.
    pub fn may_be(&self, other: &Object) -> bool {
        self.leads_to(other) && other.leads_to(self)
    }
}

/// The offsets from `start` up to `end`, which is left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Span {
    pub start: i64,
    pub end: i64,
}

impl Span {
    pub const ALL: Span = Span { start: i64::MIN, end: i64::MAX };
    pub const ONWARDS: Span = Span { start: 0, end: i64::MAX };

    pub fn of_size(start: i64, size: i64) -> Span {
        Span { start, end: start.saturating_add(size) }
    }

    pub fn size(self) -> i64 {
        self.end.saturating_sub(self.start)
    }

    pub fn overlaps(self, other: Span) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn covers(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// Whether an access to this span must leave an array, wherever in that it is measured from.
    pub fn overruns(self, array: Span) -> bool {
        self.start >= array.size() || self.end > array.size() && self.end != i64::MAX
    }

    pub fn shifted(self, by: i64) -> Span {
        let shift = |edge: i64| {
            if matches!(edge, i64::MIN | i64::MAX) { edge } else { edge.saturating_add(by) }
        };
        Span { start: shift(self.start), end: shift(self.end) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Position {
    At(i64),
    /// Somewhere in these bytes. An access that goes forward from here does not leave them.
    Within(Span),
}

impl Position {
    pub const ANYWHERE: Position = Position::Within(Span::ALL);

    pub fn offset(self) -> Option<i64> {
        match self {
            Position::At(offset) => Some(offset),
            Position::Within(_) => None,
        }
    }

    /// The bytes of the object that an access to `span` from here may touch.
    pub fn span(self, span: Span) -> Span {
        match self {
            Position::At(offset) => span.shifted(offset),
            // Stepping back is how C finds the struct around a member.
            Position::Within(_) if span.start < 0 => Span::ALL,
            Position::Within(array) if span.overruns(array) => Span::ALL,
            Position::Within(array) => array,
        }
    }

    /// The position that `inner` describes when it is measured from this one.
    pub fn then(self, inner: Position) -> Position {
        match (self, inner) {
            (Position::At(outer), Position::At(inner)) => Position::At(outer.saturating_add(inner)),
            (_, Position::At(inner)) => Position::Within(self.span(Span::of_size(inner, 1))),
            (_, Position::Within(span)) => Position::Within(self.span(span)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Target {
    pub object: Object,
    pub position: Position,
}

impl Target {
    pub fn start_of(object: Object) -> Target {
        Target { object, position: Position::At(0) }
    }

    /// At or after the start of an object.
    pub fn onwards_in(object: Object) -> Target {
        Target { object, position: Position::Within(Span::ONWARDS) }
    }

    pub fn anywhere_in(object: Object) -> Target {
        Target { object, position: Position::ANYWHERE }
    }
}

/// Where a pointer may point: a few positions for each object, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Targets(Vec<Target>);

impl Targets {
    pub fn iter(&self) -> impl Iterator<Item = Target> + '_ {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= MAX_POINTER_TARGETS
    }

    /// Says whether anything changed.
    pub fn add(&mut self, targets: impl IntoIterator<Item = Target>) -> bool {
        targets.into_iter().fold(false, |changed, target| self.insert(target) | changed)
    }

    /// The same for a whole set, most of which is usually there already.
    pub fn include(&mut self, other: &Targets) -> bool {
        let (mut next, mut has_changed) = (0, false);
        for &target in &other.0 {
            while self.0.get(next).is_some_and(|known| known.object < target.object) {
                next += 1;
            }
            let is_covered = self.0.get(next).is_some_and(|known| {
                known.object == target.object
                    && [target.position, Position::ANYWHERE].contains(&known.position)
            });
            if !is_covered && self.insert(target) {
                has_changed = true;
            }
        }
        has_changed
    }

    fn insert(&mut self, target: Target) -> bool {
        if self.0.len() < MAX_POINTER_TARGETS
            && self.0.last().is_none_or(|last| last.object < target.object)
        {
            self.0.push(target);
            return true;
        }
        let first = self.0.partition_point(|known| known.object < target.object);
        let count =
            self.0[first..].iter().take_while(|known| known.object == target.object).count();
        let known = &self.0[first..first + count];
        if known.iter().any(|known| [target.position, Position::ANYWHERE].contains(&known.position))
        {
            return false;
        }
        let coarse = target.object.coarsened(0);
        if count == 0 && self.0.len() >= MAX_POINTER_TARGETS && coarse != target.object {
            return self.insert(Target { object: coarse, ..target });
        }
        if count == MAX_POSITIONS_IN_OBJECT || target.position == Position::ANYWHERE {
            self.0.splice(first..first + count, [Target::anywhere_in(target.object)]);
        } else {
            self.0.insert(first + known.partition_point(|known| *known < target), target);
        }
        true
    }

    pub fn only(object: Object) -> Targets {
        Targets(vec![Target::start_of(object)])
    }

    pub fn moved(&self, by: Position) -> Targets {
        match by {
            Position::At(0) => self.clone(),
            _ => self
                .iter()
                .map(|target| Target { position: target.position.then(by), ..target })
                .collect(),
        }
    }
}

impl FromIterator<Target> for Targets {
    fn from_iter<I: IntoIterator<Item = Target>>(targets: I) -> Targets {
        let mut all = Targets::default();
        all.add(targets);
        all
    }
}

/// Some bytes that are read.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Place {
    pub parts: Vec<(Object, Span)>,
    /// The member of a struct that holds them, if the access shows it.
    pub field: Option<Field>,
    /// Whether they are the links of a list or a tree.
    pub is_links: bool,
}

impl Place {
    pub fn new(targets: &Targets, span: Span, field: Option<Field>) -> Place {
        let parts = targets.iter().map(|t| (t.object, t.position.span(span))).collect();
        Place { parts, field, is_links: false }
    }

    /// Sorts a list, and covers it by fewer places if it has more than `limit`.
    pub fn compact(places: &mut Vec<Place>, limit: usize) {
        for depth in [usize::MAX, 2, 1, 0] {
            for place in places.iter_mut() {
                place.parts.iter_mut().for_each(|part| part.0 = part.0.coarsened(depth));
                place.parts.sort_unstable();
                place.parts.dedup();
            }
            places.sort_unstable();
            places.dedup();
            if places.len() <= limit {
                return;
            }
        }
    }
}
