//! Splits transitions by whether they bring a loop closer to its end.
//!
//! In `while (x >= 0) { x += y; y--; }` a step lowers `x` only if `y < 0`, and the other steps
//! lower `y`. Once the two cases are apart, each has a linear ranking function, also where several
//! paths interleave. This is the polyranking principle of Bradley, Manna and Sipma.

use std::collections::BTreeSet;

use super::limits::{MAX_COPIED_TRANSITIONS, MAX_DIFFERENCE_ORDER, MAX_SIGN_SPLITS};
use super::prepare::Prepared;
use super::tidy::tidy;
use crate::algebra::{Atom, Poly, Var};
use crate::program::{Component, Program, Transition};

/// A program with the same runs. `None` if no step of `components` has such cases, or too many.
pub fn split_by_signs(prepared: &Prepared, components: &[Component]) -> Option<Program> {
    let program = &prepared.program;
    let mut cases = Vec::from_iter(program.transitions.iter().map(|step| vec![step.clone()]));
    for component in components {
        let steps = Vec::from_iter(component.transitions.iter().map(|&id| &program[id]));
        for (id, tests) in component.transitions.iter().zip(tests(&steps)) {
            for test in tests.iter().take(MAX_SIGN_SPLITS) {
                let both = cases[id.index()].iter().flat_map(|case| both_sides(case, test));
                cases[id.index()] = both.collect();
            }
        }
    }
    let transitions = cases.concat();
    let added = transitions.len().checked_sub(program.transitions.len())?;
    (1..=MAX_COPIED_TRANSITIONS)
        .contains(&added)
        .then(|| Program { transitions, ..program.clone() })
}

fn both_sides(step: &Transition, test: &Atom) -> impl Iterator<Item = Transition> {
    [test.clone(), test.negated()].into_iter().filter_map(|side| {
        tidy(Transition { guard: [&step.guard[..], &[side]].concat(), ..step.clone() })
    })
}

/// For each step, the tests that tell whether it lowers the slack of a condition, or the amount by
/// which some step fails to lower one, and so on.
fn tests(steps: &[&Transition]) -> Vec<Vec<Atom>> {
    let mut tests = vec![Vec::new(); steps.len()];
    let mut terms = BTreeSet::new();
    for (step, tests) in steps.iter().zip(&mut tests) {
        let slacks = step.guard.iter().flat_map(Atom::nonnegative_polys);
        for slack in slacks.filter(|slack| !slack.has_temporaries()) {
            // The sign of a factor gives a linear limit for its product.
            let factors = Vec::from_iter(changing_factors(&slack, step).map(Poly::from));
            tests.extend(factors.iter().cloned().map(Atom::nonnegative));
            terms.extend(factors);
            terms.extend(slack.is_linear().then(|| slack.without_constant()));
        }
    }
    for _ in 0..MAX_DIFFERENCE_ORDER {
        for term in std::mem::take(&mut terms) {
            for (step, tests) in steps.iter().zip(&mut tests) {
                let change = step.update.apply(&term) - &term;
                if change.is_constant() || change.has_temporaries() {
                    continue;
                }
                terms.extend(change.is_linear().then(|| change.without_constant()));
                let fails_to_fall = Atom::nonnegative(change);
                if !tests.contains(&fails_to_fall) {
                    tests.push(fails_to_fall);
                }
            }
        }
    }
    tests
}

fn changing_factors<'a>(poly: &'a Poly, step: &'a Transition) -> impl Iterator<Item = Var> + 'a {
    let products = poly.terms().iter().filter(|(monomial, _)| monomial.degree() > 1);
    let factors = products.flat_map(|(monomial, _)| monomial.variables());
    factors.filter(|&factor| step.update.get(factor).is_some())
}
