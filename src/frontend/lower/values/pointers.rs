//! Arithmetic on addresses, which is exact, and where that stops: at integers held in pointers.

use super::no_wrap;
use crate::frontend::ir::{Offset, Operation, Operator, Point, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::summary::Sort;

pub fn offset(builder: &mut Builder, value: ValueId, offset: &Offset, at: Point) -> NodeId {
    let function = builder.facts.function;
    let mut terms = vec![(builder.value(offset.base), 1)];
    for &(index, stride) in &offset.indices {
        let (index, stride, is_forward) = match *function.operation(index) {
            Operation::Binary { operator: Operator::Subtract, left, right, .. }
                if !function.is_optimised && function.constant(left) == Some(0) =>
            {
                (right, -stride, false)
            }
            _ => (index, stride, offset.is_forward),
        };
        terms.push((index_of(builder, value, index, is_forward, at), stride));
    }
    match offset.field.is_some_and(|field| field.is_array) && offset.indices.is_empty() {
        true => builder.pure(
            Op::Linear { terms, constant: offset.constant, is_member: true },
            Sort::Exact,
            at,
        ),
        false => builder.linear(terms, offset.constant, at),
    }
}

/// An index is signed. Its variable may not be, since a cast leaves no instruction.
fn index_of(
    builder: &mut Builder,
    address: ValueId,
    index: ValueId,
    is_forward: bool,
    at: Point,
) -> NodeId {
    let value = builder.value(index);
    let width = builder.facts.module.pointer_width;
    let is_full_width = builder.facts.function[index].value_type == Type::Integer(width);
    if is_full_width && is_forward {
        return builder.pure(Op::Index(value), Sort::Exact, at);
    }
    let node = builder.pure(Op::Convert { value, is_signed: true }, Sort::Exact, at);
    let is_difference =
        matches!(builder[value].op, Op::Binary { operator: Operator::Subtract, .. });
    if builder[value].sort == (Sort::Integer { width, is_signed: false }) && !is_difference {
        no_wrap::allow_at_top(builder, node, address, true);
    }
    node
}

/// The distance between two addresses, if the integers that are subtracted are such.
pub fn distance(builder: &mut Builder, integers: [ValueId; 2], at: Point) -> Option<NodeId> {
    let function = builder.facts.function;
    let [to, from] = integers.map(|integer| function.address_in(integer));
    let pointers = [to?, from?];
    let is_number = |&pointer: &ValueId| is_made_of_number(builder, pointer);
    (!pointers.iter().any(is_number)).then_some(())?;
    let [to, from] = pointers.map(|pointer| builder.value(pointer));
    (!pointers
        .into_iter()
        .zip([to, from])
        .all(|(pointer, node)| may_hold_number(builder, pointer, node)))
    .then(|| builder.linear(vec![(to, 1), (from, -1)], 0, at))
}

fn is_made_of_number(builder: &Builder, pointer: ValueId) -> bool {
    matches!(*builder.facts.function.operation(pointer), Operation::Convert { value, .. }
        if builder.facts.points_to.targets(value).is_empty())
}

/// Whether nothing shows that a pointer is an address: neither its type nor a use of it.
fn may_hold_number(builder: &Builder, pointer: ValueId, node: NodeId) -> bool {
    let (function, types) = (builder.facts.function, &builder.facts.module.types);
    let is_untyped = match builder[node].source_type {
        Some(id) => types.target(id).is_none(),
        None => pointer.index() < function.parameter_count,
    };
    let uses_as_address = |value: ValueId| match function.operation(value) {
        Operation::Load { address, .. } | Operation::Store { address, .. } => *address == pointer,
        Operation::Offset(offset) => offset.base == pointer || value == pointer,
        _ => false,
    };
    is_untyped && !function.instructions().any(uses_as_address)
}

/// What a conversion to a pointer gives. A negative number is no address that the exact
/// arithmetic here or in a callee is right for, so it gives an arbitrary one.
pub fn as_address(
    builder: &mut Builder,
    value: ValueId,
    integer: ValueId,
    converted: NodeId,
) -> NodeId {
    if !is_made_of_number(builder, value) {
        return converted;
    }
    let (at, integer) = (builder.after(value), builder.value(integer));
    let zero = builder.constant(0, builder[integer].sort);
    let condition = builder.compare(Predicate::AtMost { is_signed: true }, zero, integer, at);
    let otherwise = builder.arbitrary(Sort::Exact, at);
    builder.pure(Op::Select { condition, then: converted, otherwise }, Sort::Exact, at)
}
