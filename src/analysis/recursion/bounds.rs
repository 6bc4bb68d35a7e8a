//! The findings for a recursion whose tree of calls has a bound.

use std::rc::Rc;
use std::sync::Arc;

use super::group::{Group, lower_all};
use crate::algebra::{Bound, Class, Poly};
use crate::analysis::explain::derivation::attach_recursion;
use crate::analysis::finding::Finding;
use crate::analysis::formula::{Formula, Symbol};
use crate::analysis::function::{Attempt, conclude, cost_symbol};
use crate::analysis::limits::MAX_GROUP_TRIALS;
use crate::analysis::task::{Environment, Task};
use crate::backend::recursion::MAX_PROCEDURES;
use crate::backend::{Outcome, SiteBounds};
use crate::frontend::estimate::Estimate;
use crate::frontend::lower::{AllowedAssumptions, View};
use crate::frontend::summary::{Assumed, Content, Input, Source, Summary};
use crate::report;
use crate::report::{Note, Status};

pub fn findings(environment: &dyn Environment, members: &[usize]) -> Option<Vec<Finding>> {
    let is_hopeful = |&body: &usize| environment.facts(body).setjmp_calls.is_empty();
    (members.len() <= MAX_PROCEDURES && members.iter().all(is_hopeful)).then_some(())?;
    let group = solve(environment, members)?;
    (0..members.len()).map(|entry| finding(&group, entry)).collect()
}

/// A proof with few assumptions.
fn solve<'t, 'a>(environment: &'t dyn Environment<'a>, members: &[usize]) -> Option<Group<'t, 'a>> {
    let everything = vec![Task::new(environment, members[0]).allowed(); members.len()];
    let lower =
        |allowed: &[AllowedAssumptions], view| lower_all(environment, members, allowed, view);
    let plain = lower(&everything, View::Arithmetic);
    let may_scan = plain.each.iter().any(|(_, lowered)| lowered.has_elements);
    let (mut best, view) = match Group::solve(plain) {
        Some(group) => (group, View::Arithmetic),
        None if may_scan => (
            Group::solve(lower(&everything, View::Sentinels))
                .filter(|group| !is_power_of_marks(group))?,
            View::Sentinels,
        ),
        None => return None,
    };
    let made = |group: &Group| -> Vec<_> {
        let each = group.members.iter().map(|member| member.lowered.assumptions.keys().cloned());
        each.enumerate().flat_map(|(index, keys)| keys.map(move |key| (index, key))).collect()
    };
    let all = made(&best);
    // First without any, then without each.
    let singles = all.chunks(1).filter(|_| all.len() > 1);
    for dropped in [&all[..]].into_iter().chain(singles).take(MAX_GROUP_TRIALS) {
        let (made, kept) = (made(&best), |pair: &&_| !dropped.contains(pair));
        if made.iter().all(|pair| kept(&pair)) {
            continue;
        }
        let allowed = |index: usize| {
            let own = made.iter().filter(kept).filter(|(member, _)| *member == index);
            AllowedAssumptions::Only(own.map(|(_, key)| key.clone()).collect())
        };
        let each_allowed: Vec<_> = (0..members.len()).map(allowed).collect();
        best = Group::solve(lower(&each_allowed, view)).unwrap_or(best);
    }
    Some(best)
}

/// Whether marks limit only the depth of a search. Its activations are then the better unknown.
fn is_power_of_marks(group: &Group) -> bool {
    let is_marks =
        |input: &Input| matches!(input.source, Source::Memory(_, Content::Unmarked { .. }));
    group.members.iter().any(|member| {
        member.total.class() == Class::Exponential && member.lowered.inputs.iter().any(is_marks)
    })
}

/// The outcome of one activation, with every bound summed over the tree.
fn attempt(group: &Group, entry: usize) -> Option<Attempt> {
    let member = &group.members[entry];
    let total = member.over_inputs(&member.total)?;
    let is_shown = member.task.is_selected();
    let summed = |amount: &Option<Bound>| {
        let mut amounts = vec![Bound::zero(); group.members.len()];
        amounts[entry] = member.procedure.over_parameters(amount.as_ref().filter(|_| is_shown)?)?;
        let sum = member.over_inputs(&group.recursion.total(entry, &amounts)?)?;
        Some(if sum.class() > total.class() { total.clone() } else { sum })
    };
    let mut sites = vec![SiteBounds::default(); member.outcome.sites.len()];
    for site in member.lowered.loops.values() {
        sites[site.index()].count = summed(&member.outcome.sites[site.index()].count);
    }
    for site in member.lowered.calls.values().map(|sites| &sites.main) {
        sites[site.index()].cost = match member.procedure.calls.contains_key(site) {
            true => Some(total.clone()),
            false => summed(&member.outcome.sites[site.index()].cost),
        };
    }
    let outcome = Outcome { total: Some(total), sites, ..member.outcome.clone() };
    Some(Attempt { lowered: member.lowered.clone(), outcome: Rc::new(outcome), needs_size: false })
}

fn finding(group: &Group, entry: usize) -> Option<Finding> {
    let (member, attempt) = (&group.members[entry], attempt(group, entry)?);
    let total = attempt.outcome.total.clone()?;
    let others = group.members.iter().enumerate().filter(|(index, _)| *index != entry);
    let foreign = others.flat_map(|(_, other)| {
        other.assumptions.iter().map(|assumed| assumed.inherited(&other.task.function.name, None))
    });
    let assumptions: Vec<Assumed> = foreign.collect();
    let mut task = Task::new(member.task.environment, member.task.body);
    for callee in task.callees.values_mut().flatten().filter(|callee| callee.is_recursive) {
        let (costs, assumptions) = (vec![Bound::zero()], assumptions.clone());
        callee.summary =
            Arc::new(Summary { costs, assumptions, ..Summary::clone(&callee.summary) });
    }
    let mut finding = conclude(&task, Some(attempt));
    let summary = Arc::make_mut(&mut finding.summary);
    group.places.pass_on(member.task.body, &mut summary.assumptions);
    (summary.estimate, summary.estimate_of_success) = (None, None);
    finding.function.set_estimate(total.class());
    if group.members.iter().any(|member| member.open_calls().next().is_some()) {
        add_open_calls(&mut finding, group, entry, &total)?;
    }
    attach_recursion(&mut finding.function, &group.recursion, entry, &member.activation);
    Some(finding)
}

/// Turns the bound `total`, in which the calls without a price are free, into a formula.
fn add_open_calls(finding: &mut Finding, group: &Group, entry: usize, total: &Bound) -> Option<()> {
    let (mut formula, mut price, mut growth) = (Formula::default(), Bound::zero(), Class::CONSTANT);
    let (mut counts, mut names) = (Vec::new(), Vec::new());
    for (index, member) in group.members.iter().enumerate() {
        let (task, mut count) = (&member.task, Bound::zero());
        for call in member.open_calls() {
            count = count
                + member.outcome.sites[member.lowered.calls[&call].main.index()].count.as_ref()?;
            for callee in &task.callees[&call] {
                let symbol = Symbol {
                    member: (index != entry).then_some(index),
                    ..cost_symbol(task, callee)
                };
                price = price.max_with(&formula.add(symbol));
                growth = growth
                    .max(callee.summary.estimate_at(&|at| task.facts().argument(call, at)).class());
                names.push(callee.name.as_str());
            }
        }
        counts.push(member.procedure.over_parameters(&count)?);
    }
    let member = &group.members[entry];
    let count = member.over_inputs(&group.recursion.total(entry, &counts)?)?;
    let mut import = |poly: &Poly| formula.import(&member.lowered, poly);
    let bound = total.substitute(&mut import)? + count.substitute(&mut import)? * price;
    let estimate = total.class().max(count.class().times(growth));

    let function = &mut finding.function;
    if function.status == Status::Bounded {
        let message = format!("the recursion calls {}, which has no bound here", names.first()?);
        function.reason = Some(Note::new("callee", message, None));
        (function.status, function.bound, function.big_o) = (Status::Unknown, None, None);
        function.set_class(None);
    }
    function.set_estimate(estimate);
    let is_open =
        |call: &&mut report::Call| call.callee_class.is_none() || call.class == Some(total.class());
    function
        .calls
        .iter_mut()
        .filter(is_open)
        .for_each(|call| (call.class, call.estimate) = (None, Some(estimate)));
    let effects = Arc::clone(&finding.summary.effects);
    finding.summary = Arc::new(Summary {
        estimate: Some(Estimate::from(estimate)),
        effects,
        ..Summary::default()
    });
    finding.formula = Some(Formula { bound, ..formula });
    Some(())
}
