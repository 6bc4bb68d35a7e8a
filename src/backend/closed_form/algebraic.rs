//! Closed forms for arbitrary eigenvalues, irrational and complex ones included.
//!
//! An eigenvalue never appears alone, but in a sum over all roots of a polynomial. Such sums are
//! rational, so the form is exact without any arithmetic on algebraic numbers.

use super::Obstacle;
use super::recurrence::{Recurrence, number_weight};
use crate::algebra::{Poly, Rational, Univariate, solve_linear};
use crate::budget::Budget;

/// The sum of `coefficients[j] * k^power * z^(k + j)` over all `j` and all roots `z` of `roots`.
pub struct RootSum {
    pub roots: Univariate,
    pub power: u32,
    pub coefficients: Vec<Poly>,
}

impl Recurrence {
    /// Sums that add up to the term's value after `self.start + k` iterations.
    pub fn algebraic_form(&self, budget: &Budget) -> Result<Vec<RootSum>, Obstacle> {
        let dimension = self.order() - self.start;
        let mut matrix: Vec<Vec<Rational>> = vec![Vec::new(); dimension];
        let mut form = Vec::new();
        for (roots, multiplicity) in &self.factors {
            let mut sums = Vec::new();
            roots.extend_power_sums(&mut sums, dimension + roots.degree());
            for power in 0..*multiplicity {
                for (k, row) in matrix.iter_mut().enumerate() {
                    let factor = Rational::from(k as u64).pow(power);
                    row.extend(sums[k..k + roots.degree()].iter().map(|sum| sum * &factor));
                }
                form.push(RootSum { roots: roots.clone(), power, coefficients: Vec::new() });
            }
        }
        let work: u64 = matrix.iter().flatten().map(number_weight).sum();
        if !budget.spend(work * (dimension * dimension) as u64) {
            return Err(Obstacle::Work);
        }
        let known = self.values(self.order(), budget)?.split_off(self.start);
        let mut solution = solve_linear(matrix, known).ok_or(Obstacle::Unsolvable)?.into_iter();
        for sum in &mut form {
            sum.coefficients.extend(solution.by_ref().take(sum.roots.degree()));
        }
        Ok(form)
    }
}
