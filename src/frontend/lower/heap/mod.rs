//! The heap abstraction: places in memory become variables, and strings and lists get measures.
//!
//! A new measure is a file that implements `Measure`, and a variant of `Content` that names it.

mod access_paths;
mod accesses;
mod cells;
mod constants;
mod elements;
mod lists;
mod loads;
mod strings;
mod walks;

pub use access_paths::{content_at, follow_from, global};
pub use accesses::{accesses, facts_of_accesses};
pub use elements::{classification, passed_character};
pub use lists::Links;
pub use loads::load;
pub use strings::Sentinel;
pub use walks::attach_depth;
