//! The sizes of the variables, by line and name.

use crate::algebra::{Bound, Naming};
use crate::analysis::Options;
use crate::backend::{self, Outcome};
use crate::program::Program;
use crate::report::SizeBound;

/// Sizes may take this many times the work of the bound, and some more.
const WORK_FACTOR: u64 = 4;
const EXTRA_WORK: u64 = 100_000_000;

pub fn sizes(program: &Program, outcome: &Outcome, options: &Options) -> Vec<SizeBound> {
    let work = EXTRA_WORK + WORK_FACTOR * outcome.work;
    let options = backend::Options { work, ..options.for_backend() };
    // One line may hold several locations, whose sizes are joined.
    let mut joined: Vec<(SizeBound, Option<Bound>)> = Vec::new();
    for found in backend::magnitudes(program, &options) {
        let line = found.location.line;
        let place = match line {
            Some(_) => "in the loop".into(),
            None => format!("at {}", found.location.name),
        };
        let term = format!("abs({})", program.name(found.variable));
        let size = SizeBound { line, place, term, bound: None };
        match joined.iter_mut().find(|(other, _)| *other == size) {
            Some((_, known)) => *known = known.take().zip(found.bound).map(|(a, b)| a.max_with(&b)),
            None => joined.push((size, found.bound)),
        }
    }
    let shown = |(size, bound): (SizeBound, Option<Bound>)| SizeBound {
        bound: bound.map(|bound| bound.simplified().display(program)),
        ..size
    };
    joined.into_iter().map(shown).collect()
}
