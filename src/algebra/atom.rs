//! Polynomial constraints over the integers.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Naming, Numbered, Poly, Rational, Var};

/// How a polynomial compares with zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub enum Relation {
    Zero,
    NonNegative,
    NonZero,
}

/// A constraint on integer variables, in a normal form with coprime integer coefficients.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Atom {
    relation: Relation,
    /// Shared, since conditions are copied far more often than they are made.
    poly: Arc<Poly>,
}

impl Atom {
    /// Normalising rounds the constant: `2x - 1 >= 0` becomes `x - 1 >= 0`.
    pub fn new(poly: Poly, relation: Relation) -> Atom {
        let Some((_, leading)) = poly.variable_terms().first() else {
            return Atom::constant(relation.holds(&poly.constant_term()));
        };
        let coefficients = || poly.variable_terms().iter().map(|(_, coefficient)| coefficient);
        let mut divisor = match coefficients().all(|c| matches!(c.to_i64(), Some(1 | -1))) {
            true => Rational::ONE,
            false => coefficients().fold(Rational::ZERO, |common, c| common.gcd(c)),
        };
        if relation != Relation::NonNegative && leading.is_negative() {
            divisor = -divisor;
        }
        let poly = if divisor.is_one() { poly } else { poly.scaled(&divisor.recip()) };
        let constant = poly.constant_term();
        match relation {
            _ if constant.is_integer() => Atom { relation, poly: poly.into() },
            Relation::NonNegative => {
                Atom { relation, poly: poly.plus_constant(constant.floor() - constant).into() }
            }
            _ => Atom::constant(relation == Relation::NonZero),
        }
    }

    pub fn constant(truth: bool) -> Atom {
        Atom { relation: Relation::NonNegative, poly: Poly::constant(i64::from(truth) - 1).into() }
    }

    pub fn nonnegative(poly: Poly) -> Atom {
        Atom::new(poly, Relation::NonNegative)
    }

    pub fn positive(poly: Poly) -> Atom {
        Atom::nonnegative(-poly).negated()
    }

    pub fn zero(poly: Poly) -> Atom {
        Atom::new(poly, Relation::Zero)
    }

    pub fn at_most(left: &Poly, right: &Poly) -> Atom {
        Atom::nonnegative(right - left)
    }

    pub fn less(left: &Poly, right: &Poly) -> Atom {
        Atom::positive(right - left)
    }

    pub fn equal(left: &Poly, right: &Poly) -> Atom {
        Atom::zero(left - right)
    }

    pub fn unequal(left: &Poly, right: &Poly) -> Atom {
        Atom::new(left - right, Relation::NonZero)
    }

    pub fn poly(&self) -> &Poly {
        &self.poly
    }

    pub fn relation(&self) -> Relation {
        self.relation
    }

    pub fn negated(&self) -> Atom {
        let (relation, poly) = match self.relation {
            Relation::Zero => (Relation::NonZero, self.poly.clone()),
            Relation::NonZero => (Relation::Zero, self.poly.clone()),
            Relation::NonNegative => (Relation::NonNegative, (-self.poly.plus_constant(1)).into()),
        };
        Atom { relation, poly }
    }

    /// The polynomials that this atom makes non-negative: one, two for `=`, none for `!=`.
    pub fn nonnegative_polys(&self) -> Vec<Poly> {
        match self.relation {
            Relation::NonNegative => vec![self.poly().clone()],
            Relation::Zero => vec![self.poly().clone(), -self.poly()],
            Relation::NonZero => Vec::new(),
        }
    }

    /// Whether its first variable has a negative coefficient, so that it limits a term from above.
    pub fn is_upper_limit(&self) -> bool {
        self.poly.variable_terms().first().is_some_and(|(_, leading)| leading.is_negative())
    }

    /// Orders atoms by the term that they limit, from whichever side.
    pub fn cmp_by_term(&self, other: &Atom) -> Ordering {
        let (own, others) = (self.poly.variable_terms(), other.poly.variable_terms());
        let signed = |atom: &Atom, value: &Rational| {
            if atom.is_upper_limit() { -value } else { value.clone() }
        };
        let mut orders = own.iter().zip(others).map(|((left, a), (right, b))| {
            left.cmp(right).then_with(|| signed(self, a).cmp(&signed(other, b)))
        });
        orders.find(|order| order.is_ne()).unwrap_or(own.len().cmp(&others.len()))
    }

    /// The truth value, if the atom has no variables.
    pub fn truth(&self) -> Option<bool> {
        self.poly.as_constant().map(|value| self.relation.holds(&value))
    }

    pub fn holds(&self, value: impl FnMut(Var) -> Rational) -> bool {
        self.relation.holds(&self.poly.evaluate(value))
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.poly.variables()
    }

    /// The same relation on a changed polynomial.
    pub fn map(&self, change: impl FnOnce(&Poly) -> Poly) -> Atom {
        let changed = change(&self.poly);
        if changed == *self.poly { self.clone() } else { Atom::new(changed, self.relation) }
    }

    /// The constraint with positive terms on both sides: `n >= i + 1`.
    pub fn display(&self, naming: &dyn Naming) -> String {
        let left: Poly =
            self.poly.terms().iter().filter(|(_, c)| c.is_positive()).cloned().collect();
        let right = &left - self.poly();
        let (sign, mirrored) = match self.relation {
            Relation::Zero => ("=", "="),
            Relation::NonNegative => (">=", "<="),
            Relation::NonZero => ("!=", "!="),
        };
        match left.is_constant() {
            true => format!("{} {mirrored} {}", right.display(naming), left.display(naming)),
            false => format!("{} {sign} {}", left.display(naming), right.display(naming)),
        }
    }
}

impl Relation {
    pub fn holds(self, value: &Rational) -> bool {
        match self {
            Relation::Zero => value.is_zero(),
            Relation::NonNegative => !value.is_negative(),
            Relation::NonZero => !value.is_zero(),
        }
    }
}

impl std::fmt::Debug for Atom {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.display(&Numbered))
    }
}
