//! Loops that take one bit of a word in each round.

use crate::frontend::ir::{Function, Operation, Operator, Predicate, Terminator, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::summary::Sort;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    clearing(builder, index).or_else(|| seeking_top_bit(builder, index))
}

/// One that clears the lowest bit, and ends when none is left.
fn clearing(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let width = function.blocks[the_loop.header].instructions.iter().find_map(|&phi| {
        let (next, width) = (facts.only_next(phi, the_loop)?, function[phi].value_type.width()?);
        // A conversion keeps the low bits, as long as none is to a narrower type.
        let low_bits = |mut value: ValueId| {
            while let Operation::Convert { value: inner, .. } = *function.operation(value)
                && function[inner].value_type.width() >= Some(width)
            {
                value = inner;
            }
            value
        };
        let is_one_less = |value: ValueId| match *function.operation(low_bits(value)) {
            Operation::Binary { operator, left, right, .. } if low_bits(left) == phi => {
                matches!(
                    (operator, function.constant(right)),
                    (Operator::Subtract, Some(1)) | (Operator::Add, Some(-1))
                )
            }
            _ => false,
        };
        let Operation::Binary { operator: Operator::And, left, right, .. } =
            *function.operation(low_bits(next))
        else {
            return None;
        };
        let clears_lowest = [(left, right), (right, left)]
            .into_iter()
            .any(|(a, b)| low_bits(a) == phi && is_one_less(b));
        let ends_at_zero =
            |value: ValueId| function.rounds_after(the_loop, value, 0, &|_, _| None) == Some(0);
        (clears_lowest && (ends_at_zero(phi) || ends_at_zero(next))).then_some(width)
    })?;
    builder.countdown(the_loop, |builder, _| Some(builder.constant(width.into(), Sort::Exact)))
}

/// One that shifts left by one while the top bit is clear. It loses no bit, so only zero goes on for ever.
fn seeking_top_bit(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let (phi, width) = facts.flow.exits(the_loop).into_iter().find_map(|exit| {
        let Terminator::Branch { condition, then, otherwise } = function.blocks[exit].terminator
        else {
            return None;
        };
        let (phi, if_set) = top_bit_test(function, condition)?;
        let Operation::Binary { operator: Operator::ShiftLeft, left, right, .. } =
            *function.operation(facts.only_next(phi, the_loop)?)
        else {
            return None;
        };
        let leaves = !the_loop.contains(if if_set { then } else { otherwise })
            && facts.flow.is_always_passed(exit, the_loop);
        (leaves && left == phi && function.constant(right) == Some(1))
            .then_some((phi, function[phi].value_type.width()?))
    })?;
    let word = builder.value(phi);
    builder.complete();
    builder.countdown(the_loop, |builder, end| {
        let Op::Phi(incoming) = &builder[word].op else { return None };
        let first = incoming.iter().find(|pair| pair.0 == end.block)?.1;
        let zero = builder.constant(0, builder[first].sort);
        let condition = builder.compare(Predicate::Equal, first, zero, end);
        let (then, otherwise) = (
            builder.arbitrary(Sort::Exact, end),
            builder.constant(i64::from(width) - 1, Sort::Exact),
        );
        Some(builder.pure(Op::Select { condition, then, otherwise }, Sort::Exact, end))
    })
}

/// The word that a condition tests, and the outcome that the condition has whenever its top bit is set.
fn top_bit_test(function: &Function, condition: ValueId) -> Option<(ValueId, bool)> {
    match *function.operation(condition) {
        Operation::Binary { operator: Operator::Xor, left, right, .. }
            if function.constant(right) == Some(1) =>
        {
            top_bit_test(function, left).map(|(word, outcome)| (word, !outcome))
        }
        Operation::Compare {
            predicate: predicate @ (Predicate::Equal | Predicate::Unequal),
            left,
            right,
        } if function.constant(right) == Some(0) => {
            let Operation::Binary { operator: Operator::And, left: word, right: mask, .. } =
                *function.operation(left)
            else {
                return None;
            };
            // Constants are sign-extended.
            (function.constant(mask)? < 0).then_some((word, predicate == Predicate::Unequal))
        }
        Operation::Compare { predicate: Predicate::Less { is_signed: true }, left, right }
            if function.constant(right) == Some(0) =>
        {
            Some((left, true))
        }
        Operation::Compare {
            predicate: Predicate::Less { is_signed: true } | Predicate::AtMost { is_signed: true },
            left,
            right,
        } if function.constant(left).is_some_and(|least| least >= 0) => Some((right, false)),
        _ => None,
    }
}
