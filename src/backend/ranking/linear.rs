//! Linear ranking functions, also with refills, which give amortised bounds.

use std::collections::BTreeMap;

use super::{Falling, Objective, Pricing, Search};
use crate::algebra::{Bound, Poly, Rational};
use crate::backend::{Evidence, LocalBound, Measure};
use crate::budget::Budget;
use crate::program::TransitionId;
use crate::solver::{Farkas, Form};

impl Search<'_> {
    pub(super) fn falling(&self, budget: &Budget) -> &Falling {
        self.falling.get_or_init(|| {
            let mut problem = Farkas::default();
            let template = self.template(&mut problem);
            let mut descents = BTreeMap::new();
            for &id in &self.scope.transitions {
                let descent = problem.unknown(Some(Rational::ZERO), Some(Rational::ONE));
                let mut form = template.descent(&self.context.program[id], 0);
                form.add(&-Rational::ONE, descent, &Poly::constant(1));
                self.require(&mut problem, id, form);
                descents.insert(id, descent);
            }
            // Such functions add up, so one of them decreases wherever any does (Alias et al.).
            let objective = descents.values().map(|&column| (column, -Rational::ONE)).collect();
            problem.minimize(&[&objective], budget);
            descents.retain(|_, &mut column| problem.value(column).is_positive());
            Falling { problem, template, descents }
        })
    }

    /// Whether `id` decreases some function that the scope never increases.
    pub fn can_decrease(&self, id: TransitionId, budget: &Budget) -> bool {
        self.falling(budget).descents.contains_key(&id)
    }

    pub fn linear(
        &self,
        target: TransitionId,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        let Falling { problem, template, descents } = self.falling(budget);
        let descent = *descents.get(&target)?;
        let mut problem = problem.clone();
        budget.spend(problem.size());
        problem.restrict(descent, Some(Rational::ONE), None);
        self.require(&mut problem, target, template.excess(&self.context.program[target], 1));
        self.minimize(&mut problem, &[template], Objective::default(), pricing, budget)?;
        Some(self.ranked(target, template.solution(&problem)))
    }

    /// A ranking function that the `refilling` transitions may increase, each at its price.
    ///
    /// This generalises the increments and resets of Sinn, Zuleger and Veith to linear terms.
    pub fn amortised(
        &self,
        target: TransitionId,
        refilling: &BTreeMap<TransitionId, Rational>,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        let (mut problem, mut objective) = (Farkas::default(), Objective::default());
        let template = self.template(&mut problem);
        let program = self.context.program;
        for &id in self.scope.transitions.iter().filter(|id| !refilling.contains_key(id)) {
            self.require(&mut problem, id, template.descent(&program[id], (id == target).into()));
        }
        self.require(&mut problem, target, template.excess(&program[target], 1));
        problem.is_feasible(budget).then_some(())?;
        let mut ceilings = Vec::new();
        for (&id, price) in refilling {
            let mut increase = Form::default();
            template.add_after(&mut increase, 1, &program[id]);
            template.add_before(&mut increase, -1, &program[id]);
            let ceiling =
                problem.ceiling(self.context.premises(id), increase, &mut |m| pricing(id, m));
            ceiling
                .constant
                .iter()
                .for_each(|(c, _)| problem.restrict(*c, Some(Rational::ZERO), None));
            objective.price.extend(
                ceiling.price.iter().chain(&ceiling.constant).map(|(c, f)| (*c, f * price)),
            );
            ceilings.push((id, ceiling));
        }
        self.minimize(&mut problem, &[&template], objective, pricing, budget)?;
        let mut local = self.ranked(target, template.solution(&problem));
        let refills = ceilings.iter().map(|(id, ceiling)| (*id, problem.ceiling_value(ceiling)));
        local.refills =
            refills.filter(|(id, r)| !r.is_zero() && !local.counted.contains(id)).collect();
        Some(local)
    }

    /// A function that falls by `amount` whenever `payer` is taken, and is never smaller before.
    pub fn paying(
        &self,
        payer: TransitionId,
        amount: &Poly,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        let Falling { problem, template, .. } = self.falling(budget);
        let (mut problem, transition) = (problem.clone(), &self.context.program[payer]);
        let mut form = Form::known(-amount);
        template.add_before(&mut form, 1, transition);
        self.require(&mut problem, payer, form.clone());
        template.add_after(&mut form, -1, transition);
        self.require(&mut problem, payer, form);
        self.minimize(&mut problem, &[template], Objective::default(), pricing, budget)?;
        let measure = template.solution(&problem);
        let bound = |location| Bound::distance(&measure[&location]);
        let evidence = Evidence::Paying { measure: measure.clone(), payer, amount: amount.clone() };
        Some(self.local_bound(&[], |_| vec![Poly::constant(-1)], bound, evidence))
    }

    pub(super) fn ranked(&self, target: TransitionId, measure: Measure) -> LocalBound {
        let conditions = |id| {
            let (before, after) = self.values(&measure, id);
            vec![(&before - after).plus_constant(-1), before.plus_constant(-1)]
        };
        let bound = |location| Bound::distance(&measure[&location]);
        self.local_bound(&[target], conditions, bound, Evidence::Ranking(measure.clone()))
    }
}
