//! Drops what cannot affect the cost: unreachable code, dead ends, dead variables.

use super::tidy::tidy;
use crate::program::{LocationId, Program};

/// Removes the transitions that no path from the start reaches.
pub fn remove_unreachable(program: &mut Program) {
    let edges = program.transitions.iter().map(|t| (t.source, t.target));
    let reached = reachable(program, edges, vec![program.start]);
    program.transitions.retain(|transition| reached[transition.source.index()]);
}

/// Removes the free transitions after which no charge, no cycle and no exit can come.
pub fn remove_dead_ends(program: &mut Program) {
    let charged = program.transitions.iter().filter(|t| !t.charges.is_empty()).map(|t| t.source);
    let goals = charged.chain(program.loop_heads()).chain(program.exit.iter().map(|e| e.location));
    let edges = program.transitions.iter().map(|t| (t.target, t.source));
    let matters = reachable(program, edges, goals.collect());
    program.transitions.retain(|t| matters[t.target.index()] || !t.charges.is_empty());
}

/// Removes the assignments whose value nothing reads.
pub fn remove_dead_assignments(program: &mut Program) {
    let live = program.live_variables();
    let sliced =
        std::mem::take(&mut program.transitions).into_iter().filter_map(|mut transition| {
            let (needed, before) =
                (&live[transition.target.index()], transition.update.iter().count());
            transition.update.retain(|variable| needed.contains(&variable));
            if transition.update.iter().count() < before {
                tidy(transition)
            } else {
                Some(transition)
            }
        });
    program.transitions = sliced.collect();
}

/// Removes the locations that no transition touches, and renumbers the others.
pub fn remove_unused_locations(program: &mut Program) {
    let mut ends: Vec<&mut LocationId> = vec![&mut program.start];
    ends.extend(program.exit.iter_mut().map(|exit| &mut exit.location));
    ends.extend(program.transitions.iter_mut().flat_map(|t| [&mut t.source, &mut t.target]));
    let mut used: Vec<LocationId> = ends.iter().map(|end| **end).collect();
    used.sort();
    used.dedup();
    ends.into_iter().for_each(|end| *end = LocationId::new(used.partition_point(|l| l < end)));
    program.locations = used.iter().map(|id| program.locations[id.index()].clone()).collect();
}

fn reachable(
    program: &Program,
    edges: impl Iterator<Item = (LocationId, LocationId)>,
    mut pending: Vec<LocationId>,
) -> Vec<bool> {
    let mut successors = vec![Vec::new(); program.locations.len()];
    edges.for_each(|(from, to)| successors[from.index()].push(to));
    let mut reached = vec![false; program.locations.len()];
    while let Some(location) = pending.pop() {
        reached[location.index()] = true;
        pending.append(&mut successors[location.index()]);
    }
    reached
}
