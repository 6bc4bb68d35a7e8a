//! Counters that the source does not have, for loops whose end no test on integers shows.
//!
//! Each starts at a limit on the rounds of one entry, and falls by one in each round.

mod arguments;
mod bits;
mod chains;
mod merges;
mod options;
mod probes;
mod reads;
mod rings;
mod slots;
mod traversals;

use super::graph::{Builder, NodeId};
use super::request::Assumption;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    bits::counter(builder, index)
        .or_else(|| arguments::counter(builder, index))
        .or_else(|| merges::counter(builder, index))
        .or_else(|| {
            builder.allows(&Assumption::Ends(index)).then_some(())?;
            reads::counter(builder, index)
                .or_else(|| options::counter(builder, index))
                .or_else(|| rings::counter(builder, index))
                .or_else(|| {
                    (!slots::has_hidden_test(
                        builder.facts.function,
                        &builder.facts.flow.loops[index],
                    ))
                    .then_some(())?;
                    probes::counter(builder, index)
                        .or_else(|| chains::counter(builder, index))
                        .or_else(|| traversals::counter(builder, index))
                })
        })
}
