//! Thin handles on LLVM's C interface, for what inkwell lacks: debug information, constant
//! expressions, aliases, and values and types of any kind, on which its typed wrappers panic.
//!
//! SAFETY, for the whole file: the module is never freed, so no handle dangles, and it has passed
//! LLVM's verifier. A method that fits only one kind of value says so, and its callers check the
//! kind first. A mistake can only take down the child process in which all of this runs.

#[cfg_attr(feature = "llvm-19", path = "handle/llvm19.rs")]
#[cfg_attr(not(feature = "llvm-19"), path = "handle/llvm22.rs")]
mod version;

use std::ffi::{CStr, c_char};
use std::ptr::null_mut;

use inkwell::attributes::{Attribute, AttributeLoc};
use inkwell::context::Context;
use inkwell::llvm_sys::core::*;
use inkwell::llvm_sys::debuginfo::LLVMMetadataKind::*;
use inkwell::llvm_sys::debuginfo::*;
use inkwell::llvm_sys::prelude::*;
use inkwell::llvm_sys::target::*;
use inkwell::llvm_sys::transforms::pass_builder::{LLVMCreatePassBuilderOptions, LLVMRunPasses};
use inkwell::llvm_sys::{LLVMAttributeFunctionIndex, LLVMGEPFlagNUW};
pub use inkwell::llvm_sys::{
    LLVMIntPredicate, LLVMLinkage, LLVMOpcode, LLVMRealPredicate, LLVMTypeKind, LLVMValueKind,
};
use inkwell::memory_buffer::MemoryBuffer;
use inkwell::module::Module;
use inkwell::values::AsValueRef;
pub use version::{FIRST_TYPE_FIELD, VERSION};

/// A parsed and verified module.
pub struct Unit {
    context: &'static Context,
    module: &'static Module<'static>,
    layout: LLVMTargetDataRef,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(LLVMValueRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Block(LLVMBasicBlockRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(LLVMTypeRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Metadata(LLVMMetadataRef);

/// A debug record: a source variable and what it now holds.
pub struct Record {
    pub variable: Metadata,
    /// Absent also for a variable that lives in memory, where a callee may change it unrecorded.
    pub value: Option<Value>,
    pub expression: Metadata,
    pub is_address: bool,
    pub location: Option<Metadata>,
}

fn present<T>(pointer: *mut T) -> Option<*mut T> {
    (!pointer.is_null()).then_some(pointer)
}

fn list<T>(
    first: *mut T,
    next: unsafe extern "C" fn(*mut T) -> *mut T,
) -> impl Iterator<Item = *mut T> {
    std::iter::successors(present(first), move |&item| present(unsafe { next(item) }))
}

/// The text that `get` points to, and whose length it stores.
fn bytes<N: Default + TryInto<usize>>(get: impl FnOnce(&mut N) -> *const c_char) -> Vec<u8> {
    let mut length = N::default();
    match (get(&mut length), length.try_into()) {
        (start, Ok(length)) if !start.is_null() => {
            unsafe { std::slice::from_raw_parts(start.cast(), length) }.to_vec()
        }
        _ => Vec::new(),
    }
}

/// The first line of one of LLVM's messages, safe to print.
fn headline(text: &CStr) -> String {
    let text = text.to_string_lossy();
    let line =
        text.lines().next().unwrap_or("").trim_start_matches([':', ' ']).replace("error: ", "");
    line.chars().filter(|character| !character.is_control()).take(200).collect()
}

fn attribute_kind(name: &str) -> u32 {
    Attribute::get_named_enum_kind_id(name)
}

impl Unit {
    pub fn parse(input: &[u8]) -> Result<Unit, String> {
        let context: &'static Context = Box::leak(Box::new(Context::create()));
        let buffer = MemoryBuffer::create_from_memory_range_copy(input, "");
        let module = context.create_module_from_ir(buffer).map_err(|cause| {
            let fault = match input.starts_with(b"BC") {
                true => format!("the bitcode is damaged, or from an LLVM newer than {VERSION}"),
                false => "this is neither LLVM bitcode nor valid LLVM text".into(),
            };
            format!("{fault}: {}", headline(&cause))
        })?;
        let module: &'static Module = Box::leak(Box::new(module));
        #[cfg(feature = "llvm-19")]
        version::turn_records_into_calls(module.as_mut_ptr());
        module
            .verify()
            .map_err(|cause| format!("the module is not valid: {}", headline(&cause)))?;
        let layout = unsafe { LLVMGetModuleDataLayout(module.as_mut_ptr()) };
        Ok(Unit { context, module, layout })
    }

    /// Moves local variables into registers. Any other pass might delete a loop.
    pub fn promote_locals(&self) -> Result<(), String> {
        for function in self.module.get_functions() {
            function.remove_enum_attribute(AttributeLoc::Function, attribute_kind("optnone"));
        }
        let (module, passes) = (self.module.as_mut_ptr(), c"function(sroa<preserve-cfg>)".as_ptr());
        // inkwell runs passes only for a target machine.
        let error =
            unsafe { LLVMRunPasses(module, passes, null_mut(), LLVMCreatePassBuilderOptions()) };
        error.is_null().then_some(()).ok_or("LLVM could not promote the local variables".into())
    }

    pub fn functions(&self) -> impl Iterator<Item = Value> + use<> {
        self.module.get_functions().map(|function| Value(function.as_value_ref()))
    }

    /// With the `ifunc`s.
    pub fn aliases(&self) -> impl Iterator<Item = Value> + use<> {
        let module = self.module.as_mut_ptr();
        let plain = list(unsafe { LLVMGetFirstGlobalAlias(module) }, LLVMGetNextGlobalAlias);
        let resolved = list(unsafe { LLVMGetFirstGlobalIFunc(module) }, LLVMGetNextGlobalIFunc);
        plain.chain(resolved).map(Value)
    }

    /// The functions, the global variables and the aliases.
    pub fn symbols(&self) -> impl Iterator<Item = Value> + use<> {
        let variables = self.module.get_globals().map(|variable| Value(variable.as_value_ref()));
        self.functions().chain(variables).chain(self.aliases())
    }

    pub fn source_name(&self) -> &[u8] {
        self.module.get_source_file_name().to_bytes()
    }

    pub fn is_big_endian(&self) -> bool {
        matches!(unsafe { LLVMByteOrder(self.layout) }, LLVMByteOrdering::LLVMBigEndian)
    }

    pub fn pointer_width(&self) -> u32 {
        unsafe { LLVMPointerSize(self.layout) * 8 }
    }

    /// The number that the module's flags have under a key.
    pub fn integer_flag(&self, key: &str) -> Option<i64> {
        let flag = present(unsafe {
            LLVMGetModuleFlag(self.module.as_mut_ptr(), key.as_ptr().cast(), key.len())
        })?;
        self.print(Metadata(flag)).rsplit(' ').next()?.parse().ok()
    }

    /// The distance between two elements of an array, unless the machine decides it.
    pub fn stride(&self, of: Type) -> Option<i64> {
        of.is_fixed().then(|| unsafe { LLVMABISizeOfType(self.layout, of.0) } as i64)
    }

    /// The number of bytes that a store writes.
    pub fn store_size(&self, of: Type) -> Option<i64> {
        of.is_fixed().then(|| unsafe { LLVMStoreSizeOfType(self.layout, of.0) } as i64)
    }

    /// For a struct.
    pub fn member_offset(&self, record: Type, index: u32) -> i64 {
        unsafe { LLVMOffsetOfElement(self.layout, record.0, index) as i64 }
    }

    /// For an instruction.
    pub fn attachment(&self, instruction: Value, name: &str) -> Option<Metadata> {
        as_metadata(unsafe { LLVMGetMetadata(instruction.0, self.context.get_kind_id(name)) })
    }

    fn as_value(&self, node: Metadata) -> LLVMValueRef {
        unsafe { LLVMMetadataAsValue(self.context.raw(), node.0) }
    }

    /// Nothing for metadata that is no node.
    pub fn operands(&self, node: Metadata) -> Vec<Option<Metadata>> {
        let Some(node) = present(unsafe { LLVMIsAMDNode(self.as_value(node)) }) else {
            return vec![];
        };
        let mut operands = vec![null_mut(); unsafe { LLVMGetMDNodeNumOperands(node) } as usize];
        unsafe { LLVMGetMDNodeOperands(node, operands.as_mut_ptr()) };
        operands.into_iter().map(as_metadata).collect()
    }

    pub fn string(&self, node: Metadata) -> Vec<u8> {
        bytes(|length| unsafe { LLVMGetMDString(self.as_value(node), length) })
    }

    /// The node in LLVM's text format, which shows fields that the C interface does not.
    pub fn print(&self, node: Metadata) -> String {
        let text = unsafe { LLVMPrintValueToString(self.as_value(node)) };
        let copy = unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned();
        unsafe { LLVMDisposeMessage(text) };
        copy
    }
}

/// Defines methods that each make one call with the handle as the first argument.
macro_rules! getters {
    ($($name:ident($($argument:ident: $type:ty),*) -> $result:ty = $function:ident $(then $wrap:expr)?;)*) => {$(
        pub fn $name(self $(, $argument: $type)*) -> $result {
            let result = unsafe { $function(self.0 $(, $argument)*) };
            $(let result = $wrap(result);)?
            result
        }
    )*};
}

fn truth(flag: LLVMBool) -> bool {
    flag != 0
}

fn optional_value(value: LLVMValueRef) -> Option<Value> {
    present(value).map(Value)
}

fn optional_metadata(node: LLVMMetadataRef) -> Option<Metadata> {
    present(node).map(Metadata)
}

fn as_metadata(value: LLVMValueRef) -> Option<Metadata> {
    present(value).map(|value| Metadata(unsafe { LLVMValueAsMetadata(value) }))
}

impl Value {
    getters! {
        kind() -> LLVMValueKind = LLVMGetValueKind;
        value_type() -> Type = LLVMTypeOf then Type;
        operand(index: u32) -> Value = LLVMGetOperand then Value;
        operand_count() -> i32 = LLVMGetNumOperands;
        // For constants.
        integer() -> i64 = LLVMConstIntGetSExtValue;
        constant_opcode() -> LLVMOpcode = LLVMGetConstOpcode;
        element(index: u32) -> Option<Value> = LLVMGetAggregateElement then optional_value;
        // For functions, global variables and aliases.
        is_declaration() -> bool = LLVMIsDeclaration then truth;
        linkage() -> LLVMLinkage = LLVMGetLinkage;
        contents_type() -> Type = LLVMGlobalGetValueType then Type;
        subprogram() -> Option<Metadata> = LLVMGetSubprogram then optional_metadata;
        is_constant_data() -> bool = LLVMIsGlobalConstant then truth;
        initializer() -> Option<Value> = LLVMGetInitializer then optional_value;
        aliasee() -> Value = LLVMAliasGetAliasee then Value;
        // For the instructions that have them.
        opcode() -> LLVMOpcode = LLVMGetInstructionOpcode;
        location() -> Option<Metadata> = LLVMInstructionGetDebugLoc then optional_metadata;
        predicate() -> LLVMIntPredicate = LLVMGetICmpPredicate;
        real_predicate() -> LLVMRealPredicate = LLVMGetFCmpPredicate;
        block() -> Block = LLVMGetInstructionParent then Block;
        has_no_signed_wrap() -> bool = LLVMGetNSW then truth;
        has_no_unsigned_wrap() -> bool = LLVMGetNUW then truth;
        is_exact() -> bool = LLVMGetExact then truth;
        is_disjoint() -> bool = LLVMGetIsDisjoint then truth;
        is_volatile() -> bool = LLVMGetVolatile then truth;
        indexed_type() -> Type = LLVMGetGEPSourceElementType then Type;
        allocated_type() -> Type = LLVMGetAllocatedType then Type;
        callee() -> Value = LLVMGetCalledValue then Value;
        argument_count() -> u32 = LLVMGetNumArgOperands;
        incoming_block(index: u32) -> Block = LLVMGetIncomingBlock then Block;
    }

    pub fn name(self) -> Vec<u8> {
        bytes(|length| unsafe { LLVMGetValueName2(self.0, length) })
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        (0..self.operand_count().max(0) as u32).map(move |index| self.operand(index))
    }

    pub fn users(self) -> impl Iterator<Item = Value> {
        list(unsafe { LLVMGetFirstUse(self.0) }, LLVMGetNextUse)
            .map(|one| Value(unsafe { LLVMGetUser(one) }))
    }

    /// The operation of an instruction or a constant expression.
    pub fn operation(self) -> Option<LLVMOpcode> {
        match self.kind() {
            LLVMValueKind::LLVMInstructionValueKind => Some(self.opcode()),
            LLVMValueKind::LLVMConstantExprValueKind => Some(self.constant_opcode()),
            _ => None,
        }
    }

    /// For a function.
    pub fn parameters(self) -> impl Iterator<Item = Value> {
        list(unsafe { LLVMGetFirstParam(self.0) }, LLVMGetNextParam).map(Value)
    }

    /// For a function with a body.
    pub fn entry(self) -> Block {
        Block(unsafe { LLVMGetEntryBasicBlock(self.0) })
    }

    /// For a function: an attribute of a parameter, or else of the function.
    pub fn has_attribute(self, parameter: Option<usize>, name: &str) -> bool {
        let index = parameter.map_or(LLVMAttributeFunctionIndex, |index| index as u32 + 1);
        !unsafe { LLVMGetEnumAttributeAtIndex(self.0, index, attribute_kind(name)) }.is_null()
    }

    /// For a call.
    pub fn has_call_attribute(self, name: &str) -> bool {
        let kind = attribute_kind(name);
        !unsafe { LLVMGetCallSiteEnumAttribute(self.0, LLVMAttributeFunctionIndex, kind) }.is_null()
    }

    /// For a function or a global variable.
    pub fn section(self) -> Option<String> {
        let name = present(unsafe { LLVMGetSection(self.0) }.cast_mut())?;
        Some(unsafe { CStr::from_ptr(name) }.to_string_lossy().into_owned())
            .filter(|name| !name.is_empty())
    }

    /// For a global: the variable of the source, and the expression that says how much of it this is.
    pub fn debug_variable(self) -> Option<(Metadata, Metadata)> {
        let mut count = 0;
        let entries = unsafe { LLVMGlobalCopyAllMetadata(self.0, &mut count) };
        let node = |index| Metadata(unsafe { LLVMValueMetadataEntriesGetMetadata(entries, index) });
        let is_wanted = |node: &Metadata| node.is(LLVMDIGlobalVariableExpressionMetadataKind);
        let found = (0..count as u32).map(node).find(is_wanted)?;
        optional_metadata(unsafe { LLVMDIGlobalVariableExpressionGetVariable(found.0) })
            .zip(optional_metadata(unsafe { LLVMDIGlobalVariableExpressionGetExpression(found.0) }))
    }

    /// The value of a finite `float` or `double` constant.
    pub fn real(self) -> Option<f64> {
        let is_plain = matches!(
            self.value_type().kind(),
            LLVMTypeKind::LLVMFloatTypeKind | LLVMTypeKind::LLVMDoubleTypeKind
        );
        (is_plain && self.kind() == LLVMValueKind::LLVMConstantFPValueKind)
            .then(|| unsafe { LLVMConstRealGetDouble(self.0, &mut 0) })
            .filter(|value| value.is_finite())
    }

    /// For a terminator.
    pub fn successors(self) -> Vec<Block> {
        unsafe {
            (0..LLVMGetNumSuccessors(self.0)).map(|i| Block(LLVMGetSuccessor(self.0, i))).collect()
        }
    }

    /// For `getelementptr`.
    pub fn moves_forward(self) -> bool {
        unsafe { LLVMGEPGetNoWrapFlags(self.0) & LLVMGEPFlagNUW != 0 }
    }

    /// For `extractvalue`.
    pub fn first_index(self) -> u32 {
        unsafe { *LLVMGetIndices(self.0) }
    }
}

impl Block {
    getters! {
        terminator() -> Value = LLVMGetBasicBlockTerminator then Value;
    }
}

impl Type {
    getters! {
        kind() -> LLVMTypeKind = LLVMGetTypeKind;
        is_sized() -> bool = LLVMTypeIsSized then truth;
        // For the kinds of type that have them.
        width() -> u32 = LLVMGetIntTypeWidth;
        result() -> Type = LLVMGetReturnType then Type;
        element() -> Type = LLVMGetElementType then Type;
        length() -> u64 = LLVMGetArrayLength2;
        member_count() -> u32 = LLVMCountStructElementTypes;
        member(index: u32) -> Type = LLVMStructGetTypeAtIndex then Type;
    }

    /// For a struct.
    pub fn name(self) -> Option<&'static [u8]> {
        let name = unsafe { LLVMGetStructName(self.0) };
        (!name.is_null()).then(|| unsafe { CStr::from_ptr(name) }.to_bytes())
    }

    fn is_fixed(self) -> bool {
        use LLVMTypeKind::*;
        match self.kind() {
            LLVMScalableVectorTypeKind | LLVMTargetExtTypeKind => false,
            LLVMArrayTypeKind => self.element().is_fixed(),
            LLVMStructTypeKind => {
                self.is_sized() && (self.member_count() == 0 || self.member(0).is_fixed())
            }
            _ => self.is_sized(),
        }
    }
}

impl Metadata {
    getters! {
        // For the kinds of node that have them.
        tag() -> u16 = LLVMGetDINodeTag;
        size_in_bits() -> u64 = LLVMDITypeGetSizeInBits;
        offset_in_bits() -> u64 = LLVMDITypeGetOffsetInBits;
        type_flags() -> LLVMDIFlags = LLVMDITypeGetFlags;
        file() -> Option<Metadata> = LLVMDIScopeGetFile then optional_metadata;
        subprogram_line() -> u32 = LLVMDISubprogramGetLine;
        declaration_line() -> u32 = LLVMDIVariableGetLine;
        line() -> u32 = LLVMDILocationGetLine;
        column() -> u32 = LLVMDILocationGetColumn;
        scope() -> Option<Metadata> = LLVMDILocationGetScope then optional_metadata;
        inlined_at() -> Option<Metadata> = LLVMDILocationGetInlinedAt then optional_metadata;
    }

    /// Compares numbers, because LLVM has more kinds than its bindings list.
    pub fn is(self, kind: LLVMMetadataKind) -> bool {
        unsafe extern "C" {
            #[link_name = "LLVMGetMetadataKind"]
            fn kind_number(node: LLVMMetadataRef) -> u32;
        }
        unsafe { kind_number(self.0) == kind as u32 }
    }
}
