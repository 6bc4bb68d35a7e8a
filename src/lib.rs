//! Proves symbolic bounds on how long C functions can run.

mod report;

pub use report::{Function, Loop, Note, Report, Status};
