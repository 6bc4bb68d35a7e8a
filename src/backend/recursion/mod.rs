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

use calls::Paid;
pub use calls::{Body, Invocation, Procedure, Target};
use descent::Descent;
pub use measures::{Potential, Shrinkage};

pub use super::limits::MAX_PROCEDURES;
use super::{Options, Outcome};
use crate::algebra::Bound;
use crate::budget::Budget;
use crate::program::{SiteId, SiteKind};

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
    /// One that pays for the rounds of loops too, with the bodies that it is over.
    pub step_potential: Option<(Vec<Body>, Potential)>,
    /// One that counts the activations that take any step, if there is none for all of them.
    pub work_potential: Option<(Vec<Body>, Potential)>,
}

impl Recursion {
    pub fn new(procedures: &[Procedure], options: &Options) -> Recursion {
        let budget = options.budget(&procedures[0].program);
        let bodies: Vec<Body> =
            procedures.iter().map(|p| Body::of(p, procedures, Paid::Calls, &budget)).collect();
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
            step_potential: None,
            work_potential: None,
        };
        if recursion.depths[0].total.is_some() {
            let branching = |procedure| calls::branching(procedure, &recursion.options);
            recursion.branching = procedures.iter().map(branching).collect();
            if !recursion.is_linear() {
                recursion.potential = Potential::find(&recursion.bodies, &budget);
                match recursion.potential {
                    Some(_) => recursion.step_potential = step_potential(procedures, &budget),
                    None => {
                        recursion.work_potential = potential(procedures, Paid::Activations, &budget)
                    }
                }
            }
            recursion.shrinkage = Shrinkage::find(&recursion.bodies, &budget);
        }
        recursion
    }

    /// All steps of a call of `entry`, if one potential pays for them.
    pub fn steps(&self, entry: usize) -> Option<Bound> {
        Some(Bound::distance(&self.step_potential.as_ref()?.1.measures[entry]))
    }

    /// Whether no activation makes more than one call, so that the tree is a chain.
    pub fn is_linear(&self) -> bool {
        self.branching.iter().flatten().filter(|calls| Bound::one().dominates(calls)).count()
            == self.bodies.len()
    }
}

/// A loop that takes a node in each round, and calls on its other children, shares one measure
/// with those calls. Summing the activations would count it once on each level.
fn step_potential(procedures: &[Procedure], budget: &Budget) -> Option<(Vec<Body>, Potential)> {
    let has_loop =
        procedures.iter().flat_map(|p| &p.program.sites).any(|site| site.kind == SiteKind::Loop);
    let is_constant = |p: &Procedure| {
        (0..p.program.sites.len()).all(|site| p.constant_cost(SiteId::new(site)).is_some())
    };
    (has_loop && procedures.iter().all(is_constant)).then_some(())?;
    potential(procedures, Paid::Steps, budget)
}

fn potential(
    procedures: &[Procedure],
    paid: Paid,
    budget: &Budget,
) -> Option<(Vec<Body>, Potential)> {
    let bodies = Vec::from_iter(procedures.iter().map(|p| Body::of(p, procedures, paid, budget)));
    Potential::find(&bodies, budget).map(|found| (bodies, found))
}
