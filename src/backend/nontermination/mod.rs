//! Finds inputs from which a run never ends.
//!
//! Concrete runs, started from solver models and from small numbers, suggest a cycle that is
//! taken for ever. The proof is a recurrent set: a condition that the run reaches, that enables
//! the cycle, and that the cycle restores. Only exactly modelled transitions take part.

mod plans;
mod recurrent;
mod run;
#[cfg(test)]
mod tests;
mod trace;
mod witness;

use std::collections::BTreeSet;

use super::{Overflow, Witness};
use crate::algebra::{Atom, Rational};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Adjacency, Component, LocationId, Program, TransitionId};
use crate::solver::Model;
use plans::Plan;
use run::Run;

/// The work for one program, and for a better witness once there is one.
const WORK: u64 = 40_000_000;
const WORK_AFTER_SUCCESS: u64 = 2_000_000;
/// The lengths at which a run is searched for a cycle.
const CHECKPOINTS: [usize; 2] = [64, 1024];

/// A transition with values for its temporaries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub transition: TransitionId,
    pub choices: Model,
}

/// The evidence for an endless run: from `initial`, the stem leads to a state in `recurrent`,
/// and from every such state the cycle can be taken and leads to another.
#[derive(Clone, Debug)]
pub struct Lasso {
    pub program: Program,
    pub initial: Vec<Rational>,
    pub stem: Vec<Step>,
    pub cycle: Vec<Step>,
    pub recurrent: Vec<Atom>,
}

/// An endless run that stays within `open`, the transitions that have no bound. One without
/// overflow is preferred.
pub fn prove(prepared: &Prepared, open: &[TransitionId], budget: &Budget) -> Option<Witness> {
    let region = Region::of(&prepared.program, open)?;
    let budget = &budget.portion(WORK);
    let (mut best, mut limit) = (None, WORK);
    for (attempt, plan) in plans::all(&region, budget).enumerate() {
        match follow(&region, &plan, attempt, budget) {
            Some(witness) if witness.overflow == Overflow::Never => return Some(witness),
            Some(witness) if best.is_none() => {
                (best, limit) = (Some(witness), budget.spent() + WORK_AFTER_SUCCESS);
            }
            _ => {}
        }
        if budget.is_spent() || budget.spent() > limit {
            break;
        }
    }
    best
}

fn follow(region: &Region, plan: &Plan, attempt: usize, budget: &Budget) -> Option<Witness> {
    let mut run = Run::new(region, plan, attempt);
    for length in CHECKPOINTS {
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

/// The part of a program in which an exactly modelled endless run must stay.
struct Region<'a> {
    program: &'a Program,
    adjacency: Adjacency,
    /// The exact transitions that lie between the start and one of the components.
    usable: BTreeSet<TransitionId>,
    /// The cycles of exact, open transitions.
    components: Vec<Component>,
}

impl<'a> Region<'a> {
    fn of(program: &'a Program, open: &[TransitionId]) -> Option<Region<'a>> {
        let adjacency = program.adjacency();
        let reached = spread(vec![program.start], |location| {
            let exact = adjacency.outgoing(location).iter().filter(|&&id| program[id].is_exact());
            exact.map(|&id| (id, program[id].target)).collect()
        });
        let open: Vec<_> = open.iter().copied().filter(|id| reached.contains(id)).collect();
        let components = program.cycles_of(&open);
        let goals = components.iter().flat_map(|component| &component.locations);
        let usable = spread(goals.copied().collect(), |location| {
            let exact = adjacency.incoming(location).iter().filter(|id| reached.contains(id));
            exact.map(|&id| (id, program[id].source)).collect()
        });
        (!components.is_empty()).then_some(Region { program, adjacency, usable, components })
    }

    fn outgoing(&self, location: LocationId) -> impl Iterator<Item = TransitionId> + '_ {
        self.adjacency.outgoing(location).iter().copied().filter(|id| self.usable.contains(id))
    }
}

/// The transitions that a search from `pending` crosses.
fn spread(
    mut pending: Vec<LocationId>,
    neighbours: impl Fn(LocationId) -> Vec<(TransitionId, LocationId)>,
) -> BTreeSet<TransitionId> {
    let (mut visited, mut crossed) = (BTreeSet::new(), BTreeSet::new());
    while let Some(location) = pending.pop() {
        if visited.insert(location) {
            for (id, next) in neighbours(location) {
                crossed.insert(id);
                pending.push(next);
            }
        }
    }
    crossed
}

/// A fixed, well-mixed function of two numbers, so that every analysis makes the same guesses.
fn scramble(first: usize, second: usize) -> usize {
    let mixed = (first as u64 * 0x1_0001 + second as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40) as usize
}
