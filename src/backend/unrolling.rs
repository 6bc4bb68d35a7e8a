//! Constant bounds by following every path through a scope to its end.

use std::collections::BTreeSet;

use super::context::Context;
use super::evidence::Evidence;
use super::limits::{
    MAX_UNROLLED_BITS, MAX_UNROLLED_DEGREE, MAX_UNROLLED_PATHS, MAX_UNROLLED_STEPS,
};
use super::local::LocalBound;
use crate::algebra::{Atom, Bound, Poly};
use crate::budget::Budget;
use crate::program::{Component, Transition, TransitionId};
use crate::solver::Theory;

struct Path {
    /// The composition of its transitions, without their conditions.
    effect: Transition,
    theory: Theory,
    temporaries: usize,
    steps: usize,
    open_steps: usize,
}

/// Gives up at a path with more than `max_open_steps` steps that evaluation does not decide.
pub fn unroll(
    context: &Context,
    scope: &Component,
    max_open_steps: usize,
    budget: &Budget,
) -> Option<LocalBound> {
    let (program, entries) = (context.program, scope.entries(&context.adjacency));
    let start = |&id: &TransitionId| Path {
        effect: Transition {
            update: program[id].update.clone(),
            ..Transition::new(program[id].source, program[id].target)
        },
        theory: context.theory(id).clone(),
        temporaries: program[id].first_free_temporary(),
        steps: 0,
        open_steps: 0,
    };
    let mut pending: Vec<Path> = entries.iter().map(start).collect();
    let mut longest = 0;
    for _ in 0..MAX_UNROLLED_PATHS {
        let Some(path) = pending.pop() else {
            return Some(LocalBound {
                counted: scope.transitions.clone(),
                scope: scope.clone(),
                entries: entries.iter().map(|&id| (id, Bound::constant(longest as u64))).collect(),
                refills: Vec::new(),
                evidence: Evidence::Unrolled { steps: longest },
            });
        };
        if path.steps > MAX_UNROLLED_STEPS || path.open_steps > max_open_steps || !budget.spend(500)
        {
            return None;
        }
        longest = longest.max(path.steps);
        for &id in context.adjacency.outgoing(path.effect.target) {
            if scope.has_transition(id) {
                program[id]
                    .polys()
                    .all(|poly| path.effect.update.keeps_small(poly))
                    .then_some(())?;
                let mut values =
                    path.effect.update.iter().flat_map(|(_, value)| value.variable_terms());
                values
                    .all(|(m, c)| {
                        c.bits() <= MAX_UNROLLED_BITS && m.degree() <= MAX_UNROLLED_DEGREE
                    })
                    .then_some(())?;
                pending.extend(path.extended(&program[id], budget));
            }
        }
    }
    None
}

impl Path {
    fn extended(&self, next: &Transition, budget: &Budget) -> Option<Path> {
        let fresh = |poly: &Poly| {
            poly.rename(|v| {
                if v.is_temporary() { v.with_index(v.index() + self.temporaries) } else { v }
            })
        };
        let renamed = next.map_polys(fresh);
        let conditions =
            renamed.guard.iter().map(|atom| atom.map(|poly| self.effect.update.apply(poly)));
        let open: Vec<Atom> = conditions.filter(|atom| atom.truth() != Some(true)).collect();
        let mut theory = self.theory.clone();
        open.iter().for_each(|atom| theory.assume(atom));
        theory.learn_products(open.iter().map(Atom::poly), budget);
        // A path that is open only between two integers is closed.
        (!theory.is_infeasible(budget)).then_some(())?;
        let variables = BTreeSet::from_iter(open.iter().flat_map(Atom::variables));
        if variables.iter().any(|&variable| !theory.value(variable).is_integer()) {
            variables
                .into_iter()
                .for_each(|variable| theory.round_bounds(&variable.into(), budget));
        }
        let update = self.effect.update.then(&renamed.update);
        (!theory.is_infeasible(budget)).then(|| Path {
            effect: Transition { update, ..Transition::new(self.effect.source, next.target) },
            theory,
            temporaries: self.temporaries + next.first_free_temporary(),
            steps: self.steps + 1,
            open_steps: self.open_steps + usize::from(!open.is_empty()),
        })
    }
}
