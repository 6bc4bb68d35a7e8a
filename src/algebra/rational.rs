//! Exact rational numbers on machine integers that overflow into big ones.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub, SubAssign};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Rational(Repr);

/// Each value has one form: in lowest terms, and `Small` if both parts are within `±i64::MAX`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, std::num::NonZeroI64),
    Big(Box<BigRational>),
}

const UNIT: std::num::NonZeroI64 = std::num::NonZeroI64::new(1).unwrap();

impl Rational {
    pub const ZERO: Rational = Rational(Repr::Small(0, UNIT));
    pub const ONE: Rational = Rational(Repr::Small(1, UNIT));

    pub fn ratio(numerator: i64, denominator: i64) -> Rational {
        Rational::from(numerator) / Rational::from(denominator)
    }

    pub fn power_of_two(exponent: u32) -> Rational {
        Rational::from(2).pow(exponent)
    }

    #[inline]
    fn small(&self) -> Option<(i64, i64)> {
        match self.0 {
            Repr::Small(numerator, denominator) => Some((numerator, denominator.get())),
            Repr::Big(_) => None,
        }
    }

    /// The parts of a number such as the top of a 64-bit range, if two of these add up in `i128`.
    fn medium(&self) -> Option<(i128, i128)> {
        let (numerator, denominator) = match &self.0 {
            Repr::Small(top, bottom) => (i128::from(*top), i128::from(bottom.get())),
            Repr::Big(big) => (big.numer().to_i128()?, big.denom().to_i128()?),
        };
        (numerator.unsigned_abs() < 1 << 94 && denominator < 1 << 30)
            .then_some((numerator, denominator))
    }

    /// `denominator` must be positive.
    fn reduced(numerator: i128, denominator: i128) -> Rational {
        if let (Ok(top), Ok(bottom)) = (i64::try_from(numerator), i64::try_from(denominator))
            && top != i64::MIN
        {
            // Denominators are mostly tiny, and one division brings the numerator down to them.
            let common = if bottom == 1 { 1 } else { (top % bottom).gcd(&bottom) };
            let (top, bottom) =
                if common == 1 { (top, bottom) } else { (top / common, bottom / common) };
            if let Some(bottom) = std::num::NonZeroI64::new(bottom) {
                return Rational(Repr::Small(top, bottom));
            }
        }
        let common = if denominator == 1 { 1 } else { (numerator % denominator).gcd(&denominator) };
        BigRational::new_raw((numerator / common).into(), (denominator / common).into()).into()
    }

    /// `denominator` must be positive. Euclid's steps reach machine integers far sooner than the
    /// binary algorithm of `num-bigint` ends.
    fn big_ratio(numerator: BigInt, denominator: BigInt) -> Rational {
        let (mut larger, mut smaller) = (denominator.clone(), numerator.abs() % &denominator);
        let common = loop {
            match (larger.to_u128(), smaller.to_u128()) {
                (Some(left), Some(right)) => break left.gcd(&right).into(),
                (None, Some(0)) => break larger,
                _ => (smaller, larger) = (larger % &smaller, smaller),
            }
        };
        BigRational::new_raw(numerator / &common, denominator / common).into()
    }

    pub fn to_big(&self) -> BigRational {
        match &self.0 {
            Repr::Small(top, bottom) => BigRational::new_raw((*top).into(), bottom.get().into()),
            Repr::Big(big) => (**big).clone(),
        }
    }

    /// The value, if it is an integer that fits.
    #[inline]
    pub fn to_i64(&self) -> Option<i64> {
        self.small().and_then(|(top, bottom)| (bottom == 1).then_some(top))
    }

    #[inline]
    pub fn signum(&self) -> i64 {
        match &self.0 {
            Repr::Small(top, _) => top.signum(),
            Repr::Big(big) if big.is_negative() => -1,
            Repr::Big(_) => 1,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.signum() == 0
    }

    #[inline]
    pub fn is_positive(&self) -> bool {
        self.signum() > 0
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        self.signum() < 0
    }

    pub fn is_one(&self) -> bool {
        self.to_i64() == Some(1)
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Repr::Small(_, bottom) => *bottom == UNIT,
            Repr::Big(big) => big.is_integer(),
        }
    }

    pub fn abs(&self) -> Rational {
        if self.is_negative() { -self } else { self.clone() }
    }

    pub fn recip(&self) -> Rational {
        &Rational::ONE / self
    }

    pub fn numerator(&self) -> Rational {
        self.small().map_or_else(|| self.to_big().numer().clone().into(), |(top, _)| top.into())
    }

    pub fn denominator(&self) -> Rational {
        self.small().map_or_else(|| self.to_big().denom().clone().into(), |(_, low)| low.into())
    }

    pub fn floor(&self) -> Rational {
        match self.small() {
            Some((top, bottom)) => top.div_euclid(bottom).into(),
            None if self.is_integer() => self.clone(),
            None => self.to_big().floor().into(),
        }
    }

    pub fn ceil(&self) -> Rational {
        -(-self).floor()
    }

    pub fn pow(&self, exponent: u32) -> Rational {
        match exponent {
            0 => Rational::ONE,
            1 => self.clone(),
            _ => {
                let half = self.pow(exponent / 2);
                &half * &half * self.pow(exponent % 2)
            }
        }
    }

    /// The largest non-negative number of which both are integer multiples.
    pub fn gcd(&self, other: &Rational) -> Rational {
        if let (Some(left), Some(right)) = (self.to_i64(), other.to_i64()) {
            return left.gcd(&right).into();
        }
        if let (Some((a, c)), Some((b, d))) = (self.medium(), other.medium()) {
            return Self::reduced(a.gcd(&b), c.lcm(&d));
        }
        let (left, right) = (self.to_big(), other.to_big());
        BigRational::new(left.numer().gcd(right.numer()), left.denom().lcm(right.denom())).into()
    }

    /// The length in bits of the longer of numerator and denominator.
    pub fn bits(&self) -> u64 {
        match &self.0 {
            Repr::Small(top, bottom) => u64::from(top.abs().max(bottom.get()).ilog2()) + 1,
            Repr::Big(big) => big.numer().bits().max(big.denom().bits()),
        }
    }

    /// The binary logarithm, rounded up; 0 at or below 1.
    pub fn log2_ceil(&self) -> u64 {
        if *self <= Rational::ONE { 0 } else { (self.ceil() - Rational::ONE).bits() }
    }

    /// The square root, rounded up; 0 at or below 0.
    pub fn sqrt_ceil(&self) -> Rational {
        if !self.is_positive() {
            return Rational::ZERO;
        }
        let below: BigInt = self.ceil().to_big().to_integer() - 1;
        Rational::from(below.sqrt()) + Rational::ONE
    }

    /// `self + left*right`, reduced only once.
    #[inline]
    pub fn plus_product(&self, left: &Rational, right: &Rational) -> Rational {
        let fused = || {
            let ((a, b), (c, d), (e, f)) = (self.small()?, left.small()?, right.small()?);
            let (top, bottom) = (c.checked_mul(e)?, d.checked_mul(f)?);
            Some(match b == bottom {
                true if b == 1 => (i128::from(a) + i128::from(top)).into(),
                true => Self::reduced(i128::from(a) + i128::from(top), b.into()),
                false => Self::reduced(wide(a, bottom) + wide(top, b), wide(b, bottom)),
            })
        };
        fused().unwrap_or_else(|| self + left * right)
    }

    #[inline]
    fn plus(&self, other: &Rational) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, 1)), Some((b, 1))) => (i128::from(a) + i128::from(b)).into(),
            (Some((0, _)), _) => other.clone(),
            (_, Some((0, _))) => self.clone(),
            (Some((a, c)), Some((b, d))) => Self::reduced(wide(a, d) + wide(b, c), wide(c, d)),
            _ => match (self.medium(), other.medium()) {
                (Some((a, c)), Some((b, d))) => Self::reduced(a * d + b * c, c * d),
                // Reducing a big fraction is slow, even if its denominator is 1.
                _ if self.is_integer() && other.is_integer() => {
                    (self.to_big().numer() + other.to_big().numer()).into()
                }
                _ => {
                    let ((a, c), (b, d)) = (self.to_big().into_raw(), other.to_big().into_raw());
                    Self::big_ratio(a * &d + b * &c, c * d)
                }
            },
        }
    }

    #[inline]
    fn minus(&self, other: &Rational) -> Rational {
        self.plus(&-other)
    }

    #[inline]
    fn times(&self, other: &Rational) -> Rational {
        match (self.small(), other.small()) {
            (Some((a, 1)), Some((b, 1))) => wide(a, b).into(),
            (Some((1, 1)), _) | (_, Some((0, _))) => other.clone(),
            (_, Some((1, 1))) | (Some((0, _)), _) => self.clone(),
            (Some((-1, 1)), _) => -other,
            (_, Some((-1, 1))) => -self,
            (Some((a, c)), Some((b, d))) => Self::reduced(wide(a, b), wide(c, d)),
            _ => match self
                .medium()
                .zip(other.medium())
                .and_then(|((a, c), (b, d))| Some((a.checked_mul(b)?, c * d)))
            {
                Some((numerator, denominator)) => Self::reduced(numerator, denominator),
                None if self.is_integer() && other.is_integer() => {
                    (self.to_big().numer() * other.to_big().numer()).into()
                }
                None => {
                    let ((a, c), (b, d)) = (self.to_big().into_raw(), other.to_big().into_raw());
                    Self::big_ratio(a * b, c * d)
                }
            },
        }
    }

    fn over(&self, other: &Rational) -> Rational {
        match (self.small(), other.small()) {
            (_, Some((1 | -1, 1))) => self.times(other),
            (Some((a, c)), Some((b, d))) if b != 0 => {
                Self::reduced(wide(a, d * b.signum()), wide(c, b.abs()))
            }
            (None, Some((b, _))) if b != 0 => self.times(&Rational::ONE.over(other)),
            _ => self.times(&other.to_big().recip().into()),
        }
    }
}

#[inline]
fn wide(left: i64, right: i64) -> i128 {
    i128::from(left) * i128::from(right)
}

impl From<BigRational> for Rational {
    fn from(big: BigRational) -> Rational {
        let bottom = big.denom().to_i64().and_then(std::num::NonZeroI64::new);
        match (big.numer().to_i64(), bottom) {
            (Some(top), Some(bottom)) if top != i64::MIN => Rational(Repr::Small(top, bottom)),
            _ => Rational(Repr::Big(Box::new(big))),
        }
    }
}

impl From<BigInt> for Rational {
    fn from(integer: BigInt) -> Rational {
        BigRational::from_integer(integer).into()
    }
}

macro_rules! from_machine_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Rational {
            #[inline]
            fn from(value: $integer) -> Rational {
                match i64::try_from(value) {
                    Ok(small) if small != i64::MIN => Rational(Repr::Small(small, UNIT)),
                    _ => BigInt::from(value).into(),
                }
            }
        }
    )*};
}
from_machine_integers!(i32, i64, i128, u32, u64, u128, usize);

/// Implements a binary operator for owned and borrowed operands from a method on references.
macro_rules! binary_operator {
    ($type:ty, $trait:ident, $method:ident, $by:ident) => {
        $crate::algebra::rational::binary_operator!(@one $type, $type, $type, $trait, $method, $by);
        $crate::algebra::rational::binary_operator!(@one $type, $type, &$type, $trait, $method, $by);
        $crate::algebra::rational::binary_operator!(@one $type, &$type, $type, $trait, $method, $by);
        $crate::algebra::rational::binary_operator!(@one $type, &$type, &$type, $trait, $method, $by);
    };
    (@one $type:ty, $left:ty, $right:ty, $trait:ident, $method:ident, $by:ident) => {
        impl $trait<$right> for $left {
            type Output = $type;
            #[inline]
            fn $method(self, other: $right) -> $type {
                self.$by(&other)
            }
        }
    };
}
pub(super) use binary_operator;

binary_operator!(Rational, Add, add, plus);
binary_operator!(Rational, Sub, sub, minus);
binary_operator!(Rational, Mul, mul, times);
binary_operator!(Rational, Div, div, over);

impl AddAssign<&Rational> for Rational {
    #[inline]
    fn add_assign(&mut self, other: &Rational) {
        *self = self.plus(other);
    }
}

impl SubAssign<&Rational> for Rational {
    #[inline]
    fn sub_assign(&mut self, other: &Rational) {
        *self = self.minus(other);
    }
}

impl Neg for &Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        match &self.0 {
            Repr::Small(top, bottom) => Rational(Repr::Small(-top, *bottom)),
            Repr::Big(big) => Rational(Repr::Big(Box::new(-&**big))),
        }
    }
}

impl Neg for Rational {
    type Output = Rational;
    #[inline]
    fn neg(self) -> Rational {
        -&self
    }
}

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Rational>>(values: I) -> Rational {
        values.fold(Rational::ZERO, |sum, value| sum + value)
    }
}

impl Default for Rational {
    fn default() -> Rational {
        Rational::ZERO
    }
}

impl Ord for Rational {
    #[inline]
    fn cmp(&self, other: &Rational) -> Ordering {
        match (self.small(), other.small()) {
            (Some((a, c)), Some((b, d))) => wide(a, d).cmp(&wide(b, c)),
            _ => match (self.medium(), other.medium()) {
                (Some((a, c)), Some((b, d))) => (a * d).cmp(&(b * c)),
                _ => self.to_big().cmp(&other.to_big()),
            },
        }
    }
}

impl PartialOrd for Rational {
    #[inline]
    fn partial_cmp(&self, other: &Rational) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_i64() {
            Some(integer) => write!(f, "{integer}"),
            None => write!(f, "{}", self.to_big()),
        }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::str::FromStr for Rational {
    type Err = num_rational::ParseRatioError;
    fn from_str(text: &str) -> Result<Rational, Self::Err> {
        text.parse::<i64>().map(Rational::from).or_else(|_| Ok(text.parse::<BigRational>()?.into()))
    }
}

impl From<Rational> for String {
    fn from(value: Rational) -> String {
        value.to_string()
    }
}

impl TryFrom<String> for Rational {
    type Error = num_rational::ParseRatioError;
    fn try_from(text: String) -> Result<Rational, Self::Error> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_big_rationals_around_overflow() {
        let parts = [0, 1, -1, 2, 6, -7, 1 << 32, i64::MAX, i64::MAX - 1, i64::MIN, i64::MIN + 1];
        let values: Vec<Rational> = parts
            .iter()
            .flat_map(|&top| parts[1..].iter().map(move |&bottom| Rational::ratio(top, bottom)))
            .collect();
        for a in &values {
            assert_eq!(a.floor(), a.to_big().floor().into());
            for b in &values {
                assert_eq!(a + b, (a.to_big() + b.to_big()).into());
                assert_eq!(a - b, (a.to_big() - b.to_big()).into());
                assert_eq!(a * b, (a.to_big() * b.to_big()).into());
                assert_eq!(a.cmp(b), a.to_big().cmp(&b.to_big()));
                assert!(b.is_zero() || a / b == (a.to_big() / b.to_big()).into());
            }
        }
    }
}
