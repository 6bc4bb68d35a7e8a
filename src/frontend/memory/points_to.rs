//! Follows pointers through one function, without regard to the order of its instructions.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::sync::Arc;

use super::{Effects, Object, Position, Root, Span, Target, Targets};
use crate::frontend::ir::{
    Function, Module, Offset, Operation, Operator, Symbol, SymbolId, Type, ValueId,
};

/// After this many of the callees' links, only those close to the arguments are followed.
const MAX_DISTANT_LINKS: usize = 48;

/// Once this many objects hold pointers, those that are reached by a load gain none.
const MAX_CONTAINERS: usize = 32;

/// A store of at most this many pairs of a place and a pointer is cheaper to repeat than to look up.
const MAX_REPEATED_STORE: usize = 16;

/// Finds the definition of a symbol, or else a declaration.
pub trait Symbols: Sync {
    fn find(&self, id: SymbolId) -> Option<(&Module, &Symbol)>;
    fn has_body(&self, id: SymbolId) -> bool;
}

pub struct PointsTo<'a> {
    pub(super) function: &'a Function,
    pub(super) symbols: &'a dyn Symbols,
    pub(super) calls: BTreeMap<ValueId, Arc<Effects>>,
    targets: Vec<Targets>,
    /// The pointers that the function may store in an object, by position.
    pub(super) contents: BTreeMap<Object, BTreeMap<Position, Targets>>,
    /// The roots whose address may come back by a way that we do not follow.
    pub(super) escaped: BTreeSet<Root>,
    /// The variables on the stack whose address unseen code may have kept.
    pub(super) exposed: BTreeSet<Object>,
    /// The addresses that each function without a body is given.
    pub(super) given: BTreeMap<SymbolId, Targets>,
    /// Counts the changes so far, so that a value is visited again only if it may change.
    clock: usize,
    contents_changed: usize,
    links_followed: usize,
    /// The places and the pointers of the large stores so far. Many calls make the same.
    stores: HashSet<(Targets, Targets)>,
}

impl<'a> PointsTo<'a> {
    /// `calls` has the effects of every call.
    pub fn new(
        function: &'a Function,
        symbols: &'a dyn Symbols,
        calls: BTreeMap<ValueId, Arc<Effects>>,
    ) -> Self {
        let mut analysis = PointsTo {
            function,
            symbols,
            calls,
            targets: vec![Targets::default(); function.values.len()],
            contents: BTreeMap::new(),
            escaped: BTreeSet::new(),
            exposed: BTreeSet::new(),
            given: BTreeMap::new(),
            clock: 1,
            contents_changed: 0,
            links_followed: 0,
            stores: HashSet::new(),
        };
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
                    if analysis.targets[value.index()].include(&found) {
                        analysis.clock += 1;
                        changed[value.index()] = analysis.clock;
                    }
                }
            }
        }
        analysis.stores = HashSet::new();
        analysis
    }

    /// Takes other effects of the calls, which differ from the old ones in their writes alone.
    pub fn set_writes(&mut self, calls: BTreeMap<ValueId, Arc<Effects>>) {
        self.calls = calls;
    }

    pub fn targets(&self, value: ValueId) -> &Targets {
        &self.targets[value.index()]
    }

    pub(super) fn union(&self, values: impl IntoIterator<Item = ValueId>) -> Targets {
        values.into_iter().flat_map(|value| self.targets(value).iter()).collect()
    }

    fn visit(&mut self, value: ValueId) -> Targets {
        let function = self.function;
        let is_pointer = function[value].value_type == Type::Pointer;
        let only = |root| Targets::from_iter([Target::start_of(Object::at(root))]);
        match function.operation(value) {
            Operation::Parameter { .. } if is_pointer => only(Root::Parameter(value.0)),
            Operation::Symbol(symbol) => only(Root::Global(*symbol)),
            Operation::Allocate => only(Root::Local(value)),
            Operation::Offset(offset) => self.targets(offset.base).moved(displacement(offset)),
            Operation::Phi(incoming) => {
                let block = function[value].point.block;
                let mut found = self.union(incoming.iter().map(|pair| pair.1));
                // A pointer that a loop moves would pass through every position in turn.
                for &(_, next) in incoming.iter().filter(|pair| pair.0 >= block) {
                    if matches!(function.base_of(next), (base, step) if base == value && step != Some(0))
                    {
                        found = found.moved(Position::ANYWHERE);
                    }
                }
                found
            }
            Operation::Select { then, otherwise, .. } => self.union([*then, *otherwise]),
            Operation::Load { address, .. } if is_pointer => self.loaded(self.targets(*address)),
            Operation::Load { address, .. } => self.stored_at(&self.slots(*address, value)),
            Operation::Store { address, value, .. } => {
                self.store(&self.slots(*address, *value), &self.targets(*value).clone());
                Targets::default()
            }
            Operation::Call { callee, arguments } => self.call(value, *callee, arguments),
            Operation::Binary { operator: Operator::Subtract, right, .. }
                if !self.targets(*right).is_empty() =>
            {
                Targets::default()
            }
            operation @ (Operation::Convert { .. }
            | Operation::Binary { .. }
            | Operation::Unknown(_)
            | Operation::Clobber(_)) => {
                let mut found = self.union(operation.operands()).moved(Position::ANYWHERE);
                self.escape(&found);
                if is_pointer {
                    found.add(only(Root::Opaque(value)).iter());
                }
                found
            }
            _ => Targets::default(),
        }
    }

    /// Where an access to `value` finds pointers. A vector or a struct may hold several.
    fn slots(&self, address: ValueId, value: ValueId) -> Targets {
        let is_whole = self.function[value].value_type == Type::Other;
        self.targets(address).moved(if is_whole { Position::ANYWHERE } else { Position::At(0) })
    }

    fn escape(&mut self, targets: &Targets) {
        self.escaped
            .extend(targets.iter().filter(|t| t.object.depth() == 0).map(|t| t.object.root));
    }

    fn is_crowded(&self) -> bool {
        self.contents.len() >= MAX_CONTAINERS
    }

    fn store(&mut self, places: &Targets, pointers: &Targets) {
        let is_large = places.len() * pointers.len() > MAX_REPEATED_STORE;
        if pointers.is_empty()
            || is_large && !self.stores.insert((places.clone(), pointers.clone()))
        {
            return;
        }
        self.escape(pointers);
        for place in places.iter() {
            let is_new = !self.contents.contains_key(&place.object);
            if is_new && place.object.depth() > 0 && self.is_crowded() {
                continue;
            }
            let slot = self.contents.entry(place.object).or_default().entry(place.position);
            if slot.or_default().include(pointers) {
                self.clock += 1;
                self.contents_changed = self.clock;
            }
        }
    }

    fn stored_at(&self, places: &Targets) -> Targets {
        let mut found = Targets::default();
        for place in places.iter() {
            let wanted = place.position.span(Span::of_size(0, 1));
            for (position, pointers) in self.contents.get(&place.object).into_iter().flatten() {
                if position.span(Span::of_size(0, 1)).overlaps(wanted) {
                    found.include(pointers);
                    // What is stored has escaped, so no proof rests on its absence here.
                    if self.is_crowded() && found.is_full() {
                        return found;
                    }
                }
            }
        }
        found
    }

    /// Where a pointer that is loaded from one of these places may point.
    pub fn loaded(&self, places: &Targets) -> Targets {
        let mut found = self.stored_at(places);
        found.add(
            places
                .iter()
                .map(|place| Target::start_of(place.object.pointee(place.position.offset()))),
        );
        found
    }

    pub(super) fn symbol(&self, value: ValueId) -> Option<SymbolId> {
        let Operation::Symbol(id) = self.function.operation(value) else { return None };
        Some(*id)
    }

    fn call(&mut self, call: ValueId, callee: ValueId, arguments: &[ValueId]) -> Targets {
        let effects = Arc::clone(&self.calls[&call]);
        let undescribed = self.union(arguments.iter().skip(effects.arity).copied());
        let captured = effects.captures.iter().filter_map(|&index| arguments.get(index as usize));
        self.escape(&self.union(captured.copied()));
        self.escape(&undescribed);
        self.exposed.extend(
            undescribed.iter().map(|t| t.object).filter(|o| matches!(o.root, Root::Local(_))),
        );
        if let Some(id) = self.symbol(callee).filter(|&id| !self.symbols.has_body(id)) {
            self.given.entry(id).or_default().add(undescribed.iter());
        }
        for link in &effects.links {
            self.links_followed += 1;
            let distance = link.place.object.depth() + link.value.object.depth();
            if self.links_followed > MAX_DISTANT_LINKS && distance > 1 {
                break;
            }
            let [places, pointers] =
                [link.place, link.value].map(|target| self.translate(call, target));
            self.store(&places, &pointers);
        }
        if effects.captures_fresh {
            self.escaped.insert(Root::Fresh(call));
        }
        if self.function[call].value_type != Type::Pointer {
            // An integer or a small struct can carry a pointer, too.
            let is_named = |target: &Target| target.object.root != Root::Elsewhere;
            let carried = effects.result.iter().filter(is_named).map(|t| self.translate(call, t));
            return carried.flat_map(|targets| Vec::from_iter(targets.iter())).collect();
        }
        let mut found = undescribed.moved(Position::ANYWHERE);
        for target in effects.result.iter() {
            found.add(
                match target.object.root {
                    Root::Elsewhere => {
                        Targets::from_iter([Target::start_of(Object::at(Root::Opaque(call)))])
                    }
                    _ => self.translate(call, target),
                }
                .iter(),
            );
        }
        found
    }

    pub(super) fn arguments(&self, call: ValueId) -> &'a [ValueId] {
        match self.function.operation(call) {
            Operation::Call { arguments, .. } => arguments,
            _ => &[],
        }
    }

    /// What a callee's name for a place means at one call.
    pub(super) fn translate(&self, call: ValueId, target: Target) -> Targets {
        let only = |root| Targets::from_iter([Target::start_of(Object::at(root))]);
        let mut found = match target.object.root {
            Root::Parameter(index) => match self.arguments(call).get(index as usize) {
                Some(&argument) if self.function[argument].value_type == Type::Pointer => {
                    self.targets(argument).clone()
                }
                _ => only(Root::Elsewhere),
            },
            Root::Fresh(_) => only(Root::Fresh(call)),
            root => only(root),
        };
        for step in target.object.steps() {
            found = self.loaded(&found.moved(step.map_or(Position::ANYWHERE, Position::At)));
        }
        found.moved(target.position)
    }
}

fn displacement(offset: &Offset) -> Position {
    match (offset.field, offset.extent) {
        (Some(field), _)
            if field.is_array && offset.indices.is_empty() && offset.constant == field.start =>
        {
            Position::Within(Span { start: field.start, end: field.end.unwrap_or(i64::MAX) })
        }
        _ if offset.indices.is_empty() => Position::At(offset.constant),
        (_, Some(size)) => Position::Within(Span::of_size(0, size)),
        _ => Position::ANYWHERE,
    }
}
