//! The one kind of result that every technique returns.

use std::collections::BTreeMap;

use crate::algebra::{Bound, Poly, Rational};
use crate::program::{Component, LocationId, TransitionId};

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

/// A polynomial for each location of a scope. Below, `f'` is its value after a transition.
pub type Measure = BTreeMap<LocationId, Poly>;

/// Why a local bound holds. Each condition may rest on the guard and the source's invariant.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// Counted: `f >= 1` and `f' <= f - 1`. Refill by `r`: `f' <= f + r`. Others: `f' <= f`.
    /// The bound is `max(0, f)`.
    Ranking(Measure),
    /// Counted: `f1' <= f1 - 1`, `fi' <= fi + f(i-1) - 1` and `fd >= 0`. Others: all `fi' <= fi`.
    /// The bound is `d*max(0, f1, ..., fd) + d`.
    Multiphase(Vec<Measure>),
    /// Counted: `f >= 1` and `factor*f' <= f`. Others: `f' <= f`. The bound is a logarithm of `f`.
    Shrinking { measure: Measure, factor: Rational },
    /// Counted: `f >= 1`, `f' <= f - g`, `g >= 1`, and `g' >= factor*g`, or `g' >= g + 1` if the
    /// factor is 1. Others: `f' <= f` and `g' >= g`. The bound is a logarithm or a root of `f`.
    Accelerating { measure: Measure, stride: Measure, factor: Rational },
    /// Payer: `f >= amount` and `f' <= f - amount`. All: `f' <= f`. Nothing is counted: the bound,
    /// `max(0, f)`, is on the sum of `max(0, amount)` over the payer's steps.
    Paying { measure: Measure, payer: TransitionId, amount: Poly },
    /// No path from an entry through the scope is feasible for more than `steps` transitions.
    Unrolled { steps: usize },
    /// No entry makes the guard true for good, and the bound says when its atoms have settled.
    ClosedForm(super::Stabilisation),
    /// A term must stay below another that grows by a smaller factor. The bound is a logarithm.
    Race(super::Race),
}
