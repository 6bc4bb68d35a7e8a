//! One result model, and a renderer for each format. Knows nothing of solvers.

mod detail;
mod model;

pub(crate) use detail::*;
pub(crate) use model::{Call, Linkage, Source};
pub use model::{Function, Loop, Note, Report, Status};
