//! What one charge costs over the inputs: each time, or for all its times together.

use std::collections::BTreeMap;

use super::lifting::Knowledge;
use super::limits::{MAX_POTENTIAL_TRANSITIONS, POTENTIAL_WORK};
use super::options::{Options, Technique};
use super::outcome::Cause;
use super::ranking::Search;
use super::runtime::Finding;
use super::size::guessed_prices;
use crate::algebra::{Bound, Class, Factor, Poly, Var};
use crate::program::{Charge, Component, SiteKind, TransitionId};

/// What a transition costs over a run: `each` every time it is taken, and `once` on top.
#[derive(Clone, Default, PartialEq)]
pub struct Amount {
    pub each: Bound,
    pub once: Bound,
}

pub struct Charges<'k, 'a> {
    pub knowledge: &'k mut Knowledge<'a>,
    /// The local bounds so far, to which those of paying functions are added.
    pub steps: &'k mut Vec<Finding>,
    pub options: &'k Options,
    pub sums: BTreeMap<(TransitionId, Poly), Option<Bound>>,
}

impl Charges<'_, '_> {
    /// The amount for a `cost` over the charge's arguments.
    pub fn amount(
        &mut self,
        id: TransitionId,
        charge: &Charge,
        cost: Option<Bound>,
    ) -> Result<Amount, Cause> {
        let cost = cost.ok_or(Cause::NoPrice)?.scaled(&charge.times.into());
        let cost =
            cost.map_polys(&|poly| poly.substitute(|v: Var| charge.arguments.get(v.index())));
        let mut amount = Amount::default();
        for (product, coefficient) in cost.terms() {
            let factors: Vec<Bound> =
                product.iter().map(|factor| Factor::clone(factor).into()).collect();
            let whole = |factors: &[Bound]| {
                factors.iter().fold(Bound::constant(coefficient.clone()), |all, f| all * f)
            };
            let each = self.size(id, &whole(&factors));
            let count = self.knowledge.counts.class(id);
            let class =
                each.as_ref().ok().zip(count).map(|(each, count)| each.class().times(count));
            let may_improve = count != Some(Class::CONSTANT)
                && class.is_none_or(|c| c > Class::LINEAR && Some(c) > count);
            let once =
                product.iter().enumerate().filter(|_| may_improve).find_map(|(index, factor)| {
                    let Factor::Distance(term) = &**factor else { return None };
                    let rest = self
                        .size(id, &whole(&[&factors[..index], &factors[index + 1..]].concat()))
                        .ok()?;
                    Some(self.sum(id, term)? * rest)
                        .filter(|once| class.is_none_or(|class| once.class() < class))
                });
            match once {
                Some(once) => amount.once = amount.once + once,
                None => amount.each = amount.each + each?,
            }
        }
        // A callee takes a whole number of steps.
        if self.knowledge.context.program[charge.site].kind == SiteKind::Call
            && amount.once.is_zero()
        {
            amount.each = amount.each.floored();
        }
        Ok(amount)
    }

    fn size(&mut self, id: TransitionId, bound: &Bound) -> Result<Bound, Cause> {
        let mut cause = Cause::NoPrice;
        let size = bound.substitute(&mut |term| {
            let size = self.knowledge.sizes().before(id, term).map(|size| size.bound());
            if size.is_none() {
                cause = Cause::UnboundedSize(term.clone());
            }
            size
        });
        size.ok_or(cause)
    }

    /// The sum of `max(0, term)` over all the times that the transition is taken, as when a buffer
    /// is copied in chunks.
    fn sum(&mut self, id: TransitionId, term: &Poly) -> Option<Bound> {
        if let Some(sum) = self.sums.get(&(id, term.clone())) {
            return sum.clone();
        }
        let context = self.knowledge.context;
        let whole = &context.components[context.component_index(context.program[id].source)];
        let is_fixed = term.variables().all(|variable| context.is_parameter(variable));
        if !self.options.uses(Technique::Amortisation) || !whole.has_transition(id) || is_fixed {
            return None;
        }
        let counting = self.steps.iter().rev().find(|step| step.local.counted.contains(&id));
        let mut scopes: Vec<Component> = vec![whole.clone()];
        scopes.extend(counting.map(|step| step.local.scope.clone()).filter(|scope| scope != whole));
        let sum = scopes
            .iter()
            .filter(|scope| scope.transitions.len() <= MAX_POTENTIAL_TRANSITIONS)
            .find_map(|scope| {
                let budget = context.budget.portion(POTENTIAL_WORK);
                let search = Search::about(context, scope, term.variables().collect());
                let local =
                    search.paying(id, term, &mut |_, m| guessed_prices(context, m), &budget)?;
                let sum = self.knowledge.lift(&local).ok()?;
                self.steps.push(Finding { local, lifted: Ok(sum.clone()) });
                Some(sum)
            });
        self.sums.insert((id, term.clone()), sum.clone());
        sum
    }
}
