//! The values that a callee's inputs have at a call.

use crate::frontend::ir::{Operation, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::heap;
use crate::frontend::memory::Place;
use crate::frontend::summary::{
    AccessPath, Assumed, AssumptionKind, Callee, Content, Input, Output, Sort, Source, Start,
};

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
            follow(builder, call, path, content).map(|(pointer, place)| {
                let value = heap::content_at(
                    builder,
                    pointer,
                    content,
                    place.clone(),
                    input.sort,
                    call,
                    before,
                );
                heap::passed_character(builder, call, pointer, value, content, place)
                    .unwrap_or(value)
            })
        }
        Source::Outcome(Output::Result) => Some(builder.value(call)),
        Source::Outcome(Output::Memory(path, content)) => {
            follow(builder, call, path, content).map(|(pointer, place)| {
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
            let node = stream.as_ref().map(|stream| actual(builder, call, stream));
            let given = stream
                .as_ref()
                .and_then(|stream| argument(builder, call, stream.source.parameter()?));
            heap::remaining(builder, node, given, call)
        }
        Source::Outcome(Output::Cost(_)) | Source::Hidden => None,
    };
    found.unwrap_or_else(|| builder.arbitrary(input.sort, before))
}

/// The pointer and the place that a callee's path leads to at a call.
pub fn follow(
    builder: &mut Builder,
    call: ValueId,
    path: &AccessPath,
    content: &Content,
) -> Option<(NodeId, Place)> {
    let start = match path.start {
        Start::Parameter(index) => Some(argument(builder, call, index)?),
        Start::Global(_) => None,
    };
    heap::follow_from(builder, start, path, content, call, builder.facts.function[call].point)
}
