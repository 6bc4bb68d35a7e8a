//! Intervals of integers. The ends of `i128` stand for infinity.

use std::hash::Hash;

use num_traits::ToPrimitive;

use crate::algebra::Rational;
use crate::frontend::summary::Sort;

/// A limit this large comes from the range of a wide type, and must not reach a bound.
pub const WIDE: i128 = 1 << 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

const INFINITY: i128 = i128::MAX;
/// Beyond this, an end is moved outwards to infinity, or inwards to here.
const LARGE: i128 = 1 << 125;

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITY, high: INFINITY };
    pub const NATURAL: Interval = Interval { low: 0, high: INFINITY };

    pub fn new(low: i128, high: i128) -> Interval {
        let low = if low < -LARGE { -INFINITY } else { low.min(LARGE) };
        Interval { low, high: if high > LARGE { INFINITY } else { high.max(-LARGE) } }
    }

    pub fn point(value: i128) -> Interval {
        Interval::new(value, value)
    }

    pub fn around(value: &Rational) -> Interval {
        let small =
            value.to_i64().map(i128::from).or_else(|| value.to_big().to_integer().to_i128());
        Interval::point(small.unwrap_or(i128::from(value.signum()) * INFINITY))
    }

    pub fn of_type(width: u32, is_signed: bool) -> Interval {
        let low = if is_signed { -(1 << (width - 1)) } else { 0 };
        Interval { low, high: low + (1 << width) - 1 }
    }

    pub fn of_sort(sort: Sort) -> Interval {
        match sort {
            Sort::Integer { width, is_signed } => Interval::of_type(width, is_signed),
            Sort::Exact => Interval::ALL,
        }
    }

    pub fn as_point(self) -> Option<i128> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn contains(self, other: Interval) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The common part; `self` if there is none, which only undefined behaviour brings about.
    pub fn clipped(self, to: Interval) -> Interval {
        let common = Interval { low: self.low.max(to.low), high: self.high.min(to.high) };
        if common.low <= common.high { common } else { self }
    }

    pub fn negated(self) -> Interval {
        Interval { low: -self.high, high: -self.low }
    }

    pub fn plus(self, other: Interval) -> Interval {
        let add = |a: i128, b: i128| {
            if a.abs() == INFINITY {
                a
            } else if b.abs() == INFINITY {
                b
            } else {
                a + b
            }
        };
        Interval::new(add(self.low, other.low), add(self.high, other.high))
    }

    pub fn times(self, other: Interval) -> Interval {
        let pairs = [
            (self.low, other.low),
            (self.low, other.high),
            (self.high, other.low),
            (self.high, other.high),
        ];
        let corners = pairs.map(|(a, b)| a.saturating_mul(b));
        Interval::new(
            corners.into_iter().fold(INFINITY, i128::min),
            corners.into_iter().fold(-INFINITY, i128::max),
        )
    }

    /// Holds the quotients by a positive divisor, rounded either way. A wide end stays as it is.
    pub fn divided(self, divisor: i128) -> Interval {
        let low = if self.low <= -WIDE { self.low } else { self.low.min(WIDE).div_euclid(divisor) };
        let high = match self.high {
            WIDE.. => self.high,
            high => high.max(-WIDE) / divisor,
        };
        Interval { low, high }
    }

    /// Holds what these numbers become when they wrap into a type.
    pub fn wrapped(self, width: u32, is_signed: bool) -> Interval {
        let range = Interval::of_type(width, is_signed);
        if self.low == -INFINITY || self.high == INFINITY {
            return range;
        }
        let shift = (self.low - range.low).div_euclid(1 << width) << width;
        let moved = Interval { low: self.low - shift, high: self.high - shift };
        if range.contains(moved) { moved } else { range }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operations_hold_every_result() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut pick = || {
                let mut three = [0; 3].map(|_| random.i128(-600..600));
                three.sort_unstable();
                (Interval::new(three[0], three[2]), three[1])
            };
            let ((left, a), (right, b)) = (pick(), pick());
            let holds = |interval: Interval, value| interval.contains(Interval::point(value));
            assert!(holds(left.plus(right), a + b) && holds(left.times(right), a * b));
            let divisor = b.abs() + 1;
            assert!(holds(left.divided(divisor), a / divisor));
            assert!(holds(left.divided(divisor), a.div_euclid(divisor)));
            assert!(holds(left.wrapped(8, true), (a as i8).into()));
            assert!(holds(left.wrapped(8, false), (a as u8).into()));
        }
    }
}
