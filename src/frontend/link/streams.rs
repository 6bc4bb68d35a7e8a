//! Finds the functions that may move back in a stream or write to one, themselves or through their callees.

use std::collections::BTreeSet;

use super::linked::Linked;
use crate::frontend::ir::{Function, Operation, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::library::streams;
use crate::frontend::symbols::{LinkFacts, Symbols};

impl Linked<'_> {
    pub(super) fn add_stream_facts(&mut self) {
        let (mut seekers, mut writers) = (Vec::new(), Vec::new());
        let (mut seen, mut is_called_back) = (BTreeSet::new(), false);
        for symbol in self.modules.iter().flat_map(|module| &module.symbols) {
            let is_writer = streams::writes(&symbol.name) || streams::closes(&symbol.name);
            if symbol.is_address_taken && streams::standard_descriptor(&symbol.name) == Some(0) {
                let functions = self.bodies.iter().map(|body| body.function);
                seekers.extend(
                    functions
                        .filter(|function| hands_on(function, symbol.id))
                        .map(|function| function.symbol),
                );
            }
            is_called_back |= is_writer && symbol.is_address_taken;
            let uses = self.uses.get(&symbol.id).filter(|_| seen.insert(symbol.id));
            let mut bodies = Vec::from_iter(uses.into_iter().flatten().map(|used| used.0));
            bodies.dedup();
            let users = bodies.into_iter().map(|body| self.bodies[body].function);
            if streams::seeks(&symbol.name) {
                seekers.push(symbol.id);
            } else if streams::standard_descriptor(&symbol.name) == Some(0) {
                seekers.extend(users.map(|function| function.symbol));
            } else if is_writer {
                let writing = users.filter(|function| !self.only_prints(function, symbol.id));
                writers.extend(writing.map(|function| function.symbol));
            }
        }
        if is_called_back {
            writers.extend(self.may_call_back(&self.callbacks()));
        }
        self.mark_with_callers(seekers, |facts| &mut facts.may_seek);
        self.mark_with_callers(writers, |facts| &mut facts.may_write_stream);
    }

    /// Whether each use of `writer` in a function is a call for the standard output or error.
    fn only_prints(&self, function: &Function, writer: SymbolId) -> bool {
        let is_writer = |value: &ValueId| function.symbol_at(*value) == Some(writer);
        let is_output = |&argument: &ValueId| match *function.operation(argument) {
            Operation::Load { address, .. } => function
                .symbol_at(address)
                .is_some_and(|id| streams::standard_descriptor(self.name(id)) > Some(0)),
            _ => false,
        };
        function.instructions().all(|value| match function.operation(value) {
            Operation::Call { callee, arguments } if is_writer(callee) => {
                let descriptor = arguments.first().and_then(|&first| function.constant(first));
                arguments.iter().any(is_output)
                    || matches!(descriptor, Some(1 | 2))
                        && streams::writes_descriptor(self.name(writer))
            }
            operation => !operation.operands().iter().any(is_writer),
        })
    }

    fn mark_with_callers(
        &mut self,
        mut pending: Vec<SymbolId>,
        fact: fn(&mut LinkFacts) -> &mut bool,
    ) {
        let symbols = || self.modules.iter().flat_map(|module| &module.symbols);
        let aliases =
            Vec::from_iter(symbols().filter_map(|symbol| Some((symbol.alias?.target, symbol.id))));
        let callbacks = self.callbacks();
        let mut has_marked_callback = false;
        while let Some(id) = pending.pop() {
            if std::mem::replace(fact(self.facts.entry(id).or_default()), true) {
                continue;
            }
            let callers = self.uses.get(&id).into_iter().flatten();
            pending.extend(callers.map(|&(body, _)| self.bodies[body].function.symbol));
            pending.extend(aliases.iter().filter(|pair| pair.0 == id).map(|pair| pair.1));
            if callbacks.contains(&id) && !std::mem::replace(&mut has_marked_callback, true) {
                pending.extend(self.may_call_back(&callbacks));
            }
        }
    }

    /// The functions that call through a pointer, or that hand a function to another.
    fn may_call_back(&self, callbacks: &BTreeSet<SymbolId>) -> Vec<SymbolId> {
        let calls_back = |function: &&Function| {
            function.instructions().any(|call| match function.operation(call) {
                Operation::Call { callee, arguments } => match function.symbol_at(*callee) {
                    Some(id) => {
                        library::callback_argument(self.name(id)).is_some()
                            || !self.has_body(id)
                                && arguments
                                    .iter()
                                    .filter_map(|&given| function.symbol_at(given))
                                    .any(|id| callbacks.contains(&id))
                    }
                    None => true,
                },
                _ => false,
            })
        };
        self.bodies
            .iter()
            .map(|body| body.function)
            .filter(calls_back)
            .map(|function| function.symbol)
            .collect()
    }
}

/// Whether a function does more with the address of a variable than load from it.
fn hands_on(function: &Function, variable: SymbolId) -> bool {
    let operations = function.instructions().map(|value| function.operation(value));
    operations
        .filter(|operation| !matches!(operation, Operation::Load { .. }))
        .flat_map(Operation::operands)
        .any(|operand| function.symbol_at(operand) == Some(variable))
}
