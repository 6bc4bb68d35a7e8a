//! Builds the nodes for what a call returns and leaves in memory.

use std::sync::Arc;

use super::arguments::{self, apply};
use super::{lists, searches, tokens};
use crate::algebra::{Atom, Var};
use crate::frontend::ir::{Flags, Operation, Operator, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, CellId, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::request::Assumption;
use crate::frontend::lower::{graph, heap};
use crate::frontend::memory::{Read, Root, Span, Verdict};
use crate::frontend::summary::{
    AccessPath, Assumed, Callee, Case, Content, Input, Output, Returned, Sort, Source, Start,
    Transfer,
};

pub fn result(builder: &mut Builder, call: ValueId) -> NodeId {
    let (sort, at) = (builder.facts.sort(call), builder.after(call));
    let fits = |found: Sort| match (found, sort) {
        (Sort::Integer { width: found, .. }, Sort::Integer { width, .. }) => found == width,
        _ => found == sort,
    };
    let found = match builder.callees(call) {
        [callee] => described_result(builder, call, callee),
        _ => None,
    };
    let node = found
        .filter(|&node| fits(builder[node].sort))
        .unwrap_or_else(|| builder.arbitrary(sort, at));
    if builder.facts.function[call].value_type == Type::Pointer {
        heap::note_maker(builder, node, call, None);
    }
    node
}

fn described_result(builder: &mut Builder, call: ValueId, callee: &Callee) -> Option<NodeId> {
    let (sort, at) = (builder.facts.sort(call), builder.after(call));
    Some(match &callee.summary.result {
        Returned::Unknown => output(builder, call, callee, &Output::Result, true)?,
        &Returned::Choice { is_natural } => {
            let choice = builder.fresh(Op::Arbitrary { is_choice: true }, sort, at);
            if is_natural {
                builder[choice].range =
                    builder[choice].range.clipped(Interval::new(0, i32::MAX.into()));
            }
            choice
        }
        Returned::Argument(index) => builder.value(arguments::argument(builder, call, *index)?),
        Returned::Described(transfer) => {
            let line = builder.facts.function[call].line;
            if !transfer.assumptions.is_empty() {
                let assumption = Some(Assumption::Callee(call)).filter(|a| builder.allows(a))?;
                let here = |assumed: &Assumed| Assumed { line, ..assumed.clone() };
                builder
                    .graph
                    .assumptions
                    .insert(assumption, transfer.assumptions.iter().map(here).collect());
            }
            apply(builder, call, transfer, callee.body.is_some())
        }
        Returned::Duplicate => {
            let length = arguments::actual(builder, call, callee.summary.inputs.first()?);
            let copy = builder.arbitrary(sort, at);
            builder.cells.copies.insert(copy, length);
            copy
        }
        Returned::Token(_) => tokens::token(builder, call)?,
        Returned::Fixed(name) => builder.shared_input(Source::Hidden, name, Interval::ALL),
        Returned::ZeroAtZero => {
            let (witness, value) = (
                builder.value(arguments::argument(builder, call, 0)?),
                builder.arbitrary(sort, at),
            );
            builder.pure(Op::Witnessed { value, witness }, sort, at)
        }
        Returned::Position(distance) => {
            let start = builder.value(arguments::argument(builder, call, 0)?);
            let (distance, zero) =
                (searches::distance(builder, call, distance), builder.constant(0, Sort::Exact));
            let condition =
                builder.compare(Predicate::AtMost { is_signed: true }, zero, distance, at);
            let then = builder.linear(vec![(start, 1), (distance, 1)], 0, at);
            builder.pure(Op::Select { condition, then, otherwise: zero }, Sort::Exact, at)
        }
    })
}

/// The member of the struct from `div` that narrowing `word` to an `int` picks.
pub fn part_of_division(builder: &mut Builder, value: ValueId, word: ValueId) -> Option<NodeId> {
    let function = builder.facts.function;
    let (call, is_high) = match *function.operation(word) {
        Operation::Binary { operator: Operator::ShiftRight { .. }, left, right, .. }
            if function.constant(right) == Some(32) =>
        {
            (left, true)
        }
        _ => (word, false),
    };
    let [callee] = &builder.request.callees.get(&call)?[..] else { return None };
    let fits = (function[call].value_type, function[value].value_type)
        == (Type::Integer(64), Type::Integer(32));
    (fits && callee.name == "div" && callee.is_modelled() && builder.is_inside(call))
        .then_some(())?;
    let operator = match is_high == builder.facts.module.is_big_endian {
        true => Operator::Divide { is_signed: true },
        false => Operator::Remainder { is_signed: true },
    };
    let (left, right) =
        (arguments::argument(builder, call, 0)?, arguments::argument(builder, call, 1)?);
    let (left, right) = (builder.value(left), builder.value(right));
    Some(builder.pure(
        Op::Binary { operator, left, right, flags: Flags::default() },
        builder.facts.sort(value),
        builder.after(value),
    ))
}

/// What a cell holds after a call that may write it, if the callee says.
pub fn cell_after_call(builder: &mut Builder, id: CellId, call: ValueId) -> Option<NodeId> {
    let ([callee], (cell, _)) = (builder.callees(call), builder.cells.get(id)) else { return None };
    if let Content::Unmarked { .. } = cell.content {
        let array = cell.pointer().filter(|_| heap::marks::is_shared_with(builder, &cell, call))?;
        let before = heap::read(builder, id, builder.facts.function[call].point);
        return Some(heap::marks::divide(builder, call, array, &cell.content, before).1);
    }
    if let Content::Depth { .. } | Content::Ring { .. } = cell.content {
        if callee.body.is_some() {
            let list = lists::question(builder, &cell, call)?;
            return output(builder, call, callee, &Output::List(list.into()), true);
        }
        let before = builder.facts.function[call].point;
        let is_older = cell.address.terms.iter().all(|term| builder[term.0].home <= before);
        return (is_older && heap::adds_no_node(builder, call))
            .then(|| heap::read(builder, id, before));
    }
    let Content::Value { size, .. } = cell.content else {
        let (index, length) =
            callee.summary.strings.first().filter(|_| cell.content == Content::STRING)?;
        let written = builder.value(arguments::argument(builder, call, *index)?);
        let is_same = builder.address(written, 0) == cell.address;
        let node = is_same.then(|| apply(builder, call, length, false))?;
        builder[node].range = Interval::NATURAL;
        return Some(node);
    };
    if let (Returned::Token(_), Content::Value { value_type: Type::Pointer, .. }) =
        (&callee.summary.result, &cell.content)
    {
        return tokens::rest_after(builder, call, &cell.address);
    }
    if let Some(distance) = &callee.summary.end {
        let (start, slot) =
            (arguments::argument(builder, call, 0)?, arguments::argument(builder, call, 1)?);
        let (start, slot) = (builder.value(start), builder.value(slot));
        let is_pointer = matches!(cell.content, Content::Value { value_type: Type::Pointer, .. });
        (is_pointer && builder.address(slot, 0) == cell.address).then_some(())?;
        let distance = searches::distance(builder, call, distance);
        return Some(builder.linear(vec![(start, 1), (distance, 1)], 0, builder.after(call)));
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
        let reached = builder.facts.points_to.translated(call, &[*write]);
        let steps = write
            .object
            .steps()
            .map(|step| Some((step?, None)))
            .chain([Some((write.span.start, write.field))]);
        let is_near = reached.iter().any(|write| {
            builder.facts.points_to.verdict(&cell.place, Read::ANY, write) == Verdict::Connected
        });
        let Some(steps) = steps.collect::<Option<_>>().filter(|_| is_near) else { continue };
        let path = AccessPath { start, steps };
        if heap::follow_at_call(builder, call, &path, &cell.content)
            .is_some_and(|(pointer, _)| builder.address(pointer, 0) == cell.address)
        {
            let general = output(
                builder,
                call,
                callee,
                &Output::Memory(path.clone(), cell.content.clone()),
                true,
            );
            return while_loop_goes_on(
                builder,
                call,
                callee,
                (path, cell.content.clone()),
                general,
            )
            .or(general);
        }
    }
    None
}

/// What memory holds after a call whose result decides whether a loop goes on, for a callee whose
/// `general` output does not tell its results apart.
fn while_loop_goes_on(
    builder: &mut Builder,
    call: ValueId,
    callee: &Callee,
    (path, content): (AccessPath, Content),
    general: Option<NodeId>,
) -> Option<NodeId> {
    let has_cases = |node: NodeId| matches!(builder[node].op, Op::Apply { transfer, .. } if builder.graph.transfers[transfer].cases.iter().all(|case| !case.value.has_temporaries()));
    let result_is_zero =
        builder.facts.goes_on_at_zero(call).filter(|_| !general.is_some_and(has_cases))?;
    let mut transfer = Transfer::clone(&*transfer_of(
        builder,
        call,
        callee,
        &Output::MemoryIf { path, content, result_is_zero },
        true,
    )?);
    let (result, at) = (Var::new(transfer.inputs.len()), builder.after(call));
    let is_zero = Atom::zero(result.into());
    let goes_on = if result_is_zero { is_zero } else { is_zero.negated() };
    let mut arguments =
        Vec::from_iter(transfer.inputs.iter().map(|input| arguments::actual(builder, call, input)));
    for node in
        [builder.value(call), general.unwrap_or_else(|| builder.arbitrary(transfer.sort, at))]
    {
        transfer.inputs.push(Input { source: Source::Hidden, sort: builder[node].sort });
        arguments.push(node);
    }
    transfer.cases.iter_mut().for_each(|case| case.guard.push(goes_on.clone()));
    let otherwise = Var::new(result.index() + 1).into();
    transfer.cases.push(Case {
        guard: vec![goes_on.negated()],
        value: otherwise,
        ..Case::default()
    });
    let transfer = graph::with_derived_limits(builder, &Arc::new(transfer), &mut arguments);
    Some(builder.applied(transfer, arguments, Some(call), at))
}

/// An output of the one function with a body that a call reaches.
pub fn output(
    builder: &mut Builder,
    call: ValueId,
    callee: &Callee,
    wanted: &Output,
    may_assume: bool,
) -> Option<NodeId> {
    let transfer = transfer_of(builder, call, callee, wanted, may_assume)?;
    Some(apply(builder, call, &transfer, true))
}

/// Asks for such an output, and records what it assumes.
fn transfer_of(
    builder: &mut Builder,
    call: ValueId,
    callee: &Callee,
    wanted: &Output,
    may_assume: bool,
) -> Option<Arc<Transfer>> {
    // An output is for a call that returns, not for one that ends in a handler.
    if builder.facts.function.may_unwind {
        return None;
    }
    let assumption = Assumption::Callee(call);
    let may_assume = may_assume && builder.allows(&assumption);
    let transfer = (builder.request.transfers)(callee.body?, wanted, may_assume)?;
    if !arguments::keeps_apart(builder, call, callee, &transfer.assumptions) {
        return transfer_of(builder, call, callee, wanted, false);
    }
    let facts = builder.facts;
    let inherited =
        transfer.assumptions.iter().map(|assumed| facts.inherit(call, &callee.name, assumed));
    if !transfer.assumptions.is_empty() {
        builder.graph.assumptions.entry(assumption).or_default().extend(inherited);
    }
    Some(transfer)
}
