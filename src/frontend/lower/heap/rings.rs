//! The size of a list that may be circular: the number of different nodes that a link leads to.

use super::lists::Links;
use crate::frontend::ir::Point;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Address, Builder, CellId, Measure, NodeId, Spelling};
use crate::frontend::memory::{Place, Targets};

pub struct Ring {
    pub link: i64,
}

impl Measure for Ring {
    fn place(&self, facts: &FunctionFacts, targets: &Targets) -> Place {
        Links { links: &[self.link], is_total: false }.place(facts, targets)
    }

    fn at_definition(&self, _: &mut Builder, _: CellId, _: Point) -> Option<NodeId> {
        None
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let (length, pointer) =
            Links { links: &[self.link], is_total: false }.name(builder, address)?;
        Some((length.replacen("length", "ring", 1), pointer))
    }
}
