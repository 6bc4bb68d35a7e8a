//! Finds the functions that are still as Clang first made them.
//!
//! Only there does a flag, a member or an array's length say what the C source promised. Any
//! function that does not show this counts as optimised, which costs precision alone.

use foldhash::HashSet;

use super::handle::LLVMOpcode::*;
use super::handle::{LLVMValueKind, Unit, Value};

/// Call it before the local variables are promoted.
pub fn unoptimised_functions(unit: &Unit) -> HashSet<Value> {
    let defined = || unit.functions().filter(|function| !function.is_declaration());
    // At -O0 Clang marks every function so. Otherwise optimised code may have been inlined.
    let is_marked = |function: Value| {
        ["noinline", "alwaysinline"].iter().any(|mark| function.has_attribute(None, mark))
    };
    // It leaves alone the resolvers that it writes itself.
    let resolvers =
        unit.aliases().filter(|alias| alias.kind() == LLVMValueKind::LLVMGlobalIFuncValueKind);
    let resolvers: HashSet<Value> = resolvers.map(|ifunc| ifunc.operand(0)).collect();
    let is_module_marked =
        defined().all(|function| is_marked(function) || resolvers.contains(&function));
    let is_untouched = |function: &Value| {
        let description = function.subprogram().map(|subprogram| unit.print(subprogram));
        description.is_none_or(|text| !text.contains("DISPFlagOptimized"))
            && (function.has_attribute(None, "optnone")
                || function.entry().instructions().any(is_promotable))
    };
    defined().filter(|function| is_module_marked && is_untouched(function)).collect()
}

/// Whether a stack slot could be a register, which every optimiser makes it first of all.
fn is_promotable(slot: Value) -> bool {
    let is_plain_access = |user: Value| {
        let accessed = match user.operation() {
            Some(LLVMLoad) => user,
            Some(LLVMStore) if user.operand(0) != slot => user.operand(0),
            _ => return false,
        };
        !user.is_volatile() && accessed.value_type() == slot.allocated_type()
    };
    slot.opcode() == LLVMAlloca
        && slot.users().next().is_some()
        && slot.users().all(is_plain_access)
}
