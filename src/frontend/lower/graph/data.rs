//! A graph of integer values, in which equal computations are one node.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::node::{Node, NodeId, Op};
use crate::algebra::Bound;
use crate::frontend::ir::ValueId;
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{Assumed, Transfer};

#[derive(Default)]
pub struct ValueGraph {
    pub nodes: Vec<Node>,
    /// The node for each value of the IR that has been asked for.
    pub values: HashMap<ValueId, NodeId>,
    pub transfers: Vec<Arc<Transfer>>,
    /// What the nodes take for granted.
    pub assumptions: BTreeMap<Assumption, Vec<Assumed>>,
    /// Those that are made of a walk, or of a write in a loop, and so hold in every round.
    pub loop_premises: BTreeSet<Assumption>,
    /// The inputs that are read from memory, each with an assumption that would concern it.
    pub premises: Vec<(NodeId, Assumption)>,
    pub derived: Vec<DerivedInput>,
    pub totals: Vec<TotalRounds>,
    /// Whether sentinels might tell more.
    pub has_elements: bool,
}

/// Some loops take at most `limit` rounds together, however often they are entered. It is an input.
pub struct TotalRounds {
    pub limit: NodeId,
    pub loops: Vec<usize>,
}

/// An input that is at most `limit`, in which the operands are `Var::new(0)` and so on.
pub struct DerivedInput {
    pub node: NodeId,
    pub limit: Bound,
    pub operands: Vec<NodeId>,
}

impl ValueGraph {
    pub fn is_derived(&self, node: NodeId) -> bool {
        self.derived.iter().any(|input| input.node == node)
    }

    pub fn node_ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub fn as_constant(&self, node: NodeId) -> Option<i64> {
        match self[node].op {
            Op::Constant(value) => Some(value),
            _ => None,
        }
    }
}

impl std::ops::Index<NodeId> for ValueGraph {
    type Output = Node;
    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

/// A line for each node: its operation, its block and its name.
impl fmt::Display for ValueGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.node_ids().try_for_each(|id| {
            let Node { op, home, name, .. } = &self[id];
            let name = name.as_ref().map_or(String::new(), |name| format!("  ; {name}"));
            writeln!(f, "b{}: {id:?} = {op}{name}", home.block)
        })
    }
}
