//! The parts of a result that only some functions have, or that are gathered only on request.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::style::counted;

/// An input on which a function runs for ever.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Witness {
    /// Values by name, in decimal text since they may exceed what JSON numbers hold.
    pub inputs: BTreeMap<String, String>,
    /// Whether the run is endless only over the integers, and in C would end in signed overflow.
    pub overflows: bool,
}

/// How large a variable or a term can be at one point of a function.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SizeBound {
    pub line: Option<u32>,
    /// The point in words, such as `on entering the loop` or `after t3`.
    pub place: String,
    /// What is bounded, such as `abs(x)` or `n - i`.
    pub term: String,
    /// In the function's inputs. Absent where unknown.
    pub bound: Option<String>,
}

impl fmt::Display for SizeBound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.bound {
            Some(bound) => write!(f, "{} <= {bound} {}", self.term, self.place)?,
            None => write!(f, "{} has no known limit {}", self.term, self.place)?,
        }
        self.line.map_or(Ok(()), |line| write!(f, " (line {line})"))
    }
}

/// The outcome of rechecking the evidence behind a result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Verification {
    /// How many claims were confirmed.
    pub confirmed: usize,
    /// The claims that the solver could neither confirm nor refute.
    pub undecided: Vec<String>,
    /// The claims that were refuted. Each is a bug in boundc.
    pub refuted: Vec<String>,
}

impl Verification {
    /// The outcome in words.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = vec![format!("{} confirmed", counted(self.confirmed, "claim"))];
        lines.extend(self.undecided.iter().map(|claim| format!("undecided: {claim}")));
        lines.extend(self.refuted.iter().map(|claim| format!("REFUTED: {claim}")));
        lines
    }
}

/// The control flow of a function.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Graph {
    /// The first node is the entry.
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    /// A word or two, such as `entry`, `loop` or `return`.
    pub label: String,
    pub line: Option<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Edge {
    /// Indices into the graph's nodes.
    pub from: usize,
    pub to: usize,
    /// The condition under which the edge is taken; empty if there is none.
    pub guard: String,
    /// How often it is taken over one call. Absent where unknown.
    pub bound: Option<String>,
}

/// How a bound was found, in the source's names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Derivation {
    /// In the order in which they were proved. A loop with several paths may take several steps.
    pub steps: Vec<Step>,
    pub sizes: Vec<SizeBound>,
    /// What is left without a bound: where the derivation stops.
    pub open: Vec<OpenLoop>,
}

/// One local bound, and how it was lifted to the function's inputs.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Step {
    pub line: Option<u32>,
    /// What is bounded, such as `loop` or `recursion`, or the names of transitions.
    pub subject: String,
    /// Conditions that hold whenever the loop's head is reached.
    pub invariant: Vec<String>,
    /// The technique in words, such as `linear ranking function`.
    pub technique: String,
    /// The ranking functions or closed forms, one a line.
    pub evidence: Vec<String>,
    /// The bound for one entry, in the values at that point.
    pub local_bound: String,
    /// One for each way into the loop.
    pub lifting: Vec<Entry>,
    /// The bound over one call. Absent if an entry count or a size is unknown.
    pub total: Option<String>,
}

/// One way into a loop.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// Where it comes from in words, such as `the start` or `the loop at line 4`.
    pub from: String,
    /// How often it is taken. Absent where unknown.
    pub count: Option<String>,
    /// A bound on the local bound at this entry, in the function's inputs. Absent where unknown.
    pub size: Option<String>,
}

/// A loop or call for which no bound was found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct OpenLoop {
    pub line: Option<u32>,
    pub subject: String,
    pub invariant: Vec<String>,
    /// What was tried and why it failed, one a line.
    pub attempts: Vec<String>,
}
