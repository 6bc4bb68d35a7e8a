//! What a program's outputs can be, for the summary of a function.

use std::collections::BTreeSet;

use super::context::Context;
use super::lifting::Knowledge;
use super::options::{Options, Technique};
use super::outcome::Postcondition;
use super::version::count;
use crate::algebra::{Atom, Monomial, Poly, Rational, Var};
use crate::middle::{Prepared, prepare};
use crate::program::{Exit, Program};
use crate::solver::{Theory, cheapest_ceiling};

/// What is known at the exit of `program`.
pub fn postcondition(program: &Program, options: &Options) -> Postcondition {
    let Some(Exit { outputs, .. }) = &program.exit else { return Postcondition::default() };
    let budget = options.budget(program);
    let assigned = program.assigned_variables();
    let mut parameters = program.live_variables().swap_remove(program.start.index());
    parameters.retain(|&variable| program.is_input(variable) && !assigned.contains(&variable));
    let mut observed = program.clone();
    observed.exit.iter_mut().for_each(|exit| exit.outputs.extend(&parameters));
    observed.transitions.iter_mut().for_each(|transition| transition.charges.clear());
    let prepared = prepare(&observed, &budget);
    let Some(exit) = prepared.program.exit.as_ref().map(|exit| exit.location) else {
        return Postcondition::default();
    };
    let mut facts = Theory::without_redundancy(prepared.invariants[exit.index()].clone(), &budget);
    facts.extend(
        outputs.iter().filter_map(|&output| product_definition(&prepared, output, &parameters)),
    );

    let mut in_parameters = |monomial: &Monomial| {
        std::array::from_fn(|_| {
            monomial.variables().all(|v| parameters.contains(&v)).then_some(Rational::ONE)
        })
    };
    let mut unlimited: Vec<Poly> =
        outputs.iter().flat_map(|&v| [Poly::from(v), -Poly::from(v)]).collect();
    unlimited.retain(|term| cheapest_ceiling(&facts, term, &mut in_parameters, &budget).is_none());
    if unlimited.is_empty() {
        return Postcondition { facts, sizes: Vec::new() };
    }
    let context = Context::new(&prepared, &budget);
    let mut knowledge = Knowledge::new(&context, options.uses(Technique::ClosedForms));
    count(&mut knowledge, options);
    let sizes = unlimited.into_iter().filter_map(|term| {
        let size = knowledge.sizes().at(exit, &term)?.bound().simplified();
        Some((term, size))
    });
    Postcondition { facts, sizes: sizes.collect() }
}

/// `output = value` if every way to the exit sets it to one non-linear value, which invariants miss.
fn product_definition(
    prepared: &Prepared,
    output: Var,
    parameters: &BTreeSet<Var>,
) -> Option<Atom> {
    let exit = prepared.program.exit.as_ref()?.location;
    let last = prepared.program.transitions.iter().filter(|transition| transition.target == exit);
    let mut values = last.map(|transition| transition.update.value(output));
    let value = values.next().filter(|value| !value.is_linear())?;
    let is_known = value.variables().all(|variable| parameters.contains(&variable));
    (is_known && values.all(|other| other == value)).then(|| Atom::equal(&output.into(), &value))
}
