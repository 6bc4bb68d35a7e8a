//! Finds the growth that a narrow type, or a large cap on an input, hides behind a constant.

use super::attempt::{Attempt, with_free_calls};
use crate::algebra::{Atom, Bound, Rational, Var};
use crate::analysis::limits::{MAX_HOPEFUL_TRANSITIONS, MIN_CAP, MIN_TYPE_CEILING, SIDE_WORK};
use crate::analysis::task::Task;
use crate::backend::Outcome;
use crate::program::Program;

/// The outcome if no bound may rest on such a ceiling. `None` if none seems to.
pub fn without_ceilings(task: &Task, attempt: &Attempt) -> Option<Outcome> {
    let program = &attempt.lowered.program;
    let is_large = |cost: &Bound| cost.terms().iter().any(|term| term.1 >= MIN_TYPE_CEILING.into());
    let mut costs = attempt.outcome.sites.iter().filter_map(|site| site.cost.as_ref());
    let mut atoms = program.transitions.iter().flat_map(|transition| &transition.guard);
    let caps_input =
        |atom: &Atom| capped(program, atom).is_some_and(|variable| program.is_input(variable));
    let is_small =
        program.transitions.len() <= MAX_HOPEFUL_TRANSITIONS && attempt.lowered.derived.is_empty();
    (is_small && costs.any(is_large) && atoms.any(caps_input)).then_some(())?;

    let mut relaxed = with_free_calls(program);
    for transition in &mut relaxed.transitions {
        let ceilings = transition.guard.extract_if(.., |atom| capped(program, atom).is_some());
        transition.machine.extend(ceilings);
    }
    Some(task.environment.solutions().analyze(&relaxed, &task.side_options(SIDE_WORK)))
}

/// The variable that an atom keeps within its narrow type, or the input that it caps.
fn capped(program: &Program, atom: &Atom) -> Option<Var> {
    let [(monomial, slope)] = atom.poly().variable_terms() else { return None };
    let variable = monomial.as_variable().filter(|variable| !variable.is_temporary())?;
    let distance = atom.poly().constant_term() / slope.abs();
    let end =
        |(low, high): &(Rational, Rational)| if slope.is_negative() { high.clone() } else { -low };
    // A test for wrap-around stops one short of the end.
    let range = program.variables[variable.index()].range.as_ref();
    let is_type = range.is_some_and(|range| end(range) - &distance <= Rational::ONE);
    let is_cap = program.is_input(variable) && distance >= MIN_CAP.into();
    let is_inequality = atom.nonnegative_polys().len() == 1;
    (is_inequality && (is_cap || is_type && distance >= MIN_TYPE_CEILING.into()))
        .then_some(variable)
}
