//! Holds the bounds of zlib and LZ4 against runs that compress and decompress data.
//!
//! Every call and every loop entry is checked. Real callers keep the listed assumptions, but for
//! one: a call through a function pointer may take more than one step.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;
use std::process::Command;

use super::claims::{Claim, Quantity, claims};
use super::read;
use super::tools::{Ending, Excess, Workshop, material, succeed};

const RUNS: usize = 100;

/// The paths of a library's C files, which cargo fetches.
fn sources(library: &str) -> Vec<String> {
    let script =
        format!("from c_libraries import *; print(*LIBRARIES['{library}'].sources(), sep='\\n')");
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts");
    let paths = succeed(Command::new("python3").args(["-B", "-c", &script]).current_dir(scripts));
    paths.lines().map(str::to_owned).collect()
}

fn hold(library: &str, flags: &[&str]) {
    let (workshop, paths) = (Workshop::new(), sources(library));
    let directory = Path::new(&paths[0]).parent().expect("a directory").to_string_lossy();
    let flags = [flags, &["-I", &directory]].concat();
    let texts: Vec<_> = paths.iter().map(|path| fs::read_to_string(path).expect(path)).collect();
    let mut files = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let named = format!("#line 1 \"file{index}.c\"\n{text}");
        files.push(format!("file{index}.ll"));
        workshop.write(
            &files[index],
            &workshop.compile(&named, &[&flags[..], &["-g"]].concat()).unwrap(),
        );
    }
    let claims = claims(&workshop.analyse(&files).unwrap(), false);

    let workloads = material("workloads");
    let workload_flags = [&flags[..], &["-I", workloads.to_str().expect("a path")]].concat();
    let mut modules =
        vec![workshop.compile(&read(&format!("workloads/{library}.c")), &workload_flags).unwrap()];
    for (index, text) in texts.iter().enumerate() {
        let own =
            claims.iter().enumerate().filter(|(_, claim)| claim.file == format!("file{index}.c"));
        let (ir, unreadable) = workshop.probe(text, own.collect(), &flags);
        unreadable.iter().for_each(|&number| println!("cannot evaluate {}", claims[number]));
        modules.push(ir);
    }
    let calls: String = (0..RUNS).map(|seed| format!("workload 0 {seed}\n")).collect();
    let runs = workshop.run(&modules, &calls, 1 << 40);

    let excesses = runs.iter().flat_map(|run| &run.excesses);
    let is_excused = |claim: &Claim| {
        claim.quantity == Quantity::Cost && claim.assumptions.contains("indirect-call")
    };
    let excesses = excesses.filter(|excess| !is_excused(&claims[excess.claim]));
    let faults: BTreeMap<_, _> = excesses.map(|excess| (excess.claim, excess)).collect();
    for Excess { claim, count, limit, .. } in faults.values() {
        println!("{}, but a run counts {count} against {limit}", claims[*claim]);
    }
    let checked: BTreeSet<_> = runs
        .iter()
        .flat_map(|run| &run.checked)
        .map(|&n| &claims[n])
        .map(|claim| (&claim.function, claim.quantity))
        .collect();
    let functions = checked.iter().filter(|claim| claim.1 == Quantity::Cost).count();
    let loops = checked.iter().filter(|claim| matches!(claim.1, Quantity::PerEntry(_))).count();
    let cost: u64 = runs.iter().map(|run| run.cost).sum();
    println!("{library}: {functions} functions and {loops} loops checked over {cost} steps");
    assert!(runs.iter().all(|run| run.ending == Ending::Returned));
    assert!(faults.is_empty() && functions > 0 && loops > 0);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_zlib_exceeds_a_bound() {
    hold("zlib", &["-DHAVE_UNISTD_H"]);
}

#[test]
#[ignore = "fetches the library"]
fn no_call_in_lz4_exceeds_a_bound() {
    // A function with probes cannot be inlined, so none may be.
    hold("lz4", &["-DLZ4_FORCE_INLINE=static", "-DFORCE_INLINE=static"]);
}
