//! The part of a function that is lowered: all of it, or one loop.

use crate::frontend::ir::{BlockId, Flow, Loop, Point};

#[derive(Clone, Copy)]
pub struct Region<'a> {
    flow: &'a Flow,
    pub the_loop: Option<&'a Loop>,
    /// Where the inputs are defined. For a loop, its block stands for all that comes before.
    pub start: Point,
}

impl<'a> Region<'a> {
    pub fn new(flow: &'a Flow, the_loop: Option<&'a Loop>) -> Self {
        let start = the_loop.map_or(Point::default(), |l| Point::end_of(flow.dominator[l.header]));
        Region { flow, the_loop, start }
    }

    /// Without the start of a loop's region.
    pub fn contains(&self, block: BlockId) -> bool {
        self.the_loop.is_none_or(|the_loop| the_loop.contains(block))
    }

    /// In increasing order, from the start.
    pub fn blocks(&self) -> Vec<BlockId> {
        match self.the_loop {
            Some(the_loop) => {
                [self.start.block].into_iter().chain(the_loop.blocks.iter().copied()).collect()
            }
            None => (0..self.flow.successors.len()).collect(),
        }
    }

    pub fn predecessors(&self, block: BlockId) -> Vec<BlockId> {
        let inside =
            self.flow.predecessors[block].iter().copied().filter(|&source| self.contains(source));
        self.is_head(block).then_some(self.start.block).into_iter().chain(inside).collect()
    }

    pub fn is_head(&self, block: BlockId) -> bool {
        self.the_loop.is_some_and(|the_loop| the_loop.header == block)
    }

    /// The blocks outside that lead into the loop.
    pub fn entries(&self) -> Vec<BlockId> {
        self.the_loop.map_or(Vec::new(), |the_loop| self.flow.entries(the_loop))
    }

    /// The blocks that a run may pass between leaving `block`'s dominator and reaching `block`.
    pub fn approach(&self, block: BlockId) -> Vec<BlockId> {
        match self.the_loop.filter(|_| self.is_head(block)) {
            Some(the_loop) => the_loop.blocks.clone(),
            None => self.flow.between(self.flow.dominator[block], &self.flow.predecessors[block]),
        }
    }
}
