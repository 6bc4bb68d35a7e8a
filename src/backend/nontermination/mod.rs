//! Finds inputs from which a run never ends.

use super::Witness;
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::TransitionId;

/// An endless run that stays within `open`, the transitions that have no bound.
pub fn prove(_prepared: &Prepared, _open: &[TransitionId], _budget: &Budget) -> Option<Witness> {
    None
}
