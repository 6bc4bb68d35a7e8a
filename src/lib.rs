//! Proves symbolic bounds on how long C functions can run.

mod algebra;
mod analysis;
mod backend;
mod budget;
mod cache;
#[doc(hidden)]
pub mod cli;
mod config;
mod error;
mod frontend;
mod middle;
mod paths;
mod program;
mod report;
mod save;
mod solver;
mod text;

pub use error::Error;
pub use report::{Function, Loop, Note, Report, Status};
