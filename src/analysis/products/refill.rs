//! Calls that are amortised by design: growing a full buffer, or collecting garbage when it is due.

use super::body::Body;
use crate::frontend::ir::{Function, Operation, Predicate, ValueId};
use crate::frontend::memory::{Read, Span, Verdict};

/// Whether a call is made only when a number in memory has run low, and may set that number anew.
pub fn is_refill(body: &Body, call: ValueId) -> bool {
    let (function, flow) = (body.function(), &body.flow);
    let Some((test, truth)) = flow.conditions_before(function, function[call].point.block).next()
    else {
        return false;
    };
    let block = function[test].point.block;
    let is_exit =
        flow.innermost[block].is_some_and(|index| flow.exits(&flow.loops[index]).contains(&block));
    let mut pending =
        Vec::from_iter(lesser(function, test, truth).filter(|_| !is_exit && !body.is_pure(call)));
    while let Some(value) = pending.pop() {
        match *function.operation(value) {
            Operation::Load { address, size, .. } => {
                let place = body.facts().points_to.place(address, Span::of_size(0, size));
                if body.facts().verdict(&place, Read::ANY, call) == Verdict::Connected {
                    return true;
                }
            }
            Operation::Convert { value, .. } | Operation::Binary { left: value, .. } => {
                pending.push(value)
            }
            _ => {}
        }
    }
    false
}

/// The smaller side of a comparison with this outcome.
fn lesser(function: &Function, test: ValueId, truth: bool) -> Option<ValueId> {
    match *function.operation(function.unconverted(test)) {
        Operation::Compare {
            predicate: Predicate::Less { .. } | Predicate::AtMost { .. },
            left,
            right,
        } => Some(if truth { left } else { right }),
        Operation::Compare { predicate: Predicate::Unequal, left, right }
            if function.constant(right) == Some(0) =>
        {
            lesser(function, left, truth)
        }
        _ => None,
    }
}
