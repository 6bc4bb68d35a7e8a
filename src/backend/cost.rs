//! Adds up what the counted transitions are charged.

use std::collections::{BTreeMap, BTreeSet};

use super::charges::{Amount, Charges};
use super::lifting::Knowledge;
use super::options::Options;
use super::outcome::{Cause, SiteBounds};
use super::runtime::Finding;
use crate::algebra::{Bound, Poly};
use crate::program::{SiteId, SiteKind, TransitionId};

/// What each transition adds to a sum; `None` where unknown.
type Weights = BTreeMap<TransitionId, Option<Amount>>;

pub struct Costs {
    pub total: Option<Bound>,
    pub own: Option<Bound>,
    pub sites: Vec<SiteBounds>,
    /// The first charge, in the order of the components, whose amount is unknown.
    pub unpriced: Option<(TransitionId, SiteId, Cause)>,
}

pub fn costs(knowledge: &mut Knowledge, steps: &mut Vec<Finding>, options: &Options) -> Costs {
    let (context, program) = (knowledge.context, knowledge.context.program);
    let (mut total, mut own, mut unpriced) = (Weights::new(), Weights::new(), None);
    let mut sites = vec![(Weights::new(), Weights::new()); program.sites.len()];
    let mut charges = Charges { knowledge, steps, options, sums: BTreeMap::new() };
    let sources = context.components.iter().flat_map(|component| &component.locations);
    for &id in sources.flat_map(|&location| context.adjacency.outgoing(location)) {
        for charge in &program[id].charges {
            let cost = charges.amount(id, charge, program[charge.site].cost());
            if let (None, Err(cause)) = (&unpriced, &cost) {
                unpriced = Some((id, charge.site, cause.clone()));
            }
            let (count_weights, cost_weights) = &mut sites[charge.site.index()];
            let times = Amount { each: Bound::constant(charge.times), once: Bound::zero() };
            add(count_weights, id, Some(times));
            add(cost_weights, id, cost.clone().ok());
            let own_cost = match program[charge.site].kind {
                SiteKind::Call | SiteKind::Condition => {
                    charges.amount(id, charge, program[charge.site].own_cost())
                }
                _ => cost.clone(),
            };
            add(&mut total, id, cost.ok());
            add(&mut own, id, own_cost.ok());
        }
    }
    let site_bounds = |(counts, costs): (Weights, Weights)| {
        let count = heaviest_run(knowledge, &counts);
        let cost = if costs == counts { count.clone() } else { heaviest_run(knowledge, &costs) };
        SiteBounds { count, cost, peak: None }
    };
    let sites: Vec<SiteBounds> = sites.into_iter().map(site_bounds).collect();
    let by_site = sites.iter().map(|site| site.cost.clone()).sum::<Option<Bound>>();
    let best = Bound::better(by_site.map(|sum| sum.simplified()), heaviest_run(knowledge, &total));
    let own = if own == total { best.clone() } else { heaviest_run(knowledge, &own) };
    Costs { own: Bound::better(own, best.clone()), total: best, sites, unpriced }
}

/// For each site, the highest price of one charge.
pub fn peaks(knowledge: &mut Knowledge) -> Vec<Option<Bound>> {
    let program = knowledge.context.program;
    let mut peaks = vec![Some(Bound::zero()); program.sites.len()];
    for id in program.transition_ids() {
        for charge in &program[id].charges {
            let mut size = |term: &Poly| {
                let term = term.substitute(|v| charge.arguments.get(v.index()));
                Some(knowledge.sizes().before(id, &term)?.bound())
            };
            let price = program[charge.site].price.as_ref().and_then(|p| p.substitute(&mut size));
            let peak = &mut peaks[charge.site.index()];
            *peak = peak.take().zip(price).map(|(most, price)| most.max_with(&price));
        }
    }
    peaks
}

fn add(weights: &mut Weights, id: TransitionId, amount: Option<Amount>) {
    let weight = weights.entry(id).or_insert(Some(Amount::default()));
    let sum = |(a, b): (Amount, Amount)| Amount { each: a.each + b.each, once: a.once + b.once };
    *weight = weight.take().zip(amount).map(sum);
}

/// The greatest sum of weights on a run: components add up, alternatives between them do not.
fn heaviest_run(knowledge: &Knowledge, weights: &Weights) -> Option<Bound> {
    let (context, program) = (knowledge.context, knowledge.context.program);
    let ends = weights.keys().flat_map(|&id| [program[id].source, program[id].target]);
    let touched: BTreeSet<usize> = ends.map(|location| context.component_index(location)).collect();
    let (Some(&first), Some(&last)) = (touched.first(), touched.last()) else {
        return Some(Bound::zero());
    };
    let weight = |id: TransitionId| weights.get(&id).cloned().unwrap_or(Some(Amount::default()));
    // For each component from `first` on, the heaviest run up to its end, and whether that is final.
    let mut reached: Vec<(Bound, bool)> = Vec::new();
    for component in &context.components[first..=last] {
        let mut entered = Bound::zero();
        for id in component.entries(&context.adjacency) {
            let earlier = context.component_index(program[id].source).checked_sub(first);
            let before = earlier.map_or(Bound::zero(), |index| {
                reached[index].1 = false;
                reached[index].0.clone()
            });
            entered = entered.max_with(&(before + weight(id)?.each));
        }
        let mut repeated = BTreeMap::new();
        for &id in &component.transitions {
            let Amount { each, once } = weight(id)?;
            entered = entered + once;
            repeated.insert(id, each);
        }
        reached.push((entered + knowledge.counts.weighted(repeated)?, true));
    }
    let finals = reached.iter().filter(|(_, is_final)| *is_final);
    Some(finals.fold(Bound::zero(), |most, (sum, _)| most.max_with(sum)).floored().simplified())
}
