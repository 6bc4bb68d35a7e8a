//! Runtime and size bounds of loops whose update has a closed form.
//!
//! This covers Lommen and Giesl, "Targeting Completeness: Using Closed Forms for Size Bounds of
//! Integer Programs". Where the paper brings an update into Jordan form and solves it variable by
//! variable, we solve the recurrence of just the term in question.

mod algebraic;
mod periodic;
mod race;
mod recurrence;
mod rounds;
mod runtime;
mod size;
#[cfg(test)]
mod tests;
mod threshold;

pub use periodic::common_period;
pub use recurrence::{Recurrence, apply, dependencies};
pub use runtime::runtime;
pub use size::size;
pub use threshold::doubling_time;

use super::limits::{MAX_PERIOD, MAX_RECURRENCE_DEGREE, MAX_RECURRENCE_ORDER};

/// Why closed forms give no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The term obeys no linear recurrence, or the branches of the loop disagree on it.
    Unsolvable,
    /// No power of some eigenvalue is rational.
    Aperiodic,
    /// The guard may stay true for good.
    Endless,
    Undecided,
    Order,
    Degree,
    Period,
    Work,
}

impl Obstacle {
    /// The limit of this implementation that was hit, in words.
    fn limit(&self) -> Option<String> {
        Some(match self {
            Obstacle::Unsolvable | Obstacle::Aperiodic | Obstacle::Endless => return None,
            Obstacle::Undecided => "the solver cannot tell whether its closed form ends".into(),
            Obstacle::Order => {
                format!("its closed form has a dimension above {MAX_RECURRENCE_ORDER}")
            }
            Obstacle::Degree => {
                format!("its closed form has a degree above {MAX_RECURRENCE_DEGREE}")
            }
            Obstacle::Period => format!("its eigenvalues have no period up to {MAX_PERIOD}"),
            Obstacle::Work => "its closed form is too large".into(),
        })
    }
}
