//! Worked examples, and the completeness theorems as seeded property tests.

mod examples;
mod generate;
mod theorems;

use crate::algebra::{Bound, Rational, Var};
use crate::backend::LocalBound;
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Program, Update};

fn unlimited() -> Budget<'static> {
    Budget::new(u64::MAX)
}

fn without_invariants(program: Program) -> Prepared {
    Prepared { invariants: vec![Vec::new(); program.locations.len()], program }
}

/// The local bound of the first loop.
fn first_loop(prepared: &Prepared) -> Result<LocalBound, Option<String>> {
    let program = &prepared.program;
    let scope = program.cycles_of(&program.transition_ids().collect::<Vec<_>>()).remove(0);
    super::runtime(prepared, &program.adjacency(), &scope, &unlimited())
}

fn successor(update: &Update, state: &[Rational]) -> Vec<Rational> {
    let value = |index| update.value(Var::new(index)).evaluate(|v| state[v.index()].clone());
    (0..state.len()).map(value).collect()
}

/// Whether `actual` is within the bound. One that is too large to write down always is.
fn is_within(actual: &Rational, bound: &Bound, state: &[Rational]) -> bool {
    bound.evaluate(&|variable| state[variable.index()].clone()).is_none_or(|most| *actual <= most)
}
