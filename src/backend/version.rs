//! The analysis of one version of a program. Its counts and sizes serve no other version.

use std::sync::Arc;

use super::context::Context;
use super::cost::{costs, peaks};
use super::lifting::Knowledge;
use super::options::{Options, Technique};
use super::outcome::{Cause, Failure, Lifted, Outcome, Partial, Proof, SiteBounds};
use super::runtime::{Finding, bound_component};
use crate::algebra::{Bound, Class};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Component, Program, SiteKind, TransitionId};

pub struct Version {
    pub outcome: Outcome,
    /// The transitions without a count.
    pub open: Vec<TransitionId>,
    /// In topological order, the components that are worse than linear.
    pub costly: Vec<(Component, Difficulty)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Difficulty {
    /// It has a bound, but above linear.
    Superlinear,
    Exponential,
    /// Its length depends on a value without a size.
    UnboundedSize,
    NoBound,
    /// It can go on for ever as far as the invariants tell.
    Idle,
}

/// What counting the transitions leaves besides the counts.
pub struct Counted {
    steps: Vec<Finding>,
    stuck: Vec<(Component, Cause)>,
    costly: Vec<(Component, Difficulty)>,
}

/// Counts the transitions, component by component.
pub fn count(knowledge: &mut Knowledge, options: &Options) -> Counted {
    let context = knowledge.context;
    // The rest of the budget is kept for adding up what was found.
    let budget = context.budget.portion(context.budget.left() / 4 * 3);
    let mut counted = Counted { steps: Vec::new(), stuck: Vec::new(), costly: Vec::new() };
    let mut later_loops = context.components.iter().filter(|c| !c.transitions.is_empty()).count();
    for component in &context.components {
        knowledge.counts.add(&component.entries(&context.adjacency), Bound::one());
        if !component.transitions.is_empty() {
            later_loops -= 1;
            let findings = bound_component(knowledge, component, options, &budget, later_loops);
            let is_superlinear =
                |&id: &TransitionId| knowledge.counts.class(id).is_none_or(|c| c > Class::LINEAR);
            let difficulty = match &findings.stuck {
                _ if findings.idles => Some(Difficulty::Idle),
                Some((_, Cause::UnboundedSize(_))) => Some(Difficulty::UnboundedSize),
                Some(_) => Some(Difficulty::NoBound),
                None if component
                    .transitions
                    .iter()
                    .any(|&id| knowledge.counts.class(id) == Some(Class::Exponential)) =>
                {
                    Some(Difficulty::Exponential)
                }
                None => component
                    .transitions
                    .iter()
                    .any(is_superlinear)
                    .then_some(Difficulty::Superlinear),
            };
            counted.costly.extend(difficulty.map(|difficulty| (component.clone(), difficulty)));
            counted.steps.extend(findings.steps);
            counted.stuck.extend(findings.stuck);
            if options.needs_all_counts && lacks_count(knowledge, component) {
                break;
            }
        }
    }
    counted
}

fn lacks_count(knowledge: &Knowledge, component: &Component) -> bool {
    let is_charged = |id: TransitionId| !knowledge.context.program[id].charges.is_empty();
    component.transitions.iter().any(|&id| is_charged(id) && knowledge.counts.of(id).is_none())
}

pub fn solve(prepared: &Prepared, options: &Options, budget: &Budget) -> Version {
    let (context, program) = (Context::new(prepared, budget), &prepared.program);
    let mut knowledge = Knowledge::new(&context, options.uses(Technique::ClosedForms));
    let Counted { mut steps, stuck, costly } = count(&mut knowledge, options);
    if options.needs_all_counts
        && context.components.iter().any(|each| lacks_count(&knowledge, each))
    {
        let sites = vec![SiteBounds::default(); program.sites.len()];
        return Version {
            outcome: Outcome { sites, ..Outcome::default() },
            open: Vec::new(),
            costly,
        };
    }
    let peaks = if options.finds_peaks { peaks(&mut knowledge) } else { Vec::new() };
    let costs = costs(&mut knowledge, &mut steps, options);
    let mut outcome =
        Outcome { total: costs.total, own: costs.own, sites: costs.sites, ..Outcome::default() };
    outcome.sites.iter_mut().zip(peaks).for_each(|(site, peak)| site.peak = peak);
    if outcome.total.is_none() {
        let position = |id: TransitionId| context.component_index(program[id].source);
        let loops = stuck.iter().cloned().filter_map(|(scope, cause)| {
            let whole = &context.components[position(scope.transitions[0])];
            let failure = loop_failure(program, &scope, &cause)
                .or_else(|| loop_failure(program, whole, &cause));
            Some((position(scope.transitions[0]), failure?))
        });
        let charges = costs.unpriced.map(|(id, site, cause)| {
            let cause = if budget.is_spent() && cause != Cause::NoPrice {
                Cause::BudgetSpent
            } else {
                cause
            };
            (position(id), Failure { site, line: program[program[id].source].line, cause })
        });
        outcome.failure =
            loops.chain(charges).min_by_key(|(position, _)| *position).map(|(_, failure)| failure);
    }
    let counts = &knowledge.counts;
    let open: Vec<_> = program.transition_ids().filter(|&id| counts.of(id).is_none()).collect();
    if !open.is_empty() {
        let unlifted =
            steps.iter().filter(|step| step.lifted.is_err()).map(|step| step.local.clone());
        let (prepared, counts) = (prepared.clone(), counts.clone());
        outcome.partial =
            Some(Arc::new(Partial { prepared, counts, unlifted: unlifted.collect() }));
    }
    if options.keep_proof {
        outcome.proofs.push(proof(&mut knowledge, steps, stuck));
    }
    Version { outcome, open, costly }
}

/// Blames the outermost loop of the scope, or else anything that it is charged for.
fn loop_failure(program: &Program, scope: &Component, cause: &Cause) -> Option<Failure> {
    let charges = scope.transitions.iter().flat_map(|&id| &program[id].charges);
    let site = charges
        .map(|charge| charge.site)
        .min_by_key(|&site| (program[site].kind != SiteKind::Loop, program[site].line))?;
    let line = scope.locations.iter().filter_map(|&location| program[location].line).min();
    Some(Failure { site, line, cause: cause.clone() })
}

fn proof(knowledge: &mut Knowledge, steps: Vec<Finding>, stuck: Vec<(Component, Cause)>) -> Proof {
    let context = knowledge.context;
    let lifted = |Finding { local, lifted }| {
        let size = |(id, bound): &(TransitionId, Bound)| {
            bound.substitute(&mut |term| Some(knowledge.sizes().after(*id, term)?.bound()))
        };
        Lifted { entry_sizes: local.entries.iter().map(size).collect(), local, total: lifted.ok() }
    };
    let steps = steps.into_iter().map(lifted).collect();
    let counts = context.program.transition_ids().map(|id| knowledge.counts.of(id).cloned());
    let counts = counts.collect();
    Proof { prepared: context.prepared.clone(), steps, counts, stuck }
}
