//! Removes the locations inside loop bodies and straight code by composing transitions.

use std::collections::BTreeSet;

use super::limits::{MAX_CHAINED_PARTS, MAX_EXHAUSTIVE_GUARDS, MAX_EXHAUSTIVE_SPLITS};
use super::merge::merge_parallel;
use super::tidy::{is_refuted, tidy};
use crate::algebra::Atom;
use crate::budget::Budget;
use crate::program::{LocationId, Program, Transition};

/// Removes each location that is no loop head and has at most `max_paths` paths through it, or no
/// more paths than transitions.
pub fn chain(program: &mut Program, max_paths: usize, budget: &Budget) {
    let mut kept: BTreeSet<LocationId> = program.loop_heads();
    kept.extend(program.exit.iter().map(|exit| exit.location));
    let order = program.reverse_postorder();
    let mut chainer = Chainer::new(program, &kept);
    for location in order.into_iter().filter(|location| !kept.contains(location)) {
        if budget.is_spent() {
            break;
        }
        chainer.bypass(location, max_paths, program, budget);
    }
    program.transitions = chainer.outgoing.into_iter().flatten().collect();
}

struct Chainer {
    outgoing: Vec<Vec<Transition>>,
    /// A superset of each location's predecessors.
    sources: Vec<BTreeSet<LocationId>>,
    /// Whether every state enables a transition, at a location that may be removed.
    never_blocks: Vec<bool>,
    /// Where a run ends that got stuck at a removed location.
    stop: LocationId,
}

impl Chainer {
    fn new(program: &mut Program, kept: &BTreeSet<LocationId>) -> Chainer {
        let stop = program.add_location("stop", None);
        let mut outgoing = vec![Vec::new(); program.locations.len()];
        let mut sources = vec![BTreeSet::new(); program.locations.len()];
        for transition in std::mem::take(&mut program.transitions) {
            sources[transition.target.index()].insert(transition.source);
            outgoing[transition.source.index()].push(transition);
        }
        let never_blocks = |location: LocationId| {
            !kept.contains(&location) && is_exhaustive(&outgoing[location.index()])
        };
        let never_blocks = program.location_ids().map(never_blocks).collect();
        Chainer { outgoing, sources, never_blocks, stop }
    }

    fn bypass(&mut self, middle: LocationId, max_paths: usize, program: &Program, budget: &Budget) {
        let sources = &self.sources[middle.index()];
        let from_sources = sources.iter().flat_map(|source| &self.outgoing[source.index()]);
        let incoming: Vec<&Transition> = from_sources.filter(|t| t.target == middle).collect();
        let outgoing = &self.outgoing[middle.index()];
        let onward = outgoing.iter().filter(|transition| transition.target != self.stop).count();
        let too_many = incoming.len() * onward > max_paths.max(incoming.len() + onward);
        let fits = |first: &&Transition| outgoing.iter().all(|second| is_small(first, second));
        if incoming.is_empty() || outgoing.is_empty() || too_many || !incoming.iter().all(fits) {
            return;
        }
        let mut composed = Vec::new();
        for first in incoming {
            for second in outgoing {
                budget.spend(64 * (first.polys().count() + second.polys().count()) as u64);
                let has_news = !(second.guard.is_empty() && second.machine.is_empty());
                let both = tidy(first.then(second));
                composed
                    .extend(both.filter(|t| !(has_news && is_refuted(program, t, &[], budget))));
            }
            if !self.never_blocks[middle.index()] {
                // A run that gets stuck in the middle has still paid for its first half.
                match first.charges.is_empty() {
                    true => self.never_blocks[first.source.index()] = false,
                    false => composed.extend(stopped(first, self.stop)),
                }
            }
        }
        self.outgoing[middle.index()].clear();
        for source in std::mem::take(&mut self.sources[middle.index()]) {
            let new: Vec<_> = composed.extract_if(.., |t| t.source == source).collect();
            let targets: BTreeSet<_> = new.iter().map(|transition| transition.target).collect();
            targets.iter().for_each(|target| _ = self.sources[target.index()].insert(source));
            let transitions = &mut self.outgoing[source.index()];
            transitions.retain(|transition| transition.target != middle);
            let parallel = transitions.extract_if(.., |t| targets.contains(&t.target));
            let merged = merge_parallel(parallel.chain(new).collect());
            transitions.extend(merged);
        }
    }
}

/// A transition that pays what `transition` pays, and ends the run.
fn stopped(transition: &Transition, stop: LocationId) -> Option<Transition> {
    let mut last = Transition::new(transition.source, stop);
    last.charges = transition.charges.clone();
    last.approximate = true;
    if last.charges.iter().any(|charge| !charge.arguments.is_empty()) {
        last.guard = transition.guard.clone();
    }
    tidy(last)
}

/// Whether the guards plainly cover all states.
fn is_exhaustive(transitions: &[Transition]) -> bool {
    fn covers(guards: Vec<Vec<&Atom>>, fuel: &mut usize) -> bool {
        let Some(shortest) = guards.iter().min_by_key(|guard| guard.len()) else { return false };
        let Some(&atom) = shortest.first() else { return true };
        *fuel = fuel.saturating_sub(1);
        let negated = atom.negated();
        let cases = [(atom, &negated), (&negated, atom)];
        *fuel > 0
            && cases.into_iter().all(|(holds, fails)| {
                let open = guards.iter().filter(|guard| !guard.contains(&fails));
                let rest =
                    open.map(|guard| guard.iter().copied().filter(|a| *a != holds).collect());
                covers(rest.collect(), fuel)
            })
    }
    // Covering all values of the temporaries is more than is needed, so they count as variables.
    transitions.len() <= MAX_EXHAUSTIVE_GUARDS
        && covers(
            transitions.iter().map(|t| t.guard.iter().chain(&t.machine).collect()).collect(),
            &mut { MAX_EXHAUSTIVE_SPLITS },
        )
}

/// Whether the composition stays within the limits, judged without computing it.
fn is_small(first: &Transition, second: &Transition) -> bool {
    let parts = |t: &Transition| t.guard.len() + t.machine.len() + t.charges.len();
    parts(first) + parts(second) <= MAX_CHAINED_PARTS
        && second.polys().all(|poly| first.update.keeps_small(poly))
}
