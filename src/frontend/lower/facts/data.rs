//! Which integers are mere data: made of constants and of what a loop reads as it goes.
//!
//! An outline takes each of them as arbitrary within its range. A decoder does most of its
//! arithmetic and its branching on such values, and none of that makes its loops end.

use crate::frontend::ir::{Flow, Function, Operation, Type, ValueId};

/// For each value, whether it is data.
pub fn infer(function: &Function, flow: &Flow) -> Vec<bool> {
    let is_repeated = |value: ValueId| flow.innermost[function[value].point.block].is_some();
    let is_carried = |value: ValueId| {
        matches!(function.operation(value), Operation::Phi(_))
            && flow.is_header(function[value].point.block)
    };
    let varies = spread(function, |value, varies| {
        let mut operands = function.operation(value).operands().into_iter();
        is_carried(value) || is_repeated(value) && operands.any(|operand| varies[operand.index()])
    });
    let is_read = |value: ValueId| match (function.operation(value), function[value].value_type) {
        (Operation::Load { .. }, Type::Integer(_))
        | (Operation::Call { .. }, Type::Integer(..32)) => varies[value.index()],
        _ => false,
    };
    let is_tainted = spread(function, |value, is_tainted| match function.operation(value) {
        // What starts as data and then counts down is a counter.
        Operation::Phi(incoming) if is_carried(value) => {
            incoming.iter().any(|&(source, operand)| {
                source >= function[value].point.block && is_tainted[operand.index()]
            })
        }
        _ => is_read(value) || sources(function, value).any(|source| is_tainted[source.index()]),
    });
    let is_other = spread(function, |value, is_other| {
        let is_counter = is_carried(value) && !is_tainted[value.index()];
        let is_leaf = sources(function, value).next().is_none();
        let is_known = |source: ValueId| function.constant(source).is_some();
        let is_foreign = |source: ValueId| {
            is_other[source.index()]
                || !is_known(source) && function[source].point == Default::default()
        };
        is_counter
            || is_leaf && !is_read(value) && !is_known(value)
            || sources(function, value).any(is_foreign)
    });
    is_tainted.iter().zip(is_other).map(|(&is_tainted, is_other)| is_tainted && !is_other).collect()
}

/// For each value, whether it is computed from a pointer or from what memory holds.
pub fn from_memory(function: &Function) -> Vec<bool> {
    spread(function, |value, found| {
        let operation = function.operation(value);
        let skipped = usize::from(matches!(operation, Operation::Call { .. }));
        let mut operands = operation.operands().into_iter().skip(skipped);
        matches!(operation, Operation::Load { .. } | Operation::Clobber(_))
            || operands.any(|operand| {
                found[operand.index()] || function[operand].value_type == Type::Pointer
            })
    })
}

/// The operands that integer arithmetic makes a value of.
fn sources(function: &Function, value: ValueId) -> impl Iterator<Item = ValueId> {
    let operation = function.operation(value);
    let skipped = match operation {
        _ if !matches!(function[value].value_type, Type::Integer(2..)) => usize::MAX,
        Operation::Binary { .. } | Operation::Convert { .. } | Operation::Phi(_) => 0,
        Operation::Select { .. } => 1,
        _ => usize::MAX,
    };
    operation.operands().into_iter().skip(skipped)
}

/// The least set of instructions that holds each one for which `joins` says so.
fn spread(function: &Function, joins: impl Fn(ValueId, &[bool]) -> bool) -> Vec<bool> {
    let mut members = vec![false; function.values.len()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for value in function.instructions() {
            if !members[value.index()] && joins(value, &members) {
                (members[value.index()], has_grown) = (true, true);
            }
        }
    }
    members
}
