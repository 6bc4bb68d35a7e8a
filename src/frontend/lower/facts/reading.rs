//! The calls that read from a stream, and the functions that are made of such calls.

use std::collections::{BTreeMap, BTreeSet};

use super::function::FunctionFacts;
use crate::frontend::ir::{Known, Loop, Operation, Type, ValueId};
use crate::frontend::library::streams::{self, Reader};
use crate::frontend::memory::Span;
use crate::frontend::summary::{
    AccessPath, AssumptionKind, Callee, Content, Input, Reading, Source, Start,
};

impl FunctionFacts<'_> {
    /// What a call reads, in the terms of its callee.
    pub fn reading_at(&self, call: ValueId, callees: &[Callee]) -> Option<Reading> {
        let ([callee], Operation::Call { arguments, .. }) =
            (callees, self.function.operation(call))
        else {
            return None;
        };
        if callee.body.is_some() {
            let fits = self.function[call].value_type == callee.summary.reading.as_ref()?.result;
            return callee.summary.reading.clone().filter(|_| fits);
        }
        let (constants, result) = (
            Vec::from_iter(arguments.iter().map(|&given| self.function.constant(given))),
            self.function[call].value_type,
        );
        let Reader { stream, failures } = streams::reader(
            self.callee_name(call).filter(|_| self.calls_library(call, callees))?,
            &constants,
            result,
        )?;
        let stream = stream.map(|index| Input {
            source: Source::Parameter(index),
            sort: self.sort(arguments[index]),
        });
        Some(Reading { stream, result, failures: failures.iter().copied().collect() })
    }

    /// Whether a call is of a function that neither the program defines nor a user's model describes.
    pub fn calls_library(&self, call: ValueId, callees: &[Callee]) -> bool {
        let [callee] = callees else { return false };
        callee.summary.assumptions.iter().all(|each| each.kind != AssumptionKind::Trusted)
            && self.function.callee(call).is_some_and(|id| !self.symbols.has_body(id))
    }

    /// What the function reads, if its result shows when none of its reads has succeeded.
    pub fn reading(&self, callees: &BTreeMap<ValueId, Vec<Callee>>) -> Option<Reading> {
        let function = self.function;
        let (mut stream, mut outcomes) = (None, BTreeMap::new());
        for (&call, callees) in callees {
            let Some(reading) = self.reading_at(call, callees) else { continue };
            let own = match &reading.stream {
                Some(inner) => self.stream_passed(call, inner)?,
                None => None,
            };
            (*stream.get_or_insert_with(|| own.clone()) == own).then_some(())?;
            outcomes.insert(call, reading.failures);
        }
        let stream = stream?;
        let is_harmless = |call: &ValueId| {
            let mut arguments = function.operation(*call).operands().into_iter().skip(1);
            outcomes.contains_key(call)
                || self.callee_name(*call).is_some_and(streams::leaves_content)
                || stream.is_none()
                || arguments.all(|given| self.input_that_is(given) != stream)
        };
        let only_reads = !self.symbols.facts(function.symbol).may_write_stream
            && callees.keys().all(is_harmless);
        (only_reads && self.setjmp_calls.is_empty()).then_some(())?;
        let failures =
            function.results(&outcomes, &|value, known| self.at_end_of_file(value, known))?;
        Some(Reading { stream, result: function.result, failures })
    }

    /// How many back edges a loop may still take once a call in each of its rounds has failed.
    pub fn rounds_after_failure(
        &self,
        the_loop: &Loop,
        call: ValueId,
        failures: &BTreeSet<i64>,
    ) -> Option<u32> {
        self.flow.is_always_passed(self.function[call].point.block, the_loop).then_some(())?;
        let library = |value, known: Known| self.at_end_of_file(value, known);
        failures.iter().try_fold(0, |most, &failure| {
            Some(most.max(self.function.rounds_after(the_loop, call, failure, &library)?))
        })
    }

    /// Whether a value is the descriptor of the standard input.
    pub fn is_standard_descriptor(&self, value: ValueId) -> bool {
        self.function[value].value_type != Type::Pointer && self.function.constant(value) == Some(0)
    }

    /// `EOF` is in no class of characters, whether a function or the GNU C library's table says so.
    fn at_end_of_file(&self, value: ValueId, known: Known) -> Option<i64> {
        let function = self.function;
        let name = |call: ValueId| {
            let id = function.callee(call)?;
            self.callee_name(call).filter(|_| !self.symbols.has_body(id))
        };
        let character = match function.operation(value) {
            Operation::Call { arguments, .. } if name(value).is_some_and(streams::classifies) => {
                *arguments.first()?
            }
            &Operation::Load { address, size: 2, .. }
                if let Operation::Offset(entry) = function.operation(address)
                    && let (&[(index, 2)], 0) = (&entry.indices[..], entry.constant)
                    && let Operation::Load { address: table, .. } =
                        *function.operation(entry.base)
                    && name(table) == Some("__ctype_b_loc") =>
            {
                index
            }
            _ => return None,
        };
        (known(character)? == -1).then_some(0)
    }

    /// The stream of a callee in this function's terms, in which the standard input is absent.
    fn stream_passed(&self, call: ValueId, stream: &Input) -> Option<Option<Input>> {
        let argument =
            |index: usize| self.function.operation(call).operands().get(index + 1).copied();
        let source = match &stream.source {
            Source::Parameter(index) if self.is_standard_descriptor(argument(*index)?) => {
                return Some(None);
            }
            Source::Parameter(index) => return self.input_that_is(argument(*index)?).map(Some),
            Source::Memory(AccessPath { start: Start::Parameter(index), steps }, content) => {
                let start = self.start_at(argument(*index)?)?;
                Source::Memory(AccessPath { start, steps: steps.clone() }, content.clone())
            }
            other => other.clone(),
        };
        Some(Some(Input { source, sort: stream.sort }))
    }

    /// The parameter that a value is, or the place that it is read from.
    fn input_that_is(&self, value: ValueId) -> Option<Input> {
        let source = match *self.function.operation(value) {
            Operation::Parameter { is_copy: false, .. } => Source::Parameter(value.index()),
            Operation::Load { address, size, is_volatile: false } => {
                let (base, offset) = self.function.base_of(address);
                let steps = vec![(offset?, self.points_to.field(address, Span::of_size(0, size)))];
                let content = Content::Value { value_type: self.function[value].value_type, size };
                Source::Memory(AccessPath { start: self.start_at(base)?, steps }, content)
            }
            _ => return None,
        };
        Some(Input { source, sort: self.sort(value) })
    }

    fn start_at(&self, pointer: ValueId) -> Option<Start> {
        match *self.function.operation(pointer) {
            Operation::Parameter { is_copy: false, .. } => Some(Start::Parameter(pointer.index())),
            Operation::Symbol(id) => Some(Start::Global(id)),
            _ => None,
        }
    }
}
