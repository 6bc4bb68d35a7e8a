//! Closed forms with positive integer bases, for terms whose eigenvalues are periodic rational.
//!
//! Taking `period` iterations as one raises the eigenvalues to that power. If that makes them
//! positive integers, each residue of the iteration count has a closed form over the rationals.

use std::collections::BTreeMap;

use super::Obstacle;
use super::recurrence::{Recurrence, number_weight, weight};
use crate::algebra::{Atom, Poly, Rational, Relation, Univariate, solve_linear};
use crate::backend::limits::MAX_PERIOD;
use crate::backend::{ClosedForm, Summand};
use crate::budget::Budget;
use crate::solver::Formula;

impl Recurrence {
    /// The least power that makes every eigenvalue a positive integer.
    pub fn period(&self, budget: &Budget) -> Result<usize, Obstacle> {
        self.factors
            .iter()
            .try_fold(1, |period, (factor, _)| common_period(period, period_of(factor, budget)?))
    }

    /// The eigenvalues of `period` iterations in rising order, each as often as it is repeated,
    /// and each with the number of its repetition.
    pub fn bases(&self, period: usize) -> Result<Vec<(Rational, u32)>, Obstacle> {
        let mut multiplicities: BTreeMap<Rational, u32> = BTreeMap::new();
        for (factor, multiplicity) in &self.factors {
            let powers = powers_of_roots(factor, period, &mut Vec::new());
            for base in powers.positive_integer_roots().ok_or(Obstacle::Aperiodic)? {
                let most = multiplicities.entry(base).or_default();
                *most = (*most).max(*multiplicity);
            }
        }
        let repeat = |(base, count): (Rational, u32)| (0..count).map(move |n| (base.clone(), n));
        Ok(multiplicities.into_iter().flat_map(repeat).collect())
    }

    /// The closed form for a `start` at least this one's, and a multiple of its period.
    pub fn closed_form(
        &self,
        start: usize,
        period: usize,
        budget: &Budget,
    ) -> Result<ClosedForm, Obstacle> {
        let bases = self.bases(period)?;
        let values = self.values(start + period * bases.len().max(1), budget)?;
        // The functions k^power * base^k span the solutions, so the first values fix the form.
        let row = |k: usize| {
            let entry = |(base, power): &(Rational, u32)| {
                Rational::from(k as u64).pow(*power) * base.pow(k as u32)
            };
            bases.iter().map(entry).collect::<Vec<_>>()
        };
        let matrix: Vec<_> = (0..bases.len()).map(row).collect();
        let residue = |r: usize| {
            let known = values[start + r..].iter().step_by(period).take(bases.len());
            let known: Vec<Poly> = known.cloned().collect();
            let entries = matrix.iter().flatten().map(number_weight);
            let work = known.iter().map(weight).chain(entries).sum::<u64>() * bases.len() as u64;
            if !budget.spend(work) {
                return Err(Obstacle::Work);
            }
            let coefficients = solve_linear(matrix.clone(), known).ok_or(Obstacle::Unsolvable)?;
            let summands = coefficients.into_iter().zip(bases.iter().cloned()).rev();
            let summands = summands.filter(|(coefficient, _)| !coefficient.is_zero());
            Ok(summands
                .map(|(coefficient, (base, power))| Summand { coefficient, power, base })
                .collect())
        };
        let residues = (0..period).map(residue).collect::<Result<_, _>>()?;
        Ok(ClosedForm { term: values[0].clone(), start, residues })
    }

    /// A condition under which the term stands in `relation` to zero after every iteration. Once
    /// true it stays true, and it becomes true on every run on which the relation always holds.
    pub fn persistence(&self, relation: Relation, budget: &Budget) -> Result<Formula, Obstacle> {
        let holds = |value: &Poly| Formula::from(Atom::new(value.clone(), relation));
        if relation == Relation::Zero {
            return Ok(Formula::all(self.values(0, budget)?.iter().map(holds)));
        }
        let period = self.period(budget)?;
        let bases = self.bases(period)?;
        let values = self.values(self.start + period * bases.len().max(1), budget)?;
        let residue = |r: usize| {
            // Each link is the next value of the one before, less a base times its present value.
            // So if no link is negative, none ever will be; the link after the last is zero.
            let mut row: Vec<Poly> =
                values[self.start + r..].iter().step_by(period).cloned().collect();
            let (first, mut links) = (row[0].clone(), Vec::new());
            for (base, _) in &bases {
                links.push(row[0].clone());
                row = row.windows(2).map(|pair| &pair[1] - pair[0].scaled(base)).collect();
            }
            let rising = Formula::all(links.iter().cloned().map(Atom::nonnegative));
            if relation == Relation::NonNegative {
                return rising;
            }
            let falling = Formula::all(links.iter().map(|link| Atom::nonnegative(-link)));
            Formula::any([falling.and(Atom::positive(-&first)), rising.and(Atom::positive(first))])
        };
        Ok(Formula::all(values[..self.start].iter().map(holds).chain((0..period).map(residue))))
    }
}

pub fn common_period(first: usize, second: usize) -> Result<usize, Obstacle> {
    Some(num_integer::lcm(first, second)).filter(|&both| both <= MAX_PERIOD).ok_or(Obstacle::Period)
}

fn period_of(factor: &Univariate, budget: &Budget) -> Result<usize, Obstacle> {
    // If some power of an algebraic number of degree d is rational, then one up to d^3 is
    // (Kincaid, Breck, Cyphert and Reps). Its square is positive.
    let enough = 2 * factor.degree().pow(3);
    let mut sums = Vec::new();
    for period in 1..=enough.min(MAX_PERIOD) {
        let powers = powers_of_roots(factor, period, &mut sums);
        let work: u64 = powers.coefficients().iter().map(number_weight).sum();
        if !budget.spend(work * 16 * factor.degree() as u64) {
            return Err(Obstacle::Work);
        }
        if powers.positive_integer_roots().is_some() {
            return Ok(period);
        }
    }
    Err(if enough > MAX_PERIOD { Obstacle::Period } else { Obstacle::Aperiodic })
}

/// The polynomial whose roots are those of `factor` to the power of `exponent`.
fn powers_of_roots(factor: &Univariate, exponent: usize, sums: &mut Vec<Rational>) -> Univariate {
    factor.extend_power_sums(sums, exponent * factor.degree() + 1);
    let chosen: Vec<_> = (1..=factor.degree()).map(|k| sums[k * exponent].clone()).collect();
    Univariate::with_power_sums(&chosen)
}

/// When a sum stands in `relation` to zero for all large `k`: its first coefficient that is not
/// zero decides.
pub fn eventually(sum: &[Summand], relation: Relation) -> Formula {
    let coefficients = sum.iter().map(|summand| summand.coefficient.clone());
    match relation {
        Relation::Zero => Formula::all(coefficients.map(Atom::zero)),
        Relation::NonZero => Formula::any(coefficients.map(|c| Atom::new(c, relation))),
        Relation::NonNegative => coefficients.rev().fold(Formula::TRUE, |later, coefficient| {
            let decided_here = Atom::positive(coefficient.clone()).into();
            Formula::any([decided_here, later]).and(Atom::nonnegative(coefficient))
        }),
    }
}
