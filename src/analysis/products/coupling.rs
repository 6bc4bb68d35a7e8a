//! Whether what a loop scans grows with that loop's rounds. This only ranks the hotspots.

use std::collections::BTreeSet;

use super::body::Body;
use super::scans::Scan;
use super::variation::{Rounds, Variation};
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
        // It as a rule goes from one string to the next, and measures each once.
        Pattern::StringLength
            if variation != Variation::Same
                && scan.extent.is_some_and(|extent| moves_by_data(body, the_loop, extent)) =>
        {
            false
        }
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
    let mut tested = function.blocks[the_loop.header]
        .terminator
        .condition()
        .into_iter()
        .flat_map(|test| computed_from(body, the_loop, test));
    tested.any(|value| {
        function.is_same_expression(function.unconverted(value), function.unconverted(extent))
    })
}

/// Whether a position moves by what a loop reads or by what its calls return.
fn moves_by_data(body: &Body, the_loop: &Loop, position: ValueId) -> bool {
    let is_data = |value: ValueId| {
        matches!(body.function().operation(value), Operation::Call { .. } | Operation::Load { .. })
    };
    computed_from(body, the_loop, position)
        .into_iter()
        .any(|value| is_data(value) && the_loop.contains(body.function()[value].point.block))
}

/// A value, and all from which the loop computes it.
fn computed_from(body: &Body, the_loop: &Loop, value: ValueId) -> BTreeSet<ValueId> {
    let (function, mut pending, mut found) = (body.function(), vec![value], BTreeSet::new());
    while let Some(value) = pending.pop() {
        if found.insert(value) && the_loop.contains(function[value].point.block) {
            pending.extend(function.operation(value).operands());
        }
    }
    found
}

/// Whether a loop stores to the member that a walk follows.
fn relinks(body: &Body, the_loop: &Loop, scan: &Scan) -> bool {
    let function = body.function();
    let is_link = |address: ValueId| matches!(function.operation(address), Operation::Offset(offset) if offset.field.is_some() && offset.field == scan.link);
    function.instructions().any(|value| {
        the_loop.contains(function[value].point.block) && matches!(*function.operation(value), Operation::Store { address, .. } if is_link(address))
    })
}
