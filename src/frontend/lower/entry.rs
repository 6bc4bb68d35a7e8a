//! The values with which a loop starts, when it is lowered alone, and what is known of them.

use super::graph::{Graph, NodeId, Op};
use super::names::ValueName;
use crate::frontend::ir::{
    BlockId, Operation, Operator, Predicate, SourceVariable, Terminator, ValueId,
};
use crate::frontend::summary::{Sort, Source};

/// How many branches on the way to a loop are looked at.
const MAX_CONTEXT: usize = 10;

impl<'a> Graph<'a> {
    /// The input for a value from before the loop, if a variable holds it there.
    pub fn import(&mut self, value: ValueId) -> Option<NodeId> {
        let function = self.subject.function;
        let is_own_name = matches!(
            function.operation(value),
            Operation::Constant(_) | Operation::Symbol(_) | Operation::Allocate
        );
        if self.is_inside(value) || is_own_name {
            return None;
        }
        let (variable, name) = self.holder_on_entry(value)?;
        if self.is_sum_of_inputs(value, 3) {
            let node = self.define(value);
            if self[node].name.is_none() && !matches!(self[node].op, Op::Input(_)) {
                self[node].name = Some(name);
            }
            return Some(node);
        }
        let node = self.named_input(value, variable, name);
        self.imported.push((node, value));
        Some(node)
    }

    fn holder_on_entry(&self, value: ValueId) -> Option<(&'a SourceVariable, String)> {
        self.subject.names().holder_at(value, self.region.the_loop?, &self.subject.flow)
    }

    /// What a variable is called at the start of the region.
    pub fn variable_name(&self, variable: &SourceVariable) -> Option<String> {
        match self.region.the_loop {
            Some(the_loop) => self.subject.names().name_at(variable, the_loop),
            None => Some(variable.name.clone()),
        }
    }

    fn named_input(&mut self, value: ValueId, variable: &SourceVariable, name: String) -> NodeId {
        let ValueName { text, source_type } =
            self.subject.names().part_of(value, variable, &name, 0);
        let declared = source_type.and_then(|id| self.subject.module.types.is_signed(id));
        let sort = match (self.subject.sort(value), declared) {
            (Sort::Integer { width, .. }, Some(is_signed)) if width > 1 => {
                Sort::Integer { width, is_signed }
            }
            (sort, _) => sort,
        };
        let node = self.input(Source::Hidden, sort, Some(text));
        (self[node].source_type, self[node].is_untyped) = (source_type, source_type.is_none());
        node
    }

    /// Whether a value is better written as the sum that it is, which keeps its relations.
    fn is_sum_of_inputs(&self, value: ValueId, depth: usize) -> bool {
        let function = self.subject.function;
        let is_input = |operand: ValueId| match function.operation(operand) {
            Operation::Constant(_) | Operation::Symbol(_) | Operation::Allocate => true,
            Operation::Convert { value, .. }
                if function[*value].value_type < function[operand].value_type =>
            {
                self.holder_on_entry(*value).is_some()
            }
            _ => {
                self.holder_on_entry(operand).is_some()
                    || depth > 0 && self.is_sum_of_inputs(operand, depth - 1)
            }
        };
        match function.operation(value) {
            // A pointer that is read through is an input of its own, so that it has its own length.
            Operation::Offset(offset) if offset.indices.iter().any(|index| index.1 != 1) => {
                function.operation(value).operands().into_iter().all(is_input)
            }
            Operation::Binary {
                operator: Operator::Add | Operator::Subtract,
                left,
                right,
                flags,
            } => flags.no_signed_wrap && is_input(*left) && is_input(*right),
            _ => false,
        }
    }

    /// What a phi of the loop's header holds on entry.
    pub fn first_value(&mut self, phi: ValueId, incoming: &[(BlockId, ValueId)]) -> NodeId {
        let mut outside =
            incoming.iter().filter(|pair| !self.region.contains(pair.0)).map(|pair| pair.1);
        let first = outside.next().expect("a loop has an entry");
        let is_only = outside.all(|other| other == first);
        let variable = self.subject.names().holder(phi);
        let variable =
            variable.and_then(|variable| Some((variable, self.variable_name(variable)?)));
        match variable.filter(|_| !is_only) {
            Some((variable, name)) => self.named_input(phi, variable, name),
            None if is_only => self.value(first),
            None => self.arbitrary(self.subject.sort(phi), self.region.start),
        }
    }

    /// A phi before the loop that merely joins the two arms of a branch.
    pub fn choice_before(&mut self, phi: ValueId) -> Option<NodeId> {
        let (function, flow) = (self.subject.function, &self.subject.flow);
        let block = function[phi].point.block;
        let Operation::Phi(incoming) = function.operation(phi) else { return None };
        let Terminator::Branch { condition, then, otherwise } =
            function.blocks[flow.dominator[block]].terminator
        else {
            return None;
        };
        let arm = |first: BlockId| {
            let is_through = |source: BlockId| match first == block {
                true => source == flow.dominator[block],
                false => flow.predecessors[first].len() == 1 && flow.dominates(first, source),
            };
            incoming.iter().find(|pair| is_through(pair.0)).map(|pair| pair.1)
        };
        let (then, otherwise) = arm(then)
            .zip(arm(otherwise))
            .filter(|_| incoming.len() == 2 && !flow.is_header(block))?;
        let [condition, then, otherwise] =
            [condition, then, otherwise].map(|operand| self.value(operand));
        Some(self.pure(
            Op::Select { condition, then, otherwise },
            self.subject.sort(phi),
            self.region.start,
        ))
    }

    /// The tests that are decided whenever the loop is entered, with their truth values.
    pub fn conditions_at_entry(&mut self) -> Vec<(NodeId, bool)> {
        let Some(the_loop) = self.region.the_loop else { return Vec::new() };
        let conditions =
            self.subject.flow.conditions_before(self.subject.function, the_loop.header);
        let conditions: Vec<_> = conditions.take(MAX_CONTEXT).collect();
        let mut pending: Vec<_> = conditions
            .into_iter()
            .map(|(condition, truth)| (self.value(condition), truth))
            .collect();
        let mut tests = Vec::new();
        while let Some((node, truth)) = pending.pop() {
            let is = |operand: NodeId, value: bool| self.as_constant(operand) == Some(value.into());
            match self[node].op {
                Op::Compare { .. } => tests.push((node, truth)),
                Op::Binary { operator: Operator::Xor, left, right, .. } if is(right, true) => {
                    pending.push((left, !truth))
                }
                Op::Binary { operator, left, right, .. }
                    if operator == [Operator::Or, Operator::And][usize::from(truth)] =>
                {
                    pending.extend([(left, truth), (right, truth)]);
                }
                Op::Select { condition, then, otherwise } if is(otherwise, !truth) => {
                    pending.extend([(condition, true), (then, truth)])
                }
                Op::Select { condition, then, otherwise } if is(then, !truth) => {
                    pending.extend([(condition, false), (otherwise, truth)])
                }
                _ => {}
            }
        }
        tests
    }

    /// A test that holds on entry, since it says how an input was computed.
    pub fn definition(&mut self, input: NodeId, value: ValueId) -> Option<NodeId> {
        let definition = self.define(value);
        self.adopt(definition, value, false);
        let is_telling =
            !matches!(self[definition].op, Op::Arbitrary { .. } | Op::Input(Source::Parameter(_)));
        is_telling.then(|| self.compare(Predicate::Equal, input, definition, self.region.start))
    }
}
