//! The step of a derivation that sums over a tree of recursive calls.

use super::View;
use crate::algebra::{Bound, Poly};
use crate::backend::recursion::Recursion;
use crate::report::{self, Step};
use crate::verify;

/// Adds to the details that `function` has already. `activation` is the cost of its body alone,
/// over the parameters of the procedure `entry`.
pub fn attach_recursion(
    function: &mut report::Function,
    recursion: &Recursion,
    entry: usize,
    activation: &Bound,
) {
    if let Some(verification) = &mut function.verification {
        let findings = verify::check_recursion(recursion, entry);
        verification.confirmed += findings.confirmed;
        verification.undecided.extend(findings.undecided);
        verification.refuted.extend(findings.refuted);
    }
    let (depth, body) = (&recursion.depths[entry], &recursion.bodies[entry]);
    let (Some(derivation), Some(proof)) = (&mut function.derivation, depth.proofs.first()) else {
        return;
    };
    let view = View { proof, program: &proof.prepared.program };
    let steps = view.decisive_steps().into_iter().map(|step| view.step(step));
    derivation
        .steps
        .extend(steps.map(|step| Step { subject: "depth of the recursion".into(), ..step }));

    let program = &body.prepared.program;
    let shown = |bound: &Bound| bound.map_polys(&|poly| body.own(poly)).display(program);
    let measure = |measures: &[Poly]| body.own(&measures[entry]).display(program);
    let mut evidence = Vec::new();
    evidence.extend(recursion.branching[entry].as_ref().map(|calls| {
        format!("the recursive calls of one activation are at most {}", shown(calls))
    }));
    evidence.extend(recursion.potential.as_ref().map(|potential| {
        format!("all nested calls together are at most {}", measure(&potential.measures))
    }));
    evidence.extend(recursion.work_potential.as_ref().map(|(_, potential)| {
        format!("the activations that take any step are at most {}", measure(&potential.measures))
    }));
    evidence.extend(
        recursion
            .steps(entry)
            .map(|steps| format!("all their steps together are at most {}", shown(&steps))),
    );
    evidence.extend(recursion.shrinkage.as_ref().map(|shrinkage| {
        let (term, factor) = (measure(&shrinkage.measures), &shrinkage.factor);
        format!("each call shrinks {term} by a factor of {factor}")
    }));
    let shape = if recursion.is_linear() { "chain" } else { "tree" };
    derivation.steps.push(Step {
        line: body.invocations().filter_map(|(_, call)| program[call.site].line).min(),
        subject: "recursion".into(),
        technique: format!("sum over the {shape} of calls"),
        evidence,
        local_bound: shown(activation),
        total: function.bound.clone(),
        ..Step::default()
    });
}
