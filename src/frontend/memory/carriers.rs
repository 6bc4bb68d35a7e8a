//! Finds the values that may carry an address although they are no pointers.

use crate::frontend::ir::{Function, Operation, Type, ValueId};

/// For each value, whether it may become a pointer again, here or after it has been copied.
pub fn find(function: &Function, pointer_size: i64) -> Vec<bool> {
    let is_pointer = |value: ValueId| function[value].value_type == Type::Pointer;
    // A member with a type of its own is copied as what it is. Bytes and words may be anything.
    let is_raw = |value: ValueId| {
        let Operation::Load { address, size, .. } = *function.operation(value) else {
            return false;
        };
        let is_member = matches!(function.operation(address), Operation::Offset(offset) if offset.field.is_some());
        size > pointer_size || !is_member && [1, pointer_size].contains(&size)
    };
    let mut pending = Vec::new();
    for value in function.value_ids() {
        match function.operation(value) {
            made @ (Operation::Convert { .. } | Operation::Unknown(_)) if is_pointer(value) => {
                pending.extend(made.operands())
            }
            Operation::Store { value: stored, .. } => {
                pending.extend(Some(*stored).filter(|&stored| is_raw(stored)))
            }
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
