//! Turns a function, or one of its loops, into an integer program.
//!
//! 1. `graph` holds integer values, which are built on demand: by `values` for instructions, by
//!    `cells` for loads, by `measures`, `elements` and `links` for strings and lists, and by `calls`
//!    and `prices` for calls.
//! 2. `slice` chooses the tests that are worth keeping, and so the part of the graph that matters.
//! 3. `execute` walks the paths between loop heads, and `evaluate` and `arithmetic` turn the nodes
//!    on a path into polynomials, with a case for each way in which a value can wrap.
//! 4. `coalesce` gives one variable to values that are never alive together.

mod accesses;
mod arithmetic;
mod calls;
mod cells;
mod coalesce;
mod constants;
mod control;
mod data;
mod elements;
mod entry;
mod evaluate;
mod excuses;
mod execute;
pub mod globals;
mod graph;
mod interval;
mod links;
mod measures;
mod merge;
mod names;
mod obligations;
mod optimised;
mod path;
mod pointers;
mod powers;
mod prices;
mod ranges;
mod region;
mod rings;
mod rounds;
mod schedule;
mod signs;
mod slice;
mod spelling;
mod subject;
mod switch;
mod trusted;
mod unnamed;
mod values;
mod variables;
mod wrap;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use subject::Subject;

use super::ir::ValueId;
use super::memory::Place;
use super::summary::{Assumed, Callee, Input, Output, Precondition, Sort, Transfer};
use crate::algebra::Var;
use crate::program::{Program, SiteId};

/// What the program is to tell.
#[derive(Clone, Copy, Debug)]
pub enum Goal<'a> {
    /// The cost of a call: every loop and every call is a site.
    Cost,
    /// The same, but a call in a loop pays by how far it gets, where its callee allows that.
    MeteredCost,
    /// The cost with each call at one step.
    OwnCost,
    /// The same, with one more input: the largest magnitude of anything in memory at the
    /// start. That gives a class for loops up to `rows[i].length`, though no bound.
    OwnClass,
    /// The back edges of one loop, from the values on entering it.
    Loop(usize),
    /// A value at the exit, which the program's one output then holds.
    Output(&'a Output),
}

/// Which of a function's aspects the program shows. Each view is sound alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// Exact arithmetic, and the tests that are cheap to keep.
    Arithmetic,
    /// Also what accesses to memory show: where a terminator is, that an index is inside its
    /// array, and that a list goes on.
    Sentinels,
    /// The same, with terminators sought from the second element on, as `argv[1]` needs.
    LaterSentinels,
    /// For loops with many exits: every test against a limit, but no arithmetic on mere data.
    Outline,
    /// Arithmetic, and a site for each result that must stay within its signed type.
    Overflows,
}

impl View {
    fn has_sentinels(self) -> bool {
        matches!(self, View::Sentinels | View::LaterSentinels)
    }
}

/// Something that lowering takes for granted only if it is told that it may.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Assumption {
    /// The bound that the user gave for a loop.
    Trusted(usize),
    /// What the callee's results rest on.
    Callee(ValueId),
    NoAlias(Place),
    Acyclic(Vec<i64>),
    NoWrap(ValueId),
    /// That the arguments of a call are such that the callee's `no-wrap` can hold.
    Preconditions(ValueId),
}

#[derive(Clone, Debug)]
pub enum Permit {
    All,
    Only(BTreeSet<Assumption>),
}

impl Permit {
    pub const NONE: Permit = Permit::Only(BTreeSet::new());

    pub fn allows(&self, assumption: &Assumption) -> bool {
        match self {
            Permit::All => true,
            Permit::Only(allowed) => allowed.contains(assumption),
        }
    }
}

/// Gives an output of a function with a body, with or without the help of assumptions.
pub type Transfers<'a> = &'a dyn Fn(usize, &Output, bool) -> Option<Arc<Transfer>>;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub goal: Goal<'a>,
    pub permit: &'a Permit,
    pub view: View,
    /// The possible targets of each call; none if they are unknown.
    pub callees: &'a BTreeMap<ValueId, Vec<Callee>>,
    pub transfers: Transfers<'a>,
    /// Bounds from comments, by the index of the loop.
    pub trusted: &'a BTreeMap<usize, String>,
}

#[derive(Clone, Debug)]
pub struct Lowered {
    pub program: Program,
    /// What each variable of the program stands for at the start.
    pub inputs: Vec<Input>,
    /// The site of each loop that is counted, by its index.
    pub loops: BTreeMap<usize, SiteId>,
    /// A charge of such a site has the inputs of the callees' summaries as its arguments.
    pub calls: BTreeMap<ValueId, SiteId>,
    /// The calls that cost their one argument, which is then not negative.
    pub metered: BTreeSet<SiteId>,
    pub assumptions: BTreeMap<Assumption, Vec<Assumed>>,
    /// What those say of the inputs, for callers to check.
    pub preconditions: Vec<Precondition>,
    /// Whether sentinels might tell more.
    pub has_elements: bool,
    /// Whether an outline might.
    pub has_data: bool,
    /// Whether [`Goal::OwnClass`] has made an input of something in memory.
    pub limits_memory: bool,
    pub view: View,
    pub output_sort: Sort,
    /// The inputs that are powers of two, each with its exponent.
    pub powers: Vec<(Var, Var)>,
}

/// Makes none of the `contradicted` assumptions, and starts again whenever it finds further ones.
pub fn lower(
    subject: &Subject,
    request: Request,
    contradicted: &mut BTreeSet<Assumption>,
) -> Lowered {
    loop {
        let mut graph = graph::Graph::new(subject, request, contradicted);
        let slice = slice::Slice::new(&mut graph);
        match execute::run(graph, slice) {
            Ok(lowered) => return lowered,
            Err(found) => {
                tracing::debug!("the code contradicts {found:?}");
                contradicted.extend(found)
            }
        }
    }
}
