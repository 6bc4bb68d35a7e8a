//! Ranking functions read off the conditions. In a large scope, checking one is far cheaper than
//! solving for one.

use super::Search;
use crate::algebra::Poly;
use crate::backend::limits::MAX_RANKING_GUESSES;
use crate::backend::local::LocalBound;
use crate::budget::Budget;
use crate::program::TransitionId;

impl Search<'_> {
    /// The conditions of `target` that it uses up and that no transition of the scope restores.
    pub fn guesses(&self, target: TransitionId, budget: &Budget) -> Vec<LocalBound> {
        let (context, program) = (self.context, self.context.program);
        let descent = |id: TransitionId, slack: &Poly| {
            let update = &program[id].update;
            budget.spend(20).then_some(())?;
            if slack.variables().all(|variable| update.get(variable).is_none()) {
                return Some(0.into());
            }
            let change = update.keeps_small(slack).then(|| slack - update.apply(slack))?;
            context.theory(id).lower_bound(&change, budget)
        };
        let never_rises = |slack: &Poly| {
            let holds = || {
                self.scope
                    .transitions
                    .iter()
                    .all(|&id| descent(id, slack).is_some_and(|d| !d.is_negative()))
            };
            *self.never_rising.borrow_mut().entry(slack.without_constant()).or_insert_with(holds)
        };
        let slacks = context.premises(target).iter().flat_map(|atom| atom.nonnegative_polys());
        let mut slacks: Vec<Poly> = slacks.filter(|slack| !slack.has_temporaries()).collect();
        slacks.sort_by_key(|slack| slack.variable_terms().len());
        let functions = slacks.iter().filter_map(|slack| {
            let step =
                descent(target, slack).filter(|step| step.is_positive() && never_rises(slack))?;
            Some(slack.scaled(&step.recip()).plus_constant(1))
        });
        let everywhere = |f: Poly| self.scope.locations.iter().map(|&l| (l, f.clone())).collect();
        functions.take(MAX_RANKING_GUESSES).map(|f| self.ranked(target, everywhere(f))).collect()
    }
}
