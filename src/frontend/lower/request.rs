//! What lowering is asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::frontend::ir::ValueId;
use crate::frontend::memory::Place;
use crate::frontend::summary::{Callee, Output, Transfer};

/// What the program is to tell.
#[derive(Clone, Copy, Debug)]
pub enum Goal<'a> {
    /// The cost of a call: every loop and every call is a site.
    Cost,
    /// The same, but a call in a loop pays by how far it gets, where its callee allows that.
    AmortisedCost,
    /// The same, with further inputs for what the elements of the given arrays and lists hold.
    ElementCost,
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
    /// The same, with terminators sought from where a scan starts, as `argv[1]` needs.
    LaterSentinels,
    /// For loops with many exits: every test against a limit, but no arithmetic on mere data.
    Outline,
    /// Arithmetic, and a site for each result that must stay within its signed type.
    Overflows,
}

impl View {
    pub fn has_sentinels(self) -> bool {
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
    /// That this store or call, which takes a node out, writes the link that points to the node.
    BackLink(ValueId),
    /// That this link is the head of the list, in this place.
    FirstNode(ValueId, Place),
    /// What makes a loop end that waits for a stream, a ring's head or a free slot.
    Ends(usize),
    /// That the function which this call reaches through a pointer makes no list longer.
    NoNewNode(ValueId),
    /// That nothing else changes this volatile local.
    Volatile(ValueId),
    NoWrap(ValueId),
    /// That the arguments of a call are such that the callee's `no-wrap` can hold.
    Preconditions(ValueId),
}

#[derive(Clone, Debug)]
pub enum AllowedAssumptions {
    All,
    Only(BTreeSet<Assumption>),
}

impl AllowedAssumptions {
    pub const NONE: AllowedAssumptions = AllowedAssumptions::Only(BTreeSet::new());

    pub fn allows(&self, assumption: &Assumption) -> bool {
        match self {
            AllowedAssumptions::All => true,
            AllowedAssumptions::Only(allowed) => allowed.contains(assumption),
        }
    }
}

/// Gives an output of a function with a body, with or without the help of assumptions.
pub type Transfers<'a> = &'a dyn Fn(usize, &Output, bool) -> Option<Arc<Transfer>>;

#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub goal: Goal<'a>,
    pub allowed: &'a AllowedAssumptions,
    pub view: View,
    /// The possible targets of each call; none if they are unknown.
    pub callees: &'a BTreeMap<ValueId, Vec<Callee>>,
    pub transfers: Transfers<'a>,
    /// Bounds from comments, by the index of the loop.
    pub trusted: &'a BTreeMap<usize, String>,
}
