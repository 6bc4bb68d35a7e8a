//! The whole analysis: the program as it is, then refined versions where those may do better.

use std::collections::BTreeSet;

use super::limits::{
    MAX_FINELY_REFINED_TRANSITIONS, MAX_REFINED_INEXACT_TRANSITIONS,
    MAX_REFINED_SUPERLINEAR_COMPONENTS, MAX_REFINED_TRANSITIONS, REFINEMENT_WORK_FACTOR,
    REFINEMENT_WORK_TO_BOUND, REFINEMENT_WORK_TO_IMPROVE,
};
use super::nontermination;
use super::options::{Options, Technique};
use super::outcome::{Outcome, Witness};
use super::version::{Difficulty, Version, solve};
use crate::algebra::{Bound, Class};
use crate::budget::Budget;
use crate::middle::Refinement::{self, Choices, Induction, Properties, Signs};
use crate::middle::{Detail, Prepared, prepare, refine};
use crate::program::{Component, Program};

/// One try at refinement.
#[derive(Clone, Copy)]
struct Round {
    refinement: Refinement,
    base: Base,
    max_transitions: usize,
}

impl Round {
    const fn new(refinement: Refinement, base: Base, max_transitions: usize) -> Round {
        Round { refinement, base, max_transitions }
    }
}

/// The version that a round starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Base {
    Original,
    /// The round then sees that one's invariants.
    FirstRefined,
    /// The first in which some loops lack only a size.
    Unsized,
}

const ROUNDS: [Round; 6] = [
    Round::new(Properties(Detail::Conditions), Base::Original, MAX_REFINED_TRANSITIONS),
    Round::new(Properties(Detail::Effects), Base::Original, MAX_REFINED_TRANSITIONS),
    Round::new(Choices, Base::Original, MAX_FINELY_REFINED_TRANSITIONS),
    Round::new(Properties(Detail::Effects), Base::FirstRefined, MAX_FINELY_REFINED_TRANSITIONS),
    Round::new(Induction, Base::Unsized, MAX_REFINED_TRANSITIONS),
    Round::new(Signs, Base::Original, MAX_FINELY_REFINED_TRANSITIONS),
];

/// Runs the middle stage on `program` and bounds its cost.
pub fn analyze(program: &Program, options: &Options) -> Outcome {
    let budget = options.budget(program);
    let prepared =
        prepare(&Program { exit: None, ..program.clone() }, &budget.portion(budget.left() / 2));
    tracing::trace!("after the middle stage:\n{}", prepared.strengthened());
    let original = solve(&prepared, options, &budget);
    let mut best = original.outcome.clone();
    let allowance = REFINEMENT_WORK_FACTOR * budget.spent();
    best.witness = witness(&prepared, &original, options, &budget);
    let mut versions = vec![(prepared, original)];
    for round in ROUNDS {
        if best.witness.is_some() || !options.uses(Technique::Refinement) || is_linear(&best) {
            break;
        }
        let fixed =
            if has_counts(&best) { REFINEMENT_WORK_TO_IMPROVE } else { REFINEMENT_WORK_TO_BOUND };
        let budget = budget.portion(allowance + fixed);
        let lacks_size = |version: &Version| {
            version.costly.iter().any(|pair| pair.1 == Difficulty::UnboundedSize)
        };
        let base = match round.base {
            // These are for finding any bound, not a better one.
            _ if matches!(round.refinement, Induction | Signs) && has_counts(&best) => None,
            Base::Original => versions.first(),
            Base::FirstRefined => versions.get(1),
            Base::Unsized => versions.iter().find(|pair| lacks_size(&pair.1)),
        };
        let Some((from, version)) = base else { continue };
        let costly = worth_refining(&from.program, version, round);
        let Some(prepared) = refine(from, &costly, round.refinement, &budget) else { continue };
        tracing::trace!("after refinement:\n{}", prepared.strengthened());
        let mut version = solve(&prepared, options, &budget);
        // Without the range of a variable, a witness could not say whether it overflows.
        if best.total.is_none() && version.outcome.total.is_none() && round.refinement != Induction
        {
            best.witness = witness(&prepared, &version, options, &budget);
        }
        keep_better(&mut best, std::mem::take(&mut version.outcome));
        versions.push((prepared, version));
    }
    Outcome { work: budget.spent(), ..best }
}

/// Refinement multiplies the work, and seldom helps where unknown values are the cause.
fn worth_refining(program: &Program, version: &Version, round: Round) -> Vec<Component> {
    let is_promising = |(component, difficulty): &&(Component, Difficulty)| {
        let size = component.transitions.len();
        let is_first = round.refinement == Properties(Detail::Conditions);
        let is_exact = component.transitions.iter().all(|&id| program[id].is_exact());
        let has_unknowns = component.transitions.iter().any(|&id| program[id].assigns_unknown());
        size <= round.max_transitions
            && match difficulty {
                Difficulty::UnboundedSize if round.refinement == Induction => is_exact,
                Difficulty::NoBound | Difficulty::UnboundedSize if round.refinement == Signs => {
                    is_exact
                }
                _ if matches!(round.refinement, Induction | Signs) => false,
                Difficulty::Superlinear
                    if version.costly.len() > MAX_REFINED_SUPERLINEAR_COMPONENTS =>
                {
                    false
                }
                Difficulty::Superlinear if is_plain_nest(program, component) => false,
                _ if is_exact => true,
                Difficulty::Idle | Difficulty::UnboundedSize => false,
                Difficulty::Superlinear | Difficulty::Exponential => {
                    is_first && size <= MAX_REFINED_INEXACT_TRANSITIONS
                }
                Difficulty::NoBound => {
                    (is_first || round.base == Base::Original && !has_unknowns)
                        && size <= MAX_REFINED_INEXACT_TRANSITIONS
                }
            }
    };
    version.costly.iter().filter(is_promising).map(|(component, _)| component.clone()).collect()
}

/// Whether the component is loops within loops without a branch, and so has no phases to find.
fn is_plain_nest(program: &Program, component: &Component) -> bool {
    let ends = component.transitions.iter().map(|&id| (program[id].source, program[id].target));
    let ends: BTreeSet<_> = ends.collect();
    let (locations, transitions) = (component.locations.len(), component.transitions.len());
    let is_paired = ends.iter().all(|&(source, target)| ends.contains(&(target, source)));
    locations > 1 && transitions < 2 * locations && ends.len() == transitions && is_paired
}

fn has_counts(outcome: &Outcome) -> bool {
    outcome.sites.iter().all(|site| site.count.is_some())
}

fn is_linear(outcome: &Outcome) -> bool {
    let is_low = |count: &Bound| count.class() <= Class::LINEAR;
    outcome.sites.iter().all(|site| site.count.as_ref().is_some_and(is_low))
}

fn witness(
    prepared: &Prepared,
    version: &Version,
    options: &Options,
    budget: &Budget,
) -> Option<Witness> {
    let is_open = version.outcome.total.is_none() && !version.open.is_empty();
    (is_open && options.uses(Technique::NonTermination))
        .then(|| nontermination::prove(prepared, &version.open, budget))?
}

/// Sites and inputs mean the same in every version, so their bounds can be compared.
fn keep_better(best: &mut Outcome, other: Outcome) {
    let improve = |known: &mut Option<Bound>, new: Option<Bound>| {
        let is_lower = |new: &Bound| known.as_ref().is_none_or(|known| new.class() < known.class());
        new.filter(is_lower).map(|new| *known = Some(new)).is_some()
    };
    let decides = improve(&mut best.total, other.total);
    let mut helps = improve(&mut best.own, other.own);
    for (known, new) in best.sites.iter_mut().zip(other.sites) {
        helps |= improve(&mut known.count, new.count) | improve(&mut known.cost, new.cost);
        improve(&mut known.peak, new.peak);
    }
    best.is_refined |= decides || helps;
    if decides {
        best.failure = None;
        best.proofs.splice(..0, other.proofs);
    } else if helps {
        best.failure = other.failure.filter(|_| best.total.is_none()).or(best.failure.take());
        best.proofs.extend(other.proofs);
    }
}
