//! What the searches on one component have found and tried so far.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::algebra::{Bound, Class};
use crate::backend::lifting::{Knowledge, Obstacle};
use crate::backend::ranking::Search;
use crate::backend::{Cause, LocalBound, Options, Technique};
use crate::budget::Budget;
use crate::program::{Component, TransitionId};

/// A local bound, and what became of it.
pub struct Finding {
    pub local: LocalBound,
    pub lifted: Result<Bound, Obstacle>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Attempt {
    Idling,
    Linear,
    Sublinear,
    Amortised,
    Multiphase(usize),
    ClosedForm,
    Unrolling,
}

impl Attempt {
    pub fn technique(self) -> Option<Technique> {
        match self {
            Attempt::Idling | Attempt::Linear => None,
            Attempt::Sublinear => Some(Technique::Sublinear),
            Attempt::Amortised => Some(Technique::Amortisation),
            Attempt::Multiphase(_) => Some(Technique::Multiphase),
            Attempt::ClosedForm => Some(Technique::ClosedForms),
            Attempt::Unrolling => Some(Technique::Unrolling),
        }
    }
}

pub struct Runtime<'k, 'a> {
    pub knowledge: &'k mut Knowledge<'a>,
    pub component: &'a Component,
    pub options: &'k Options,
    pub budget: &'k Budget<'k>,
    pub steps: Vec<Finding>,
    pub searches: BTreeMap<Component, Rc<Search<'a>>>,
    /// Each with its scope and its targets.
    pub tried: BTreeSet<(Attempt, Vec<TransitionId>, Vec<TransitionId>)>,
    /// The limit that kept a technique from applying.
    pub limit: Option<String>,
    /// Transitions that nothing can bound.
    pub idle: BTreeSet<TransitionId>,
}

impl<'k, 'a> Runtime<'k, 'a> {
    pub fn new(
        knowledge: &'k mut Knowledge<'a>,
        component: &'a Component,
        options: &'k Options,
        budget: &'k Budget<'k>,
    ) -> Self {
        let (steps, searches, tried, idle, limit) = Default::default();
        Runtime { knowledge, component, options, budget, steps, searches, tried, idle, limit }
    }

    /// Lifts a local bound, draws the consequences, and returns its class.
    pub fn record(&mut self, local: Option<LocalBound>) -> Option<Class> {
        let local = local?;
        // Counts are summed over all the local bounds so far.
        self.budget
            .spend(((100 + 20 * self.steps.len()) * self.component.transitions.len()) as u64);
        self.knowledge.refresh(self.component);
        let lifted = self.knowledge.lift(&local);
        let class = lifted.as_ref().ok().map(Bound::class);
        self.steps.push(Finding { local, lifted });
        let mut unbounded = self.component.transitions.clone();
        unbounded.retain(|&id| self.knowledge.counts.of(id).is_none());
        self.knowledge.propagate(self.component, &unbounded);
        class
    }

    /// Better counts give better sizes, and those give better counts.
    pub fn lift_again(&mut self) {
        for step in &mut self.steps {
            if !step.lifted.as_ref().is_ok_and(|bound| bound.class() <= Class::LINEAR) {
                self.knowledge.refresh(self.component);
                // The counts keep an earlier result if the new sizes are too long.
                let again = self.knowledge.lift(&step.local);
                if again.is_ok() || step.lifted.is_err() {
                    step.lifted = again;
                }
            }
        }
    }

    /// Whether the transition is worse than `class`, and might not be.
    pub fn exceeds(&self, id: TransitionId, class: Class) -> bool {
        !self.idle.contains(&id) && self.knowledge.counts.class(id).is_none_or(|own| own > class)
    }

    pub fn cause(&self, scope: &Component) -> Cause {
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
