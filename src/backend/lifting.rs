//! The one step that turns a local bound into a bound over the inputs.

use std::collections::BTreeMap;

use super::context::Context;
use super::counts::Counts;
use super::local::LocalBound;
use super::series;
use super::size::{Cache, Sizes};
use crate::algebra::{Bound, Poly};
use crate::program::{Adjacency, Component, TransitionId};

/// The counts and sizes found so far.
pub struct Knowledge<'a> {
    pub context: &'a Context<'a>,
    pub counts: Counts,
    cache: Cache,
    /// The revision of the counts that the cached sizes are up to date with.
    revision: usize,
}

/// Why a local bound could not be lifted.
#[derive(Clone)]
pub enum Obstacle {
    Count,
    Size(Poly),
}

impl<'a> Knowledge<'a> {
    pub fn new(context: &'a Context<'a>, uses_closed_forms: bool) -> Knowledge<'a> {
        let counts = Counts::new(context.program.transitions.len());
        let cache = Cache::new(context.program.locations.len(), uses_closed_forms);
        Knowledge { context, counts, cache, revision: 0 }
    }

    pub fn sizes(&mut self) -> Sizes<'_> {
        Sizes { context: self.context, counts: &self.counts, cache: &mut self.cache }
    }

    /// Lets the sizes in `component` profit from the latest counts.
    pub fn refresh(&mut self, component: &Component) {
        if std::mem::replace(&mut self.revision, self.counts.revision) != self.revision {
            self.cache.forget(component);
        }
    }

    /// Sums the size of the local bound over all entries and refills, and records the result.
    pub fn lift(&mut self, local: &LocalBound) -> Result<Bound, Obstacle> {
        let mut weights: BTreeMap<TransitionId, Bound> = BTreeMap::new();
        let mut sizes = self.sizes();
        for (id, bound) in &local.entries {
            let mut obstacle = Obstacle::Count;
            let size = bound.substitute(&mut |term| {
                let size = sizes.after(*id, term).map(|size| size.bound());
                if size.is_none() {
                    obstacle = Obstacle::Size(term.clone());
                }
                size
            });
            // A fraction is lost with the stay, unless refills can complete it.
            let size = size.ok_or(obstacle)?;
            weights.insert(*id, if local.refills.is_empty() { size.floored() } else { size });
        }
        let longest_stay = weights.values().fold(Bound::zero(), |most, next| most.max_with(next));
        for (id, refill) in &local.refills {
            let size = sizes.before(*id, refill).ok_or_else(|| Obstacle::Size(refill.clone()))?;
            weights.insert(*id, size.bound());
        }
        if local.refills.is_empty() {
            self.counts.add_stay(&local.counted, &local.scope.transitions, &longest_stay);
        }
        let is_repeated = |id: &&TransitionId| {
            self.counts.of(**id).is_none_or(|count| !Bound::one().dominates(count))
        };
        // With several such entries, one count may cover them all.
        let summed = match Vec::from_iter(weights.keys().filter(is_repeated))[..] {
            [&entry] => series::sum(&mut self.sizes(), local, entry, &weights[&entry])
                .inspect(|_| _ = weights.remove(&entry)),
            _ => None,
        };
        let rest = self.counts.weighted(weights).ok_or(Obstacle::Count)?;
        let bound = (summed.unwrap_or_default() + rest).floored().simplified();
        self.counts.add(&local.counted, bound.clone());
        Ok(bound)
    }

    /// A run leaves a set of locations no more often than it enters it. This applies that to the
    /// components of the subprogram `open` of `component`, in topological order.
    pub fn propagate(&mut self, component: &Component, open: &[TransitionId]) {
        let (program, adjacency) = (self.context.program, &self.context.adjacency);
        let mut others = component.entries(adjacency);
        others.extend(component.transitions.iter().filter(|id| open.binary_search(id).is_err()));
        // Between two visits of such a set, a run takes a transition that is not open.
        let rounds = self.counts.total(&others);
        for part in program.components_of(open) {
            let ends = |of: fn(&'a _, _) -> &'a [TransitionId]| {
                part.locations.iter().flat_map(move |&l| of(adjacency, l))
            };
            let entering =
                ends(Adjacency::incoming).filter(|&&id| !part.has_location(program[id].source));
            let leaving =
                ends(Adjacency::outgoing).filter(|&&id| !part.has_location(program[id].target));
            let leaving: Vec<_> =
                leaving.copied().filter(|&id| component.has_transition(id)).collect();
            let visits = self.counts.total(&entering.copied().collect::<Vec<_>>());
            if let Some(visits) = Bound::better(visits, rounds.clone()) {
                self.counts.add(&leaving, visits.simplified());
            }
        }
    }
}
