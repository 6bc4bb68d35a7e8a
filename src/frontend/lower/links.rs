//! Finds the links that a loop or a recursion follows, and ties its null tests to their measure.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::cells::Address;
use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use super::{Assumption, Goal};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Field, Point, Predicate, Type, ValueId};
use crate::frontend::memory::Place;
use crate::frontend::summary::{AssumptionKind, Case, Content, Input, Sort, Source, Transfer};

/// A walk that takes one of these links as well as another may well go round in circles.
const BACKWARD_LINKS: [&str; 4] = ["prev", "parent", "back", "up"];

/// The members through which a pointer moves on.
#[derive(Default)]
struct Walk {
    links: BTreeSet<i64>,
    names: BTreeSet<String>,
    fields: BTreeSet<Option<Field>>,
}

impl Walk {
    /// One member that covers all links, if they belong to one struct.
    fn field(&self) -> Option<Field> {
        let mut fields = self.fields.iter().copied();
        let first = fields.next()??;
        fields.try_fold(first, |all, field| {
            let field = field.filter(|field| field.record == all.record)?;
            Some(Field { end: field.end, ..all })
        })
    }
}

impl Graph<'_> {
    /// Adds the load that gave `node`.
    fn add_link(&self, walk: &mut Walk, node: NodeId, from: &Address) {
        walk.links.insert(from.offset);
        walk.names.extend(from.base().and_then(|base| self.link_name(base, from.offset)));
        walk.fields.insert(self[node].loaded_field);
    }

    /// Ties a test against null to the depth of the structure that the pointer walks.
    pub fn attach_depth(&mut self, test: NodeId) {
        let Op::Compare {
            predicate: predicate @ (Predicate::Equal | Predicate::Unequal),
            left,
            right,
        } = self[test].op
        else {
            return;
        };
        let function = self.subject.function;
        let Some(&instruction) =
            self.comparisons.get(&test).filter(|&&value| self.is_inside(value))
        else {
            return;
        };
        let operands = function.operation(instruction).operands();
        let side = usize::from(self.as_constant(left) == Some(0));
        let (pointer, source) = ([left, right][side], operands[side]);
        if function[source].value_type != Type::Pointer
            || function.constant(operands[1 - side]) != Some(0)
        {
            return;
        }
        if let Some(depth) = self.depth_of(pointer, source, instruction) {
            self[test].op = Op::NullTest { holds_for_null: predicate == Predicate::Equal, depth };
        }
    }

    /// The depth before `instruction` of the structure that a loop walks with a pointer.
    pub fn depth_of(
        &mut self,
        pointer: NodeId,
        source: ValueId,
        instruction: ValueId,
    ) -> Option<NodeId> {
        let (walk, fans_out) = match self.links_followed(pointer) {
            walk if walk.links.is_empty() => (self.links_passed_on(pointer), self.fans_out()),
            walk => (walk, false),
        };
        if self.expects_cycle(instruction, source, &walk.links) {
            return None;
        }
        let (field, links) = (walk.field(), Vec::from_iter(walk.links));
        let names = Vec::from_iter(walk.names);
        let is_backward =
            |name: &String| BACKWARD_LINKS.iter().any(|word| name.to_lowercase().contains(word));
        if links.is_empty() || links.len() > 1 && names.iter().any(is_backward) {
            return None;
        }
        let instruction = &self.subject.function[instruction];
        let followed = if names.is_empty() { "the links".to_owned() } else { names.join(" and ") };
        let message = |_: &Self| format!("following {followed} reaches null");
        self.assume(
            Assumption::Acyclic(links.clone()),
            AssumptionKind::Acyclic,
            instruction.line,
            message,
        )
        .then_some(())?;
        let content = Content::Depth { is_total: fans_out && links.len() > 1, links };
        let place = Place {
            field,
            ..self.measured_place(self.subject.points_to.targets(source), &content)
        };
        let depth = self.measure(pointer, &content, &place, instruction.line, instruction.point);
        self.complete();
        Some(depth)
    }

    /// The nodes below one link of a node that has `total` with itself. The links of lower
    /// `rank` have taken their shares first, so that all add up to less than the total.
    pub fn share(&mut self, node: NodeId, total: NodeId, rank: usize, at: Point) -> NodeId {
        if let Some(&known) = self.shares.get(&(node, total, rank)) {
            return known;
        }
        let mut terms = vec![(total, 1)];
        terms.extend((0..rank).map(|lower| (self.share(node, total, lower, at), -1)));
        let (rest, value) = (Poly::variable(Var::new(0)), Poly::variable(Var::unmodelled(0)));
        let guard = vec![Atom::nonnegative(value.clone()), Atom::at_most(&value, &rest)];
        let of_null = Case { guard: vec![Atom::positive(-rest)], ..Case::default() };
        let inputs = vec![Input { source: Source::Hidden, sort: Sort::Exact }];
        let transfer = Transfer::new(
            inputs,
            Sort::Exact,
            vec![Case { guard, value, ..Case::default() }, of_null],
        );
        let arguments = vec![self.linear(terms, -1, at)];
        let share = self.applied(Arc::new(transfer), arguments, None, at);
        self[share].range = Interval::NATURAL;
        *self.shares.entry((node, total, rank)).or_insert(share)
    }

    /// Whether one activation can make two of the recursive calls.
    fn fans_out(&self) -> bool {
        let (function, calls) = (self.subject.function, self.recursive_calls());
        let block = |call: &ValueId| function[*call].point.block;
        calls.iter().any(|later| {
            let before = self.subject.flow.between(usize::MAX, &[block(later)]);
            calls.iter().any(|call| call != later && before.contains(&block(call)))
        })
    }

    pub fn recursive_calls(&self) -> Vec<ValueId> {
        let calls = self.request.callees.iter().filter(|_| matches!(self.request.goal, Goal::Cost));
        let calls = calls.filter(|(_, callees)| callees.iter().any(|callee| callee.is_recursive));
        calls.map(|(&call, _)| call).collect()
    }

    /// The members of a parameter that recursive calls get as arguments,
    /// if `pointer` is that parameter or such a member.
    fn links_passed_on(&mut self, pointer: NodeId) -> Walk {
        let function = self.subject.function;
        let operands = self.recursive_calls().into_iter();
        let operands = operands.flat_map(|call| function.operation(call).operands());
        let pointers = operands.filter(|&operand| function[operand].value_type == Type::Pointer);
        let mut pending: Vec<NodeId> = pointers.map(|operand| self.value(operand)).collect();
        self.complete();
        let parameter = self[pointer].loaded_from.as_ref().and_then(|from| from.base());
        let parameter = parameter.unwrap_or(pointer);
        pending.retain(|_| matches!(self[parameter].op, Op::Input(Source::Parameter(_))));
        let (mut seen, mut walk) = (HashSet::new(), Walk::default());
        while let Some(node) = pending.pop() {
            match (&self[node].op, &self[node].loaded_from) {
                _ if !seen.insert(node) => {}
                (Op::Phi(incoming), _) => pending.extend(incoming.iter().map(|pair| pair.1)),
                (Op::Select { then, otherwise, .. }, _) => pending.extend([*then, *otherwise]),
                (_, Some(from)) if from.base() == Some(parameter) => {
                    self.add_link(&mut walk, node, from)
                }
                _ => {}
            }
        }
        if pointer != parameter && !seen.contains(&pointer) {
            return Default::default();
        }
        walk
    }

    /// The members through which a pointer comes from its own old value.
    fn links_followed(&self, pointer: NodeId) -> Walk {
        let sources = |node: NodeId| match (&self[node].op, &self[node].loaded_from) {
            (Op::Phi(incoming), _) => incoming.iter().map(|pair| pair.1).collect(),
            (Op::Select { then, otherwise, .. }, _) => vec![*then, *otherwise],
            (Op::Arbitrary { .. }, Some(from)) => Vec::from_iter(from.base()),
            _ => Vec::new(),
        };
        let ancestors = |start: NodeId| {
            let (mut seen, mut pending) = (HashSet::new(), vec![start]);
            while let Some(node) = pending.pop() {
                pending.extend(sources(node).into_iter().filter(|&source| seen.insert(source)));
            }
            seen
        };
        let mut walk = Walk::default();
        let innermost = |node: NodeId| self.subject.flow.innermost[self[node].home.block];
        let own_loop = |node: NodeId| {
            innermost(pointer)
                .is_none_or(|index| self.subject.flow.loops[index].contains(self[node].home.block))
        };
        for node in ancestors(pointer).into_iter().filter(|&node| own_loop(node)) {
            if let Some(from) =
                self[node].loaded_from.as_ref().filter(|_| ancestors(node).contains(&node))
            {
                self.add_link(&mut walk, node, from);
            }
        }
        walk
    }
}
