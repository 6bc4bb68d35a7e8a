//! Bounds how often each transition of one component is taken.
//!
//! Transitions are settled in the order of their classes. What remains falls apart into smaller
//! scopes, whose entries are then bounded, and the techniques are tried on each, cheapest first.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::lifting::{Knowledge, Obstacle};
use super::local::LocalBound;
use super::options::{Options, Technique};
use super::outcome::Cause;
use super::ranking::{Pricing, Search};
use super::size::{guessed_prices, price_of_class};
use super::{closed_form, idling, unrolling};
use crate::algebra::{Bound, Class, Monomial};
use crate::budget::Budget;
use crate::program::{Component, SiteKind, TransitionId};

/// In a scope up to this size every transition gets a search of its own.
const SMALL_SCOPE: usize = 16;
/// A larger scope gets no linear programs, only guesses.
const LARGE_SCOPE: usize = 240;
const MAX_PHASES: usize = 5;
/// Where a bound is known already, only this many phases are tried for a better one.
const PHASES_TO_IMPROVE: usize = 2;
/// The work for one search that may well fail.
const WORK_PER_ATTEMPT: u64 = 6_000_000;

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

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Attempt {
    Idling,
    Linear,
    Sublinear,
    Amortised,
    Multiphase(usize),
    ClosedForm,
    Unrolling,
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
    tried: BTreeSet<(Attempt, Vec<TransitionId>, Vec<TransitionId>)>,
    limit: Option<String>,
    /// Transitions that nothing can bound.
    idle: BTreeSet<TransitionId>,
}

/// Bounds the transitions of `component`, whose entries must have their counts.
pub fn bound_component<'a>(
    knowledge: &mut Knowledge<'a>,
    component: &'a Component,
    options: &Options,
    budget: &Budget,
) -> Findings {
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
    if component.transitions.iter().any(|&id| runtime.exceeds(id, Class::LINEAR)) {
        stuck = runtime.run(Pass::Thorough);
    }
    runtime.knowledge.refresh(component);
    let stuck = stuck.map(|scope| {
        let cause = runtime.cause(&scope);
        (scope, cause)
    });
    Findings { steps: runtime.steps, stuck, idles: !runtime.idle.is_empty() }
}

impl<'a> Runtime<'_, 'a> {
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

    fn bound_scope(&mut self, scope: &Component, pass: Pass) {
        let context = self.knowledge.context;
        let entries = self.knowledge.counts.total(&scope.entries(&context.adjacency));
        let Some(floor) = entries.map(|count| count.class()) else { return };
        let goal = if pass == Pass::Quick { floor } else { floor.max(Class::LINEAR) };
        if self.budget.is_spent() || !scope.transitions.iter().any(|&id| self.exceeds(id, goal)) {
            return;
        }
        // A single transition is ranked about as fast as it is tested for idling.
        if scope.transitions.len() > 1 {
            self.find_idle(scope);
        }
        if scope.transitions.iter().all(|id| self.idle.contains(id)) {
            return;
        }
        let search = self
            .searches
            .entry(scope.clone())
            .or_insert_with(|| Rc::new(Search::new(context, scope)));
        let search = search.clone();
        let mut targets = scope.transitions.clone();
        targets.sort_by_key(|&id| !self.is_back_edge(id));
        for &target in &targets {
            let is_counted = |step: &Step| {
                step.lifted.is_ok()
                    && step.local.counted.contains(&target)
                    && step.local.scope == *scope
            };
            let is_content = self.steps.iter().any(is_counted)
                || targets.len() > SMALL_SCOPE
                    && !self.is_back_edge(target)
                    && !self.exceeds(target, floor.times(Class::LINEAR));
            // Next to a path that is taken rarely, a merely linear one deserves a second look.
            let classes = scope
                .transitions
                .iter()
                .take(SMALL_SCOPE)
                .filter_map(|&id| self.knowledge.counts.class(id));
            let lags = classes
                .filter(|&class| class > floor)
                .min()
                .is_some_and(|best| self.exceeds(target, best));
            let may_help =
                (lags || pass == Pass::Thorough) && targets.len() <= SMALL_SCOPE || !is_content;
            if may_help
                && self.exceeds(target, floor)
                && self.is_new(Attempt::Linear, scope, &[target])
            {
                self.rank(&search, scope, target, floor);
            }
        }
        let is_stuck = scope.transitions.iter().all(|&id| self.knowledge.counts.of(id).is_none());
        if is_stuck {
            self.find_idle(scope);
        }
        if targets.len() > LARGE_SCOPE || scope.transitions.iter().any(|id| self.idle.contains(id))
        {
            return;
        }
        if is_stuck || pass == Pass::Thorough {
            self.try_dear_techniques(&search, scope, goal, is_stuck);
        }
        let may_be_short = is_stuck || !search.has_constant_steps() && scope.locations.len() == 1;
        if may_be_short
            && self.wants(
                Technique::Unrolling,
                Attempt::Unrolling,
                scope,
                &scope.transitions,
                floor,
            )
        {
            let (depth, work) =
                if is_stuck { (12, WORK_PER_ATTEMPT / 8) } else { (4, WORK_PER_ATTEMPT / 64) };
            self.record(unrolling::unroll(context, scope, depth, &self.budget.portion(work)));
        }
    }

    /// Looks for a linear ranking function, and then for one that falls faster.
    fn rank(&mut self, search: &Search, scope: &Component, target: TransitionId, floor: Class) {
        let size = scope.transitions.len();
        if size > SMALL_SCOPE {
            for local in search.guesses(target, self.budget) {
                self.record(Some(local));
            }
        }
        let is_settled = size > SMALL_SCOPE && !self.exceeds(target, floor.times(Class::LINEAR));
        let is_in_vain = is_settled || scope.transitions.iter().any(|id| self.idle.contains(id));
        if size > LARGE_SCOPE || is_in_vain && size > 2 * SMALL_SCOPE {
            return;
        }
        let whole = self.budget.portion(8 * WORK_PER_ATTEMPT);
        let found = is_settled
            || search.can_decrease(target, &whole)
                && self.attempt(floor, &|pricing, budget| search.linear(target, pricing, budget));
        let may_be_faster =
            found && self.options.uses(Technique::Sublinear) && search.has_varying_steps();
        if may_be_faster && self.exceeds(target, floor) {
            // One function for all paths of a loop, as in bisection, bounds them together.
            let program = self.knowledge.context.program;
            let ends = |id: TransitionId| (program[id].source, program[id].target);
            let parallel = scope.transitions.iter().copied().filter(|&id| ends(id) == ends(target));
            for targets in [parallel.collect(), vec![target]] {
                if self.is_new(Attempt::Sublinear, scope, &targets)
                    && self.attempt(floor, &|pricing, budget| {
                        search.sublinear(&targets, pricing, budget)
                    })
                {
                    break;
                }
            }
        }
    }

    fn find_idle(&mut self, scope: &Component) {
        let is_open = scope.transitions.iter().all(|&id| self.knowledge.counts.of(id).is_none());
        // Unrolling and closed forms know more of the entries than the invariants do, so a small,
        // exact loop is always worth trying.
        let program = self.knowledge.context.program;
        let is_rough = scope.transitions.len() > SMALL_SCOPE
            || !scope.transitions.iter().all(|&id| program[id].is_exact());
        if scope == self.component
            && is_open
            && is_rough
            && self.is_new(Attempt::Idling, scope, &[])
        {
            self.idle = idling::idle_transitions(self.knowledge.context, scope, self.budget);
        }
    }

    fn try_dear_techniques(
        &mut self,
        search: &Search,
        scope: &Component,
        goal: Class,
        is_stuck: bool,
    ) {
        let context = self.knowledge.context;
        if search.has_varying_steps() {
            let depth = if is_stuck { MAX_PHASES } else { PHASES_TO_IMPROVE };
            let same_target = scope.locations.iter().map(|&location| {
                scope
                    .transitions
                    .iter()
                    .copied()
                    .filter(|&id| context.program[id].target == location)
                    .collect()
            });
            let singles = scope.transitions.iter().map(|&id| vec![id]);
            for targets in same_target.chain(singles).take(SMALL_SCOPE) {
                if self.wants(
                    Technique::Multiphase,
                    Attempt::Multiphase(depth),
                    scope,
                    &targets,
                    goal,
                ) {
                    self.attempt(goal, &|pricing, budget| {
                        search.multiphase(&targets, depth, pricing, budget)
                    });
                }
            }
        }
        let may_have_closed_form = is_stuck || search.has_varying_steps();
        if may_have_closed_form
            && self.wants(
                Technique::ClosedForms,
                Attempt::ClosedForm,
                scope,
                &scope.transitions,
                goal,
            )
        {
            let budget = self.budget.portion(8 * WORK_PER_ATTEMPT);
            match closed_form::runtime(context.prepared, &context.adjacency, scope, &budget) {
                Ok(local) => _ = self.record(Some(local)),
                Err(limit) => self.limit = limit.or(self.limit.take()),
            }
        }
        for &target in scope.transitions.iter().filter(|_| !is_stuck).take(SMALL_SCOPE) {
            self.amortise(search, scope, target, goal);
        }
    }

    /// Lets the transitions of a lower class than `target` refill its ranking function.
    fn amortise(&mut self, search: &Search, scope: &Component, target: TransitionId, goal: Class) {
        let counts = &self.knowledge.counts;
        let classes = scope.transitions.iter().filter_map(|&id| Some((id, counts.class(id)?)));
        let rarer =
            classes.filter(|&(_, class)| counts.class(target).is_none_or(|own| class < own));
        let refilling: BTreeMap<_, _> =
            rarer.map(|(id, class)| (id, price_of_class(class))).collect();
        if !refilling.is_empty()
            && self.wants(Technique::Amortisation, Attempt::Amortised, scope, &[target], goal)
        {
            let (mut sizes, budget) =
                (self.knowledge.sizes(), self.budget.portion(WORK_PER_ATTEMPT));
            let local =
                search.amortised(target, &refilling, &mut |id, m| sizes.prices(id, m), &budget);
            self.record(local);
        }
    }

    /// Runs a search with guessed sizes, and again with the real ones if the guess was too hopeful.
    fn attempt(
        &mut self,
        floor: Class,
        find: &dyn Fn(Pricing, &Budget) -> Option<LocalBound>,
    ) -> bool {
        let (context, budget) = (self.knowledge.context, self.budget.portion(WORK_PER_ATTEMPT));
        let mut guess = |_, m: &Monomial| guessed_prices(context, m);
        let Some(local) = find(&mut guess, &budget) else { return false };
        if self.record(Some(local)).is_none_or(|class| class > floor.times(Class::LINEAR)) {
            let mut sizes = self.knowledge.sizes();
            let local = find(&mut |id, monomial| sizes.prices(id, monomial), &budget);
            self.record(local);
        }
        true
    }

    /// Lifts a local bound, draws the consequences, and returns its class.
    fn record(&mut self, local: Option<LocalBound>) -> Option<Class> {
        let local = local?;
        self.budget.spend(100 * self.component.transitions.len() as u64);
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

    /// Whether a technique is allowed, has something to gain, and was not tried before.
    fn wants(
        &mut self,
        technique: Technique,
        attempt: Attempt,
        scope: &Component,
        targets: &[TransitionId],
        goal: Class,
    ) -> bool {
        self.options.uses(technique)
            && targets.iter().any(|&id| self.exceeds(id, goal))
            && self.is_new(attempt, scope, targets)
    }

    fn is_new(&mut self, attempt: Attempt, scope: &Component, targets: &[TransitionId]) -> bool {
        self.budget.spend(100)
            && self.tried.insert((attempt, scope.transitions.clone(), targets.to_vec()))
    }

    /// Whether the transition is worse than `class`, and might not be.
    fn exceeds(&self, id: TransitionId, class: Class) -> bool {
        !self.idle.contains(&id) && self.knowledge.counts.class(id).is_none_or(|own| own > class)
    }

    fn is_back_edge(&self, id: TransitionId) -> bool {
        let program = self.knowledge.context.program;
        program[id].charges.iter().any(|charge| program[charge.site].kind == SiteKind::Loop)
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
