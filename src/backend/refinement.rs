//! The whole analysis: the program as it is, then refined versions where those may do better.

use super::nontermination;
use super::options::{Options, Technique};
use super::outcome::{Outcome, Witness};
use super::version::{Version, solve};
use crate::algebra::{Bound, Class};
use crate::budget::Budget;
use crate::middle::{Detail, Prepared, prepare, refine};
use crate::program::{Component, Program};

/// Components with more transitions are not refined.
const MAX_TRANSITIONS: usize = 40;
const MAX_TRANSITIONS_TO_REPEAT: usize = 8;
/// A refined version may take this multiple of the original's work, plus a fixed allowance.
const WORK_FACTOR: u64 = 4;
const WORK_TO_BOUND: u64 = 40_000_000;
const WORK_TO_IMPROVE: u64 = 8_000_000;
const WORK_FOR_WITNESS: u64 = 20_000_000;

/// Runs the middle stage on `program` and bounds its cost.
pub fn analyze(program: &Program, options: &Options) -> Outcome {
    let budget = options.budget(program);
    let prepared =
        prepare(&Program { exit: None, ..program.clone() }, &budget.portion(budget.left() / 2));
    tracing::trace!("after the middle stage:\n{}", prepared.strengthened());
    let original = solve(&prepared, options, &budget);
    let mut best = original.outcome.clone();
    let allowance = WORK_FACTOR * budget.spent();
    best.witness = witness(&prepared, &original, options, &budget);
    // The last round refines the first refinement again, which sees that version's invariants.
    let mut refined_once = None;
    for (detail, is_repeat) in
        [(Detail::Conditions, false), (Detail::Effects, false), (Detail::Effects, true)]
    {
        if best.witness.is_some() || !options.uses(Technique::Refinement) || is_linear(&best) {
            break;
        }
        let fixed = if has_counts(&best) { WORK_TO_IMPROVE } else { WORK_TO_BOUND };
        let budget = budget.portion(allowance + fixed);
        let (from, costly) = match &refined_once {
            _ if !is_repeat => (&prepared, worth_refining(&original, MAX_TRANSITIONS)),
            Some((prepared, version)) => {
                (prepared, worth_refining(version, MAX_TRANSITIONS_TO_REPEAT))
            }
            None => break,
        };
        let Some(refined) = refine(from, &costly, detail, &budget) else { continue };
        let prepared = prepare(&refined, &budget);
        tracing::trace!("after refinement:\n{}", prepared.strengthened());
        let mut version = solve(&prepared, options, &budget);
        if best.total.is_none() && version.outcome.total.is_none() {
            best.witness = witness(&prepared, &version, options, &budget);
        }
        keep_better(&mut best, std::mem::take(&mut version.outcome));
        refined_once.get_or_insert((prepared, version));
    }
    Outcome { work: budget.spent(), ..best }
}

fn worth_refining(version: &Version, max_transitions: usize) -> Vec<Component> {
    let components = version.costly.iter().map(|(component, _)| component);
    components.filter(|component| component.transitions.len() <= max_transitions).cloned().collect()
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
    (is_open && options.uses(Technique::NonTermination)).then(|| {
        nontermination::prove(prepared, &version.open, &budget.portion(WORK_FOR_WITNESS))
    })?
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
    }
    if decides {
        best.failure = None;
        best.proofs.splice(..0, other.proofs);
    } else if helps {
        best.failure = other.failure.filter(|_| best.total.is_none()).or(best.failure.take());
        best.proofs.extend(other.proofs);
    }
}
