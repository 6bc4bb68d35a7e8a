//! Closed forms, sizes and runtimes of random loops, held against iteration.

use fastrand::Rng;

use super::generate::{self, Spectrum};
use super::{first_loop, is_within, successor, unlimited, without_invariants};
use crate::algebra::{Atom, Bound, Class, Poly, Rational, Var};
use crate::backend::closed_form::{Recurrence, size};
use crate::backend::nontermination;
use crate::program::Update;

/// The values of `term` after 0, 1, ... iterations.
fn iterated(update: &Update, term: &Poly, state: &[Rational], count: usize) -> Vec<Rational> {
    let states =
        std::iter::successors(Some(state.to_vec()), |state| Some(successor(update, state)));
    states.take(count).map(|state| term.evaluate(|v| state[v.index()].clone())).collect()
}

#[test]
fn every_solvable_update_has_a_closed_form() {
    let mut random = Rng::with_seed(1);
    for _ in 0..100 {
        let (update, variables) = generate::update(Spectrum::Any, 2, &mut random);
        let (term, state) =
            (Var::new(variables - 1).into(), generate::state(variables, &mut random));
        let recurrence = Recurrence::of(&term, &[&update], &unlimited()).unwrap();
        let form = recurrence.algebraic_form(&unlimited()).unwrap();
        let actual = iterated(&update, &term, &state, recurrence.order() + 6);
        for (k, actual) in actual[recurrence.start..].iter().enumerate() {
            let mut value = Rational::ZERO;
            for sum in &form {
                let mut powers = Vec::new();
                sum.roots.extend_power_sums(&mut powers, k + sum.roots.degree());
                for (coefficient, power) in sum.coefficients.iter().zip(&powers[k..]) {
                    let coefficient = coefficient.evaluate(|v| state[v.index()].clone());
                    value += &(coefficient * power * Rational::from(k).pow(sum.power));
                }
            }
            assert_eq!(value, *actual, "{update:?}");
        }
    }
}

#[test]
fn periodic_rational_updates_have_closed_forms_over_the_rationals() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let (update, variables) = generate::update(Spectrum::PeriodicRational, 2, &mut random);
        let term = generate::poly(0..variables, 1, &mut random);
        let state = generate::state(variables, &mut random);
        let recurrence = Recurrence::of(&term, &[&update], &unlimited()).unwrap();
        let period = recurrence.period(&unlimited()).unwrap();
        let form = recurrence.closed_form(recurrence.start, period, &unlimited()).unwrap();
        let actual = iterated(&update, &term, &state, (recurrence.order() + 2) * period);
        for (n, actual) in actual[form.start..].iter().enumerate() {
            let k = n / period;
            let summands = form.residues[n % period].iter().map(|summand| {
                summand.coefficient.evaluate(|v| state[v.index()].clone())
                    * Rational::from(k).pow(summand.power)
                    * summand.base.pow(k as u32)
            });
            assert_eq!(summands.sum::<Rational>(), *actual, "{update:?}");
        }
    }
}

#[test]
fn sizes_are_finite_and_polynomial_for_unit_loops() {
    let mut random = Rng::with_seed(3);
    for spectrum in [Spectrum::Unit, Spectrum::PeriodicRational, Spectrum::Any].repeat(50) {
        let (update, variables) = generate::update(spectrum, 2, &mut random);
        let term = generate::poly(0..variables, 1, &mut random);
        let iterations = Bound::distance(&Var::new(variables).into());
        let bound = size(&update, &term, &iterations, &unlimited()).unwrap();
        assert!(spectrum != Spectrum::Unit || bound.class() < Class::Exponential, "{update:?}");
        for count in [0, 1, 2, 3, 7, 30] {
            let mut state = generate::state(variables, &mut random);
            state.push(count.into());
            for actual in iterated(&update, &term, &state, count + 1) {
                assert!(is_within(&actual, &bound, &state), "{update:?}, {term:?}, {bound:?}");
            }
        }
    }
}

#[test]
fn sizes_hold_for_updates_that_are_not_solvable() {
    let mut random = Rng::with_seed(4);
    for _ in 0..60 {
        let update: Update =
            (0..2).map(|v| (Var::new(v), generate::poly(0..2, 2, &mut random))).collect();
        let term = generate::poly(0..2, 2, &mut random);
        let bound = size(&update, &term, &Bound::distance(&Var::new(2).into()), &unlimited());
        for count in 0..5_usize {
            let state = [generate::state(2, &mut random), vec![count.into()]].concat();
            let actual = iterated(&update, &term, &state, count + 1).remove(count);
            assert!(is_within(&actual, bound.as_ref().unwrap(), &state), "{update:?}");
        }
    }
}

/// Holds a loop's bound against runs, and says whether it has one.
fn check_runtime(guards: &[Vec<Atom>], update: &Update, size: usize, random: &mut Rng) -> bool {
    let program = generate::program(size, &[(guards.to_vec(), update.clone())]);
    let Ok(local) = first_loop(&without_invariants(program)) else { return false };
    let bound = &local.entries[0].1;
    assert!(bound.class() < Class::Exponential);
    for _ in 0..40 {
        let start = generate::state(size, random);
        let (mut state, mut count) = (start.clone(), 0);
        while count < 400
            && guards
                .iter()
                .any(|guard| guard.iter().all(|a| a.holds(|v| state[v.index()].clone())))
        {
            (state, count) = (successor(update, &state), count + 1);
        }
        assert!(is_within(&count.into(), bound, &start), "{guards:?}, {update:?}, {start:?}");
    }
    true
}

#[test]
fn runtime_bounds_hold_for_polynomial_guards_with_disjunctions() {
    let (mut random, mut bounded) = (Rng::with_seed(5), 0);
    for _ in 0..150 {
        let (update, size) = generate::update(Spectrum::PeriodicRational, 2, &mut random);
        let guards: Vec<_> = (0..random.usize(1..=2))
            .map(|_| generate::guard(size, 1 + usize::from(size <= 3), &mut random))
            .collect();
        bounded += usize::from(check_runtime(&guards, &update, size, &mut random));
    }
    assert!(bounded >= 20, "{bounded}");
}

#[test]
fn linear_periodic_rational_loops_are_decided() {
    let (mut random, mut bounded, mut endless) = (Rng::with_seed(6), 0, 0);
    for _ in 0..200 {
        let (update, size) = generate::update(Spectrum::PeriodicRational, 1, &mut random);
        let guards = [generate::guard(size, 1, &mut random)];
        let has_bound = check_runtime(&guards, &update, size, &mut random);
        let prepared = without_invariants(generate::program(size, &[(guards.to_vec(), update)]));
        let all: Vec<_> = prepared.program.transition_ids().collect();
        let has_witness = nontermination::prove(&prepared, &all, &unlimited()).is_some();
        assert_ne!(has_bound, has_witness, "{}", prepared.program);
        bounded += usize::from(has_bound);
        endless += usize::from(has_witness);
    }
    assert!(bounded >= 30 && endless >= 30, "{bounded}, {endless}");
}
