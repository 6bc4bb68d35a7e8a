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

pub use calls::{Body, Invocation, Procedure, Target};
use descent::Descent;
pub use measures::{Potential, Shrinkage};

pub use super::limits::MAX_PROCEDURES;
use super::{Options, Outcome};
use crate::algebra::Bound;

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
