//! Proves symbolic bounds on how long C functions can run.

mod algebra;
mod analysis;
mod backend;
mod budget;
mod frontend;
mod middle;
mod program;
mod report;
mod solver;

pub use report::{Function, Loop, Note, Report, Status};
