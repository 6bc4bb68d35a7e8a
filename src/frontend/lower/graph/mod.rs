//! The value graph, its builder, and the names that the source has for its nodes.

mod builder;
mod cell;
mod data;
mod derived;
mod node;
mod placement;
mod spelling;

pub use builder::{Builder, Measure, Semantics};
pub use cell::{Cell, CellId, Reader, Scan, Store};
pub use data::{TotalRounds, ValueGraph};
pub use derived::{derived_input, with_derived_limits};
pub use node::{Address, NoWrap, NodeId, Op, Spelling, Storage, TRUTH};
pub use spelling::{
    describe, expression, last_word, link_name, link_selector, named_integer, spell, spell_as,
    spell_pointer,
};
