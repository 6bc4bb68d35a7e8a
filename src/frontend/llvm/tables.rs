//! Finds the local arrays that are only a copy of a constant, as one with an initialiser often is.

use super::handle::LLVMOpcode::*;
use super::handle::{LLVMValueKind, Unit, Value};
use super::symbols::is_static;

/// The constant that fills a local at the start of its function, if the local is otherwise only read.
pub fn copied_constant(unit: &Unit, local: Value) -> Option<Value> {
    (local.operation()? == LLVMAlloca).then_some(())?;
    let mut others = local.users().filter(|&user| !only_reads(user, local));
    let (Some(copy), None) = (others.next(), others.next()) else { return None };
    (calls(copy, b"llvm.memcpy") && copy.operand(0) == local && copy.block() == local.block())
        .then_some(())?;
    let (source, length) = (copy.operand(1), copy.operand(2));
    let is_constant = source.kind() == LLVMValueKind::LLVMGlobalVariableValueKind
        && source.is_constant_data()
        && is_static(source);
    let size = (length.kind() == LLVMValueKind::LLVMConstantIntValueKind).then(|| length.integer());
    let is_single = local.operand(0).kind() == LLVMValueKind::LLVMConstantIntValueKind
        && local.operand(0).integer() == 1;
    (is_constant && is_single && size.is_some() && size == unit.stride(local.allocated_type()))
        .then_some(source)
}

fn only_reads(user: Value, address: Value) -> bool {
    match user.operation() {
        Some(LLVMLoad) => !user.is_volatile(),
        Some(LLVMGetElementPtr) => {
            user.operand(0) == address && user.users().all(|next| only_reads(next, user))
        }
        _ => calls(user, b"llvm.lifetime"),
    }
}

fn calls(value: Value, prefix: &[u8]) -> bool {
    value.operation() == Some(LLVMCall) && value.callee().name().starts_with(prefix)
}
