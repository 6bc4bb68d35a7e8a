//! Jump threading: a step after which a loop cannot go on bypasses the loop's head.
//!
//! After `done = 1`, or a search that gives null, the other variables mean nothing any more. Kept
//! apart, such a state neither weakens the invariant nor has to lower the ranking function.

use std::collections::BTreeMap;

use super::tidy::is_refuted;
use crate::algebra::Poly;
use crate::budget::Budget;
use crate::program::{LocationId, Program, Transition};

/// Leaves a program with the same runs.
pub fn thread_exits(program: &mut Program, budget: &Budget) {
    let (adjacency, heads) = (program.adjacency(), program.loop_heads());
    let mut bypasses: BTreeMap<LocationId, (Vec<usize>, Vec<Transition>)> = BTreeMap::new();
    for component in program.components() {
        for &head in component.locations.iter().filter(|location| heads.contains(location)) {
            let outgoing = || adjacency.outgoing(head).iter().map(|&id| &program[id]);
            let has_self_loop = outgoing().any(|step| step.target == head);
            let (rounds, exits): (Vec<_>, Vec<_>) = outgoing().partition(|step| {
                if has_self_loop {
                    step.target == head
                } else {
                    component.has_location(step.target)
                }
            });
            let is_last = |&&id: &&_| {
                rounds.iter().all(|round| disables(program, &program[id], round, budget))
            };
            let last = Vec::from_iter(
                adjacency.incoming(head).iter().filter(is_last).map(|id| id.index()),
            );
            if !last.is_empty() {
                bypasses.insert(head, (last, exits.into_iter().cloned().collect()));
            }
        }
    }
    for (head, (last, exits)) in bypasses {
        let after = program.add_location(program[head].name.clone(), program[head].line);
        last.into_iter().for_each(|index| program.transitions[index].target = after);
        program
            .transitions
            .extend(exits.into_iter().map(|exit| Transition { source: after, ..exit }));
    }
}

/// Whether `second` cannot follow `first`, because of a constant or a wrap-around.
fn disables(program: &Program, first: &Transition, second: &Transition, budget: &Budget) -> bool {
    let is_settled = |poly: &Poly| {
        poly.variables().all(|variable| first.update.get(variable).is_some_and(Poly::is_constant))
    };
    let mut settled = second.guard.iter().filter(|atom| is_settled(atom.poly()));
    settled.any(|atom| !atom.holds(|variable| first.update.value(variable).constant_term()))
        || !first.machine.is_empty()
            && !second.machine.is_empty()
            && first.update.iter().any(|(_, value)| value.has_temporaries())
            && first
                .then_if_small(second)
                .is_some_and(|both| is_refuted(program, &both, &[], budget))
}
