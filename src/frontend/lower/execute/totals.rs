//! Counters that go on from one entry of a loop to the next, and from one loop to another.

use super::variables::{Slot, Variables};
use crate::algebra::{Atom, Poly};
use crate::frontend::lower::context::Context;
use crate::frontend::lower::graph::{TotalRounds, ValueGraph};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::slice::Slice;
use crate::frontend::summary::Sort;
use crate::program::Program;

pub fn add_counters(
    context: Context,
    graph: &ValueGraph,
    slice: &Slice,
    variables: &mut Variables,
    program: &mut Program,
) {
    let (flow, is_whole) = (&context.facts.flow, context.region.the_loop.is_none());
    // Any other loop has the same limit for its one entry.
    let is_repeated =
        |total: &&TotalRounds| total.loops.iter().any(|&index| flow.loops[index].parent.is_some());
    for total in
        graph.totals.iter().filter(is_repeated).filter(|total| is_whole && slice.has(total.limit))
    {
        let limit = Poly::from(variables.of(graph, total.limit));
        let left = variables.add(Slot {
            name: Some("left".into()),
            is_untyped: false,
            sort: Sort::Exact,
            range: Interval::ALL,
            source: None,
        });
        let sites = Vec::from_iter(total.loops.iter().filter_map(|index| slice.loops.get(index)));
        for step in &mut program.transitions {
            if step.source == program.start {
                step.update.set(left, limit.clone());
            } else if step.charges.iter().any(|charge| sites.contains(&&charge.site)) {
                // A last round may end inside a call.
                let least = i64::from(step.charges.len() == 1);
                step.guard.push(Atom::at_most(&Poly::constant(least), &left.into()));
                step.update.set(left, Poly::from(left).plus_constant(-1));
            }
        }
    }
}
