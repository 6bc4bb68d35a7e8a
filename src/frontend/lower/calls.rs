//! Builds the nodes for what a call returns and leaves in memory.

use std::sync::Arc;

use super::Assumption;
use super::cells::{Cell, CellId, Reader};
use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use crate::frontend::ir::{Operation, Point, Predicate, Type, ValueId};
use crate::frontend::memory::{Place, Position, Read, Root, Span, Targets, Verdict};
use crate::frontend::summary::{
    AccessPath, Assumed, AssumptionKind, Callee, Content, Input, Output, Returned, Sort, Source,
    Start, Transfer,
};

impl<'a> Graph<'a> {
    pub fn callees(&self, call: ValueId) -> &'a [Callee] {
        &self.request.callees[&call]
    }

    fn argument(&self, call: ValueId, index: usize) -> Option<ValueId> {
        match self.subject.function.operation(call) {
            Operation::Call { arguments, .. } => arguments.get(index).copied(),
            _ => None,
        }
    }

    /// Whether the call does not itself connect what the callee assumes to be apart.
    pub fn keeps_apart(&self, call: ValueId, callee: &Callee, assumptions: &[Assumed]) -> bool {
        let apart = assumptions.iter().filter(|assumed| assumed.kind == AssumptionKind::NoAlias);
        let mut places = apart.flat_map(|assumed| &assumed.places);
        !places.any(|place| self.subject.contradicts(call, callee, AssumptionKind::NoAlias, place))
    }

    /// The value that a callee's input has at a call.
    pub fn actual(&mut self, call: ValueId, input: &Input) -> NodeId {
        let before = self.subject.function[call].point;
        let found = match &input.source {
            Source::Parameter(index) => self.argument(call, *index).and_then(|argument| {
                let node = self.value(argument);
                match (self.subject.function[argument].value_type, input.sort) {
                    (Type::Integer(actual), Sort::Integer { width, .. }) if actual == width => {
                        Some(node)
                    }
                    (Type::Integer(_), Sort::Exact) => {
                        Some(self.pure(Op::Index(node), Sort::Exact, before))
                    }
                    (Type::Pointer, Sort::Exact) => Some(node),
                    _ => None,
                }
            }),
            Source::Memory(path, content) => {
                self.follow(call, path, content).map(|(pointer, place)| {
                    let value =
                        self.content_at(pointer, content, place.clone(), input.sort, call, before);
                    self.passed_character(call, pointer, value, content, place).unwrap_or(value)
                })
            }
            Source::Outcome(Output::Result) => Some(self.value(call)),
            Source::Outcome(Output::Memory(path, content)) => {
                self.follow(call, path, content).map(|(pointer, place)| {
                    self.content_at(pointer, content, place, input.sort, call, self.after(call))
                })
            }
            Source::Outcome(Output::Cost(_)) | Source::Hidden => None,
        };
        found.unwrap_or_else(|| self.arbitrary(input.sort, before))
    }

    pub fn content_at(
        &mut self,
        pointer: NodeId,
        content: &Content,
        place: Place,
        sort: Sort,
        reader: ValueId,
        at: Point,
    ) -> NodeId {
        let line = self.subject.function[reader].line;
        if let Content::Value { .. } = content {
            let cell = Cell { address: self.address(pointer, 0), content: content.clone(), place };
            let cell = self.cells.intern(cell, Reader { sort, line });
            return self.read(cell, at);
        }
        let measure = self.measure(pointer, content, &place, line, at);
        match content {
            Content::Terminator { .. }
                if self[measure].range.low < 0
                    && self.as_constant(measure).is_none_or(|n| n < 0) =>
            {
                self.pure(Op::Length(measure), Sort::Exact, at)
            }
            _ => measure,
        }
    }

    /// The pointer and the place that a callee's path leads to at a call.
    fn follow(
        &mut self,
        call: ValueId,
        path: &AccessPath,
        content: &Content,
    ) -> Option<(NodeId, Place)> {
        let start = match path.start {
            Start::Parameter(index) => Some(self.argument(call, index)?),
            Start::Global(_) => None,
        };
        self.follow_from(start, path, content, call, self.subject.function[call].point)
    }

    /// The same from a given pointer, with the loads on the way made at `at`.
    pub fn follow_from(
        &mut self,
        start: Option<ValueId>,
        path: &AccessPath,
        content: &Content,
        reader: ValueId,
        at: Point,
    ) -> Option<(NodeId, Place)> {
        let (points_to, size) =
            (&self.subject.points_to, i64::from(self.subject.module.pointer_width / 8));
        let (mut pointer, mut targets) = match (start, path.start) {
            (Some(start), _) if self.subject.function[start].value_type == Type::Pointer => {
                (self.value(start), points_to.targets(start).clone())
            }
            (None, Start::Global(id)) => {
                (self.global(id), Targets::from_iter([points_to.address_of(id)]))
            }
            _ => return None,
        };
        let (&(last, field), loads) = path.steps.split_last()?;
        for &(offset, field) in loads {
            let address = self.linear(vec![(pointer, 1)], offset, at);
            let place = Place::new(&targets, Span::of_size(offset, size), field);
            pointer = self.content_at(
                address,
                &Content::Value { value_type: Type::Pointer, size },
                place,
                Sort::Exact,
                reader,
                at,
            );
            targets = points_to.loaded(&targets.moved(Position::At(offset)));
        }
        let span = match content {
            Content::Value { size, .. } => Span::of_size(last, *size),
            _ => Span::ONWARDS.shifted(last),
        };
        let in_argument = || points_to.field(start.filter(|_| loads.is_empty())?, span);
        let place = match content {
            Content::Depth { .. } => {
                Place { field, ..self.measured_place(&targets.moved(Position::At(last)), content) }
            }
            _ => Place::new(&targets, span, field.or_else(in_argument)),
        };
        let address = match last {
            0 => pointer,
            _ => self.pure(
                Op::Linear { terms: vec![(pointer, 1)], constant: last, is_member: true },
                Sort::Exact,
                at,
            ),
        };
        Some((address, place))
    }

    /// `has_body` if a run may end inside the callee.
    fn apply(&mut self, call: ValueId, transfer: &Arc<Transfer>, has_body: bool) -> NodeId {
        let arguments = transfer.inputs.iter().map(|input| self.actual(call, input)).collect();
        self.applied(Arc::clone(transfer), arguments, has_body.then_some(call), self.after(call))
    }

    /// The value that a transfer gives for some arguments.
    pub fn applied(
        &mut self,
        transfer: Arc<Transfer>,
        arguments: Vec<NodeId>,
        call: Option<ValueId>,
        at: Point,
    ) -> NodeId {
        let sort = transfer.sort;
        self.transfers.push(transfer);
        self.fresh(Op::Apply { transfer: self.transfers.len() - 1, arguments, call }, sort, at)
    }

    /// An output of the one function with a body that a call reaches.
    pub fn output(
        &mut self,
        call: ValueId,
        callee: &Callee,
        output: &Output,
        may_assume: bool,
    ) -> Option<NodeId> {
        // An output is for a call that returns, not for one that ends in a handler.
        if self.subject.function.may_unwind {
            return None;
        }
        let assumption = Assumption::Callee(call);
        let may_assume = may_assume && self.allows(&assumption);
        let transfer = (self.request.transfers)(callee.body?, output, may_assume)?;
        if !self.keeps_apart(call, callee, &transfer.assumptions) {
            return self.output(call, callee, output, false);
        }
        let subject = self.subject;
        let inherited =
            transfer.assumptions.iter().map(|assumed| subject.inherit(call, &callee.name, assumed));
        if !transfer.assumptions.is_empty() {
            self.assumptions.entry(assumption).or_default().extend(inherited);
        }
        Some(self.apply(call, &transfer, true))
    }

    pub fn result(&mut self, call: ValueId) -> NodeId {
        let (sort, at) = (self.subject.sort(call), self.after(call));
        let fits = |found: Sort| match (found, sort) {
            (Sort::Integer { width: found, .. }, Sort::Integer { width, .. }) => found == width,
            _ => found == sort,
        };
        let found = match self.callees(call) {
            [callee] => self.described_result(call, callee),
            _ => None,
        };
        found.filter(|&node| fits(self[node].sort)).unwrap_or_else(|| self.arbitrary(sort, at))
    }

    fn described_result(&mut self, call: ValueId, callee: &Callee) -> Option<NodeId> {
        let (sort, at) = (self.subject.sort(call), self.after(call));
        Some(match &callee.summary.result {
            Returned::Unknown => self.output(call, callee, &Output::Result, true)?,
            &Returned::Choice { is_natural } => {
                let choice = self.fresh(Op::Arbitrary { is_choice: true }, sort, at);
                if is_natural {
                    self[choice].range =
                        self[choice].range.clipped(Interval::new(0, i32::MAX.into()));
                }
                choice
            }
            Returned::Argument(index) => self.value(self.argument(call, *index)?),
            Returned::Described(transfer) => {
                let line = self.subject.function[call].line;
                if !transfer.assumptions.is_empty() {
                    let assumption = Some(Assumption::Callee(call)).filter(|a| self.allows(a))?;
                    let here = |assumed: &Assumed| Assumed { line, ..assumed.clone() };
                    self.assumptions
                        .insert(assumption, transfer.assumptions.iter().map(here).collect());
                }
                self.apply(call, transfer, callee.body.is_some())
            }
            Returned::ZeroAtZero => {
                let (witness, value) =
                    (self.value(self.argument(call, 0)?), self.arbitrary(sort, at));
                self.pure(Op::Witnessed { value, witness }, sort, at)
            }
            Returned::Position(distance) => {
                let start = self.value(self.argument(call, 0)?);
                let (distance, zero) =
                    (self.apply(call, distance, false), self.constant(0, Sort::Exact));
                let condition =
                    self.compare(Predicate::AtMost { is_signed: true }, zero, distance, at);
                let then = self.linear(vec![(start, 1), (distance, 1)], 0, at);
                self.pure(Op::Select { condition, then, otherwise: zero }, Sort::Exact, at)
            }
        })
    }

    /// What a cell holds after a call that may write it, if the callee says.
    pub fn cell_after_call(&mut self, id: CellId, call: ValueId) -> Option<NodeId> {
        let ([callee], (cell, _)) = (self.callees(call), self.cells.get(id)) else { return None };
        let Content::Value { size, .. } = cell.content else {
            let (index, length) =
                callee.summary.strings.first().filter(|_| cell.content == Content::STRING)?;
            let written = self.value(self.argument(call, *index)?);
            let is_same = self.address(written, 0) == cell.address;
            let node = is_same.then(|| self.apply(call, length, false))?;
            self[node].range = Interval::NATURAL;
            return Some(node);
        };
        if let Some(distance) = &callee.summary.end {
            let (start, slot) = (self.argument(call, 0)?, self.argument(call, 1)?);
            let (start, slot) = (self.value(start), self.value(slot));
            let is_pointer =
                matches!(cell.content, Content::Value { value_type: Type::Pointer, .. });
            (is_pointer && self.address(slot, 0) == cell.address).then_some(())?;
            let distance = self.apply(call, distance, false);
            return Some(self.linear(vec![(start, 1), (distance, 1)], 0, self.after(call)));
        }
        callee.body?;
        for write in callee.summary.effects.writes.iter().filter(|write| {
            !write.is_deep
                && !write.object.is_summary()
                && write.span == Span::of_size(write.span.start, size)
        }) {
            let start = match write.object.root {
                Root::Parameter(index) => Start::Parameter(index as usize),
                Root::Global(id) => Start::Global(id),
                _ => continue,
            };
            let reached = self.subject.points_to.translated(call, &[*write]);
            let steps = write
                .object
                .steps()
                .map(|step| Some((step?, None)))
                .chain([Some((write.span.start, write.field))]);
            let is_near = reached.iter().any(|write| {
                self.subject.points_to.verdict(&cell.place, Read::ANY, write) == Verdict::Connected
            });
            let Some(steps) = steps.collect::<Option<_>>().filter(|_| is_near) else { continue };
            let path = AccessPath { start, steps };
            if self
                .follow(call, &path, &cell.content)
                .is_some_and(|(pointer, _)| self.address(pointer, 0) == cell.address)
            {
                return self.output(
                    call,
                    callee,
                    &Output::Memory(path, cell.content.clone()),
                    true,
                );
            }
        }
        None
    }
}
