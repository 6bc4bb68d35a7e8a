//! Rewrites the loops that have no bound yet, or a high one, so that more can be proved of them.

use super::prepare::{Prepared, prepare, with_invariants};
use super::properties::{self, Detail};
use super::{choices, induction, signs};
use crate::budget::Budget;
use crate::program::Component;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refinement {
    /// A location is copied for each set of properties that can be known to hold there.
    Properties(Detail),
    /// A location is copied for each transition that a run may take next. A ranking function can
    /// then differ by case, as `min(x, y)` does.
    Choices,
    /// A transition is copied for each sign of the amounts by which it moves the conditions.
    Signs,
    /// A sum is written as a product with its loop's counter.
    Induction,
}

/// A program with the same runs and sites, in which `components` are refined. `None` if that
/// changes nothing or gets too large.
pub fn refine(
    prepared: &Prepared,
    components: &[Component],
    refinement: Refinement,
    budget: &Budget,
) -> Option<Prepared> {
    (!components.is_empty()).then_some(())?;
    let refined = match refinement {
        Refinement::Properties(detail) => {
            properties::split_by_properties(prepared, components, detail, budget)
        }
        Refinement::Choices => choices::split_by_choices(prepared, components),
        Refinement::Induction => induction::eliminate(prepared, components),
        // Simplification would join the cases again.
        Refinement::Signs => {
            return Some(with_invariants(signs::split_by_signs(prepared, components)?, budget));
        }
    };
    Some(prepare(&refined?, budget))
}
