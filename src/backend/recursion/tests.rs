//! Classes of the textbook recurrences, and bounds of random ones against their trees.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::{Procedure, Recursion, Target};
use crate::algebra::{Atom, Bound, Poly, Rational, Var};
use crate::backend::Options;
use crate::program::{Charge, Program, Site, SiteKind, Transition, Variable};
use crate::verify::check_recursion;

/// How a call's argument comes from the parameter n.
#[derive(Clone, Copy, Debug)]
enum Argument {
    Minus(i64),
    /// n divided by this, rounded down.
    Part(i64),
    /// What that part leaves of n.
    Rest(i64),
}
use Argument::{Minus, Part, Rest};

/// If n is at least `least`, calls each procedure with its argument. Costs `1 + n^degree`.
#[derive(Clone, Debug)]
struct Rule {
    least: i64,
    calls: Vec<(usize, Argument)>,
    degree: u32,
}

fn n() -> Poly {
    Var::new(0).into()
}

fn procedure(rule: &Rule) -> Procedure {
    let mut program = Program::default();
    program.add_variable(Variable { name: "n".into(), is_input: true, range: None });
    let mut step = Transition::new(program.start, program.add_location("end", None));
    step.guard.push(Atom::at_most(&Poly::constant(rule.least), &n()));
    let mut calls = BTreeMap::new();
    for &(procedure, argument) in &rule.calls {
        let mut part = |divisor: i64| {
            let quotient = Poly::from(Var::choice(divisor as usize));
            let remainder = n() - quotient.scaled(&divisor.into());
            step.guard.push(Atom::less(&remainder, &Poly::constant(divisor)));
            step.guard.push(Atom::nonnegative(remainder));
            quotient
        };
        let value = match argument {
            Minus(amount) => n().plus_constant(-amount),
            Part(divisor) => part(divisor),
            Rest(divisor) => n() - part(divisor),
        };
        let site = program.add_site(Site { kind: SiteKind::Call, ..Site::of_loop(None) });
        step.charges.push(Charge::once(site, vec![value]));
        calls.insert(site, vec![Target { procedure, first_argument: 0 }]);
    }
    program.transitions.push(step);
    Procedure { program, parameters: vec![Some(Var::new(0))], calls }
}

fn total(rules: &[Rule]) -> Option<Bound> {
    let procedures: Vec<_> = rules.iter().map(procedure).collect();
    let amount = |rule: &Rule| Bound::distance(&n()).pow(rule.degree) + Bound::one();
    let amounts: Vec<_> = rules.iter().map(amount).collect();
    let recursion =
        Recursion::new(&procedures, &Options { keep_proof: true, ..Options::default() });
    assert_eq!(check_recursion(&recursion, 0).refuted, [""; 0], "{rules:?}");
    recursion.total(0, &amounts)
}

/// The exact sum over the tree. It must be finite.
fn actual(
    rules: &[Rule],
    at: (usize, i64),
    known: &mut BTreeMap<(usize, i64), Rational>,
) -> Rational {
    if let Some(sum) = known.get(&at) {
        return sum.clone();
    }
    let (rule, n) = (&rules[at.0], at.1);
    let mut sum = Rational::from(n.max(0)).pow(rule.degree) + Rational::ONE;
    for &(callee, argument) in rule.calls.iter().filter(|_| n >= rule.least) {
        let value = match argument {
            Minus(amount) => n - amount,
            Part(divisor) => n.div_euclid(divisor),
            Rest(divisor) => n - n.div_euclid(divisor),
        };
        sum += &actual(rules, (callee, value), known);
    }
    known.insert(at, sum.clone());
    sum
}

fn assert_holds(rules: &[Rule], bound: &Bound) {
    let mut known = BTreeMap::new();
    for n in (-3..70).chain([127, 128, 129, 243, 256]) {
        let (sum, most) = (actual(rules, (0, n), &mut known), bound.evaluate(&|_| n.into()));
        assert!(most.is_none_or(|most| sum <= most), "{rules:?}: {bound:?} is below {sum} at {n}");
    }
}

#[test]
fn textbook_recurrences_have_their_classes() {
    let cases: [(&[Argument], u32, &str); 11] = [
        (&[Minus(1)], 1, "O(n^2)"),
        (&[Part(2)], 0, "O(log n)"),
        (&[Part(2)], 1, "O(n)"),
        (&[Part(2), Rest(2)], 0, "O(n)"),
        (&[Part(2), Rest(2)], 1, "O(n log n)"),
        (&[Part(2), Rest(2)], 2, "O(n^2)"),
        (&[Part(3), Rest(3)], 1, "O(n log n)"),
        (&[Part(2); 3], 1, "O(n^1.59)"),
        (&[Part(2); 7], 2, "O(n^2.81)"),
        (&[Part(2); 8], 2, "O(n^3)"),
        (&[Minus(1), Minus(2)], 0, "O(EXP)"),
    ];
    for (arguments, degree, class) in cases {
        let rules = [Rule { least: 3, calls: arguments.iter().map(|&a| (0, a)).collect(), degree }];
        let bound = total(&rules).unwrap();
        assert_eq!(bound.class().to_string(), class, "{rules:?}: {bound:?}");
        assert_holds(&rules, &bound);
    }
}

#[test]
fn a_call_that_makes_no_progress_has_no_bound() {
    for argument in [Minus(0), Minus(-1), Rest(4)] {
        assert_eq!(
            total(&[Rule { least: 3, calls: vec![(0, Part(2)), (0, argument)], degree: 0 }]),
            None
        );
    }
}

#[test]
fn corrupted_measures_are_refuted() {
    let corruptions: [fn(&mut Recursion); 2] = [
        |recursion| recursion.potential.as_mut().unwrap().measures[0] = n(),
        |recursion| recursion.shrinkage.as_mut().unwrap().factor = 3.into(),
    ];
    for corrupt in corruptions {
        let rule = Rule { least: 2, calls: vec![(0, Part(2)), (0, Rest(2))], degree: 0 };
        let mut recursion = Recursion::new(&[procedure(&rule)], &Options::default());
        corrupt(&mut recursion);
        assert!(!check_recursion(&recursion, 0).refuted.is_empty());
    }
}

#[test]
fn no_tree_exceeds_its_bound() {
    let mut bounded = 0;
    for seed in 0..80 {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(1..=2);
        let mut rule = |index: usize| {
            let call = |random: &mut Rng| {
                let kinds =
                    [Minus(random.i64(0..3)), Part(random.i64(2..5)), Part(2), Rest(2), Rest(3)];
                ((index + 1 + random.usize(..4) / 3) % count, kinds[random.usize(..kinds.len())])
            };
            let calls = (0..random.usize(1..=3)).map(|_| call(&mut random)).collect();
            Rule { least: random.i64(1..6), calls, degree: random.u32(..3) }
        };
        let rules: Vec<Rule> = (0..count).map(&mut rule).collect();
        if let Some(bound) = total(&rules) {
            assert_holds(&rules, &bound);
            bounded += 1;
        }
    }
    assert!(bounded >= 30, "{bounded}");
}
