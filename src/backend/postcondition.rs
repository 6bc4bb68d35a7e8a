//! What a program's outputs can be, for the summary of a function.

use std::collections::{BTreeMap, BTreeSet};

use super::context::Context;
use super::lifting::Knowledge;
use super::options::{Options, Technique};
use super::outcome::Postcondition;
use super::refinement::analyze;
use super::version::count;
use crate::algebra::{Atom, Bound, Class, Monomial, Poly, Rational, Var};
use crate::backend::limits::MAX_FINELY_REFINED_TRANSITIONS;
use crate::middle::{Prepared, prepare};
use crate::program::{Charge, Exit, Program, Site, SiteKind, Transition};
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
    let has_ceiling = |term: &Poly| cheapest_ceiling(&facts, term, &mut in_parameters, &budget);
    let mut ceilings =
        BTreeMap::from_iter(unlimited.iter().cloned().zip(unlimited.iter().map(has_ceiling)));
    // A count of halvings has a linear ceiling, but a smaller size.
    ceilings.retain(|_, ceiling| {
        ceiling.as_ref().is_none_or(|c| !c.is_constant() && divides(&prepared.program))
    });
    unlimited.retain(|term| ceilings.contains_key(term));
    if unlimited.is_empty() {
        return Postcondition { facts, sizes: Vec::new() };
    }
    let context = Context::new(&prepared, &budget);
    let mut knowledge = Knowledge::new(&context, options.uses(Technique::ClosedForms));
    count(&mut knowledge, options);
    let sizes = unlimited.into_iter().filter_map(|term| {
        let size = knowledge.sizes().at(exit, &term).map(|size| size.bound());
        let size = match ceilings[&term] {
            Some(_) => size.filter(|size| size.class() < Class::LINEAR),
            None => size.or_else(|| by_refinement(program, &term, options)),
        };
        let size = size?.simplified();
        Some((term, size))
    });
    Postcondition { facts, sizes: sizes.collect() }
}

/// Whether a loop of one transition sets a variable to a quotient.
fn divides(program: &Program) -> bool {
    program.transitions.iter().filter(|step| step.source == step.target).any(|step| {
        let assigned = step.update.variables().filter_map(|v| step.update.value(v).as_variable());
        let mut quotients = assigned.filter(|value| value.is_temporary());
        quotients
            .any(|q| step.guard.iter().any(|atom| atom.poly().coefficient(q).abs() > Rational::ONE))
    })
}

/// The size of a term at the exit, as the cost of a program that pays it there. Counting the
/// rounds too lets the analysis refine the loops.
fn by_refinement(program: &Program, term: &Poly, options: &Options) -> Option<Bound> {
    let is_small = program.transitions.len() <= MAX_FINELY_REFINED_TRANSITIONS;
    let exit = program
        .exit
        .as_ref()
        .filter(|_| is_small && program.transitions.iter().all(Transition::is_exact))?;
    let mut priced = Program { exit: None, sites: Vec::new(), ..program.clone() };
    let rounds = priced.add_site(Site::of_loop(None));
    let price = Some(Bound::distance(&Var::new(0).into()));
    let size =
        priced.add_site(Site { kind: SiteKind::Work, name: "size".into(), line: None, price });
    for transition in &mut priced.transitions {
        transition.charges = vec![match transition.target == exit.location {
            true => Charge::once(size, vec![transition.update.apply(term)]),
            false => Charge::once(rounds, Vec::new()),
        }];
    }
    let mut options = options.clone();
    options.without.insert(Technique::NonTermination);
    analyze(&priced, &options).sites.swap_remove(size.index()).cost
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
