//! A digest of a compiled body that renaming or moving it does not change.

use crate::frontend::ir::{self, Function, Operation};

pub fn shape(function: &Function) -> u64 {
    let mut text = String::new();
    for block in &function.blocks {
        for &value in &block.instructions {
            let (operation, operands) =
                (function.operation(value), function.operation(value).operands());
            let constants =
                Vec::from_iter(operands.iter().map(|&operand| function.constant(operand)));
            text += &match operation {
                Operation::Binary { operator, .. } => format!("{operator:?}{constants:?}"),
                Operation::Compare { predicate, .. } => format!("{predicate:?}{constants:?}"),
                // An argument may be `__LINE__`, and a member moves when another is added.
                _ => format!("{:?}{}", std::mem::discriminant(operation), operands.len()),
            };
        }
        text += &format!("{:?}", block.terminator.successors());
    }
    ir::digest(&[text.as_bytes()])
}
