//! Holds what boundc says about one C file against native runs of its functions.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::calls::signatures;
use super::claims::{Claim, Quantity, Report, claims, externals, in_file};
use super::counters::watch_constants;
use super::excuses::{Excuse, findings, is_within};
use super::tools::{Ending, Excess, Run, Workshop};

const RUNS_PER_FUNCTION: usize = 120;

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
    /// Those among them that are formulas with unknowns.
    pub formulas: usize,
    /// The claims with a name that C does not know.
    pub unreadable: usize,
    pub witnesses: usize,
    /// Those without undefined behaviour.
    pub runs: usize,
    /// The claims that are exceeded only by runs that break a listed assumption.
    pub excused: Vec<(Excuse, String)>,
    pub faults: Vec<String>,
}

pub struct Trial<'a> {
    pub workshop: &'a Workshop,
    pub source: &'a str,
    /// Such as `-O2`.
    pub level: &'a str,
    pub flags: &'a [&'a str],
    /// A run is stopped at this cost. What it has exceeded by then counts.
    pub max_cost: u64,
    /// The only function to call, once and without arguments.
    pub entry: Option<&'a str>,
}

/// One file of a program, as boundc gets it.
pub struct Unit {
    name: &'static str,
    define: &'static str,
    ir: String,
}

impl<'a> Trial<'a> {
    pub fn new(workshop: &'a Workshop, source: &'a str, level: &'a str) -> Self {
        Trial { workshop, source, level, flags: &[], max_cost: 20_000, entry: None }
    }

    /// A source with `#ifdef OTHER` is compiled a second time, with that macro, as `other.c`.
    pub fn compile(&self) -> Vec<Unit> {
        let units = [("program.c", "-UOTHER"), ("other.c", "-DOTHER")];
        let count = if self.source.contains("#ifdef OTHER") { 2 } else { 1 };
        let compile = |&(name, define): &(&'static str, &'static str)| {
            let flags = [&["-g", self.level, define], self.flags].concat();
            let ir = self.workshop.compile_as(name, self.source, &flags);
            Unit { name, define, ir: ir.unwrap_or_else(|complaint| panic!("{complaint}")) }
        };
        units[..count].iter().map(compile).collect()
    }

    pub fn hold(&self, random: &mut Rng, tally: &mut Tally) {
        let units = self.compile();
        let files: Vec<_> = units.iter().map(|unit| unit.name.replace(".c", ".ll")).collect();
        files.iter().zip(&units).for_each(|(file, unit)| self.workshop.write(file, &unit.ir));
        match self.workshop.analyse(&files) {
            Ok(reports) => self.hold_reports(&units, &reports, random, tally),
            Err(complaint) => tally.faults.push(complaint),
        }
    }

    pub fn hold_reports(
        &self,
        units: &[Unit],
        reports: &[Report],
        random: &mut Rng,
        tally: &mut Tally,
    ) {
        let claims = claims(reports, self.level != "-O0");
        let (calls, endless) = self.calls(reports, random, tally);
        let runs = self.run(units, reports, &claims, &calls, tally);
        for (call, run) in endless.into_iter().map(|index| (&calls[index], &runs[index])) {
            // A witness does not say what `nondet` has to return.
            if run.ending != Ending::Undefined && !run.has_chosen {
                tally.witnesses += 1;
                if run.ending == Ending::Returned {
                    tally.faults.push(format!("`{call}` is said to run for ever, but returns"));
                }
            }
        }

        let is_defined = |(_, run): &(_, &Run)| run.ending != Ending::Undefined;
        let defined: Vec<_> = calls.iter().zip(&runs).filter(is_defined).collect();
        let checked: BTreeSet<_> = defined.iter().flat_map(|(_, run)| &run.checked).collect();
        let mut refuted = BTreeMap::new();
        for (number, finding) in findings(&claims, defined.iter().copied()) {
            let fault = match finding.excuse {
                None => finding.message,
                Some(Excuse::Wrap) if no_run_keeps(number, &defined) => {
                    format!("{}; no run keeps its assumptions", finding.message)
                }
                Some(excuse) => {
                    tally.excused.push((excuse, finding.message));
                    continue;
                }
            };
            refuted.entry(&claims[number].function).or_insert(fault);
        }
        tally.programs += 1;
        tally.runs += defined.len();
        tally.claims += checked.len();
        tally.formulas +=
            checked.iter().filter(|&&&number| claims[number].quantity == Quantity::Formula).count();
        tally.faults.extend(refuted.into_values());
        for function in reports.iter().flat_map(|report| &report.functions) {
            let error = function.reason.iter().filter(|reason| reason.kind.contains("internal"));
            tally.faults.extend(error.map(|error| format!("{}: {}", function.name, error.message)));
        }
    }

    /// One run for each call.
    fn run(
        &self,
        units: &[Unit],
        reports: &[Report],
        claims: &[Claim],
        calls: &[String],
        tally: &mut Tally,
    ) -> Vec<Run> {
        let (lines, externals) = (calls.join("\n") + "\n", externals(reports));
        let mut probed = Vec::new();
        for unit in units {
            let flags = [&SANITIZERS[..], &[unit.define], self.flags].concat();
            let (ir, unreadable) =
                self.workshop.probe(self.source, in_file(claims, unit.name), &flags);
            tally.unreadable += unreadable.len();
            probed.push(ir);
        }
        let mut runs = self.workshop.run(&probed, &externals, &lines, self.max_cost);
        if self.level != "-O0" {
            let watch = |unit: &Unit| watch_constants(&unit.ir, &in_file(claims, unit.name));
            let modules: Vec<_> = units.iter().map(watch).collect();
            let optimised = self.workshop.run(&modules, &externals, &lines, self.max_cost);
            runs.iter_mut().zip(optimised).for_each(|(run, other)| recount(run, other, claims));
        }
        runs
    }

    /// The calls to make, and the indices of those that must not return.
    fn calls(
        &self,
        reports: &[Report],
        random: &mut Rng,
        tally: &mut Tally,
    ) -> (Vec<String>, Vec<usize>) {
        if let Some(entry) = self.entry {
            for function in reports[0].functions.iter().filter(|f| f.file == "program.c") {
                tally.functions += 1;
                tally.bounded += usize::from(function.bound.is_some());
            }
            return (vec![format!("{entry} 0")], Vec::new());
        }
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
fn recount(run: &mut Run, mut optimised: Run, claims: &[Claim]) {
    // What the source would have done after the cap is not known, and may be undefined.
    let is_comparable = run.ending == Ending::Returned || run.ending == optimised.ending;
    let has_wrapped = run.has_wrapped;
    let comparisons = run.limits.iter().map(|&(claim, limit)| {
        let (count, hidden) = match claims[claim].quantity {
            Quantity::Cost => (optimised.cost, optimised.hidden),
            _ => (optimised.own_edges, Default::default()),
        };
        Excess { claim, is_nested: false, has_wrapped, count, limit, hidden }
    });
    run.excesses = comparisons.filter(|excess| !is_within(excess.count, excess.limit)).collect();
    run.checked = run.limits.iter().map(|limit| limit.0).collect();
    if run.ending == Ending::Returned {
        let nested = optimised.excesses.iter().filter(|excess| excess.is_nested);
        run.excesses.extend(nested.map(|&excess| Excess { has_wrapped, ..excess }));
        run.checked.append(&mut optimised.checked);
    }
    if !is_comparable || optimised.ending == Ending::Undefined {
        run.ending = Ending::Undefined;
    }
}

/// Whether most calls of a function were held against the claim, and each of them exceeded it.
fn no_run_keeps(claim: usize, runs: &[(&String, &Run)]) -> bool {
    let is_held = |run: &&Run| run.limits.iter().any(|limit| limit.0 == claim);
    let held: Vec<_> = runs.iter().map(|(_, run)| *run).filter(is_held).collect();
    let exceeds = |run: &&Run| run.excesses.iter().any(|excess| excess.claim == claim);
    2 * held.len() > RUNS_PER_FUNCTION && held.iter().all(exceeds)
}
