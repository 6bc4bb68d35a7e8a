//! Finds cycles that can go on for ever as far as the invariants tell.
//!
//! No ranking function can bound such a cycle, so the searches need not try. This saves most of the work
//! on loops that depend on what the frontend does not model. Nothing is claimed on its strength.

use std::collections::BTreeSet;

use super::context::Context;
use super::limits::{MAX_IDLE_CYCLE_LENGTH, MAX_IDLE_PATHS};
use crate::algebra::{Atom, Poly, Relation};
use crate::budget::Budget;
use crate::program::{Component, LocationId, Transition, TransitionId, sources_of};
use crate::solver::Theory;

/// The transitions of some such cycles in `scope`.
pub fn idle_transitions(
    context: &Context,
    scope: &Component,
    budget: &Budget,
) -> BTreeSet<TransitionId> {
    let program = context.program;
    let step = |id: TransitionId| Transition {
        guard: [&context.prepared.invariants[program[id].source.index()][..], &program[id].guard]
            .concat(),
        update: program[id].update.clone(),
        ..Transition::new(program[id].source, program[id].target)
    };
    let mut idle = BTreeSet::new();
    let loops = scope.transitions.iter().filter(|&&id| program[id].source == program[id].target);
    idle.extend(loops.take(MAX_IDLE_PATHS).filter(|&&id| can_repeat(&step(id), budget)));

    // Each longer cycle is followed from its least location, depth first.
    let closing =
        scope.transitions.iter().rev().filter(|&&id| program[id].source < program[id].target);
    let mut pending: Vec<(Vec<TransitionId>, Transition)> =
        closing.map(|&id| (vec![id], step(id))).collect();
    for _ in 0..MAX_IDLE_PATHS {
        let Some((path, effect)) = pending.pop().filter(|_| !budget.is_spent()) else { break };
        let is_new = |location: LocationId| path.iter().all(|&id| program[id].target != location);
        for &id in
            context.adjacency.outgoing(effect.target).iter().filter(|&&id| scope.has_transition(id))
        {
            let (next, target) = (step(id), program[id].target);
            let fits = path.len() < MAX_IDLE_CYCLE_LENGTH
                && next.polys().all(|poly| effect.update.keeps_small(poly));
            if target < effect.source || !is_new(target) || !fits {
                continue;
            }
            budget.spend(50 * next.polys().count() as u64);
            let (path, effect) = ([&path[..], &[id]].concat(), effect.then(&next));
            if target != effect.source {
                pending.push((path, effect));
            } else if !path.iter().all(|id| idle.contains(id)) && can_repeat(&effect, budget) {
                idle.extend(path);
            }
        }
    }
    idle
}

/// Whether from some integer state, with the temporaries fixed, each round moves the state by the
/// same vector and brings no condition closer to failing.
fn can_repeat(cycle: &Transition, budget: &Budget) -> bool {
    let relevant = sources_of(cycle.guard.iter().flat_map(Atom::variables), &[&cycle.update]);
    let values = relevant.iter().filter_map(|&variable| cycle.update.get(variable));
    if !cycle.guard.iter().map(Atom::poly).chain(values).all(Poly::is_linear) {
        return false;
    }
    budget.spend(100 * cycle.guard.len() as u64);
    let change = |poly: &Poly| cycle.update.apply(poly) - poly;
    let mut theory = Theory::new(&cycle.guard);
    for atom in &cycle.guard {
        let stays =
            if atom.relation() == Relation::NonNegative { Atom::nonnegative } else { Atom::zero };
        theory.assume(&stays(change(atom.poly())));
    }
    relevant
        .iter()
        .for_each(|&variable| theory.assume(&Atom::zero(change(&change(&variable.into())))));
    if theory.is_infeasible(budget) {
        return false;
    }
    for hole in cycle.guard.iter().filter(|atom| atom.relation() == Relation::NonZero) {
        let is_above = !theory.implies_nonnegative(&-hole.poly(), budget);
        theory.assume(&Atom::positive(if is_above { hole.poly().clone() } else { -hole.poly() }));
    }
    !theory.is_infeasible(budget)
        && relevant.iter().all(|&variable| theory.value(variable).is_integer())
}
