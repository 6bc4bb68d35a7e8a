//! Adds up what the counted transitions are charged.

use std::collections::{BTreeMap, BTreeSet};

use super::lifting::Knowledge;
use super::outcome::{Cause, SiteBounds};
use crate::algebra::{Bound, Poly, Var};
use crate::program::{Charge, Site, SiteId, TransitionId};

/// What one use of a transition adds to a sum; `None` where unknown.
type Weights = BTreeMap<TransitionId, Option<Bound>>;

pub struct Costs {
    pub total: Option<Bound>,
    pub own: Option<Bound>,
    pub sites: Vec<SiteBounds>,
    /// The first charge, in the order of the components, whose amount is unknown.
    pub unpriced: Option<(TransitionId, SiteId, Cause)>,
}

pub fn costs(knowledge: &mut Knowledge) -> Costs {
    let (context, program) = (knowledge.context, knowledge.context.program);
    let (mut total, mut own, mut unpriced) = (Weights::new(), Weights::new(), None);
    let mut sites = vec![(Weights::new(), Weights::new()); program.sites.len()];
    let sources = context.components.iter().flat_map(|component| &component.locations);
    for &id in sources.flat_map(|&location| context.adjacency.outgoing(location)) {
        for charge in &program[id].charges {
            let cost = amount(knowledge, id, charge, Site::cost);
            if let (None, Err(cause)) = (&unpriced, &cost) {
                unpriced = Some((id, charge.site, cause.clone()));
            }
            let (count_weights, cost_weights) = &mut sites[charge.site.index()];
            add(count_weights, id, Some(Bound::constant(charge.times)));
            add(cost_weights, id, cost.clone().ok());
            add(&mut total, id, cost.ok());
            add(&mut own, id, amount(knowledge, id, charge, Site::own_cost).ok());
        }
    }
    let site_bounds = |(counts, costs): (Weights, Weights)| {
        let count = heaviest_run(knowledge, &counts);
        let cost = if costs == counts { count.clone() } else { heaviest_run(knowledge, &costs) };
        SiteBounds { count, cost }
    };
    let sites: Vec<SiteBounds> = sites.into_iter().map(site_bounds).collect();
    let by_site = sites.iter().map(|site| site.cost.clone()).sum::<Option<Bound>>();
    let best = Bound::better(by_site.map(|sum| sum.simplified()), heaviest_run(knowledge, &total));
    let own = if own == total { best.clone() } else { heaviest_run(knowledge, &own) };
    Costs { own: Bound::better(own, best.clone()), total: best, sites, unpriced }
}

fn add(weights: &mut Weights, id: TransitionId, amount: Option<Bound>) {
    let weight = weights.entry(id).or_insert(Some(Bound::zero()));
    *weight = weight.take().zip(amount).map(|(sum, amount)| sum + amount);
}

/// The most that one charge can cost, over the inputs.
fn amount(
    knowledge: &mut Knowledge,
    id: TransitionId,
    charge: &Charge,
    cost: fn(&Site) -> Option<Bound>,
) -> Result<Bound, Cause> {
    let cost = cost(&knowledge.context.program[charge.site]).ok_or(Cause::NoPrice)?;
    let mut cause = Cause::NoPrice;
    let size = cost.substitute(&mut |poly| {
        let term: Poly = poly.substitute(|v: Var| charge.arguments.get(v.index()));
        let size = knowledge.sizes().before(id, &term).map(|size| size.bound());
        if size.is_none() {
            cause = Cause::UnboundedSize(term);
        }
        size
    });
    Ok(size.ok_or(cause)?.scaled(&charge.times.into()))
}

/// The greatest sum of weights on a run: components add up, alternatives between them do not.
fn heaviest_run(knowledge: &Knowledge, weights: &Weights) -> Option<Bound> {
    let (context, program) = (knowledge.context, knowledge.context.program);
    let ends = weights.keys().flat_map(|&id| [program[id].source, program[id].target]);
    let touched: BTreeSet<usize> = ends.map(|location| context.component_index(location)).collect();
    let (Some(&first), Some(&last)) = (touched.first(), touched.last()) else {
        return Some(Bound::zero());
    };
    let weight = |id: TransitionId| weights.get(&id).cloned().unwrap_or(Some(Bound::zero()));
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
            entered = entered.max_with(&(before + weight(id)?));
        }
        let inner = component.transitions.iter().map(|&id| Some((id, weight(id)?)));
        reached.push((entered + knowledge.counts.weighted(inner.collect::<Option<_>>()?)?, true));
    }
    let finals = reached.iter().filter(|(_, is_final)| *is_final);
    Some(finals.fold(Bound::zero(), |most, (sum, _)| most.max_with(sum)).floored().simplified())
}
