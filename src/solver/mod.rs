//! Linear arithmetic and SMT behind small interfaces. Knows nothing of programs.

mod cone;
mod farkas;
mod formula;
mod limits;
mod linear;
mod search;
mod simplex;
pub mod smt;

pub use cone::{Added, Cone, Vector, dot, shortened, unit};
pub use farkas::{Combination, Farkas, Form, Prices, cheapest_ceiling};
pub use formula::{Formula, Model, Verdict};
pub use linear::Theory;
pub use simplex::{Column, Optimum, Simplex};
