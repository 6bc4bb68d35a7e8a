//! What a user is told about an endless run: its inputs, and whether it needs luck or overflow.

use std::collections::BTreeSet;

use super::run;
use crate::algebra::{Atom, Poly, Rational, Var};
use crate::backend::limits::MAX_WITNESS_ROUNDS;
use crate::backend::{Lasso, Move, Overflow, Witness};
use crate::budget::Budget;
use crate::program::{Adjacency, Charge, Program, SiteKind};
use crate::solver::{Formula, Verdict};

/// `None` if the run depends on the initial value of a variable that is not an input.
pub fn describe(lasso: Lasso, adjacency: &Adjacency, budget: &Budget) -> Option<Witness> {
    let program = &lasso.program;
    let needed = needed_at_start(&lasso);
    needed.iter().all(|&variable| program.is_input(variable)).then_some(())?;
    let (mut state, mut needs_choices, mut overflows) = (lasso.initial.clone(), false, false);
    let mut seen = BTreeSet::new();
    for step in lasso.stem.iter().chain(&lasso.cycle) {
        needs_choices |=
            seen.insert(step.transition) && is_choice(program, adjacency, step, &state, budget);
        overflows |= has_excess(program, step, &state);
        state = step.successor(program, &state);
        overflows |= is_out_of_range(program, &state);
    }
    let charges = lasso.cycle.iter().flat_map(|step| &program[step.transition].charges);
    let sites = charges.map(|charge| charge.site);
    Some(Witness {
        inputs: needed.into_iter().map(|v| (v, lasso.initial[v.index()].clone())).collect(),
        site: sites.min_by_key(|&site| (program[site].kind != SiteKind::Loop, site)),
        needs_choices,
        overflow: if overflows || grows(&lasso, state) {
            Overflow::Certain
        } else {
            Overflow::Never
        },
        evidence: lasso,
    })
}

/// The variables whose initial value reaches a condition of the run, or a result that could overflow.
fn needed_at_start(lasso: &Lasso) -> BTreeSet<Var> {
    let before = |needed: BTreeSet<Var>, step: &Move| -> BTreeSet<Var> {
        let transition = &lasso.program[step.transition];
        let values: Vec<Poly> = needed.iter().map(|&v| transition.update.value(v)).collect();
        let conditions = transition.guard.iter().chain(&transition.machine).map(Atom::poly);
        let results = signed_results(&lasso.program, step).flat_map(|charge| &charge.arguments);
        let read = conditions.chain(results).chain(&values);
        read.flat_map(Poly::variables).filter(|v| !v.is_temporary()).collect()
    };
    let mut needed = BTreeSet::new();
    loop {
        let earlier = lasso.cycle.iter().rev().fold(needed.clone(), before);
        if earlier.is_subset(&needed) {
            return lasso.stem.iter().rev().fold(needed, before);
        }
        needed.extend(earlier);
    }
}

/// Whether the program could have done something else than `step`.
fn is_choice(
    program: &Program,
    adjacency: &Adjacency,
    step: &Move,
    state: &[Rational],
    budget: &Budget,
) -> bool {
    let transition = &program[step.transition];
    let differs = |v: Var| Atom::unequal(&v.into(), &Poly::constant(step.choices.value(v)));
    let other_values = Formula::any(transition.temporaries().into_iter().map(differs));
    let others = adjacency.outgoing(transition.source).iter().filter(|&&id| id != step.transition);
    let alternatives = others.map(|&id| run::condition(&program[id], state));
    let own = run::condition(transition, state).and(other_values);
    Formula::any(alternatives.chain([own])).search(budget) != Verdict::Unsatisfiable
}

fn signed_results<'p>(
    program: &'p Program,
    step: &Move,
) -> impl Iterator<Item = &'p Charge> + use<'p> {
    let charges = program[step.transition].charges.iter();
    charges.filter(|charge| program[charge.site].kind == SiteKind::Overflow)
}

/// Whether the step, taken from `state`, computes a signed result outside its type.
fn has_excess(program: &Program, step: &Move, state: &[Rational]) -> bool {
    let value =
        |v: Var| if v.is_temporary() { step.choices.value(v) } else { state[v.index()].clone() };
    signed_results(program, step).any(|charge| {
        let argument = |v: Var| charge.arguments[v.index()].evaluate(value);
        let excess = program[charge.site].price.as_ref().and_then(|p| p.evaluate(&argument));
        excess.is_none_or(|excess| excess.is_positive())
    })
}

fn is_out_of_range(program: &Program, state: &[Rational]) -> bool {
    program.variables.iter().zip(state).any(|(variable, value)| {
        variable.range.as_ref().is_some_and(|(least, most)| value < least || value > most)
    })
}

/// Whether the variables that have a range leave it, or fail to return to earlier values.
fn grows(lasso: &Lasso, mut state: Vec<Rational>) -> bool {
    let program = &lasso.program;
    if program.variables.iter().all(|variable| variable.range.is_none()) {
        return false;
    }
    let mut seen = BTreeSet::new();
    while seen.len() < MAX_WITNESS_ROUNDS
        && state.iter().all(|value| value.bits() <= u64::from(u128::BITS))
    {
        if !seen.insert(state.clone()) {
            return false;
        }
        for step in &lasso.cycle {
            if has_excess(program, step, &state) {
                return true;
            }
            state = step.successor(program, &state);
            if is_out_of_range(program, &state) {
                return true;
            }
        }
    }
    true
}
