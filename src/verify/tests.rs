//! Real evidence is confirmed, and corrupted evidence is refuted.

use super::check;
use crate::algebra::{Atom, Bound, Poly, Rational, Var};
use crate::backend::{Evidence, Lasso, LocalBound, Options, Outcome, analyze};
use crate::formats::koat::of_rules;
use crate::program::generator;

fn options() -> Options {
    Options { keep_proof: true, work: 30_000_000, ..Options::default() }
}

fn x(index: usize) -> Poly {
    Var::new(index).into()
}

/// Checks that the outcome of `rules` passes, and that it fails once `corrupt` has changed it.
fn assert_caught(rules: &str, corrupt: impl Fn(&mut Outcome)) {
    let mut outcome = analyze(&of_rules(rules), &options());
    let findings = check(&outcome);
    assert!(findings.refuted.is_empty() && findings.undecided.is_empty(), "{rules}: {findings:?}");
    corrupt(&mut outcome);
    assert!(!check(&outcome).refuted.is_empty(), "{rules}");
}

fn each_local(outcome: &mut Outcome, change: impl Fn(&mut LocalBound)) {
    let steps = outcome.proofs.iter_mut().flat_map(|proof| &mut proof.steps);
    steps.for_each(|step| change(&mut step.local));
}

fn assert_evidence_caught(rules: &str, corrupt: impl Fn(&mut Evidence)) {
    assert_caught(rules, |outcome| each_local(outcome, |local| corrupt(&mut local.evidence)));
}

const LINEAR: &str = "f(a, n) -> g(0, n)\ng(a, n) -> g(a + 1, n) :|: a < n";
const PHASES: &str = "f(a, b) -> f(a + b, b - 1 - t) :|: a > 0 && t >= 0";
const HALVING: &str = "f(a) -> f(t) :|: a > 0 && 2*t <= a";
const STRIDING: &str = "f(a, b) -> f(a - b, b + 1) :|: a > 0 && b > 0";
const SHORT: &str = "f(a) -> g(1)\ng(a) -> g(a^2 + 1) :|: a != 26";
const CLOSED: &str = "f(a, b) -> f(-3*a, 2*b + 1) :|: a != 0 && a^2 < b^3";
const RACE: &str = "f(a, b) -> f(t*a, 3*b) :|: 0 < a && a <= b && t >= 4";
const ENDLESS: &str = "f(a, b) -> f(a + b, b + 1) :|: a > 9";

#[test]
fn the_evidence_of_random_programs_is_confirmed() {
    let mut confirmed = 0;
    for seed in 0..150 {
        let program = generator::program(&mut fastrand::Rng::with_seed(seed));
        let findings = check(&analyze(&program, &options()));
        assert!(findings.refuted.is_empty(), "seed {seed}: {findings:?}\n{program}");
        confirmed += findings.confirmed;
    }
    assert!(confirmed > 1000, "{confirmed}");
}

#[test]
fn an_invariant_that_is_not_inductive_is_refuted() {
    assert_caught(LINEAR, |outcome| {
        let invariants = outcome.proofs[0].prepared.invariants[1..].iter_mut();
        invariants.for_each(|invariant| invariant.push(Atom::less(&x(0), &Poly::constant(9))));
    });
}

#[test]
fn a_missing_step_or_entry_is_refuted() {
    assert_caught(LINEAR, |outcome| outcome.proofs[0].steps.clear());
    assert_caught(LINEAR, |outcome| each_local(outcome, |local| local.entries.clear()));
}

#[test]
fn a_bound_below_its_evidence_is_refuted() {
    for rules in [LINEAR, PHASES, HALVING, STRIDING, SHORT, CLOSED, RACE] {
        let shrink = |(_, bound): &mut (_, Bound)| *bound = bound.scaled(&Rational::ratio(1, 8));
        assert_caught(rules, |outcome| {
            each_local(outcome, |local| local.entries.iter_mut().for_each(shrink));
        });
    }
}

#[test]
fn corrupted_ranking_functions_are_refuted() {
    assert_evidence_caught(LINEAR, |evidence| {
        if let Evidence::Ranking(measure) = evidence {
            measure.values_mut().for_each(|term| *term = term.plus_constant(-1));
        }
    });
    assert_evidence_caught(PHASES, |evidence| {
        if let Evidence::Multiphase(phases) = evidence {
            phases.reverse();
        }
    });
    assert_evidence_caught(HALVING, |evidence| {
        if let Evidence::Shrinking { factor, .. } = evidence {
            *factor = 3.into();
        }
    });
    assert_evidence_caught(STRIDING, |evidence| {
        if let Evidence::Accelerating { factor, .. } = evidence {
            *factor = 2.into();
        }
    });
    assert_evidence_caught(SHORT, |evidence| {
        if let Evidence::Unrolled { steps } = evidence {
            *steps -= 1;
        }
    });
    assert_evidence_caught(RACE, |evidence| {
        if let Evidence::Race(race) = evidence {
            race.chaser_factor = 5.into();
        }
    });
}

#[test]
fn corrupted_closed_forms_are_refuted() {
    let corruptions: [fn(&mut Vec<crate::backend::ClosedForm>); 4] = [
        |forms| forms[0].residues[0][0].base += &Rational::ONE,
        |forms| forms[0].residues[0][0].coefficient = x(1),
        |forms| forms.iter_mut().for_each(|form| form.start += 1),
        |forms| forms.clear(),
    ];
    for corrupt in corruptions {
        assert_evidence_caught(CLOSED, |evidence| {
            if let Evidence::ClosedForm(stabilisation) = evidence {
                corrupt(&mut stabilisation.forms);
            }
        });
    }
}

#[test]
fn corrupted_endless_runs_are_refuted() {
    let corruptions: [fn(&mut Lasso); 5] = [
        |lasso| lasso.recurrent.retain(|atom| !atom.poly().mentions(Var::new(1))),
        |lasso| lasso.recurrent.push(Atom::positive(-x(0))),
        |lasso| lasso.initial[0] = Rational::ZERO,
        |lasso| lasso.cycle.clear(),
        |lasso| lasso.program.transitions[0].approximate = true,
    ];
    for corrupt in corruptions {
        assert_caught(ENDLESS, |outcome| corrupt(&mut outcome.witness.as_mut().unwrap().evidence));
    }
}
