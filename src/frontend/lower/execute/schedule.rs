//! The order in which a block computes its nodes, and how long each must be kept.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::frontend::ir::BlockId;
use crate::frontend::lower::facts::Region;
use crate::frontend::lower::graph::{NodeId, Op, ValueGraph};
use crate::frontend::lower::slice::Slice;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Compute(NodeId),
    /// An index into the slice's charges.
    Charge(usize),
}

#[derive(Default)]
pub struct Plan {
    pub phis: Vec<NodeId>,
    pub steps: Vec<Action>,
    /// The nodes from earlier blocks that are still needed at the start, in increasing order.
    pub live: Vec<NodeId>,
    /// The number of the last step that uses a node; the terminator comes after all steps.
    pub last_use: HashMap<NodeId, usize>,
}

/// The plan for each block of the region.
pub fn plans(region: Region, graph: &ValueGraph, slice: &Slice) -> BTreeMap<BlockId, Plan> {
    let mut plans: BTreeMap<_, _> =
        region.blocks().into_iter().map(|block| (block, Plan::default())).collect();
    let is_kept =
        |id: NodeId| graph[id].floating_depth == 0 && !matches!(graph[id].op, Op::Input(_));
    let kept = graph.node_ids().filter(|&id| slice.has(id) && is_kept(id));
    let computed = kept.map(|id| (graph[id].home, Action::Compute(id)));
    let paid = slice
        .charges
        .iter()
        .enumerate()
        .map(|(index, charge)| (charge.point, Action::Charge(index)));
    let mut steps: Vec<_> = computed.chain(paid).collect();
    steps.sort_unstable();

    let mut uses: Vec<(NodeId, BlockId, usize)> = Vec::new();
    for (point, step) in steps {
        let plan = plans.get_mut(&point.block).expect("nodes are in the region");
        let here = |operand| (operand, point.block, plan.steps.len());
        match step {
            Action::Compute(id) if let Op::Phi(incoming) = &graph[id].op => {
                uses.extend(
                    incoming.iter().map(|&(source, operand)| (operand, source, usize::MAX)),
                );
                plan.phis.push(id);
                continue;
            }
            Action::Compute(id) => uses.extend(graph[id].dependencies().into_iter().map(here)),
            Action::Charge(index) => {
                uses.extend(slice.charges[index].arguments.iter().map(|argument| here(argument.0)))
            }
        }
        plan.steps.push(step);
    }
    uses.extend(
        slice
            .branches
            .iter()
            .chain(&slice.outputs)
            .map(|(&block, &node)| (node, block, usize::MAX)),
    );
    uses.extend(slice.conditions.iter().map(|&(node, _)| (node, region.start.block, usize::MAX)));

    let mut users: BTreeMap<NodeId, Vec<BlockId>> = BTreeMap::new();
    while let Some((id, block, step)) = uses.pop() {
        let last_use = &mut plans.get_mut(&block).expect("uses are in the region").last_use;
        if !slice.has(id) || last_use.get(&id).is_some_and(|&last| last >= step) {
            continue;
        }
        last_use.insert(id, step);
        match is_kept(id) {
            true => users.entry(id).or_default().push(block),
            false => uses
                .extend(graph[id].op.operands().into_iter().map(|operand| (operand, block, step))),
        }
    }
    for (id, mut blocks) in users {
        while let Some(block) = blocks.pop() {
            let live = &mut plans.get_mut(&block).expect("the walk stays in the region").live;
            if block != graph[id].home.block && live.last() != Some(&id) {
                live.push(id);
                blocks.extend(region.predecessors(block));
            }
        }
    }
    plans
}
