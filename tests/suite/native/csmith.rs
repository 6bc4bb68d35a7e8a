//! Holds the bounds of Csmith's programs against the one run that each of them has.

use super::tools::{Workshop, succeed};
use super::trial::{Tally, Trial};
use super::{LEVELS, conclude, hold, seeds};

/// Some of the programs never end.
const MAX_COST: u64 = 1_000_000;

/// Every other program loses its `static`s, so that boundc cannot see all uses of its globals.
fn program(workshop: &Workshop, seed: u64) -> String {
    let mut csmith = workshop.command("csmith");
    csmith.args(["--concise", "--no-argc", "--seed", &seed.to_string()]);
    let source = succeed(&mut csmith);
    if seed % 2 == 1 { source.replace("\nstatic ", "\n") } else { source }
}

#[test]
fn no_run_of_a_csmith_program_exceeds_a_bound() {
    let (workshop, mut tally) = (Workshop::new(), Tally::default());
    for seed in seeds(1..4) {
        let source = program(&workshop, seed);
        // Members of packed structs are used through pointers.
        let mut flags = vec!["-I/usr/include/csmith", "-fno-sanitize=alignment"];
        // Inlining leaves little but `main` to check.
        flags.extend((seed % 4 < 2).then_some("-fno-inline"));
        for level in LEVELS {
            let trial = Trial {
                flags: &flags,
                max_cost: MAX_COST,
                entry: Some("main"),
                ..Trial::new(&workshop, &source, level)
            };
            hold(&trial, &format!("csmith{seed}.c"), seed, &mut tally);
        }
    }
    assert!(conclude(tally).claims > 0);
}
