//! Runtime and size bounds of loops whose update has a closed form.

use super::LocalBound;
use crate::algebra::{Bound, Poly};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Adjacency, Component, Update};

/// A bound on one stay in `scope`. The error names the limit that was hit, if one was.
pub fn runtime(
    _prepared: &Prepared,
    _adjacency: &Adjacency,
    _scope: &Component,
    _budget: &Budget,
) -> Result<LocalBound, Option<String>> {
    Err(None)
}

/// A bound on `max(0, term)` after at most `iterations` applications of `update`, over the values
/// before the first.
pub fn size(_update: &Update, _term: &Poly, _iterations: &Bound, _budget: &Budget) -> Option<Bound> {
    None
}
