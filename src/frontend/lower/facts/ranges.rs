//! An interval for each integer, which holds from its definition on.

use foldhash::HashMap;

use crate::frontend::ir::{
    BlockId, Flags, Flow, Function, Operation, Operator, Predicate, Terminator, Type, ValueId,
};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::lower::limits::{
    MAX_INTERVAL_ROUNDS, MAX_NARROWING_TESTS, ROUNDS_BEFORE_WIDENING,
};

/// Each interval is for the reading that `signs` gives.
pub fn infer(function: &Function, flow: &Flow, signs: &[bool]) -> Vec<Interval> {
    let mut ranges = Ranges {
        function,
        flow,
        signs,
        tests: tests(function),
        known: vec![None; function.values.len()],
    };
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
                if round >= ROUNDS_BEFORE_WIDENING && is_phi {
                    new.low = if new.low == old.low {
                        old.low
                    } else if new.low >= 0 {
                        0
                    } else {
                        whole.low
                    };
                    new.high = if new.high == old.high { old.high } else { whole.high };
                }
                if round >= MAX_INTERVAL_ROUNDS && new != old {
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

/// A branch that compares a value with a constant: along the edge, it lies in `range`.
struct Test {
    edge: (BlockId, BlockId),
    range: Interval,
    /// How the test reads the value. Without it, `range` is one number that the value is not.
    is_signed: Option<bool>,
}

/// The tests of each value.
fn tests(function: &Function) -> HashMap<ValueId, Vec<Test>> {
    let mut tests: HashMap<ValueId, Vec<Test>> = HashMap::default();
    for (from, block) in function.blocks.iter().enumerate() {
        let Terminator::Branch { condition, then, otherwise } = block.terminator else { continue };
        let Operation::Compare { predicate, left, right } = *function.operation(condition) else {
            continue;
        };
        let (value, constant, is_left) = match (function.constant(left), function.constant(right)) {
            (None, Some(constant)) => (left, constant, true),
            (Some(constant), None) => (right, constant, false),
            _ => continue,
        };
        let Type::Integer(width) = function[value].value_type else { continue };
        let known = tests.entry(value).or_default();
        match predicate {
            _ if then == otherwise => {}
            Predicate::Less { is_signed } | Predicate::AtMost { is_signed } => {
                let constant = Interval::point(constant.into()).wrapped(width, is_signed).low;
                let last_low =
                    constant - i128::from(matches!(predicate, Predicate::Less { .. }) == is_left);
                let (low, high) = if is_left { (then, otherwise) } else { (otherwise, then) };
                let sides = [
                    (low, Interval { high: last_low, ..Interval::ALL }),
                    (high, Interval { low: last_low + 1, ..Interval::ALL }),
                ];
                let small = sides.into_iter().filter(|_| constant.abs() < WIDE);
                known.extend(small.map(|(to, range)| Test {
                    edge: (from, to),
                    range,
                    is_signed: Some(is_signed),
                }));
            }
            _ => {
                let to = if predicate == Predicate::Unequal { then } else { otherwise };
                let range = Interval::point(constant.into());
                let is_small = (0..WIDE).contains(&range.low);
                known.extend(is_small.then_some(Test { edge: (from, to), range, is_signed: None }));
            }
        }
    }
    tests
}

struct Ranges<'a> {
    function: &'a Function,
    flow: &'a Flow,
    tests: HashMap<ValueId, Vec<Test>>,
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

    /// The value in block `at`, or on the edge from there to `next`.
    fn read(
        &self,
        value: ValueId,
        is_signed: bool,
        at: BlockId,
        next: Option<BlockId>,
    ) -> Option<Interval> {
        let mut range = self.known[value.index()]?;
        for test in self.tests.get(&value).into_iter().flatten().take(MAX_NARROWING_TESTS) {
            let (from, to) = test.edge;
            if self.flow.predecessors[to].len() == 1 && self.flow.dominates(to, at)
                || (at, next) == (from, Some(to))
            {
                range = match test.is_signed {
                    Some(is_signed) => self.fitted(value, range, is_signed).clipped(test.range),
                    None if range.low == range.high => range,
                    None if range.low == test.range.low => Interval { low: range.low + 1, ..range },
                    None if range.high == test.range.low => {
                        Interval { high: range.high - 1, ..range }
                    }
                    None => range,
                };
            }
        }
        Some(self.fitted(value, range, is_signed))
    }

    fn evaluate(&self, value: ValueId) -> Option<Interval> {
        let is_signed = self.signs[value.index()];
        let Type::Integer(width) = self.function[value].value_type else {
            return Some(Interval::ALL);
        };
        let at = self.function[value].point.block;
        let read = |operand: &ValueId, is_signed: bool| self.read(*operand, is_signed, at, None);
        let result = match self.function.operation(value) {
            Operation::Constant(constant) => Interval::point((*constant).into()),
            Operation::BitCount => Interval::new(0, width.into()),
            Operation::Convert { value, is_signed } => read(value, *is_signed)?,
            Operation::Select { then, otherwise, .. } => {
                read(then, is_signed)?.hull(read(otherwise, is_signed)?)
            }
            Operation::Phi(incoming) => incoming
                .iter()
                .filter_map(|&(source, operand)| self.read(operand, is_signed, source, Some(at)))
                .reduce(Interval::hull)?,
            Operation::Binary { operator, left, right, flags } => {
                let is_signed = match operator.reads_as_signed() {
                    Some(is_signed) => is_signed,
                    None => {
                        flags.no_signed_wrap && (is_signed || !flags.no_unsigned_wrap)
                            || is_signed && !flags.no_unsigned_wrap
                    }
                };
                range_of_binary(
                    *operator,
                    read(left, is_signed)?,
                    read(right, is_signed)?,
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

pub fn range_of_binary(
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
