//! The number of different nodes that some links lead to, though they may also lead back.

use super::lists::Links;
use crate::frontend::ir::Point;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{self, Address, Builder, CellId, Measure, NodeId, Spelling};
use crate::frontend::memory::{Place, Span, Target, Targets};

/// Without `links`, any pointer in a node may be one.
pub struct Reach<'l> {
    pub links: &'l [i64],
}

impl Measure for Reach<'_> {
    fn place(&self, facts: &FunctionFacts, targets: &Targets) -> Place {
        if !self.links.is_empty() {
            return Links { links: self.links, is_total: false }.place(facts, targets);
        }
        let mut all = facts.points_to.loaded_repeatedly(targets, None);
        all.include(targets);
        all.add(targets.iter().map(|target| Target::start_of(target.object.below())));
        Place::new(&all, Span::ALL, None)
    }

    fn at_definition(&self, _: &mut Builder, _: CellId, _: Point) -> Option<NodeId> {
        None
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        Some(("reach".into(), graph::spell_pointer(builder, address, 0)?))
    }
}
