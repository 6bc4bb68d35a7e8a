//! Turns the `!=` tests that a loop works towards into `<` and `>`, which linear reasoning can use.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::{MAX_CONGRUENCE_TERMS, MAX_UNEQUAL_SPLITS};
use super::tidy::tidy;
use crate::algebra::{Atom, Poly, Rational, Relation};
use crate::program::{Adjacency, Component, LocationId, Program, Transition};

pub fn split_unequal(program: &mut Program) {
    let adjacency = program.adjacency();
    let mut cases: Vec<Vec<Transition>> =
        program.transitions.iter().map(|t| vec![t.clone()]).collect();
    for component in program.components() {
        let mut strides = BTreeMap::new();
        for &id in &component.transitions {
            let tests =
                program[id].guard.iter().filter(|atom| atom.relation() == Relation::NonZero);
            let moving = tests.map(|atom| {
                let known = strides.entry(atom.poly().without_constant());
                (atom, known.or_insert_with(|| stride(program, &component, atom.poly())).clone())
            });
            let moving =
                moving.filter(|(atom, stride)| !stride.is_zero() || atom.poly().has_temporaries());
            for (atom, stride) in moving.take(MAX_UNEQUAL_SPLITS) {
                let skips = stride > Rational::ONE
                    && is_multiple(program, &adjacency, program[id].source, atom.poly(), &stride);
                let gap = if skips { stride } else { Rational::ONE };
                let sides = [atom.poly().clone(), -atom.poly()].map(|p| p.plus_constant(-&gap));
                let split = std::mem::take(&mut cases[id.index()]).into_iter().flat_map(|case| {
                    sides.clone().map(|side| {
                        let mut case = case.clone();
                        case.guard.push(Atom::nonnegative(side));
                        case
                    })
                });
                cases[id.index()] = split.collect();
            }
        }
    }
    let tidied = |cases: Vec<Transition>| match cases.len() {
        1 => cases,
        _ => cases.into_iter().filter_map(tidy).collect(),
    };
    program.transitions = cases.into_iter().flat_map(tidied).collect();
}

/// The greatest number that divides every change of `term` in the component; 0 if it has none.
fn stride(program: &Program, component: &Component, term: &Poly) -> Rational {
    let updates = component.transitions.iter().map(|&id| &program[id].update);
    let relevant = updates.filter(|update| term.variables().any(|v| update.get(v).is_some()));
    relevant
        .fold(Rational::ZERO, |common, update| common.gcd(&(update.apply(term) - term).content()))
}

/// Whether `term` is a multiple of `modulus` whenever a run is at `location`.
fn is_multiple(
    program: &Program,
    adjacency: &Adjacency,
    location: LocationId,
    term: &Poly,
    modulus: &Rational,
) -> bool {
    let reduced = |poly: &Poly| -> Poly {
        let rest = |value: &Rational| value - (value / modulus).floor() * modulus;
        poly.terms().iter().map(|(monomial, value)| (monomial.clone(), rest(value))).collect()
    };
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(location, reduced(term))]);
    while let Some((location, term)) = pending.pop() {
        if term.is_zero() || !seen.insert((location, term.clone())) {
            continue;
        }
        let hopeless = location == program.start || term.has_temporaries() || !term.is_linear();
        if hopeless || seen.len() > MAX_CONGRUENCE_TERMS {
            return false;
        }
        for transition in adjacency.incoming(location).iter().map(|&id| &program[id]) {
            let before = reduced(&transition.update.apply(&term));
            let mut zeros = transition.guard.iter().filter(|a| a.relation() == Relation::Zero);
            if !zeros.any(|a| a.nonnegative_polys().iter().any(|zero| reduced(zero) == before)) {
                pending.push((transition.source, before));
            }
        }
    }
    true
}
