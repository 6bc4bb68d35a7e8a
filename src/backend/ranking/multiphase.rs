//! Multiphase-linear ranking functions in nested form (Ben-Amram and Genaim).
//!
//! After k counted steps the last function is at most the sum over j < d of
//! `C(k, j)*M - C(k, j + 1)`, where M bounds all functions at the start. Every summand is
//! negative once `k >= d*M + d`, which gives the bound.

use super::{Objective, Pricing, Search};
use crate::algebra::{Bound, Poly};
use crate::backend::{Evidence, LocalBound, Measure};
use crate::budget::Budget;
use crate::program::TransitionId;
use crate::solver::Farkas;

impl Search<'_> {
    /// The shallowest function, of at most `max_depth` phases, that counts all `targets`.
    pub fn multiphase(
        &self,
        targets: &[TransitionId],
        max_depth: usize,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        targets.iter().all(|&id| self.can_decrease(id, budget)).then_some(())?;
        let mut depths = 2..=max_depth.min(self.changing.len() + 1);
        let phases = depths.find_map(|depth| self.phases(targets, depth, pricing, budget))?;
        let conditions = |id| {
            let (mut conditions, mut earlier) = (Vec::new(), Poly::zero());
            for (before, after) in phases.iter().map(|phase| self.values(phase, id)) {
                conditions.push((&before + earlier - after).plus_constant(-1));
                earlier = before;
            }
            conditions.push(earlier);
            conditions
        };
        let bound = |location| {
            let distances = phases.iter().map(|phase| Bound::distance(&phase[&location]));
            let largest = distances.fold(Bound::zero(), |most, next| most.max_with(&next));
            (largest + Bound::one()).scaled(&(phases.len() as u64).into())
        };
        Some(self.local_bound(targets, conditions, bound, Evidence::Multiphase(phases.clone())))
    }

    fn phases(
        &self,
        targets: &[TransitionId],
        depth: usize,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<Vec<Measure>> {
        budget.spend(1000).then_some(())?;
        let mut problem = Farkas::default();
        let templates: Vec<_> = (0..depth).map(|_| self.template(&mut problem)).collect();
        for &id in &self.scope.transitions {
            let (transition, is_target) = (&self.context.program[id], targets.contains(&id));
            for (phase, template) in templates.iter().enumerate() {
                let mut form = template.descent(transition, is_target.into());
                if is_target && phase > 0 {
                    templates[phase - 1].add_before(&mut form, 1, transition);
                }
                self.require(&mut problem, id, form);
            }
            if is_target {
                self.require(&mut problem, id, templates[depth - 1].excess(transition, 0));
            }
        }
        let all: Vec<_> = templates.iter().collect();
        self.minimize(&mut problem, &all, Objective::default(), pricing, budget)?;
        Some(templates.iter().map(|template| template.solution(&problem)).collect())
    }
}
