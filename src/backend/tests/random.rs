//! Holds bounds and postconditions of random programs against their runs.
//!
//! `BOUNDC_SEEDS=FIRST..LAST` tries other programs.

use crate::algebra::{Bound, Class, Rational, Var};
use crate::backend::{Evidence, Options, Outcome, analyze, magnitudes, postcondition};
use crate::formats::koat::of_rules;
use crate::program::interpreter::{Run, run};
use crate::program::{Program, generator};

fn seeds(default: u64) -> std::ops::Range<u64> {
    let range = std::env::var("BOUNDC_SEEDS").unwrap_or(format!("0..{default}"));
    let (first, last) = range.split_once("..").expect("a range such as 0..100");
    first.parse().expect("a number")..last.parse().expect("a number")
}

fn runs(program: &Program, random: &mut fastrand::Rng) -> Vec<Run> {
    let one_run = |round: i64| {
        let input = |_| Rational::from(random.i64(-round / 2 - 1..=round + 1));
        let inputs: Vec<_> = program.variables.iter().map(input).collect();
        run(program, &inputs, 600, random)
    };
    (0..16).map(one_run).collect()
}

/// Whether the bound, at the inputs of the run, is at least `actual`.
fn covers(bound: &Bound, run: &Run, actual: &Rational) -> bool {
    bound
        .evaluate(&|v: Var| run.states[0].1[v.index()].clone())
        .is_none_or(|value| value >= *actual)
}

fn check_bounds(outcome: &Outcome, run: &Run) -> Result<(), String> {
    let calls: u64 = run.counts.iter().sum();
    let whole = [(&outcome.total, run.cost.clone()), (&outcome.own, calls.into())];
    let sites =
        outcome.sites.iter().zip(&run.counts).map(|(site, &count)| (&site.count, count.into()));
    for (bound, actual) in whole.into_iter().chain(sites) {
        if let Some(bound) = bound.as_ref().filter(|bound| !covers(bound, run, &actual)) {
            return Err(format!("{bound:?} is below {actual} from {:?}", run.states[0].1));
        }
    }
    Ok(())
}

#[test]
fn no_run_costs_more_than_its_bound() {
    let options = Options { keep_proof: true, work: 30_000_000, ..Options::default() };
    let (mut bounded, mut techniques) = (0, std::collections::HashSet::new());
    for seed in seeds(400) {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = generator::program(&mut random);
        let outcome = analyze(&program, &options);
        assert!(outcome.total.is_some() != outcome.failure.is_some(), "seed {seed}:\n{program}");
        assert!(outcome.total.is_none() || outcome.witness.is_none(), "seed {seed}:\n{program}");
        for run in runs(&program, &mut random) {
            assert_eq!(check_bounds(&outcome, &run), Ok(()), "seed {seed}:\n{program}");
        }
        bounded += usize::from(outcome.total.is_some());
        let steps = outcome.proofs.iter().flat_map(|proof| &proof.steps);
        techniques
            .extend(steps.map(|step| std::mem::discriminant::<Evidence>(&step.local.evidence)));
    }
    assert!(bounded * 3 > seeds(400).count(), "only {bounded} programs have a bound");
    assert!(techniques.len() >= 5, "only {techniques:?} were exercised");
}

/// An inner loop that adds up a value, which then decides how long the next one runs.
fn feedback_nest(random: &mut fastrand::Rng) -> Program {
    let mut any = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let (first, left, next) = match any(&["up", "down"]) {
        "up" => (any(&["0", "x", "-1"]), any(&["m - i", "m - i + 1", "m + x - i"]), "i + 1"),
        _ => (any(&["m", "m + x"]), any(&["i", "i + 1", "i - x"]), "i - 1"),
    };
    let (start, amount) =
        (any(&["0", "1", "y", "x"]), any(&["x", "-x", "2", "i", "m", "k", "x*i", "1 - i"]));
    let (size, factor) =
        (any(&["y", "-y", "y + m", "y + 1", "y*y", "y*m"]), any(&["x", "x", "-x", "x + 1"]));
    of_rules(&format!(
        "f(k,m,x,y,i) -> g(k - 1,m,x,{start},{first}) :|: k > 0\n\
         g(k,m,x,y,i) -> g(k,m,x,y + ({amount}),{next}) :|: {left} > 0\n\
         g(k,m,x,y,i) -> f(k,{size},{factor},y,i) :|: {left} <= 0"
    ))
}

/// Holds generated programs against their runs, and returns the bounds of those that have one.
fn checked_totals(generate: fn(&mut fastrand::Rng) -> Program) -> Vec<crate::algebra::Bound> {
    let mut totals = Vec::new();
    for seed in seeds(40) {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = generate(&mut random);
        let outcome = analyze(&program, &Options { work: 30_000_000, ..Options::default() });
        for run in runs(&program, &mut random) {
            assert_eq!(check_bounds(&outcome, &run), Ok(()), "seed {seed}:\n{program}");
        }
        totals.extend(outcome.total);
    }
    totals
}

#[test]
fn no_nest_with_feedback_costs_more_than_its_bound() {
    let totals = checked_totals(feedback_nest);
    let exponential = totals.iter().filter(|total| total.class() == Class::Exponential).count();
    assert!(exponential * 4 > seeds(40).count(), "only {exponential} bounds are exponential");
}

/// Two paths that each add polynomials to the variables of the test, and to those of the polynomials.
fn interleaved_sums(random: &mut fastrand::Rng) -> Program {
    let mut any = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let test = any(&["x >= 0", "x >= y", "x*x*x >= z"]);
    let mut path = || {
        let (first, second) =
            (any(&["y", "z", "-1", "-z*z", "y + z"]), any(&["z", "-1", "0", "-z"]));
        format!(
            "f(x,y,z) -> f(x + ({first}),y + ({second}),z + ({})) :|: {test}",
            any(&["-1", "-1", "0"])
        )
    };
    of_rules(&[path(), path()].join("\n"))
}

#[test]
fn no_loop_of_interleaved_sums_costs_more_than_its_bound() {
    let bounded = checked_totals(interleaved_sums).len();
    assert!(bounded * 8 > seeds(40).count(), "only {bounded} loops have a bound");
}

#[test]
fn no_variable_outgrows_its_size() {
    let options = Options { work: 30_000_000, ..Options::default() };
    let mut checked = 0;
    for seed in seeds(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut program = generator::program(&mut random);
        // A size tells its location by the line.
        program.locations.iter_mut().zip(0..).for_each(|(place, line)| place.line = Some(line));
        let runs = runs(&program, &mut random);
        for size in magnitudes(&program, &options) {
            let Some(bound) = &size.bound else { continue };
            for run in &runs {
                let visits = run.states.iter().filter(|visit| program[visit.0] == size.location);
                let values = visits.map(|(_, state)| state[size.variable.index()].abs());
                let Some(most) = values.max() else { continue };
                assert!(covers(bound, run, &most), "seed {seed}: {bound:?} < {most}\n{program}");
                checked += 1;
            }
        }
    }
    assert!(checked > 500, "only {checked} sizes were checked");
}

#[test]
fn every_run_that_exits_meets_the_postcondition() {
    let options = Options { work: 30_000_000, ..Options::default() };
    let mut checked = 0;
    for seed in seeds(200) {
        let mut random = fastrand::Rng::with_seed(seed);
        let program = generator::program(&mut random);
        let (after, exit) = (postcondition(&program, &options), program.exit.clone());
        for run in runs(&program, &mut random) {
            let (location, state) = &run.states[run.states.len() - 1];
            if exit.as_ref().is_some_and(|exit| exit.location == *location) {
                let value = |v: Var| state[v.index()].clone();
                let holds = after.facts.iter().all(|fact| fact.holds(value))
                    && after
                        .sizes
                        .iter()
                        .all(|(term, size)| covers(size, &run, &term.evaluate(value)));
                assert!(holds, "seed {seed}: {after:?} from {:?}\n{program}", run.states[0].1);
                checked += after.facts.len() + after.sizes.len();
            }
        }
    }
    assert!(checked > 1000, "only {checked} claims were checked");
}
