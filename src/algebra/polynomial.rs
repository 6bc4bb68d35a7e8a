//! Sparse multivariate polynomials with rational coefficients.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use super::rational::binary_operator;
use super::{Monomial, Naming, Numbered, Rational, Var};

/// A polynomial: its non-zero terms, sorted by monomial, so that the constant comes first.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Poly(Vec<(Monomial, Rational)>);

impl Poly {
    pub const fn zero() -> Poly {
        Poly(Vec::new())
    }

    pub fn constant(value: impl Into<Rational>) -> Poly {
        Poly::term(Monomial::default(), value.into())
    }

    pub fn variable(variable: Var) -> Poly {
        Poly::term(variable.into(), Rational::ONE)
    }

    pub fn term(monomial: Monomial, coefficient: Rational) -> Poly {
        Poly(if coefficient.is_zero() { Vec::new() } else { vec![(monomial, coefficient)] })
    }

    /// All terms, the constant included.
    pub fn terms(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    /// All terms but the constant.
    pub fn variable_terms(&self) -> &[(Monomial, Rational)] {
        &self.0[usize::from(self.0.first().is_some_and(|(monomial, _)| monomial.is_one()))..]
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.variable_terms().is_empty()
    }

    pub fn is_linear(&self) -> bool {
        self.degree() <= 1
    }

    pub fn as_constant(&self) -> Option<Rational> {
        self.is_constant().then(|| self.constant_term())
    }

    pub fn as_variable(&self) -> Option<Var> {
        match &self.0[..] {
            [(monomial, coefficient)] if coefficient.is_one() => monomial.as_variable(),
            _ => None,
        }
    }

    pub fn constant_term(&self) -> Rational {
        match self.0.first() {
            Some((monomial, coefficient)) if monomial.is_one() => coefficient.clone(),
            _ => Rational::ZERO,
        }
    }

    pub fn without_constant(&self) -> Poly {
        Poly(self.variable_terms().to_vec())
    }

    pub fn coefficient_of(&self, monomial: &Monomial) -> Rational {
        let found = self.0.binary_search_by(|(other, _)| other.cmp(monomial));
        found.map_or(Rational::ZERO, |index| self.0[index].1.clone())
    }

    /// The coefficient of the linear term in `variable`.
    pub fn coefficient(&self, variable: Var) -> Rational {
        self.coefficient_of(&variable.into())
    }

    pub fn degree(&self) -> u32 {
        self.0.iter().map(|(monomial, _)| monomial.degree()).max().unwrap_or(0)
    }

    /// Every occurrence of a variable; one may come more than once.
    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.iter().flat_map(|(monomial, _)| monomial.variables())
    }

    pub fn mentions(&self, variable: Var) -> bool {
        self.variables().any(|other| other == variable)
    }

    /// Whether `variable` is part of no product.
    pub fn is_linear_in(&self, variable: Var) -> bool {
        self.0.iter().all(|(m, _)| m.degree() <= 1 || m.variables().all(|other| other != variable))
    }

    pub fn has_temporaries(&self) -> bool {
        self.variables().any(Var::is_temporary)
    }

    pub fn has_integer_coefficients(&self) -> bool {
        self.0.iter().all(|(_, coefficient)| coefficient.is_integer())
    }

    /// The greatest common divisor of all coefficients.
    pub fn content(&self) -> Rational {
        self.0.iter().fold(Rational::ZERO, |common, (_, coefficient)| common.gcd(coefficient))
    }

    pub fn scaled(&self, factor: &Rational) -> Poly {
        if factor.is_zero() {
            return Poly::zero();
        }
        Poly(self.0.iter().map(|(monomial, value)| (monomial.clone(), value * factor)).collect())
    }

    pub fn plus_constant(&self, value: impl Into<Rational>) -> Poly {
        let constant = self.constant_term() + value.into();
        let mut terms = Vec::with_capacity(self.0.len() + 1);
        terms.extend((!constant.is_zero()).then(|| (Monomial::default(), constant)));
        terms.extend_from_slice(self.variable_terms());
        Poly(terms)
    }

    /// The terms whose monomial passes `keep`.
    pub fn filtered(&self, mut keep: impl FnMut(&Monomial) -> bool) -> Poly {
        Poly(self.0.iter().filter(|(monomial, _)| keep(monomial)).cloned().collect())
    }

    pub fn pow(&self, exponent: u32) -> Poly {
        match exponent {
            0 => Poly::constant(1),
            _ => (1..exponent).fold(self.clone(), |product, _| product * self),
        }
    }

    /// Replaces variables simultaneously; `None` leaves one alone.
    pub fn substitute<P: std::borrow::Borrow<Poly>>(
        &self,
        mut replacement: impl FnMut(Var) -> Option<P>,
    ) -> Poly {
        let mut terms = Vec::with_capacity(self.0.len() + 1);
        for (monomial, coefficient) in &self.0 {
            if let Some(variable) = monomial.as_variable() {
                match replacement(variable) {
                    Some(value) => terms
                        .extend(value.borrow().0.iter().map(|(m, c)| (m.clone(), c * coefficient))),
                    None => terms.push((monomial.clone(), coefficient.clone())),
                }
            } else if monomial.is_one() {
                terms.push((monomial.clone(), coefficient.clone()));
            } else {
                let mut product = Poly::constant(coefficient.clone());
                for &(variable, power) in monomial.powers() {
                    product = product
                        * match replacement(variable) {
                            Some(value) => value.borrow().pow(power),
                            None => Poly::variable(variable).pow(power),
                        };
                }
                terms.append(&mut product.0);
            }
        }
        Poly::from_terms(terms)
    }

    pub fn rename(&self, mut rename: impl FnMut(Var) -> Var) -> Poly {
        let renamed = self.0.iter().map(|(monomial, coefficient)| {
            let monomial = match monomial.as_variable() {
                Some(variable) => rename(variable).into(),
                None if monomial.is_one() => Monomial::default(),
                None => monomial.powers().iter().map(|&(v, power)| (rename(v), power)).collect(),
            };
            (monomial, coefficient.clone())
        });
        renamed.collect()
    }

    pub fn evaluate(&self, mut value: impl FnMut(Var) -> Rational) -> Rational {
        let mut sum = Rational::ZERO;
        for (monomial, coefficient) in &self.0 {
            let factors =
                monomial.powers().iter().map(|&(variable, power)| value(variable).pow(power));
            sum += &factors.fold(coefficient.clone(), |product, factor| product * factor);
        }
        sum
    }

    fn from_terms(terms: Vec<(Monomial, Rational)>) -> Poly {
        Poly(super::collect_terms(terms))
    }

    fn plus(&self, other: &Poly) -> Poly {
        self.merged(other, Rational::clone)
    }

    fn minus(&self, other: &Poly) -> Poly {
        self.merged(other, |coefficient| -coefficient)
    }

    /// The sum with `other`, each coefficient of which is changed.
    fn merged(&self, other: &Poly, changed: impl Fn(&Rational) -> Rational) -> Poly {
        let (mut terms, mut rest) = (Vec::with_capacity(self.0.len() + other.0.len()), &self.0[..]);
        for (monomial, coefficient) in &other.0 {
            let (earlier, later) =
                rest.split_at(rest.iter().take_while(|(own, _)| own < monomial).count());
            terms.extend_from_slice(earlier);
            let (sum, after) = match later {
                [(own, value), after @ ..] if own == monomial => {
                    (value + changed(coefficient), after)
                }
                _ => (changed(coefficient), later),
            };
            terms.extend((!sum.is_zero()).then(|| (monomial.clone(), sum)));
            rest = after;
        }
        terms.extend_from_slice(rest);
        Poly(terms)
    }

    fn times(&self, other: &Poly) -> Poly {
        self.0
            .iter()
            .flat_map(|(m, c)| other.0.iter().map(move |(n, d)| (m.times(n), c * d)))
            .collect()
    }

    /// The polynomial in the syntax of bounds, positive terms first: `hi - lo + 1`.
    pub fn display(&self, naming: &dyn Naming) -> String {
        let mut terms: Vec<_> = self.0.iter().collect();
        let all_negative = self.variable_terms().iter().all(|(_, value)| value.is_negative());
        terms.sort_by_key(|(monomial, value)| {
            let last = monomial.is_one() && !(all_negative && value.is_positive());
            (last, value.is_negative(), std::cmp::Reverse(monomial.degree()))
        });
        let mut text = String::new();
        for (monomial, coefficient) in terms {
            text += match (text.is_empty(), coefficient.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            let factors =
                monomial.powers().iter().map(|&(variable, power)| (naming.name(variable), power));
            text += &display_product(&coefficient.abs(), factors);
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

/// `3*a*b^2/4`, from a positive coefficient and factors that need no parentheses.
pub(super) fn display_product(
    coefficient: &Rational,
    factors: impl Iterator<Item = (String, u32)>,
) -> String {
    let mut parts: Vec<String> = factors
        .map(|(text, power)| if power == 1 { text } else { format!("{text}^{power}") })
        .collect();
    if parts.is_empty() || !coefficient.numerator().is_one() {
        parts.insert(0, coefficient.numerator().to_string());
    }
    let product = parts.join("*");
    if coefficient.is_integer() {
        product
    } else {
        format!("{product}/{}", coefficient.denominator())
    }
}

binary_operator!(Poly, Add, add, plus);
binary_operator!(Poly, Sub, sub, minus);
binary_operator!(Poly, Mul, mul, times);

impl Neg for &Poly {
    type Output = Poly;
    fn neg(self) -> Poly {
        Poly(self.0.iter().map(|(monomial, value)| (monomial.clone(), -value)).collect())
    }
}

impl Neg for Poly {
    type Output = Poly;
    fn neg(mut self) -> Poly {
        self.0.iter_mut().for_each(|(_, value)| *value = -&*value);
        self
    }
}

impl FromIterator<(Monomial, Rational)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, Rational)>>(terms: I) -> Poly {
        Poly::from_terms(terms.into_iter().collect())
    }
}

impl std::iter::Sum for Poly {
    fn sum<I: Iterator<Item = Poly>>(summands: I) -> Poly {
        summands.flat_map(|summand| summand.0).collect()
    }
}

impl From<Var> for Poly {
    fn from(variable: Var) -> Poly {
        Poly::variable(variable)
    }
}

impl From<Monomial> for Poly {
    fn from(monomial: Monomial) -> Poly {
        Poly::term(monomial, Rational::ONE)
    }
}

impl fmt::Debug for Poly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.display(&Numbered))
    }
}
