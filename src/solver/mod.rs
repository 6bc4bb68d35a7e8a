//! Linear arithmetic and SMT behind small interfaces. Knows nothing of programs.

mod linear;
mod simplex;

pub use linear::Theory;
pub use simplex::{Column, Optimum, Simplex};
