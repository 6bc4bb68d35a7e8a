//! Builds the nodes for what a call costs, returns and leaves in memory.

use std::sync::Arc;

use super::Assumption;
use super::cells::{Cell, CellId, Reader};
use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use crate::algebra::{Atom, Bound, Poly, Var};
use crate::frontend::formula::parse_bound;
use crate::frontend::ir::{Field, Operation, Point, Predicate, Type, ValueId};
use crate::frontend::memory::{Object, Place, Position, Root, Span, Target, Targets, Verdict};
use crate::frontend::summary::{
    Assumed, AssumptionKind, Callee, Case, Content, Input, Output, Returned, Route, Sort, Source,
    Start, Transfer,
};

/// What a call costs beyond its own step, over the arguments as `Var::new(0)` and so on.
pub struct Price {
    pub bound: Option<Bound>,
    pub arguments: Vec<(NodeId, Sort)>,
}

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

    pub fn price(&mut self, call: ValueId) -> Price {
        let callees = self.callees(call);
        let mut price = Price { bound: Some(Bound::zero()), arguments: Vec::new() };
        for callee in callees {
            let summary = &callee.summary;
            let first = price.arguments.len();
            let is_needed = |index: usize| {
                callee.is_recursive
                    || summary.costs.iter().any(|cost| cost.variables().contains(&Var::new(index)))
            };
            for (index, input) in summary.inputs.iter().enumerate() {
                let node = if is_needed(index) {
                    self.actual(call, input)
                } else {
                    self.constant(0, input.sort)
                };
                price.arguments.push((node, input.sort));
            }
            self.complete();
            let arguments = &mut price.arguments[first..];
            let doubt = |cost: &&Bound| {
                cost.variables().iter().map(|v| self.doubt(arguments[v.index()].0, 4)).max()
            };
            let cost = summary
                .costs
                .iter()
                .min_by_key(doubt)
                .filter(|_| self.keeps_apart(call, callee, &summary.assumptions));
            if let Some(used) = cost.map(Bound::variables).filter(|_| summary.costs.len() > 1) {
                for (_, argument) in arguments
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| !used.contains(&Var::new(*index)))
                {
                    argument.0 = self.constant(0, argument.1);
                }
            }
            let cost = cost
                .map(|cost| cost.map_polys(&|poly| poly.rename(|v| Var::new(first + v.index()))));
            price.bound = price.bound.zip(cost).map(|(others, cost)| others.max_with(&cost));
        }
        price
    }

    /// How unlikely it is that a value has a small limit: 0 for a constant, 2 if it is unknown.
    fn doubt(&self, node: NodeId, depth: usize) -> u8 {
        match &self[node].op {
            Op::Constant(value) => u8::from(*value < 0),
            Op::Arbitrary { .. } => 2,
            Op::Input(_) => 2 - u8::from(self[node].name.is_some()),
            _ if depth == 0 => 1,
            op => op
                .operands()
                .into_iter()
                .map(|operand| self.doubt(operand, depth - 1))
                .max()
                .unwrap_or(1),
        }
    }

    /// Whether the call does not itself connect what the callee assumes to be apart.
    fn keeps_apart(&self, call: ValueId, callee: &Callee, assumptions: &[Assumed]) -> bool {
        let mut places = assumptions.iter().flat_map(|assumed| &assumed.places);
        !places.any(|place| self.subject.points_to.connects(call, &callee.summary.effects, place))
    }

    /// The value that a callee's input has at a call.
    fn actual(&mut self, call: ValueId, input: &Input) -> NodeId {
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
            Source::Memory(route, content) => {
                self.follow(call, route, content).map(|(pointer, place)| {
                    let value =
                        self.content_at(pointer, content, place.clone(), input.sort, call, before);
                    self.passed_character(call, pointer, value, content, place).unwrap_or(value)
                })
            }
            Source::Hidden => None,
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

    /// The pointer and the place that a callee's route leads to at a call.
    fn follow(
        &mut self,
        call: ValueId,
        route: &Route,
        content: &Content,
    ) -> Option<(NodeId, Place)> {
        let start = match route.start {
            Start::Parameter(index) => Some(self.argument(call, index)?),
            Start::Global(_) => None,
        };
        self.follow_from(start, route, content, call, self.subject.function[call].point)
    }

    /// The same from a given pointer, with the loads on the way made at `at`.
    pub fn follow_from(
        &mut self,
        start: Option<ValueId>,
        route: &Route,
        content: &Content,
        reader: ValueId,
        at: Point,
    ) -> Option<(NodeId, Place)> {
        let (points_to, size) =
            (&self.subject.points_to, i64::from(self.subject.module.pointer_width / 8));
        let (mut pointer, mut targets) = match (start, route.start) {
            (Some(start), _) if self.subject.function[start].value_type == Type::Pointer => {
                (self.value(start), points_to.targets(start).clone())
            }
            (None, Start::Global(id)) => (
                self.global(id),
                Targets::from_iter([Target::start_of(Object::at(Root::Global(id)))]),
            ),
            _ => return None,
        };
        let (&(last, field), loads) = route.steps.split_last()?;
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
        let field: Option<Field> =
            field.or_else(|| points_to.field(start.filter(|_| loads.is_empty())?, span));
        let place = match content {
            Content::Depth { .. } => {
                self.measured_place(&targets.moved(Position::At(last)), content)
            }
            _ => Place::new(&targets, span, field),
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

    fn apply(&mut self, call: ValueId, transfer: &Arc<Transfer>, may_stop: bool) -> NodeId {
        let arguments = transfer.inputs.iter().map(|input| self.actual(call, input)).collect();
        self.transfers.push(Arc::clone(transfer));
        let op = Op::Apply { transfer: self.transfers.len() - 1, arguments, may_stop };
        self.fresh(op, transfer.sort, self.after(call))
    }

    /// An output of the one function with a body that a call reaches.
    fn output(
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
        let may_assume = may_assume && self.request.permit.allows(&assumption);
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
            Returned::Choice => self.fresh(Op::Arbitrary { is_choice: true }, sort, at),
            Returned::Argument(index) => self.value(self.argument(call, *index)?),
            Returned::Described(transfer) => {
                let line = self.subject.function[call].line;
                if !transfer.assumptions.is_empty() {
                    let assumption =
                        Some(Assumption::Callee(call)).filter(|a| self.request.permit.allows(a))?;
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
        for write in
            callee.summary.effects.writes.iter().filter(|write| {
                !write.is_deep && write.span == Span::of_size(write.span.start, size)
            })
        {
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
                self.subject.points_to.verdict(&cell.place, write) == Verdict::Connected
            });
            let Some(steps) = steps.collect::<Option<_>>().filter(|_| is_near) else { continue };
            let route = Route { start, steps };
            if self
                .follow(call, &route, &cell.content)
                .is_some_and(|(pointer, _)| self.address(pointer, 0) == cell.address)
            {
                return self.output(
                    call,
                    callee,
                    &Output::Memory(route, cell.content.clone()),
                    true,
                );
            }
        }
        None
    }

    /// A counter that makes a loop keep the bound which the user gave for it.
    pub fn trusted_counter(&mut self, index: usize) -> Option<NodeId> {
        let (subject, text) = (self.subject, self.request.trusted.get(&index)?);
        let the_loop = &subject.flow.loops[index];
        let assumption = Assumption::Trusted(index);
        if !self.request.permit.allows(&assumption) || !subject.flow.is_natural(the_loop) {
            return None;
        }
        let sources = self.region.predecessors(the_loop.header);
        let counter = self.fresh(
            Op::Phi(Vec::new()),
            Sort::Exact,
            Point { block: the_loop.header, position: 0 },
        );
        let mut incoming = Vec::new();
        for source in sources {
            let end = Point::end_of(source);
            let operand = match source >= the_loop.header {
                true => self.pure(Op::Countdown(counter), Sort::Exact, end),
                false => self.trusted_limit(text, the_loop.header, end)?,
            };
            incoming.push((source, operand));
        }
        self[counter].op = Op::Phi(incoming);
        let message = |_: &Self| format!("the loop runs at most {text} times, as its comment says");
        self.assume(assumption, AssumptionKind::Trusted, the_loop.line, message).then_some(counter)
    }

    fn trusted_limit(&mut self, text: &str, header: usize, at: Point) -> Option<NodeId> {
        let mut arguments = Vec::new();
        let mut variable = |name: &str| {
            arguments.push(self.named_value(name, header, at)?);
            Some(Var::new(arguments.len() - 1))
        };
        let bound = parse_bound(text, &mut variable).ok()?;
        let inputs = arguments
            .iter()
            .map(|&node| Input { source: Source::Hidden, sort: self[node].sort })
            .collect();
        let value = Poly::variable(Var::unmodelled(0));
        let case = Case {
            guard: vec![Atom::nonnegative(value.clone())],
            limits: vec![(value.clone(), bound)],
            value,
            machine: Vec::new(),
        };
        self.transfers.push(Arc::new(Transfer {
            inputs,
            sort: Sort::Exact,
            cases: vec![case],
            assumptions: Vec::new(),
        }));
        Some(self.fresh(
            Op::Apply { transfer: self.transfers.len() - 1, arguments, may_stop: false },
            Sort::Exact,
            at,
        ))
    }

    /// The value of a variable, of `variable->member` or of `strlen(variable)` before a loop.
    fn named_value(&mut self, name: &str, header: usize, at: Point) -> Option<NodeId> {
        let (subject, types) = (self.subject, &self.subject.module.types);
        let entries = subject.flow.predecessors[header].iter().copied();
        let entries: Vec<_> = entries
            .filter(|&source| {
                source < header && (source == at.block || !self.region.contains(at.block))
            })
            .collect();
        let lookup = |name| subject.names().lookup(name, &entries, &subject.flow);
        let integer = |id| {
            let (size, is_signed) = (types.size(id), types.is_signed(id)?);
            let width = u32::try_from(8 * size).ok().filter(|width| (8..=64).contains(width))?;
            Some((
                Content::Value { value_type: Type::Integer(width), size },
                Sort::Integer { width, is_signed },
            ))
        };
        let measured = name.strip_prefix("strlen(").and_then(|rest| rest.strip_suffix(')'));
        let (start, global, offset, (content, sort)) =
            match (measured, name.split_once("->"), lookup(name)) {
                (_, _, Some(value)) => return Some(self.value(value)),
                (Some(string), _, _) => {
                    (Some(lookup(string)?), None, 0, (Content::STRING, Sort::Exact))
                }
                (_, Some((pointer, member)), _) => {
                    let record =
                        types.target(subject.names().pointer_type(lookup(pointer)?, types)?)?;
                    let member = types.member(record, member)?;
                    (lookup(pointer), None, member.offset, integer(member.source_type)?)
                }
                _ => {
                    let symbol =
                        subject.module.symbols.iter().find(|symbol| symbol.name == name)?;
                    (None, Some(symbol.id), 0, integer(symbol.source_type?)?)
                }
            };
        let route = Route {
            start: global.map_or(Start::Parameter(0), Start::Global),
            steps: vec![(offset, None)],
        };
        let reader = start.unwrap_or(ValueId(0));
        let (pointer, place) = self.follow_from(start, &route, &content, reader, at)?;
        Some(self.content_at(pointer, &content, place, sort, reader, at))
    }
}
