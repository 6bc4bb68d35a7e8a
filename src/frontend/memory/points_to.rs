//! Follows pointers through one function, without regard to the order of its instructions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashSet;

use super::escape::Exposure;
use super::{
    Effects, Merged, Object, Place, Position, Root, Span, Target, Targets, carriers, members,
};
use crate::frontend::ir::{Function, Operation, Operator, SymbolId, Type, ValueId};
use crate::frontend::limits::MAX_POINTER_HOLDERS;
use crate::frontend::symbols::Symbols;
use crate::memo::Memo;

/// A store of at most this many pairs of a place and a pointer is cheaper to repeat than to look up.
const MAX_REPEATED_STORE: usize = 16;

pub struct PointsTo<'a> {
    pub(super) function: &'a Function,
    pub(super) symbols: &'a dyn Symbols,
    pub(super) calls: BTreeMap<ValueId, Arc<Effects>>,
    pub(super) pointer_size: i64,
    targets: Vec<Targets>,
    /// The pointers that the function may store in an object, by position.
    pub(super) contents: BTreeMap<Object, BTreeMap<Position, Targets>>,
    /// The roots whose address may come back by a way that we do not follow.
    pub(super) escaped: BTreeSet<Root>,
    pub(super) exposure: Exposure,
    pub(super) merged: Merged,
    /// The calls' links that are followed, each as a call and an index.
    pub(super) followed: BTreeSet<(ValueId, usize)>,
    /// The addresses that each function without a body is given.
    pub(super) given: BTreeMap<SymbolId, Targets>,
    /// Counts the changes so far, so that a value is visited again only if it may change.
    clock: usize,
    pub(super) contents_changed: usize,
    /// Whether each value may carry an address although it is no pointer.
    carries: Vec<bool>,
    /// The places and the pointers of the large stores so far. Many calls make the same.
    stores: HashSet<(Targets, Targets)>,
    /// What a callee's path leads to from some targets, for the state of the contents at this clock.
    pub descents: Memo<(usize, Targets, Object), Targets>,
}

impl<'a> PointsTo<'a> {
    /// `calls` has the effects of every call.
    pub fn new(
        function: &'a Function,
        pointer_size: i64,
        symbols: &'a dyn Symbols,
        calls: BTreeMap<ValueId, Arc<Effects>>,
    ) -> Self {
        let mut analysis = PointsTo {
            function,
            symbols,
            carries: carriers::find(function, pointer_size, &calls),
            calls,
            pointer_size,
            targets: vec![Targets::default(); function.values.len()],
            contents: BTreeMap::new(),
            escaped: BTreeSet::new(),
            exposure: Exposure::default(),
            merged: Merged::default(),
            followed: BTreeSet::new(),
            given: BTreeMap::new(),
            clock: 1,
            contents_changed: 0,
            stores: HashSet::default(),
            descents: Memo::default(),
        };
        analysis.merge_as_callees_do();
        let (mut visited, mut changed) =
            (vec![0; function.values.len()], vec![0; function.values.len()]);
        let mut settled = 0;
        while std::mem::replace(&mut settled, analysis.clock) != analysis.clock {
            for value in function.value_ids() {
                let (operation, last) = (function.operation(value), visited[value.index()]);
                let reads = matches!(operation, Operation::Load { .. } | Operation::Call { .. });
                let is_stale = reads && analysis.contents_changed > last
                    || operation.operands().iter().any(|operand| changed[operand.index()] > last);
                if last == 0 || is_stale {
                    visited[value.index()] = analysis.clock;
                    let found = analysis.visit(value);
                    let found = analysis.within_limit(value, found);
                    if analysis.targets[value.index()].include(&found) {
                        analysis.clock += 1;
                        changed[value.index()] = analysis.clock;
                    }
                }
            }
        }
        analysis.stores = HashSet::default();
        analysis.descents.clear();
        analysis.close_classes();
        analysis
    }

    /// Where a value would get too many targets, merges them and lets one stand for all.
    fn within_limit(&mut self, value: ValueId, found: Targets) -> Targets {
        let is_over = found.is_full() || self.targets(value).is_full();
        let Some(first) = found.iter().next().filter(|_| is_over) else { return found };
        self.escape(&found);
        found.iter().for_each(|target| self.merged.add(target.object));
        Targets::from_iter([Target::anywhere_in(Object::at(first.object.root).below())])
    }

    pub fn targets(&self, value: ValueId) -> &Targets {
        &self.targets[value.index()]
    }

    /// Whether the address of a root is stored, or may come back by a way that is not followed.
    pub fn has_escaped(&self, root: Root) -> bool {
        self.escaped.contains(&root)
    }

    /// The objects of a place, and all others that it may be in by ways that are not followed.
    pub fn candidates(&self, place: &Place) -> impl Iterator<Item = Object> {
        let objects = place.parts.iter().map(|part| part.0);
        let is_merged =
            objects.clone().any(|object| object.depth() > 0 && self.merged.contains(object));
        let is_foreign = objects.clone().any(|object| self.exposure.is_foreign(object));
        let merged = self.merged.members().take_while(move |_| is_merged);
        objects.chain(merged).chain(self.exposure.variables().take_while(move |_| is_foreign))
    }

    /// Where the address of a symbol points. An alias may stand anywhere in its target.
    pub fn address_of(&self, id: SymbolId) -> Target {
        // Some C libraries declare `errno` as a plain variable.
        if self
            .symbols
            .find(id)
            .is_some_and(|(_, symbol)| symbol.name == "errno" && !symbol.is_static)
        {
            return Target::start_of(Object::at(Root::Library));
        }
        match self.symbols.facts(id).shares {
            Some(shared) => Target::anywhere_in(Object::at(Root::Global(shared))),
            None => Target::start_of(Object::at(Root::Global(id))),
        }
    }

    pub(super) fn union(&self, values: impl IntoIterator<Item = ValueId>) -> Targets {
        values.into_iter().flat_map(|value| self.targets(value).iter()).collect()
    }

    fn visit(&mut self, value: ValueId) -> Targets {
        let function = self.function;
        let is_pointer = function[value].value_type == Type::Pointer;
        let only = |root| Targets::only(Object::at(root));
        let carries = self.carries[value.index()];
        match function.operation(value) {
            Operation::Parameter { .. } if is_pointer => only(Root::Parameter(value.0)),
            Operation::Parameter { is_piece: true, .. }
                if carriers::can_hold_address(function[value].value_type, self.pointer_size) =>
            {
                only(Root::Parameter(value.0))
            }
            Operation::Symbol(symbol) => Targets::from_iter([self.address_of(*symbol)]),
            Operation::Allocate => only(Root::Local(value)),
            Operation::Offset(offset) => {
                let mut found =
                    self.targets(offset.base).moved(members::displacement(function, offset));
                found.add(
                    self.union(members::reached_by_difference(function, offset))
                        .moved(Position::ANYWHERE)
                        .iter(),
                );
                // An optimiser may turn the sum of two integers into an offset from either.
                if function.is_optimised {
                    let indices = self.union(offset.indices.iter().map(|index| index.0));
                    let is_direct = |target: &Target| target.object.depth() == 0;
                    found.add(indices.moved(Position::ANYWHERE).iter().filter(is_direct));
                }
                found
            }
            Operation::Phi(incoming) => {
                let block = function[value].point.block;
                let mut found = self.union(incoming.iter().map(|pair| pair.1));
                // A pointer that a loop moves would pass through every position in turn.
                for &(_, next) in incoming.iter().filter(|pair| pair.0 >= block) {
                    found = match function.base_of(next) {
                        (base, step) if base != value || step == Some(0) => continue,
                        (_, Some(1..)) => found.moved(Position::Within(Span::ONWARDS)),
                        _ => found.moved(Position::ANYWHERE),
                    };
                }
                found
            }
            Operation::Select { then, otherwise, .. } => self.union([*then, *otherwise]),
            Operation::Load { address, .. } if is_pointer => self.loaded(self.targets(*address)),
            Operation::Load { address, size, .. } if carries => {
                self.loaded(&self.slots(*address, *size))
            }
            Operation::Load { address, size, .. } => self.stored_at(&self.slots(*address, *size)),
            Operation::Store { address, value, size, .. } => {
                self.store(&self.slots(*address, *size), &self.targets(*value).clone());
                Targets::default()
            }
            Operation::Call { callee, arguments } => self.call(value, *callee, arguments),
            // The distance between two addresses is none, unless it is added to one again.
            Operation::Binary { operator: Operator::Subtract, right, .. }
                if !carries
                    && matches!(*function.operation(*right), Operation::Convert { value, .. }
                    if function[value].value_type == Type::Pointer) =>
            {
                Targets::default()
            }
            operation @ (Operation::Convert { .. }
            | Operation::Binary { .. }
            | Operation::Unknown(_)
            | Operation::Clobber(_)) => {
                let mut found = self.union(operation.operands()).moved(Position::ANYWHERE);
                self.escape(&found);
                if let Operation::Clobber(_) = operation {
                    self.expose(&found);
                    // It may store one operand through another. Locals are exposed in any case.
                    let is_local = |target: Target| {
                        matches!(target.object.root, Root::Local(_)) && target.object.depth() == 0
                    };
                    if operation.operands().len() > 1 && !found.iter().all(is_local) {
                        self.store(&found, &found);
                    }
                }
                if is_pointer {
                    found.add(only(Root::Opaque(value)).iter());
                }
                found
            }
            _ => Targets::default(),
        }
    }

    /// Where an access of `size` bytes finds pointers. A vector, a struct or a wide integer may hold
    /// several, and a narrow one a part.
    fn slots(&self, address: ValueId, size: i64) -> Targets {
        match size == self.pointer_size {
            true => self.targets(address).clone(),
            false => {
                let spread = |target: Target| match target.position {
                    Position::At(offset) if size > self.pointer_size => {
                        Target { position: Position::Within(Span::of_size(offset, size)), ..target }
                    }
                    Position::At(offset) => Target {
                        position: Position::At(offset - offset.rem_euclid(self.pointer_size)),
                        ..target
                    },
                    Position::Within(_) => target,
                };
                self.targets(address).iter().map(spread).collect()
            }
        }
    }

    pub(super) fn expose(&mut self, targets: &Targets) {
        self.exposure.objects.extend(targets.iter().map(|target| target.object));
    }

    pub(super) fn escape(&mut self, targets: &Targets) {
        self.escaped
            .extend(targets.iter().filter(|t| t.object.depth() == 0).map(|t| t.object.root));
    }

    pub(super) fn store(&mut self, places: &Targets, pointers: &Targets) {
        let is_large = places.len() * pointers.len() > MAX_REPEATED_STORE;
        if pointers.is_empty()
            || is_large && !self.stores.insert((places.clone(), pointers.clone()))
        {
            return;
        }
        self.escape(pointers);
        let are_merged = pointers.iter().all(|pointer| self.merged.contains(pointer.object));
        for place in places.iter() {
            if are_merged && self.merged.has_below(place.object.root) {
                continue;
            }
            let has_room = place.object.depth() == 0
                || self.contents.len() < MAX_POINTER_HOLDERS
                || self.contents.contains_key(&place.object);
            let slot = has_room.then(|| {
                self.contents.entry(place.object).or_default().entry(place.position).or_default()
            });
            let Some(slot) = slot.filter(|slot| !slot.is_full() && !pointers.is_full()) else {
                self.merged.add_holder(place.object);
                pointers.iter().for_each(|pointer| self.merged.add(pointer.object));
                continue;
            };
            if slot.include(pointers) {
                self.clock += 1;
                self.contents_changed = self.clock;
            }
        }
    }

    /// The objects with the root of `object` that hold pointers, and those pointers by position.
    pub(super) fn containers(
        &self,
        object: Object,
    ) -> impl Iterator<Item = (&Object, &BTreeMap<Position, Targets>)> {
        let from_root = self.contents.range(Object::at(object.root)..);
        from_root.take_while(move |(container, _)| container.root == object.root)
    }

    /// The addresses that the program as a whole puts into a global, by their offsets.
    pub(super) fn held(&self, object: Object) -> impl Iterator<Item = (Option<i64>, Target)> {
        let holds = match object.root {
            Root::Global(id) if object.depth() == 0 => &self.symbols.facts(id).holds[..],
            _ => &[],
        };
        holds.iter().map(|&(at, id)| (at, Target::anywhere_in(self.address_of(id).object)))
    }

    fn stored_at(&self, places: &Targets) -> Targets {
        let mut found = Targets::default();
        for place in places.iter() {
            let wanted = place.position.span(Span::of_size(0, 1));
            let containers = self.containers(place.object).filter(|(o, _)| o.may_be(&place.object));
            for (position, pointers) in containers.flat_map(|(_, slots)| slots) {
                if position.span(Span::of_size(0, 1)).overlaps(wanted) {
                    found.include(pointers);
                }
            }
        }
        found
    }

    /// The pointers that are stored in some objects, or in any that those lead to.
    pub(super) fn stored_below(&self, mut pending: Vec<Object>) -> Vec<Target> {
        let (mut found, mut seen, mut opened) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        while let Some(object) = pending.pop() {
            if seen.insert(object) {
                let inside = self
                    .containers(object)
                    .filter(|(o, _)| object.leads_to(o) && opened.insert(**o));
                let stored = inside.flat_map(|(_, slots)| slots.values().flat_map(Targets::iter));
                for target in stored.chain(self.held(object).map(|held| held.1)) {
                    pending.extend(found.insert(target).then_some(target.object));
                }
            }
        }
        found.into_iter().collect()
    }

    /// Where a pointer that is loaded from one of these places may point.
    pub fn loaded(&self, places: &Targets) -> Targets {
        let mut found = self.stored_at(places);
        for place in places.iter() {
            found.add([Target::start_of(place.object.pointee(place.position.offset()))]);
            let wanted = place.position.span(Span::of_size(0, 1));
            let is_read =
                |at: Option<i64>| at.is_none_or(|at| wanted.overlaps(Span::of_size(at, 1)));
            found.add(self.held(place.object).filter(|held| is_read(held.0)).map(|held| held.1));
        }
        found
    }

    /// The same for any number of loads at the offset `step`, from one on.
    pub fn loaded_repeatedly(&self, places: &Targets, step: Option<i64>) -> Targets {
        let step = step.map_or(Position::ANYWHERE, Position::At);
        let mut found = self.loaded(&places.moved(step));
        while found.include(&self.loaded(&found.moved(step))) {}
        found
    }

    pub(super) fn symbol(&self, value: ValueId) -> Option<SymbolId> {
        let Operation::Symbol(id) = self.function.operation(value) else { return None };
        Some(*id)
    }

    /// An address that leaves as an integer is followed only in part, so any pointer that is made
    /// from an integer may be it. C's model of provenance calls such an address exposed, too.
    fn expose_integers(&mut self) {
        let function = self.function;
        let mut leaving =
            Vec::from_iter(function.blocks.iter().filter_map(|block| block.terminator.result()));
        for value in function.instructions() {
            match function.operation(value) {
                Operation::Store { value, .. } => leaving.push(*value),
                Operation::Call { arguments, .. } => leaving.extend(arguments),
                _ => {}
            }
        }
        let is_wide = |value: &ValueId| {
            function[*value]
                .value_type
                .width()
                .is_some_and(|w| i64::from(w) >= 8 * self.pointer_size)
        };
        let carried = self.union(leaving.into_iter().filter(is_wide));
        // What was loaded as a word is mostly no address at all.
        self.exposure
            .objects
            .extend(carried.iter().map(|t| t.object).filter(|object| object.depth() == 0));
    }

    /// Adds what is stored in merged objects, and what is stored where unseen code can read it.
    fn close_classes(&mut self) {
        self.expose_integers();
        let mut count = 0;
        while std::mem::replace(&mut count, self.merged.members().count()) != count {
            let holders = self.merged.members().map(|member| Object::at(member.root));
            for target in self.stored_below(holders.collect()) {
                self.merged.add(target.object);
            }
        }
        let symbols = self.symbols;
        // Unseen code owns a variable that the inputs only declare.
        let is_declared =
            |id| symbols.find(id).is_none_or(|(_, s)| !s.is_constant && s.contents.is_none());
        let declared = self
            .function
            .value_ids()
            .filter_map(|value| self.symbol(value))
            .filter(|&id| is_declared(id));
        let declared: Vec<_> = declared.map(|id| Object::at(Root::Global(id)).below()).collect();
        self.exposure.objects.extend(declared);
        let is_public = |object: &&Object| match object.root {
            Root::Opaque(_) => true,
            Root::Elsewhere => object.depth() == 0,
            Root::Global(id) => is_declared(id) || self.symbols.facts(id).is_followed_by_callback,
            _ => false,
        };
        let holders = self.contents.keys().filter(is_public).chain(&self.exposure.objects);
        let reached = self.stored_below(holders.copied().collect());
        self.exposure.objects.extend(reached.iter().map(|target| target.object));
        let is_open = |member: Object| {
            is_public(&&Object::at(member.root)) || self.exposure.is_foreign(member)
        };
        if self.merged.members().any(is_open) {
            self.exposure.objects.extend(self.merged.members());
        }
    }
}
