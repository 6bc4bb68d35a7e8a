//! Simplifies a program, and finds its invariants.

use super::limits::{
    MAX_CHAINED_PATHS, MAX_CHAINED_PATHS_IF_SMALL, MAX_SIMPLIFICATION_ROUNDS, SMALL_PROGRAM,
};
use super::{chain, disequalities, invariants, merge, slice, threading, tidy, unequal};
use crate::algebra::{Atom, Naming};
use crate::budget::Budget;
use crate::program::Program;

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
    let mut program = simplified(program, budget);
    disequalities::remove_contradicted(&mut program);
    threading::thread_exits(&mut program, budget);
    assume_signs(&mut program);
    unequal::split_unequal(&mut program);
    with_invariants(program, budget)
}

/// The first part of that, after which a loop's head still sees every visit.
pub fn simplified(program: &Program, budget: &Budget) -> Program {
    let mut program = program.clone();
    simplify(&mut program, budget);
    program
}

/// The last part.
pub(super) fn with_invariants(mut program: Program, budget: &Budget) -> Prepared {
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
