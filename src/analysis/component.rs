//! Analyses one strongly connected component of the call graph.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::callees::Callees;
use super::driver::Driver;
use super::function::{Finding, Task};
use super::reuse::{self, key};
use crate::frontend::memory::{Effects, Object, Root};
use crate::frontend::summary::Summary;

/// The effects of a larger component, or of one that takes more rounds, are not iterated.
const MAX_MEMBERS: usize = 12;
const MAX_ROUNDS: usize = 14;

/// A finding for each member. Those of all other callees are there.
pub fn analyse(driver: &Driver, members: &[usize]) -> Vec<Finding> {
    if let [body] = *members
        && driver.calls(body).bodies().all(|callee| callee != body)
    {
        driver.set_callees(body, callees(driver, body, &[], &[]));
        return vec![driver.task(body).analyse()];
    }
    let none = for_each(members, Effects::none());
    let key = |&body: &usize| {
        key::of_task(&Task::new(driver, body, callees(driver, body, members, &none)))
    };
    let effects = reuse::by_keys(
        driver.options.cache.as_deref(),
        || members.par_iter().map(key).collect(),
        || least_effects(driver, members).unwrap_or_else(|| coarse_effects(driver, members)),
    );
    members
        .iter()
        .for_each(|&body| driver.set_callees(body, callees(driver, body, members, &effects)));
    super::recursion::analyse(driver, members)
}

/// The callees of a body, where the members have the given effects and no bound.
fn callees(driver: &Driver, body: usize, members: &[usize], effects: &[Arc<Effects>]) -> Callees {
    let summary = |callee: usize| match members.binary_search(&callee) {
        Ok(index) => {
            (Arc::new(Summary { effects: Arc::clone(&effects[index]), ..Summary::default() }), true)
        }
        Err(_) => (Arc::clone(&driver.finding(callee).summary), false),
    };
    driver.calls(body).callees(driver.linked, body, &summary)
}

/// What the members do if their calls of one another have the given effects.
fn next_effects(driver: &Driver, members: &[usize], effects: &[Arc<Effects>]) -> Vec<Effects> {
    let of_body = |&body: &usize| {
        driver.new_subject(body, &callees(driver, body, members, effects)).effects()
    };
    members.par_iter().map(of_body).collect()
}

/// Effects that cover what the members do given those very effects, found from below.
fn least_effects(driver: &Driver, members: &[usize]) -> Option<Vec<Arc<Effects>>> {
    let mut effects = for_each(members, Effects::none());
    for _ in (0..MAX_ROUNDS).filter(|_| members.len() <= MAX_MEMBERS) {
        let mut next = next_effects(driver, members, &effects);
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
fn coarse_effects(driver: &Driver, members: &[usize]) -> Vec<Arc<Effects>> {
    let mut effects = Effects::unknown();
    let unknown = for_each(members, effects.clone());
    let found = next_effects(driver, members, &unknown);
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
            (effects.clone(), driver.linked.bodies[body].function.parameter_count);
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
