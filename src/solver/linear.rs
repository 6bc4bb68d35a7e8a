//! What follows from a conjunction of atoms by linear reasoning.
//!
//! Each product of variables counts as an unknown of its own, and `!=` is ignored. Both only
//! add solutions, so every "infeasible", "implied" and upper bound is true of the integers.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::{MAX_LEMMA_BITS, MAX_LEMMA_DEGREE};
use super::{Column, Optimum, Simplex};
use crate::algebra::{Atom, Monomial, Poly, Rational, Relation, Var};
use crate::budget::Budget;

#[derive(Clone, Default)]
pub struct Theory {
    simplex: Simplex,
    columns: BTreeMap<Monomial, Column>,
    is_contradictory: bool,
}

impl Theory {
    pub fn new<'a>(atoms: impl IntoIterator<Item = &'a Atom>) -> Theory {
        let mut theory = Theory::default();
        for atom in atoms {
            theory.assume(atom);
        }
        theory
    }

    pub fn assume(&mut self, atom: &Atom) {
        // Most atoms limit one variable, and need no row. Its coefficient is then 1 or -1.
        let ([(monomial, sign)], true) =
            (atom.poly().variable_terms(), atom.relation() != Relation::NonZero)
        else {
            self.add(atom);
            return;
        };
        let limit = -atom.poly().constant_term() * sign;
        let is_equation = atom.relation() == Relation::Zero;
        let [lower, upper] = [sign.is_positive(), sign.is_negative()]
            .map(|is_end| (is_end || is_equation).then(|| limit.clone()));
        self.restrict(monomial, lower, upper);
    }

    pub fn restrict(
        &mut self,
        monomial: &Monomial,
        lower: Option<Rational>,
        upper: Option<Rational>,
    ) {
        let column = self.column(monomial);
        self.is_contradictory |= !self.simplex.restrict(column, lower, upper);
    }

    /// Adds the atom as a row, and returns the column whose bounds express it.
    fn add(&mut self, atom: &Atom) -> Option<Column> {
        self.is_contradictory |= atom.truth() == Some(false);
        if atom.relation() == Relation::NonZero || atom.poly().is_constant() {
            return None;
        }
        let terms = self.terms(atom.poly());
        let (row, limit) = (self.simplex.add_row(terms), -atom.poly().constant_term());
        let upper = (atom.relation() == Relation::Zero).then(|| limit.clone());
        self.simplex.set_bounds(row, Some(limit), upper);
        Some(row)
    }

    pub fn is_infeasible(&mut self, budget: &Budget) -> bool {
        self.is_contradictory || self.simplex.is_feasible(budget) == Some(false)
    }

    /// The greatest value of `poly` over the rationals.
    pub fn maximize(&mut self, poly: &Poly, budget: &Budget) -> Optimum {
        if self.is_contradictory {
            return Optimum::Infeasible;
        }
        budget.spend(16 + 8 * poly.terms().len() as u64);
        let objective = self.terms(poly);
        match self.simplex.maximize(&objective, budget) {
            Optimum::Finite(value) => Optimum::Finite(value + poly.constant_term()),
            other => other,
        }
    }

    /// A number that `poly` never exceeds on integers.
    pub fn upper_bound(&mut self, poly: &Poly, budget: &Budget) -> Option<Rational> {
        if let Some(value) = poly.as_constant() {
            return Some(value);
        }
        match self.maximize(poly, budget) {
            Optimum::Finite(value) => {
                let (step, offset) = (poly.without_constant().content(), poly.constant_term());
                Some(((value - &offset) / &step).floor() * step + offset)
            }
            Optimum::Infeasible => Some(Rational::ZERO),
            Optimum::Unbounded | Optimum::Unknown => None,
        }
    }

    pub fn lower_bound(&mut self, poly: &Poly, budget: &Budget) -> Option<Rational> {
        self.upper_bound(&-poly, budget).map(|value| -value)
    }

    /// Whether `poly >= 0` follows.
    pub fn implies_nonnegative(&mut self, poly: &Poly, budget: &Budget) -> bool {
        self.lower_bound(poly, budget).is_some_and(|least| !least.is_negative())
    }

    pub fn implies(&mut self, atom: &Atom, budget: &Budget) -> bool {
        let poly = atom.poly();
        match atom.relation() {
            Relation::NonZero => {
                self.implies_nonnegative(&poly.plus_constant(-1), budget)
                    || self.implies_nonnegative(&(-poly).plus_constant(-1), budget)
            }
            Relation::NonNegative => self.implies_nonnegative(poly, budget),
            Relation::Zero => {
                self.implies_nonnegative(poly, budget) && self.implies_nonnegative(&-poly, budget)
            }
        }
    }

    /// The value of a variable in the last solution found.
    pub fn value(&self, variable: Var) -> Rational {
        let column = self.columns.get(&variable.into());
        column.map_or(Rational::ZERO, |&column| self.simplex.value(column).clone())
    }

    /// The atoms without the inequalities that the others imply; earlier ones go first.
    pub fn without_redundancy(atoms: Vec<Atom>, budget: &Budget) -> Vec<Atom> {
        let mut theory = Theory::default();
        let rows: Vec<_> = atoms.iter().map(|atom| theory.add(atom)).collect();
        if theory.is_infeasible(budget) {
            return vec![Atom::constant(false)];
        }
        let mut is_needed = |atom: &Atom, row: Option<Column>| {
            let (Some(row), Relation::NonNegative) = (row, atom.relation()) else { return true };
            theory.simplex.set_bounds(row, None, None);
            // Over the rationals, so that the remaining atoms are as strong in a linear program.
            let lowest = theory.maximize(&-atom.poly(), budget);
            let implied = matches!(lowest, Optimum::Finite(value) if !value.is_positive());
            if !implied {
                theory.simplex.set_bounds(row, Some(-atom.poly().constant_term()), None);
            }
            !implied
        };
        let kept = atoms.into_iter().zip(rows).filter(|(atom, row)| is_needed(atom, *row));
        kept.map(|(atom, _)| atom).collect()
    }

    /// Narrows the range of `poly` to the values that it can have on integers.
    pub fn round_bounds(&mut self, poly: &Poly, budget: &Budget) {
        for side in [poly.clone(), -poly] {
            if let Optimum::Finite(most) = self.maximize(&side, budget)
                && !most.is_integer()
            {
                self.assume(&Atom::at_most(&side, &Poly::constant(most.floor())));
            }
        }
    }

    /// For a condition `v*rest >= 1` where the sign of `v` is known: that of `rest`.
    pub fn sign_of_factor(&mut self, atom: &Atom, budget: &Budget) -> Option<Atom> {
        let product = atom.poly().without_constant();
        let is_positive =
            atom.relation() == Relation::NonNegative && atom.poly().constant_term().is_negative();
        (is_positive && !product.is_linear()).then_some(())?;
        let is_common = |v: &Var| {
            product.terms().iter().all(|(monomial, _)| monomial.variables().any(|own| own == *v))
        };
        let factor = product.variables().find(is_common)?;
        let rest: Poly = product
            .terms()
            .iter()
            .map(|(monomial, value)| (monomial.without_one(factor), value.clone()))
            .collect();
        let signs = [(Poly::from(factor), rest.clone()), (-Poly::from(factor), -rest)];
        signs
            .into_iter()
            .find(|(factor, _)| self.implies_nonnegative(factor, budget))
            .map(|(_, rest)| Atom::positive(rest))
    }

    /// Assumes and returns facts that tie the products in `polys` to their factors.
    pub fn learn_products<'a>(
        &mut self,
        polys: impl IntoIterator<Item = &'a Poly>,
        budget: &Budget,
    ) -> Vec<Atom> {
        let mut products: BTreeSet<(u32, Monomial)> = BTreeSet::new();
        let terms = polys.into_iter().flat_map(Poly::terms);
        let mut pending: Vec<Monomial> =
            terms.map(|(m, _)| m).filter(|m| m.degree() > 1).cloned().collect();
        while let Some(monomial) = pending.pop() {
            if monomial.degree() > 1 && products.insert((monomial.degree(), monomial.clone())) {
                pending.extend(factorings(&monomial).into_iter().map(|(_, rest)| rest));
            }
        }
        let mut learned = Vec::new();
        for (_, monomial) in products {
            for lemma in self.lemmas(&monomial, budget) {
                if !self.implies(&lemma, budget) {
                    self.assume(&lemma);
                    learned.push(lemma);
                }
            }
        }
        learned
    }

    fn lemmas(&mut self, monomial: &Monomial, budget: &Budget) -> Vec<Atom> {
        let product = Poly::from(monomial.clone());
        let mut lemmas = Vec::new();
        for (variable, rest) in factorings(monomial) {
            // McCormick: the product of two non-negative distances is not negative.
            let [left, right] = [variable.into(), rest.into()].map(|factor: Poly| {
                let below =
                    self.lower_bound(&factor, budget).map(|least| factor.plus_constant(-least));
                let above =
                    self.upper_bound(&factor, budget).map(|most| (-&factor).plus_constant(most));
                let short = |distance: &Poly| distance.constant_term().bits() <= MAX_LEMMA_BITS;
                below.into_iter().chain(above).filter(short).collect::<Vec<Poly>>()
            });
            lemmas.extend(
                left.iter().flat_map(|a| right.iter().map(move |b| Atom::nonnegative(a * b))),
            );
        }
        if monomial.is_square() {
            // No integer lies strictly between 0 and 1, or between -1 and 0.
            let root: Monomial =
                monomial.powers().iter().map(|&(v, power)| (v, power / 2)).collect();
            let root = Poly::from(root);
            lemmas.extend([Atom::at_most(&root, &product), Atom::at_most(&-root, &product)]);
        }
        lemmas
    }

    fn terms(&mut self, poly: &Poly) -> Vec<(Column, Rational)> {
        poly.variable_terms().iter().map(|(m, factor)| (self.column(m), factor.clone())).collect()
    }

    fn column(&mut self, monomial: &Monomial) -> Column {
        self.columns.get(monomial).copied().unwrap_or_else(|| {
            let column =
                self.simplex.add_column(monomial.is_square().then_some(Rational::ZERO), None);
            self.columns.insert(monomial.clone(), column);
            column
        })
    }
}

/// The ways to write a product as a variable times the rest.
fn factorings(monomial: &Monomial) -> Vec<(Var, Monomial)> {
    let count = match monomial.degree() {
        2 => 1,
        3..=4 => monomial.powers().len(),
        degree => usize::from(degree <= MAX_LEMMA_DEGREE),
    };
    let mut powers = monomial.powers().to_vec();
    powers.sort_by_key(|(_, power)| power % 2 == 0);
    powers.into_iter().take(count).map(|(v, _)| (v, monomial.without_one(v))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn random_poly(random: &mut fastrand::Rng) -> Poly {
        let mut term = |factors: usize| {
            let monomial = (0..factors).map(|_| (Var::new(random.usize(..3)), 1)).collect();
            Poly::term(monomial, random.i64(-3..=3).into())
        };
        let linear = term(0) + term(1) + term(1);
        [linear.clone(), linear.clone(), &linear + term(2), linear + term(3)][random.usize(..4)]
            .clone()
    }

    #[test]
    fn no_integer_solution_exceeds_an_upper_bound() {
        let mut random = fastrand::Rng::with_seed(2);
        let (budget, mut finite) = (Budget::new(u64::MAX), 0);
        for _ in 0..600 {
            let atoms: Vec<_> =
                (0..4).map(|_| Atom::nonnegative(random_poly(&mut random))).collect();
            let objective = random_poly(&mut random);
            let mut theory = Theory::new(&atoms);
            theory.learn_products(atoms.iter().map(Atom::poly).chain([&objective]), &budget);
            let infeasible = theory.is_infeasible(&budget);
            let most = theory.upper_bound(&objective, &budget);
            let shorter = Theory::without_redundancy(atoms.clone(), &budget);
            finite += usize::from(most.is_some() && !infeasible);
            for point in 0..343_i64 {
                let value = |v: Var| Rational::from(point / 7_i64.pow(v.index() as u32) % 7 - 3);
                let holds = atoms.iter().all(|atom| atom.holds(value));
                assert_eq!(holds, shorter.iter().all(|atom| atom.holds(value)), "{atoms:?}");
                let within = most.as_ref().is_none_or(|most| objective.evaluate(value) <= *most);
                assert!(!holds || !infeasible && within, "{atoms:?}, {objective:?}");
            }
        }
        assert!(finite > 50);
    }

    #[test]
    fn an_atom_added_after_solving_sees_the_constants_of_earlier_equations() {
        let [x, y] = [0, 1].map(|index| Poly::from(Var::new(index)));
        let (mut theory, budget) =
            (Theory::new(&[Atom::equal(&x, &y.plus_constant(3))]), Budget::new(999));
        assert!(!theory.is_infeasible(&budget));
        theory.assume(&Atom::less(&y, &x));
        assert!(!theory.is_infeasible(&budget));
    }
}
