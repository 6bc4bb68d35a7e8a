//! Finds the values that may carry an address although they are no pointers.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::{Effects, Root};
use crate::frontend::ir::{Function, Operation, Operator, Type, ValueId};
use crate::frontend::limits::MAX_POINTER_COPY_DEPTH;

/// For each value, whether it may become a pointer again, here or after it has been copied.
pub fn find(
    function: &Function,
    pointer_size: i64,
    calls: &BTreeMap<ValueId, Arc<Effects>>,
) -> Vec<bool> {
    let is_pointer = |value: ValueId| function[value].value_type == Type::Pointer;
    // A member that is a number is copied as what it is. Anything else may be part of an address.
    let is_raw = |value: &ValueId| {
        let Operation::Load { address, size, .. } = *function.operation(*value) else {
            return false;
        };
        let is_number = matches!(function.operation(address), Operation::Offset(offset)
            if offset.field.is_some_and(|field| !field.may_hold_address));
        size > pointer_size || !is_number
    };
    let (mut pending, mut leaving) = (Vec::new(), Vec::new());
    for value in function.value_ids() {
        match function.operation(value) {
            made @ (Operation::Convert { .. } | Operation::Unknown(_)) if is_pointer(value) => {
                pending.extend(made.operands())
            }
            Operation::Store { value: stored, .. } => leaving.push(*stored),
            Operation::Call { arguments, .. } if let Some(effects) = calls.get(&value) => {
                let returned =
                    effects.result.iter().filter_map(|target| match target.object.root {
                        Root::Parameter(index) => Some(index),
                        _ => None,
                    });
                let used = effects.captures.iter().copied().chain(returned);
                leaving.extend(used.filter_map(|index| arguments.get(index as usize)));
            }
            _ => {}
        }
    }
    let results = function.blocks.iter().filter_map(|block| block.terminator.result());
    leaving.extend(results.filter(|_| can_hold_address(function.result, pointer_size)));
    let mut copies = BTreeSet::from_iter(leaving);
    for _ in 0..MAX_POINTER_COPY_DEPTH {
        copies = copies.iter().flat_map(|&value| copied(function, value, pointer_size)).collect();
    }
    pending.extend(copies.into_iter().filter(is_raw));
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

/// Whether a type is an integer as wide as a pointer, or may be a struct or a vector.
pub fn can_hold_address(value_type: Type, pointer_size: i64) -> bool {
    value_type == Type::Other
        || value_type.width().is_some_and(|width| i64::from(width) == 8 * pointer_size)
}

/// The values that a value may be a copy of, but for a tag, an offset or a swap by `^`.
fn copied(function: &Function, value: ValueId, pointer_size: i64) -> SmallVec<[ValueId; 4]> {
    use Operator::*;
    let step = function.operation(value);
    let passes_on = match step {
        Operation::Convert { .. } | Operation::Binary { operator: Xor, .. } => true,
        Operation::Phi(_)
        | Operation::Select { .. }
        | Operation::Unknown(_)
        | Operation::Binary { operator: And | Or | Add | Subtract, .. } => {
            can_hold_address(function[value].value_type, pointer_size)
        }
        _ => false,
    };
    if passes_on { step.operands() } else { smallvec![value] }
}
