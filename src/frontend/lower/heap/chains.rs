//! The length of a chain of indices, in an array whose elements say which one comes next.

use super::strings::spell_table;
use crate::frontend::ir::Point;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Address, Builder, CellId, Measure, NodeId, Spelling};
use crate::frontend::memory::{Place, Span, Targets};

/// The indices are in the bytes of `key`, in elements of `size` bytes.
pub struct Chain {
    pub size: i64,
    pub key: Span,
}

impl Measure for Chain {
    fn place(&self, _: &FunctionFacts, targets: &Targets) -> Place {
        Place::new(targets, Span::ALL, None)
    }

    fn at_definition(&self, _: &mut Builder, _: CellId, _: Point) -> Option<NodeId> {
        None
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let (table, column) = spell_table(builder, address, self.size, self.key)?;
        Some((if column.is_empty() { "chain".into() } else { format!("chain_{column}") }, table))
    }
}
