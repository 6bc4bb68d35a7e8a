//! Whether what a loop scans grows with that loop's rounds. This only ranks the hotspots.

use super::body::Body;
use super::scans::Scan;
use super::variation::{Rounds, Variation};
use crate::analysis::limits::MAX_ORIGIN_DEPTH;
use crate::frontend::ir::{Loop, Operation, ValueId};
use crate::report::{Coupling, Pattern};

/// `call` leads to the scan, unless that is a loop of this function.
pub fn coupling(
    body: &Body,
    the_loop: &Loop,
    rounds: &mut Rounds,
    scan: &Scan,
    call: Option<ValueId>,
) -> Coupling {
    let variation = scan.extent.map_or(Variation::Same, |extent| rounds.variation(extent));
    let is_tied = match scan.pattern {
        Pattern::StringLength
            if variation == Variation::Cursor
                && call.is_some_and(|call| rounds.resumes_from(call)) =>
        {
            return Coupling::Amortised;
        }
        Pattern::Concatenation | Pattern::WalkToIndex | Pattern::Sort => true,
        Pattern::Move => scan.is_shift,
        Pattern::Block => false,
        _ if variation != Variation::Same => true,
        _ if scan.extent.is_some_and(|extent| ends_by(body, the_loop, extent)) => true,
        _ if scan.is_of_string() => false,
        _ => match call {
            Some(call) => (scan.is_loaded || scan.is_walk()) && !body.is_pure(call),
            None => relinks(body, the_loop, scan),
        },
    };
    if is_tied { Coupling::Tied } else { Coupling::Independent }
}

/// Whether the test at the head of a loop is computed from `extent`.
fn ends_by(body: &Body, the_loop: &Loop, extent: ValueId) -> bool {
    let function = body.function();
    let mut pending = Vec::from_iter(function.blocks[the_loop.header].terminator.condition());
    for _ in 0..MAX_ORIGIN_DEPTH {
        match pending.pop() {
            Some(value)
                if function.is_same_expression(
                    function.unconverted(value),
                    function.unconverted(extent),
                ) =>
            {
                return true;
            }
            Some(value) if the_loop.contains(function[value].point.block) => {
                pending.extend(function.operation(value).operands())
            }
            _ => {}
        }
    }
    false
}

/// Whether a loop stores to the member that a walk follows.
fn relinks(body: &Body, the_loop: &Loop, scan: &Scan) -> bool {
    let function = body.function();
    let is_link = |address: ValueId| matches!(function.operation(address), Operation::Offset(offset) if offset.field.is_some() && offset.field == scan.link);
    function.instructions().any(|value| {
        the_loop.contains(function[value].point.block) && matches!(*function.operation(value), Operation::Store { address, .. } if is_link(address))
    })
}
