//! Logarithms and square roots: functions that shrink by a factor, or by a growing stride.

use super::{Falling, Objective, Pricing, Search};
use crate::algebra::{Bound, Poly, Rational};
use crate::backend::{Evidence, LocalBound};
use crate::budget::Budget;
use crate::program::TransitionId;
use crate::solver::Form;

/// Factors as `(numerator, denominator)`, each with a fraction of at least `1/log2(factor)`.
const FACTORS: [((i64, i64), (i64, i64)); 7] = [
    ((17, 16), (12, 1)),
    ((5, 4), (4, 1)),
    ((3, 2), (2, 1)),
    ((2, 1), (1, 1)),
    ((8, 1), (1, 3)),
    ((16, 1), (1, 4)),
    ((128, 1), (1, 7)),
];

/// The position of the factor 2.
const HALVING: usize = 3;

struct Rate {
    factor: Rational,
    /// At least `1/log2(factor)`.
    scale: Rational,
}

impl Search<'_> {
    /// The best bound below the linear ones that counts all `targets`.
    pub fn sublinear(
        &self,
        targets: &[TransitionId],
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        if !targets.iter().all(|&id| self.can_decrease(id, budget)) {
            return None;
        }
        let rates = FACTORS.map(|((a, b), (c, d))| Rate {
            factor: Rational::ratio(a, b),
            scale: Rational::ratio(c, d),
        });
        let fastest = |find: &mut dyn FnMut(&Rate) -> Option<LocalBound>| {
            // Halving is by far the most common, so the search starts there.
            let (slower, faster) = rates.split_at(HALVING);
            let best = faster.iter().map_while(&mut *find).last();
            best.or_else(|| slower.iter().map_while(find).last())
        };
        fastest(&mut |rate| self.shrinking(targets, rate, pricing, budget)).or_else(|| {
            self.has_stride().then_some(())?;
            // A stride that grows by a factor also grows by a constant, after scaling.
            let steady = Rate { factor: Rational::ONE, scale: Rational::ONE };
            let root = self.accelerating(targets, &steady, pricing, budget)?;
            fastest(&mut |rate| self.accelerating(targets, rate, pricing, budget)).or(Some(root))
        })
    }

    /// Whether some step depends on more than one value that changes, or is a product.
    fn has_stride(&self) -> bool {
        let transitions = self.scope.transitions.iter().map(|&id| &self.context.program[id]);
        let mut values =
            transitions.flat_map(|t| self.changing.iter().filter_map(|&v| t.update.get(v)));
        let is_scaled =
            |poly: &Poly| poly.variable_terms().iter().any(|term| !term.1.abs().is_one());
        self.features.values().flatten().any(|feature| !feature.is_linear())
            || values.any(|value| {
                !value.is_linear()
                    || is_scaled(value)
                    || value.variables().any(|v| self.changing.contains(&v))
                        && value.variable_terms().len() > 1
            })
    }

    /// k counted steps need `f >= factor^(k - 1)` at the start.
    fn shrinking(
        &self,
        targets: &[TransitionId],
        Rate { factor, scale }: &Rate,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        let Falling { problem, template, .. } = self.falling(budget);
        let mut problem = problem.clone();
        budget.spend(problem.size());
        for &target in targets {
            let transition = &self.context.program[target];
            let mut shrinks = template.excess(transition, 0);
            template.add_after(&mut shrinks, -factor, transition);
            self.require(&mut problem, target, shrinks);
            self.require(&mut problem, target, template.excess(transition, 1));
        }
        self.minimize(&mut problem, &[template], Objective::default(), pricing, budget)?;
        let measure = template.solution(&problem);
        let conditions = |id| {
            let (before, after) = self.values(&measure, id);
            vec![&before - after.scaled(factor), before.plus_constant(-1)]
        };
        let bound = |location| logarithm(&measure[&location], scale, 1);
        let evidence = Evidence::Shrinking { measure: measure.clone(), factor: factor.clone() };
        Some(self.local_bound(targets, conditions, bound, evidence))
    }

    /// k counted steps need `f - 1` to be at least the sum of the first k - 1 strides.
    fn accelerating(
        &self,
        targets: &[TransitionId],
        Rate { factor, scale }: &Rate,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<LocalBound> {
        let Falling { problem, template, .. } = self.falling(budget);
        let (mut problem, program) = (problem.clone(), self.context.program);
        budget.spend(problem.size());
        let (stride, gain) = (self.template(&mut problem), i64::from(factor.is_one()));
        for &id in &self.scope.transitions {
            let mut grows =
                Form::known(Poly::constant(if targets.contains(&id) { -gain } else { 0 }));
            stride.add_after(&mut grows, 1, &program[id]);
            stride.add_before(
                &mut grows,
                if targets.contains(&id) { -factor } else { -Rational::ONE },
                &program[id],
            );
            self.require(&mut problem, id, grows);
        }
        for &target in targets {
            let transition = &program[target];
            let mut falls = template.descent(transition, 0);
            stride.add_before(&mut falls, -1, transition);
            for form in [falls, stride.excess(transition, 1), template.excess(transition, 1)] {
                self.require(&mut problem, target, form);
            }
        }
        self.minimize(&mut problem, &[template], Objective::default(), pricing, budget)?;
        let (measure, stride) = (template.solution(&problem), stride.solution(&problem));
        let conditions = |id| {
            let ((before, after), (step, next)) =
                (self.values(&measure, id), self.values(&stride, id));
            let grows = (next - step.scaled(factor)).plus_constant(-gain);
            vec![grows, &before - after - &step, step.plus_constant(-1), before.plus_constant(-1)]
        };
        let bound = |location| match factor.is_one() {
            true => Bound::distance(&measure[&location].scaled(&2.into())).sqrt(),
            false => logarithm(&measure[&location], scale, 2),
        };
        let evidence = Evidence::Accelerating {
            measure: measure.clone(),
            stride: stride.clone(),
            factor: factor.clone(),
        };
        Some(self.local_bound(targets, conditions, bound, evidence))
    }
}

/// `scale*log2(value) + offset`. With the factor 2, both arguments give `2^(k - 1) <= value`.
fn logarithm(value: &Poly, scale: &Rational, offset: i64) -> Bound {
    // Where `value` is at least 1, so is this integer term, and it rises no slower.
    let excess = value.plus_constant(-1);
    let slope = excess.without_constant().content();
    let steeper = if slope.is_zero() { excess } else { excess.scaled(&(slope.ceil() / &slope)) };
    let constant = steeper.constant_term().ceil() + Rational::ONE;
    let whole = steeper.without_constant().plus_constant(constant);
    match scale.is_one() {
        true => Bound::distance(&whole.plus_constant(1)).log2(),
        false => Bound::distance(&whole).log2().scaled(scale) + Bound::constant(offset),
    }
}
