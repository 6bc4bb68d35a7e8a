//! A loop that reads from a stream in each round, and that ends once a read gives nothing.

use crate::frontend::ir::{Operation, ValueId};
use crate::frontend::library::streams::{self, Reader};
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::heap;
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::AssumptionKind;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let is_passed =
        |call: &&ValueId| facts.flow.is_always_passed(function[**call].point.block, the_loop);
    builder.request.callees.keys().filter(is_passed).find_map(|&call| {
        let Operation::Call { arguments, .. } = function.operation(call) else { return None };
        let name = facts
            .callee_name(call)
            .filter(|_| matches!(builder.callees(call), [only] if only.body.is_none()))?;
        let constants = Vec::from_iter(arguments.iter().map(|&given| function.constant(given)));
        let Reader { stream, failures } =
            streams::reader(name, &constants, function[call].value_type)?;
        // Every round but the last has taken at least one byte or entry.
        let last_round = failures.iter().try_fold(0, |most, &failure| {
            Some(most.max(function.rounds_after(the_loop, call, failure)?))
        })?;
        let given = stream.map(|position| arguments[position]);
        let node = given.map(|given| builder.value(given));
        builder.complete();
        let remaining = heap::remaining(builder, node, given, call)?;
        let counter = builder.countdown(the_loop, |builder, end| {
            Some(builder.linear(vec![(remaining, 1)], last_round.into(), end))
        })?;
        let message = |builder: &Builder| {
            let name = node.and_then(|node| builder[node].name.as_deref());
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
            .then_some(counter)
    })
}
