//! Bound expressions: sums of products of non-negative factors.
//!
//! The leaves are distances `max(0, p)`. Everything above them is monotone, so replacing each
//! distance by an upper bound of it gives an upper bound of the whole. Every operation here
//! returns a value that is at least the exact result; where there is no bound, use `Option`.

mod compare;
mod display;
mod growth;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::{Add, Mul};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::rational::binary_operator;
use super::{Poly, Rational, Var};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub enum Factor {
    /// `max(0, p)`.
    Distance(Poly),
    /// `abs(p)`.
    Magnitude(Poly),
    Max(Vec<Bound>),
    /// `log2(b)`, rounded up.
    Log(Bound),
    /// `sqrt(b)`, rounded up.
    Sqrt(Bound),
    /// A base of at least 1, to an exponent that is rounded up.
    Power(Bound, Bound),
}

/// Factors in order; one that is raised to a power is repeated.
pub type Product = Vec<Arc<Factor>>;

/// A sum of products with positive coefficients, sorted by product.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Bound(Vec<(Product, Rational)>);

/// A product with more terms than this is computed on coarser operands.
const MAX_PRODUCT_TERMS: usize = 96;
/// A constant power with more bits than this stays unevaluated.
const MAX_CONSTANT_BITS: u64 = 256;

impl Bound {
    pub const fn zero() -> Bound {
        Bound(Vec::new())
    }

    pub fn one() -> Bound {
        Bound::constant(1)
    }

    /// `max(0, value)`.
    pub fn constant(value: impl Into<Rational>) -> Bound {
        Bound::from_terms(vec![(Vec::new(), value.into())])
    }

    /// `max(0, poly)`.
    pub fn distance(poly: &Poly) -> Bound {
        if poly.variable_terms().iter().all(|(m, value)| m.is_square() && value.is_negative()) {
            return Bound::constant(poly.constant_term());
        }
        let content = poly.content();
        Bound::from(Factor::Distance(poly.scaled(&content.recip()))).scaled(&content)
    }

    /// `abs(poly)`.
    pub fn magnitude(poly: &Poly) -> Bound {
        let Some((_, leading)) = poly.variable_terms().first() else {
            return Bound::constant(poly.constant_term().abs());
        };
        let content = poly.content();
        let normal = poly.scaled(&(Rational::from(leading.signum()) / &content));
        Bound::from(Factor::Magnitude(normal)).scaled(&content)
    }

    pub fn log2(&self) -> Bound {
        match self.as_constant() {
            Some(value) => Bound::constant(value.log2_ceil()),
            // Between 0 and 1 a reader's logarithm would be negative.
            None if !self.is_whole() => Factor::Log(self.max_with(&Bound::one())).into(),
            None => Factor::Log(self.clone()).into(),
        }
    }

    pub fn sqrt(&self) -> Bound {
        match self.as_constant() {
            Some(value) => Bound::constant(value.sqrt_ceil()),
            None => Factor::Sqrt(self.clone()).into(),
        }
    }

    /// `max(1, self)` to the power of `exponent`, rounded up.
    pub fn power(&self, exponent: &Bound) -> Bound {
        let base = self.max_with(&Bound::one());
        if base == Bound::one() {
            return base;
        }
        let times = exponent.as_constant().and_then(|value| value.ceil().to_i64());
        let limit = base.as_constant().map_or(16, |value| MAX_CONSTANT_BITS / value.bits());
        match times {
            Some(times) if times as u64 <= limit => base.pow(times as u32),
            _ => Factor::Power(base, exponent.clone()).into(),
        }
    }

    pub fn pow(&self, exponent: u32) -> Bound {
        (0..exponent).fold(Bound::one(), |product, _| product * self)
    }

    /// `self * max(0, factor)`.
    pub fn scaled(&self, factor: &Rational) -> Bound {
        Bound::from_terms(self.0.iter().map(|(p, value)| (p.clone(), value * factor)).collect())
    }

    pub fn terms(&self) -> &[(Product, Rational)] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn as_constant(&self) -> Option<Rational> {
        match &self.0[..] {
            [] => Some(Rational::ZERO),
            [(product, value)] if product.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    /// Rounds the constant down if all other terms are integers. Only for bounds on integers.
    pub fn floored(&self) -> Bound {
        let rounded = |(p, c): &(Product, Rational)| {
            (p.clone(), if p.is_empty() { c.floor() } else { c.clone() })
        };
        let rounded = Bound::from_terms(self.0.iter().map(rounded).collect());
        if rounded.is_whole() { rounded } else { self.clone() }
    }

    /// Whether the value is always an integer.
    fn is_whole(&self) -> bool {
        self.0.iter().all(|(product, coefficient)| {
            coefficient.is_integer()
                && product.iter().all(|factor| match &**factor {
                    Factor::Max(members) => members.iter().all(Bound::is_whole),
                    Factor::Power(base, _) => base.is_whole(),
                    _ => true,
                })
        })
    }

    /// Replaces each `max(0, p)` by `size(p)`, which must be at least as large.
    pub fn substitute(&self, size: &mut dyn FnMut(&Poly) -> Option<Bound>) -> Option<Bound> {
        let mut summands = Vec::new();
        for (product, coefficient) in &self.0 {
            let factors: Vec<Option<Bound>> = product.iter().map(|f| f.substitute(size)).collect();
            if !factors.iter().flatten().any(Bound::is_zero) {
                let start = Bound::constant(coefficient.clone());
                summands.push(factors.into_iter().try_fold(start, |all, next| Some(all * next?))?);
            }
        }
        Some(summands.into_iter().sum())
    }

    /// The bound with each polynomial changed, for instance by putting arguments for parameters.
    pub fn map_polys(&self, change: &dyn Fn(&Poly) -> Poly) -> Bound {
        self.substitute(&mut |poly| Some(Bound::distance(&change(poly))))
            .expect("every distance has a replacement")
    }

    /// The polynomials at the leaves.
    pub fn polys(&self) -> Vec<&Poly> {
        let factors = self.0.iter().flat_map(|(product, _)| product);
        factors
            .flat_map(|factor| match &**factor {
                Factor::Distance(poly) | Factor::Magnitude(poly) => vec![poly],
                _ => factor.operands().into_iter().flat_map(Bound::polys).collect(),
            })
            .collect()
    }

    /// Whether the bound cannot fall when `variable` is replaced by at least its absolute value.
    pub fn grows_with(&self, variable: Var) -> bool {
        self.0.iter().flat_map(|(product, _)| product).all(|factor| match &**factor {
            Factor::Distance(poly) => {
                poly.is_linear_in(variable) && !poly.coefficient(variable).is_negative()
            }
            Factor::Magnitude(poly) => {
                poly.terms().len() == 1 || poly.variables().all(|other| other != variable)
            }
            _ => factor.operands().into_iter().all(|operand| operand.grows_with(variable)),
        })
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.polys().into_iter().flat_map(Poly::variables).collect()
    }

    /// The value, or `None` if a power is too large to write down.
    pub fn evaluate(&self, value: &dyn Fn(Var) -> Rational) -> Option<Rational> {
        let factor_value = |factor: &Factor| match factor {
            Factor::Distance(poly) => Some(poly.evaluate(value).max(Rational::ZERO)),
            Factor::Magnitude(poly) => Some(poly.evaluate(value).abs()),
            Factor::Max(members) => {
                members.iter().try_fold(Rational::ZERO, |all, b| Some(all.max(b.evaluate(value)?)))
            }
            Factor::Log(inner) => Some(inner.evaluate(value)?.log2_ceil().into()),
            Factor::Sqrt(inner) => Some(inner.evaluate(value)?.sqrt_ceil()),
            Factor::Power(base, exponent) => {
                let base = base.evaluate(value)?;
                let times = u32::try_from(exponent.evaluate(value)?.ceil().to_i64()?).ok()?;
                (base.bits() * u64::from(times) < 1 << 14).then(|| base.pow(times))
            }
        };
        let term_value = |(product, coefficient): &(Product, Rational)| {
            product.iter().try_fold(coefficient.clone(), |all, f| Some(all * factor_value(f)?))
        };
        self.0.iter().map(term_value).sum()
    }

    /// The number of factors, nested ones included.
    pub fn weight(&self) -> usize {
        let factors = self.0.iter().flat_map(|(product, _)| product);
        factors.map(|f| 1 + f.operands().into_iter().map(Bound::weight).sum::<usize>()).sum()
    }

    fn from_terms(mut terms: Vec<(Product, Rational)>) -> Bound {
        terms.retain(|(_, coefficient)| coefficient.is_positive());
        Bound(super::collect_terms(terms))
    }

    fn plus(&self, other: &Bound) -> Bound {
        Bound::from_terms(self.0.iter().chain(&other.0).cloned().collect())
    }

    fn times(&self, other: &Bound) -> Bound {
        if self.0.len() * other.0.len() > MAX_PRODUCT_TERMS && self.0.len().min(other.0.len()) > 1 {
            let variables = &self.variables() | &other.variables();
            return self.coarsened(&variables).expanded_product(&other.coarsened(&variables));
        }
        self.expanded_product(other)
    }

    fn expanded_product(&self, other: &Bound) -> Bound {
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for (left, a) in &self.0 {
            for (right, b) in &other.0 {
                let mut product: Product = left.iter().chain(right).cloned().collect();
                product.sort();
                terms.push((product, a * b));
            }
        }
        Bound::from_terms(terms)
    }
}

impl Factor {
    fn operands(&self) -> Vec<&Bound> {
        match self {
            Factor::Distance(_) | Factor::Magnitude(_) => Vec::new(),
            Factor::Max(members) => members.iter().collect(),
            Factor::Log(inner) | Factor::Sqrt(inner) => vec![inner],
            Factor::Power(base, exponent) => vec![base, exponent],
        }
    }

    fn substitute(&self, size: &mut dyn FnMut(&Poly) -> Option<Bound>) -> Option<Bound> {
        match self {
            Factor::Distance(poly) => size(poly),
            Factor::Magnitude(poly) => Some(size(poly)?.max_with(&size(&-poly)?)),
            Factor::Max(members) => members
                .iter()
                .try_fold(Bound::zero(), |all, next| Some(all.max_with(&next.substitute(size)?))),
            Factor::Log(inner) => Some(inner.substitute(size)?.log2()),
            Factor::Sqrt(inner) => Some(inner.substitute(size)?.sqrt()),
            Factor::Power(base, exponent) => {
                Some(base.substitute(size)?.power(&exponent.substitute(size)?))
            }
        }
    }
}

impl From<Factor> for Bound {
    fn from(factor: Factor) -> Bound {
        Bound(vec![(vec![Arc::new(factor)], Rational::ONE)])
    }
}

binary_operator!(Bound, Add, add, plus);
binary_operator!(Bound, Mul, mul, times);

impl std::iter::Sum for Bound {
    fn sum<I: Iterator<Item = Bound>>(summands: I) -> Bound {
        Bound::from_terms(summands.flat_map(|summand| summand.0).collect())
    }
}
