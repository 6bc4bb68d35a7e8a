//! One result model, and a renderer for each format. Knows nothing of solvers.

mod call_graph;
mod class;
mod detail;
pub(crate) mod diagnostic;
mod dot;
mod explain;
pub(crate) mod hotspots;
mod html;
mod model;
mod overview;
mod product;
pub(crate) mod style;
pub(crate) mod table;
mod termcomp;
pub(crate) mod terminal;
mod trail;

pub(crate) use class::parse_class;
pub(crate) use detail::*;
pub(crate) use dot::dot;
pub(crate) use explain::explain;
pub(crate) use html::html;
pub(crate) use model::{Call, Conditional, LeftOut, Linkage, Source};
pub use model::{Function, Loop, Note, Report, Status, Unknown};
pub(crate) use product::{Coupling, Factor, Pattern, Product, Profile, Role};
pub(crate) use termcomp::termcomp;
pub(crate) use trail::Tracker;

/// Indented JSON with a final newline.
pub(crate) fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("every key of a result is a string") + "\n"
}
