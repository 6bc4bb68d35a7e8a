//! `strtok`, `strtok_r` and `strsep`, which keep a pointer to the rest of their string.

use std::sync::Arc;

use super::entry::parameter;
use super::expressions::string_input;
use super::prototype::{Arguments, PlainCall};
use crate::algebra::{Bound, Var};
use crate::frontend::ir::SymbolId;
use crate::frontend::memory::{Effects, Link, Object, Root, Span, Target, Write};
use crate::frontend::summary::{Input, Returned, Sort, Source, Start, Summary, Tokeniser};

/// What a bound calls the pointer that `strtok` keeps: the call that would return it.
pub const REST_NAME: &str = "strtok(NULL, \"\")";

/// The variable of the library that holds that pointer.
pub fn rest_of_strtok() -> SymbolId {
    SymbolId::new(REST_NAME.as_bytes(), None)
}

pub fn describes(name: &str) -> bool {
    matches!(name, "strtok" | "strtok_r" | "strsep")
}

pub fn model(name: &str, arguments: &dyn Arguments) -> Option<Summary> {
    let (prototype, rest, takes_string) = match name {
        "strtok" => ("p(pp)", Start::Global(rest_of_strtok()), true),
        "strtok_r" => ("p(ppp)", Start::Parameter(2), true),
        "strsep" => ("p(pp)", Start::Parameter(0), false),
        _ => return None,
    };
    PlainCall::new(name, name, prototype, arguments)?;
    let slot = match rest {
        Start::Global(id) => Object::at(Root::Global(id)),
        Start::Parameter(index) => parameter(index),
    };
    let mut effects = Effects::none();
    effects.writes.push(Write::to(slot, Span::of_size(0, (arguments.pointer_width() / 8).into())));
    for string in [slot.pointee(Some(0))].into_iter().chain(takes_string.then(|| parameter(0))) {
        effects.writes.push(Write::to(string, Span::ONWARDS));
        effects
            .links
            .push(Link { place: Target::start_of(slot), value: Target::onwards_in(string) });
        effects.result.add([Target::onwards_in(string)]);
    }
    let [scanned, delimiters] = [0, 1].map(|index| Bound::distance(&Var::new(index).into()));
    Some(Summary {
        inputs: vec![Input { source: Source::Scanned, sort: Sort::Exact }, string_input(1)],
        costs: vec![&scanned * &delimiters + scanned + delimiters],
        effects: Arc::new(effects),
        result: Returned::Token(Tokeniser { rest, takes_string }),
        ..Summary::default()
    })
}
