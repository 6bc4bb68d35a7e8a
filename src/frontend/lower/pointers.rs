//! Arithmetic on addresses, which is exact, and where that stops: at integers held in pointers.

use super::graph::{Graph, NodeId, Op};
use crate::frontend::ir::{Offset, Operation, Operator, Point, Predicate, Type, ValueId};
use crate::frontend::summary::Sort;

impl Graph<'_> {
    pub fn offset(&mut self, value: ValueId, offset: &Offset, at: Point) -> NodeId {
        let function = self.subject.function;
        let mut terms = vec![(self.value(offset.base), 1)];
        for &(index, stride) in &offset.indices {
            let (index, stride, is_forward) = match *function.operation(index) {
                Operation::Binary { operator: Operator::Subtract, left, right, .. }
                    if !function.is_optimised && function.constant(left) == Some(0) =>
                {
                    (right, -stride, false)
                }
                _ => (index, stride, offset.is_forward),
            };
            terms.push((self.index_of(value, index, is_forward, at), stride));
        }
        match offset.field.is_some_and(|field| field.is_array) && offset.indices.is_empty() {
            true => self.pure(
                Op::Linear { terms, constant: offset.constant, is_member: true },
                Sort::Exact,
                at,
            ),
            false => self.linear(terms, offset.constant, at),
        }
    }

    /// An index is signed. Its variable may not be, since a cast leaves no instruction.
    fn index_of(
        &mut self,
        address: ValueId,
        index: ValueId,
        is_forward: bool,
        at: Point,
    ) -> NodeId {
        let value = self.value(index);
        let width = self.subject.module.pointer_width;
        let is_full_width = self.subject.function[index].value_type == Type::Integer(width);
        if is_full_width && is_forward {
            return self.pure(Op::Index(value), Sort::Exact, at);
        }
        let node = self.pure(Op::Convert { value, is_signed: true }, Sort::Exact, at);
        let is_difference =
            matches!(self[value].op, Op::Binary { operator: Operator::Subtract, .. });
        if self[value].sort == (Sort::Integer { width, is_signed: false }) && !is_difference {
            self.excuse_top(node, address, true);
        }
        node
    }

    /// The distance between two addresses, if the integers that are subtracted are such.
    pub fn distance(&mut self, integers: [ValueId; 2], at: Point) -> Option<NodeId> {
        let function = self.subject.function;
        let [to, from] = integers.map(|integer| match *function.operation(integer) {
            Operation::Convert { value, .. } if function[value].value_type == Type::Pointer => {
                Some(value)
            }
            _ => None,
        });
        let pointers = [to?, from?];
        let is_number = |&pointer: &ValueId| self.is_made_of_number(pointer);
        (!pointers.iter().any(is_number)).then_some(())?;
        let [to, from] = pointers.map(|pointer| self.value(pointer));
        (!pointers
            .into_iter()
            .zip([to, from])
            .all(|(pointer, node)| self.may_hold_number(pointer, node)))
        .then(|| self.linear(vec![(to, 1), (from, -1)], 0, at))
    }

    fn is_made_of_number(&self, pointer: ValueId) -> bool {
        matches!(*self.subject.function.operation(pointer), Operation::Convert { value, .. }
            if self.subject.points_to.targets(value).is_empty())
    }

    /// Whether nothing shows that a pointer is an address: neither its type nor a use of it.
    fn may_hold_number(&self, pointer: ValueId, node: NodeId) -> bool {
        let (function, types) = (self.subject.function, &self.subject.module.types);
        let is_untyped = match self[node].source_type {
            Some(id) => types.target(id).is_none(),
            None => pointer.index() < function.parameter_count,
        };
        let uses_as_address = |value: ValueId| match function.operation(value) {
            Operation::Load { address, .. } | Operation::Store { address, .. } => {
                *address == pointer
            }
            Operation::Offset(offset) => offset.base == pointer || value == pointer,
            _ => false,
        };
        is_untyped && !function.instructions().any(uses_as_address)
    }

    /// What a conversion to a pointer gives. A negative number is no address that the exact
    /// arithmetic here or in a callee is right for, so it gives an arbitrary one.
    pub fn as_address(&mut self, value: ValueId, integer: ValueId, converted: NodeId) -> NodeId {
        if !self.is_made_of_number(value) {
            return converted;
        }
        let (at, integer) = (self.after(value), self.value(integer));
        let zero = self.constant(0, self[integer].sort);
        let condition = self.compare(Predicate::AtMost { is_signed: true }, zero, integer, at);
        let otherwise = self.arbitrary(Sort::Exact, at);
        self.pure(Op::Select { condition, then: converted, otherwise }, Sort::Exact, at)
    }
}
