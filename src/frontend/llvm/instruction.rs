//! Translates LLVM's instructions and intrinsics into the operations of the owned IR.

use super::function::{FunctionReader, value_type};
use super::handle::LLVMIntPredicate::*;
use super::handle::LLVMOpcode::*;
use super::handle::LLVMTypeKind::*;
use super::handle::LLVMValueKind::*;
use super::handle::{self};
use super::symbols::{is_anonymous, is_weak};
use super::tables::copied_constant;
use crate::frontend::ir::{Field, Flags, Offset, Operation, Operator, Predicate, Type, ValueId};

/// Intrinsics that change nothing that a correct program can see.
const IDLE_INTRINSICS: [&str; 13] = [
    "assume",
    "dbg",
    "donothing",
    "experimental.noalias",
    "invariant",
    "lifetime",
    "objectsize",
    "prefetch",
    "sideeffect",
    "stackrestore",
    "stacksave",
    "va_end",
    "is.constant",
];

/// The name of the intrinsic that a call calls, without `llvm.`.
fn intrinsic_name(call: handle::Value) -> Option<String> {
    let is_call = matches!(call.operation(), Some(LLVMCall | LLVMInvoke));
    let callee = is_call.then(|| call.callee()).filter(|c| c.kind() == LLVMFunctionValueKind)?;
    String::from_utf8(callee.name().strip_prefix(b"llvm.")?.to_vec()).ok()
}

/// Whether Clang may have added a last member only to fill a struct up to its alignment.
fn may_be_padding(member: handle::Type, record_size: i64) -> bool {
    let (element, length) = match member.kind() {
        LLVMArrayTypeKind => (member.element(), member.length()),
        _ => (member, 1),
    };
    let alignment = 1_u64.unbounded_shl(record_size.trailing_zeros());
    value_type(element) == Type::Integer(8) && length < alignment
}

fn innermost_element(mut of: handle::Type) -> handle::Type {
    while of.kind() == LLVMArrayTypeKind {
        of = of.element();
    }
    of
}

/// Whether an array at this offset of a global ends where its type says. One that a cast or a union
/// lays over a larger object may go on, and a larger definition may replace a weak one.
fn ends_in(global: handle::Value, at: i64, array: handle::Type, unit: &handle::Unit) -> bool {
    global.kind() == LLVMGlobalVariableValueKind && !is_weak(global) && {
        let whole = global.contents_type();
        let rest = unit.stride(whole).and_then(|size| size.checked_sub(at));
        rest > Some(0) && rest <= unit.stride(array) || declares(whole, at, array, unit)
    }
}

/// Whether a type has this array at this offset, as a row or as a member that another follows.
fn declares(whole: handle::Type, at: i64, array: handle::Type, unit: &handle::Unit) -> bool {
    let part = match whole.kind() {
        LLVMArrayTypeKind => {
            let within = unit.stride(whole.element()).and_then(|size| at.checked_rem(size));
            within.map(|within| (whole.element(), within, true))
        }
        LLVMStructTypeKind if whole.name().is_some_and(|name| name.starts_with(b"struct.")) => {
            let count = whole.member_count();
            let index = (0..count).rfind(|&index| unit.member_offset(whole, index) <= at);
            index.map(|i| (whole.member(i), at - unit.member_offset(whole, i), i + 1 < count))
        }
        _ => None,
    };
    part.is_some_and(|(part, at, is_closed)| {
        is_closed && at == 0 && part == array || declares(part, at, array, unit)
    })
}

impl FunctionReader<'_, '_> {
    /// `None` for a terminator that does nothing but pass control.
    pub fn instruction(&mut self, source: handle::Value) -> Option<Operation> {
        let unit = self.module.unit;
        let is_volatile = || source.is_volatile() || source.is_atomic();
        let size = |value: handle::Value| unit.store_size(value.value_type());
        Some(match source.opcode() {
            LLVMRet | LLVMBr | LLVMSwitch | LLVMIndirectBr | LLVMUnreachable | LLVMResume => {
                return None;
            }
            LLVMAlloca => Operation::Allocate,
            LLVMLoad if let Some(size) = size(source) => Operation::Load {
                address: self.operand(source, 0),
                size,
                is_volatile: is_volatile(),
            },
            LLVMStore if let Some(size) = size(source.operand(0)) => {
                let (value, address) = (self.operand(source, 0), self.operand(source, 1));
                Operation::Store { address, value, size, is_volatile: is_volatile() }
            }
            LLVMAtomicRMW | LLVMAtomicCmpXchg if let Some(size) = size(source.operand(1)) => {
                let address = self.operand(source, 0);
                // What is stored is made of the operand and the old value, or is just the old one.
                let operand = self.operand(source, source.operand_count() as u32 - 1);
                let own_type = self.function[operand].value_type;
                let is_exchange = source.opcode() == LLVMAtomicCmpXchg || own_type == Type::Pointer;
                let old = (!is_exchange).then(|| {
                    self.emit(Operation::Load { address, size, is_volatile: true }, own_type)
                });
                let value = self
                    .emit(Operation::Unknown([operand].into_iter().chain(old).collect()), own_type);
                self.emit(
                    Operation::Store { address, value, size, is_volatile: true },
                    Type::Other,
                );
                Operation::Load { address, size, is_volatile: true }
            }
            LLVMStore | LLVMVAArg | LLVMAtomicRMW | LLVMAtomicCmpXchg | LLVMCallBr => {
                Operation::Clobber(self.operands(source))
            }
            LLVMCall | LLVMInvoke => self.call(source),
            LLVMPHI => {
                self.count_float_rounds(source);
                self.phi(source, Self::value)
            }
            LLVMFCmp if let Some(test) = self.float_comparison(source) => test,
            LLVMFPToSI | LLVMFPToUI
                if value_type(source.value_type()).width() >= Some(32)
                    && let Some(root) = self.square_root(source.operand(0)) =>
            {
                root
            }
            _ => self.pure(source).unwrap_or_else(|| Operation::Unknown(self.operands(source))),
        })
    }

    /// A phi with the blocks of `source`, and with what `operand` makes of its values.
    pub fn phi(
        &mut self,
        source: handle::Value,
        operand: impl Fn(&mut Self, handle::Value) -> ValueId,
    ) -> Operation {
        let incoming = source.operands().zip(0..).filter_map(|(value, index)| {
            Some((*self.blocks.get(&source.incoming_block(index))?, operand(self, value)))
        });
        let mut incoming: Vec<_> = incoming.collect();
        incoming.sort_unstable();
        incoming.dedup_by_key(|pair| pair.0);
        Operation::Phi(incoming)
    }

    pub fn constant_expression(&mut self, source: handle::Value) -> Operation {
        let is_modelled = matches!(
            source.constant_opcode(),
            LLVMGetElementPtr | LLVMPtrToInt | LLVMIntToPtr | LLVMBitCast
        );
        let operation = is_modelled.then(|| self.pure(source)).flatten();
        operation.unwrap_or_else(|| Operation::Unknown(self.operands(source)))
    }

    fn operand(&mut self, source: handle::Value, index: u32) -> ValueId {
        self.value(source.operand(index))
    }

    fn operands(&mut self, source: handle::Value) -> Vec<ValueId> {
        let is_data = |value: &handle::Value| {
            !matches!(
                value.kind(),
                LLVMBasicBlockValueKind | LLVMMetadataAsValueValueKind | LLVMInlineAsmValueKind
            )
        };
        source.operands().filter(is_data).map(|operand| self.value(operand)).collect()
    }

    /// An operation on integers and pointers that touches no memory.
    fn pure(&mut self, source: handle::Value) -> Option<Operation> {
        let is_modelled = |value: handle::Value| value_type(value.value_type()) != Type::Other;
        let opcode = source.operation()?;
        if opcode == LLVMExtractValue {
            return self.checked_arithmetic(source);
        }
        if !is_modelled(source) || !source.operands().all(is_modelled) {
            return None;
        }
        let mut flags = Flags::default();
        match opcode {
            LLVMAdd | LLVMSub | LLVMMul | LLVMShl => {
                flags.no_signed_wrap = source.has_no_signed_wrap();
                flags.no_unsigned_wrap = source.has_no_unsigned_wrap();
            }
            LLVMUDiv | LLVMSDiv | LLVMLShr | LLVMAShr => flags.no_remainder = source.is_exact(),
            _ => {}
        }
        let operator = match opcode {
            LLVMAdd => Operator::Add,
            LLVMSub => Operator::Subtract,
            LLVMMul => Operator::Multiply,
            LLVMUDiv | LLVMSDiv => Operator::Divide { is_signed: opcode == LLVMSDiv },
            LLVMURem | LLVMSRem => Operator::Remainder { is_signed: opcode == LLVMSRem },
            LLVMShl => Operator::ShiftLeft,
            LLVMLShr | LLVMAShr => Operator::ShiftRight { is_signed: opcode == LLVMAShr },
            LLVMAnd => Operator::And,
            LLVMXor => Operator::Xor,
            LLVMOr if source.is_disjoint() => {
                flags =
                    Flags { no_signed_wrap: true, no_unsigned_wrap: true, was_or: true, ..flags };
                Operator::Add
            }
            LLVMOr => Operator::Or,
            LLVMICmp => return Some(self.comparison(source)),
            // An optimiser writes the conversion of a number as an offset from null.
            LLVMGetElementPtr if source.operand(0).kind() == LLVMConstantPointerNullValueKind => {
                return None;
            }
            LLVMGetElementPtr => {
                return self.offset(source).map(|offset| Operation::Offset(offset.into()));
            }
            LLVMSelect => {
                let [condition, then, otherwise] =
                    [0, 1, 2].map(|index| self.operand(source, index));
                return Some(Operation::Select { condition, then, otherwise });
            }
            // A shift by too much gives poison, of which this makes any value.
            LLVMFreeze
                if matches!(source.operand(0).operation(), Some(LLVMShl | LLVMLShr | LLVMAShr)) =>
            {
                return None;
            }
            LLVMBitCast | LLVMFreeze if value_type(source.value_type()) == Type::Pointer => {
                return Some(Operation::Offset(Offset::zero(self.operand(source, 0)).into()));
            }
            LLVMTrunc | LLVMZExt | LLVMSExt | LLVMPtrToInt | LLVMIntToPtr | LLVMBitCast
            | LLVMFreeze => {
                return Some(Operation::Convert {
                    value: self.operand(source, 0),
                    is_signed: opcode == LLVMSExt,
                });
            }
            _ => return None,
        };
        Some(Operation::Binary {
            operator,
            left: self.operand(source, 0),
            right: self.operand(source, 1),
            flags,
        })
    }

    fn comparison(&mut self, source: handle::Value) -> Operation {
        let kind = source.predicate();
        let is_signed = matches!(kind, LLVMIntSLT | LLVMIntSLE | LLVMIntSGT | LLVMIntSGE);
        let predicate = match kind {
            LLVMIntEQ => Predicate::Equal,
            LLVMIntNE => Predicate::Unequal,
            LLVMIntSLT | LLVMIntULT | LLVMIntSGT | LLVMIntUGT => Predicate::Less { is_signed },
            _ => Predicate::AtMost { is_signed },
        };
        let first = u32::from(matches!(kind, LLVMIntSGT | LLVMIntSGE | LLVMIntUGT | LLVMIntUGE));
        let [left, right] = [first, 1 - first].map(|index| {
            let value = self.operand(source, index);
            // An address has no sign, so this compares the integers that the pointers hold.
            match is_signed && self.function[value].value_type == Type::Pointer {
                true => self.emit(
                    Operation::Convert { value, is_signed: false },
                    Type::Integer(self.module.unit.pointer_width().min(64)),
                ),
                false => value,
            }
        });
        Operation::Compare { predicate, left, right }
    }

    fn offset(&mut self, source: handle::Value) -> Option<Offset> {
        let unit = self.module.unit;
        let base = source.operand(0);
        let base =
            *self.bases.entry(base).or_insert_with(|| copied_constant(unit, base).unwrap_or(base));
        let mut offset = Offset::zero(self.value(base));
        offset.is_forward = source.moves_forward();
        let mut current = source.indexed_type();
        // An optimiser takes any type that gives the right distance, and may run over its end.
        let follows_types = !self.function.is_optimised;
        if follows_types && current.kind() == LLVMArrayTypeKind && source.operand_count() == 3 {
            let first = source.operand(1);
            offset.is_subscript = first.kind() == LLVMConstantIntValueKind
                && first.integer() == 0
                && !self.is_cast_member(offset.base, unit.stride(current)?);
            let is_closed = offset.is_subscript
                && current.length() > 1
                && self.is_closed_array(source.operand(0), offset.base, current);
            offset.extent = unit.stride(current).filter(|_| is_closed);
        }
        for (depth, index) in source.operands().skip(1).enumerate() {
            let known = (index.kind() == LLVMConstantIntValueKind).then(|| index.integer());
            if depth > 0 && current.kind() == LLVMStructTypeKind {
                unit.stride(current)?;
                let member = known? as u32;
                offset.constant =
                    offset.constant.checked_add(unit.member_offset(current, member))?;
                offset.field = follows_types.then(|| self.field(current, member)).flatten();
                current = current.member(member);
                continue;
            }
            if depth > 0 {
                current = current.element();
            }
            let stride = unit.stride(current)?;
            match known {
                Some(known) => {
                    offset.constant = offset.constant.checked_add(known.checked_mul(stride)?)?
                }
                None => offset.indices.push((self.value(index), stride)),
            }
        }
        Some(offset)
    }

    /// Whether an array of this size is larger than the array member at its address. The cast
    /// between the two leaves no instruction.
    fn is_cast_member(&self, address: ValueId, size: i64) -> bool {
        match self.function.operation(address) {
            Operation::Offset(offset) if let Some(field) = offset.field => {
                field.is_array && field.end.is_some_and(|end| size > end - field.start)
            }
            _ => false,
        }
    }

    /// Whether an array at this address ends where its type says. One at the end of a struct may
    /// go on, and so may one in a union there.
    fn is_closed_array(
        &self,
        source: handle::Value,
        address: ValueId,
        array: handle::Type,
    ) -> bool {
        let unit = self.module.unit;
        let is_symbol = |value| matches!(self.function.operation(value), Operation::Symbol(_));
        match self.function.operation(address) {
            Operation::Offset(offset) if let Some(field) = offset.field => {
                field.is_array && field.end.is_some()
            }
            // Clang folds the selection of a member of a global into a bare offset.
            Operation::Offset(offset) if offset.indices.is_empty() && is_symbol(offset.base) => {
                let outer = source.operand(0);
                match outer.kind() {
                    LLVMInstructionValueKind => offset.is_subscript,
                    _ => ends_in(outer, offset.constant, array, unit),
                }
            }
            Operation::Offset(offset) => offset.is_subscript || !offset.indices.is_empty(),
            _ if source.kind() == LLVMGlobalVariableValueKind => ends_in(source, 0, array, unit),
            operation => matches!(operation, Operation::Allocate | Operation::Symbol(_)),
        }
    }

    fn field(&mut self, record: handle::Type, index: u32) -> Option<Field> {
        let unit = self.module.unit;
        let (name, digest) = self.module.record_identity(record)?;
        let (start, record_size) = (unit.member_offset(record, index), unit.stride(record)?);
        let is_array = record.member(index).kind() == LLVMArrayTypeKind;
        let is_last = match record.member_count() - index {
            1 => true,
            2 => may_be_padding(record.member(index + 1), record_size),
            _ => false,
        };
        let is_open = is_array && (is_last || record.member(index).length() <= 1);
        let end = start.checked_add(unit.stride(record.member(index))?).filter(|_| !is_open);
        self.module.records.insert(digest, (name, record_size));
        let may_hold_address =
            matches!(record.member(index).kind(), LLVMPointerTypeKind | LLVMStructTypeKind);
        let is_aggregate = innermost_element(record.member(index)).kind() == LLVMStructTypeKind;
        let anonymous_in = is_anonymous(name).then_some(self.module.digest);
        Some(Field {
            anonymous_in,
            record: digest,
            record_size,
            start,
            end,
            is_array,
            may_hold_address,
            is_aggregate,
        })
    }

    /// One half of the result of an intrinsic such as `llvm.sadd.with.overflow`.
    fn checked_arithmetic(&mut self, source: handle::Value) -> Option<Operation> {
        let call = source.operand(0);
        let name = intrinsic_name(call)?;
        let (kind, _) = name.split_once(".with.overflow")?;
        let operator = match kind.get(1..)? {
            "add" => Operator::Add,
            "sub" => Operator::Subtract,
            "mul" => Operator::Multiply,
            _ => return None,
        };
        let (left, right) = (self.operand(call, 0), self.operand(call, 1));
        (self.function[left].value_type != Type::Other).then(|| match source.first_index() {
            0 => Operation::Binary { operator, left, right, flags: Flags::default() },
            _ => Operation::Overflows { operator, is_signed: kind.starts_with('s'), left, right },
        })
    }

    fn call(&mut self, source: handle::Value) -> Operation {
        if source.callee().kind() == LLVMInlineAsmValueKind {
            return Operation::Clobber(self.operands(source));
        }
        let arguments = source.operands().take(source.argument_count() as usize);
        let arguments =
            arguments.filter(|argument| argument.kind() != LLVMMetadataAsValueValueKind);
        let arguments: Vec<_> = arguments.map(|argument| self.value(argument)).collect();
        let is_library =
            |name: &String| ["mem", "eh.sjlj"].iter().any(|start| name.starts_with(start));
        let Some(name) = intrinsic_name(source).filter(|name| !is_library(name)) else {
            return Operation::Call { callee: self.value(source.callee()), arguments };
        };
        if let Some(operation) =
            self.integer_intrinsic(&name, value_type(source.value_type()), &arguments)
        {
            return operation;
        }
        let may_be_address = |argument: handle::Value| match argument.value_type().kind() {
            LLVMVectorTypeKind | LLVMScalableVectorTypeKind => {
                argument.value_type().element().kind() == LLVMPointerTypeKind
            }
            kind => kind == LLVMPointerTypeKind,
        };
        match IDLE_INTRINSICS.iter().any(|idle| name.starts_with(idle)) {
            true => Operation::Unknown(Vec::new()),
            // It raises a signal.
            false if name.ends_with("trap") => Operation::Clobber(Vec::new()),
            false if source.operands().take(arguments.len()).any(may_be_address) => {
                Operation::Clobber(arguments)
            }
            // The members of its result come from nowhere, as those of `rdtscp`.
            false if arguments.is_empty() && source.value_type().kind() == LLVMStructTypeKind => {
                Operation::Unknown(vec![
                    self.emit(Operation::Unknown(Vec::new()), Type::Integer(1)),
                ])
            }
            false => Operation::Unknown(arguments),
        }
    }

    fn integer_intrinsic(
        &mut self,
        name: &str,
        result: Type,
        arguments: &[ValueId],
    ) -> Option<Operation> {
        let (&left, right) =
            (arguments.first().filter(|_| result != Type::Other)?, arguments.get(1).copied());
        let is_signed = name.starts_with(['s', 'a']);
        let less = |reader: &mut Self, left, right| {
            reader.emit(
                Operation::Compare { predicate: Predicate::Less { is_signed }, left, right },
                Type::Integer(1),
            )
        };
        let minus = |reader: &mut Self, left, right| {
            let flags = Flags::default();
            reader.emit(
                Operation::Binary { operator: Operator::Subtract, left, right, flags },
                result,
            )
        };
        let (condition, then, otherwise) = match name.rsplit_once('.')?.0 {
            "expect" | "expect.with.probability" => {
                return Some(Operation::Convert { value: left, is_signed: false });
            }
            "threadlocal.address" => return Some(Operation::Offset(Offset::zero(left).into())),
            "ctpop" | "ctlz" | "cttz" => return Some(Operation::BitCount),
            "smin" | "umin" => (less(self, left, right?), left, right?),
            "smax" | "umax" => (less(self, left, right?), right?, left),
            "abs" => {
                // That of the least number is undefined, so no witness may pass here.
                self.emit(Operation::Unknown(Vec::new()), Type::Other);
                let zero = self.add(Operation::Constant(0), result);
                (less(self, left, zero), minus(self, zero, left), left)
            }
            "usub.sat" => {
                let zero = self.add(Operation::Constant(0), result);
                (less(self, left, right?), zero, minus(self, left, right?))
            }
            _ => return None,
        };
        Some(Operation::Select { condition, then, otherwise })
    }
}
