//! Recognises what an optimiser makes of range tests, narrow counters and vectorised loops.

use crate::frontend::ir::{Flags, Operation, Operator, Predicate, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::interval::WIDE;
use crate::frontend::summary::Sort;

/// Whether an optimiser may have made this operation in order to wrap. It tests
/// `a <= x && x < b` as `x - a < b - a`, flips top bits by adding a large number, and keeps a
/// narrow counter in the top bits of a wide one.
pub fn is_meant_to_wrap(
    builder: &Builder,
    value: ValueId,
    operator: Operator,
    right: NodeId,
) -> bool {
    let function = builder.facts.function;
    let constant = builder.graph.as_constant(right);
    let is_telling = |&user: &ValueId| match *function.operation(user) {
        Operation::Compare { predicate: Predicate::Less { is_signed: false }, left, right } => {
            operator == Operator::Add
                && constant.is_some()
                && [left, right].contains(&value)
                && function.constant(left).or(function.constant(right)).is_some()
        }
        Operation::Binary { operator: Operator::ShiftRight { .. }, left, right, .. } => {
            left == value && function.constant(right).is_some_and(|amount| amount >= 16)
        }
        _ => false,
    };
    let reaches_top = |number: i64| match operator {
        Operator::ShiftLeft => number >= 16,
        _ => i128::from(number).abs() >= WIDE || number % (1 << 16) == 0,
    };
    let neighbours = &function.blocks[function[value].point.block].instructions;
    function.is_optimised
        && (constant.is_some_and(reaches_top) || neighbours.iter().any(is_telling))
}

/// A count that an optimiser has rounded down to whole vectors, as a multiple of their number.
/// Then it is plain that a loop which steps by vectors hits it.
pub fn rounded_down(
    builder: &mut Builder,
    value: ValueId,
    operator: Operator,
    count: NodeId,
    mask: NodeId,
) -> Option<NodeId> {
    let mask = builder
        .graph
        .as_constant(mask)
        .filter(|_| operator == Operator::And && builder.facts.function.is_optimised)?;
    let (Sort::Integer { width: width @ 32.., .. }, bits @ 1..=8) =
        (builder.facts.sort(value), mask.trailing_zeros())
    else {
        return None;
    };
    let filled = mask | ((1 << bits) - 1);
    if filled & filled.wrapping_add(1) != 0 || (0..WIDE).contains(&i128::from(filled)) {
        return None;
    }
    let (sort, at) = (Sort::Integer { width, is_signed: false }, builder.after(value));
    let mut apply = |operator: Operator, left: NodeId, right: i64, flags: Flags| {
        let right = builder.constant(right, sort);
        builder.pure(Op::Binary { operator, left, right, flags }, sort, at)
    };
    let kept =
        if filled == -1 { count } else { apply(Operator::And, count, filled, Flags::default()) };
    let vectors =
        apply(Operator::ShiftRight { is_signed: false }, kept, bits.into(), Flags::default());
    Some(apply(
        Operator::Multiply,
        vectors,
        1 << bits,
        Flags { no_unsigned_wrap: true, ..Flags::default() },
    ))
}
