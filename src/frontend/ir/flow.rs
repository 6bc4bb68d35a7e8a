//! The shape of a function's control flow: predecessors, dominators and loops.

use std::collections::BTreeSet;

use super::{BlockId, Function, ScopeId, Terminator, ValueId};
use crate::frontend::ir::Point;

#[derive(Debug)]
pub struct Flow {
    pub successors: Vec<Vec<BlockId>>,
    pub predecessors: Vec<Vec<BlockId>>,
    /// The immediate dominator; the entry has itself.
    pub dominator: Vec<BlockId>,
    /// In source order, but never before the loop around them.
    pub loops: Vec<Loop>,
    /// The innermost loop around each block.
    pub innermost: Vec<Option<usize>>,
    /// Each block's subtree of the dominator tree, as a range of preorder numbers.
    subtree: Vec<std::ops::Range<usize>>,
}

/// The cycles through one target of back edges.
#[derive(Debug)]
pub struct Loop {
    pub header: BlockId,
    /// In increasing order.
    pub blocks: Vec<BlockId>,
    pub parent: Option<usize>,
    pub line: Option<u32>,
    pub scope: Option<ScopeId>,
}

impl Loop {
    pub fn contains(&self, block: BlockId) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }
}

impl Flow {
    pub fn new(function: &Function) -> Flow {
        let successors: Vec<_> =
            function.blocks.iter().map(|b| b.terminator.successors()).collect();
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (block, targets) in successors.iter().enumerate() {
            targets.iter().for_each(|&target| predecessors[target].push(block));
        }
        let dominator = dominators(&predecessors);
        let subtree = subtrees(&dominator);
        let innermost = vec![None; successors.len()];
        let mut flow =
            Flow { successors, predecessors, dominator, loops: Vec::new(), innermost, subtree };
        flow.find_loops(function);
        flow
    }

    pub fn dominates(&self, above: BlockId, below: BlockId) -> bool {
        self.subtree[above].contains(&self.subtree[below].start)
    }

    pub fn is_header(&self, block: BlockId) -> bool {
        self.predecessors[block].last().is_some_and(|&source| source >= block)
    }

    /// The loop that `block` heads.
    pub fn loop_at(&self, block: BlockId) -> Option<usize> {
        self.innermost[block].filter(|&index| self.loops[index].header == block)
    }

    /// The loops around a block, innermost first.
    pub fn loops_around(&self, block: BlockId) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(self.innermost[block], |&index| self.loops[index].parent)
    }

    /// The branches that every run has taken one way before it reaches `block`, the latest first.
    pub fn conditions_before(
        &self,
        function: &Function,
        block: BlockId,
    ) -> impl Iterator<Item = (ValueId, bool)> {
        let chain = std::iter::successors(Some(block), |&block| Some(self.dominator[block]));
        chain.take_while(|&block| block != 0).filter_map(|block| {
            let above = self.dominator[block];
            let mut sources =
                self.predecessors[block].iter().filter(|&&source| !self.dominates(block, source));
            match function.blocks[above].terminator {
                Terminator::Branch { condition, then, otherwise }
                    if then != otherwise && sources.all(|&s| s == above) =>
                {
                    Some((condition, block == then))
                }
                _ => None,
            }
        })
    }

    /// The blocks that can leave a loop.
    pub fn exits(&self, the_loop: &Loop) -> Vec<BlockId> {
        let leaves =
            |&block: &BlockId| self.successors[block].iter().any(|&next| !the_loop.contains(next));
        the_loop.blocks.iter().copied().filter(leaves).collect()
    }

    /// The blocks whose edges to a loop's header close it.
    pub fn latches(&self, the_loop: &Loop) -> Vec<BlockId> {
        let sources = self.predecessors[the_loop.header].iter().copied();
        sources.filter(|&source| the_loop.contains(source)).collect()
    }

    /// Whether every round of a loop passes one of its blocks.
    pub fn is_always_passed(&self, block: BlockId, the_loop: &Loop) -> bool {
        the_loop.contains(block)
            && self.latches(the_loop).into_iter().all(|latch| self.dominates(block, latch))
    }

    /// Whether every round of a loop passes at least one of some blocks.
    pub fn passes_one_of(&self, blocks: &BTreeSet<BlockId>, the_loop: &Loop) -> bool {
        let (mut seen, mut pending) = (BTreeSet::new(), self.latches(the_loop));
        while let Some(block) = pending.pop() {
            if the_loop.contains(block) && !blocks.contains(&block) && seen.insert(block) {
                pending.extend(&self.predecessors[block]);
            }
        }
        !seen.contains(&the_loop.header)
    }

    /// The blocks outside a loop that lead to its header.
    pub fn entries(&self, the_loop: &Loop) -> Vec<BlockId> {
        let sources = self.predecessors[the_loop.header].iter().copied();
        sources.filter(|&source| !the_loop.contains(source)).collect()
    }

    /// Whether the header is the only way into the loop.
    pub fn is_natural(&self, the_loop: &Loop) -> bool {
        the_loop.blocks.iter().all(|&block| self.dominates(the_loop.header, block))
    }

    /// The blocks on the paths from `from` to the ends of `to` that do not come back to `from`.
    pub fn between(&self, from: BlockId, to: &[BlockId]) -> Vec<BlockId> {
        let mut found = BTreeSet::new();
        let mut pending = to.to_vec();
        while let Some(block) = pending.pop() {
            if block != from && found.insert(block) {
                pending.extend(&self.predecessors[block]);
            }
        }
        found.into_iter().collect()
    }

    /// What a run may execute from its last visit of `start`, which dominates `end`, until `end`.
    pub fn instructions_between(
        &self,
        function: &Function,
        start: Point,
        end: Point,
    ) -> Vec<ValueId> {
        let inner = match start.block == end.block {
            true => Vec::new(),
            false => self.between(start.block, &self.predecessors[end.block]),
        };
        let blocks = BTreeSet::from_iter(inner.iter().copied().chain([start.block, end.block]));
        let lies_between =
            |point: Point| inner.contains(&point.block) || start <= point && point < end;
        let instructions =
            blocks.into_iter().flat_map(|block| &function.blocks[block].instructions);
        instructions.copied().filter(|&each| lies_between(function[each].point)).collect()
    }

    /// The blocks from which a path leads to `block`, and itself, in order.
    pub fn reaching(&self, block: BlockId) -> Vec<BlockId> {
        self.between(BlockId::MAX, &[block])
    }

    /// A loop is what lies on a cycle through its header without going to an earlier block.
    fn find_loops(&mut self, function: &Function) {
        let count = self.successors.len();
        let (mut reaches, mut reached) = (vec![usize::MAX; count], vec![usize::MAX; count]);
        let mut loops: Vec<Loop> = Vec::new();
        for header in (0..count).filter(|&block| self.is_header(block)).collect::<Vec<_>>() {
            let latches = || self.predecessors[header].iter().copied().filter(|&p| p >= header);
            let mut pending: Vec<_> = latches().collect();
            while let Some(block) = pending.pop() {
                if block > header && std::mem::replace(&mut reaches[block], header) != header {
                    pending.extend(&self.predecessors[block]);
                }
            }
            let mut blocks = vec![header];
            let mut pending = self.successors[header].clone();
            while let Some(block) = pending.pop() {
                if reaches[block] == header
                    && std::mem::replace(&mut reached[block], header) != header
                {
                    blocks.push(block);
                    pending.extend(&self.successors[block]);
                }
            }
            blocks.sort_unstable();
            let parent = self.innermost[header];
            let marked = latches().filter_map(|latch| function.blocks[latch].loop_line).min();
            let line = marked.or_else(|| blocks.iter().find_map(|&b| function.blocks[b].line));
            let scope = latches().find_map(|latch| function.blocks[latch].loop_scope);
            let scope = scope.or_else(|| blocks.iter().find_map(|&b| function.blocks[b].scope));
            blocks.iter().for_each(|&block| self.innermost[block] = Some(loops.len()));
            loops.push(Loop { header, blocks, parent, line, scope });
        }

        let mut first_line = Vec::with_capacity(loops.len());
        for the_loop in &loops {
            first_line
                .push(the_loop.line.max(the_loop.parent.and_then(|parent| first_line[parent])));
        }
        let mut numbered: Vec<_> = loops.into_iter().enumerate().collect();
        numbered.sort_by_key(|&(old, _)| first_line[old]);
        let mut renumbered = vec![0; numbered.len()];
        numbered.iter().enumerate().for_each(|(new, &(old, _))| renumbered[old] = new);
        self.loops = numbered.into_iter().map(|(_, the_loop)| the_loop).collect();
        let parents = self.loops.iter_mut().map(|the_loop| &mut the_loop.parent);
        parents.chain(&mut self.innermost).flatten().for_each(|index| *index = renumbered[*index]);
    }
}

/// Cooper, Harvey and Kennedy's iteration, on blocks in reverse postorder.
fn dominators(predecessors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let mut dominator = vec![usize::MAX; predecessors.len()];
    dominator[0] = 0;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for block in 1..predecessors.len() {
            let known = predecessors[block].iter().copied().filter(|&p| dominator[p] != usize::MAX);
            let common = known.rev().reduce(|mut left, mut right| {
                while left != right {
                    (left, right) = (left.min(right), dominator[left.max(right)]);
                }
                left
            });
            let common = common.expect("a block comes after one of its predecessors");
            changed |= std::mem::replace(&mut dominator[block], common) != common;
        }
    }
    dominator
}

fn subtrees(dominator: &[BlockId]) -> Vec<std::ops::Range<usize>> {
    let mut size = vec![1; dominator.len()];
    (1..dominator.len()).rev().for_each(|block| size[dominator[block]] += size[block]);
    let mut ranges = vec![0..size[0]; dominator.len()];
    let mut next = vec![1; dominator.len()];
    for block in 1..dominator.len() {
        let start = next[dominator[block]];
        next[dominator[block]] += size[block];
        ranges[block] = start..start + size[block];
        next[block] = start + 1;
    }
    ranges
}
