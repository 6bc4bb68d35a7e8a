//! Exact linear algebra on polynomials, seen as vectors of their coefficients.

use super::{Poly, Rational, Univariate};

/// The `x` with `matrix * x = right`, for a square matrix given by its rows. `None` if singular.
pub fn solve_linear(mut matrix: Vec<Vec<Rational>>, mut right: Vec<Poly>) -> Option<Vec<Poly>> {
    for column in 0..matrix.len() {
        let pivot = (column..matrix.len()).find(|&row| !matrix[row][column].is_zero())?;
        matrix.swap(column, pivot);
        right.swap(column, pivot);
        let scale = matrix[column][column].recip();
        let unit: Vec<Rational> = matrix[column].iter().map(|entry| entry * &scale).collect();
        let value = right[column].scaled(&scale);
        for (row, target) in matrix.iter_mut().zip(&mut right) {
            let factor = row[column].clone();
            if !factor.is_zero() {
                row.iter_mut().zip(&unit).for_each(|(entry, step)| *entry -= &(step * &factor));
                *target = &*target - value.scaled(&factor);
            }
        }
        (matrix[column], right[column]) = (unit, value);
    }
    Some(right)
}

/// Finds the first linear dependency in a sequence of polynomials.
#[derive(Default)]
pub struct Span {
    /// In echelon form, each with the combination of the members that it equals.
    basis: Vec<(Poly, Univariate)>,
}

impl Span {
    /// Adds the next member. If the earlier ones span it, returns a monic `c` such that the sum
    /// of `c[i]` times member `i` is zero.
    pub fn push(&mut self, member: &Poly) -> Option<Univariate> {
        let (mut rest, mut combination) = (member.clone(), Univariate::power(self.basis.len()));
        for (vector, origin) in &self.basis {
            let (pivot, value) = &vector.terms()[vector.terms().len() - 1];
            let factor = rest.coefficient_of(pivot) / value;
            if !factor.is_zero() {
                rest = rest - vector.scaled(&factor);
                combination = combination.minus(origin, &factor, 0);
            }
        }
        if rest.is_zero() {
            return Some(combination);
        }
        self.basis.push((rest, combination));
        None
    }
}
