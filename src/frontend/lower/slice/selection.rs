//! The part of a value graph that a program needs, and what is charged where.

use std::collections::{BTreeMap, BTreeSet};

use crate::frontend::ir::{BlockId, Point, ValueId};
use crate::frontend::lower::graph::NodeId;
use crate::frontend::lower::lowered::CallSites;
use crate::frontend::summary::{Precondition, Sort};
use crate::program::{Site, SiteId};

pub struct ChargePoint {
    pub point: Point,
    pub site: SiteId,
    pub arguments: Vec<(NodeId, Sort)>,
    /// Over the arguments, each with the call that must keep it.
    pub preconditions: Vec<(ValueId, Precondition)>,
    /// Whether it is due only if the run ends here.
    pub is_final: bool,
}

impl ChargePoint {
    /// One that is always due, and has no precondition.
    pub fn plain(point: Point, site: SiteId, arguments: Vec<(NodeId, Sort)>) -> ChargePoint {
        ChargePoint { point, site, arguments, preconditions: Vec::new(), is_final: false }
    }
}

#[derive(Default)]
pub struct Slice {
    pub(super) is_relevant: Vec<bool>,
    /// What decides the terminator of a block, where that matters.
    pub branches: BTreeMap<BlockId, NodeId>,
    pub sites: Vec<Site>,
    pub loops: BTreeMap<usize, SiteId>,
    pub calls: BTreeMap<ValueId, CallSites>,
    pub charges: Vec<ChargePoint>,
    /// The output at each block that returns.
    pub outputs: BTreeMap<BlockId, NodeId>,
    pub output_sort: Sort,
    /// Tests that are decided at the start.
    pub conditions: Vec<(NodeId, bool)>,
    /// Whether the branches that are left out make no difference to how a run goes on.
    pub is_exact: bool,
    /// The headers of the loops that are not counted and make no difference to the output. The
    /// last round of such a loop stands for all.
    pub skipped_loops: BTreeSet<BlockId>,
    /// Whether some loop deserves an outline.
    pub has_data: bool,
}

impl Slice {
    pub fn has(&self, node: NodeId) -> bool {
        self.is_relevant.get(node.index()).is_some_and(|&is_relevant| is_relevant)
    }

    pub(super) fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }
}
