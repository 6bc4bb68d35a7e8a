//! Finds inputs from which a run never ends.
//!
//! Concrete runs, started from solver models and from small numbers, suggest a cycle that is
//! taken for ever. The proof is a recurrent set: a condition that the run reaches, that enables
//! the cycle, and that the cycle restores. Only exactly modelled transitions take part.

mod plans;
mod recurrent;
mod region;
mod run;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

use plans::Plan;
use region::Region;
use run::Run;

use super::limits::{BETTER_WITNESS_WORK, RUN_CHECKPOINTS, WITNESS_WORK};
use super::{Lasso, Overflow, Witness};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::TransitionId;

/// An endless run that stays within `open`, the transitions that have no bound. One without
/// overflow is preferred.
pub fn prove(prepared: &Prepared, open: &[TransitionId], budget: &Budget) -> Option<Witness> {
    let region = Region::of(&prepared.program, open)?;
    let budget = &budget.portion(WITNESS_WORK);
    let (mut best, mut limit) = (None, u64::MAX);
    let fixed_points =
        plans::small_inputs(&region).filter(|plan| stands_still(&region, plan, budget));
    for (attempt, plan) in fixed_points.chain(plans::all(&region, budget)).enumerate() {
        match follow(&region, &plan, attempt, budget) {
            Some(witness) if witness.overflow == Overflow::Never => return Some(witness),
            Some(witness) if best.is_none() => {
                (best, limit) = (Some(witness), budget.spent() + BETTER_WITNESS_WORK);
            }
            _ => {}
        }
        if budget.is_spent() || budget.spent() > limit {
            break;
        }
    }
    best
}

/// Whether the run's second step changes nothing.
fn stands_still(region: &Region, plan: &Plan, budget: &Budget) -> bool {
    let mut run = Run::new(region, plan, 0);
    let mut state_after = |steps| run.extend(steps, budget).map(|_| run.state.clone());
    state_after(1).is_some_and(|first| state_after(2) == Some(first))
}

fn follow(region: &Region, plan: &Plan, attempt: usize, budget: &Budget) -> Option<Witness> {
    let mut run = Run::new(region, plan, attempt);
    for length in RUN_CHECKPOINTS {
        let can_go_on = run.extend(length.max(plan.steps.len()), budget)?;
        let closed = run
            .repeated_suffix()
            .and_then(|cycle| recurrent::find(region.program, cycle, &run.state, budget));
        if let Some((cycle, recurrent)) = closed {
            let (program, initial) = (region.program.clone(), plan.initial.clone());
            let lasso = Lasso { program, initial, stem: run.steps, cycle, recurrent };
            return witness::describe(lasso, &region.adjacency, budget);
        }
        if !can_go_on {
            break;
        }
    }
    None
}
