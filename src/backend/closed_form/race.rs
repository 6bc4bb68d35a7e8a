//! Loops without a closed form whose terms still lie between two geometric sequences.

use super::rounds::Rounds;
use super::threshold::doubling_time;
use crate::algebra::{Atom, Bound, Poly, Rational};
use crate::backend::Race;
use crate::backend::limits::{RACE_FACTORS, SLOPE_STEPS};
use crate::budget::Budget;
use crate::solver::Theory;

impl Race {
    /// Tries the two sides of each inequality in the guard.
    pub(super) fn find(rounds: &Rounds, invariant: &[Atom], budget: &Budget) -> Option<Race> {
        let conditions = rounds.paths.first()?.guard.iter().flat_map(Atom::nonnegative_polys);
        conditions.filter(|poly| !poly.has_temporaries()).find_map(|poly| {
            let leader: Poly =
                poly.terms().iter().filter(|(_, c)| c.is_positive()).cloned().collect();
            let chaser = (&leader - &poly).without_constant();
            let mut cases = Vec::new();
            for path in &rounds.paths {
                let is_small = [&leader, &chaser].iter().all(|term| path.update.keeps_small(term));
                (is_small && !chaser.is_zero()).then_some(())?;
                let next = [&leader, &chaser].map(|term| path.update.apply(term));
                let mut theory = Theory::new(invariant.iter().chain(&path.guard));
                theory.learn_products(path.guard.iter().map(Atom::poly).chain(&next), budget);
                let is_behind = [&leader - &chaser, chaser.plus_constant(-1)];
                is_behind.iter().all(|gap| theory.implies_nonnegative(gap, budget)).then_some(())?;
                cases.push((theory, next));
            }
            let mut always = |gap: &dyn Fn(&[Poly; 2]) -> Poly| {
                cases
                    .iter_mut()
                    .all(|(theory, next)| theory.implies_nonnegative(&gap(next), budget))
            };
            let factors = || RACE_FACTORS.map(Rational::from);
            let gains = factors().take_while(|f| always(&|[_, next]| next - chaser.scaled(f)));
            let chaser_factor = gains.last()?;
            let mut smaller = factors().take_while(|factor| *factor < chaser_factor);
            let leader_factor = smaller.find(|f| always(&|[next, _]| leader.scaled(f) - next))?;
            Some(Race { head: rounds.head, leader, leader_factor, chaser, chaser_factor })
        })
    }

    /// Iteration `k`, counted from 0, needs `(chaser_factor/leader_factor)^k <= leader`.
    pub(super) fn iterations(&self) -> Bound {
        let slope = doubling_time(&(&self.chaser_factor / &self.leader_factor), SLOPE_STEPS);
        Bound::distance(&self.leader).log2().scaled(&slope) + Bound::one()
    }
}
