//! The heap abstraction: places in memory become variables, and strings and lists get measures.
//!
//! A new measure is a file that implements `Measure`, and a variant of `Content` that names it.

mod access_paths;
mod accesses;
mod back_links;
mod cells;
mod chains;
mod children;
mod constants;
mod elements;
mod held;
mod lists;
mod loads;
pub mod marks;
mod new_nodes;
mod passed_nodes;
mod reach;
mod relinking;
mod rings;
mod same_element;
mod shape;
mod streams;
mod strings;
mod walks;

pub use access_paths::{
    content_at, follow_at_call, follow_from, global, in_any_element, list_at_return,
};
pub use accesses::{accesses, facts_of_accesses};
pub use cells::{adds_nothing, at_cursor, disturbs, measure, measured_place, note_maker, read};
pub use chains::Chain;
pub use elements::{classification, passed_character};
pub use lists::Links;
pub use loads::{is_left_alone, load};
pub use new_nodes::is_unlinked;
pub use reach::Reach;
pub use relinking::{Shape, assume_separate};
pub use rings::Ring;
pub use shape::{adds_no_node, assume_acyclic};
pub use streams::remaining;
pub use strings::Sentinel;
pub use walks::attach_depth;
