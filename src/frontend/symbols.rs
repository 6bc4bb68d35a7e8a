//! What the analysis of one function may ask about the symbols of the whole program.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::ir::{Module, Removal, Symbol, SymbolId, TypeId, ValueId};

pub trait Symbols: Sync {
    /// The definition of a symbol, or else a declaration.
    fn find(&self, id: SymbolId) -> Option<(&Module, &Symbol)>;
    fn has_body(&self, id: SymbolId) -> bool;
    fn facts(&self, id: SymbolId) -> &LinkFacts;
    /// The name of a module's source as an identifier, which no other module has.
    fn file_label(&self, module: &Module) -> String;
    /// The type of the struct that a [`Field`](super::ir::Field) belongs to, in some module.
    /// `None` if the modules disagree on its members.
    fn record(&self, digest: u64) -> Option<(&Module, TypeId)>;
    /// The offsets of the pairs of that struct's members of which one leads back along the other.
    fn inverse_links(&self, record: u64) -> Option<&BTreeSet<(i64, i64)>>;
}

/// What only all modules together show of a symbol.
#[derive(Clone, Debug, Default, Hash)]
pub struct LinkFacts {
    /// For a variable that is an alias: the one whose memory it may share.
    pub shares: Option<SymbolId>,
    /// The addresses that an initialiser or an assignment by name puts into a variable, each with
    /// the offset at which it stands.
    pub holds: Vec<(Option<i64>, SymbolId)>,
    /// Whether a function that may be called through a pointer can write the variable.
    pub is_written_by_callback: bool,
    /// Whether such a function can follow a pointer that the variable holds.
    pub is_followed_by_callback: bool,
    pub returns_twice: bool,
    /// Whether a function, or one that it may call, can move back in a stream.
    pub may_seek: bool,
    /// Whether it can close a stream, or write to one other than the standard output and error.
    pub may_write_stream: bool,
    /// For a function whose address is taken: the most steps of its body, if no input changes that.
    pub fixed_cost: Option<u64>,
    /// For a function that prints its arguments by a format, and does nothing else with them.
    pub formatting: Option<Formatting>,
    /// The calls by which it hands them on.
    pub forwarding_calls: Vec<ValueId>,
    /// For a function that only takes nodes out of a doubly linked list, and may free them.
    pub removal: Option<Removal>,
}

/// Where a function has a format, and the values that it prints by that.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Formatting {
    pub format: usize,
    pub values: Values,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Values {
    /// The variable arguments, from this one on.
    Following(usize),
    /// Those in the `va_list` at this parameter.
    List(usize),
}
