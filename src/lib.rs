//! Proves symbolic bounds on how long C functions can run.
//!
//! An [`Analysis`] turns C files, LLVM bitcode or integer programs into a [`Report`]. Serialised,
//! a report is what `boundc --format json` prints.
//!
//! ```
//! let report = boundc::Analysis::new().function("sum").run(["c-examples/loops.c"])?;
//! let sum = report.function("sum").expect("the file defines it");
//! assert_eq!(sum.status, boundc::Status::Bounded);
//! assert_eq!(sum.class.as_deref(), Some("O(n)"));
//! # Ok::<(), boundc::Error>(())
//! ```

#![warn(missing_docs)]

mod algebra;
mod analysis;
mod annotate;
mod api;
mod backend;
mod budget;
mod cache;
#[doc(hidden)]
pub mod cli;
mod config;
mod error;
mod formats;
mod frontend;
#[cfg(fuzzing)]
pub mod fuzzing;
mod gate;
mod git;
mod memo;
mod middle;
mod paths;
mod program;
mod report;
mod save;
mod solver;
mod source;
mod syntax;
mod text;
mod verify;

pub use api::Analysis;
pub use error::Error;
pub use report::{Function, Loop, Note, Report, Status, Unknown};
