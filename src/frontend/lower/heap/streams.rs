//! How much a stream still holds. It only falls while nothing seeks in the stream or writes to it.

use crate::frontend::ir::{Function, Operation, ValueId};
use crate::frontend::library::streams;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{self, Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::{Input, Source, Start};

/// The input for a stream that `reader` reads, which is the standard input if there is no `node`.
/// `given` is the stream as an argument. `None` unless the region does nothing to it but read.
pub fn remaining(
    builder: &mut Builder,
    node: Option<NodeId>,
    given: Option<ValueId>,
    reader: ValueId,
) -> Option<NodeId> {
    let stream = Stream {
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
        None => ("stdin".into(), Source::Remaining(None)),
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

struct Stream {
    given: Option<ValueId>,
    reader: ValueId,
    is_standard: bool,
    is_global: bool,
}

impl Stream {
    /// Whether a call seeks in no stream, and neither writes to this one nor replaces it.
    fn is_only_read_by(&self, facts: &FunctionFacts, call: ValueId) -> bool {
        let function = facts.function;
        let Operation::Call { callee, arguments } = function.operation(call) else { return false };
        let direct = function.symbol_at(*callee);
        let known = facts.symbols.facts(direct.unwrap_or(function.symbol));
        if known.may_seek || call == self.reader {
            return !known.may_seek;
        }
        let is_given = |&argument: &ValueId| {
            self.given.is_some_and(|stream| function.is_same_expression(argument, stream))
        };
        let leads_to_stream =
            || arguments.iter().any(|&argument| self.is_reached_from(function, argument));
        if direct.is_some_and(|id| facts.symbols.has_body(id)) {
            let is_stored = || {
                function.instructions().any(|store| matches!(function.operation(store), Operation::Store { value, .. } if is_given(value)))
            };
            return !known.may_write_stream
                || !(self.is_global || is_stored() || leads_to_stream());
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
            Some(_) => !arguments.iter().any(is_given),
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
    let function = facts.function;
    let is_variable = |&argument: &ValueId| {
        let symbol =
            function.symbol_at(root(function, argument)).and_then(|id| facts.symbols.find(id));
        symbol.is_some_and(|symbol| streams::standard_descriptor(&symbol.1.name) == Some(0))
    };
    arguments.first().is_some_and(|&first| function.constant(first) == Some(0))
        || arguments.iter().any(is_variable)
}

/// What a value is loaded through.
fn root(function: &Function, value: ValueId) -> ValueId {
    let base = function.base_of(function.unconverted(value)).0;
    match *function.operation(base) {
        Operation::Load { address, .. } => root(function, address),
        _ => base,
    }
}
