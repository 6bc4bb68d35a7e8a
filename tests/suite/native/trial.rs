//! Holds what boundc says about one C file against native runs of its functions.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::calls::signatures;
use super::claims::{Claim, Quantity, Report, claims};
use super::tools::{Ending, Excess, Run, Workshop};

const RUNS_PER_FUNCTION: usize = 120;
/// A run is stopped at this cost. What it has exceeded by then counts.
const MAX_COST: u64 = 20_000;

/// Undefined behaviour traps or is reported to the runner, and so is wrap-around.
pub const SANITIZERS: [&str; 4] = [
    "-fsanitize=signed-integer-overflow,integer-divide-by-zero,shift,array-bounds,null,alignment,\
     pointer-overflow,bool,builtin,unreachable,vla-bound,float-cast-overflow,\
     unsigned-integer-overflow,unsigned-shift-base,implicit-integer-conversion",
    "-fsanitize-trap=undefined",
    "-fstrict-flex-arrays=3",
    "-fsanitize-undefined-ignore-overflow-pattern=none",
];

/// What some trials covered, and what they found.
#[derive(Debug, Default)]
pub struct Tally {
    pub programs: usize,
    pub functions: usize,
    pub bounded: usize,
    /// The claims that some run without undefined behaviour was held against.
    pub claims: usize,
    /// The claims with a name that C does not know.
    pub unreadable: usize,
    pub witnesses: usize,
    /// Those without undefined behaviour.
    pub runs: usize,
    pub faults: Vec<String>,
}

pub struct Trial<'a> {
    pub workshop: &'a Workshop,
    pub source: &'a str,
    /// Such as `-O2`.
    pub level: &'a str,
}

impl Trial<'_> {
    pub fn hold(&self, random: &mut Rng, tally: &mut Tally) {
        let ir = self.workshop.compile(self.source, &["-g", self.level]).expect("valid C");
        self.workshop.write("program.ll", &ir);
        match self.workshop.analyse(&["program.ll".to_owned()]) {
            Ok(reports) => self.hold_reports(&ir, &reports, random, tally),
            Err(complaint) => tally.faults.push(complaint),
        }
    }

    pub fn hold_reports(&self, ir: &str, reports: &[Report], random: &mut Rng, tally: &mut Tally) {
        let is_optimised = self.level != "-O0";
        let claims = claims(reports, is_optimised);
        let (calls, endless) = self.calls(reports, random, tally);
        let lines = calls.join("\n") + "\n";
        let numbered = claims.iter().enumerate().collect();
        let (probed, unreadable) = self.workshop.probe(self.source, numbered, &SANITIZERS);
        let mut runs = self.workshop.run(&[probed], &lines, MAX_COST);
        if is_optimised {
            let optimised = self.workshop.run(&[ir.to_owned()], &lines, MAX_COST);
            runs.iter_mut().zip(optimised).for_each(|(run, other)| recount(run, &other, &claims));
        }

        let (mut checked, mut refuted) = (BTreeSet::<usize>::new(), BTreeMap::new());
        for (index, (call, run)) in calls.iter().zip(&runs).enumerate() {
            if run.ending == Ending::Undefined {
                continue;
            }
            tally.runs += 1;
            checked.extend(&run.checked);
            // A witness does not say what `nondet` has to return.
            if endless.contains(&index) && !run.has_chosen {
                tally.witnesses += 1;
                if run.ending == Ending::Returned {
                    tally.faults.push(format!("`{call}` is said to run for ever, but returns"));
                }
            }
            for excess in &run.excesses {
                let (claim, Excess { count, limit, .. }) = (&claims[excess.claim], excess);
                if keeps_assumptions(run, excess, claim) {
                    let fault = || format!("{claim}, but `{call}` counts {count} against {limit}");
                    refuted.entry(&claim.function).or_insert_with(fault);
                }
            }
        }
        tally.programs += 1;
        tally.claims += checked.len();
        tally.unreadable += unreadable.len();
        tally.faults.extend(refuted.into_values());
        for function in reports.iter().flat_map(|report| &report.functions) {
            let error = function.reason.iter().filter(|reason| reason.kind.contains("internal"));
            tally.faults.extend(error.map(|error| format!("{}: {}", function.name, error.message)));
        }
    }

    /// The calls to make, and the indices of those that must not return.
    fn calls(
        &self,
        reports: &[Report],
        random: &mut Rng,
        tally: &mut Tally,
    ) -> (Vec<String>, Vec<usize>) {
        let (mut calls, mut endless) = (Vec::new(), Vec::new());
        for signature in signatures(self.source) {
            let results = reports.iter().flat_map(|report| &report.functions);
            let results: Vec<_> = results.filter(|result| result.name == signature.name).collect();
            tally.functions += 1;
            tally.bounded += usize::from(results[0].bound.is_some());
            calls.extend((0..RUNS_PER_FUNCTION).map(|_| signature.call(&BTreeMap::new(), random)));
            for witness in results.iter().filter_map(|result| result.witness.as_ref()) {
                endless.push(calls.len());
                calls.push(signature.call(&witness.inputs, random));
            }
        }
        (calls, endless)
    }
}

/// Puts the counts of the optimised code in place of the source's. The run of the source still
/// says what the bounds come to, and whether the behaviour is defined.
fn recount(run: &mut Run, optimised: &Run, claims: &[Claim]) {
    // What the source would have done after the cap is not known, and may be undefined.
    let is_comparable = run.ending == Ending::Returned || run.ending == optimised.ending;
    let comparisons = run.limits.iter().map(|&(claim, limit)| {
        let is_cost = claims[claim].quantity == Quantity::Cost;
        let count = if is_cost { optimised.cost } else { optimised.own_edges };
        Excess { claim, is_nested: false, count, limit }
    });
    run.excesses = comparisons.filter(|excess| excess.count as f64 > excess.limit + 1e-6).collect();
    run.checked = run.limits.iter().map(|limit| limit.0).collect();
    if !is_comparable || optimised.ending == Ending::Undefined {
        run.ending = Ending::Undefined;
    }
}

/// Unless the inputs overlap, any alias in the first call is one that the code itself has made,
/// which no assumption covers. A callee cannot know what its caller has done. A ring needs no
/// excuse, since its length is infinite.
fn keeps_assumptions(run: &Run, excess: &Excess, claim: &Claim) -> bool {
    let broken = [
        ("no-wrap", run.has_wrapped),
        ("no-alias", run.is_aliased || excess.is_nested),
        ("indirect-call", claim.quantity == Quantity::Cost),
    ];
    !broken.iter().any(|&(kind, is_broken)| is_broken && claim.assumptions.contains(kind))
}
