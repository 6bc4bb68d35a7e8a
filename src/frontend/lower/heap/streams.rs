//! How much a stream still holds. It only falls while nothing seeks in the stream or writes to it.

use std::collections::BTreeSet;

use crate::frontend::ir::{Function, Operation, ValueId};
use crate::frontend::library;
use crate::frontend::library::streams;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{self, Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::memory::Span;
use crate::frontend::summary::{Input, Source, Start};

/// The input for a stream that `reader` reads, which is the standard input if there is no `node`.
/// `given` is the stream as an argument. `None` unless the region does nothing to it but read.
pub fn remaining(
    builder: &mut Builder,
    node: Option<NodeId>,
    given: Option<ValueId>,
    reader: ValueId,
) -> Option<NodeId> {
    let sources = given.map_or_else(
        || node.map(|node| values_of(builder, node)).unwrap_or_default(),
        |given| vec![given],
    );
    let copies = sources.into_iter().flat_map(|source| copies_of(builder.facts, source)).collect();
    let stream = Stream {
        is_kept: is_kept(builder.facts, &copies, reader),
        copies,
        given,
        reader,
        is_standard: node.is_none(),
        is_global: node.is_none_or(|node| is_global(builder, node)),
    };
    let mut calls = builder.request.callees.keys().filter(|&&call| builder.is_inside(call));
    let facts = builder.facts;
    let is_rebound = stream.is_standard && facts.symbols.facts(facts.function.symbol).may_seek;
    (!is_rebound && calls.all(|&call| stream.is_only_read_by(facts, call))).then_some(())?;
    let (name, source) = match node.map(|node| graph::named_integer(builder, node)) {
        None => {
            let is_hidden = builder.facts.function.variables.iter().any(|own| own.name == "stdin");
            (if is_hidden { "global.stdin" } else { "stdin" }.into(), Source::Remaining(None))
        }
        Some(input) => {
            let input = &builder[input?];
            let Op::Input(source) = &input.op else { return None };
            let stream = Input { source: source.clone(), sort: input.sort };
            let is_known = *source != Source::Hidden && input.object.is_none();
            (
                input.name.clone()?,
                if is_known { Source::Remaining(Some(stream.into())) } else { Source::Hidden },
            )
        }
    };
    Some(builder.shared_input(source, &format!("remaining({name})"), Interval::NATURAL))
}

fn is_global(builder: &mut Builder, node: NodeId) -> bool {
    graph::named_integer(builder, node).is_some_and(|input| {
        matches!(&builder[input].op, Op::Input(Source::Memory(path, _)) if matches!(path.start, Start::Global(_)))
    })
}

/// The function's own values for a stream that a callee finds in memory.
fn values_of(builder: &Builder, stream: NodeId) -> Vec<ValueId> {
    let (facts, cell) =
        (builder.facts, builder.cells.origins.get(&stream).map(|&id| builder.cells.get(id).0));
    let reads_cell = |value: ValueId| match (facts.function.operation(value), &cell) {
        (&Operation::Load { address, size, .. }, Some(cell)) => {
            let own = facts.points_to.place(address, Span::of_size(0, size));
            own.parts.iter().any(|part| cell.place.parts.contains(part))
        }
        _ => false,
    };
    let is_stream =
        |&value: &ValueId| builder.graph.values.get(&value) == Some(&stream) || reads_cell(value);
    facts.function.value_ids().filter(is_stream).collect()
}

fn copies_of(facts: &FunctionFacts, stream: ValueId) -> BTreeSet<ValueId> {
    let (function, mut copies, mut count) = (facts.function, BTreeSet::from([stream]), 0);
    while std::mem::replace(&mut count, copies.len()) != copies.len() {
        for value in function.value_ids() {
            let operation = function.operation(value);
            let passes_on = matches!(
                operation,
                Operation::Phi(_) | Operation::Select { .. } | Operation::Convert { .. }
            ) || facts.callee_name(value).is_some_and(streams::aliases);
            if function.is_same_expression(value, stream)
                || passes_on && operation.operands().iter().any(|operand| copies.contains(operand))
            {
                copies.insert(value);
            }
        }
    }
    copies
}

/// Whether the function stores a stream, or hands it to a body other than its reader.
fn is_kept(facts: &FunctionFacts, copies: &BTreeSet<ValueId>, reader: ValueId) -> bool {
    let function = facts.function;
    function.instructions().any(|value| match function.operation(value) {
        Operation::Store { value, .. } => copies.contains(value),
        Operation::Call { callee, arguments } if value != reader => {
            function.symbol_at(*callee).is_none_or(|id| facts.symbols.has_body(id))
                && arguments.iter().any(|given| copies.contains(given))
        }
        _ => false,
    })
}

struct Stream {
    given: Option<ValueId>,
    /// The values that may be the stream.
    copies: BTreeSet<ValueId>,
    /// Whether memory may hold one of them.
    is_kept: bool,
    reader: ValueId,
    is_standard: bool,
    is_global: bool,
}

impl Stream {
    /// Whether a call seeks in no stream, and neither writes to this one nor replaces it.
    fn is_only_read_by(&self, facts: &FunctionFacts, call: ValueId) -> bool {
        let function = facts.function;
        let Operation::Call { callee, arguments } = function.operation(call) else { return false };
        let is_function = |given: &ValueId| {
            function
                .symbol_at(*given)
                .and_then(|id| facts.symbols.find(id))
                .is_some_and(|found| found.1.is_function)
        };
        let direct = function.symbol_at(*callee);
        let has_body = direct.is_some_and(|id| facts.symbols.has_body(id));
        // What a pointer or a callback may do is recorded for the function that makes the call.
        let sorts = facts.callee_name(call).and_then(library::callback_argument).is_some();
        let is_hidden =
            direct.is_none() || !has_body && (sorts || arguments.iter().any(is_function));
        let known = facts.symbols.facts(direct.filter(|_| !is_hidden).unwrap_or(function.symbol));
        let is_given = |argument: &ValueId| self.copies.contains(argument);
        if known.may_seek || call == self.reader {
            // The reader may get the stream a second way: as an argument, from memory or by name.
            let is_standard = |&given: &ValueId| names_standard_input(facts, &[given]);
            let is_shared = self.is_kept
                || arguments.iter().filter(|given| is_given(given)).count()
                    > usize::from(self.given.is_some())
                || self.is_global && self.given.is_some_and(|given| !is_standard(&given))
                || (self.is_standard || self.given.as_ref().is_some_and(is_standard))
                    && arguments.iter().filter(|given| is_standard(given)).count()
                        > usize::from(self.given.is_some());
            return !(known.may_seek || known.may_write_stream && is_shared);
        }
        let leads_to_stream = || {
            arguments
                .iter()
                .any(|argument| is_given(argument) || self.is_reached_from(function, *argument))
        };
        if known.may_write_stream && (self.is_global || self.is_kept || leads_to_stream()) {
            return false;
        }
        if has_body {
            return true;
        }
        let name = facts.callee_name(call).unwrap_or_default();
        if streams::leaves_content(name) || streams::closes(name) && self.is_over_at(facts, call) {
            return true;
        }
        let changes = streams::writes(name) || streams::closes(name);
        match self.given {
            Some(stream) if changes && names_standard_input(facts, &[stream]) => {
                !names_standard_input(facts, arguments)
            }
            Some(stream) => {
                let may_be_copy = |&given: &ValueId| {
                    function[given].value_type == function[stream].value_type
                        && matches!(
                            function.operation(given),
                            Operation::Load { .. } | Operation::Call { .. } | Operation::Phi(_)
                        )
                        && standard_descriptor(facts, given).is_none()
                };
                !(arguments.iter().any(is_given)
                    || changes && self.is_kept && arguments.iter().any(may_be_copy))
            }
            None if self.is_standard => !(changes && names_standard_input(facts, arguments)),
            None => !(changes && (self.is_global || leads_to_stream())),
        }
    }

    /// Whether an argument and the stream are found through the same pointer or variable.
    fn is_reached_from(&self, function: &Function, argument: ValueId) -> bool {
        let sources = self.given.map_or_else(
            || function.operation(self.reader).operands().to_vec(),
            |given| vec![given],
        );
        sources.into_iter().any(|source| {
            function.is_same_expression(root(function, source), root(function, argument))
        })
    }

    /// Whether the reader cannot run after a call.
    fn is_over_at(&self, facts: &FunctionFacts, call: ValueId) -> bool {
        let [reader, call] = [self.reader, call].map(|value| facts.function[value].point);
        let is_later = reader.block == call.block
            && reader < call
            && facts.flow.innermost[call.block].is_none();
        facts.setjmp_calls.is_empty()
            && (is_later || !facts.flow.reaching(reader.block).contains(&call.block))
    }
}

fn names_standard_input(facts: &FunctionFacts, arguments: &[ValueId]) -> bool {
    arguments.first().is_some_and(|&first| facts.function.constant(first) == Some(0))
        || arguments.iter().any(|&argument| standard_descriptor(facts, argument) == Some(0))
}

/// The descriptor of the standard stream that a value is read from.
fn standard_descriptor(facts: &FunctionFacts, value: ValueId) -> Option<usize> {
    let unwrapped = facts.callee_name(value).filter(|name| streams::unwraps(name));
    let stream = unwrapped.and_then(|_| facts.function.operation(value).operands().get(1).copied());
    let id = facts.function.symbol_at(root(facts.function, stream.unwrap_or(value)))?;
    streams::standard_descriptor(&facts.symbols.find(id)?.1.name)
}

/// What a value is loaded through.
fn root(function: &Function, value: ValueId) -> ValueId {
    let base = function.base_of(function.unconverted(value)).0;
    match *function.operation(base) {
        Operation::Load { address, .. } => root(function, address),
        _ => base,
    }
}
