//! Program in, program out: slicing, chaining, invariants and control-flow refinement.

mod chain;
mod choices;
mod induction;
mod invariants;
mod limits;
mod merge;
mod refine;
mod signs;
mod slice;
#[cfg(test)]
mod tests;
mod tidy;
mod unequal;

use limits::{
    MAX_CHAINED_PATHS, MAX_CHAINED_PATHS_IF_SMALL, MAX_SIMPLIFICATION_ROUNDS, SMALL_PROGRAM,
};
pub use refine::Detail;

use crate::algebra::{Atom, Naming};
use crate::budget::Budget;
use crate::program::{Component, Program};

/// A simplified program, and for each location what holds whenever a run is there.
#[derive(Clone, Debug)]
pub struct Prepared {
    pub program: Program,
    pub invariants: Vec<Vec<Atom>>,
}

impl Prepared {
    /// The program with each guard strengthened by the invariant of its source.
    pub fn strengthened(&self) -> Program {
        let mut program = self.program.clone();
        for transition in &mut program.transitions {
            transition.guard.extend_from_slice(&self.invariants[transition.source.index()]);
        }
        program
    }
}

/// The whole middle stage. Every run of `program` has a run of the result that costs as much.
pub fn prepare(program: &Program, budget: &Budget) -> Prepared {
    let mut program = program.clone();
    simplify(&mut program, budget);
    assume_signs(&mut program);
    unequal::split_unequal(&mut program);
    with_invariants(program, budget)
}

/// A way to rewrite some loops so that more can be proved of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// A location is copied for each set of properties that can be known to hold there.
    Properties(Detail),
    /// A location is copied for each transition that a run may take next. A ranking function can
    /// then differ by case, as `min(x, y)` does.
    Choices,
    /// A transition is copied for each sign of the amounts by which it moves the conditions.
    Signs,
    /// A sum is written as a product with its loop's counter.
    Induction,
}

/// A program with the same runs and sites, in which `components` are refined. `None` if that
/// changes nothing or gets too large.
pub fn refine(
    prepared: &Prepared,
    components: &[Component],
    refinement: Refinement,
    budget: &Budget,
) -> Option<Prepared> {
    (!components.is_empty()).then_some(())?;
    let refined = match refinement {
        Refinement::Properties(detail) => {
            refine::by_properties(prepared, components, detail, budget)
        }
        Refinement::Choices => choices::split_by_choices(prepared, components),
        Refinement::Induction => induction::eliminate(prepared, components),
        // Simplification would join the cases again.
        Refinement::Signs => {
            return Some(with_invariants(signs::split_by_signs(prepared, components)?, budget));
        }
    };
    Some(prepare(&refined?, budget))
}

fn with_invariants(mut program: Program, budget: &Budget) -> Prepared {
    let (invariants, enabled) = invariants::invariants(&program, budget);
    let mut enabled = enabled.into_iter();
    program.transitions.retain(|_| enabled.next() == Some(true));
    slice::remove_unreachable(&mut program);
    debug_assert_eq!(program.check(), Ok(()));
    Prepared { program, invariants }
}

/// Tells the invariants which inputs are unsigned. Unlike the top of a range, 0 limits no loop.
fn assume_signs(program: &mut Program) {
    let live = program.live_variables().swap_remove(program.start.index());
    let unsigned = live.into_iter().filter(|&v| program.is_input(v) && program.is_nonnegative(v));
    let signs: Vec<Atom> = unsigned.map(|variable| Atom::nonnegative(variable.into())).collect();
    for transition in program.transitions.iter_mut().filter(|t| t.source == program.start) {
        let is_new = |sign: &&Atom| !transition.guard.contains(sign);
        let new: Vec<Atom> = signs.iter().filter(is_new).cloned().collect();
        transition.guard.extend(new);
    }
}

fn simplify(program: &mut Program, budget: &Budget) {
    let transitions = std::mem::take(&mut program.transitions);
    program.transitions = transitions.into_iter().filter_map(tidy::tidy).collect();
    // Paths multiply only after slicing has shown which of them differ.
    let mut max_paths = 0;
    for round in 1..=MAX_SIMPLIFICATION_ROUNDS {
        let before = program.transitions.len();
        slice::remove_unreachable(program);
        slice::remove_dead_assignments(program);
        program.transitions = merge::merge_parallel(std::mem::take(&mut program.transitions));
        chain::chain(program, max_paths, budget);
        if program.transitions.len() == before || round + 2 >= MAX_SIMPLIFICATION_ROUNDS {
            if max_paths > 0 {
                break;
            }
            max_paths = if program.transitions.len() <= SMALL_PROGRAM {
                MAX_CHAINED_PATHS_IF_SMALL
            } else {
                MAX_CHAINED_PATHS
            };
        }
    }
    slice::remove_unreachable(program);
    slice::remove_dead_ends(program);
    slice::remove_dead_assignments(program);
    program.transitions = merge::merge_parallel(std::mem::take(&mut program.transitions));
    slice::remove_unused_locations(program);
}
