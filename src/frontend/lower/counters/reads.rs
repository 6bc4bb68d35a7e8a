//! A loop that reads from a stream in each round, and that ends once a read gives nothing.

use crate::frontend::lower::calls;
use crate::frontend::lower::graph::{Builder, NodeId, TotalRounds};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::AssumptionKind;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let mut own = builder
        .request
        .callees
        .iter()
        .filter(|pair| the_loop.contains(function[*pair.0].point.block));
    own.find_map(|(&call, callees)| {
        let reading = facts.reading_at(call, callees)?;
        // Every round but the last has taken at least one byte or entry.
        let last_round = facts.rounds_after_failure(the_loop, call, &reading.failures)?;
        reading
            .stream
            .iter()
            .all(|stream| calls::keeps_input(builder, call, stream))
            .then_some(())?;
        let (stream, remaining) = calls::stream_at(builder, call, reading.stream.as_ref())?;
        let counter = builder.countdown(the_loop, |builder, end| {
            Some(builder.linear(vec![(remaining, 1)], last_round.into(), end))
        })?;
        let message = |builder: &Builder| {
            let name = stream.and_then(|node| builder[node].name.as_deref());
            format!(
                "{} holds finitely much, and nothing adds to it during the call",
                name.unwrap_or("the standard input")
            )
        };
        builder
            .assume(
                Assumption::Ends(index),
                AssumptionKind::FiniteInput,
                function[call].line,
                message,
            )
            .then_some(())?;
        // No two rounds take the same byte, even of different loops.
        if last_round == 0 && facts.flow.innermost[function[call].point.block] == Some(index) {
            let totals = &mut builder.graph.totals;
            match totals.iter_mut().find(|total| total.limit == remaining) {
                Some(total) => total.loops.push(index),
                None => totals.push(TotalRounds { limit: remaining, loops: vec![index] }),
            }
        }
        Some(counter)
    })
}
