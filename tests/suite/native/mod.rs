//! Holds bounds against native runs of C programs. See "Native runs" in docs/internals/testing.md.

mod calls;
mod claims;
mod counters;
mod csmith;
mod excuses;
mod formula;
mod grammar;
mod libraries;
mod probes;
mod self_test;
mod tightness;
mod tools;
mod trial;
mod unknowns;

use std::collections::BTreeMap;
use std::fs;
use std::ops::Range;

use fastrand::Rng;
use grammar::Grammar;
use tools::{Workshop, material};
use trial::{Tally, Trial};

const LEVELS: [&str; 3] = ["-O0", "-O1", "-O2"];
/// Each grammar builds on those before it.
const GRAMMARS: [&str; 4] = ["integers", "memory", "recursion", "scanning"];
/// Each of these builds on `integers` alone.
const PITFALLS: [&str; 3] = ["conversions", "linking", "escapes"];

/// `BOUNDC_SEEDS` names others.
fn seeds(usual: Range<u64>) -> Range<u64> {
    let Ok(seeds) = std::env::var("BOUNDC_SEEDS") else { return usual };
    let (first, last) = seeds.split_once("..").expect("a range such as 0..100");
    first.parse().expect("a number")..last.parse().expect("a number")
}

fn read(name: &str) -> String {
    fs::read_to_string(material(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The seed chooses the grammar and the level of optimisation. Half of all programs get `-O0`,
/// where each loop can be checked.
fn random_program(seed: u64) -> (String, &'static str) {
    let grammars = &GRAMMARS[..=[0, 1, 3, 2, 0, 1, 3][seed as usize % 7]];
    (generate(grammars, seed), LEVELS[[0, 1, 0, 2][seed as usize % 4]])
}

/// Any nine seeds in a row give each grammar at each level.
fn random_pitfalls(seed: u64) -> (String, &'static str) {
    let grammars = ["integers", PITFALLS[seed as usize % 3]];
    (generate(&grammars, seed), LEVELS[seed as usize / 3 % 3])
}

fn generate(grammars: &[&str], seed: u64) -> String {
    let mut grammar = Grammar::default();
    grammars.iter().for_each(|name| grammar.add(&read(&format!("{name}.grammar"))));
    grammar.generate("program", &mut Rng::with_seed(seed))
}

/// Prints what a trial finds at once, and keeps the source of a fault for a closer look.
fn hold(trial: &Trial, name: &str, seed: u64, tally: &mut Tally) {
    let (faults, excused) = (tally.faults.len(), tally.excused.len());
    trial.hold(&mut Rng::with_seed(seed), tally);
    for (excuse, message) in &tally.excused[excused..] {
        println!("{excuse:?}: {name} at {}: {message}", trial.level);
    }
    for fault in &tally.faults[faults..] {
        let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        fs::write(&path, trial.source).expect("a copy of the program");
        println!("{path} at {}: {fault}", trial.level);
    }
}

fn conclude(mut tally: Tally) -> Tally {
    let faults = std::mem::take(&mut tally.faults);
    let mut by_excuse: BTreeMap<_, usize> = BTreeMap::new();
    tally.excused.drain(..).for_each(|(excuse, _)| *by_excuse.entry(excuse).or_default() += 1);
    println!("{tally:?}\nclaims exceeded with an excuse: {by_excuse:?}");
    assert!(faults.is_empty(), "{} faults", faults.len());
    tally
}

fn hold_random(stem: &str, seeds: Range<u64>, program: fn(u64) -> (String, &'static str)) {
    let (workshop, mut tally) = (Workshop::new(), Tally::default());
    for seed in seeds {
        let (source, level) = program(seed);
        hold(&Trial::new(&workshop, &source, level), &format!("{stem}{seed}.c"), seed, &mut tally);
    }
    let tally = conclude(tally);
    assert!(tally.programs < 9 || tally.formulas > 0);
    assert!(tally.claims > 0 && (tally.programs < 9 || tally.bounded * 4 > tally.functions));
}

#[test]
fn no_run_of_a_random_program_exceeds_a_bound() {
    hold_random("seed", seeds(0..10), random_program);
}

#[test]
fn no_run_of_random_pitfalls_exceeds_a_bound() {
    hold_random("pitfalls", seeds(0..18), random_pitfalls);
}

#[test]
fn no_run_of_random_everyday_code_exceeds_a_bound() {
    hold_random("everyday", seeds(0..6), |seed| {
        (generate(&["everyday"], seed), LEVELS[[0, 0, 2][seed as usize % 3]])
    });
}

#[test]
fn no_run_of_random_tokens_and_trees_exceeds_a_bound() {
    hold_random("structures", seeds(0..4), |seed| {
        (generate(&["structures"], seed), LEVELS[[0, 0, 0, 2][seed as usize % 4]])
    });
}

#[test]
fn no_run_of_random_list_changes_exceeds_a_bound() {
    hold_random("relinking", seeds(0..4), |seed| {
        (generate(&["relinking"], seed), LEVELS[[0, 0, 0, 2][seed as usize % 4]])
    });
}

#[test]
fn no_run_of_random_queues_and_loggers_exceeds_a_bound() {
    hold_random("queues", seeds(0..4), |seed| {
        (generate(&["queues"], seed), LEVELS[[0, 0, 0, 2][seed as usize % 4]])
    });
}

#[test]
fn no_run_of_random_searches_and_walks_exceeds_a_bound() {
    hold_random("searches", seeds(0..4), |seed| {
        (generate(&["searches"], seed), LEVELS[[0, 0, 0, 2][seed as usize % 4]])
    });
}

/// `BOUNDC_PROGRAM` names another file to try.
#[test]
fn no_run_of_a_treacherous_program_exceeds_a_bound() {
    let mut paths: Vec<_> = match std::env::var_os("BOUNDC_PROGRAM") {
        Some(path) => vec![path.into()],
        None => fs::read_dir(material("treacherous"))
            .unwrap()
            .map(|file| file.unwrap().path())
            .collect(),
    };
    paths.sort();
    let (workshop, mut tally) = (Workshop::new(), Tally::default());
    for path in paths {
        let source = fs::read_to_string(&path).expect("a C file");
        for level in ["-O0", "-O2"] {
            let trial = Trial::new(&workshop, &source, level);
            hold(&trial, &path.file_name().unwrap().to_string_lossy(), 0, &mut tally);
        }
    }
    assert!(conclude(tally).claims > 0);
}
