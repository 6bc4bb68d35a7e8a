//! Analyses functions that call each other.
//!
//! Each is lowered as if its recursive calls were free. The backend bounds that one activation,
//! and sums the bounds over the tree of calls.

mod group;
mod places;
mod results;

use std::rc::Rc;
use std::sync::Arc;

use group::Group;
use rayon::prelude::*;
pub use results::transfer;

use super::derivation::attach_recursion;
use super::driver::Driver;
use super::function::{Finding, Task};
use super::reuse;
use super::search::Attempt;
use crate::algebra::Bound;
use crate::backend::recursion::MAX_PROCEDURES;
use crate::backend::{Outcome, SiteBounds};
use crate::frontend::lower::{AllowedAssumptions, View};
use crate::frontend::summary::{Assumed, Summary};

/// How often the group is solved anew to rule out an assumption. Those that are left are listed.
const MAX_TRIALS: usize = 8;

/// A finding for each member of a component of the call graph.
pub fn analyse(driver: &Driver, members: &[usize]) -> Vec<Finding> {
    let each_alone = || members.par_iter().map(|&body| unbounded(&driver.task(body))).collect();
    let is_hopeful = |&body: &usize| {
        let task = driver.task(body);
        let mut callees = task.callees.values().flatten();
        callees.all(|callee| callee.is_recursive || !callee.summary.costs.is_empty())
            && task.subject().setjmp_calls.is_empty()
    };
    if members.len() > MAX_PROCEDURES || !members.iter().all(is_hopeful) {
        return each_alone();
    }
    let together = || {
        let group = solve(driver, members)?;
        let attempts = (0..members.len()).map(|entry| attempt(&group, entry));
        let attempts: Vec<Attempt> = attempts.collect::<Option<_>>()?;
        Some(attempts.into_iter().enumerate().map(|(entry, a)| finding(&group, entry, a)).collect())
    };
    let topic = ("recursion", driver.deep_key(members[0]));
    reuse::findings(&driver.task(members[0]), topic, members, || {
        together().unwrap_or_else(each_alone)
    })
}

/// A proof with few assumptions.
fn solve<'t, 'a>(driver: &'t Driver<'a>, members: &[usize]) -> Option<Group<'t, 'a>> {
    let everything = vec![driver.task(members[0]).permit(); members.len()];
    let (mut best, view) = [View::Arithmetic, View::Sentinels]
        .into_iter()
        .find_map(|view| Some((Group::solve(driver, members, &everything, view)?, view)))?;
    let made = |group: &Group| -> Vec<_> {
        let each = group.members.iter().map(|member| member.lowered.assumptions.keys().cloned());
        each.enumerate().flat_map(|(index, keys)| keys.map(move |key| (index, key))).collect()
    };
    let all = made(&best);
    // First without any, then without each.
    let singles = all.chunks(1).filter(|_| all.len() > 1);
    for dropped in [&all[..]].into_iter().chain(singles).take(MAX_TRIALS) {
        let (made, kept) = (made(&best), |pair: &&_| !dropped.contains(pair));
        if made.iter().all(|pair| kept(&pair)) {
            continue;
        }
        let permit = |index: usize| {
            let own = made.iter().filter(kept).filter(|(member, _)| *member == index);
            AllowedAssumptions::Only(own.map(|(_, key)| key.clone()).collect())
        };
        let permits: Vec<_> = (0..members.len()).map(permit).collect();
        best = Group::solve(driver, members, &permits, view).unwrap_or(best);
    }
    Some(best)
}

/// The outcome of one activation, with every bound summed over the tree.
fn attempt(group: &Group, entry: usize) -> Option<Attempt> {
    let member = &group.members[entry];
    let total = member.over_inputs(&member.total)?;
    let is_shown = member.task.driver.is_selected(member.task.body);
    let summed = |amount: &Option<Bound>| {
        let mut amounts = vec![Bound::zero(); group.members.len()];
        amounts[entry] = member.procedure.over_parameters(amount.as_ref().filter(|_| is_shown)?)?;
        member.over_inputs(&group.recursion.total(entry, &amounts)?)
    };
    let mut sites = vec![SiteBounds::default(); member.outcome.sites.len()];
    for site in member.lowered.loops.values() {
        sites[site.index()].count = summed(&member.outcome.sites[site.index()].count);
    }
    for site in member.lowered.calls.values() {
        sites[site.index()].cost = match member.procedure.calls.contains_key(site) {
            true => Some(total.clone()),
            false => summed(&member.outcome.sites[site.index()].cost),
        };
    }
    let outcome = Outcome { total: Some(total), sites, ..member.outcome.clone() };
    Some(Attempt { lowered: member.lowered.clone(), outcome: Rc::new(outcome) })
}

fn finding(group: &Group, entry: usize, attempt: Attempt) -> Finding {
    let member = &group.members[entry];
    let others = group.members.iter().enumerate().filter(|(index, _)| *index != entry);
    let foreign = others.flat_map(|(_, other)| {
        let name = &other.task.driver.linked.bodies[other.task.body].function.name;
        other.assumptions.iter().map(move |assumed| assumed.inherited(name, None))
    });
    let assumptions: Vec<Assumed> = foreign.collect();
    let mut task = member.task.driver.task(member.task.body);
    for callee in task.callees.values_mut().flatten().filter(|callee| callee.is_recursive) {
        let (costs, assumptions) = (vec![Bound::zero()], assumptions.clone());
        callee.summary =
            Arc::new(Summary { costs, assumptions, ..Summary::clone(&callee.summary) });
    }
    let mut finding = task.conclude(Some(attempt));
    group.places.pass_on(member.task.body, &mut Arc::make_mut(&mut finding.summary).assumptions);
    attach_recursion(&mut finding.function, &group.recursion, entry, &member.activation);
    finding
}

/// What is left to say without a bound on the recursion, which may repeat every loop.
fn unbounded(task: &Task) -> Finding {
    let mut finding = task.analyse();
    finding.function.loops.iter_mut().for_each(|each| (each.total, each.class) = (None, None));
    let count = task.driver.component(task.body).len();
    let reason = finding.function.reason.as_mut().filter(|reason| reason.kind == "recursion");
    if let Some(reason) = reason.filter(|_| count > MAX_PROCEDURES) {
        reason.message = format!(
            "the recursion runs through {count} functions, and the limit is {MAX_PROCEDURES}"
        );
    }
    finding
}
