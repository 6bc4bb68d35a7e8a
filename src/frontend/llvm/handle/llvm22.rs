//! The handles' methods that differ between versions of LLVM, for version 22.

use inkwell::llvm_sys::LLVMDbgRecordKind;
use inkwell::llvm_sys::core::*;

use super::{Block, Metadata, Record, Value, list, optional_metadata, optional_value, truth};

pub const VERSION: u32 = 22;
/// Where a type node's operands go on after those that all types have.
pub const FIRST_TYPE_FIELD: usize = 5;

impl Value {
    /// For a load or a store.
    pub fn is_atomic(self) -> bool {
        truth(unsafe { LLVMIsAtomic(self.0) })
    }

    /// For a switch.
    pub fn case_value(self, successor: u32) -> Value {
        Value(unsafe { LLVMGetSwitchCaseValue(self.0, successor) })
    }

    /// For an instruction: the records just before it.
    pub fn records(self) -> impl Iterator<Item = Record> {
        list(unsafe { LLVMGetFirstDbgRecord(self.0) }, LLVMGetNextDbgRecord).filter_map(
            |record| unsafe {
                let kind = LLVMDbgRecordGetKind(record);
                (!matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordLabel)).then(|| {
                    let expression = Metadata(LLVMDbgVariableRecordGetExpression(record));
                    let variable = Metadata(LLVMDbgVariableRecordGetVariable(record));
                    let is_assignment = matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordAssign);
                    let value = optional_value(LLVMDbgVariableRecordGetValue(record, 0))
                        .filter(|_| !is_assignment);
                    let is_address = matches!(kind, LLVMDbgRecordKind::LLVMDbgRecordDeclare);
                    let location = optional_metadata(LLVMDbgRecordGetDebugLoc(record));
                    Record { variable, value, expression, is_address, location }
                })
            },
        )
    }
}

impl Block {
    pub fn instructions(self) -> impl Iterator<Item = Value> {
        list(unsafe { LLVMGetFirstInstruction(self.0) }, LLVMGetNextInstruction).map(Value)
    }
}
