//! What the analysis of one program finds out.

use std::sync::Arc;

use super::counts::Counts;
use super::evidence::Lasso;
use super::local::LocalBound;
use crate::algebra::{Atom, Bound, Poly, Rational, Var};
use crate::middle::Prepared;
use crate::program::{Component, SiteId};

/// All bounds are over the values that the inputs have at the start, and `None` where unknown.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    pub total: Option<Bound>,
    /// The cost with each call counted as one step.
    pub own: Option<Bound>,
    /// Indexed by site.
    pub sites: Vec<SiteBounds>,
    /// Why there is no total.
    pub failure: Option<Failure>,
    pub witness: Option<Witness>,
    /// One for each version of the program that a bound comes from, the one behind `total`
    /// first. Empty unless [`super::Options::keep_proof`] is set.
    pub proofs: Vec<Proof>,
    pub work: u64,
    /// Whether some bound comes from a refined version.
    pub is_refined: bool,
    /// Present if some transition has no count.
    pub partial: Option<Arc<Partial>>,
}

/// A proof as far as it got.
#[derive(Debug)]
pub struct Partial {
    pub(super) prepared: Prepared,
    pub(super) counts: Counts,
    /// The local bounds that could not be lifted.
    pub(super) unlifted: Vec<LocalBound>,
}

#[derive(Clone, Debug, Default)]
pub struct SiteBounds {
    /// How often the site is charged.
    pub count: Option<Bound>,
    /// What those charges cost together.
    pub cost: Option<Bound>,
    /// The highest price of one charge, if [`super::Options::finds_peaks`] is set.
    pub peak: Option<Bound>,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub site: SiteId,
    /// The line of the location where the proof fails, for programs without loop sites.
    pub line: Option<u32>,
    pub cause: Cause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// No technique shows that the loop ends.
    NoProgress,
    /// The loop's length, or the site's price, grows with this term, whose size is unknown.
    UnboundedSize(Poly),
    /// The site has no price.
    NoPrice,
    /// A technique applies, but not within its limits, which the text names.
    Limit(String),
    BudgetSpent,
}

/// Inputs from which some run never ends.
#[derive(Clone, Debug)]
pub struct Witness {
    pub inputs: Vec<(Var, Rational)>,
    /// A site on the endless cycle.
    pub site: Option<SiteId>,
    /// Whether the run depends on the choices of `nondet` and its kin.
    pub needs_choices: bool,
    pub overflow: Overflow,
    pub evidence: Lasso,
}

/// Whether a value of an endless run leaves its range, so that C's run would end there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Overflow {
    Never,
    /// The function computes values that the run's program does not follow.
    Possible,
    Certain,
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// The version of the program that all ids below refer to.
    pub prepared: Prepared,
    /// Each local bound that was found, in that order.
    pub steps: Vec<Lifted>,
    /// How often each transition is taken.
    pub counts: Vec<Option<Bound>>,
    /// The scopes that are entered boundedly often but have no bound.
    pub stuck: Vec<(Component, Cause)>,
}

/// A local bound, and what lifting made of it.
#[derive(Clone, Debug)]
pub struct Lifted {
    pub local: LocalBound,
    /// The size of each entry's bound.
    pub entry_sizes: Vec<Option<Bound>>,
    pub total: Option<Bound>,
}

/// What holds whenever a run reaches the program's exit.
#[derive(Clone, Debug, Default)]
pub struct Postcondition {
    /// Over the outputs and the inputs that no transition assigns. Just `false` if no run exits.
    pub facts: Vec<Atom>,
    /// `term <= bound`, for an output or its negation that the facts do not limit.
    pub sizes: Vec<(Poly, Bound)>,
}
