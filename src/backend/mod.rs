//! Runtime and size bounds of integer programs. Knows nothing of LLVM or reports.

mod closed_form;
mod local;
mod nontermination;
mod options;
mod outcome;

pub use closed_form::{ClosedForm, Stabilisation, Summand};
pub use local::{Evidence, LocalBound, Measure};
pub use nontermination::{Lasso, Step};
pub use options::{Options, Technique};
pub use outcome::{Cause, Failure, Outcome, Postcondition, Proof, SiteBounds, Witness};

use crate::program::Program;

/// Runs the middle stage on `program` and bounds its cost.
pub fn analyze(program: &Program, _options: &Options) -> Outcome {
    Outcome { sites: vec![SiteBounds::default(); program.sites.len()], ..Outcome::default() }
}

/// What is known at the exit of `program`.
pub fn postcondition(_program: &Program, _options: &Options) -> Postcondition {
    Postcondition::default()
}
