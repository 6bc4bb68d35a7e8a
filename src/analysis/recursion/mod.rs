//! Analyses functions that call each other.
//!
//! Each is lowered as if its recursive calls were free. The backend bounds that one activation,
//! and sums the bounds over the tree of calls. Where it cannot, the activations are an unknown.

mod activations;
mod bounds;
mod group;
mod places;
mod results;

pub use results::transfer;

use super::finding::Finding;
use super::task::Environment;

/// A finding for each member of a component. `each_alone` gives those for single activations.
pub fn analyse(
    environment: &dyn Environment,
    members: &[usize],
    each_alone: impl FnOnce() -> Vec<Finding>,
) -> Vec<Finding> {
    bounds::findings(environment, members)
        .unwrap_or_else(|| activations::findings(environment, members, each_alone()))
}
