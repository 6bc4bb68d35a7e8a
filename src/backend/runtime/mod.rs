//! Bounds how often each transition of one component is taken.
//!
//! Transitions are settled in the order of their classes. What remains falls apart into smaller
//! scopes, whose entries are then bounded, and the techniques are tried on each, cheapest first.

mod attempts;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::lifting::{Knowledge, Obstacle};
use super::local::LocalBound;
use super::options::Options;
use super::outcome::Cause;
use super::ranking::Search;
use crate::algebra::{Bound, Class};
use crate::budget::Budget;
use crate::program::{Component, TransitionId};
use attempts::Attempt;

/// The work on a component grows with the square of its size, so a larger one is left alone.
const MAX_TRANSITIONS: usize = 4000;
/// Into how many further shares the budget is cut at most.
const MAX_SHARES: usize = 7;

/// A local bound, and what became of it.
pub struct Step {
    pub local: LocalBound,
    pub lifted: Result<Bound, Obstacle>,
}

/// What the analysis of a component leaves besides counts.
pub struct Findings {
    pub steps: Vec<Step>,
    /// The first scope that is entered boundedly often but has no bound.
    pub stuck: Option<(Component, Cause)>,
    /// Whether it has a cycle that nothing can bound under the present invariants.
    pub idles: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    /// Stops at the first bound for each transition.
    Quick,
    /// Tries everything on the transitions that are worse than linear.
    Thorough,
}

struct Runtime<'k, 'a> {
    knowledge: &'k mut Knowledge<'a>,
    component: &'a Component,
    options: &'k Options,
    budget: &'k Budget<'k>,
    steps: Vec<Step>,
    searches: BTreeMap<Component, Rc<Search<'a>>>,
    /// Each with its scope and its targets.
    tried: BTreeSet<(Attempt, Vec<TransitionId>, Vec<TransitionId>)>,
    /// The limit that kept a technique from applying.
    limit: Option<String>,
    /// Transitions that nothing can bound.
    idle: BTreeSet<TransitionId>,
}

/// Bounds the transitions of `component`, whose entries must have their counts. The search for
/// better bounds leaves work for the `later_loops`, which have none yet.
pub fn bound_component<'a>(
    knowledge: &mut Knowledge<'a>,
    component: &'a Component,
    options: &Options,
    budget: &Budget,
    later_loops: usize,
) -> Findings {
    if component.transitions.len() > MAX_TRANSITIONS {
        let cause = Cause::Limit(format!("it has more than {MAX_TRANSITIONS} transitions"));
        return Findings {
            steps: Vec::new(),
            stuck: Some((component.clone(), cause)),
            idles: false,
        };
    }
    let (steps, searches, tried, idle) = Default::default();
    let mut runtime = Runtime {
        knowledge,
        component,
        options,
        budget,
        steps,
        searches,
        tried,
        idle,
        limit: None,
    };
    let mut stuck = runtime.run(Pass::Quick);
    let share = budget.portion(budget.left() / (1 + later_loops.min(MAX_SHARES)) as u64);
    if component.transitions.iter().any(|&id| runtime.exceeds(id, Class::LINEAR)) {
        runtime.budget = &share;
        stuck = runtime.run(Pass::Thorough);
    }
    runtime.knowledge.refresh(component);
    let stuck = stuck.map(|scope| {
        let cause = runtime.cause(&scope);
        (scope, cause)
    });
    Findings { steps: runtime.steps, stuck, idles: !runtime.idle.is_empty() }
}

impl Runtime<'_, '_> {
    /// Settles as many transitions as it can, and returns a scope where it got no further.
    fn run(&mut self, pass: Pass) -> Option<Component> {
        let program = self.knowledge.context.program;
        let mut open = self.component.transitions.clone();
        loop {
            self.budget.spend(100 * self.component.transitions.len() as u64);
            self.knowledge.propagate(self.component, &open);
            self.lift_again();
            let revision = self.knowledge.counts.revision;
            let scopes = program.cycles_of(&open);
            for scope in &scopes {
                self.bound_scope(scope, pass);
            }
            let counts = &self.knowledge.counts;
            match open.iter().filter_map(|&id| counts.class(id)).min() {
                Some(lowest) => open.retain(|&id| counts.class(id) != Some(lowest)),
                None if counts.revision != revision => {}
                None => return scopes.into_iter().next(),
            }
        }
    }

    /// Lifts a local bound, draws the consequences, and returns its class.
    fn record(&mut self, local: Option<LocalBound>) -> Option<Class> {
        let local = local?;
        // Counts are summed over all the local bounds so far.
        self.budget
            .spend(((100 + 20 * self.steps.len()) * self.component.transitions.len()) as u64);
        self.knowledge.refresh(self.component);
        let lifted = self.knowledge.lift(&local);
        let class = lifted.as_ref().ok().map(Bound::class);
        self.steps.push(Step { local, lifted });
        let mut unbounded = self.component.transitions.clone();
        unbounded.retain(|&id| self.knowledge.counts.of(id).is_none());
        self.knowledge.propagate(self.component, &unbounded);
        class
    }

    /// Better counts give better sizes, and those give better counts.
    fn lift_again(&mut self) {
        for step in &mut self.steps {
            if !step.lifted.as_ref().is_ok_and(|bound| bound.class() <= Class::LINEAR) {
                self.knowledge.refresh(self.component);
                step.lifted = self.knowledge.lift(&step.local);
            }
        }
    }

    /// Whether the transition is worse than `class`, and might not be.
    fn exceeds(&self, id: TransitionId, class: Class) -> bool {
        !self.idle.contains(&id) && self.knowledge.counts.class(id).is_none_or(|own| own > class)
    }

    fn cause(&self, scope: &Component) -> Cause {
        let concerned = self
            .steps
            .iter()
            .filter(|step| step.local.counted.iter().any(|&id| scope.has_transition(id)));
        let term = concerned.rev().find_map(|step| match &step.lifted {
            Err(Obstacle::Size(term)) => Some(term.clone()),
            _ => None,
        });
        match (term, &self.limit) {
            _ if self.budget.is_spent() => Cause::BudgetSpent,
            (Some(term), _) => Cause::UnboundedSize(term),
            (None, Some(limit)) => Cause::Limit(limit.clone()),
            (None, None) => Cause::NoProgress,
        }
    }
}
