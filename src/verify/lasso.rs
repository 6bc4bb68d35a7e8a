//! The claims behind an endless run.

use super::claims::Claims;
use crate::algebra::{Atom, Poly, Rational, Var};
use crate::backend::{Lasso, Move, Witness};
use crate::program::{Program, Transition, Update};
use crate::solver::Formula;

pub fn check(witness: &Witness, claims: &mut Claims) {
    let Lasso { program, initial, stem, cycle, recurrent } = &witness.evidence;
    let steps = || stem.iter().chain(cycle).map(|step| &program[step.transition]);
    let sources =
        steps().map(|step| step.source).chain(cycle.first().map(|s| program[s.transition].source));
    let is_lasso = sources.eq([program.start].into_iter().chain(steps().map(|step| step.target)));
    claims.fact(is_lasso, "the endless run is a path from the start to a cycle");
    claims.fact(steps().all(Transition::is_exact), "the endless run is modelled exactly");

    let in_range = program.variables.iter().zip(initial).all(|(variable, value)| {
        let range = variable.range.as_ref();
        value.is_integer() && range.is_none_or(|(least, most)| least <= value && value <= most)
    });
    let is_reported = witness.inputs.iter().all(|(v, value)| initial.get(v.index()) == Some(value));
    let is_state = initial.len() == program.variables.len();
    if !claims.fact(is_state && in_range && is_reported, "the endless run starts from its inputs") {
        return;
    }

    let constants =
        initial.iter().enumerate().map(|(v, value)| (Var::new(v), Poly::constant(value.clone())));
    let (conditions, state) = execute(program, stem, constants.collect());
    let set = Formula::all(recurrent);
    let is_reached = conditions.and(set.map(&|poly| state.apply(poly))) == Formula::TRUE;
    claims.fact(is_reached, "the inputs lead into the recurrent set");

    let (conditions, effect) = execute(program, cycle, Update::default());
    let restored = conditions.and(set.map(&|poly| effect.apply(poly)));
    claims.implication(
        &set,
        restored,
        "the cycle leads from the recurrent set back into it".into(),
    );
}

/// The conditions and the effect of `steps`, when they follow `effect`.
fn execute(program: &Program, steps: &[Move], mut effect: Update) -> (Formula, Update) {
    let mut conditions: Vec<Atom> = Vec::new();
    for step in steps {
        let choice = |v: Var| Poly::constant(Rational::floor(&step.choices.value(v)));
        let chosen = |poly: &Poly| poly.substitute(|v| v.is_temporary().then(|| choice(v)));
        let transition = program[step.transition].map_polys(chosen);
        let atoms = transition.guard.iter().chain(&transition.machine);
        conditions.extend(atoms.map(|atom| atom.map(|poly| effect.apply(poly))));
        effect = effect.then(&transition.update);
    }
    (Formula::all(conditions), effect)
}
