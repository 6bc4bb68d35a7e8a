//! Sums the stays in an inner loop as a series, where no two of them are alike.

use super::context::Context;
use super::evidence::Evidence;
use super::local::LocalBound;
use crate::algebra::{Bound, Poly, Rational};
use crate::program::TransitionId;

/// A bound on all stays that begin with `entry`, if it is below `count` times the longest `stay`.
pub fn sum(
    context: &Context,
    local: &LocalBound,
    entry: TransitionId,
    count: &Bound,
    stay: &Bound,
) -> Option<Bound> {
    (local.refills.is_empty() && !Bound::constant(2).dominates(count)).then_some(())?;
    harmonic(context, local, entry, count, stay)
        .or_else(|| triangular(context, local, entry, count, stay))
}

/// Stays of different lengths take at most `1 + 2 + ... + stay` steps.
fn triangular(
    context: &Context,
    local: &LocalBound,
    entry: TransitionId,
    count: &Bound,
    stay: &Bound,
) -> Option<Bound> {
    let length = &local.entries.iter().find(|pair| pair.0 == entry)?.1;
    let [term] = length.polys()[..] else { return None };
    let is_plain = *length == Bound::distance(term)
        && term.has_integer_coefficients()
        && stay.terms().len() == 1;
    (is_plain && count.dominates(stay) && differs_at_each_entry(context, entry, term))
        .then(|| (stay * stay + stay).scaled(&Rational::ratio(1, 2)))
}

/// A stay with a stride of `k` units takes at most `stay/(k*unit) + 1` steps, and `1 + 1/2 + ... + 1/count` is at
/// most `log2(count) + 1`.
fn harmonic(
    context: &Context,
    local: &LocalBound,
    entry: TransitionId,
    count: &Bound,
    stay: &Bound,
) -> Option<Bound> {
    let (Evidence::Ranking(measure), &[step]) = (&local.evidence, &local.scope.transitions[..])
    else {
        return None;
    };
    let (step, entering) = (&context.program[step], &context.program[entry].update);
    let stride = &measure[&step.source] - step.update.apply(&measure[&step.source]);
    let is_fixed = stride.variables().all(|v| !v.is_temporary() && step.update.get(v).is_none());
    let unit = Some(stride.without_constant().content()).filter(Rational::is_positive)?;
    let stride = stride.scaled(&unit.recip());
    let total = stay.scaled(&unit.recip()) * (count.log2() + Bound::one()) + count;
    (is_fixed
        && total.class() < count.class().times(stay.class())
        && differs_at_each_entry(context, entry, &stride)
        && context.implies(entry, &entering.apply(&stride).plus_constant(-1)))
    .then_some(total)
}

/// Whether a term, just after `entry`, moves one way by at least 1 from each time to the next. A run
/// never comes back to a component, so only the transitions of that one matter.
fn differs_at_each_entry(context: &Context, entry: TransitionId, term: &Poly) -> bool {
    let program = context.program;
    let component = &context.components[context.component_index(program[entry].source)];
    if !term.is_linear() || !component.has_transition(entry) {
        return false;
    }
    let term = program[entry].update.apply(term);
    if term.is_constant() || term.has_temporaries() || !term.is_linear() {
        return false;
    }
    let rises_by = |term: &Poly, id: TransitionId, least: i64| {
        let excess = (program[id].update.apply(term) - term).plus_constant(-least);
        excess
            .as_constant()
            .map_or_else(|| context.implies(id, &excess), |excess| !excess.is_negative())
    };
    [-&term, term].iter().any(|term| {
        component.transitions.iter().all(|&id| rises_by(term, id, 0)) && {
            let level = Vec::from_iter(
                component.transitions.iter().copied().filter(|&id| !rises_by(term, id, 1)),
            );
            !program.cycles_of(&level).iter().any(|cycle| cycle.has_transition(entry))
        }
    })
}
