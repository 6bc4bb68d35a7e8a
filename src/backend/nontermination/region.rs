//! Where an endless run is looked for.

use std::collections::BTreeSet;

use crate::program::{Adjacency, Component, LocationId, Program, TransitionId};

/// The part of a program in which an exactly modelled endless run must stay.
pub struct Region<'a> {
    pub program: &'a Program,
    pub adjacency: Adjacency,
    /// The exact transitions that lie between the start and one of the components.
    pub usable: BTreeSet<TransitionId>,
    /// The cycles of exact, open transitions.
    pub components: Vec<Component>,
}

impl<'a> Region<'a> {
    pub fn of(program: &'a Program, open: &[TransitionId]) -> Option<Region<'a>> {
        let adjacency = program.adjacency();
        let reached = spread(vec![program.start], |location| {
            let exact = adjacency.outgoing(location).iter().filter(|&&id| program[id].is_exact());
            exact.map(|&id| (id, program[id].target)).collect()
        });
        let open: Vec<_> = open.iter().copied().filter(|id| reached.contains(id)).collect();
        let components = program.cycles_of(&open);
        let goals = components.iter().flat_map(|component| &component.locations);
        let usable = spread(goals.copied().collect(), |location| {
            let exact = adjacency.incoming(location).iter().filter(|id| reached.contains(id));
            exact.map(|&id| (id, program[id].source)).collect()
        });
        (!components.is_empty()).then_some(Region { program, adjacency, usable, components })
    }

    pub fn outgoing(&self, location: LocationId) -> impl Iterator<Item = TransitionId> + '_ {
        self.adjacency.outgoing(location).iter().copied().filter(|id| self.usable.contains(id))
    }
}

/// The transitions that a search from `pending` crosses.
fn spread(
    mut pending: Vec<LocationId>,
    neighbours: impl Fn(LocationId) -> Vec<(TransitionId, LocationId)>,
) -> BTreeSet<TransitionId> {
    let (mut visited, mut crossed) = (BTreeSet::new(), BTreeSet::new());
    while let Some(location) = pending.pop() {
        if visited.insert(location) {
            for (id, next) in neighbours(location) {
                crossed.insert(id);
                pending.push(next);
            }
        }
    }
    crossed
}
