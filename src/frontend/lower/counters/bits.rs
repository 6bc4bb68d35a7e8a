//! A loop that clears a bit of a word in each round, and that ends when none is left.

use crate::frontend::ir::{Operation, Operator, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::summary::Sort;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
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
        let ends_at_zero = |value: ValueId| function.rounds_after(the_loop, value, 0) == Some(0);
        (clears_lowest && (ends_at_zero(phi) || ends_at_zero(next))).then_some(width)
    })?;
    builder.countdown(the_loop, |builder, _| Some(builder.constant(width.into(), Sort::Exact)))
}
