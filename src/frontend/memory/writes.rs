//! What an instruction may write, and what a whole function does as its callers see it.

use std::collections::BTreeSet;

use super::{Effects, Link, Object, Place, PointsTo, Root, Span, Target, Targets, Verdict, Write};
use crate::frontend::ir::{Operation, Terminator, Type, ValueId};

/// Writes that are being collected. The deep ones share one walk, as they mostly reach the same
/// objects.
#[derive(Default)]
struct Collection {
    direct: Vec<Write>,
    /// Where the deep writes start.
    deep: BTreeSet<Target>,
}

impl PointsTo<'_> {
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
        let narrowed = |write: &Write| match is_member && write.span == Span::ALL {
            true => Write { span: Span::of_size(0, 1), ..*write },
            false => *write,
        };
        let new =
            effects.writes.iter().filter(|write| !actual.parts.is_empty() && !is_known(write));
        let writes = self.translated(call, &Vec::from_iter(new.map(narrowed)));
        writes.iter().any(|write| self.verdict(&actual, write) == Verdict::Connected)
    }

    /// What some instructions may write.
    pub fn writes(&self, instructions: impl IntoIterator<Item = ValueId>) -> Vec<Write> {
        let mut all = Collection::default();
        instructions.into_iter().for_each(|instruction| self.collect(instruction, &mut all));
        self.complete(all)
    }

    /// What some writes of a callee mean at a call.
    pub fn translated(&self, call: ValueId, writes: &[Write]) -> Vec<Write> {
        let mut all = Collection::default();
        self.collect_translated(call, writes, &mut all);
        self.complete(all)
    }

    fn collect(&self, instruction: ValueId, all: &mut Collection) {
        match self.function.operation(instruction) {
            Operation::Store { address, size, .. } => {
                let place = self.place(*address, Span::of_size(0, *size));
                let write = |&(object, span): &(Object, Span)| Write {
                    field: place.field,
                    ..Write::to(object, span)
                };
                all.direct.extend(place.parts.iter().map(write));
            }
            Operation::Clobber(operands) => {
                all.deep.extend(self.union(operands.iter().copied()).iter());
                all.direct.push(Write::ELSEWHERE);
            }
            Operation::Call { callee, arguments } => {
                let effects = &self.calls[&instruction];
                self.collect_translated(instruction, &effects.writes, all);
                all.deep.extend(self.union(arguments.iter().skip(effects.arity).copied()).iter());
                if effects.writes.contains(&Write::ELSEWHERE) {
                    all.direct
                        .extend(self.exposed.iter().map(|&object| Write::to(object, Span::ALL)));
                    // Like `strtok`, it may use what another call gave it.
                    let given = self.symbol(*callee).and_then(|id| self.given.get(&id));
                    all.deep.extend(given.into_iter().flat_map(Targets::iter));
                }
                // A write that the callee cannot name may be through an address in an integer.
                if effects.writes.iter().any(|write| write.object.root == Root::Elsewhere) {
                    let is_disguised =
                        |value: &ValueId| self.function[*value].value_type != Type::Pointer;
                    all.deep
                        .extend(self.union(arguments.iter().copied().filter(is_disguised)).iter());
                }
            }
            _ => {}
        }
    }

    fn collect_translated(&self, call: ValueId, writes: &[Write], all: &mut Collection) {
        for group in writes.chunk_by(|a, b| a.object == b.object) {
            let targets = self.translate(call, Target::start_of(group[0].object));
            for write in group {
                if write.is_deep {
                    all.deep.extend(targets.iter());
                    continue;
                }
                let field = write.field.or_else(|| match write.object.root {
                    Root::Parameter(index) if write.object.depth() == 0 => {
                        self.field(*self.arguments(call).get(index as usize)?, write.span)
                    }
                    _ => None,
                });
                let translated =
                    |t: Target| Write { field, ..Write::to(t.object, t.position.span(write.span)) };
                all.direct.extend(targets.iter().map(translated));
            }
        }
    }

    /// Adds a write to everything that the deep ones can reach.
    fn complete(&self, Collection { direct: mut writes, deep }: Collection) -> Vec<Write> {
        let (mut pending, mut seen, mut opened) =
            (Vec::from_iter(deep), BTreeSet::new(), BTreeSet::new());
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
        writes.sort_unstable();
        writes.dedup();
        writes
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
        for write in self.writes(writers) {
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
