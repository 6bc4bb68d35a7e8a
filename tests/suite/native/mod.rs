//! Holds bounds against native runs of C programs. See "Native runs" in docs/testing.md.

mod calls;
mod claims;
mod counters;
mod formula;
mod grammar;
mod libraries;
mod probes;
mod tightness;
mod tools;
mod trial;

use std::fs;

use fastrand::Rng;

use grammar::Grammar;
use tools::{Workshop, material};
use trial::{Tally, Trial};

const LEVELS: [&str; 3] = ["-O0", "-O1", "-O2"];
/// Each grammar builds on those before it.
const GRAMMARS: [&str; 4] = ["integers", "memory", "recursion", "scanning"];

fn read(name: &str) -> String {
    fs::read_to_string(material(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
}

/// The seed chooses the grammar and the level of optimisation. Half of all programs get `-O0`,
/// where each loop can be checked.
fn random_program(seed: u64) -> (String, &'static str) {
    let mut grammar = Grammar::default();
    for name in &GRAMMARS[..=[0, 1, 3, 2, 0, 1, 3][seed as usize % 7]] {
        grammar.add(&read(&format!("{name}.grammar")));
    }
    (
        grammar.generate("program", &mut Rng::with_seed(seed)),
        LEVELS[[0, 1, 0, 2][seed as usize % 4]],
    )
}

/// Prints the new faults of a trial at once, and keeps its source for a closer look.
fn hold(trial: &Trial, name: &str, seed: u64, tally: &mut Tally) {
    let before = tally.faults.len();
    trial.hold(&mut Rng::with_seed(seed), tally);
    for fault in &tally.faults[before..] {
        let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        fs::write(&path, trial.source).expect("a copy of the program");
        println!("{path} at {}: {fault}", trial.level);
    }
}

fn conclude(mut tally: Tally) -> Tally {
    let faults = std::mem::take(&mut tally.faults);
    println!("{tally:?}");
    assert!(faults.is_empty(), "{} faults", faults.len());
    tally
}

#[test]
fn no_run_of_a_random_program_exceeds_a_bound() {
    let seeds = std::env::var("BOUNDC_SEEDS").unwrap_or("0..10".into());
    let (first, last) = seeds.split_once("..").expect("a range such as 0..100");
    let (workshop, mut tally) = (Workshop::new(), Tally::default());
    for seed in first.parse().expect("a number")..last.parse().expect("a number") {
        let (source, level) = random_program(seed);
        let trial = Trial { workshop: &workshop, source: &source, level };
        hold(&trial, &format!("seed{seed}.c"), seed, &mut tally);
    }
    let tally = conclude(tally);
    assert!(tally.claims > 0 && (tally.programs < 10 || tally.bounded * 4 > tally.functions));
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
            let trial = Trial { workshop: &workshop, source: &source, level };
            hold(&trial, &path.file_name().unwrap().to_string_lossy(), 0, &mut tally);
        }
    }
    assert!(conclude(tally).claims > 0);
}

/// The trials themselves are on trial: each false claim must be refuted, and no true one.
#[test]
fn claims_that_are_one_too_small_are_refuted() {
    // The string is measured first, since `show` may overwrite its end.
    let source = "#include \"trial.h\"\nvoid f(unsigned char n, char *s) { show(strlen(s));\n\
                  for (int i = 0; i < n; i++)\nshow(i);\n}\n";
    let workshop = Workshop::new();
    let faults = |level,
                  [bound, total, per_entry]: [&str; 3],
                  witness: Option<serde_json::Value>| {
        let report = serde_json::json!({ "functions": [{
            "name": "f", "file": "program.c", "line": 2, "bound": bound, "assumptions": [],
            "loops": [{ "line": 3, "total": total, "per_entry": per_entry }], "witness": witness,
        }]});
        let reports = [serde_json::from_value(report).unwrap()];
        let (ir, mut tally) = (workshop.compile(source, &[level]).unwrap(), Tally::default());
        let trial = Trial { workshop: &workshop, source, level };
        trial.hold_reports(&ir, &reports, &mut Rng::with_seed(0), &mut tally);
        tally.faults.len()
    };
    let (exact, short) = ("2*n + strlen(s) + 2", "2*n + strlen(s) + 1");
    assert_eq!(faults("-O0", [exact, "n", "n - i"], None), 0);
    assert_eq!(faults("-O0", [short, "n", "n"], None), 1);
    assert_eq!(faults("-O0", [exact, "n - 1", "n"], None), 1);
    assert_eq!(faults("-O0", [exact, "n", "max(0, n - 1)"], None), 1);
    assert_eq!(faults("-O0", [exact, "n", "n"], Some(serde_json::json!({ "inputs": {} }))), 1);
    // The optimiser moves the test to the end of the loop, which saves one back edge.
    assert_eq!(faults("-O2", [exact, "max(0, n - 1)", "0"], None), 0);
    assert_eq!(faults("-O2", [exact, "max(0, n - 2)", "0"], None), 1);
}
