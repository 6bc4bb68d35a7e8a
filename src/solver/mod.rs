//! Linear arithmetic and SMT behind small interfaces. Knows nothing of programs.

mod formula;
mod linear;
mod search;
mod simplex;
pub mod smt;

pub use formula::{Formula, Model, Verdict};
pub use linear::Theory;
pub use simplex::{Column, Optimum, Simplex};
