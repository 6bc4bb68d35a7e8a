//! Carries a proof on past the loops that have no bound, with an unknown for the total of each.

use super::context::Context;
use super::cost::costs;
use super::lifting::Knowledge;
use super::options::{Options, Technique};
use super::outcome::{Partial, SiteBounds};
use super::runtime::resume_component;
use crate::algebra::{Bound, Var};
use crate::program::{Program, SiteId, SiteKind, TransitionId};

/// The variable that stands for how often a loop's site is charged in a run.
pub fn total_of(program: &Program, site: SiteId) -> Var {
    Var::new(program.variables.len() + site.index())
}

/// The bounds of each site, over the inputs and over the totals of as few loops as it takes.
pub fn complete(partial: &Partial, options: &Options) -> Vec<SiteBounds> {
    let (program, budget) = (&partial.prepared.program, options.budget(&partial.prepared.program));
    let context = Context::new(&partial.prepared, &budget);
    let mut knowledge = Knowledge::new(&context, options.uses(Technique::ClosedForms));
    knowledge.counts = partial.counts.clone();
    let searches = budget.portion(budget.left() / 2);
    for component in &context.components {
        let open = |knowledge: &Knowledge| -> Vec<TransitionId> {
            let all = component.transitions.iter().copied();
            all.filter(|&id| knowledge.counts.of(id).is_none()).collect()
        };
        loop {
            for local in &partial.unlifted {
                if local.counted.iter().any(|id| open(&knowledge).contains(id)) {
                    knowledge.refresh(component);
                    _ = knowledge.lift(local);
                }
            }
            // Sites are numbered from the outside in.
            let charges = open(&knowledge).into_iter().flat_map(|id| &program[id].charges);
            let loops =
                charges.map(|c| c.site).filter(|&site| program[site].kind == SiteKind::Loop);
            let Some(site) = loops.min() else { break };
            // Each of these takes a back edge of the loop, since merging keeps loops apart.
            let mut back_edges = component.transitions.clone();
            back_edges.retain(|&id| program[id].charges.iter().any(|charge| charge.site == site));
            knowledge.counts.add(&back_edges, Bound::distance(&total_of(program, site).into()));
            let open = open(&knowledge);
            resume_component(&mut knowledge, component, open, options, &searches);
        }
        let open = open(&knowledge);
        knowledge.propagate(component, &open);
        knowledge.refresh(component);
    }
    costs(&mut knowledge, &mut Vec::new(), options).sites
}
