//! The length of a string, or of any array that ends in a zero.
//!
//! It is the distance to some zero element, or to the end of its object. It goes down as the pointer
//! goes up, even below zero, and an element that is not zero shows that the distance is not zero.

use super::{cells, constants};
use crate::frontend::ir::{Operation, Point, Predicate, Type, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{
    Address, Builder, Cell, CellId, Measure, NodeId, Op, Reader, Spelling, Store,
};
use crate::frontend::lower::limits::MAX_SKIPPED_ELEMENTS;
use crate::frontend::lower::request::View;
use crate::frontend::memory::{Object, Place, Read, Span, Targets, Verdict};
use crate::frontend::summary::{Content, Input, Returned, Sort, Source};

/// Counts the elements of `size` bytes before one in which the bytes of `key` are zero.
#[derive(Clone, Copy)]
pub struct Sentinel {
    pub size: i64,
    pub key: Span,
}

impl Measure for Sentinel {
    fn place(&self, _: &FunctionFacts, targets: &Targets) -> Place {
        Place::new(targets, Span::ONWARDS, None)
    }

    fn of(
        &self,
        builder: &mut Builder,
        pointer: NodeId,
        cell: Cell,
        reader: Reader,
        at: Point,
    ) -> NodeId {
        let size = self.size;
        if let Op::Linear { terms, constant, is_member: false } = &builder[pointer].op
            && terms[0].1 == 1
            && constant % size == 0
            && terms[1..].iter().all(|term| term.1 % size == 0)
        {
            // The measure is that of the base pointer, so all bytes from there on decide it.
            let back = (*constant).max(0).wrapping_neg();
            let from_base = |&(object, span): &(Object, Span)| {
                (object, Span { start: span.shifted(back).start, ..span })
            };
            let place =
                Place { parts: cell.place.parts.iter().map(from_base).collect(), ..cell.place };
            let (mut terms, constant) = (terms.clone(), (constant / size).wrapping_neg());
            terms[1..].iter_mut().for_each(|term| term.1 = -(term.1 / size));
            terms[0].0 =
                cells::measure(builder, terms[0].0, &cell.content, &place, reader.line, at);
            return builder.linear(terms, constant, at);
        }
        let skips = matches!(builder[pointer].op, Op::Input(_))
            && builder.request.view == View::LaterSentinels;
        let (index, skipped) = if skips {
            first_index(builder, pointer, size).unwrap_or((None, 1))
        } else {
            (None, 0)
        };
        let mut cell = Cell { address: builder.address(pointer, skipped * size), ..cell };
        if let Some(index) = index {
            cell.address.terms.push((index, size));
            // It may be negative.
            cell.place.parts.iter_mut().for_each(|part| part.1 = Span::ALL);
        }
        let cell = builder.cells.intern(cell, reader);
        let rest = cells::read(builder, cell, at);
        builder.linear([rest].into_iter().chain(index).map(|term| (term, 1)).collect(), skipped, at)
    }

    fn at_definition(&self, builder: &mut Builder, id: CellId, at: Point) -> Option<NodeId> {
        let (Sentinel { size, key }, (cell, _)) = (*self, builder.cells.get(id));
        let bytes = constants::constant_bytes(builder, &cell.address);
        if let Some(bytes) = bytes.filter(|_| cell.address.terms.len() == 1) {
            let element = |index: i64| {
                let start = cell.address.offset.checked_add(index * size + key.start)?;
                bytes.get(usize::try_from(start).ok()?..)?.get(..(key.end - key.start) as usize)
            };
            let is_zero = |bytes: &[Option<u8>]| bytes.iter().all(|&byte| byte == Some(0));
            let length = (0..).map_while(element).position(is_zero)?;
            return Some(builder.constant(length as i64, Sort::Exact));
        }
        // What a callee makes of a pointer is as far from that one's terminator as they differ.
        let pointer = cell.pointer().filter(|_| cell.content == Content::STRING)?;
        if let Some(&length) = builder.cells.copies.get(&pointer) {
            return Some(length);
        }
        // No defined run reads through a pointer that was never set.
        if cells::is_never_set(builder, pointer) {
            return Some(builder.constant(0, Sort::Exact));
        }
        let Op::Apply { transfer, arguments, call } = &builder[pointer].op else { return None };
        let is_pointer = |&(&argument, input): &(&NodeId, &Input)| {
            let is_address = matches!(
                input.source,
                Source::Parameter(_)
                    | Source::Memory(_, Content::Value { value_type: Type::Pointer, .. })
            );
            is_address && builder[argument].sort == Sort::Exact
        };
        let inputs = &builder.graph.transfers[*transfer].inputs;
        let mut pointers = arguments.iter().zip(inputs).filter(is_pointer);
        let start = *pointers.next()?.0;
        // It may return another pointer that it found equal, at the start of the next object.
        (call.is_none() || pointers.next().is_none()).then_some(())?;
        let (place, line) = (with_start(builder, &cell, start), builder.cells.get(id).1.line);
        let measure = cells::measure(builder, start, &cell.content, &place, line, at);
        Some(builder.linear(vec![(measure, 1), (start, 1), (pointer, -1)], 0, at))
    }

    fn after_store(&self, builder: &mut Builder, id: CellId, store: Store) -> Option<NodeId> {
        let (facts, (cell, reader)) = (builder.facts, builder.cells.get(id));
        let (before, after) =
            (facts.function[store.instruction].point, builder.after(store.instruction));
        let written = builder.value(store.address);
        let target = builder.address(written, 0);
        let start = builder.linear(cell.address.terms.clone(), cell.address.offset, before);
        let is_character = store.size == 1 && self.size == 1;
        let (condition, then, otherwise);
        if facts.function.constant(store.value) == Some(0) {
            otherwise = cells::read(builder, id, before);
            let repeats =
                facts.flow.innermost[before.block].is_some() && target.terms != cell.address.terms;
            let is_new_end = is_character && target.terms[0] == cell.address.terms[0] && !repeats;
            let is_moving = matches!(builder[cell.address.terms[0].0].op, Op::Phi(_));
            if !is_new_end || is_moving {
                return Some(otherwise);
            }
            condition =
                builder.compare(Predicate::AtMost { is_signed: false }, start, written, after);
            then = builder.linear(vec![(written, 1), (start, -1)], 0, after);
        } else {
            let is_connected =
                || cells::verdict(builder, &cell, store.instruction) == Verdict::Connected;
            (is_character && is_connected()).then_some(())?;
            otherwise = cells::read(builder, id, before);
            let end = builder.linear(vec![(start, 1), (otherwise, 1)], 0, after);
            condition = builder.compare(Predicate::Equal, written, end, after);
            builder.vital_tests.insert(condition);
            then = cells::unknown_content(builder, &cell, reader, after);
        }
        Some(builder.pure(Op::Select { condition, then, otherwise }, Sort::Exact, after))
    }

    /// A tokeniser writes nothing but zeros, and its pointer.
    fn survives(&self, builder: &mut Builder, cell: &Cell, call: ValueId) -> bool {
        let Some([callee]) = builder.request.callees.get(&call).map(Vec::as_slice) else {
            return false;
        };
        let Returned::Token(_) = callee.summary.result else { return false };
        let points_to = &builder.facts.points_to;
        let slots =
            callee.summary.effects.writes.iter().filter(|write| write.span != Span::ONWARDS);
        let slots = points_to.translated(call, &Vec::from_iter(slots.copied()));
        let verdict =
            slots.iter().map(|slot| points_to.verdict(&cell.place, Read::ANY, slot)).max();
        cells::is_apart(
            builder,
            cell,
            verdict.unwrap_or(Verdict::Apart),
            builder.facts.function[call].line,
        )
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let Sentinel { size, key } = *self;
        let is_whole = key == Span::of_size(0, size);
        if size == 1 && is_whole {
            return Some(("strlen".into(), graph::spell_pointer(builder, address, 1)?));
        }
        Some(match spell_table(builder, address, size, key) {
            Some((table, column)) if column.is_empty() => ("count".into(), table),
            Some((table, column)) if !is_whole => (format!("count_{column}"), table),
            _ if !is_whole => return None,
            _ => (format!("count{}", 8 * size), graph::spell_pointer(builder, address, size)?),
        })
    }
}

/// Where a loop starts to go through the array at `pointer`: at a variable, if that loop is
/// lowered alone, plus a constant.
fn first_index(builder: &mut Builder, pointer: NodeId, size: i64) -> Option<(Option<NodeId>, i64)> {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let first_of = |&value: &ValueId| {
        let Operation::Offset(offset) = function.operation(value) else { return None };
        let &[(index, stride)] = &offset.indices[..] else { return None };
        (stride == size && builder.graph.values.get(&offset.base) == Some(&pointer))
            .then_some(())?;
        let phi = function.unconverted(index);
        let header = Some(function[phi].point.block)
            .filter(|&block| flow.is_header(block) && builder.region.contains(block))?;
        let Operation::Phi(incoming) = function.operation(phi) else { return None };
        let mut firsts = incoming.iter().filter(|pair| pair.0 < header).map(|pair| pair.1);
        firsts.next().filter(|_| firsts.next().is_none())
    };
    let blocks = builder.region.blocks();
    let mut firsts =
        blocks.iter().flat_map(|&block| &function.blocks[block].instructions).filter_map(first_of);
    let first = firsts.find(|&first| {
        function
            .constant(first)
            .map_or(!builder.is_inside(first), |index| (1..=MAX_SKIPPED_ELEMENTS).contains(&index))
    })?;
    if let Some(index) = function.constant(first) {
        return Some((None, index));
    }
    let value = builder.value(first);
    let Sort::Integer { is_signed, .. } = builder[value].sort else { return None };
    let index = builder.pure(Op::Convert { value, is_signed }, Sort::Exact, builder.region.start);
    graph::named_integer(builder, index).map(|_| (Some(index), 0))
}

/// The pointer to an array, and the member of its rows that has the bytes of `key`, if any.
/// `None` unless the source's type, too, has its rows `stride` bytes apart.
pub fn spell_table(
    builder: &Builder,
    address: &Address,
    stride: i64,
    key: Span,
) -> Option<(Spelling, String)> {
    let cell = |row: i64| {
        let offset = address.offset.checked_add(row * stride + key.start)?;
        graph::spell(builder, &Address { offset, ..address.clone() }, key.end - key.start, None)
    };
    let (first, second) = (cell(0)?, cell(1)?);
    let (row, selector) = second.text.rsplit_once(']')?;
    let (table, number) = row.rsplit_once('[')?;
    let (number, column) = (number.parse::<i64>().ok()? - 1, selector.trim_start_matches('.'));
    let at_start =
        if column.is_empty() { format!("*{table}") } else { format!("{table}->{column}") };
    let is_next = first.text == format!("{table}[{number}]{selector}")
        || number == 0 && first.text == at_start;
    (is_next && graph::last_word(column) == column).then_some(())?;
    let pointer = match (number, address.base()) {
        (0, Some(base)) if first.text == at_start => builder[base].name.clone()?,
        (0, _) => table.to_owned(),
        _ => format!("&{table}[{number}]"),
    };
    Some((Spelling { text: pointer, source_type: None, ..first }, column.to_owned()))
}

/// The place of a string, and that of the one at `start`, whose measure all its readers share.
fn with_start(builder: &Builder, cell: &Cell, start: NodeId) -> Place {
    let values = builder.graph.values.iter().filter(|pair| *pair.1 == start);
    let own = |value| {
        cells::measured_place(builder, builder.facts.points_to.targets(value), &cell.content)
    };
    let mut parts = Vec::from_iter(values.flat_map(|(&value, _)| own(value).parts));
    if parts.is_empty() {
        parts.extend(cell.place.parts.iter().map(|&(object, _)| (object, Span::ALL)));
    }
    parts.extend(&cell.place.parts);
    parts.sort_unstable();
    parts.dedup();
    Place { parts, ..cell.place }
}
