//! Which member of a struct an access stays in.
//!
//! C confines a pointer to its array. But real code steps back from a member to the struct around
//! it, and takes the address of a first member for that of the struct, so these two leave.

use foldhash::HashSet;

use super::{Position, Span};
use crate::frontend::ir::{Field, Function, Offset, Operation, Operator, Type, ValueId};
use crate::frontend::limits::MAX_INDEX_SIGN_SEARCH_VALUES;

/// The member of a struct that an access to `span`, measured from `address`, cannot leave.
pub fn field(function: &Function, mut address: ValueId, mut span: Span) -> Option<Field> {
    let mut is_element = false;
    while let Operation::Offset(offset) = function.operation(address) {
        if let Some(field) = offset.field {
            let member =
                Span { start: 0, end: field.end.map_or(i64::MAX, |end| end - field.start) };
            let is_start = offset.constant == field.start || span.start == 0 && span.end <= 8;
            let is_inside = match field.is_array && is_element {
                true => span.start >= 0 && !span.overruns(member),
                false => is_start && member.covers(span),
            };
            return is_inside.then_some(field);
        }
        goes_forward(function, offset).then_some(())?;
        span = match offset.indices.is_empty() {
            true => span.shifted(offset.constant),
            false => Span { start: span.start.min(0), end: i64::MAX },
        };
        (address, is_element) = (offset.base, offset.is_subscript);
    }
    None
}

/// Where an address lies, measured from its base.
pub fn displacement(function: &Function, offset: &Offset) -> Position {
    let array = match function.operation(offset.base) {
        Operation::Offset(base)
            if let Some(field) = base.field
                && offset.is_subscript
                && field.is_array =>
        {
            Some(field.end.map_or(i64::MAX, |end| end - field.start))
        }
        _ => offset.extent.filter(|_| !offset.indices.is_empty()),
    };
    match array.filter(|_| goes_forward(function, offset)) {
        Some(end) => Position::Within(Span { start: 0, end }),
        None if offset.indices.is_empty() => Position::At(offset.constant),
        None if goes_forward(function, offset) => Position::Within(Span::ONWARDS),
        None => Position::ANYWHERE,
    }
}

/// The `p` of an address that is written `a + (p - a)`.
pub fn reached_by_difference(function: &Function, offset: &Offset) -> Option<ValueId> {
    let [to, from] = function.difference_of(offset.indices.first()?.0)?;
    (from == offset.base).then_some(to)
}

fn goes_forward(function: &Function, offset: &Offset) -> bool {
    let is_negated = |index: ValueId| match *function.operation(widened(function, index)) {
        Operation::Binary { operator: Operator::Subtract, left, .. } => {
            function.constant(left) == Some(0)
        }
        _ => false,
    };
    let is_forward = |&(index, _): &(ValueId, i64)| {
        (offset.is_forward || offset.is_subscript) && !is_negated(index)
            || is_nonnegative(function, index)
    };
    offset.constant >= 0 && offset.indices.iter().all(is_forward)
}

fn widened(function: &Function, value: ValueId) -> ValueId {
    match *function.operation(value) {
        Operation::Convert { value, is_signed: true } => value,
        _ => value,
    }
}

/// By induction over the run: a counter that starts so and only grows stays so.
fn is_nonnegative(function: &Function, index: ValueId) -> bool {
    let (mut seen, mut pending) = (HashSet::default(), vec![index]);
    while let Some(value) = pending.pop() {
        let is_small = |mask: ValueId| function.constant(mask).is_some_and(|mask| mask >= 0);
        match *function.operation(value) {
            _ if seen.len() > MAX_INDEX_SIGN_SEARCH_VALUES => return false,
            _ if !seen.insert(value) || is_small(value) => {}
            Operation::Convert { value: narrow, is_signed: false }
                if function[narrow].value_type < function[value].value_type
                    && function[value].value_type != Type::Pointer => {}
            // True is held as 1, but extends to -1.
            Operation::Convert { value, is_signed: true }
                if function[value].value_type != Type::Integer(1) =>
            {
                pending.push(value)
            }
            Operation::Binary { operator: Operator::And, right, .. } if is_small(right) => {}
            Operation::Binary {
                operator: Operator::Add | Operator::Multiply,
                left,
                right,
                flags,
            } if flags.no_signed_wrap => pending.extend([left, right]),
            ref phi @ Operation::Phi(_) => pending.extend(phi.operands()),
            _ => return false,
        }
    }
    true
}
