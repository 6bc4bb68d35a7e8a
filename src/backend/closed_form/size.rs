//! Size bounds: a closed form made monotone, with a runtime bound in place of the iteration count.

use std::collections::BTreeMap;

use super::Obstacle;
use super::recurrence::{Recurrence, dependencies};
use crate::algebra::{Bound, Poly, Rational};
use crate::budget::Budget;
use crate::program::Update;

/// A bound on `max(0, term)` after at most `iterations` applications of `update`, over the values
/// before the first. There is one unless `term` depends on a temporary.
pub fn size(update: &Update, term: &Poly, iterations: &Bound, budget: &Budget) -> Option<Bound> {
    if term.has_temporaries() {
        return None;
    }
    let by_closed_form = |recurrence: Recurrence| {
        let later = periodic_size(&recurrence, iterations, budget)
            .or_else(|_| algebraic_size(&recurrence, iterations, budget));
        let early = recurrence.values(recurrence.start, budget).ok()?;
        let early = early[..recurrence.start].iter().map(Bound::distance);
        Some(early.fold(later.ok()?, |all, next| all.max_with(&next)))
    };
    let recurrence = Recurrence::of(term, &[update], budget).ok().filter(|r| !r.has_temporaries());
    recurrence.and_then(by_closed_form).or_else(|| size_by_degree(update, term, iterations))
}

/// Polynomial if all eigenvalues lie in the unit disc, since they are roots of unity then.
fn periodic_size(
    recurrence: &Recurrence,
    iterations: &Bound,
    budget: &Budget,
) -> Result<Bound, Obstacle> {
    let period = recurrence.period(budget)?;
    let form = recurrence.closed_form(recurrence.start, period, budget)?;
    let mut weights: BTreeMap<(Rational, u32), Bound> = BTreeMap::new();
    for summand in form.residues.into_iter().flatten() {
        let weight = weights.entry((summand.base, summand.power)).or_default();
        *weight = weight.max_with(&Bound::distance(&summand.coefficient));
    }
    let rounds = iterations.scaled(&Rational::ratio(1, period as i64));
    let summands = weights.into_iter().map(|((base, power), weight)| {
        weight * rounds.pow(power) * Bound::constant(base).power(&rounds)
    });
    Ok(summands.sum())
}

fn algebraic_size(
    recurrence: &Recurrence,
    iterations: &Bound,
    budget: &Budget,
) -> Result<Bound, Obstacle> {
    let summands = recurrence.algebraic_form(budget)?.into_iter().map(|sum| {
        let radius = sum.roots.root_radius();
        let count = Rational::from(sum.roots.degree() as u64);
        let parts = sum.coefficients.iter().zip(0..).flat_map(|(coefficient, shift)| {
            let scaled = coefficient.scaled(&(&count * radius.pow(shift)));
            scaled.terms().iter().map(|(m, value)| (m.clone(), value.abs())).collect::<Vec<_>>()
        });
        let weight: Poly = parts.collect();
        let rounded = weight.terms().iter().map(|(monomial, value)| {
            Bound::magnitude(&monomial.clone().into()).scaled(&value.ceil())
        });
        rounded.sum::<Bound>()
            * iterations.pow(sum.power)
            * Bound::constant(radius).power(iterations)
    });
    Ok(summands.sum())
}

/// For any polynomial update, such as `x = x*x`. If `m >= 1` bounds all variables, then `c*m^d`
/// does so one iteration later, where `d` is the degree and `c` the sum of the coefficients.
fn size_by_degree(update: &Update, term: &Poly, iterations: &Bound) -> Option<Bound> {
    let variables = dependencies(update, term);
    if variables.iter().any(|variable| variable.is_temporary()) {
        return None;
    }
    let norm = |poly: &Poly| poly.terms().iter().map(|(_, value)| value.abs()).sum::<Rational>();
    let values: Vec<Poly> = variables.iter().map(|&variable| update.value(variable)).collect();
    let factor = Bound::constant(values.iter().map(norm).fold(Rational::ONE, Ord::max));
    let magnitudes = variables.iter().map(|&variable| Bound::magnitude(&variable.into()));
    let before = magnitudes.fold(Bound::one(), |all, next| all.max_with(&next));
    let after = match values.iter().map(Poly::degree).max().unwrap_or(0) {
        0 | 1 => before * factor.power(iterations),
        degree => (before * factor).power(&Bound::constant(i64::from(degree)).power(iterations)),
    };
    Some(after.pow(term.degree()).scaled(&norm(term)))
}
