//! Holds the bounds of real libraries against the workloads in `tests/native/workloads`.
//!
//! Every call and every loop entry is checked. Each excess is printed, with its excuse if any.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use super::claims::{Claim, Quantity, claims, externals, in_file};
use super::excuses::{Finding, findings};
use super::tools::{Ending, Run, Workshop, succeed};

/// Reports wrap-around to the runner.
const WRAP_CHECKS: [&str; 2] = [
    "-fsanitize=unsigned-integer-overflow,unsigned-shift-base,implicit-integer-conversion",
    "-fsanitize-undefined-ignore-overflow-pattern=none",
];

/// The paths of a library's C files, which cargo fetches.
fn sources(library: &str) -> Vec<String> {
    let script =
        format!("from c_libraries import *; print(*LIBRARIES['{library}'].sources(), sep='\\n')");
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts");
    let paths = succeed(Command::new("python3").args(["-B", "-c", &script]).current_dir(scripts));
    paths.lines().map(str::to_owned).collect()
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().expect("a name")
}

fn hold(library: &str, flags: &[&str], run_count: usize) {
    let (workshop, paths) = (Workshop::new(), sources(library));
    let directory = Path::new(&paths[0]).parent().expect("a directory").to_string_lossy();
    let flags = [flags, &["-I", &directory]].concat();
    let texts: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).expect(path)).collect();
    let mut files = Vec::new();
    for (name, text) in paths.iter().map(|path| file_name(path)).zip(&texts) {
        let ir = workshop.compile_as(name, text, &[&flags[..], &["-g"]].concat()).unwrap();
        let file = name.replace(".c", ".ll");
        workshop.write(&file, &ir);
        files.push(file);
    }
    let reports = workshop.analyse(&files).unwrap();
    let claims = claims(&reports, false);

    let workload = format!("#include \"workloads/{library}.c\"\n");
    let (mut modules, mut unreadable) = (vec![workshop.compile(&workload, &flags).unwrap()], 0);
    for (path, text) in paths.iter().zip(&texts) {
        let mut own = in_file(&claims, file_name(path));
        unreadable += own.extract_if(.., |(_, claim)| follows_unnamed_links(claim)).count();
        let (ir, left_out) = workshop.probe(text, own, &[&flags[..], &WRAP_CHECKS].concat());
        left_out.iter().for_each(|&number| println!("cannot evaluate {}", claims[number]));
        unreadable += left_out.len();
        modules.push(ir);
    }
    let calls: Vec<_> = (0..run_count).map(|seed| format!("workload 0 {seed}")).collect();
    let runs = workshop.run(&modules, &externals(&reports), &(calls.join("\n") + "\n"), 1 << 40);

    let findings = findings(&claims, calls.iter().zip(&runs));
    print_findings(library, &claims, &findings, &runs);
    println!("{library}: {unreadable} of {} claims cannot be evaluated", claims.len());
    assert!(print_coverage(library, &claims, &runs) > 0);
    assert!(runs.iter().all(|run| run.ending == Ending::Returned), "a workload failed");
    assert!(findings.values().all(|finding| finding.excuse.is_some()), "a bound is wrong");
}

/// `depth` and `nodes` do not say which links they follow. Only the types of `trial.h` leave no doubt.
fn follows_unnamed_links(claim: &Claim) -> bool {
    claim.bound.contains("depth(") || claim.bound.contains("nodes(")
}

fn print_findings(
    library: &str,
    claims: &[Claim],
    findings: &BTreeMap<usize, Finding>,
    runs: &[Run],
) {
    let mut by_excuse = BTreeMap::from([(None, Vec::new())]);
    for (&number, Finding { excuse, message }) in findings {
        println!("{}: {message}", excuse.map_or("WRONG".into(), |excuse| format!("{excuse:?}")));
        by_excuse.entry(*excuse).or_default().push(number);
    }
    for (excuse, numbers) in by_excuse {
        let functions: BTreeSet<_> = numbers.iter().map(|&n| &claims[n].function).collect();
        let shows = |run: &&Run| run.excesses.iter().any(|excess| numbers.contains(&excess.claim));
        println!(
            "{library}: {} claims of {} functions are exceeded with {}, in {} of {} runs",
            numbers.len(),
            functions.len(),
            excuse.map_or("no excuse".into(), |excuse| format!("the excuse {excuse:?}")),
            runs.iter().filter(shows).count(),
            runs.len(),
        );
    }
}

/// Returns the number of loops that were checked.
fn print_coverage(library: &str, claims: &[Claim], runs: &[Run]) -> usize {
    let numbers: BTreeSet<_> = runs.iter().flat_map(|run| &run.checked).collect();
    let checked = numbers.iter().map(|&&number| &claims[number]);
    let places: BTreeSet<_> = checked.map(|c| (&c.file, &c.function, c.quantity)).collect();
    let functions = places.iter().filter(|place| place.2 == Quantity::Cost).count();
    let formulas = places.iter().filter(|place| place.2 == Quantity::Formula).count();
    let loops = places.iter().filter(|place| matches!(place.2, Quantity::PerEntry(_))).count();
    let cost: u64 = runs.iter().map(|run| run.cost).sum();
    println!(
        "{library}: {} claims checked over {cost} steps, for {functions} bounds, \
         {formulas} formulas and {loops} loops",
        numbers.len()
    );
    loops
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_zlib_exceeds_a_bound() {
    hold("zlib", &["-DHAVE_UNISTD_H"], 100);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_lz4_exceeds_a_bound() {
    // A function with probes cannot be inlined, so none may be.
    hold("lz4", &["-DLZ4_FORCE_INLINE=static", "-DFORCE_INLINE=static"], 100);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_bzip2_exceeds_a_bound() {
    hold("bzip2", &[], 60);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_lua_exceeds_a_bound() {
    hold("lua", &[], 30);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_sqlite_exceeds_a_bound() {
    hold("sqlite", &["-Dalways_inline=unused"], 30);
}
