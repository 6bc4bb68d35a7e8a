//! Follows pointers through one function, without regard to the order of its instructions.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Effects, Link, Object, Place, Position, Root, Span, Target, Targets, Verdict, Write};
use crate::frontend::ir::{
    Function, Module, Offset, Operation, Operator, Symbol, SymbolId, Terminator, Type, ValueId,
};

/// After this many of the callees' links, only those close to the arguments are followed.
const MAX_DISTANT_LINKS: usize = 48;

/// Once this many objects hold pointers, those that are reached by a load gain none.
const MAX_CONTAINERS: usize = 32;

/// Finds the definition of a symbol, or else a declaration.
pub trait Symbols: Sync {
    fn find(&self, id: SymbolId) -> Option<(&Module, &Symbol)>;
    fn has_body(&self, id: SymbolId) -> bool;
}

pub struct PointsTo<'a> {
    pub(super) function: &'a Function,
    pub(super) symbols: &'a dyn Symbols,
    calls: BTreeMap<ValueId, Arc<Effects>>,
    targets: Vec<Targets>,
    /// The pointers that the function may store in an object, by position.
    contents: BTreeMap<Object, BTreeMap<Position, Targets>>,
    /// The roots whose address may come back by a way that we do not follow.
    pub(super) escaped: BTreeSet<Root>,
    /// The variables on the stack whose address unseen code may have kept.
    exposed: BTreeSet<Object>,
    /// The addresses that each function without a body is given.
    given: BTreeMap<SymbolId, Targets>,
    /// Counts the changes so far, so that a value is visited again only if it may change.
    clock: usize,
    contents_changed: usize,
    links_followed: usize,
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
                    if analysis.targets[value.index()].add(found.iter()) {
                        analysis.clock += 1;
                        changed[value.index()] = analysis.clock;
                    }
                }
            }
        }
        analysis
    }

    pub fn targets(&self, value: ValueId) -> &Targets {
        &self.targets[value.index()]
    }

    fn union(&self, values: impl IntoIterator<Item = ValueId>) -> Targets {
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
        if pointers.is_empty() {
            return;
        }
        self.escape(pointers);
        for place in places.iter() {
            let is_new = !self.contents.contains_key(&place.object);
            if is_new && place.object.depth() > 0 && self.is_crowded() {
                continue;
            }
            let slot = self.contents.entry(place.object).or_default().entry(place.position);
            if slot.or_default().add(pointers.iter()) {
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
                    found.add(pointers.iter());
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

    fn symbol(&self, value: ValueId) -> Option<SymbolId> {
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

    fn arguments(&self, call: ValueId) -> &'a [ValueId] {
        match self.function.operation(call) {
            Operation::Call { arguments, .. } => arguments,
            _ => &[],
        }
    }

    /// What a callee's name for a place means at one call.
    fn translate(&self, call: ValueId, target: Target) -> Targets {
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

    /// What a callee's place is at one call, as far as it is not the callee's own.
    pub fn translate_place(&self, call: ValueId, place: &Place) -> Place {
        let mut parts = Vec::new();
        for &(object, span) in &place.parts {
            if matches!(object.root, Root::Parameter(_) | Root::Global(_)) {
                let targets = self.translate(call, Target::start_of(object));
                parts.extend(Place::new(&targets, span, None).parts);
            }
        }
        parts.sort_unstable();
        parts.dedup();
        Place { parts, field: place.field }
    }

    /// Whether a call gives one of the callee's writes a way to a place that it has none to in
    /// the callee.
    pub fn connects(&self, call: ValueId, effects: &Effects, place: &Place) -> bool {
        let actual = self.translate_place(call, place);
        let is_known = |write: &Write| {
            place.parts.iter().any(|(object, _)| {
                write.object.leads_to(object)
                    && (write.is_deep || write.object.depth() == object.depth())
            })
        };
        // Members of one struct are often passed side by side. A walk stays in its own member.
        let is_member = actual.field.is_some() || place.parts.iter().any(|&(object, span)| {
            matches!(object.root, Root::Parameter(index) if object.depth() == 0
                && self.arguments(call).get(index as usize).is_some_and(|&argument| self.field(argument, span).is_some()))
        });
        let mut writes = Vec::new();
        for write in
            effects.writes.iter().filter(|write| !actual.parts.is_empty() && !is_known(write))
        {
            let span =
                if is_member && write.span == Span::ALL { Span::of_size(0, 1) } else { write.span };
            self.add_translated(call, &Write { span, ..*write }, &mut writes);
        }
        writes.iter().any(|write| self.verdict(&actual, write) == Verdict::Connected)
    }

    /// What an instruction may write.
    pub fn writes(&self, instruction: ValueId) -> Vec<Write> {
        let mut writes = Vec::new();
        match self.function.operation(instruction) {
            Operation::Store { address, size, .. } => {
                let place = self.place(*address, Span::of_size(0, *size));
                let write = |&(object, span): &(Object, Span)| Write {
                    field: place.field,
                    ..Write::to(object, span)
                };
                writes.extend(place.parts.iter().map(write));
            }
            Operation::Clobber(operands) => {
                self.add_deep(&self.union(operands.iter().copied()), &mut writes);
                writes.push(Write::ELSEWHERE);
            }
            Operation::Call { callee, arguments } => {
                let effects = &self.calls[&instruction];
                // The deep writes share one walk, since they mostly reach the same objects.
                let mut deep = Vec::new();
                for group in effects.writes.chunk_by(|a, b| a.object == b.object) {
                    let targets = self.translate(instruction, Target::start_of(group[0].object));
                    for write in group {
                        match write.is_deep {
                            true => deep.extend(targets.iter()),
                            false => self.add_at(instruction, write, &targets, &mut writes),
                        }
                    }
                }
                self.add_reachable(deep, &mut writes);
                self.add_deep(
                    &self.union(arguments.iter().skip(effects.arity).copied()),
                    &mut writes,
                );
                if effects.writes.contains(&Write::ELSEWHERE) {
                    writes.extend(self.exposed.iter().map(|&object| Write::to(object, Span::ALL)));
                    // Like `strtok`, it may use what another call gave it.
                    if let Some(given) = self.symbol(*callee).and_then(|id| self.given.get(&id)) {
                        self.add_deep(given, &mut writes);
                    }
                }
                // A write that the callee cannot name may be through an address in an integer.
                if effects.writes.iter().any(|write| write.object.root == Root::Elsewhere) {
                    let is_disguised =
                        |value: &ValueId| self.function[*value].value_type != Type::Pointer;
                    self.add_deep(
                        &self.union(arguments.iter().copied().filter(is_disguised)),
                        &mut writes,
                    );
                }
                writes.sort_unstable();
                writes.dedup();
            }
            _ => {}
        }
        writes
    }

    /// Adds what one write of a callee means at a call.
    pub fn add_translated(&self, call: ValueId, write: &Write, writes: &mut Vec<Write>) {
        self.add_at(call, write, &self.translate(call, Target::start_of(write.object)), writes);
    }

    /// The same, given what the write's object is at the call.
    fn add_at(&self, call: ValueId, write: &Write, targets: &Targets, writes: &mut Vec<Write>) {
        if write.is_deep {
            return self.add_deep(targets, writes);
        }
        let field = write.field.or_else(|| match write.object.root {
            Root::Parameter(index) if write.object.depth() == 0 => {
                self.field(*self.arguments(call).get(index as usize)?, write.span)
            }
            _ => None,
        });
        let translated =
            |t: Target| Write { field, ..Write::to(t.object, t.position.span(write.span)) };
        writes.extend(targets.iter().map(translated));
    }

    /// Adds writes to everything that can be reached from some targets.
    fn add_deep(&self, targets: &Targets, writes: &mut Vec<Write>) {
        self.add_reachable(targets.iter().collect(), writes);
    }

    fn add_reachable(&self, mut pending: Vec<Target>, writes: &mut Vec<Write>) {
        let (mut seen, mut opened) = (BTreeSet::new(), BTreeSet::new());
        while let Some(target) = pending.pop() {
            let span = target.position.span(Span::ALL);
            if !seen.insert((target.object, span)) {
                continue;
            }
            writes.push(Write { span, ..Write::deep(target.object) });
            let inside = self.contents.range(target.object..);
            for (object, slots) in inside.take_while(|(o, _)| o.root == target.object.root) {
                if span == Span::ALL && target.object.leads_to(object) && opened.insert(object) {
                    pending.extend(slots.values().flat_map(Targets::iter));
                }
            }
        }
    }

    /// What the function does with these instructions, as its callers see it.
    pub fn effects(&self, writers: impl Iterator<Item = ValueId>) -> Effects {
        let function = self.function;
        let is_copy = |index| {
            matches!(function.operation(ValueId(index)), Operation::Parameter { is_copy: true, .. })
        };
        // `None` for an object that ends with the call.
        let outward = |object: Object| match object.root {
            Root::Parameter(index) if object.depth() == 0 && is_copy(index) => None,
            Root::Parameter(_) | Root::Global(_) => Some(object),
            Root::Local(_) if object.depth() == 0 => None,
            Root::Fresh(_) if object.depth() == 0 => Some(Effects::FRESH),
            _ => Some(Object::at(Root::Elsewhere)),
        };
        let outward_target =
            |target: Target| Some(Target { object: outward(target.object)?, ..target });
        let mut effects = Effects { arity: function.parameter_count, ..Effects::default() };
        let mut writes = BTreeSet::new();
        for write in writers.flat_map(|writer| self.writes(writer)) {
            match outward(write.object).filter(|&object| object != Effects::FRESH) {
                Some(object) if object.root != Root::Elsewhere => {
                    writes.insert(Write { object, ..write })
                }
                Some(object) => {
                    writes.insert(Write { field: write.field, ..Write::to(object, Span::ALL) })
                }
                None => write.is_deep && writes.insert(Write::ELSEWHERE),
            };
        }
        effects.writes = writes.into_iter().collect();
        for (&object, slots) in &self.contents {
            for (&position, pointers) in slots {
                let is_named = |target: &Target| target.object.root != Root::Elsewhere;
                let place = outward_target(Target { object, position }).filter(is_named);
                let values = pointers.iter().filter_map(outward_target).filter(is_named);
                effects
                    .links
                    .extend(values.filter_map(|value| Some(Link { place: place?, value })));
            }
        }
        for block in &function.blocks {
            if let Terminator::Return(Some(result)) = block.terminator {
                effects.result.add(self.targets(result).iter().filter_map(outward_target));
            }
        }
        if function.result != Type::Pointer {
            effects.result.add([Target::start_of(Object::at(Root::Elsewhere))]);
        }
        effects.captures_fresh = self.escaped.iter().any(|root| matches!(root, Root::Fresh(_)));
        for root in &self.escaped {
            if let Root::Parameter(index) = root {
                effects.captures.insert(*index);
            }
        }
        effects.compact();
        effects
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
