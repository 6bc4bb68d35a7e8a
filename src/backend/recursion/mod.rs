//! Bounds for procedures that call each other.
//!
//! A call unfolds into a tree of activations. The backend bounds what one activation does; this
//! module bounds the tree (its depth, its branching and its size) and sums over it.

mod calls;
mod descent;
mod measures;
mod sum;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use super::{Options, Outcome};
use crate::algebra::{Bound, Var};
use crate::program::{Program, SiteId};
pub use calls::{Body, Invocation};
use descent::Descent;
pub use measures::{Potential, Shrinkage};

/// The most procedures that may call each other.
pub const MAX_PROCEDURES: usize = 16;

pub struct Procedure {
    pub program: Program,
    /// The variable that holds each parameter at the start, if the program has one for it.
    pub parameters: Vec<Option<Var>>,
    /// The sites that call procedures of the group.
    pub calls: BTreeMap<SiteId, Vec<Target>>,
}

/// A procedure that a site may call.
#[derive(Clone, Copy)]
pub struct Target {
    pub procedure: usize,
    /// Where its parameters begin among the arguments of the site's charges.
    pub first_argument: usize,
}

impl Procedure {
    /// A bound over the program's inputs as one over the parameters, if they suffice. Here and
    /// below, the parameters are `Var::new(0)`, `Var::new(1)` and so on.
    pub fn over_parameters(&self, bound: &Bound) -> Option<Bound> {
        let position = |variable: Var| self.parameters.iter().position(|p| *p == Some(variable));
        let positions = bound.variables().into_iter().map(|v| Some((v, Var::new(position(v)?))));
        let positions: BTreeMap<Var, Var> = positions.collect::<Option<_>>()?;
        Some(bound.map_polys(&|poly| poly.rename(|variable| positions[&variable])))
    }
}

/// What is known of the trees of a group of procedures.
pub struct Recursion {
    options: Options,
    descent: Descent,
    pub bodies: Vec<Body>,
    /// For each procedure, the analysis of the longest chain of calls that starts there.
    pub depths: Vec<Outcome>,
    /// For each procedure, the calls that one activation makes.
    pub branching: Vec<Option<Bound>>,
    pub potential: Option<Potential>,
    pub shrinkage: Option<Shrinkage>,
}

impl Recursion {
    pub fn new(procedures: &[Procedure], options: &Options) -> Recursion {
        let budget = options.budget(&procedures[0].program);
        let bodies: Vec<Body> =
            procedures.iter().map(|p| Body::of(p, procedures, &budget)).collect();
        let descent = Descent::of(&bodies);
        let mut depths: Vec<Outcome> = Vec::new();
        for entry in 0..procedures.len() {
            // Every procedure can reach the first, so one failure stands for all.
            let has_failed = depths.first().is_some_and(|first| first.total.is_none());
            depths.push(if has_failed {
                Outcome::default()
            } else {
                descent.depth(entry, options)
            });
        }
        let mut recursion = Recursion {
            options: Options { keep_proof: false, ..options.clone() },
            descent,
            bodies,
            depths,
            branching: Vec::new(),
            potential: None,
            shrinkage: None,
        };
        if recursion.depths[0].total.is_some() {
            let branching = |procedure| calls::branching(procedure, &recursion.options);
            recursion.branching = procedures.iter().map(branching).collect();
            if !recursion.is_linear() {
                recursion.potential = Potential::find(&recursion.bodies, &budget);
            }
            recursion.shrinkage = Shrinkage::find(&recursion.bodies, &budget);
        }
        recursion
    }

    /// Whether no activation makes more than one call, so that the tree is a chain.
    pub fn is_linear(&self) -> bool {
        self.branching.iter().flatten().filter(|calls| Bound::one().dominates(calls)).count()
            == self.bodies.len()
    }
}
