//! Proves symbolic bounds on how long C functions can run.

mod algebra;
mod backend;
mod budget;
mod middle;
mod program;
mod report;
mod solver;

pub use report::{Function, Loop, Note, Report, Status};
