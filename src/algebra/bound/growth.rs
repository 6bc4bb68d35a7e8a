//! The asymptotic class of a bound.

use super::{Bound, Factor, Product};
use crate::algebra::{Class, Rational};

impl Bound {
    pub fn class(&self) -> Class {
        self.0.iter().map(|(product, _)| class_of(product)).max().unwrap_or(Class::CONSTANT)
    }

    /// The class of this bound's logarithm.
    fn log_class(&self) -> Class {
        let factors = self.0.iter().flat_map(|(product, _)| product);
        let classes = factors.map(|factor| match &**factor {
            Factor::Distance(_) | Factor::Magnitude(_) => Class::LOGARITHMIC,
            Factor::Power(base, exponent) => exponent.class().times(base.log_class()),
            _ => {
                factor.operands().into_iter().map(Bound::log_class).fold(Class::CONSTANT, Ord::max)
            }
        });
        classes.max().unwrap_or(Class::CONSTANT)
    }

    /// A number s with `self <= s*log2(n) + O(1)`, if there is one.
    fn log_slope(&self) -> Option<Rational> {
        let factor_slope = |factor: &Factor| match factor {
            Factor::Log(inner) => match inner.class() {
                Class::Polynomial { hundredths, logs } => {
                    Some(Rational::ratio(i64::from(hundredths) + i64::from(logs > 0), 100))
                }
                Class::Exponential => None,
            },
            Factor::Max(members) => {
                members.iter().try_fold(Rational::ZERO, |all, b| Some(all.max(b.log_slope()?)))
            }
            _ => None,
        };
        let slopes = self.0.iter().map(|(product, coefficient)| match &product[..] {
            [] => Some(Rational::ZERO),
            [factor] => Some(factor_slope(factor)? * coefficient),
            _ => None,
        });
        slopes.sum()
    }
}

pub(super) fn class_of(product: &Product) -> Class {
    product.iter().fold(Class::CONSTANT, |class, factor| class.times(factor.class()))
}

impl Factor {
    fn class(&self) -> Class {
        match self {
            Factor::Distance(poly) | Factor::Magnitude(poly) => Class::of_degree(poly.degree()),
            Factor::Max(members) => {
                members.iter().map(Bound::class).fold(Class::CONSTANT, Ord::max)
            }
            Factor::Log(inner) => inner.log_class(),
            Factor::Sqrt(inner) => match inner.class() {
                Class::Polynomial { hundredths, logs } => {
                    Class::Polynomial { hundredths: hundredths.div_ceil(2), logs: logs.div_ceil(2) }
                }
                Class::Exponential => Class::Exponential,
            },
            Factor::Power(base, exponent) => {
                power_class(base, exponent).unwrap_or(Class::Exponential)
            }
        }
    }
}

fn power_class(base: &Bound, exponent: &Bound) -> Option<Class> {
    if base.class() == Class::CONSTANT && exponent.class() == Class::CONSTANT {
        return Some(Class::CONSTANT);
    }
    let whole = |value: Rational| u32::try_from(value.ceil().to_i64()?).ok();
    if let (Class::Polynomial { hundredths, logs }, Some(times)) =
        (base.class(), exponent.as_constant())
    {
        let times = whole(times)?;
        return Some(Class::Polynomial {
            hundredths: hundredths.checked_mul(times)?,
            logs: logs.checked_mul(times)?,
        });
    }
    // b^(s*log2(n)) = n^(s*log2(b)), and 100*log2(b) = log2(b^100).
    let hundredths =
        exponent.log_slope()? * Rational::from(base.as_constant()?.pow(100).log2_ceil());
    Some(Class::Polynomial { hundredths: whole(hundredths)?, logs: 0 })
}
