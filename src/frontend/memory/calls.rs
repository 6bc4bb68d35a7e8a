//! What a call does to the pointers of its caller, by the effects of its callee.

use std::sync::Arc;

use foldhash::HashSet;

use super::{Effects, Object, PointsTo, Position, Root, Target, Targets, carriers};
use crate::frontend::ir::{Operation, Type, ValueId};
use crate::frontend::limits::MAX_DISTANT_CALLEE_LINKS;

impl<'a> PointsTo<'a> {
    pub(super) fn call(
        &mut self,
        call: ValueId,
        callee: ValueId,
        arguments: &[ValueId],
    ) -> Targets {
        let effects = Arc::clone(&self.calls[&call]);
        let undescribed = self.union(arguments.iter().skip(effects.arity).copied());
        let captured = effects.captures.iter().filter_map(|&index| arguments.get(index as usize));
        self.escape(&self.union(captured.copied()));
        self.escape(&undescribed);
        for &object in &effects.exposes {
            match object.root {
                Root::Global(_) if object.depth() == 0 => _ = self.exposure.objects.insert(object),
                _ => self.expose(&self.translate(call, Target::start_of(object))),
            }
        }
        self.expose(&undescribed);
        if let Some(id) = self.symbol(callee).filter(|&id| !self.symbols.has_body(id)) {
            self.given.entry(id).or_default().add(undescribed.iter());
        }
        // Parameters come first, and only they can mean more at a later visit.
        let is_parameter = |member: &Object| matches!(member.root, Root::Parameter(_));
        effects
            .merged
            .members()
            .take_while(is_parameter)
            .for_each(|member| self.merge(call, member));
        for (index, link) in effects.links.iter().enumerate() {
            if link.distance() > 1 && self.followed.len() < MAX_DISTANT_CALLEE_LINKS {
                self.followed.insert((call, index));
            }
            if link.distance() <= 1 || self.followed.contains(&(call, index)) {
                let [places, pointers] =
                    [link.place, link.value].map(|end| self.end_of_link(call, end, &undescribed));
                self.store(&places, &pointers);
            } else {
                self.merge(call, link.place.object.below());
                self.merge(call, link.value.object);
            }
        }
        if effects.captures_fresh {
            self.escaped.insert(Root::Fresh(call));
        }
        self.result(call, callee, &undescribed)
    }

    /// Where the result of a call may point.
    fn result(&self, call: ValueId, callee: ValueId, undescribed: &Targets) -> Targets {
        let (effects, result_type) = (&self.calls[&call], self.function[call].value_type);
        let mut found = Targets::default();
        if matches!(result_type, Type::Pointer | Type::Other) {
            found = undescribed.moved(Position::ANYWHERE);
        }
        // What the callee cannot name may be made of an integer that it was given, or be read
        // through a variable argument.
        let is_unnamed = |target: &Target| target.object.root == Root::Elsewhere;
        if effects.result.iter().any(|target| is_unnamed(&target))
            && (result_type == Type::Pointer
                || carriers::can_hold_address(result_type, self.pointer_size))
        {
            let is_integer = |given: &ValueId| self.function[*given].value_type != Type::Pointer;
            let integers = self.arguments(call).iter().copied().filter(is_integer);
            found.include(&self.union(integers).moved(Position::ANYWHERE));
            if effects.arity > 0 && self.symbol(callee).is_some_and(|id| self.symbols.has_body(id))
            {
                found
                    .add(self.stored_below(undescribed.iter().map(|given| given.object).collect()));
            }
        }
        // An integer or a small struct can carry a pointer, too.
        let is_carried = |target: &Target| result_type == Type::Pointer || !is_unnamed(target);
        for target in effects.result.iter().filter(is_carried) {
            found.add(
                match target.object.root {
                    Root::Elsewhere => Targets::only(Object::at(Root::Opaque(call))),
                    _ => self.translate(call, target),
                }
                .iter(),
            );
        }
        found
    }

    /// What the callee got from nowhere may be one of its variable arguments.
    fn end_of_link(&self, call: ValueId, end: Target, undescribed: &Targets) -> Targets {
        let mut found = self.translate(call, end);
        if end.object.root == Effects::OBTAINED.root {
            let variables = undescribed.iter().filter(|given| !self.is_constant(given.object));
            found.add(variables.map(|given| Target::anywhere_in(given.object)));
        }
        found
    }

    /// Merges the globals and allocations that the callees merge.
    pub(super) fn merge_as_callees_do(&mut self) {
        let mut seen = HashSet::default();
        for (&call, effects) in &self.calls {
            if effects.merged.contains(Effects::FRESH) {
                self.merged.add(Object::at(Root::Fresh(call)));
            }
            if seen.insert(Arc::as_ptr(effects)) {
                let is_shared =
                    |member: &Object| matches!(member.root, Root::Global(_) | Root::Library);
                effects
                    .merged
                    .members()
                    .filter(is_shared)
                    .for_each(|member| self.merged.add(member));
            }
        }
    }

    /// Merges what a callee's name stands for at a call.
    fn merge(&mut self, call: ValueId, object: Object) {
        let roots = self.translate(call, Target::start_of(Object::at(object.root)));
        let roots: Targets =
            roots.iter().filter(|root| root.object.root != Root::Elsewhere).collect();
        if object.depth() == 0 {
            self.escape(&roots);
        }
        for root in if object.depth() == 0 { roots } else { or_stand_in(roots, call) }.iter() {
            self.merged.add(if object.depth() == 0 { root.object } else { root.object.below() });
        }
    }

    pub(super) fn arguments(&self, call: ValueId) -> &'a [ValueId] {
        match self.function.operation(call) {
            Operation::Call { arguments, .. } => arguments,
            _ => &[],
        }
    }

    /// What a callee's name for a place means at one call.
    pub(super) fn translate(&self, call: ValueId, target: Target) -> Targets {
        let only = |root| Targets::only(Object::at(root));
        let start = match target.object.root {
            Root::Parameter(index) => match self.arguments(call).get(index as usize) {
                Some(&argument)
                    if self.function[argument].value_type == Type::Pointer
                        || !self.targets(argument).is_empty() =>
                {
                    self.targets(argument).clone()
                }
                _ => only(Root::Elsewhere),
            },
            Root::Fresh(_) => only(Root::Fresh(call)),
            Root::Opaque(_) => only(Root::Opaque(call)),
            Root::Elsewhere | Root::Library => return Targets::from_iter([target]),
            root => only(root),
        };
        if target.object.depth() == 0 {
            return start.moved(target.position);
        }
        let mut path = target.object;
        if start.is_empty() && path.is_summary() {
            return self
                .descend(or_stand_in(start, call), path.coarsened(0))
                .moved(target.position);
        }
        path.root = Root::Elsewhere;
        let question = (self.contents_changed, start, path);
        let found = self.descents.get(&question, || self.descend(question.1.clone(), path));
        if target.position == Position::At(0) { found } else { found.moved(target.position) }
    }

    /// Makes the loads that `path` records, from other targets than its root.
    fn descend(&self, mut found: Targets, path: Object) -> Targets {
        let mut previous = None;
        for step in path.steps() {
            found = match previous.replace(step) == Some(step) {
                true => self.loaded_repeatedly(&found, step),
                false => self.loaded(&found.moved(step.map_or(Position::ANYWHERE, Position::At))),
            };
        }
        if !path.is_summary() {
            return found;
        }
        let stored = self.stored_below(found.iter().map(|target| target.object).collect());
        let holders = found.iter().chain(stored.iter().copied());
        let below = holders.map(|holder| Target::start_of(holder.object.below()));
        stored.iter().copied().chain(below).collect()
    }
}

/// A summary may stand for its whole class, so it must not vanish where the argument is null.
fn or_stand_in(roots: Targets, call: ValueId) -> Targets {
    if roots.is_empty() { Targets::only(Object::at(Root::Fresh(call))) } else { roots }
}
