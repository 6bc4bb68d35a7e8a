//! Copies a function: its blocks in reverse postorder, its values and its source variables.

use foldhash::{HashMap, HashSet};

use super::debug::{self, readable};
use super::float_counter::FloatCounter;
use super::handle::LLVMOpcode::*;
use super::handle::LLVMTypeKind::*;
use super::handle::LLVMValueKind::*;
use super::handle::{self, LLVMLinkage, Metadata};
use super::symbols::{ModuleReader, is_static, is_synonym, is_weak};
use crate::frontend::ir::{
    Block, BlockId, Function, Operation, Point, ScopeId, Terminator, Type, Value, ValueId,
};

pub struct FunctionReader<'a, 'unit> {
    pub module: &'a mut ModuleReader<'unit>,
    pub function: Function,
    pub blocks: HashMap<handle::Block, BlockId>,
    values: HashMap<handle::Value, ValueId>,
    /// By their description, and the call at which they were inlined.
    pub variables: HashMap<(Metadata, Option<Metadata>), usize>,
    pub scopes: HashMap<(Metadata, Option<Metadata>), ScopeId>,
    pub float_counters: HashMap<handle::Value, FloatCounter>,
    /// For each base of an address so far, the value that stands for it.
    pub bases: HashMap<handle::Value, handle::Value>,
    /// The instructions so far of the block that is being read.
    instructions: Vec<ValueId>,
    line: Option<u32>,
}

pub fn copy(module: &mut ModuleReader, source: handle::Value, is_optimised: bool) -> Function {
    let subprogram = source.subprogram();
    let symbol_name = readable(&source.name());
    let order = reverse_postorder(source.entry());
    let function = Function {
        symbol: module.symbols[&source],
        name: subprogram.and_then(|s| module.debug.function_name(s)).unwrap_or(symbol_name),
        is_static: is_static(source),
        is_copy: source.linkage() == LLVMLinkage::LLVMAvailableExternallyLinkage,
        is_weak: is_weak(source),
        is_optimised,
        may_wrap_signed: true,
        may_unwind: !source.has_attribute(None, "nounwind")
            || order.iter().any(|block| block.terminator().opcode() == LLVMInvoke),
        file: subprogram.and_then(|s| module.debug.file(s)),
        line: subprogram.map(Metadata::subprogram_line).filter(|&line| line > 0),
        parameter_count: source.parameters().count(),
        first_source_parameter: None,
        result: value_type(source.contents_type().result()),
        result_type: subprogram.and_then(|s| module.debug.result_type(s)),
        values: Vec::new(),
        blocks: Vec::new(),
        variables: Vec::new(),
        scopes: Vec::new(),
        bindings: Vec::new(),
        halts: Vec::new(),
    };
    let mut reader = FunctionReader {
        module,
        function,
        blocks: order.iter().enumerate().map(|(index, &block)| (block, index)).collect(),
        values: HashMap::default(),
        variables: HashMap::default(),
        scopes: HashMap::default(),
        float_counters: HashMap::default(),
        bases: HashMap::default(),
        instructions: Vec::new(),
        line: None,
    };
    for (index, parameter) in source.parameters().enumerate() {
        let has = |attribute| source.has_attribute(Some(index), attribute);
        let is_signed = (has("signext") || has("zeroext")).then(|| has("signext"));
        // Some targets extend every 32-bit parameter with its sign, whatever its C type.
        let is_narrow = matches!(value_type(parameter.value_type()), Type::Integer(..32));
        let operation = Operation::Parameter {
            // A caller may pass the place of the result as an argument too.
            is_restrict: has("noalias") && !has("sret"),
            is_copy: has("byval"),
            // Clang marks every scalar of the source so, but no aggregate, which may have padding.
            is_piece: !has("noundef"),
            is_signed: is_signed.filter(|_| is_narrow),
        };
        let id = reader.add(operation, value_type(parameter.value_type()));
        reader.values.insert(parameter, id);
    }
    reader.function.first_source_parameter = reader.first_source_parameter(source);
    subprogram.into_iter().for_each(|subprogram| reader.module.debug.read_cast_types(subprogram));
    order.into_iter().for_each(|block| reader.block(block, subprogram.is_some()));
    reader.function.prune();
    if reader.function.is_optimised {
        reader.function.drop_speculative_flags();
    }
    reader.function
}

pub fn value_type(of: handle::Type) -> Type {
    match of.kind() {
        LLVMIntegerTypeKind if of.width() <= 64 => Type::Integer(of.width()),
        LLVMPointerTypeKind => Type::Pointer,
        _ => Type::Other,
    }
}

/// Successors are visited in the order of the text, which decides the back edges of a loop
/// that has several entries.
fn reverse_postorder(entry: handle::Block) -> Vec<handle::Block> {
    let frame = |block: handle::Block| (block, block.terminator().successors().into_iter());
    let (mut order, mut seen, mut stack) =
        (Vec::new(), HashSet::from_iter([entry]), vec![frame(entry)]);
    while let Some((block, successors)) = stack.last_mut() {
        match successors.find(|&next| seen.insert(next)) {
            Some(next) => stack.push(frame(next)),
            None => {
                order.push(*block);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

impl FunctionReader<'_, '_> {
    /// Adds a value that belongs to no block.
    pub fn add(&mut self, operation: Operation, value_type: Type) -> ValueId {
        self.function.values.push(Value {
            operation,
            value_type,
            point: Point::default(),
            line: None,
        });
        ValueId(self.function.values.len() as u32 - 1)
    }

    /// Adds an instruction at the current point.
    pub fn emit(&mut self, operation: Operation, value_type: Type) -> ValueId {
        let id = self.add(operation, value_type);
        self.place(id);
        id
    }

    pub fn point(&self) -> Point {
        Point { block: self.function.blocks.len(), position: self.instructions.len() }
    }

    fn place(&mut self, id: ValueId) {
        let point = self.point();
        let value = &mut self.function.values[id.index()];
        (value.point, value.line) = (point, self.line);
        self.instructions.push(id);
    }

    /// The id of a value. An instruction that is still to come gets a placeholder.
    pub fn value(&mut self, source: handle::Value) -> ValueId {
        if let Some(&id) = self.values.get(&source) {
            return id;
        }
        let own_type = value_type(source.value_type());
        let operation = match (source.kind(), own_type) {
            (LLVMConstantIntValueKind, Type::Integer(1)) => {
                Operation::Constant(source.integer() & 1)
            }
            (LLVMConstantIntValueKind, Type::Integer(_)) => Operation::Constant(source.integer()),
            (LLVMConstantPointerNullValueKind, _) => Operation::Constant(0),
            (LLVMFunctionValueKind | LLVMGlobalVariableValueKind | LLVMGlobalIFuncValueKind, _) => {
                Operation::Symbol(self.module.symbols[&source])
            }
            (LLVMGlobalAliasValueKind, _) if !is_synonym(source) => {
                Operation::Symbol(self.module.symbols[&source])
            }
            (LLVMGlobalAliasValueKind, _) => return self.value(source.aliasee()),
            (LLVMConstantExprValueKind, _) => self.constant_expression(source),
            // These may hold addresses.
            (
                LLVMConstantVectorValueKind
                | LLVMConstantStructValueKind
                | LLVMConstantArrayValueKind,
                _,
            ) => Operation::Unknown(source.operands().map(|element| self.value(element)).collect()),
            // Each use of an undefined value may see another one.
            (LLVMUndefValueValueKind | LLVMPoisonValueKind, _) => {
                return self.add(Operation::Unknown(Vec::new()), own_type);
            }
            _ => Operation::Unknown(Vec::new()),
        };
        let id = self.add(operation, own_type);
        self.values.insert(source, id);
        id
    }

    fn block(&mut self, source: handle::Block, has_debug_info: bool) {
        let (mut first_line, mut first, mut scope) = (None, None, None);
        for instruction in source.instructions() {
            if has_debug_info {
                instruction.records().for_each(|record| self.bind(&record));
            }
            self.line = instruction.location().and_then(debug::line);
            if instruction.opcode() != LLVMPHI && first_line.is_none() && self.line.is_some() {
                (first_line, first) = (self.line, instruction.location());
                scope = instruction.location().and_then(|location| self.scope_of(location));
            }
            if let Some(operation) = self.instruction(instruction) {
                let id = self.value(instruction);
                self.function.values[id.index()].operation = operation;
                self.place(id);
            }
        }
        let last = source.terminator();
        let unit = self.module.unit;
        let properties = unit.attachment(last, "llvm.loop").map(|node| unit.operands(node));
        let start = properties.into_iter().flatten().flatten().find(|&p| debug::line(p).is_some());
        let block = Block {
            terminator: self.terminator(last),
            instructions: std::mem::take(&mut self.instructions),
            line: first_line,
            loop_line: start.and_then(debug::line),
            column: start
                .or(first)
                .filter(|location| {
                    location.scope().and_then(|scope| self.module.debug.file(scope))
                        == self.function.file
                })
                .map(|location| location.column()),
            loop_scope: start.and_then(|start| self.scope_of(start)),
            scope,
        };
        self.function.blocks.push(block);
    }

    fn terminator(&mut self, source: handle::Value) -> Terminator {
        let targets: Vec<_> = source.successors().iter().map(|block| self.blocks[block]).collect();
        match (source.opcode(), &targets[..]) {
            (LLVMRet, _) => {
                Terminator::Return(source.operands().next().map(|result| self.value(result)))
            }
            (LLVMBr, &[then, otherwise]) => {
                Terminator::Branch { condition: self.value(source.operand(0)), then, otherwise }
            }
            (LLVMSwitch, &[default, ..])
                if matches!(value_type(source.operand(0).value_type()), Type::Integer(2..)) =>
            {
                let case =
                    |index: usize| (source.case_value(index as u32).integer(), targets[index]);
                let cases = (1..targets.len()).map(case).collect();
                Terminator::Switch { value: self.value(source.operand(0)), default, cases }
            }
            _ => Terminator::Jump(targets),
        }
    }
}
