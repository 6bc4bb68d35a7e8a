//! Sums the stays in an inner loop as a series, where no two of them are alike.

use super::context::Context;
use super::evidence::Evidence;
use super::local::LocalBound;
use super::size::Sizes;
use crate::algebra::{Atom, Bound, Class, Monomial, Poly, Rational};
use crate::program::{Component, Program, TransitionId};
use crate::solver::cheapest_ceiling;

/// A bound on all stays that begin with `entry`, if it is below their number times the longest `stay`.
pub fn sum(
    sizes: &mut Sizes,
    local: &LocalBound,
    entry: TransitionId,
    stay: &Bound,
) -> Option<Bound> {
    let count = sizes.counts.of(entry)?;
    (local.refills.is_empty() && !Bound::constant(2).dominates(count)).then_some(())?;
    let product = count * stay;
    by_strides(sizes, local, entry, count, stay)
        .filter(|total| total.class() < product.class())
        .or_else(|| {
            triangular(sizes, local, entry, count).filter(|total| total.is_better_than(&product))
        })
}

/// Stays of different lengths take at most `1 + 2 + ... + longest` steps.
fn triangular(
    sizes: &mut Sizes,
    local: &LocalBound,
    entry: TransitionId,
    count: &Bound,
) -> Option<Bound> {
    let context = sizes.context;
    let length = lengths(context, local, entry).into_iter().find(|length| {
        length.has_integer_coefficients() && differs_at_each_entry(context, entry, length)
    })?;
    let mut in_parameters = |monomial: &Monomial| {
        [(); 2].map(|()| {
            monomial.variables().all(|v| context.is_parameter(v)).then_some(Rational::ONE)
        })
    };
    let first = context.program[entry].update.apply(&length);
    let ceiling =
        cheapest_ceiling(context.premises(entry), &first, &mut in_parameters, context.budget);
    let size = sizes.after(entry, &length).map(|size| size.bound());
    let longest = Bound::better(size, ceiling.as_ref().map(Bound::distance))?.floored();
    // With far fewer stays than lengths, the product is the better bound.
    let has_most_lengths = count.map_polys(&|poly| poly.plus_constant(1)).dominates(&longest);
    (has_most_lengths && longest.terms().len() == 1)
        .then(|| (&longest * &longest + &longest).scaled(&Rational::ratio(1, 2)))
}

/// Terms whose value after `entry` limits the counted steps of the stay. A ranking function that
/// is the same at each entry says nothing of a series, so a guard that counts down serves as well.
fn lengths(context: &Context, local: &LocalBound, entry: TransitionId) -> Vec<Poly> {
    let own = local.entries.iter().filter(|pair| pair.0 == entry).filter_map(|(_, bound)| {
        bound.polys().pop().filter(|&term| *bound == Bound::distance(term)).cloned()
    });
    own.chain(countdown(context.program, &local.counted, &local.scope)).collect()
}

/// A ranking function for the `counted` transitions that their guards spell out.
fn countdown(program: &Program, counted: &[TransitionId], scope: &Component) -> Option<Poly> {
    let guards = program[*counted.first()?].guard.iter();
    let shared = guards.filter(|atom| counted.iter().all(|&id| program[id].guard.contains(atom)));
    shared.flat_map(Atom::nonnegative_polys).map(|slack| slack.plus_constant(1)).find(|term| {
        let falls = |id: &TransitionId| {
            (term - program[*id].update.apply(term)).as_constant()
                >= Some(i64::from(counted.contains(id)).into())
        };
        term.is_linear() && !term.has_temporaries() && scope.transitions.iter().all(falls)
    })
}

/// The local bound that the guards of an inner loop give, whose stays may then form a series.
pub fn by_guard(context: &Context, scope: Component) -> Option<LocalBound> {
    let term = countdown(context.program, &scope.transitions, &scope)?;
    let entries = scope.entries(&context.adjacency).into_iter();
    Some(LocalBound {
        counted: scope.transitions.clone(),
        entries: entries.map(|id| (id, Bound::distance(&term))).collect(),
        refills: Vec::new(),
        evidence: Evidence::Ranking(scope.locations.iter().map(|&at| (at, term.clone())).collect()),
        scope,
    })
}

/// A stay with a stride of `k` units takes at most `stay/(k*unit) + 1` steps.
fn by_strides(
    sizes: &Sizes,
    local: &LocalBound,
    entry: TransitionId,
    count: &Bound,
    stay: &Bound,
) -> Option<Bound> {
    let (Evidence::Ranking(measure), &[step]) = (&local.evidence, &local.scope.transitions[..])
    else {
        return None;
    };
    let context = sizes.context;
    let (step, entering) = (&context.program[step], &context.program[entry].update);
    let stride = &measure[&step.source] - step.update.apply(&measure[&step.source]);
    let is_fixed = stride.variables().all(|v| !v.is_temporary() && step.update.get(v).is_none());
    let unit = Some(stride.without_constant().content()).filter(Rational::is_positive)?;
    let stride = stride.scaled(&unit.recip());
    let may_gain = is_fixed && count.class() > Class::CONSTANT && stay.class() > Class::CONSTANT;
    (may_gain && context.implies(entry, &entering.apply(&stride).plus_constant(-1)))
        .then_some(())?;
    // The harmonic series `1 + 1/2 + ... + 1/count` is at most `log2(count) + 1`.
    let harmonic =
        || differs_at_each_entry(context, entry, &stride).then(|| count.log2() + Bound::one());
    let reciprocals = geometric(sizes, entry, &stride).or_else(harmonic)?;
    Some(stay.scaled(&unit.recip()) * reciprocals + count)
}

/// The sum of `1/stride` over all entries, if each change halves the stride, or each doubles it.
/// That is at most `1 + 1/2 + 1/4 + ...` times the entries that are made with one stride.
fn geometric(sizes: &Sizes, entry: TransitionId, stride: &Poly) -> Option<Bound> {
    let (context, program) = (sizes.context, sizes.context.program);
    let (component, stride) = in_component(context, entry, stride)?;
    let after = |id: TransitionId| program[id].update.apply(&stride);
    let (level, changing): (Vec<_>, Vec<_>) =
        component.transitions.iter().partition(|&&id| after(id) == stride);
    let is_twice =
        |id, large: &Poly, small: &Poly| context.implies(id, &(large - small.scaled(&2.into())));
    let scales = changing.iter().all(|&id| is_twice(id, &stride, &after(id)))
        || changing.iter().all(|&id| is_twice(id, &after(id), &stride));
    scales.then_some(())?;
    let each = match program.cycles_of(&level).into_iter().find(|cycle| cycle.has_transition(entry))
    {
        Some(cycle) => per_visit(sizes, entry, &cycle)?,
        None => Bound::one(),
    };
    Some(each.scaled(&2.into()))
}

/// How often `entry` is taken before a run leaves a cycle. Between two of those times lies a
/// transition that comes back to its source.
fn per_visit(sizes: &Sizes, entry: TransitionId, cycle: &Component) -> Option<Bound> {
    let (program, within) = (sizes.context.program, cycle.transitions.iter().copied().collect());
    let each = |&id: &TransitionId| sizes.counts.per_stretch(id, &within);
    let back = cycle.transitions.iter().filter(|&&id| program[id].target == program[entry].source);
    Bound::better(each(&entry), back.map(each).chain([Some(Bound::one())]).sum())
}

/// The component that repeats `entry`, and what a term is just after that, in the values before it.
/// A run never comes back to a component, so only the transitions of that one matter.
fn in_component<'a>(
    context: &'a Context,
    entry: TransitionId,
    term: &Poly,
) -> Option<(&'a Component, Poly)> {
    let component = &context.components[context.component_index(context.program[entry].source)];
    (term.is_linear() && component.has_transition(entry)).then_some(())?;
    let term = context.program[entry].update.apply(term);
    (!term.is_constant() && !term.has_temporaries() && term.is_linear())
        .then_some((component, term))
}

/// Whether a term, just after `entry`, moves one way by at least 1 from each time to the next.
fn differs_at_each_entry(context: &Context, entry: TransitionId, term: &Poly) -> bool {
    let program = context.program;
    let Some((component, term)) = in_component(context, entry, term) else { return false };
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
