use super::prove;
use crate::algebra::{Atom, Poly, Rational, Var};
use crate::backend::{Overflow, Witness};
use crate::budget::Budget;
use crate::formats::koat::of_rules;
use crate::middle::Prepared;
use crate::program::Program;

/// A witness, after checking that its run really goes on.
fn witness(program: Program) -> Option<Witness> {
    let open: Vec<_> = program.transition_ids().collect();
    let prepared = Prepared { invariants: vec![Vec::new(); program.locations.len()], program };
    let witness = prove(&prepared, &open, &Budget::new(u64::MAX))?;
    let lasso = &witness.evidence;
    let (mut location, mut state) = (lasso.program.start, lasso.initial.clone());
    for step in lasso.stem.iter().chain(lasso.cycle.iter().cycle().take(40)) {
        assert_eq!(lasso.program[step.transition].source, location);
        assert!(step.is_enabled(&lasso.program, &state));
        state = step.successor(&lasso.program, &state);
        location = lasso.program[step.transition].target;
    }
    Some(witness)
}

fn with_ranges(rules: &str) -> Program {
    let mut program = of_rules(rules);
    let range = (Rational::from(i32::MIN), Rational::from(i32::MAX));
    program.variables.iter_mut().for_each(|variable| variable.range = Some(range.clone()));
    program
}

#[test]
fn endless_runs_of_several_kinds_are_found() {
    for rules in [
        "f(x, y) -> f(x + y, y + 3) :|: x > 1000",
        "f(x, y) -> f(-y, x) :|: x^2 + y^2 > 0",
        "f(x) -> f(-2*x) :|: x != 0 && x != 1",
        "f(x, y) -> f(y, x + y) :|: x > 7",
        "f(x) -> f(x + 1) :|: x < 40 && x > 0\nf(x) -> f(x - 3) :|: x = 40",
        "f(x, n) -> g(x, 0)\ng(x, n) -> g(x, n + 1) :|: n < 90\ng(x, n) -> h(x) :|: n >= 90\nh(x) -> h(x)",
    ] {
        assert!(!witness(of_rules(rules)).expect(rules).needs_choices, "{rules}");
    }
    assert!(witness(of_rules("f(x) -> f(x - 1 - t) :|: x > 0")).unwrap().needs_choices);
}

#[test]
fn long_runs_are_not_endless() {
    for rules in [
        "f(x) -> f(x + 1) :|: x < 1000000000",
        "f(x, y) -> f(x + y, y - 1) :|: x > 0",
        "f(x, y) -> f(1001*x, 1000*y) :|: 0 < x && x < y",
        "f(x) -> g(0)\ng(x) -> g(x + 1) :|: x != 5000",
        "f(x) -> g(x) :|: x > 0\ng(x) -> g(x) :|: x < 0",
    ] {
        assert!(witness(of_rules(rules)).is_none(), "{rules}");
    }
}

#[test]
fn overflow_is_reported_and_avoided_where_possible() {
    let overflow = |rules| witness(with_ranges(rules)).unwrap().overflow;
    assert_eq!(overflow("f(x) -> f(x + 1) :|: x > 0"), Overflow::Certain);
    assert_eq!(overflow("f(x, y) -> f(x + y, y) :|: x > 0"), Overflow::Never);
    assert!(witness(with_ranges("f(x) -> f(x) :|: x > 3000000000")).is_none());
}

#[test]
fn only_what_is_modelled_exactly_is_a_witness() {
    let changed = |change: fn(&mut Program)| {
        let mut program = of_rules("f(x) -> f(x + 1) :|: x > 0");
        change(&mut program);
        witness(program).is_some()
    };
    fn each(program: &mut Program, atom: Atom) {
        program.transitions.iter_mut().for_each(|step| step.machine.push(atom.clone()));
    }
    assert!(changed(|_| {}));
    assert!(!changed(|program| program.transitions[0].approximate = true));
    assert!(!changed(|program| program.transitions[1].approximate = true));
    assert!(!changed(|program| program.variables[0].is_input = false));
    assert!(!changed(|program| each(program, Atom::zero(Var::unmodelled(0).into()))));
    assert!(!changed(|p| each(p, Atom::less(&Var::new(0).into(), &Poly::constant(u32::MAX)))));
}
