//! A function that calls itself: as a scan, as a loop around other scans, and as a branching.

use super::body::Body;
use super::origin::origin;
use super::scans::Scan;
use crate::frontend::ir::{BlockId, Function, Operation, Operator, Type, ValueId};
use crate::report::Pattern;

/// The calls by which the body calls itself.
pub fn own_calls(body: &Body) -> Vec<ValueId> {
    let calls = body
        .callees
        .iter()
        .filter(|(_, callees)| matches!(&callees[..], [only] if only.body == Some(body.number)));
    calls.map(|(&call, _)| call).collect()
}

/// The descent that a recursive call makes through the nodes of a parameter.
pub fn scan(body: &Body, call: ValueId) -> Option<Scan> {
    (0..body.function().parameter_count).find_map(|index| {
        let given = body
            .argument(call, index)
            .filter(|&given| body.function()[given].value_type == Type::Pointer)?;
        let found = origin(body, given, None).filter(|found| found.is_loaded)?;
        (found.parameter == Some(index))
            .then(|| Scan::new(Pattern::TreeWalk, ValueId(index as u32)))
    })
}

/// Whether a recursive call meets again the thing that its caller has scanned.
pub fn repeats(body: &Body, call: ValueId, scan: &Scan) -> bool {
    let Some(found) =
        scan.extent.map_or(Some(None), |extent| origin(body, extent, scan.link).map(Some))
    else {
        return false;
    };
    let Some((index, is_loaded)) =
        found.and_then(|found| Some((found.parameter?, found.is_loaded)))
    else {
        return true;
    };
    let Some(given) = body.argument(call, index) else { return false };
    let is_further_on = !is_loaded
        && !scan.is_loaded
        && (scan.link.is_some() || scan.pattern == Pattern::StringLength)
        && origin(body, given, scan.link)
            .is_some_and(|next| next.parameter == Some(index) && !next.is_loaded);
    given.index() == index && scan.start.is_none() || is_further_on
}

/// A recursive call that follows another, and whose work may be the same or overlap with that one's.
pub fn branching(body: &Body, calls: &[ValueId]) -> Option<[ValueId; 2]> {
    let function = body.function();
    let mut pairs =
        calls.iter().flat_map(|&first| calls.iter().map(move |&second| [first, second]));
    pairs.find(|&[first, second]| {
        let [left, right] = [first, second].map(|call| function.operation(call).operands());
        let overlaps = left.iter().zip(&right).all(|(&a, &b)| function.is_same_expression(a, b) || is_near(function, a, b));
        function[first].point < function[second].point && overlaps && leads_to(body, function[first].point.block, function[second].point.block)
            // With the same arguments, each goes on reading where the other has stopped.
            && left.iter().skip(1).enumerate().any(|(index, given)| given.index() != index && function.constant(*given).is_none())
    })
}

fn leads_to(body: &Body, from: BlockId, to: BlockId) -> bool {
    let mut reached = vec![false; to + 1];
    reached[from] = true;
    for block in from + 1..=to {
        reached[block] =
            body.flow.predecessors[block].iter().any(|&source| source < block && reached[source]);
    }
    reached[to]
}

/// Whether both are one parameter, but for a step each.
fn is_near(function: &Function, left: ValueId, right: ValueId) -> bool {
    let base = |value: ValueId| match *function.operation(value) {
        Operation::Binary { operator: Operator::Add | Operator::Subtract, left, .. } => left,
        _ => Some(function.base_of(value))
            .filter(|found| found.1.is_some())
            .map_or(value, |found| found.0),
    };
    let is_halved = |value: ValueId| matches!(*function.operation(value), Operation::Binary { right, .. } if matches!(function.operation(right), Operation::Binary { .. } | Operation::Phi(_) | Operation::Call { .. }));
    base(left) == base(right)
        && base(left).index() < function.parameter_count
        && !is_halved(left)
        && !is_halved(right)
}
