//! Drives the stages over whole inputs, and turns what they find into the result model.
//!
//! `project` reads the inputs, and `walk` goes over their call graph. It hands each body to
//! `function`, or each cycle of calls to `recursion`, unless `cache` has the answer. `formula`
//! covers what stays unproved, `products` finds where costs multiply, and
//! `explain` puts proofs into words.

mod cache;
mod callees;
mod digest;
mod explain;
mod finding;
mod formatted;
mod formula;
mod function;
mod growth;
mod limits;
mod options;
mod products;
mod project;
mod recursion;
mod solutions;
mod task;
mod walk;

pub use options::{Cache, Model, Options, Progress};
pub use project::{Inputs, Instructions, Project, Relocation};
