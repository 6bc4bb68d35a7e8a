//! The linear recurrence that a polynomial obeys while an update is repeated.
//!
//! If the values `t, u(t), u(u(t)), ...` of a term span a space of finite dimension, the update
//! acts on that space as a matrix. This is so for every term under a solvable update, and it is
//! unaffected by a polynomial change of variables, so no such change has to be found.

use std::collections::BTreeSet;

use super::Obstacle;
use crate::algebra::{Poly, Rational, Span, Univariate, Var};
use crate::backend::limits::{
    MAX_RECURRENCE_DEGREE, MAX_RECURRENCE_ORDER, SOLVABLE_RECURRENCE_WORK,
    UNSOLVABLE_RECURRENCE_WORK,
};
use crate::budget::Budget;
use crate::program::Update;

/// The work of one operation on one term of a polynomial.
pub const TERM_WORK: u64 = 30;

pub struct Recurrence {
    /// The term after 0, 1, ... iterations: as many as the order.
    first: Vec<Poly>,
    /// The characteristic polynomial. It is monic, and its coefficients are integers because the
    /// update maps the integer points of the span to integer points.
    characteristic: Univariate,
    /// From this iteration on, the eigenvalue 0 plays no part.
    pub start: usize,
    /// Polynomials whose roots are the other eigenvalues, with their multiplicity.
    pub factors: Vec<(Univariate, u32)>,
}

impl Recurrence {
    /// The recurrence of `term` when each iteration may apply any of `updates`, of which there is
    /// at least one. Temporaries count as constants.
    pub fn of(term: &Poly, updates: &[&Update], budget: &Budget) -> Result<Recurrence, Obstacle> {
        if is_solvable(updates[0], term) {
            return Self::search(term, updates, &budget.portion(SOLVABLE_RECURRENCE_WORK));
        }
        let found = Self::search(term, updates, &budget.portion(UNSOLVABLE_RECURRENCE_WORK));
        found.map_err(|_| Obstacle::Unsolvable)
    }

    fn search(term: &Poly, updates: &[&Update], budget: &Budget) -> Result<Recurrence, Obstacle> {
        let (mut span, mut first, mut value) = (Span::default(), Vec::new(), term.clone());
        loop {
            if let Some(characteristic) = span.push(&value) {
                let (start, rest) = characteristic.split_zero_root();
                let factors = rest.square_free_factors();
                return Ok(Recurrence { first, characteristic, start, factors });
            }
            if first.len() == MAX_RECURRENCE_ORDER {
                return Err(Obstacle::Order);
            }
            if value.degree() > MAX_RECURRENCE_DEGREE {
                return Err(Obstacle::Degree);
            }
            budget.spend(first.len() as u64 * weight(&value));
            let next = apply(updates[0], &value, budget)?;
            for other in &updates[1..] {
                if apply(other, &value, budget)? != next {
                    return Err(Obstacle::Unsolvable);
                }
            }
            first.push(std::mem::replace(&mut value, next));
        }
    }

    pub fn order(&self) -> usize {
        self.first.len()
    }

    pub fn has_temporaries(&self) -> bool {
        self.first.iter().any(Poly::has_temporaries)
    }

    /// The term after 0, 1, ... iterations: at least `count` values.
    pub fn values(&self, count: usize, budget: &Budget) -> Result<Vec<Poly>, Obstacle> {
        let mut values = self.first.clone();
        while values.len() < count {
            let recent = values[values.len() - self.order()..].iter();
            let parts = recent.zip(self.characteristic.coefficients());
            let next: Poly = parts.map(|(value, factor)| value.scaled(&-factor)).sum();
            if !budget.spend(self.order() as u64 * weight(&next)) {
                return Err(Obstacle::Work);
            }
            values.push(next);
        }
        Ok(values)
    }
}

/// The work of one pass over a polynomial.
pub fn weight(poly: &Poly) -> u64 {
    poly.terms().iter().map(|(_, value)| number_weight(value)).sum()
}

/// The work of one operation on a number.
pub fn number_weight(value: &Rational) -> u64 {
    TERM_WORK * (1 + value.bits() / 32)
}

/// [`Update::apply`], given up when the expansion outgrows the budget.
pub fn apply(update: &Update, poly: &Poly, budget: &Budget) -> Result<Poly, Obstacle> {
    let expand = |(monomial, coefficient): &(crate::algebra::Monomial, Rational)| {
        let mut product = Poly::constant(coefficient.clone());
        for &(variable, power) in monomial.powers() {
            let value = update.value(variable);
            for _ in 0..power {
                if !budget.spend(weight(&product) * value.terms().len() as u64) {
                    return Err(Obstacle::Work);
                }
                product = product * &value;
            }
        }
        Ok(product)
    };
    poly.terms().iter().map(expand).sum()
}

/// The variables of `term`, and all that flow into them.
pub fn dependencies(update: &Update, term: &Poly) -> BTreeSet<Var> {
    let (mut found, mut pending) = (BTreeSet::new(), term.variables().collect::<Vec<_>>());
    while let Some(variable) = pending.pop() {
        if found.insert(variable) {
            pending.extend(update.get(variable).into_iter().flat_map(Poly::variables));
        }
    }
    found
}

/// Whether no variable that `term` depends on flows back into itself through a product.
fn is_solvable(update: &Update, term: &Poly) -> bool {
    dependencies(update, term).into_iter().all(|variable| {
        let products = update.value(variable).filtered(|monomial| monomial.degree() > 1);
        !dependencies(update, &products).contains(&variable)
    })
}
