//! A component as one loop: the ways from a head that lies on every cycle back to that head.

use std::collections::BTreeMap;

use crate::algebra::{Bound, Var};
use crate::backend::limits::{
    MAX_COMPOSED_DEGREE, MAX_COMPOSED_TERMS, MAX_LOOP_LOCATIONS, MAX_LOOP_PATHS,
};
use crate::backend::{Evidence, LocalBound};
use crate::program::{Adjacency, Component, LocationId, Program, Transition, TransitionId};

pub struct Rounds {
    pub head: LocationId,
    /// Each way round as one transition.
    pub paths: Vec<Transition>,
    /// Each entry of the component with each way from its target to the head.
    pub approaches: Vec<(TransitionId, Transition)>,
    scope: Component,
    /// The transitions with which an iteration begins.
    first_steps: Vec<TransitionId>,
}

impl Rounds {
    pub fn of(program: &Program, adjacency: &Adjacency, scope: &Component) -> Option<Rounds> {
        if scope.locations.len() > MAX_LOOP_LOCATIONS || scope.transitions.is_empty() {
            return None;
        }
        let entries = scope.entries(adjacency);
        let is_on_every_cycle = |head: &LocationId| {
            let others = scope.transitions.iter().filter(|&&id| program[id].source != *head);
            program.cycles_of(&others.copied().collect::<Vec<_>>()).is_empty()
        };
        let entered = entries.iter().map(|&id| program[id].target);
        let head = entered.chain(scope.locations.iter().copied()).find(is_on_every_cycle)?;
        let paths_from = |source: LocationId| {
            let (mut done, mut pending) = (Vec::new(), vec![Transition::new(source, source)]);
            while let Some(path) = pending.pop() {
                let onward = adjacency.outgoing(path.target).iter();
                for &id in onward.filter(|&&id| scope.has_transition(id)) {
                    let longer = composed(&path, &program[id])?;
                    if longer.target == head { &mut done } else { &mut pending }.push(longer);
                }
                if done.len() + pending.len() > MAX_LOOP_PATHS {
                    return None;
                }
            }
            Some(done)
        };
        let mut approaches = Vec::new();
        for id in entries {
            match program[id].target {
                target if target == head => approaches.push((id, Transition::new(head, head))),
                target => approaches.extend(paths_from(target)?.into_iter().map(|way| (id, way))),
            }
        }
        let from_head = scope.transitions.iter().filter(|&&id| program[id].source == head);
        let first_steps = from_head.copied().collect();
        Some(Rounds {
            head,
            paths: paths_from(head)?,
            approaches,
            scope: scope.clone(),
            first_steps,
        })
    }

    /// From a bound for each approach on the complete iterations, over the values at the head.
    pub fn local_bound(&self, iterations: &[Bound], evidence: Evidence) -> Option<LocalBound> {
        // In a longer cycle, the last iteration may break off after its first transition.
        let unfinished = Bound::constant(i64::from(self.scope.locations.len() > 1));
        let mut entries: BTreeMap<TransitionId, Bound> = BTreeMap::new();
        for ((entry, way), bound) in self.approaches.iter().zip(iterations) {
            let bound = (bound.map_polys(&|poly| way.update.apply(poly)) + &unfinished).floored();
            (!bound.variables().into_iter().any(Var::is_temporary)).then_some(())?;
            let known = entries.entry(*entry).or_default();
            *known = known.max_with(&bound);
        }
        Some(LocalBound {
            counted: self.first_steps.clone(),
            scope: self.scope.clone(),
            entries: entries.into_iter().collect(),
            refills: Vec::new(),
            evidence,
        })
    }
}

/// `first` followed by `second`, unless the polynomials would explode.
pub fn composed(first: &Transition, second: &Transition) -> Option<Transition> {
    let is_small = second.polys().flat_map(|poly| poly.terms()).all(|(monomial, _)| {
        let (mut degree, mut terms) = (0_u32, 1_u64);
        for &(variable, power) in monomial.powers() {
            let value = first.update.get(variable);
            degree = degree.saturating_add(value.map_or(1, |v| v.degree()).saturating_mul(power));
            // A power of a sum has at most as many terms as there are multisets of its terms.
            let length = value.map_or(1, |value| value.terms().len() as u64);
            for chosen in 1..=u64::from(power.min(MAX_COMPOSED_DEGREE)) {
                terms = terms.saturating_mul(length.max(1) + chosen - 1) / chosen;
                terms = terms.min(u64::from(u32::MAX));
            }
        }
        degree <= MAX_COMPOSED_DEGREE && terms <= MAX_COMPOSED_TERMS
    });
    is_small.then(|| first.then(second))
}
