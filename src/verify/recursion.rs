//! The claims behind the depth and the size of a tree of recursive calls.

use super::claims::{Claims, Findings, name, premise};
use crate::algebra::{Atom, Poly, Rational};
use crate::backend::recursion::{Body, Invocation, Potential, Recursion, Shrinkage};
use crate::program::{Charge, LocationId, TransitionId};
use crate::solver::Formula;

/// Rechecks what the bounds of the procedure `entry` rest on.
pub fn check_recursion(recursion: &Recursion, entry: usize) -> Findings {
    let mut claims = Claims::default();
    super::outcome(&recursion.depths[entry], &mut claims);
    for (index, body) in recursion.bodies.iter().enumerate() {
        super::invariants(&body.prepared, &mut claims);
        let assigned = body.prepared.program.assigned_variables();
        let is_fixed = body.parameters.iter().all(|parameter| !assigned.contains(parameter));
        claims.fact(is_fixed, "an activation keeps its parameters");
        let calls = |id: TransitionId| {
            body.calls[id.index()].iter().map(|call| Rational::from(call.times)).sum()
        };
        recursion
            .potential
            .iter()
            .for_each(|found| potential(body, index, found, &calls, &mut claims));
        recursion.shrinkage.iter().for_each(|found| shrinkage(body, index, found, &mut claims));
    }
    if let Some((bodies, found)) = &recursion.step_potential {
        for (index, body) in bodies.iter().enumerate() {
            super::invariants(&body.prepared, &mut claims);
            let program = &body.prepared.program;
            // A recursive call has no price here, and takes its own step.
            let cost = |charge: &Charge| {
                let each = program[charge.site].cost().and_then(|cost| cost.as_constant());
                each.unwrap_or(Rational::ONE) * Rational::from(charge.times)
            };
            potential(
                body,
                index,
                found,
                &|id| program[id].charges.iter().map(cost).sum(),
                &mut claims,
            );
        }
    }
    if let Some((bodies, found)) = &recursion.work_potential {
        for (index, body) in bodies.iter().enumerate() {
            super::invariants(&body.prepared, &mut claims);
            let program = &body.prepared.program;
            let is_first = |id: TransitionId| i64::from(program[id].source == program.start).into();
            potential(body, index, found, &is_first, &mut claims);
        }
    }
    claims.settle()
}

fn at_call(measures: &[Poly], call: &Invocation) -> Poly {
    measures[call.callee].substitute(|parameter| Some(&call.arguments[parameter.index()]))
}

fn at_start(measure: &Poly, body: &Body) -> Poly {
    measure.rename(|parameter| body.parameters[parameter.index()])
}

fn shrinkage(body: &Body, index: usize, shrinkage: &Shrinkage, claims: &mut Claims) {
    let own = at_start(&shrinkage.measures[index], body);
    for (id, call) in body.invocations() {
        let next = at_call(&shrinkage.measures, call).scaled(&shrinkage.factor);
        let shrinks = [Atom::at_most(&Poly::constant(1), &own), Atom::at_most(&next, &own)];
        let claim = format!("the call on {} shrinks its measure", name(&body.prepared.program, id));
        claims.implication(&premise(&body.prepared, id), Formula::all(shrinks), claim);
    }
}

/// `due` is what a transition must pay out of the potential, beside that of its callees.
fn potential(
    body: &Body,
    index: usize,
    potential: &Potential,
    due: &dyn Fn(TransitionId) -> Rational,
    claims: &mut Claims,
) {
    let program = &body.prepared.program;
    let at = |location: LocationId| match location == program.start {
        true => at_start(&potential.measures[index], body),
        false => potential.inner[index].get(&location).cloned().unwrap_or_default(),
    };
    for id in program.transition_ids() {
        let (transition, calls) = (&program[id], &body.calls[id.index()]);
        let (before, after) =
            (at(transition.source), transition.update.apply(&at(transition.target)));
        let made = Poly::constant(due(id));
        let debts =
            calls.iter().map(|c| at_call(&potential.measures, c).scaled(&Rational::from(c.times)));
        // A sum of maxima with 0 is the largest of all partial sums.
        let sums = debts.chain([after]).fold(vec![made], |sums, debt| {
            sums.into_iter().flat_map(|sum| [&sum + &debt, sum]).collect()
        });
        let is_paid =
            |sum: &Poly| Formula::any([Atom::at_most(sum, &before), Atom::nonnegative(-sum)]);
        let claim = format!("{} pays for its calls out of its potential", name(program, id));
        claims.implication(
            &premise(&body.prepared, id),
            Formula::all(sums.iter().map(is_paid)),
            claim,
        );
    }
}
