//! How a condition that `no-wrap` takes for granted fares from one round of a loop to the next.

use std::collections::BTreeSet;

use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::summary::Precondition;
use crate::program::Transition;

/// What the rounds of a loop, and of those inside it, do.
pub struct Rounds<'r> {
    pub assigned: &'r BTreeSet<Var>,
    pub steps: Vec<&'r Transition>,
}

impl Rounds<'_> {
    fn varies(&self, poly: &Poly) -> bool {
        poly.variables().any(|variable| self.assigned.contains(&variable))
    }

    /// Whether a slack is over a temporary that follows a counter, as its quotient does.
    fn follows_counter(&self, condition: &Precondition) -> bool {
        condition.support().iter().any(|variable| self.assigned.contains(variable))
    }

    /// Whether a later round may have less slack, other than by reading new data.
    pub fn may_shrink(&self, condition: &Precondition) -> bool {
        let shrinks = |step: &&Transition| {
            let slack = step.update.apply(&condition.slack);
            let change =
                if self.varies(&slack) { &slack - &condition.slack } else { slack.clone() };
            let next = Precondition { context: step.guard.clone(), slack, ..*condition };
            change.as_constant().map_or(self.follows_counter(&next), |gain| gain.is_negative())
        };
        match self.varies(&condition.slack) {
            true => self.steps.iter().any(shrinks),
            false => self.follows_counter(condition),
        }
    }

    /// The condition for a counter that goes as far as its test lets it.
    pub fn at_limit(&self, condition: &Precondition) -> Option<Precondition> {
        let tests = condition.context.iter().filter(|atom| {
            let is_machine = Interval::around(&atom.poly().constant_term().abs()).high >= WIDE;
            atom.relation() == Relation::NonNegative && !is_machine
        });
        let without_counter = |test: &Atom| {
            let mut terms = test.poly().variable_terms().iter();
            let (counter, own) =
                terms.find(|term| term.0.variables().any(|v| self.assigned.contains(&v)))?;
            let factor = condition.slack.coefficient_of(counter) / own;
            (factor.is_positive() && factor.is_integer())
                .then(|| &condition.slack - test.poly().scaled(&factor))
        };
        let slacks = tests.filter_map(without_counter).filter(|slack| !self.varies(slack));
        let slack = slacks.max_by_key(|slack| (slack.is_constant(), slack.constant_term()))?;
        Some(Precondition { slack, ..condition.clone() })
    }

    /// Whether each round multiplies a variable that no test looks at.
    pub fn is_hash(&self, variable: Var) -> bool {
        let grows =
            |step: &&Transition| step.update.value(variable).coefficient(variable) > Rational::ONE;
        let mut tests = self.steps.iter().flat_map(|step| &step.guard);
        self.steps.iter().any(grows) && !tests.any(|atom| atom.poly().mentions(variable))
    }
}
