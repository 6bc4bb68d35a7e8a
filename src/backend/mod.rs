//! Runtime and size bounds of integer programs. Knows nothing of LLVM or reports.

mod charges;
mod closed_form;
mod completion;
mod context;
mod cost;
mod counts;
mod evidence;
mod idling;
mod lifting;
mod limits;
mod local;
mod magnitudes;
mod nontermination;
mod options;
mod outcome;
mod postcondition;
mod ranking;
pub mod recursion;
mod refinement;
mod runtime;
mod series;
mod size;
#[cfg(test)]
mod tests;
mod unrolling;
mod version;

pub use completion::{complete, total_of};
pub use evidence::{ClosedForm, Evidence, Lasso, Measure, Move, Race, Stabilisation, Summand};
pub use local::LocalBound;
pub use magnitudes::magnitudes;
pub use options::{Options, Technique};
pub use outcome::{
    Cause, Failure, Lifted, Outcome, Overflow, Postcondition, Proof, SiteBounds, Witness,
};
pub use postcondition::postcondition;
pub use refinement::analyze;
