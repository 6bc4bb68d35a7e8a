//! The call graph, and its strongly connected components.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use crate::analysis::callees::{self, Calls};
use crate::analysis::options::Options;
use crate::frontend::link::{Linked, Specialisations};

pub struct CallGraph {
    pub calls: Vec<Calls>,
    /// For each copy that differs from its original only by flags: that original.
    pub originals: Vec<Option<usize>>,
    /// Callees come first. The members of each are in order.
    pub components: Vec<Vec<usize>>,
    pub component_of: Vec<usize>,
}

impl CallGraph {
    pub fn new(linked: &Linked, copies: &Specialisations, options: &Options) -> CallGraph {
        let bodies = 0..linked.bodies.len();
        let original = |body| {
            copies.get(linked, body).filter(|copy| copy.is_optional).map(|copy| copy.original)
        };
        let mut graph = CallGraph {
            calls: bodies
                .clone()
                .into_par_iter()
                .map(|body| Calls::new(linked, copies, body, options))
                .collect(),
            originals: bodies.clone().map(original).collect(),
            components: Vec::new(),
            component_of: vec![0; bodies.len()],
        };
        graph.find_components();
        // A function that reports a fatal error must not tie its own callees into one recursion.
        let mut effects = HashMap::default();
        for (body, calls) in graph.calls.iter_mut().enumerate() {
            calls.detach_fatal(linked, |callee| {
                let is_cycle = graph.component_of[callee] == graph.component_of[body];
                is_cycle.then(|| {
                    effects
                        .entry(callee)
                        .or_insert_with(|| callees::coarse_effects(linked, callee))
                        .clone()
                })
            });
        }
        graph.find_components();
        graph
    }

    /// The bodies whose results a body needs.
    pub fn dependencies(&self, body: usize) -> impl Iterator<Item = usize> + '_ {
        self.calls[body].bodies().chain(self.originals[body])
    }

    /// Whether a call of `body` can lead to a copy of it.
    pub fn reaches_copy(&self, body: usize, is_copy: impl Fn(usize) -> bool) -> bool {
        let (mut seen, mut pending) = (HashSet::from_iter([body]), vec![body]);
        while let Some(caller) = pending.pop() {
            pending.extend(self.calls[caller].bodies().filter(|&callee| seen.insert(callee)));
        }
        seen.into_iter().any(is_copy)
    }

    fn find_components(&mut self) {
        let mut graph = DiGraph::<(), ()>::new();
        self.calls.iter().for_each(|_| _ = graph.add_node(()));
        for body in 0..self.calls.len() {
            graph.extend_with_edges(
                self.dependencies(body)
                    .map(|callee| (NodeIndex::new(body), NodeIndex::new(callee))),
            );
        }
        let sorted = |nodes: Vec<NodeIndex>| {
            Vec::from_iter(BTreeSet::from_iter(nodes.into_iter().map(NodeIndex::index)))
        };
        self.components = petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect();
        for (component, members) in self.components.iter().enumerate() {
            members.iter().for_each(|&member| self.component_of[member] = component);
        }
    }
}
