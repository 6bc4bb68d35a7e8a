//! The floating-point operations that integers can express: counters with exact steps, and square roots.

use super::float_counter::FloatCounter;
use super::function::{FunctionReader, value_type};
use super::handle::LLVMOpcode::*;
use super::handle::LLVMRealPredicate::*;
use super::handle::LLVMTypeKind::{LLVMDoubleTypeKind, LLVMFloatTypeKind};
use super::handle::{self, LLVMValueKind};
use crate::frontend::ir::{Flags, Operation, Operator, Predicate, Type};

const ROUNDS: Type = Type::Integer(64);

fn unextended(value: handle::Value) -> handle::Value {
    if value.operation() == Some(LLVMFPExt) { value.operand(0) } else { value }
}

/// The constant that `next` adds to `phi`.
fn step(phi: handle::Value, next: handle::Value) -> Option<f64> {
    let sum = if next.operation()? == LLVMFPTrunc { next.operand(0) } else { next };
    let sign = [(LLVMFAdd, 1.0), (LLVMFSub, -1.0)]
        .into_iter()
        .find(|pair| Some(pair.0) == sum.operation())?
        .1;
    (unextended(sum.operand(0)) == phi)
        .then_some(sign * sum.operand(1).real()?)
        .filter(|&step| step != 0.0)
}

/// The integer of at most 32 bits that a `double` is made of, and whether it is signed.
fn exact_integer(real: handle::Value) -> Option<(handle::Value, bool)> {
    let conversion = real.operation().filter(|opcode| matches!(opcode, LLVMSIToFP | LLVMUIToFP))?;
    let fits = matches!(value_type(real.operand(0).value_type()), Type::Integer(2..=32));
    (fits && real.value_type().kind() == LLVMDoubleTypeKind)
        .then(|| (real.operand(0), conversion == LLVMSIToFP))
}

impl FunctionReader<'_, '_> {
    /// Puts a count of the rounds beside a phi that starts at a constant and adds one.
    pub fn count_float_rounds(&mut self, phi: handle::Value) -> Option<()> {
        let precisions =
            [(LLVMFloatTypeKind, f32::MANTISSA_DIGITS), (LLVMDoubleTypeKind, f64::MANTISSA_DIGITS)];
        let precision =
            precisions.into_iter().find(|pair| pair.0 == phi.value_type().kind())?.1 as i32;
        let (first, next) = (
            phi.operands().find(|value| value.real().is_some())?,
            phi.operands().find(|value| value.real().is_none())?,
        );
        phi.operands().all(|value| value == first || value == next).then_some(())?;
        let (start, step) = (first.real()?, step(phi, next)?);
        let [zero, one] = [0, 1].map(|number| self.add(Operation::Constant(number), ROUNDS));
        let rounds = self.emit(Operation::Unknown(Vec::new()), ROUNDS);
        let flags = Flags { no_signed_wrap: true, ..Flags::default() };
        let later = self.emit(
            Operation::Binary { operator: Operator::Add, left: rounds, right: one, flags },
            ROUNDS,
        );
        let operation = self.phi(phi, |_, value| if value == first { zero } else { later });
        self.function.values[rounds.index()].operation = operation;
        for (value, rounds) in [(phi, rounds), (next, later)] {
            self.float_counters.insert(value, FloatCounter { rounds, start, step, precision });
        }
        Some(())
    }

    /// A comparison of a counter with a constant, or of an integer with a square root.
    pub fn float_comparison(&mut self, source: handle::Value) -> Option<Operation> {
        let (first, is_strict) = match source.real_predicate() {
            LLVMRealOLT => (0, true),
            LLVMRealOLE => (0, false),
            LLVMRealOGT => (1, true),
            LLVMRealOGE => (1, false),
            _ => return None,
        };
        (value_type(source.value_type()) == Type::Integer(1)).then_some(())?;
        let [lesser, greater] = [first, 1 - first].map(|index| source.operand(index));
        if let Some(below_root) = self.below_root(lesser, greater) {
            return Some(below_root);
        }
        let is_lesser = greater.real().is_some();
        let (moving, limit) = if is_lesser { (lesser, greater) } else { (greater, lesser) };
        let counter = *self.float_counters.get(&unextended(moving))?;
        let holds_at_first = is_lesser == (counter.step > 0.0);
        let turn = counter.rounds_to(limit.real()?, is_strict != holds_at_first)?;
        let (rounds, turn) = (counter.rounds, self.add(Operation::Constant(turn), ROUNDS));
        Some(match holds_at_first {
            true => Operation::Compare {
                predicate: Predicate::Less { is_signed: true },
                left: rounds,
                right: turn,
            },
            false => Operation::Compare {
                predicate: Predicate::AtMost { is_signed: true },
                left: turn,
                right: rounds,
            },
        })
    }

    /// It holds only where the integer is at most the root. It may also fail, as it does for no number.
    fn below_root(&mut self, lesser: handle::Value, greater: handle::Value) -> Option<Operation> {
        let ((integer, is_signed), root) = (exact_integer(lesser)?, self.square_root(greater)?);
        let (value, right) = (self.value(integer), self.emit(root, Type::Integer(64)));
        let left = self.emit(Operation::Convert { value, is_signed }, Type::Integer(64));
        let predicate = Predicate::AtMost { is_signed: true };
        let left = self.emit(Operation::Compare { predicate, left, right }, Type::Integer(1));
        let right = self.emit(Operation::Unknown(vec![value]), Type::Integer(1));
        Some(Operation::Binary { operator: Operator::And, left, right, flags: Flags::default() })
    }

    /// A `double` has enough bits that the whole part of such a root is exact.
    pub fn square_root(&mut self, call: handle::Value) -> Option<Operation> {
        (call.operation()? == LLVMCall
            && call.argument_count() == 1
            && call.value_type().kind() == LLVMDoubleTypeKind)
            .then_some(())?;
        let callee = Some(call.callee())
            .filter(|callee| callee.kind() == LLVMValueKind::LLVMFunctionValueKind)?;
        matches!(&callee.name()[..], b"sqrt" | b"llvm.sqrt.f64").then_some(())?;
        let (radicand, is_signed) = exact_integer(call.operand(0))?;
        Some(Operation::SquareRoot {
            value: self.value(radicand),
            is_signed,
            call: self.value(call),
        })
    }
}
