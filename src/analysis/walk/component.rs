//! Analyses one strongly connected component of the call graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::state::State;
use crate::algebra::Class;
use crate::analysis::callees::Callees;
use crate::analysis::finding::Finding;
use crate::analysis::limits::{MAX_EFFECT_ROUNDS, MAX_ITERATED_MEMBERS};
use crate::analysis::task::{Environment, Task};
use crate::analysis::{function, recursion};
use crate::backend::recursion::MAX_PROCEDURES;
use crate::frontend::ir::{Flow, ValueId};
use crate::frontend::memory::{Effects, Object, Root};
use crate::frontend::summary::{Callee, Summary};

/// A finding for each member, or none for a copy that is replaced. Those of all callees are there.
pub fn analyse(state: &State, members: &[usize]) -> Vec<Finding> {
    if let [body] = *members
        && state.graph.calls[body].bodies().all(|callee| callee != body)
    {
        return Vec::from_iter(without_recursion(state, body));
    }
    let none = for_each(members, Effects::none());
    let task = |body: usize| Task::with_callees(state, body, callees(state, body, members, &none));
    let effects = state.entries.of_bodies(state.options, members, &task, || {
        least_effects(state, members).unwrap_or_else(|| coarse_effects(state, members))
    });
    for &body in members {
        state.bodies[body].callees.get_or_init(|| callees(state, body, members, &effects));
    }
    let topic = ("recursion", state.deep_key(members[0]));
    let each_alone = || members.par_iter().map(|&body| alone(state, body)).collect();
    let together = || recursion::analyse(state, members, each_alone);
    match members.len() > MAX_PROCEDURES {
        true => together(),
        false => state.entries.findings(&Task::new(state, members[0]), topic, members, together),
    }
}

fn alone(state: &State, body: usize) -> Finding {
    let task = Task::new(state, body);
    let mut findings =
        state.entries.findings(&task, "finding", &[body], || vec![function::conclude(&task, None)]);
    state.release_facts(body);
    findings.remove(0)
}

fn without_recursion(state: &State, body: usize) -> Option<Finding> {
    let callees = state.bodies[body].callees.get_or_init(|| callees(state, body, &[], &[]));
    let Some(original) = state.graph.originals[body] else { return Some(alone(state, body)) };
    let rank = |finding: &Finding| (finding.summary.costs.is_empty(), finding.function.estimated());
    let general = rank(state.finding(original));
    let is_promising =
        general > (false, Class::CONSTANT) && does_less(state, body, callees, original);
    let finding =
        is_promising.then(|| alone(state, body)).filter(|finding| rank(finding) < general);
    if finding.is_none() {
        state.bodies[body].replacement.get_or_init(|| original);
    }
    finding
}

/// Whether a copy lacks a loop of its original or a call that is not constant, or calls a better copy.
fn does_less(state: &State, copy: usize, callees: &Callees, original: usize) -> bool {
    let loops = |body: usize| Flow::new(state.linked.bodies[body].function).loops.len();
    let Some(general) = state.bodies[original].callees.get() else { return false };
    let has_changed = |(call, all): (&ValueId, &Vec<Callee>)| {
        let is_costly =
            |callee: &Callee| callee.summary.costs.iter().all(|cost| cost.as_constant().is_none());
        all.iter().any(is_costly)
            && callees
                .get(call)
                .is_none_or(|own| own.iter().map(|c| c.body).ne(all.iter().map(|c| c.body)))
    };
    general.iter().any(has_changed) || loops(copy) < loops(original)
}

/// The callees of a body, where the members have the given effects and no bound.
fn callees(state: &State, body: usize, members: &[usize], effects: &[Arc<Effects>]) -> Callees {
    let known = |callee: usize| match members.binary_search(&callee) {
        Ok(index) => {
            let summary = Summary { effects: Arc::clone(&effects[index]), ..Summary::default() };
            (callee, Arc::new(summary), true)
        }
        Err(_) => (state.resolved(callee), Arc::clone(&state.finding(callee).summary), false),
    };
    state.graph.calls[body].callees(state.linked, body, &known, state.options, state.solutions())
}

/// What the members do if their calls of one another have the given effects.
fn next_effects(state: &State, members: &[usize], effects: &[Arc<Effects>]) -> Vec<Effects> {
    let of_body =
        |&body: &usize| state.new_facts(body, &callees(state, body, members, effects)).effects();
    members.par_iter().map(of_body).collect()
}

/// Effects that cover what the members do given those very effects, found from below.
fn least_effects(state: &State, members: &[usize]) -> Option<Vec<Arc<Effects>>> {
    let mut effects = for_each(members, Effects::none());
    for _ in (0..MAX_EFFECT_ROUNDS).filter(|_| members.len() <= MAX_ITERATED_MEMBERS) {
        let mut next = next_effects(state, members, &effects);
        next.iter_mut().zip(&effects).for_each(|(new, old)| new.absorb(old));
        if next.iter().zip(&effects).all(|(new, old)| *new == **old) {
            return Some(effects);
        }
        effects = next.into_iter().map(Arc::new).collect();
    }
    None
}

/// Each member may do what unseen code may, write any global that some member writes, and store
/// pointers as some member does.
fn coarse_effects(state: &State, members: &[usize]) -> Vec<Arc<Effects>> {
    let mut effects = Effects::unknown();
    let unknown = for_each(members, effects.clone());
    let found = next_effects(state, members, &unknown);
    let writes = found.iter().flat_map(Effects::all_writes);
    effects.writes.extend(writes.filter(|write| matches!(write.object.root, Root::Global(_))));
    effects.compact();
    let stored = found.iter().flat_map(|found| {
        let linked =
            found.links.iter().flat_map(|link| [link.place.object.below(), link.value.object]);
        linked.chain(found.merged.members())
    });
    let stored: BTreeSet<Object> = stored.map(|object| object.coarsened(0)).collect();
    let with_merged = |&body: &usize| {
        let (mut effects, count) =
            (effects.clone(), state.linked.bodies[body].function.parameter_count);
        for &object in &stored {
            match object.root {
                // Any parameter may have been passed on as this one.
                Root::Parameter(_) => (0..count as u32).for_each(|index| {
                    let own = Object::at(Root::Parameter(index));
                    effects.merged.add(if object.depth() == 0 { own } else { own.below() })
                }),
                _ => effects.merged.add(object),
            }
        }
        Arc::new(effects)
    };
    members.iter().map(with_merged).collect()
}

fn for_each(members: &[usize], effects: Effects) -> Vec<Arc<Effects>> {
    std::iter::repeat_n(Arc::new(effects), members.len()).collect()
}
