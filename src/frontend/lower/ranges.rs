//! An interval for each integer, which holds wherever the value is used.

use super::interval::{Interval, WIDE};
use crate::frontend::ir::{Flags, Function, Operation, Operator, Type, ValueId};

/// After this many rounds, an end that still moves jumps to zero or to the end of its type.
const PATIENT_ROUNDS: usize = 2;
/// After this many, a value that still changes gets the whole range of its type.
const MAX_ROUNDS: usize = 12;

/// Each interval is for the reading that `signs` gives.
pub fn infer(function: &Function, signs: &[bool]) -> Vec<Interval> {
    let mut ranges = Ranges { function, signs, known: vec![None; function.values.len()] };
    for value in function.value_ids() {
        if function.operation(value).operands().is_empty()
            || function[value].point == Default::default()
        {
            ranges.known[value.index()] = ranges.evaluate(value).or(Some(ranges.whole(value)));
        }
    }
    for round in 0.. {
        let mut changed = false;
        for value in function.instructions() {
            let (old, whole) = (ranges.known[value.index()], ranges.whole(value));
            let Some(mut new) = ranges.evaluate(value) else { continue };
            if let Some(old) = old {
                new = new.hull(old);
                let is_phi = matches!(function.operation(value), Operation::Phi(_));
                if round >= PATIENT_ROUNDS && is_phi {
                    new.low = if new.low == old.low {
                        old.low
                    } else if new.low >= 0 {
                        0
                    } else {
                        whole.low
                    };
                    new.high = if new.high == old.high { old.high } else { whole.high };
                }
                if round >= MAX_ROUNDS && new != old {
                    new = whole;
                }
            }
            changed |= ranges.known[value.index()].replace(new) != Some(new);
        }
        if !changed {
            break;
        }
    }
    function
        .value_ids()
        .map(|value| ranges.known[value.index()].unwrap_or(ranges.whole(value)))
        .collect()
}

struct Ranges<'a> {
    function: &'a Function,
    signs: &'a [bool],
    /// `None` until the value is first reached.
    known: Vec<Option<Interval>>,
}

impl Ranges<'_> {
    fn fitted(&self, value: ValueId, interval: Interval, is_signed: bool) -> Interval {
        match self.function[value].value_type {
            Type::Integer(width) => interval.wrapped(width, is_signed),
            _ => Interval::ALL,
        }
    }

    fn whole(&self, value: ValueId) -> Interval {
        self.fitted(value, Interval::ALL, self.signs[value.index()])
    }

    fn read(&self, value: ValueId, is_signed: bool) -> Option<Interval> {
        Some(self.fitted(value, self.known[value.index()]?, is_signed))
    }

    fn evaluate(&self, value: ValueId) -> Option<Interval> {
        let is_signed = self.signs[value.index()];
        let Type::Integer(width) = self.function[value].value_type else {
            return Some(Interval::ALL);
        };
        let result = match self.function.operation(value) {
            Operation::Constant(constant) => Interval::point((*constant).into()),
            Operation::BitCount => Interval::new(0, width.into()),
            Operation::Convert { value, is_signed } => self.read(*value, *is_signed)?,
            Operation::Select { then, otherwise, .. } => {
                self.read(*then, is_signed)?.hull(self.read(*otherwise, is_signed)?)
            }
            Operation::Phi(incoming) => incoming
                .iter()
                .filter_map(|(_, operand)| self.read(*operand, is_signed))
                .reduce(Interval::hull)?,
            Operation::Binary { operator, left, right, flags } => {
                let is_signed = match operator {
                    Operator::Divide { is_signed }
                    | Operator::Remainder { is_signed }
                    | Operator::ShiftRight { is_signed } => *is_signed,
                    _ => {
                        flags.no_signed_wrap && (is_signed || !flags.no_unsigned_wrap)
                            || is_signed && !flags.no_unsigned_wrap
                    }
                };
                binary(
                    *operator,
                    self.read(*left, is_signed)?,
                    self.read(*right, is_signed)?,
                    *flags,
                    width,
                    is_signed,
                )
            }
            _ => Interval::ALL,
        };
        Some(result.wrapped(width, is_signed))
    }
}

fn binary(
    operator: Operator,
    left: Interval,
    right: Interval,
    flags: Flags,
    width: u32,
    is_signed: bool,
) -> Interval {
    let shifts = Interval::new(0, i128::from(width) - 1);
    let powers = shifts.contains(right).then(|| Interval::new(1 << right.low, 1 << right.high));
    let up_to_ones =
        |high: i128| Interval::new(0, ((high + 1) as u128).next_power_of_two() as i128 - 1);
    let is_natural = left.low >= 0 && right.low >= 0;
    let result = match (operator, powers) {
        (Operator::Add, _) => left.plus(right),
        (Operator::Subtract, _) => left.plus(right.negated()),
        (Operator::Multiply, _) => left.times(right),
        (Operator::ShiftLeft, Some(powers)) => left.times(powers),
        // C defines `1 << k` only where the result fits, or at worst reaches the sign bit.
        (Operator::ShiftLeft, None) if left == Interval::point(1) => {
            Interval::new(1, 1 << (width - 1))
        }
        (Operator::ShiftRight { .. }, Some(powers)) => {
            left.divided(powers.low).hull(left.divided(powers.high))
        }
        (Operator::ShiftRight { .. }, None) => left.hull(Interval::point(0)),
        (Operator::Divide { .. }, _) if right.low > 0 => {
            left.divided(right.low).hull(left.divided(right.high))
        }
        (Operator::Divide { .. }, _) if is_natural => left.hull(Interval::point(0)),
        (Operator::Remainder { .. }, _) => {
            let largest = (right.high.max(-right.low) - 1).max(0);
            left.hull(Interval::point(0)).clipped(Interval::new(-largest, largest))
        }
        (Operator::And, _) if is_natural => Interval::new(0, left.high.min(right.high)),
        (Operator::And, _) if left.low >= 0 => Interval::new(0, left.high),
        (Operator::And, _) if right.low >= 0 => Interval::new(0, right.high),
        (Operator::Or | Operator::Xor, _) if is_natural => up_to_ones(left.high.max(right.high)),
        _ => Interval::ALL,
    };
    let cannot_wrap = if is_signed { flags.no_signed_wrap } else { flags.no_unsigned_wrap };
    let result =
        if cannot_wrap { result.clipped(Interval::of_type(width, is_signed)) } else { result };
    // A wide end is of no use, and one that creeps would only cost rounds.
    match result.high >= WIDE
        && Interval::of_type(width, true).contains(result)
        && result.as_point().is_none()
    {
        true => Interval::new(result.low, Interval::of_type(width, true).high),
        false => result,
    }
}
