//! The values that a callee's inputs have at a call.

use std::sync::Arc;

use super::tokens;
use crate::frontend::ir::{Operation, Type, ValueId};
use crate::frontend::lower::graph::{self, Builder, NodeId, Op};
use crate::frontend::lower::heap;
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::{
    Assumed, AssumptionKind, Callee, Content, Input, Output, Sort, Source, Transfer,
};
use crate::frontend::symbols::{Formatting, Values};

pub fn argument(builder: &Builder, call: ValueId, index: usize) -> Option<ValueId> {
    match builder.facts.function.operation(call) {
        Operation::Call { arguments, .. } => arguments.get(index).copied(),
        _ => None,
    }
}

/// Whether the call does not itself connect what the callee assumes to be apart.
pub fn keeps_apart(
    builder: &Builder,
    call: ValueId,
    callee: &Callee,
    assumptions: &[Assumed],
) -> bool {
    let is_about_places = |assumed: &&Assumed| {
        matches!(assumed.kind, AssumptionKind::NoAlias | AssumptionKind::NoNewNode)
    };
    assumptions.iter().filter(is_about_places).all(|assumed| {
        !assumed
            .places
            .iter()
            .any(|place| builder.facts.contradicts(call, callee, assumed.kind, place))
    })
}

/// The value that a callee's input has at a call.
pub fn actual(builder: &mut Builder, call: ValueId, input: &Input) -> NodeId {
    let before = builder.facts.function[call].point;
    let found = match &input.source {
        Source::Parameter(index) => argument(builder, call, *index).and_then(|argument| {
            let node = builder.value(argument);
            match (builder.facts.function[argument].value_type, input.sort) {
                (Type::Integer(actual), Sort::Integer { width, .. }) if actual == width => {
                    Some(node)
                }
                (Type::Integer(_), Sort::Exact) => {
                    Some(builder.pure(Op::Index(node), Sort::Exact, before))
                }
                (Type::Pointer, Sort::Exact) => Some(node),
                _ => None,
            }
        }),
        Source::Memory(path, content) => {
            heap::follow_at_call(builder, call, path, content).map(|(pointer, place)| {
                let value = heap::content_at(
                    builder,
                    pointer,
                    content,
                    place.clone(),
                    input.sort,
                    call,
                    before,
                );
                if let Content::Unmarked { .. } = content {
                    return heap::marks::divide(builder, call, pointer, content, value).0;
                }
                heap::passed_character(builder, call, pointer, value, content, place)
                    .unwrap_or(value)
            })
        }
        Source::Outcome(Output::Result) => Some(builder.value(call)),
        Source::Outcome(Output::Memory(path, content)) => {
            heap::follow_at_call(builder, call, path, content).map(|(pointer, place)| {
                heap::content_at(
                    builder,
                    pointer,
                    content,
                    place,
                    input.sort,
                    call,
                    builder.after(call),
                )
            })
        }
        Source::Remaining(stream) => {
            stream_at(builder, call, stream.as_deref()).map(|found| found.1)
        }
        Source::ExtraArguments(parameters) => {
            let count = builder.facts.function.operation(call).operands().len() - 1;
            Some(builder.constant(count.saturating_sub(*parameters) as i64, Sort::Exact))
        }
        Source::Printed(Formatting { values: Values::List(_), .. }) => own_printing(builder, call),
        Source::Scanned => tokens::scan(builder, call).map(|scan| scan.scanned),
        Source::Element(path, content, size) => {
            heap::in_any_element(builder, call, path, content, input.sort, *size)
        }
        Source::Outcome(Output::Cost(_) | Output::MemoryIf { .. } | Output::List(_))
        | Source::Printed(_)
        | Source::Hidden => None,
    };
    found.unwrap_or_else(|| builder.arbitrary(input.sort, before))
}

/// The stream that a callee reads, unless that is the standard input, and how much it still holds.
pub fn stream_at(
    builder: &mut Builder,
    call: ValueId,
    stream: Option<&Input>,
) -> Option<(Option<NodeId>, NodeId)> {
    let given = stream.and_then(|stream| argument(builder, call, stream.source.parameter()?));
    let is_standard = given.is_some_and(|given| builder.facts.is_standard_descriptor(given));
    let node = stream.filter(|_| !is_standard).map(|stream| actual(builder, call, stream));
    Some((node, heap::remaining(builder, node, given.filter(|_| !is_standard), call)?))
}

/// The input for what the function prints, if `call` hands on its own format and values.
fn own_printing(builder: &mut Builder, call: ValueId) -> Option<NodeId> {
    let facts = builder.facts;
    let own = facts.symbols.facts(facts.function.symbol);
    let formatting = own.formatting.filter(|_| own.forwarding_calls.contains(&call))?;
    let name =
        format!("printed({})", facts.names().parameter(ValueId(formatting.format as u32)).text);
    Some(builder.shared_input(Source::Printed(formatting), &name, Interval::NATURAL))
}

/// The value that a transfer gives at a call. `has_body` if a run may end inside the callee.
pub fn apply(
    builder: &mut Builder,
    call: ValueId,
    transfer: &Arc<Transfer>,
    has_body: bool,
) -> NodeId {
    let mut arguments = transfer.inputs.iter().map(|input| actual(builder, call, input)).collect();
    let transfer = graph::with_derived_limits(builder, transfer, &mut arguments);
    builder.applied(transfer, arguments, has_body.then_some(call), builder.after(call))
}

/// Whether a call leaves an input in memory as it finds it, so that any load of it gives the first value.
pub fn keeps_input(builder: &mut Builder, call: ValueId, input: &Input) -> bool {
    let Source::Memory(path, content) = &input.source else { return true };
    let source = Source::Outcome(Output::Memory(path.clone(), content.clone()));
    let after = actual(builder, call, &Input { source, sort: input.sort });
    after == actual(builder, call, input)
}
