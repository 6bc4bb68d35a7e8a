//! Searches for polynomials with unknown coefficients that premises make non-negative.
//!
//! By Farkas' lemma, a linear form is non-negative on a polyhedron if it is a non-negative
//! combination of the constraints plus a constant. Each product of variables counts as a variable.

use std::collections::BTreeMap;

use super::{Column, Optimum, Simplex};
use crate::algebra::{Atom, Monomial, Poly, Rational, Relation};
use crate::budget::Budget;

/// A linear combination of unknowns.
pub type Combination = Vec<(Column, Rational)>;

/// A polynomial whose coefficients are linear in the unknowns.
#[derive(Clone, Default)]
pub struct Form {
    unknown: BTreeMap<Monomial, Combination>,
    known: Poly,
}

impl Form {
    pub fn known(known: Poly) -> Form {
        Form { unknown: BTreeMap::new(), known }
    }

    /// Adds `factor * column * poly`.
    pub fn add(&mut self, factor: &Rational, column: Column, poly: &Poly) {
        for (monomial, coefficient) in poly.terms() {
            self.unknown.entry(monomial.clone()).or_default().push((column, coefficient * factor));
        }
    }

    fn add_multiples(&mut self, premises: &[Atom], sign: &Rational, simplex: &mut Simplex) {
        for premise in premises {
            let least = match premise.relation() {
                Relation::Zero => None,
                Relation::NonNegative => Some(Rational::ZERO),
                Relation::NonZero => continue,
            };
            self.add(sign, simplex.add_column(least, None), premise.poly());
        }
    }

    /// Each monomial with the unknown and the known part of its coefficient.
    fn into_coefficients(mut self) -> impl Iterator<Item = (Monomial, Combination, Rational)> {
        for (monomial, _) in self.known.terms() {
            self.unknown.entry(monomial.clone()).or_default();
        }
        self.unknown.into_iter().map(move |(monomial, combination)| {
            let known = self.known.coefficient_of(&monomial);
            (monomial, combination, known)
        })
    }
}

/// What a unit of a monomial costs in an upper bound, with a positive and with a negative sign.
/// `None` forbids it.
pub type Prices = [Option<Rational>; 2];

/// An upper bound with unknown coefficients.
#[derive(Clone, Default)]
pub struct Ceiling {
    /// Its price, which is never negative.
    pub price: Combination,
    pub constant: Combination,
    terms: Vec<(Poly, Column)>,
}

#[derive(Clone, Default)]
pub struct Farkas {
    simplex: Simplex,
}

impl Farkas {
    pub fn unknown(&mut self, least: Option<Rational>, most: Option<Rational>) -> Column {
        self.simplex.add_column(least, most)
    }

    pub fn restrict(&mut self, column: Column, least: Option<Rational>, most: Option<Rational>) {
        self.simplex.set_bounds(column, least, most);
    }

    /// Demands that the premises imply `form >= 0`.
    pub fn require(&mut self, premises: &[Atom], mut form: Form) {
        form.add_multiples(premises, &-Rational::ONE, &mut self.simplex);
        for (monomial, combination, known) in form.into_coefficients() {
            let row = self.simplex.add_row(combination);
            self.simplex.set_bounds(row, Some(-&known), (!monomial.is_square()).then(|| -known));
        }
    }

    /// Demands that the premises imply `form <= ceiling`, for a new ceiling.
    pub fn ceiling(
        &mut self,
        premises: &[Atom],
        mut form: Form,
        prices: &mut dyn FnMut(&Monomial) -> Prices,
    ) -> Ceiling {
        form.add_multiples(premises, &Rational::ONE, &mut self.simplex);
        form.unknown.entry(Monomial::default()).or_default();
        let mut ceiling = Ceiling::default();
        for (monomial, mut combination, known) in form.into_coefficients() {
            if monomial.is_one() {
                let column = self.unknown(None, None);
                combination.push((column, -Rational::ONE));
                ceiling.constant.push((column, Rational::ONE));
                ceiling.terms.push((Poly::constant(1), column));
            } else {
                for (price, sign) in prices(&monomial).into_iter().zip([1, -1]) {
                    let Some(price) = price else { continue };
                    let column = self.unknown(Some(Rational::ZERO), None);
                    combination.push((column, Rational::from(-sign)));
                    ceiling.price.push((column, price));
                    ceiling.terms.push((Poly::term(monomial.clone(), sign.into()), column));
                }
            }
            let row = self.simplex.add_row(combination);
            let may_be_less = monomial.is_square() && !monomial.is_one();
            self.simplex.set_bounds(row, (!may_be_less).then(|| -&known), Some(-known));
        }
        ceiling
    }

    /// The work of copying the problem.
    pub fn size(&self) -> u64 {
        self.simplex.size()
    }

    pub fn is_feasible(&mut self, budget: &Budget) -> bool {
        self.simplex.is_feasible(budget) == Some(true)
    }

    /// Finds a solution that is least in each objective in turn, as far as the budget reaches.
    pub fn minimize(&mut self, objectives: &[&Combination], budget: &Budget) -> bool {
        if !self.is_feasible(budget) {
            return false;
        }
        for (index, objective) in objectives.iter().enumerate() {
            let negated: Combination = objective.iter().map(|(c, f)| (*c, -f)).collect();
            if let Optimum::Finite(best) = self.simplex.maximize(&negated, budget)
                && index + 1 < objectives.len()
            {
                let row = self.simplex.add_row(negated);
                self.simplex.set_bounds(row, Some(best), None);
            }
        }
        true
    }

    /// The value of an unknown in the last solution.
    pub fn value(&self, column: Column) -> &Rational {
        self.simplex.value(column)
    }

    pub fn ceiling_value(&self, ceiling: &Ceiling) -> Poly {
        ceiling.terms.iter().map(|(poly, column)| poly.scaled(self.value(*column))).sum()
    }
}

/// The cheapest polynomial that the premises show to be at least `poly`.
pub fn cheapest_ceiling(
    premises: &[Atom],
    poly: &Poly,
    prices: &mut dyn FnMut(&Monomial) -> Prices,
    budget: &Budget,
) -> Option<Poly> {
    let mut problem = Farkas::default();
    let premises = connected(premises, poly);
    budget.spend(64 * (1 + premises.len() as u64));
    let ceiling = problem.ceiling(&premises, Form::known(poly.clone()), prices);
    let found = problem.minimize(&[&ceiling.price, &ceiling.constant], budget);
    found.then(|| problem.ceiling_value(&ceiling))
}

/// The premises that share a variable with `poly`, directly or through other premises.
fn connected(premises: &[Atom], poly: &Poly) -> Vec<Atom> {
    let mut reached: std::collections::BTreeSet<_> = poly.variables().collect();
    let (mut rest, mut found): (Vec<&Atom>, Vec<Atom>) = (premises.iter().collect(), Vec::new());
    while let Some(index) = rest.iter().position(|a| a.variables().any(|v| reached.contains(&v))) {
        let atom = rest.remove(index);
        reached.extend(atom.variables());
        found.push(atom.clone());
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Var;

    #[test]
    fn a_ceiling_avoids_what_is_forbidden() {
        let [i, j, n] = [0, 1, 2].map(|index| Poly::from(Var::new(index)));
        let premises = [Atom::less(&i, &j), Atom::less(&j, &n)];
        let mut only_n =
            |m: &Monomial| [(Poly::from(m.clone()) == n).then_some(Rational::ONE), None];
        let mut ceiling = |poly| cheapest_ceiling(&premises, poly, &mut only_n, &Budget::new(9999));
        assert_eq!(ceiling(&i), Some(n.plus_constant(-2)));
        assert_eq!(ceiling(&-&i), None);
    }
}
