//! Translates between polynomials and the coordinates of polyhedra.

use super::polyhedron::{Constraint, Transformer};
use crate::algebra::{Atom, Monomial, Poly, Relation, Var};
use crate::middle::limits::MIN_RANGE_LIMIT;
use crate::program::Transition;

/// The monomial of each coordinate; the first is 1.
#[derive(Clone)]
pub struct Space(Vec<Monomial>);

impl Space {
    pub fn new(variables: impl Iterator<Item = Var>) -> Space {
        Space(std::iter::once(Monomial::default()).chain(variables.map(Monomial::from)).collect())
    }

    pub fn dimension(&self) -> usize {
        self.0.len()
    }

    pub fn atom(&self, constraint: &Constraint) -> Atom {
        let terms = self.0.iter().zip(&constraint.vector).map(|(m, &c)| (m.clone(), c.into()));
        let relation = if constraint.is_equation { Relation::Zero } else { Relation::NonNegative };
        Atom::new(terms.collect(), relation)
    }

    /// `poly >= 0` or `poly = 0`, if the space has its monomials and its numbers are short.
    pub fn constraint(&self, poly: &Poly, is_equation: bool) -> Option<Constraint> {
        let mut vector = vec![0; self.0.len()];
        self.sparse(poly)?.into_iter().for_each(|(axis, value)| vector[axis] = value);
        Some(Constraint { is_equation, vector })
    }

    fn sparse(&self, poly: &Poly) -> Option<Vec<(usize, i64)>> {
        let terms = poly.terms().iter().map(|(monomial, coefficient)| {
            let value = coefficient.to_i64().filter(|value| value.unsigned_abs() < 1 << 62)?;
            Some((self.0.iter().position(|other| other == monomial)?, value))
        });
        terms.collect()
    }

    /// The transition, with `lemmas` added to its guard, from this space to `target`.
    pub fn step(&self, transition: &Transition, lemmas: &[Atom], target: &Space) -> Transformer {
        let values: Vec<Poly> =
            target.0.iter().map(|m| transition.update.apply(&m.clone().into())).collect();
        let atoms = || transition.guard.iter().chain(lemmas);
        let mut wide = self.clone();
        for (monomial, _) in atoms().map(Atom::poly).chain(&values).flat_map(Poly::terms) {
            if !wide.0.contains(monomial) {
                wide.0.push(monomial.clone());
            }
        }
        let mut step = Transformer { extra: wide.0.len() - self.0.len(), ..Transformer::default() };
        step.values = values.iter().map(|value| wide.sparse(value)).collect();
        let squares = wide.0[1..].iter().filter(|monomial| monomial.is_square());
        step.guard.extend(squares.filter_map(|m| wide.constraint(&m.clone().into(), false)));
        for atom in atoms() {
            let constraint = wide.constraint(atom.poly(), atom.relation() != Relation::NonNegative);
            let is_range = matches!(atom.poly().variable_terms(), [(m, _)] if m.variables().all(Var::is_temporary))
                && atom.poly().constant_term() >= MIN_RANGE_LIMIT.into();
            let list = match atom.relation() {
                Relation::NonZero => &mut step.nonzero,
                Relation::NonNegative if is_range => &mut step.ranges,
                _ => &mut step.guard,
            };
            list.extend(constraint);
        }
        step
    }
}
