//! Symbolic execution: turns a sliced value graph into the transitions of an integer program.

mod arithmetic;
mod coalesce;
mod evaluate;
mod merge;
mod obligations;
mod path;
mod paths;
mod rounds;
mod schedule;
mod switch;
mod totals;
mod variables;
mod wrap;

pub use paths::run;
