//! The handles' methods that differ between versions of LLVM, for version 19.
//!
//! Its C interface cannot read debug records, so they are turned back into calls of `llvm.dbg.*`.

use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::{LLVMAtomicOrdering, LLVMOpcode};

use super::{Block, Metadata, Record, Value, list, optional_value};

pub const VERSION: u32 = 19;
/// Where a type node's operands go on after those that all types have.
pub const FIRST_TYPE_FIELD: usize = 3;

pub fn turn_records_into_calls(module: LLVMModuleRef) {
    unsafe { LLVMSetIsNewDbgInfoFormat(module, 0) }
}

impl Value {
    /// For an instruction that accesses memory.
    pub fn is_atomic(self) -> bool {
        !matches!(self.opcode(), LLVMOpcode::LLVMLoad | LLVMOpcode::LLVMStore)
            || unsafe { LLVMGetOrdering(self.0) } != LLVMAtomicOrdering::LLVMAtomicOrderingNotAtomic
    }

    /// For a switch.
    pub fn case_value(self, successor: u32) -> Value {
        self.operand(2 * successor)
    }

    /// For an instruction: the records just before it.
    pub fn records(self) -> impl Iterator<Item = Record> {
        let before = list(self.0, LLVMGetPreviousInstruction).skip(1).map(Value);
        let calls: Vec<Value> = before.take_while(|earlier| earlier.is_record()).collect();
        let about_variables = calls.into_iter().rev().filter(|call| call.argument_count() >= 3);
        about_variables.map(|call| unsafe {
            let wrapped = optional_value(LLVMIsAValueAsMetadata(call.operand(0).0));
            Record {
                variable: Metadata(LLVMValueAsMetadata(call.operand(1).0)),
                value: wrapped
                    .map(|wrapped| wrapped.operand(0))
                    .filter(|_| call.callee().name() != b"llvm.dbg.assign"),
                expression: Metadata(LLVMValueAsMetadata(call.operand(2).0)),
                is_address: call.callee().name() == b"llvm.dbg.declare",
                location: call.location(),
            }
        })
    }

    fn is_record(self) -> bool {
        !unsafe { LLVMIsADbgInfoIntrinsic(self.0) }.is_null()
    }
}

impl Block {
    pub fn instructions(self) -> impl Iterator<Item = Value> {
        let all = list(unsafe { LLVMGetFirstInstruction(self.0) }, LLVMGetNextInstruction);
        all.map(Value).filter(|instruction| !instruction.is_record())
    }
}
