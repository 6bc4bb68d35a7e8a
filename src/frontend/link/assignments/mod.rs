//! Which members of structs each function may assign, whatever object they are in.
//!
//! This is the field-based analysis of Diwan, McKinley and Moss, "Type-Based Alias Analysis". It
//! takes over where tracing pointers has reached a limit. These facts refute assumptions, and prove
//! nothing.

mod call_graph;
mod pointers;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use self::call_graph::Node;
use self::pointers::PointerUses;
use super::linked::Linked;
use crate::frontend::symbols::Assigned;

/// `None` stands for every member.
type Assignments = Option<Arc<[Assigned]>>;

impl Linked<'_> {
    pub(super) fn add_assignments(&mut self) {
        let uses = PointerUses::find(self);
        let mut own = vec![BTreeSet::new(); self.bodies.len()];
        for (body, call, assigned) in uses.assignments() {
            own[body].insert(assigned);
            if let Some(call) = call {
                let facts = self.facts.entry(self.bodies[body].function.symbol).or_default();
                facts.assigns_by_argument.insert((call, assigned));
            }
        }
        for (record, start) in uses.kept_members() {
            self.kept_members.entry(record).or_default().insert(start);
        }
        let closed = self.with_callees(&own);
        for (index, body) in self.bodies.iter().enumerate() {
            let id = body.function.symbol;
            if self.only_body(id).is_some() {
                self.facts.entry(id).or_default().assigns = closed[&Node::Body(index)].clone();
            }
        }
    }

    /// What each node of the call graph assigns, itself or through those that it leads to.
    fn with_callees(&self, own: &[BTreeSet<Assigned>]) -> HashMap<Node, Assignments> {
        let (graph, mut closed) = (call_graph::of(self), HashMap::<Node, Assignments>::default());
        // Most functions assign just what some other does.
        let mut shared: HashSet<Arc<[Assigned]>> = HashSet::default();
        for members in petgraph::algo::kosaraju_scc(&graph) {
            let mut all = Some(Vec::new());
            for &node in &members {
                if let Node::Body(body) = node {
                    // An optimiser's addresses show no members.
                    all = all.filter(|_| !self.bodies[body].function.is_optimised);
                    all.iter_mut().for_each(|all| all.extend(&own[body]));
                }
            }
            let callees =
                HashSet::from_iter(members.iter().flat_map(|&node| graph.neighbors(node)));
            for known in callees.iter().filter_map(|callee| closed.get(callee)) {
                all = all.zip(known.as_ref()).map(|(mut all, known)| {
                    all.extend_from_slice(known);
                    all
                });
            }
            let all = all.map(|mut all: Vec<Assigned>| {
                all.sort();
                all.dedup();
                shared.get(&all[..]).cloned().unwrap_or_else(|| {
                    let all = Arc::from(all);
                    shared.insert(Arc::clone(&all));
                    all
                })
            });
            closed.extend(members.into_iter().map(|node| (node, all.clone())));
        }
        closed
    }
}
