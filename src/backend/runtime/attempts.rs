//! Which techniques are tried on one scope, and in which order.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::state::{Attempt, Finding, Runtime};
use crate::algebra::{Bound, Class, Monomial};
use crate::backend::limits::{
    ATTEMPT_WORK, FEW_PATHS, LARGE_SCOPE, LONG_ATTEMPT_WORK, MAX_PHASES, MAX_TIGHT_CONSTANT,
    MAX_UNROLLING, SMALL_SCOPE,
};
use crate::backend::local::LocalBound;
use crate::backend::ranking::{Pricing, Search};
use crate::backend::size::{guessed_prices, price_of_class};
use crate::backend::{closed_form, idling, series, unrolling};
use crate::budget::Budget;
use crate::program::{Component, SiteKind, TransitionId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pass {
    /// Stops at the first bound for each transition.
    Quick,
    /// Tries everything on the transitions that are worse than linear.
    Thorough,
}

/// A scope with what its searches share.
struct Task<'s, 'a> {
    scope: &'s Component,
    search: Rc<Search<'a>>,
    /// The class of the entries' count, which no transition can beat.
    floor: Class,
    /// Dear techniques are for the transitions above this class.
    goal: Class,
}

impl<'a> Runtime<'_, 'a> {
    pub(super) fn bound_scope(&mut self, scope: &Component, pass: Pass) {
        let (context, all) = (self.knowledge.context, &scope.transitions);
        let entries = self.knowledge.counts.total(&scope.entries(&context.adjacency));
        let Some(floor) = entries.map(|count| count.class()) else { return };
        let goal = if pass == Pass::Quick { floor } else { floor.max(Class::LINEAR) };
        // A single transition is ranked about as fast as it is tested for idling.
        if all.len() > 1 {
            self.find_idle(scope);
        }
        if self.budget.is_spent() || !all.iter().any(|&id| self.exceeds(id, goal)) {
            return;
        }
        let search = self.searches.entry(scope.clone());
        let search = search.or_insert_with(|| Rc::new(Search::new(context, scope))).clone();
        let task = Task { scope, search, floor, goal };

        let mut targets = all.clone();
        targets.sort_by_key(|&id| !self.is_back_edge(id));
        for target in targets {
            if self.deserves_search(&task, target, pass)
                && self.wants(Attempt::Linear, scope, &[target], floor)
            {
                self.rank(&task, target);
            }
        }
        self.find_idle(scope);
        if all.len() > LARGE_SCOPE || self.idles(scope) {
            return;
        }
        let is_stuck = self.is_open(scope);
        if is_stuck || pass == Pass::Thorough {
            self.try_dear_techniques(&task, is_stuck);
        }
        let may_be_short =
            is_stuck || !task.search.has_constant_steps() && scope.locations.len() == 1;
        if may_be_short && self.wants(Attempt::Unrolling, scope, all, floor) {
            let (depth, work) = MAX_UNROLLING[usize::from(!is_stuck)];
            self.record(unrolling::unroll(context, scope, depth, &self.budget.portion(work)));
        }
    }

    /// One function may rank a whole nest of constant loops, but it takes a triangle for a square.
    pub(super) fn tighten_innermost(&mut self) {
        let (context, mut all) = (self.knowledge.context, self.component.transitions.clone());
        let count = |id: &TransitionId| self.knowledge.counts.of(*id).and_then(Bound::as_constant);
        let most = all.iter().filter_map(count).max();
        all.retain(|id| self.is_loose(*id) && count(id) == most);
        if all.len() < self.component.transitions.len() {
            for scope in context.program.cycles_of(&all) {
                self.record(series::by_guard(context, scope));
            }
        }
    }

    /// Whether a ranking function of its own may give `target` a better count than it has.
    fn deserves_search(&self, task: &Task, target: TransitionId, pass: Pass) -> bool {
        let Task { scope, floor, .. } = *task;
        let counts_it = |Finding { local, lifted }: &Finding| {
            lifted.is_ok() && local.counted.contains(&target) && local.scope == *scope
        };
        if scope.transitions.len() > SMALL_SCOPE {
            let matters =
                self.is_back_edge(target) || self.exceeds(target, floor.times(Class::LINEAR));
            return matters && !self.steps.iter().any(counts_it);
        }
        let classes = scope.transitions.iter().filter_map(|&id| self.knowledge.counts.class(id));
        let rarest = classes.filter(|&class| class > floor).min();
        // One path of a short loop may halve what the others only pass on, as in Euclid's algorithm.
        let may_shrink = scope.transitions.len() <= FEW_PATHS
            && scope.locations.len() == 1
            && task.search.has_varying_steps();
        pass == Pass::Thorough
            || may_shrink
            || rarest.is_some_and(|class| self.exceeds(target, class))
            || !self.steps.iter().any(counts_it)
    }

    /// Looks for a linear ranking function, and then for one that falls faster.
    fn rank(&mut self, task: &Task, target: TransitionId) {
        let Task { scope, ref search, floor, .. } = *task;
        let size = scope.transitions.len();
        if size > SMALL_SCOPE {
            for local in search.guesses(target, self.budget) {
                self.record(Some(local));
            }
        }
        let is_guessed = size > SMALL_SCOPE && !self.exceeds(target, floor.times(Class::LINEAR));
        if size > LARGE_SCOPE || size > 2 * SMALL_SCOPE && (is_guessed || self.idles(scope)) {
            return;
        }
        let found = is_guessed
            || search.can_decrease(target, &self.budget.portion(LONG_ATTEMPT_WORK))
                && self.attempt(floor, &|pricing, budget| search.linear(target, pricing, budget));
        if !found
            || !search.has_varying_steps()
            || !self.exceeds(target, floor) && !self.is_loose(target)
        {
            return;
        }
        // One function for all paths of a loop, as in bisection, bounds them together.
        let program = self.knowledge.context.program;
        let ends = |id: TransitionId| (program[id].source, program[id].target);
        let parallel = scope.transitions.iter().copied().filter(|&id| ends(id) == ends(target));
        for targets in [parallel.collect(), vec![target]] {
            let find =
                |pricing: Pricing, budget: &Budget| search.sublinear(&targets, pricing, budget);
            if self.wants(Attempt::Sublinear, scope, &targets, floor) && self.attempt(floor, &find)
            {
                break;
            }
        }
    }

    fn try_dear_techniques(&mut self, task: &Task, is_stuck: bool) {
        let Task { scope, ref search, goal, .. } = *task;
        let (context, all) = (self.knowledge.context, &scope.transitions);
        let varies = search.has_varying_steps();
        // Unknown values have no phases.
        if varies && !all.iter().any(|&id| context.program[id].assigns_unknown()) {
            let depth = MAX_PHASES[usize::from(!is_stuck)];
            let into = |&location| {
                all.iter().copied().filter(|&id| context.program[id].target == location).collect()
            };
            let alike = |&model: &TransitionId| {
                all.iter()
                    .copied()
                    .filter(|&id| context.program[id].update == context.program[model].update)
                    .collect()
            };
            let groups = scope
                .locations
                .iter()
                .map(into)
                .chain(all.iter().map(|&id| vec![id]))
                .chain(all.iter().map(alike));
            for targets in groups.take(SMALL_SCOPE) {
                if self.wants(Attempt::Multiphase(depth), scope, &targets, goal) {
                    self.attempt(goal, &|prices, work| {
                        search.multiphase(&targets, depth, prices, work)
                    });
                }
            }
        }
        if (is_stuck || varies) && self.wants(Attempt::ClosedForm, scope, all, goal) {
            let budget = self.budget.portion(LONG_ATTEMPT_WORK);
            match closed_form::runtime(context.prepared, &context.adjacency, scope, &budget) {
                Ok(local) => _ = self.record(Some(local)),
                Err(limit) => self.limit = limit.or(self.limit.take()),
            }
        }
        if !is_stuck {
            all.iter().take(SMALL_SCOPE).for_each(|&target| self.amortise(task, target));
        }
    }

    /// Lets the transitions of a lower class than `target` refill its ranking function.
    fn amortise(&mut self, task: &Task, target: TransitionId) {
        let counts = &self.knowledge.counts;
        let classes = task.scope.transitions.iter().filter_map(|&id| Some((id, counts.class(id)?)));
        let rarer =
            classes.filter(|&(_, class)| counts.class(target).is_none_or(|own| class < own));
        let refilling: BTreeMap<_, _> =
            rarer.map(|(id, class)| (id, price_of_class(class))).collect();
        if !refilling.is_empty() && self.wants(Attempt::Amortised, task.scope, &[target], task.goal)
        {
            let (mut sizes, budget) = (self.knowledge.sizes(), self.budget.portion(ATTEMPT_WORK));
            let pricing: Pricing = &mut |id, monomial| sizes.prices(id, monomial);
            let local = task.search.amortised(target, &refilling, pricing, &budget);
            self.record(local);
        }
    }

    /// Runs a search with guessed sizes, and again with the real ones if the guess was too hopeful.
    fn attempt(
        &mut self,
        floor: Class,
        find: &dyn Fn(Pricing, &Budget) -> Option<LocalBound>,
    ) -> bool {
        let (context, budget) = (self.knowledge.context, self.budget.portion(ATTEMPT_WORK));
        let mut guess = |_, monomial: &Monomial| guessed_prices(context, monomial);
        let Some(local) = find(&mut guess, &budget) else { return false };
        if self.record(Some(local)).is_none_or(|class| class > floor.times(Class::LINEAR)) {
            let mut sizes = self.knowledge.sizes();
            let local = find(&mut |id, monomial| sizes.prices(id, monomial), &budget);
            self.record(local);
        }
        true
    }

    /// Unrolling and closed forms know more of the entries than the invariants do, so a small and
    /// exact loop is never given up as idle.
    fn find_idle(&mut self, scope: &Component) {
        let (context, all) = (self.knowledge.context, &scope.transitions);
        let is_rough =
            || all.len() > SMALL_SCOPE || !all.iter().all(|&id| context.program[id].is_exact());
        if scope == self.component
            && self.is_open(scope)
            && is_rough()
            && self.wants(Attempt::Idling, scope, all, Class::CONSTANT)
        {
            self.idle = idling::idle_transitions(context, scope, self.budget);
        }
    }

    /// Whether an attempt is allowed, can bring a target down towards `goal`, and is new.
    fn wants(
        &mut self,
        attempt: Attempt,
        scope: &Component,
        targets: &[TransitionId],
        goal: Class,
    ) -> bool {
        let tightens = matches!(attempt, Attempt::Sublinear | Attempt::Unrolling)
            && scope.transitions.len() <= SMALL_SCOPE;
        attempt.technique().is_none_or(|technique| self.options.uses(technique))
            && targets.iter().any(|&id| self.exceeds(id, goal) || tightens && self.is_loose(id))
            && self.budget.spend(100 + scope.transitions.len() as u64)
            && self.tried.insert((attempt, scope.transitions.clone(), targets.to_vec()))
    }

    /// Whether a count is a constant that a logarithm may improve on.
    fn is_loose(&self, id: TransitionId) -> bool {
        let count = self.knowledge.counts.of(id).and_then(Bound::as_constant);
        count.is_some_and(|count| count > MAX_TIGHT_CONSTANT.into())
    }

    fn is_open(&self, scope: &Component) -> bool {
        scope.transitions.iter().all(|&id| self.knowledge.counts.of(id).is_none())
    }

    fn idles(&self, scope: &Component) -> bool {
        self.idle.iter().any(|&id| scope.has_transition(id))
    }

    fn is_back_edge(&self, id: TransitionId) -> bool {
        let program = self.knowledge.context.program;
        program[id].charges.iter().any(|charge| program[charge.site].kind == SiteKind::Loop)
    }
}
