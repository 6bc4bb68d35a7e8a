//! What an instruction may write, and what a whole function does as its callers see it.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::{
    Effects, Link, Object, Place, PointsTo, Position, Read, Root, Span, Target, Targets, Verdict,
    Write,
};
use crate::frontend::ir::{Field, Operation, Type, ValueId};

/// What callers see of memory that has no name for them, and does not come from unseen code.
const UNNAMED: Object = Object::at(Root::Elsewhere).below();

/// Writes that are being collected. The deep ones share one walk, as they mostly reach the same
/// objects.
#[derive(Default)]
struct Collection {
    direct: Vec<Write>,
    /// Where the deep writes start.
    deep: BTreeSet<Target>,
    /// The argument and the callee's first write of each group so far. Many calls repeat them.
    seen: HashSet<(Option<ValueId>, *const Write)>,
}

impl PointsTo<'_> {
    /// What a callee's place is at one call, as far as it is not the callee's own.
    pub fn translate_place(&self, call: ValueId, place: &Place) -> Place {
        let mut parts = Vec::new();
        for &(object, span) in &place.parts {
            if !matches!(object.root, Root::Local(_) | Root::Fresh(_) | Root::Opaque(_)) {
                let targets = self.translate(call, Target::start_of(object));
                parts.extend(Place::new(&targets, span, None).parts);
            }
        }
        parts.sort_unstable();
        parts.dedup();
        Place { parts, ..*place }
    }

    /// A place as the callers know it, if they can connect anything with it.
    pub fn outward_place(&self, place: &Place) -> Option<Place> {
        let is_known = |object: &Object| *object != Effects::FRESH && *object != UNNAMED;
        let outward =
            |&(object, span): &(Object, Span)| Some((self.outward(object).filter(is_known)?, span));
        let parts = Vec::from_iter(place.parts.iter().filter_map(outward));
        (!parts.is_empty()).then_some(Place { parts, ..*place })
    }

    /// Some writes, and the further ones that they make where pairs of pointers are equal.
    pub fn with_equal(&self, mut writes: Vec<Write>, equal: &[[ValueId; 2]]) -> Vec<Write> {
        for (own, other) in equal.iter().flat_map(|&[left, right]| [(left, right), (right, left)]) {
            let is_own =
                |write: &Write| self.targets(own).iter().any(|t| t.object.leads_to(&write.object));
            for write in Vec::from_iter(writes.iter().copied().filter(is_own)) {
                let others =
                    self.targets(other).iter().filter(|t| !t.object.leads_to(&write.object));
                let is_below = self.targets(own).iter().all(|t| t.object != write.object);
                let twin = |t: Target| if is_below { t.object.below() } else { t.object };
                writes.extend(others.map(|t| Write { object: twin(t), span: Span::ALL, ..write }));
            }
            writes.sort_unstable();
            writes.dedup();
        }
        writes
    }

    /// Whether a call gives one of the callee's writes a way to a place that it has none to in
    /// the callee.
    pub fn connects(
        &self,
        call: ValueId,
        effects: &Effects,
        place: &Place,
        equal: &[[ValueId; 2]],
    ) -> bool {
        place.parts.iter().any(|&(object, span)| {
            let mut actual =
                self.translate_place(call, &Place { parts: vec![(object, span)], ..*place });
            actual.field = actual.field.or_else(|| self.field_of_argument(call, object, span));
            let is_new = |write: &&Write| {
                !actual.parts.is_empty()
                    && write.object != object
                    && !(write.is_deep && write.object.leads_to(&object))
            };
            let writes = self
                .translated(call, &Vec::from_iter(effects.all_writes().filter(is_new).copied()));
            let writes = self.with_equal(writes, equal);
            writes.iter().any(|write| self.verdict(&actual, Read::ANY, write) == Verdict::Connected)
        })
    }

    /// The member that a callee's access stays in, since its argument points into one.
    fn field_of_argument(&self, call: ValueId, object: Object, span: Span) -> Option<Field> {
        match object.root {
            Root::Parameter(index) if object.depth() == 0 => {
                self.field(*self.arguments(call).get(index as usize)?, span)
            }
            _ => None,
        }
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
                    all.deep.extend(self.left_for_callbacks());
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

    /// The pointers that the function stores in globals which a callback reads.
    fn left_for_callbacks(&self) -> impl Iterator<Item = Target> {
        let is_read = |object: &Object| matches!(object.root, Root::Global(id) if self.symbols.facts(id).is_followed_by_callback);
        let slots = self
            .contents
            .iter()
            .filter(move |pair| is_read(pair.0))
            .flat_map(|pair| pair.1.values());
        slots.flat_map(Targets::iter).filter(|target| !target.object.is_summary())
    }

    fn collect_translated(&self, call: ValueId, writes: &[Write], all: &mut Collection) {
        for group in writes.chunk_by(|a, b| a.object == b.object) {
            let argument = match group[0].object.root {
                Root::Parameter(index) => self
                    .arguments(call)
                    .get(index as usize)
                    .copied()
                    .filter(|&given| !self.targets(given).is_empty())
                    .or(Some(call)),
                Root::Fresh(_) | Root::Opaque(_) => Some(call),
                _ => None,
            };
            // What stands in for a null argument, or is new, differs from call to call.
            if argument != Some(call) && !all.seen.insert((argument, group.as_ptr())) {
                continue;
            }
            let targets = self.translate(call, Target::start_of(group[0].object));
            for write in group {
                if write.is_deep {
                    all.deep.extend(targets.iter());
                    continue;
                }
                let field =
                    write.field.or_else(|| self.field_of_argument(call, write.object, write.span));
                let translated =
                    |t: Target| Write { field, ..Write::to(t.object, t.position.span(write.span)) };
                all.direct.extend(targets.iter().map(translated));
            }
        }
    }

    /// Adds a write to everything that the deep ones can reach.
    fn complete(&self, Collection { direct: mut writes, deep, .. }: Collection) -> Vec<Write> {
        let (mut pending, mut seen, mut opened) =
            (Vec::from_iter(deep), BTreeSet::new(), BTreeSet::new());
        while let Some(target) = pending.pop() {
            // That a callee keeps to the array that it is given is left to `no-alias`.
            let span = match target.position {
                Position::Within(array) if array.end != i64::MAX => array,
                _ => Span::ALL,
            };
            if !seen.insert((target.object, span)) {
                continue;
            }
            writes.push(Write { span, ..Write::deep(target.object) });
            pending.extend(self.held(target.object).map(|held| held.1));
            let inside = self.containers(target.object).filter(|(o, _)| target.object.leads_to(o));
            for (object, slots) in inside {
                for (&position, pointers) in slots {
                    let is_reached = *object != target.object
                        || position.span(Span::of_size(0, 1)).overlaps(span);
                    if is_reached && opened.insert((object, position)) {
                        pending.extend(pointers.iter());
                    }
                }
            }
        }
        writes.sort_unstable();
        writes.dedup();
        writes
    }

    /// What the function does, as its callers see it. `returning` are the instructions that may
    /// write on the way to a return, and `ending` all others that may write.
    pub fn effects(&self, returning: &[ValueId], ending: &[ValueId]) -> Effects {
        let function = self.function;
        let mut last = Collection::default();
        ending.iter().for_each(|&instruction| self.collect(instruction, &mut last));
        for (&call, effects) in &self.calls {
            self.collect_translated(call, &effects.final_writes, &mut last);
        }
        let mut effects = Effects {
            arity: function.parameter_count,
            writes: self.outward_writes(self.writes(returning.iter().copied())),
            final_writes: self.outward_writes(self.complete(last)),
            fills_fresh: self.fills_fresh(returning),
            is_deterministic: self.calls.values().all(|callee| callee.is_deterministic)
                && !function.instructions().any(|value| match function.operation(value) {
                    Operation::Unknown(operands) => {
                        operands.is_empty() && function[value].value_type != Type::Other
                    }
                    other => matches!(
                        other,
                        Operation::Load { is_volatile: true, .. } | Operation::Clobber(_)
                    ),
                }),
            ..Effects::default()
        };
        let outward =
            |target: Target| Some(Target { object: self.outward(target.object)?, ..target });
        let linked = |target: Target| match self.outward(target.object)? {
            UNNAMED => None,
            object if object.root == Root::Elsewhere => {
                Some(Target { object: Effects::OBTAINED, ..target })
            }
            object => Some(Target { object, ..target }),
        };
        for (&object, slots) in &self.contents {
            for (&position, pointers) in slots {
                let place = linked(Target { object, position });
                let values = pointers.iter().filter_map(linked);
                effects
                    .links
                    .extend(values.filter_map(|value| Some(Link { place: place?, value })));
            }
        }
        for result in function.blocks.iter().filter_map(|block| block.terminator.result()) {
            effects.result.add(self.targets(result).iter().filter_map(outward));
        }
        if function.result != Type::Pointer {
            effects.result.add([Target::start_of(Object::at(Root::Elsewhere))]);
        }
        // What a copy of a struct points to is the caller's.
        let exposed = self.exposure.objects.iter();
        let exposed = exposed
            .filter_map(|&object| self.outward(object).or(self.outward(object.pointee(None))));
        let is_callers = |object: &Object| match object.root {
            Root::Global(id) => {
                !object.is_summary()
                    && self.symbols.find(id).is_none_or(|found| !found.1.is_constant)
            }
            root => matches!(root, Root::Parameter(_) | Root::Fresh(_)),
        };
        effects.exposes = exposed
            .filter(is_callers)
            .map(|object| object.ancestor(usize::from(!object.is_summary())))
            .collect();
        let merged = self.merged.members().filter_map(|member| match member.root {
            Root::Fresh(_) => Some(Effects::FRESH),
            _ => self.outward(member).filter(|object| object.root != Root::Elsewhere),
        });
        merged.for_each(|member| effects.merged.add(member));
        effects.captures_fresh = self.escaped.iter().any(|root| matches!(root, Root::Fresh(_)));
        for root in &self.escaped {
            if let Root::Parameter(index) = root {
                effects.captures.insert(*index);
            }
        }
        effects.compact();
        effects
    }

    /// Whether the function returns new memory, into which a writer may put the bytes of an address.
    fn fills_fresh(&self, writers: &[ValueId]) -> bool {
        let function = self.function;
        let is_fresh =
            |object: Object| matches!(object.root, Root::Fresh(_)) && object.depth() == 0;
        let mut results = function.blocks.iter().filter_map(|block| block.terminator.result());
        let is_plain = |writer: ValueId| match function.operation(writer) {
            Operation::Store { value, .. } => {
                function.constant(*value).is_some() || function[*value].value_type == Type::Pointer
            }
            Operation::Call { callee, .. } => self
                .symbol(*callee)
                .and_then(|id| self.symbols.find(id))
                .is_some_and(|found| found.1.name.starts_with("llvm.memset")),
            _ => false,
        };
        let is_raw = |write: &Write| {
            is_fresh(write.object) && write.field.is_none_or(|field| field.may_hold_address)
        };
        results.any(|result| self.targets(result).iter().any(|target| is_fresh(target.object)))
            && (self.calls.values().any(|callee| callee.fills_fresh)
                || self
                    .writes(writers.iter().copied().filter(|&writer| !is_plain(writer)))
                    .iter()
                    .any(is_raw))
    }

    /// The callers' name for an object. `None` for one that ends with the call.
    fn outward(&self, object: Object) -> Option<Object> {
        let is_copy = |index: u32| self.function.is_by_value(index as usize);
        match object.root {
            Root::Parameter(index) if object.depth() == 0 && is_copy(index) => None,
            Root::Parameter(_) | Root::Global(_) | Root::Library => Some(object),
            Root::Local(_) if object.depth() == 0 => None,
            Root::Fresh(_) if object.depth() == 0 => Some(Effects::FRESH),
            _ if self.exposure.is_foreign(object) => Some(Object::at(Root::Elsewhere)),
            // One of the callers' objects in its class can stand for it.
            _ => {
                let first = self.merged.members().next().filter(|_| self.merged.contains(object));
                let known = first
                    .filter(|first| matches!(first.root, Root::Parameter(_) | Root::Global(_)));
                Some(known.map_or(UNNAMED, Object::below))
            }
        }
    }

    fn outward_writes(&self, writes: Vec<Write>) -> Vec<Write> {
        let outward =
            |write: Write| match self.outward(write.object).filter(|&o| o != Effects::FRESH) {
                Some(object) if object.root != Root::Elsewhere => Some(Write { object, ..write }),
                Some(object) => Some(Write { field: write.field, ..Write::to(object, Span::ALL) }),
                // What a copy of a struct points to is the caller's.
                None if write.is_deep && matches!(write.object.root, Root::Parameter(_)) => {
                    Some(Write::deep(write.object.pointee(None)))
                }
                None => write.is_deep.then_some(Write::ELSEWHERE),
            };
        let mut writes: Vec<_> = writes.into_iter().filter_map(outward).collect();
        writes.sort_unstable();
        writes.dedup();
        writes
    }
}
