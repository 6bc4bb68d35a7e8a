//! What a caller needs to know about a function: its cost, its result and what it writes.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::estimate::{Argument, Estimate};
use super::ir::{Field, SymbolId, Type, ValueId};
use super::memory::{Effects, Place, Span};
use super::symbols::Formatting;
use crate::algebra::{Atom, Bound, Class, Poly, Var};

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub struct Summary {
    /// What `Var::new(0)`, `Var::new(1)` and so on stand for in the costs.
    pub inputs: Vec<Input>,
    /// Each one bounds the cost of the body. There is none if that cost is unknown.
    pub costs: Vec<Bound>,
    /// What the costs rest on.
    pub assumptions: Vec<Assumed>,
    pub preconditions: Vec<Precondition>,
    /// Present unless it is what the costs say.
    pub estimate: Option<Estimate>,
    /// A lower estimate for the calls that return neither a negative number nor null.
    pub estimate_of_success: Option<Estimate>,
    /// For a function without a cost: the one that it has for some inputs.
    pub conditional: Option<Arc<Conditional>>,
    pub effects: Arc<Effects>,
    pub result: Returned,
    /// The new lengths of the strings that some parameters point to.
    pub strings: Vec<(usize, Arc<Transfer>)>,
    /// How far into its first argument the pointer points that it stores at its second.
    pub end: Option<Arc<Transfer>>,
    pub search: Option<Search>,
    pub reading: Option<Reading>,
}

/// A function of the library that stops where its result, or its `end`, says.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub struct Search {
    /// The input that says how far it can go.
    pub limit: Var,
    /// A smaller distance than this stands for a failure, which may go all the way.
    pub least: i64,
}

/// A function that takes at least one byte or entry from a stream, unless it returns a failure.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Reading {
    /// Absent for the standard input.
    pub stream: Option<Input>,
    pub result: Type,
    pub failures: BTreeSet<i64>,
}

/// A cost that holds where each of some inputs is at least a number.
#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Conditional {
    pub least: Vec<(Input, i64)>,
    /// The condition in the function's own names.
    pub text: String,
    pub summary: Summary,
}

impl Summary {
    /// The estimate of one call, in the caller's parameters.
    pub fn estimate_at(&self, argument: &dyn Fn(usize) -> Argument) -> Estimate {
        let parameter = |variable: Var| self.inputs[variable.index()].source.parameter();
        let proved = self.costs.iter().map(|cost| Estimate::of(cost, &parameter).at(argument));
        let given = self.estimate.as_ref().map(|estimate| estimate.at(argument));
        given.or_else(|| proved.min_by_key(Estimate::class)).unwrap_or(Class::LINEAR.into())
    }

    /// Sets the cost and its preconditions, which are over `inputs`, and keeps only the inputs
    /// that they mention.
    pub fn set_cost(&mut self, cost: &Bound, preconditions: &[Precondition], inputs: &[Input]) {
        let mut used = cost.variables();
        let kept = Precondition::relevant(preconditions, &mut used);
        let used = Vec::from_iter(used);
        let renumbered = |variable| Var::new(used.binary_search(&variable).expect("it is in use"));
        self.costs = vec![cost.map_polys(&|poly| poly.rename(renumbered))];
        self.preconditions = kept.iter().map(|each| each.renamed(renumbered)).collect();
        self.inputs = used.iter().map(|variable| inputs[variable.index()].clone()).collect();
    }
}

/// What `no-wrap` takes for granted of the inputs: where `context` holds, `slack` is not negative.
/// Its temporaries are its own, and stand for values such as a quotient of an input.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Precondition {
    pub context: Vec<Atom>,
    pub slack: Poly,
    /// Whether it is about the top of a range, and not about zero.
    pub is_top: bool,
}

impl Precondition {
    fn map(&self, change: impl Fn(&Poly) -> Poly) -> Precondition {
        let context = self.context.iter().map(|atom| atom.map(&change)).collect();
        Precondition { context, slack: change(&self.slack), is_top: self.is_top }
    }

    pub fn renamed(&self, input: impl Fn(Var) -> Var) -> Precondition {
        self.map(|poly| poly.rename(|v| if v.is_temporary() { v } else { input(v) }))
    }

    /// The condition for some arguments, whose temporaries are numbered below `free`.
    pub fn at(&self, arguments: &[Poly], free: usize) -> Precondition {
        let meaning = |variable: Var| match variable.is_temporary() {
            true => Some(Poly::from(variable.with_index(variable.index() + free))),
            false => arguments.get(variable.index()).cloned(),
        };
        self.map(|poly| poly.substitute(|variable| meaning(variable).map(Cow::Owned)))
    }

    /// The variables of the slack, and those that the context ties to its temporaries.
    pub fn support(&self) -> BTreeSet<Var> {
        let (mut found, mut count) = (BTreeSet::from_iter(self.slack.variables()), 0);
        while std::mem::replace(&mut count, found.len()) != found.len() {
            for atom in &self.context {
                if atom.variables().any(|v| v.is_temporary() && found.contains(&v)) {
                    found.extend(atom.variables());
                }
            }
        }
        found
    }

    /// Those that callers should check, whose inputs are added to `used`. Few calls come near the
    /// top of a range, so such a precondition is not worth a further input.
    pub fn relevant(all: &[Precondition], used: &mut BTreeSet<Var>) -> Vec<Precondition> {
        let below_zero = all.iter().filter(|each| !each.is_top);
        used.extend(below_zero.flat_map(Precondition::support).filter(|v| !v.is_temporary()));
        let is_known =
            |poly: &Poly| poly.variables().all(|v| v.is_temporary() || used.contains(&v));
        let widened = |each: &Precondition| {
            let context = each.context.iter().filter(|atom| is_known(atom.poly())).cloned();
            Precondition { context: context.collect(), ..each.clone() }
        };
        let kept = all
            .iter()
            .filter(|each| each.support().into_iter().all(|v| is_known(&v.into())))
            .map(widened);
        kept.collect::<BTreeSet<_>>().into_iter().collect()
    }
}

/// How the bits of a value are read as an integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    Integer {
        width: u32,
        is_signed: bool,
    },
    /// An address, a distance or a measure. Such arithmetic never wraps.
    #[default]
    Exact,
}

/// A value at the start of a call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Input {
    pub source: Source,
    pub sort: Sort,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    Parameter(usize),
    Memory(AccessPath, Content),
    /// A value at the end of the call, on which a limit of its cost rests.
    Outcome(Output),
    /// How much a stream still holds. Without one, it is the standard input.
    Remaining(Option<Box<Input>>),
    /// How many arguments follow the parameters, of which there are this many.
    ExtraArguments(usize),
    /// The steps that `printf` takes for the function's own format and values.
    Printed(Formatting),
    /// How many characters a tokeniser passes over in this call.
    Scanned,
    /// The largest value that a path leads to from any element of the array at its start, whose
    /// elements have this size.
    Element(AccessPath, Content, i64),
    /// Something that a caller has no way to name.
    Hidden,
}

impl Source {
    /// The parameter that this is, or whose string it measures or prints.
    pub fn parameter(&self) -> Option<usize> {
        match self {
            Source::Parameter(index) | Source::Printed(Formatting { format: index, .. }) => {
                Some(*index)
            }
            Source::Memory(AccessPath { start: Start::Parameter(index), steps }, content) => {
                (steps.len() == 1 && *content == Content::STRING).then_some(*index)
            }
            _ => None,
        }
    }
}

/// The way to an address: from the start, add each step's offset, and load between the steps.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AccessPath {
    pub start: Start,
    pub steps: Vec<(i64, Option<Field>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Start {
    Parameter(usize),
    Global(SymbolId),
}

/// What is read at an address.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Content {
    Value {
        value_type: Type,
        size: i64,
    },
    /// How many elements of this size come before one in which the bytes of `key` are zero.
    Terminator {
        size: i64,
        key: Span,
    },
    /// At least how many links at these offsets lead from here to null, whichever are taken.
    /// With `is_total`, at least how many nodes they lead to, each once for every way to it.
    Depth {
        links: Vec<i64>,
        is_total: bool,
    },
    /// At least how many elements of this size the call will find with zero in the bytes of `key`,
    /// and mark there.
    Unmarked {
        size: i64,
        key: Span,
    },
    /// How many different nodes the link at this offset leads to from here, this one included.
    Ring {
        link: i64,
    },
    /// How many different nodes the links at these offsets lead to from here, or any links if there is none.
    Reach {
        links: Vec<i64>,
    },
    /// The most different elements of this size that one walk visits by the indices in `key`.
    Chain {
        size: i64,
        key: Span,
    },
}

impl Content {
    /// The length of a string whose characters have this size.
    pub const fn characters(size: i64) -> Content {
        Content::Terminator { size, key: Span { start: 0, end: size } }
    }

    pub const STRING: Content = Content::characters(1);
}

#[derive(Clone, Debug, Default, Hash, Serialize, Deserialize)]
pub enum Returned {
    /// The body says, if there is one.
    #[default]
    Unknown,
    /// Really any value, or any that `rand` may give.
    Choice {
        is_natural: bool,
    },
    Argument(usize),
    /// Zero if the first argument is zero.
    ZeroAtZero,
    Described(Arc<Transfer>),
    /// A new copy of the string at the first argument, or null.
    Duplicate,
    /// A pointer that is the same throughout a run, with its name.
    Fixed(String),
    /// A pointer this far after the first argument, or null where the distance is negative.
    Position(Arc<Transfer>),
    /// The next token of a string, or null.
    Token(Tokeniser),
}

/// A function of the library that cuts a token off a string, and keeps a pointer to the rest.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub struct Tokeniser {
    /// What points to that pointer.
    pub rest: Start,
    /// Whether it works as `strtok` does, and not as `strsep`: a first argument that is not null
    /// replaces the rest, and no token is empty.
    pub takes_string: bool,
}

/// A value at the end of a call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Output {
    Result,
    Memory(AccessPath, Content),
    /// A limit on the cost of the call, in terms of this other output.
    Cost(Box<Output>),
    /// What memory holds if the result is zero, or else if it is not.
    MemoryIf {
        path: AccessPath,
        content: Content,
        result_is_zero: bool,
    },
    List(Box<ListOutput>),
}

/// A measure of the list or the tree that a pointer leads to at the end of a call.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ListOutput {
    pub head: Head,
    pub content: Content,
    /// The member that holds the links.
    pub link: Option<Field>,
    /// A parameter that is given a new node: nothing points to it yet, and it links to nothing.
    pub new_node: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Head {
    Result,
    Parameter(usize),
    /// The pointer that is then stored at this offset from a parameter or a global.
    Stored(Start, i64, Option<Field>),
}

/// An output in terms of inputs. Whenever the call returns, one of the cases holds.
#[derive(Clone, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct Transfer {
    pub inputs: Vec<Input>,
    pub sort: Sort,
    pub cases: Vec<Case>,
    pub assumptions: Vec<Assumed>,
    pub preconditions: Vec<Precondition>,
}

impl Transfer {
    /// One that assumes nothing.
    pub fn new(inputs: Vec<Input>, sort: Sort, cases: Vec<Case>) -> Transfer {
        Transfer { inputs, sort, cases, assumptions: Vec::new(), preconditions: Vec::new() }
    }
}

/// Over the inputs as `Var::new(0)`, `Var::new(1)` and so on, and temporaries.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Case {
    pub guard: Vec<Atom>,
    pub machine: Vec<Atom>,
    /// Each term is at most its bound.
    pub limits: Vec<(Poly, Bound)>,
    pub value: Poly,
}

/// An assumption in words.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Assumed {
    pub kind: AssumptionKind,
    /// The callee that has made it, where the message needs that to be understood.
    pub origin: Option<String>,
    pub message: String,
    pub line: Option<u32>,
    /// What `no-alias` takes to be left alone. A caller must not connect these with a write.
    /// For `external-call`, what an unresolved pointer points to: a caller may name that function.
    pub places: Vec<Place>,
}

impl Assumed {
    pub fn new(kind: AssumptionKind, message: String, line: Option<u32>) -> Assumed {
        Assumed { kind, origin: None, message, line, places: Vec::new() }
    }

    /// The assumption as the caller of `callee` lists it.
    pub fn inherited(&self, callee: &str, line: Option<u32>) -> Assumed {
        let is_local =
            !matches!(self.kind, AssumptionKind::ExternalCall | AssumptionKind::FatalPath);
        let origin = self.origin.clone().or(is_local.then(|| callee.to_owned()));
        Assumed { origin, ..Assumed::new(self.kind, self.message.clone(), line) }
    }

    pub fn text(&self) -> String {
        let origin = self.origin.as_ref().map_or(String::new(), |name| format!("in {name}, "));
        origin + &self.message
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum AssumptionKind {
    ExternalCall,
    NoWrap,
    NoAlias,
    Acyclic,
    /// The user's word: a model of a function, or a bound on a loop.
    Trusted,
    FatalPath,
    FiniteInput,
    NoNewNode,
}

impl AssumptionKind {
    pub fn name(self) -> &'static str {
        match self {
            AssumptionKind::ExternalCall => "external-call",
            AssumptionKind::NoWrap => "no-wrap",
            AssumptionKind::NoAlias => "no-alias",
            AssumptionKind::Acyclic => "acyclic",
            AssumptionKind::Trusted => "trusted",
            AssumptionKind::FatalPath => "fatal-path",
            AssumptionKind::FiniteInput => "finite-input",
            AssumptionKind::NoNewNode => "no-new-node",
        }
    }
}

/// One function that a call may reach.
#[derive(Clone, Debug)]
pub struct Callee {
    pub name: String,
    /// The number of its definition, if it has one.
    pub body: Option<usize>,
    pub summary: Arc<Summary>,
    /// Whether it can call the caller again.
    pub is_recursive: bool,
    /// The pointer to the function that is, or that this one calls, if it could not be resolved.
    pub unresolved: Option<ValueId>,
}

impl Callee {
    pub const UNRESOLVED: &str = "a function pointer";

    /// False for whatever an unresolved pointer leads to, whose name only describes it.
    pub fn is_named(&self) -> bool {
        self.name != Callee::UNRESOLVED
    }

    /// Whether it is the C library's function of that name.
    pub fn is_modelled(&self) -> bool {
        self.body.is_none() && !self.summary.costs.is_empty() && self.summary.assumptions.is_empty()
    }

    /// Whether it is part of a recursion whose bound is being sought.
    pub fn is_followed(&self) -> bool {
        self.is_recursive && !self.summary.costs.is_empty()
    }
}
