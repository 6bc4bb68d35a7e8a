//! Sums an amount over all activations of a tree, by whichever argument gives the least.

use super::{Potential, Recursion, Shrinkage};
use crate::algebra::{Bound, Factor, Poly, Rational, Var};
use crate::backend::closed_form::doubling_time;
use crate::backend::limits::EXPONENT_STEPS;

impl Recursion {
    /// The sum over the tree of a call of `entry`, of an amount for each procedure over its
    /// parameters. An activation that takes no step must owe nothing.
    pub fn total(&self, entry: usize, amounts: &[Bound]) -> Option<Bound> {
        let depth = self.depths[entry].total.as_ref()?;
        if self.is_linear() {
            let sum = self.descent.sum(entry, amounts, &self.options);
            let geometric = self
                .shrinkage
                .as_ref()
                .and_then(|shrinkage| self.by_shrinkage(shrinkage, &Rational::ONE, entry, amounts));
            return Bound::better(sum, geometric.map(|total| total.floored().simplified()));
        }
        let branching: Option<Vec<Bound>> = self.branching.iter().cloned().collect();
        let branching = branching.and_then(|each| self.largest(entry, &each));
        let largest = self.largest(entry, amounts);
        // A full tree with at least two children at each node has fewer inner nodes than leaves.
        let leaves = branching.as_ref().map(|b| b.max_with(&Bound::constant(2)).power(depth));
        let by_potential =
            self.potential.as_ref().map(|p| self.by_potential(p, entry, amounts, depth));
        let by_depth =
            leaves.zip(largest.clone()).map(|(all, each)| (all * each).scaled(&2.into()));
        let working = || Some(Bound::distance(&self.work_potential.as_ref()?.1.measures[entry]));
        let activations = self.potential.as_ref().map(|p| p.activations(entry)).or_else(working);
        let candidates = [
            activations.zip(largest).map(|(all, each)| all * each),
            by_potential.flatten(),
            self.shrinkage.as_ref().and_then(|shrinkage| {
                self.by_shrinkage(shrinkage, &branching?.as_constant()?, entry, amounts)
            }),
        ];
        // A power of a logarithm is hard to read, so it has to win by its class.
        let best = candidates.into_iter().fold(None, Bound::better).into_iter().chain(by_depth);
        best.min_by_key(Bound::class).map(|total| total.floored().simplified())
    }

    fn largest(&self, entry: usize, amounts: &[Bound]) -> Option<Bound> {
        self.descent.largest(entry, amounts, &self.options)
    }

    /// The potentials on one level of the tree add up to at most that of the root.
    fn by_potential(
        &self,
        potential: &Potential,
        entry: usize,
        amounts: &[Bound],
        depth: &Bound,
    ) -> Option<Bound> {
        let root = Bound::distance(&potential.measures[entry]);
        let weight = |degree: u32| match degree {
            0 => potential.activations(entry),
            _ => (depth + Bound::one()) * root.pow(degree),
        };
        let coefficients = self.coefficients(&potential.measures, entry, amounts)?;
        Some(coefficients.into_iter().zip(0..).map(|(c, degree)| c * weight(degree)).sum())
    }

    /// The master theorem: level `i` has at most `branching^i` activations, each with a measure
    /// of at most `root/factor^i`.
    fn by_shrinkage(
        &self,
        Shrinkage { measures, factor }: &Shrinkage,
        branching: &Rational,
        entry: usize,
        amounts: &[Bound],
    ) -> Option<Bound> {
        let root = Bound::distance(&measures[entry]);
        // The last level is the first whose measure is below 1.
        let last = root.log2().scaled(&doubling_time(factor, EXPONENT_STEPS)) + Bound::one();
        let leaves = match (1..=8).find(|&exponent| factor.pow(exponent) >= *branching) {
            Some(exponent) if factor.pow(exponent) == *branching => {
                root.scaled(factor).pow(exponent) + Bound::one()
            }
            _ => Bound::constant(branching.clone()).power(&last),
        };
        let weight = |degree: u32| {
            let ratio = branching / factor.pow(degree);
            match ratio.cmp(&Rational::ONE) {
                std::cmp::Ordering::Less => {
                    root.pow(degree).scaled(&(Rational::ONE - ratio).recip())
                }
                std::cmp::Ordering::Equal => root.pow(degree) * (&last + Bound::one()),
                std::cmp::Ordering::Greater => leaves.scaled(&(&ratio / (&ratio - Rational::ONE))),
            }
        };
        let coefficients = self.coefficients(measures, entry, amounts)?;
        Some(coefficients.into_iter().zip(0..).map(|(c, degree)| c * weight(degree)).sum())
    }

    /// Bounds `c` over the root's parameters such that each activation's amount is at most the sum
    /// of `c[d] * max(0, measure)^d`.
    fn coefficients(
        &self,
        measures: &[Poly],
        entry: usize,
        amounts: &[Bound],
    ) -> Option<Vec<Bound>> {
        let each: Vec<_> = amounts.iter().zip(measures).map(|(a, m)| in_powers_of(a, m)).collect();
        let of_degree = |degree: usize| {
            let amounts = each.iter().map(|all| all.get(degree).cloned().unwrap_or_default());
            self.largest(entry, &amounts.collect::<Vec<_>>())
        };
        (0..each.iter().map(Vec::len).max().unwrap_or(0)).map(of_degree).collect()
    }
}

impl Potential {
    fn activations(&self, entry: usize) -> Bound {
        Bound::distance(&self.measures[entry]) + Bound::one()
    }
}

/// `amount` as a polynomial in `max(0, measure)`, whose coefficients hold all else.
fn in_powers_of(amount: &Bound, measure: &Poly) -> Vec<Bound> {
    let unknown = Poly::from(Var::choice(0));
    let multiple = |term: &Poly| {
        let (monomial, unit) = measure.variable_terms().first()?;
        let slope = term.coefficient_of(monomial) / unit;
        let offset =
            (term - measure.scaled(&slope)).as_constant().filter(|_| slope.is_positive())?;
        Some(Bound::distance(&unknown).scaled(&slope) + Bound::constant(offset))
    };
    let replaced = without_maxima(amount)
        .substitute(&mut |term| multiple(term).or_else(|| Some(Bound::distance(term))))
        .expect("every distance has a replacement");
    let mut coefficients: Vec<Bound> = Vec::new();
    for (product, value) in replaced.terms() {
        let is_unknown = |factor: &Factor| *factor == Factor::Distance(unknown.clone());
        let degree = product.iter().filter(|factor| is_unknown(factor)).count();
        let others = product.iter().filter(|factor| !is_unknown(factor));
        let rest =
            others.fold(Bound::constant(value.clone()), |all, f| all * Bound::from((**f).clone()));
        let rest = rest.map_polys(&|poly| poly.substitute(|v| v.is_temporary().then_some(measure)));
        coefficients.resize(coefficients.len().max(degree + 1), Bound::zero());
        coefficients[degree] = &coefficients[degree] + rest;
    }
    coefficients
}

/// A sum in place of each maximum that is a factor.
fn without_maxima(bound: &Bound) -> Bound {
    let expanded = |factor: &Factor| match factor {
        Factor::Max(members) => members.iter().map(without_maxima).sum(),
        other => Bound::from(other.clone()),
    };
    let terms = bound.terms().iter().map(|(product, value)| {
        product.iter().fold(Bound::constant(value.clone()), |all, factor| all * expanded(factor))
    });
    terms.sum()
}
