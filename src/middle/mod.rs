//! Program in, program out: slicing, chaining, invariants and control-flow refinement.

mod chain;
mod choices;
mod disequalities;
mod induction;
mod invariants;
mod limits;
mod merge;
mod prepare;
mod properties;
mod refine;
mod signs;
mod slice;
#[cfg(test)]
mod tests;
mod threading;
mod tidy;
mod unequal;

pub use prepare::{Prepared, prepare, simplified};
pub use properties::Detail;
pub use refine::{Refinement, refine};
