//! Rechecks the evidence behind a result. Knows nothing of the searches that found it.
//!
//! Each piece of evidence is restated as claims, from its definition and the program alone. A
//! claim about all states goes to Z3 as the formula of its counterexamples.

mod claims;
mod closed_form;
mod lasso;
mod local;
mod paths;
mod recursion;
mod samples;
#[cfg(test)]
mod tests;

pub use claims::Findings;
use claims::{Claims, name, premise};
pub use recursion::check_recursion;

use crate::algebra::{Atom, Bound};
use crate::backend::{Outcome, Proof};
use crate::middle::Prepared;
use crate::program::TransitionId;
use crate::solver::Formula;

pub fn check(result: &Outcome) -> Findings {
    let mut claims = Claims::default();
    outcome(result, &mut claims);
    claims.settle()
}

fn outcome(outcome: &Outcome, claims: &mut Claims) {
    for proof in &outcome.proofs {
        invariants(&proof.prepared, claims);
        proof.steps.iter().for_each(|step| local::check(&proof.prepared, &step.local, claims));
    }
    if let (Some(_), Some(proof)) = (&outcome.total, outcome.proofs.first()) {
        coverage(proof, claims);
    }
    if let Some(witness) = &outcome.witness {
        lasso::check(witness, claims);
    }
}

fn invariants(prepared: &Prepared, claims: &mut Claims) {
    let program = &prepared.program;
    for id in program.transition_ids() {
        if program[id].source == program.start {
            let initial = Formula::all(&prepared.invariants[program.start.index()]);
            claims.implication(&Formula::TRUE, initial, "the start has no invariant".into());
        }
        let after = |atom: &Atom| atom.map(|poly| program[id].update.apply(poly));
        let kept = Formula::all(prepared.invariants[program[id].target.index()].iter().map(after));
        let claim = format!("{} establishes the invariant of its target", name(program, id));
        claims.implication(&premise(prepared, id), kept, claim);
    }
}

/// A total needs a local bound on every cycle that costs a step.
fn coverage(proof: &Proof, claims: &mut Claims) {
    let program = &proof.prepared.program;
    let lifted = || proof.steps.iter().filter(|step| step.total.is_some());
    let is_counted = |id: &TransitionId| lifted().any(|step| step.local.counted.contains(id));
    let others: Vec<_> = program.transition_ids().filter(|id| !is_counted(id)).collect();
    let costs_a_step = |id: &TransitionId| {
        let mut costs = program[*id].charges.iter().map(|charge| program[charge.site].cost());
        costs.any(|cost| cost.is_none_or(|cost| cost.dominates(&Bound::one())))
    };
    let is_covered =
        !program.cycles_of(&others).iter().flat_map(|c| &c.transitions).any(costs_a_step);
    claims.fact(is_covered, "every cycle that costs a step has a local bound");
}
