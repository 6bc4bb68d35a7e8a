//! Bounds how often each transition of one component is taken.
//!
//! Transitions are settled in the order of their classes. What remains falls apart into smaller
//! scopes, whose entries are then bounded, and the techniques are tried on each, cheapest first.

mod attempts;
mod state;

use attempts::Pass;
pub use state::Finding;
use state::Runtime;

use super::lifting::Knowledge;
use super::limits::{MAX_COMPONENT_TRANSITIONS, MAX_RESERVED_SHARES};
use super::options::Options;
use super::outcome::Cause;
use crate::algebra::Class;
use crate::budget::Budget;
use crate::program::{Component, TransitionId};

/// What the analysis of a component leaves besides counts.
pub struct ComponentResult {
    pub steps: Vec<Finding>,
    /// The first scope that is entered boundedly often but has no bound.
    pub stuck: Option<(Component, Cause)>,
    /// Whether it has a cycle that nothing can bound under the present invariants.
    pub idles: bool,
}

/// Bounds the transitions of `component`, whose entries must have their counts. The search for
/// better bounds leaves work for the `later_loops`, which have none yet.
pub fn bound_component<'a>(
    knowledge: &mut Knowledge<'a>,
    component: &'a Component,
    options: &Options,
    budget: &Budget,
    later_loops: usize,
) -> ComponentResult {
    if component.transitions.len() > MAX_COMPONENT_TRANSITIONS {
        let cause =
            Cause::Limit(format!("it has more than {MAX_COMPONENT_TRANSITIONS} transitions"));
        return ComponentResult {
            steps: Vec::new(),
            stuck: Some((component.clone(), cause)),
            idles: false,
        };
    }
    let mut runtime = Runtime::new(knowledge, component, options, budget);
    let mut stuck = runtime.run(component.transitions.clone(), Pass::Quick);
    let share = budget.portion(budget.left() / (1 + later_loops.min(MAX_RESERVED_SHARES)) as u64);
    if component.transitions.iter().any(|&id| runtime.exceeds(id, Class::LINEAR)) {
        runtime.budget = &share;
        stuck = runtime.run(component.transitions.clone(), Pass::Thorough);
    }
    runtime.tighten_innermost();
    runtime.knowledge.refresh(component);
    let stuck = stuck.map(|scope| {
        let cause = runtime.cause(&scope);
        (scope, cause)
    });
    ComponentResult { steps: runtime.steps, stuck, idles: !runtime.idle.is_empty() }
}

/// Bounds what it can of the `open` transitions, now that the others have counts.
pub fn resume_component<'a>(
    knowledge: &mut Knowledge<'a>,
    component: &'a Component,
    open: Vec<TransitionId>,
    options: &Options,
    budget: &Budget,
) {
    Runtime::new(knowledge, component, options, budget).run(open, Pass::Quick);
}

impl Runtime<'_, '_> {
    /// Settles as many transitions as it can, and returns a scope where it got no further.
    fn run(&mut self, mut open: Vec<TransitionId>, pass: Pass) -> Option<Component> {
        let program = self.knowledge.context.program;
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
}
