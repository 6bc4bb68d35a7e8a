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
                copied(function, *stored, MAX_POINTER_COPY_DEPTH, pointer_size)
                    .into_iter()
                    .filter(|&each| is_raw(each)),
            ),
            _ => {}
        }
    }
    let results = function.blocks.iter().filter_map(|block| block.terminator.result());
    let words = results.filter(|_| {
        function.result.width().is_some_and(|width| i64::from(width) == 8 * pointer_size)
    });
    pending.extend(
        words
            .flat_map(|word| copied(function, word, MAX_POINTER_COPY_DEPTH, pointer_size))
            .filter(|&each| is_raw(each)),
    );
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

/// The values that a value may be a copy of, but for a tag, an offset or a swap by `^`.
fn copied(function: &Function, value: ValueId, depth: usize, pointer_size: i64) -> Vec<ValueId> {
    use Operator::*;
    let is_word = function[value]
        .value_type
        .width()
        .is_some_and(|width| i64::from(width) == 8 * pointer_size);
    let step = function.operation(value);
    let passes_on = match step {
        Operation::Convert { .. } | Operation::Binary { operator: Xor, .. } => true,
        Operation::Phi(_)
        | Operation::Select { .. }
        | Operation::Unknown(_)
        | Operation::Binary { operator: And | Or | Add | Subtract, .. } => is_word,
        _ => false,
    };
    match depth.checked_sub(1).filter(|_| passes_on) {
        Some(depth) => step
            .operands()
            .into_iter()
            .flat_map(|operand| copied(function, operand, depth, pointer_size))
            .collect(),
        None => vec![value],
    }
}
