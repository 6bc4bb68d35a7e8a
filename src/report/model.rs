//! What an analysis found, as plain data. Serialised, it is the output of `--format json`.
//!
//! Bounds and classes are text in the syntax that the manual describes, so that nothing here
//! depends on how they were found.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::class::{Growth, as_text};
use super::detail::{Derivation, Graph, SizeBound, Verification, Witness};
use super::diagnostic::listed;
use super::product::Profile;
use super::style::counted;
use crate::algebra::Class;

/// The version of the JSON format. Adding a key does not change it.
const SCHEMA: u32 = 1;

/// The results for every function of the inputs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The version of the JSON format.
    pub schema: u32,
    /// Every defined function: input by input, in source order.
    pub functions: Vec<Function>,
    /// Filled only under `--keep-going`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) left_out: Vec<LeftOut>,
}

/// A C file that did not compile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub file: String,
    /// The first error.
    pub reason: String,
}

impl Report {
    pub(crate) fn new(functions: Vec<Function>) -> Self {
        Self { schema: SCHEMA, functions, left_out: Vec::new() }
    }

    /// What a summary ends with, if files are left out.
    pub(crate) fn caveat(&self) -> String {
        let files = Vec::from_iter(self.left_out.iter().map(|each| each.file.clone()));
        match files.len() {
            0 => String::new(),
            count => format!(
                "; left out {} that did not compile: {}",
                counted(count, "file"),
                listed(&files)
            ),
        }
    }

    /// The first function with this name.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }
}

/// Whether a function has a bound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// A bound is proved, under the listed assumptions.
    Bounded,
    /// No bound was found. One may still exist.
    #[default]
    Unknown,
    /// Some input is proved to make the function run for ever.
    Nonterminating,
}

impl Status {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Status::Bounded => "bounded",
            Status::Unknown => "unknown",
            Status::Nonterminating => "nonterminating",
        }
    }
}

/// The result for one function, or for one `.koat` or `.ari` file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Function {
    /// The name in the source.
    pub name: String,
    /// The source file as the compiler was given it; without debug information, the input file.
    pub file: String,
    /// The line that holds the function's name.
    pub line: Option<u32>,
    /// Whether there is a bound.
    pub status: Status,
    /// The growth in n, the largest magnitude of any input, such as `O(n^2)`.
    pub class: Option<String>,
    /// The growth in the inputs' own names, such as `O(rows*cols)`.
    pub big_o: Option<String>,
    /// An expression in the inputs that is at least the cost of every call.
    pub bound: Option<String>,
    /// The class when each call counts as one step.
    pub own_class: Option<String>,
    /// At least the steps of every call that ends, in the inputs and the unknowns. It is `bound`
    /// where there is one.
    #[serde(default)]
    pub formula: String,
    /// What each unknown of the formula stands for.
    #[serde(default)]
    pub unknowns: Vec<Unknown>,
    /// The class if each unknown counts as n, with the callees' formulas filled in. It is no proof.
    #[serde(default)]
    pub estimate: String,
    /// What the result rests on, beyond the standing assumptions.
    pub assumptions: Vec<Note>,
    /// Why there is no bound.
    pub reason: Option<Note>,
    /// The loops, in source order.
    pub loops: Vec<Loop>,

    #[serde(skip)]
    pub(crate) growth: Growth,
    #[serde(skip)]
    pub(crate) own_growth: Growth,
    #[serde(skip)]
    pub(crate) estimated: Growth,
    /// For a function without a bound: one that it has for some inputs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) conditional: Option<Conditional>,
    /// The calls, in source order.
    #[serde(default)]
    pub(crate) calls: Vec<Call>,
    #[serde(default)]
    pub(crate) linkage: Linkage,
    /// Absent without debug information. Kept out of the JSON, which is the same on every machine.
    #[serde(skip)]
    pub(crate) source: Option<Source>,
    /// Whether some input of the proof stands for what the elements of an array or a list hold.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) counts_elements: bool,
    /// Empty unless it was asked for.
    #[serde(skip)]
    pub(crate) profile: Profile,
    /// Present exactly when the status is `Nonterminating`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) witness: Option<Witness>,

    // The rest is present only on request.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) sizes: Option<Vec<SizeBound>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) verification: Option<Verification>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) graph: Option<Graph>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) derivation: Option<Derivation>,
}

impl Function {
    /// `file:line`, or the file alone.
    pub(crate) fn place(&self) -> String {
        super::diagnostic::place(&self.file, self.line)
    }

    /// The kinds of its assumptions, each once and in order.
    pub(crate) fn assumption_kinds(&self) -> Vec<&str> {
        Vec::from_iter(BTreeSet::from_iter(self.assumptions.iter().map(|note| &*note.kind)))
    }

    /// Whether both the proof and the estimate stay within a class.
    pub(crate) fn is_within(&self, class: Class) -> bool {
        self.growth().is_some_and(|proved| proved.max(self.estimated()) <= class)
    }

    /// The class, or else the status.
    pub(crate) fn verdict(&self) -> &str {
        self.class.as_deref().unwrap_or(self.status.word())
    }

    /// The class as a value that can be compared.
    pub(crate) fn growth(&self) -> Option<Class> {
        self.growth.of(&self.class)
    }

    pub(crate) fn own_growth(&self) -> Option<Class> {
        self.own_growth.of(&self.own_class)
    }

    pub(crate) fn estimated(&self) -> Class {
        self.estimated.of_text(&self.estimate).or(self.growth()).unwrap_or(Class::LINEAR)
    }

    /// The estimate as people see it, unless it only repeats the class.
    pub(crate) fn shown_estimate(&self) -> Option<String> {
        (Some(self.estimated()) != self.growth()).then(|| format!("~{}", self.estimated()))
    }

    pub(crate) fn set_estimate(&mut self, class: Class) {
        (self.estimate, self.estimated) = (class.to_string(), Growth::with_text(Some(class)).1);
    }

    pub(crate) fn set_class(&mut self, class: Option<Class>) {
        (self.class, self.growth) = Growth::with_text(class);
    }

    pub(crate) fn set_own_class(&mut self, class: Option<Class>) {
        (self.own_class, self.own_growth) = Growth::with_text(class);
    }

    /// The source file; without debug information, the input file.
    pub(crate) fn path(&self) -> PathBuf {
        let given = Path::new(&self.file);
        crate::paths::resolved(self.source.as_ref().map_or(given, |source| &source.path))
    }
}

/// An assumption, or the reason for a missing bound.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// A fixed name for scripts, such as `no-wrap`.
    pub kind: String,
    /// A phrase for people, in lower case, without a full stop or a line number.
    pub message: String,
    /// The line in the function's file that it concerns.
    pub line: Option<u32>,
}

impl Note {
    pub(crate) fn new(kind: &str, message: impl Into<String>, line: Option<u32>) -> Self {
        Self { kind: kind.to_owned(), message: message.into(), line }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        self.line.map_or(Ok(()), |line| write!(f, " (line {line})"))
    }
}

/// A number in a formula that no proof limits, but that any one run determines.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unknown {
    /// As the formula writes it, such as `rounds(x)`. It does not depend on lines.
    pub name: String,
    /// One of `loop`, `size`, `recursion` and `callee`.
    pub kind: String,
    /// The file of the loop, call or function that it is about.
    pub file: String,
    /// The line in that file.
    pub line: Option<u32>,
    /// What it stands for, as a phrase for people.
    pub message: String,
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {} ({}", self.name, self.message, self.file)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))?;
        f.write_str(")")
    }
}

/// A bound that holds for the inputs that meet a condition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Conditional {
    /// Such as `step >= 1`.
    pub condition: String,
    #[serde(with = "as_text")]
    pub class: Option<Class>,
    pub bound: String,
    pub assumptions: Vec<Note>,
}

impl fmt::Display for Conditional {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.class.map_or(Ok(()), |class| write!(f, "{class} "))?;
        write!(f, "if {}", self.condition)
    }
}

/// The bounds of one loop.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Loop {
    /// The line on which the loop starts.
    pub line: Option<u32>,
    /// Bounds the back edges each time the loop is entered, in the values at that point.
    pub per_entry: Option<String>,
    /// Bounds the back edges over one call of the function, in its inputs.
    pub total: Option<String>,
    /// The class of `total`.
    #[serde(default)]
    pub class: Option<String>,
    /// The innermost loop around this one, as an index into the function's loops.
    #[serde(default)]
    pub parent: Option<usize>,
    /// The growth of the back edges over one call, if each unknown counts as n.
    #[serde(default, with = "as_text")]
    pub(crate) estimate: Option<Class>,
    #[serde(skip)]
    pub(crate) growth: Growth,
}

impl Loop {
    /// The class as a value that can be compared.
    pub(crate) fn growth(&self) -> Option<Class> {
        self.growth.of(&self.class)
    }

    pub(crate) fn with_class(self, class: Option<Class>) -> Loop {
        let (class, growth) = Growth::with_text(class);
        Loop { class, growth, ..self }
    }
}

/// One call site.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Call {
    pub line: Option<u32>,
    /// Absent for an indirect call with no known target.
    pub callee: Option<String>,
    /// The callee's `file`, if it has a body. With the name, it finds the callee in the report.
    pub callee_file: Option<String>,
    /// The class of all that this site costs over one call of the caller, in the caller's inputs.
    #[serde(default, with = "as_text")]
    pub class: Option<Class>,
    /// The class of the callee's bound, in its own inputs.
    #[serde(default, with = "as_text")]
    pub callee_class: Option<Class>,
    /// The growth of all that this site costs, if each unknown counts as n.
    #[serde(default, with = "as_text")]
    pub estimate: Option<Class>,
    /// The innermost loop around the call, as an index into the function's loops.
    pub parent: Option<usize>,
}

impl Call {
    /// What is proved of the callee and of all calls here, or else estimated.
    pub fn cost_in_words(&self) -> String {
        let estimate = self.estimate.map_or("unknown".into(), |class| format!("~{class}"));
        match (self.class, self.callee_class) {
            (Some(class), _) => format!("{class} in all"),
            (None, Some(each)) => format!("{each} each time, {estimate} in all"),
            (None, None) => format!("no bound, {estimate} in all"),
        }
    }
}

/// Whether other files can call a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Linkage {
    #[default]
    External,
    Static,
}

/// The file that holds a definition, as the debug information describes it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Source {
    /// The compilation directory joined with the file name.
    pub path: PathBuf,
    /// The MD5 digest of the file when it was compiled, in lower-case hexadecimal.
    pub md5: Option<String>,
}
