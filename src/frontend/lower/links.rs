//! Finds the links that a loop or a recursion follows, and ties its null tests to their measure.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use super::{Assumption, Goal};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Point, Predicate, Type, ValueId};
use crate::frontend::summary::{AssumptionKind, Case, Content, Input, Sort, Source, Transfer};

/// A walk that takes one of these links as well as another may well go round in circles.
const BACKWARD_LINKS: [&str; 4] = ["prev", "parent", "back", "up"];

impl Graph<'_> {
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
        let ((links, names), fans_out) = match self.links_followed(pointer) {
            (links, _) if links.is_empty() => (self.links_passed_on(pointer), self.fans_out()),
            found => (found, false),
        };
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
        let place = self.measured_place(self.subject.points_to.targets(source), &content);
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
        self.transfers.push(Arc::new(Transfer {
            inputs: vec![Input { source: Source::Hidden, sort: Sort::Exact }],
            sort: Sort::Exact,
            cases: vec![Case { guard, value, ..Case::default() }, of_null],
            assumptions: Vec::new(),
        }));
        let (transfer, arguments) = (self.transfers.len() - 1, vec![self.linear(terms, -1, at)]);
        let share = self.fresh(Op::Apply { transfer, arguments, may_stop: false }, Sort::Exact, at);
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

    /// The offsets and names of the members of a parameter that recursive calls get as arguments,
    /// if `pointer` is that parameter or such a member.
    fn links_passed_on(&mut self, pointer: NodeId) -> (Vec<i64>, Vec<String>) {
        let function = self.subject.function;
        let operands = self.recursive_calls().into_iter();
        let operands = operands.flat_map(|call| function.operation(call).operands());
        let pointers = operands.filter(|&operand| function[operand].value_type == Type::Pointer);
        let mut pending: Vec<NodeId> = pointers.map(|operand| self.value(operand)).collect();
        self.complete();
        let parameter = self[pointer].loaded_from.as_ref().and_then(|from| from.base());
        let parameter = parameter.unwrap_or(pointer);
        pending.retain(|_| matches!(self[parameter].op, Op::Input(Source::Parameter(_))));
        let (mut seen, mut links, mut names) = (HashSet::new(), BTreeSet::new(), BTreeSet::new());
        while let Some(node) = pending.pop() {
            match (&self[node].op, &self[node].loaded_from) {
                _ if !seen.insert(node) => {}
                (Op::Phi(incoming), _) => pending.extend(incoming.iter().map(|pair| pair.1)),
                (Op::Select { then, otherwise, .. }, _) => pending.extend([*then, *otherwise]),
                (_, Some(from)) if from.base() == Some(parameter) => {
                    links.insert(from.offset);
                    names.extend(self.link_name(parameter, from.offset));
                }
                _ => {}
            }
        }
        if pointer != parameter && !seen.contains(&pointer) {
            return Default::default();
        }
        (links.into_iter().collect(), names.into_iter().collect())
    }

    /// The offsets and names of the members through which a pointer comes from its own old value.
    fn links_followed(&self, pointer: NodeId) -> (Vec<i64>, Vec<String>) {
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
        let (mut links, mut names) = (BTreeSet::new(), BTreeSet::new());
        let innermost = |node: NodeId| self.subject.flow.innermost[self[node].home.block];
        let own_loop = |node: NodeId| {
            innermost(pointer)
                .is_none_or(|index| self.subject.flow.loops[index].contains(self[node].home.block))
        };
        for node in ancestors(pointer).into_iter().filter(|&node| own_loop(node)) {
            if let Some(from) =
                self[node].loaded_from.as_ref().filter(|_| ancestors(node).contains(&node))
            {
                links.insert(from.offset);
                names.extend(from.base().and_then(|base| self.link_name(base, from.offset)));
            }
        }
        (links.into_iter().collect(), names.into_iter().collect())
    }
}
