//! Collects claims, names them, and has Z3 decide them.

use crate::middle::Prepared;
use crate::program::{Location, Program, TransitionId};
use crate::solver::{Formula, Verdict, smt};

/// Z3's resource count for one claim.
pub const STEPS: u32 = 2_000_000;

#[derive(Debug, Default)]
pub struct Findings {
    pub confirmed: usize,
    pub undecided: Vec<String>,
    pub refuted: Vec<String>,
}

#[derive(Default)]
pub struct Claims {
    pub findings: Findings,
    /// What is claimed, and the formula of its counterexamples.
    pending: Vec<(String, Formula)>,
}

impl Claims {
    /// A claim that takes no solver. Returns whether it holds.
    pub fn fact(&mut self, holds: bool, claim: impl Into<String>) -> bool {
        match holds {
            true => self.findings.confirmed += 1,
            false => self.findings.refuted.push(claim.into()),
        }
        holds
    }

    pub fn implication(&mut self, premise: &Formula, conclusion: Formula, claim: String) {
        match premise.and(conclusion.negated()) {
            _ if conclusion == Formula::TRUE => {}
            counterexample => self.pending.push((claim, counterexample)),
        }
    }

    pub fn settle(mut self) -> Findings {
        let (claims, formulas): (Vec<String>, Vec<Formula>) = self.pending.into_iter().unzip();
        for (claim, verdict) in claims.into_iter().zip(smt::decide(&formulas, STEPS, None)) {
            match verdict {
                Verdict::Unsatisfiable => self.findings.confirmed += 1,
                Verdict::Satisfiable(_) => self.findings.refuted.push(claim),
                Verdict::Unknown => self.findings.undecided.push(claim),
            }
        }
        self.findings
    }
}

/// What holds whenever a transition is taken.
pub fn premise(prepared: &Prepared, id: TransitionId) -> Formula {
    let transition = &prepared.program[id];
    Formula::all(prepared.invariants[transition.source.index()].iter().chain(&transition.guard))
}

/// A transition in words.
pub fn name(program: &Program, id: TransitionId) -> String {
    let end = |location| match program[location] {
        Location { line: Some(line), .. } => format!("line {line}"),
        ref other => other.name.clone(),
    };
    format!("{id:?} ({} to {})", end(program[id].source), end(program[id].target))
}

pub fn entry_claim(program: &Program, entry: TransitionId) -> String {
    format!("the bound after {} is as large as its evidence needs", name(program, entry))
}
