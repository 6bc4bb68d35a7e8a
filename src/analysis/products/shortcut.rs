//! Scans that remember what earlier ones have found, and so are amortised by design.
//!
//! Such a scan makes no product. So the gate sees a new one when an edit removes the shortcut.

use super::body::Body;
use super::origin::origin;
use super::scans::{Scan, exit_tests};
use super::variation::Rounds;
use crate::frontend::ir::{BlockId, Operation, Predicate, Type, ValueId};

/// Whether the loop `inner` skips what the earlier rounds of `outer` have covered.
pub fn skips_known_part(body: &Body, outer: &Rounds, inner: usize, scan: &Scan) -> bool {
    let (function, Some(cursor)) = (body.function(), scan.position) else { return false };
    if !scan.is_walk() {
        // As in `j = partner[j]`.
        return Rounds::new(body, inner).is_set_from_element(cursor);
    }
    let mut start = scan.extent;
    while let Some((node, _)) = start.and_then(|value| body.member_read(value)) {
        start = Some(node);
    }
    let is_remembered = |value: ValueId| match *function.operation(value) {
        Operation::Load { address, .. } => outer.is_local(address),
        _ => outer.is_carried(value) && Some(value) != start,
    };
    let is_reached = |value: ValueId| {
        value == cursor || body.member_read(value).is_some_and(|read| read.0 == cursor)
    };
    let mut sides = exit_tests(body, inner)
        .into_iter()
        .flat_map(|(left, right)| [(left, right), (right, left)]);
    start.is_some_and(|start| outer.is_carried(start))
        && sides.any(|(moving, limit)| is_reached(moving) && is_remembered(limit))
}

/// Whether a scan is made only while a pointer in the scanned thing is null, and sets that pointer.
pub fn fills_cache(body: &Body, block: BlockId, scan: &Scan) -> bool {
    let function = body.function();
    let parameter = |value: ValueId| origin(body, value, scan.link)?.parameter;
    let null_member = |(test, truth): (ValueId, bool)| match *function.operation(test) {
        Operation::Compare { predicate, left, right } if function.constant(right) == Some(0) => {
            let is_null = predicate == if truth { Predicate::Equal } else { Predicate::Unequal };
            body.member_read(left).filter(|_| is_null && function[left].value_type == Type::Pointer)
        }
        _ => None,
    };
    let mut caches = body.flow.conditions_before(function, block).filter_map(null_member);
    caches.any(|(node, member)| {
        let sets_it = |store: ValueId| match *function.operation(store) {
            Operation::Store { address, value, .. } if function.constant(value).is_none() => {
                function[store].point.block > block && matches!(function.operation(address), Operation::Offset(offset) if offset.field == Some(member))
            }
            _ => false,
        };
        Some(member) != scan.link && parameter(node).is_some_and(|own| scan.extent.and_then(parameter) == Some(own)) && function.instructions().any(sets_it)
    })
}
