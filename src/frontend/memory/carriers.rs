//! Finds the values that may carry an address although they are no pointers.

use crate::frontend::ir::{Function, Operation, Operator, Type, ValueId};
use crate::frontend::limits::MAX_POINTER_COPY_DEPTH;

/// For each value, whether it may become a pointer again, here or after it has been copied.
pub fn find(function: &Function, pointer_size: i64) -> Vec<bool> {
    let is_pointer = |value: ValueId| function[value].value_type == Type::Pointer;
    // A member with a type of its own is copied as what it is. Anything else may be part of an address.
    let is_raw = |value: ValueId| {
        let Operation::Load { address, size, .. } = *function.operation(value) else {
            return false;
        };
        let is_member = matches!(function.operation(address), Operation::Offset(offset) if offset.field.is_some());
        size > pointer_size || !is_member
    };
    let mut pending = Vec::new();
    for value in function.value_ids() {
        match function.operation(value) {
            made @ (Operation::Convert { .. } | Operation::Unknown(_)) if is_pointer(value) => {
                pending.extend(made.operands())
            }
            Operation::Store { value: stored, .. } => pending.extend(
                copied(function, *stored, MAX_POINTER_COPY_DEPTH)
                    .into_iter()
                    .filter(|&each| is_raw(each)),
            ),
            _ => {}
        }
    }
    let mut carries = vec![false; function.values.len()];
    while let Some(value) = pending.pop() {
        if !is_pointer(value) && !std::mem::replace(&mut carries[value.index()], true) {
            match function.operation(value) {
                Operation::Load { .. } | Operation::Call { .. } => {}
                other => pending.extend(other.operands()),
            }
        }
    }
    carries
}

/// The values whose bits a value may be a copy of, as in a swap by `^`.
fn copied(function: &Function, value: ValueId, depth: usize) -> Vec<ValueId> {
    match function.operation(value) {
        step @ (Operation::Convert { .. } | Operation::Binary { operator: Operator::Xor, .. })
            if depth > 0 =>
        {
            step.operands()
                .into_iter()
                .flat_map(|operand| copied(function, operand, depth - 1))
                .collect()
        }
        _ => vec![value],
    }
}
