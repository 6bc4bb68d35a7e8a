//! Why a bound holds or a run never ends, as plain data that `verify` can recheck.

use std::collections::BTreeMap;

use crate::algebra::{Atom, Poly, Rational};
use crate::program::{LocationId, Program, TransitionId};
use crate::solver::Model;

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
    ClosedForm(Stabilisation),
    /// A term must stay below another that grows by a smaller factor. The bound is a logarithm.
    Race(Race),
}

/// The evidence for a bound by closed forms.
#[derive(Clone, Debug)]
pub struct Stabilisation {
    /// Every cycle of the scope passes here. An iteration leads from here to here.
    pub head: LocationId,
    /// The polynomials of the atoms that end the loop, all with the same start and period.
    pub forms: Vec<ClosedForm>,
}

/// The value of a term after `start + period*k + r` iterations, for every `k >= 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ClosedForm {
    pub term: Poly,
    pub start: usize,
    /// One sum for each `r` below the period, the fastest growing summand first.
    pub residues: Vec<Vec<Summand>>,
}

/// `coefficient * k^power * base^k`, with a coefficient over the values before the loop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summand {
    pub coefficient: Poly,
    pub power: u32,
    pub base: Rational,
}

/// Each iteration needs `1 <= chaser <= leader`. It multiplies `leader` by at most
/// `leader_factor`, and `chaser` by at least `chaser_factor`, which is larger.
#[derive(Clone, Debug)]
pub struct Race {
    /// Every cycle of the scope passes here. An iteration leads from here to here.
    pub head: LocationId,
    pub leader: Poly,
    pub leader_factor: Rational,
    pub chaser: Poly,
    pub chaser_factor: Rational,
}

/// The evidence for an endless run: from `initial`, the stem leads to a state in `recurrent`,
/// and from every such state the cycle can be taken and leads to another.
#[derive(Clone, Debug)]
pub struct Lasso {
    pub program: Program,
    pub initial: Vec<Rational>,
    pub stem: Vec<Move>,
    pub cycle: Vec<Move>,
    pub recurrent: Vec<Atom>,
}

/// A transition with values for its temporaries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub transition: TransitionId,
    pub choices: Model,
}
