//! Takes the loops out of a slice that make no difference to an output.

use super::selection::Slice;
use crate::frontend::lower::graph::{Builder, NodeId};

impl Slice {
    pub fn skip_idle_loops(&mut self, builder: &Builder) {
        let flow = &builder.facts.flow;
        for (index, the_loop) in flow.loops.iter().enumerate() {
            let is_inside = |id: NodeId| the_loop.contains(builder[id].home.block);
            let tracked = builder.graph.node_ids().filter(|&id| self.has(id));
            let (inside, outside): (Vec<_>, Vec<_>) = tracked.partition(|&id| is_inside(id));
            let branches = self.branches.iter().filter(|(block, _)| !the_loop.contains(**block));
            let roots = branches.chain(&self.outputs).map(|(_, &id)| id);
            let mut used =
                outside.into_iter().flat_map(|id| builder[id].op.operands()).chain(roots);
            let is_idle = !self.loops.contains_key(&index)
                && flow.is_natural(the_loop)
                && flow.exits(the_loop).len() == 1
                && !used.any(is_inside);
            if is_idle {
                inside.into_iter().for_each(|id| self.is_relevant[id.index()] = false);
                self.branches.retain(|&block, _| !the_loop.contains(block));
                let nested = flow.loops.iter().filter(|inner| the_loop.contains(inner.header));
                let natural = nested.filter(|inner| flow.is_natural(inner));
                self.skipped_loops.extend(natural.map(|inner| inner.header));
                self.is_exact = false;
            }
        }
    }
}
