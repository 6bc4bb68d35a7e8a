//! What a report claims, in a form that a run can refute.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::Deserialize;

use super::unknowns::{Measurement, Unknown};

/// The part of the JSON report that is checked here.
#[derive(Deserialize)]
pub struct Report {
    pub functions: Vec<Function>,
}

#[derive(Deserialize)]
pub struct Function {
    pub name: String,
    pub file: String,
    pub line: Option<usize>,
    pub bound: Option<String>,
    pub formula: Option<String>,
    #[serde(default)]
    pub unknowns: Vec<Unknown>,
    pub assumptions: Vec<Note>,
    pub reason: Option<Note>,
    pub loops: Vec<Loop>,
    pub witness: Option<Witness>,
}

#[derive(Deserialize)]
pub struct Note {
    pub kind: String,
    pub message: String,
}

impl Note {
    /// A run can tell calls through pointers from those of external functions.
    fn narrow_kind(&self) -> String {
        if self.message.contains("function pointer") {
            "indirect-call".into()
        } else {
            self.kind.clone()
        }
    }
}

/// The functions that some report assumes to take one step, or whose steps it leaves out.
pub fn externals(reports: &[Report]) -> BTreeSet<String> {
    let functions = reports.iter().flat_map(|report| &report.functions);
    let notes = functions.flat_map(|function| &function.assumptions);
    let names = notes.filter_map(|note| match &*note.narrow_kind() {
        // The runtime has no other function that formats a `va_list`.
        "external-call" if note.message.starts_with("the formatting in ") => Some("vsnprintf"),
        "external-call" => note.message.split(' ').next(),
        "fatal-path" => note.message.split_once("the steps inside ")?.1.split(',').next(),
        _ => None,
    });
    names.map(str::to_owned).collect()
}

#[derive(Deserialize)]
pub struct Loop {
    pub line: Option<usize>,
    pub per_entry: Option<String>,
    pub total: Option<String>,
}

#[derive(Deserialize)]
pub struct Witness {
    pub inputs: BTreeMap<String, String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    Cost,
    /// The cost, against a formula with unknowns.
    Formula,
    /// The back edges of the loop on this line, over one call.
    Total(usize),
    PerEntry(usize),
    /// The back edges of all the function's loops, over one call.
    AllLoops,
}

#[derive(Clone, PartialEq)]
pub struct Claim {
    pub function: String,
    pub file: String,
    pub line: usize,
    pub quantity: Quantity,
    pub bound: String,
    pub unknowns: Vec<Unknown>,
    /// The kinds of the assumptions.
    pub assumptions: BTreeSet<String>,
}

impl Claim {
    /// The bound, if it has no names.
    pub fn constant(&self) -> Option<i64> {
        let mut terms = self.bound.split(" + ");
        terms.try_fold(0, |sum: i64, term| sum.checked_add(term.parse().ok()?))
    }
}

/// The claims about the functions of one file, each with its number.
pub fn in_file<'a>(claims: &'a [Claim], file: &str) -> Vec<(usize, &'a Claim)> {
    claims.iter().enumerate().filter(|(_, claim)| claim.file == file).collect()
}

impl fmt::Display for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Claim { function, quantity, bound, assumptions, .. } = self;
        write!(f, "{function}: {quantity:?} <= {bound} assuming {assumptions:?}")
    }
}

/// The distinct claims of some reports. The loops of optimised code are not those of the source,
/// so they are checked only in their sum.
pub fn claims(reports: &[Report], is_optimised: bool) -> Vec<Claim> {
    let mut claims = Vec::new();
    for function in reports.iter().flat_map(|report| &report.functions) {
        let mut bounds = vec![(Quantity::Cost, function.bound.clone())];
        let totals: Option<Vec<_>> = function.loops.iter().map(|l| l.total.as_deref()).collect();
        bounds.push((Quantity::AllLoops, totals.filter(|t| !t.is_empty()).map(|t| t.join(" + "))));
        let is_alone = |line| function.loops.iter().filter(|l| l.line == Some(line)).count() == 1;
        let is_measured = |unknown: &Unknown| match unknown.measurement(&function.name) {
            Some(Measurement::Rounds(line) | Measurement::SizeAtLoop(_, line)) => is_alone(line),
            measurement => measurement.is_some(),
        };
        if function.bound.is_none() && !is_optimised && function.unknowns.iter().all(is_measured) {
            bounds.push((Quantity::Formula, function.formula.clone()));
        }
        for the_loop in function.loops.iter().filter(|_| !is_optimised) {
            if let Some(line) = the_loop.line.filter(|&line| is_alone(line)) {
                bounds.push((Quantity::Total(line), the_loop.total.clone()));
                bounds.push((Quantity::PerEntry(line), the_loop.per_entry.clone()));
            }
        }
        for (quantity, bound) in bounds {
            let Some((bound, line)) = bound.zip(function.line) else { continue };
            let assumptions = function.assumptions.iter().map(Note::narrow_kind).collect();
            let unknowns =
                if quantity == Quantity::Formula { function.unknowns.clone() } else { Vec::new() };
            let (function, file) = (function.name.clone(), function.file.clone());
            let claim = Claim { function, file, line, quantity, bound, unknowns, assumptions };
            if !claims.contains(&claim) {
                claims.push(claim);
            }
        }
    }
    claims
}
