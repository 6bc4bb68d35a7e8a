//! The one kind of result that every technique returns.

use super::evidence::Evidence;
use crate::algebra::{Bound, Poly};
use crate::program::{Component, TransitionId};

/// A bound on one stay in a subprogram: from an entry until the run takes a transition outside.
///
/// In a stay, the `counted` transitions together are taken at most as often as the bound of the
/// entry says, plus the bound of each refill taken on the way.
#[derive(Clone, Debug)]
pub struct LocalBound {
    pub counted: Vec<TransitionId>,
    pub scope: Component,
    /// Every entry of the scope, with a bound over the values after that transition.
    pub entries: Vec<(TransitionId, Bound)>,
    /// Transitions of the scope, with a bound over the values before them.
    pub refills: Vec<(TransitionId, Poly)>,
    pub evidence: Evidence,
}
