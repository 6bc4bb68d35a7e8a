//! A program as a graph: neighbours, strongly connected components, live variables.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::graph::{DiGraph, NodeIndex};

use super::{LocationId, Program, TransitionId};
use crate::algebra::{Poly, Var};

/// The transitions at each location.
pub struct Adjacency {
    incoming: Vec<Vec<TransitionId>>,
    outgoing: Vec<Vec<TransitionId>>,
}

impl Adjacency {
    pub fn incoming(&self, location: LocationId) -> &[TransitionId] {
        &self.incoming[location.index()]
    }

    pub fn outgoing(&self, location: LocationId) -> &[TransitionId] {
        &self.outgoing[location.index()]
    }
}

/// Strongly connected locations and the transitions between them, both sorted.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Component {
    pub locations: Vec<LocationId>,
    /// Empty for a location that is on no cycle.
    pub transitions: Vec<TransitionId>,
}

impl Component {
    pub fn has_location(&self, location: LocationId) -> bool {
        self.locations.binary_search(&location).is_ok()
    }

    pub fn has_transition(&self, transition: TransitionId) -> bool {
        self.transitions.binary_search(&transition).is_ok()
    }

    /// The other transitions that lead to one of its locations.
    pub fn entries(&self, adjacency: &Adjacency) -> Vec<TransitionId> {
        let incoming = self.locations.iter().flat_map(|&location| adjacency.incoming(location));
        incoming.copied().filter(|&id| !self.has_transition(id)).collect()
    }
}

impl Program {
    pub fn adjacency(&self) -> Adjacency {
        let mut incoming = vec![Vec::new(); self.locations.len()];
        let mut outgoing = incoming.clone();
        for id in self.transition_ids() {
            incoming[self[id].target.index()].push(id);
            outgoing[self[id].source.index()].push(id);
        }
        Adjacency { incoming, outgoing }
    }

    /// The components of all locations that a transition touches, in topological order.
    pub fn components(&self) -> Vec<Component> {
        self.components_of(&self.transition_ids().collect::<Vec<_>>())
    }

    /// The same for the subprogram that has only `transitions`.
    pub fn components_of(&self, transitions: &[TransitionId]) -> Vec<Component> {
        let mut graph = DiGraph::<LocationId, ()>::new();
        let mut nodes: BTreeMap<LocationId, NodeIndex> = BTreeMap::new();
        for &id in transitions {
            let [source, target] = [self[id].source, self[id].target]
                .map(|location| *nodes.entry(location).or_insert_with(|| graph.add_node(location)));
            graph.add_edge(source, target, ());
        }
        // Kosaraju's algorithm is the one that petgraph implements without recursion.
        let groups = petgraph::algo::kosaraju_scc(&graph);
        let mut component_of = vec![0; graph.node_count()];
        let mut components = Vec::new();
        for (index, group) in groups.iter().rev().enumerate() {
            group.iter().for_each(|node| component_of[node.index()] = index);
            let mut locations: Vec<_> = group.iter().map(|&node| graph[node]).collect();
            locations.sort();
            components.push(Component { locations, transitions: Vec::new() });
        }
        for &id in transitions {
            let [source, target] =
                [self[id].source, self[id].target].map(|end| component_of[nodes[&end].index()]);
            if source == target {
                components[source].transitions.push(id);
            }
        }
        components.iter_mut().for_each(|component| component.transitions.sort());
        components
    }

    /// The components of that subprogram that have a cycle.
    pub fn cycles_of(&self, transitions: &[TransitionId]) -> Vec<Component> {
        let mut components = self.components_of(transitions);
        components.retain(|component| !component.transitions.is_empty());
        components
    }

    /// The reachable locations. Only a transition that closes a cycle leads backwards in it.
    pub fn reverse_postorder(&self) -> Vec<LocationId> {
        let adjacency = self.adjacency();
        let mut seen = vec![false; self.locations.len()];
        let mut path = vec![(self.start, adjacency.outgoing(self.start).iter())];
        let mut finished = Vec::new();
        while let Some((location, untried)) = path.last_mut() {
            match untried.map(|&id| self[id].target).find(|target| !seen[target.index()]) {
                Some(target) => {
                    seen[target.index()] = true;
                    path.push((target, adjacency.outgoing(target).iter()));
                }
                None => {
                    finished.push(*location);
                    path.pop();
                }
            }
        }
        finished.reverse();
        finished
    }

    /// Locations of which every reachable cycle has one.
    pub fn loop_heads(&self) -> BTreeSet<LocationId> {
        let mut rank = vec![None; self.locations.len()];
        for (position, location) in self.reverse_postorder().into_iter().enumerate() {
            rank[location.index()] = Some(position);
        }
        let closing = self.transitions.iter().filter(|transition| {
            rank[transition.source.index()] >= rank[transition.target.index()].or(Some(0))
        });
        closing.map(|transition| transition.target).collect()
    }

    /// For each location, the variables whose value can still reach a guard, a charge or an output.
    pub fn live_variables(&self) -> Vec<BTreeSet<Var>> {
        let adjacency = self.adjacency();
        let mut pending: Vec<(LocationId, Var)> = Vec::new();
        for transition in &self.transitions {
            let observed = transition.polys().skip(transition.update.iter().count());
            pending.extend(observed.flat_map(Poly::variables).map(|v| (transition.source, v)));
        }
        if let Some(exit) = &self.exit {
            pending.extend(exit.outputs.iter().map(|&output| (exit.location, output)));
        }
        let mut live = vec![BTreeSet::new(); self.locations.len()];
        while let Some((location, variable)) = pending.pop() {
            if variable.is_temporary() || !live[location.index()].insert(variable) {
                continue;
            }
            for transition in adjacency.incoming(location).iter().map(|&id| &self[id]) {
                match transition.update.get(variable) {
                    Some(value) => {
                        pending.extend(value.variables().map(|v| (transition.source, v)))
                    }
                    None => pending.push((transition.source, variable)),
                }
            }
        }
        live
    }
}
