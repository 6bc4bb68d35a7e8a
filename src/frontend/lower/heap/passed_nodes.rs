//! A loop that walks a list, and relinks the nodes that it has passed, as filters and reversals do.
//!
//! No node of an acyclic list is among its own successors. So by induction on the rounds, the cursor
//! follows the links as they were at the start, and none of them leads back to a node behind it.

use std::collections::BTreeSet;

use super::shape::assume_acyclic;
use crate::frontend::ir::{Function, Loop, Offset, Operation, Type, ValueId};
use crate::frontend::lower::facts::{self, FunctionFacts};
use crate::frontend::lower::graph::{self, Builder, Cell};
use crate::frontend::memory::{Object, Place, Read, Root, Span, Verdict};
use crate::frontend::summary::Content;

/// Says whether a verdict lets a write miss a cell. The cells supply it, since they ask here.
type Apart = fn(&mut Builder, &Cell, Verdict, Option<u32>) -> bool;

struct Walk<'a> {
    facts: &'a FunctionFacts<'a>,
    the_loop: &'a Loop,
    cursor: ValueId,
    /// The load of the cursor's next value.
    step: ValueId,
    link: i64,
    /// The bytes that are known to belong to a node.
    node_size: i64,
}

/// Whether a store is behind a cursor and the cell ahead of it, or the other way round.
pub fn is_across_cursor(
    builder: &mut Builder,
    cell: &Cell,
    store: ValueId,
    is_apart: Apart,
) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let Some(the_loop) =
        facts.flow.innermost[function[store].point.block].map(|index| &facts.flow.loops[index])
    else {
        return false;
    };
    let is_link = matches!(
        cell.content,
        Content::Depth { .. } | Content::Value { value_type: Type::Pointer, .. }
    );
    let Operation::Store { address, .. } = *function.operation(store) else { return false };
    let is_followed = is_link
        && function[owner(function, address)].point.block == the_loop.header
        && builder.region.contains(the_loop.header)
        && facts.setjmp_calls.is_empty()
        && facts.flow.is_natural(the_loop);
    let phis = function.blocks[the_loop.header].instructions.iter().take_while(|_| is_followed);
    let mut walks = phis.filter_map(|&phi| Walk::new(facts, the_loop, phi));
    walks.any(|walk| {
        walk.separates(builder, cell, store) && walk.keeps_to_its_list(builder, is_apart)
    })
}

impl<'a> Walk<'a> {
    fn new(facts: &'a FunctionFacts<'a>, the_loop: &'a Loop, cursor: ValueId) -> Option<Self> {
        let Operation::Phi(incoming) = facts.function.operation(cursor) else { return None };
        matches!(facts.function.operation(incoming.last()?.1), Operation::Load { .. })
            .then_some(())?;
        let step = facts.only_next(cursor, the_loop)?;
        let Operation::Load { address, is_volatile: false, .. } = *facts.function.operation(step)
        else {
            return None;
        };
        let (base, link) = facts.function.base_of(address);
        let link = link.filter(|_| base == cursor)?;
        let link_end = link.saturating_add((facts.module.pointer_width / 8).into());
        let node_size =
            selections(facts.function, address).filter_map(|offset| offset.field).last();
        let node_size = node_size.map_or(link_end, |field| field.record_size);
        Some(Walk { facts, the_loop, cursor, step, link, node_size })
    }

    fn separates(&self, builder: &Builder, cell: &Cell, store: ValueId) -> bool {
        let (Some(pointer), Some(written)) = (cell.address.base(), self.written_node(store)) else {
            return false;
        };
        let is = |value: ValueId| builder.graph.values.get(&value) == Some(&pointer);
        let Content::Depth { links, .. } = &cell.content else {
            return is(self.cursor) && cell.address.offset == self.link && self.is_behind(store);
        };
        let next = builder
            .graph
            .values
            .get(&self.cursor)
            .map(|&cursor| builder.address(cursor, self.link));
        // Once the cursor's own link is changed, it may lead to the nodes behind.
        let function = self.facts.function;
        let is_relinked = self.writers().any(|earlier| {
            function[earlier].point < function[store].point
                && self.written_node(earlier) == Some(self.cursor)
                && self.may_write_link(earlier)
        });
        let is_ahead = is(self.cursor) && !is_relinked
            || next.is_some() && builder[pointer].loaded_from == next;
        let is_reversed = || written == self.cursor && self.reversed_list(store).is_some_and(is);
        *links == [self.link]
            && cell.address.offset == 0
            && (is_ahead && self.is_behind(store) || is_reversed())
    }

    /// Whether all that changes a link in the loop is behind the cursor, or at it once it has been read.
    fn keeps_to_its_list(&self, builder: &mut Builder, is_apart: Apart) -> bool {
        let (facts, function, cursor) =
            (self.facts, self.facts.function, builder.value(self.cursor));
        let content = Content::Depth { links: vec![self.link], is_total: false };
        let measure = builder.semantics.measure(&content).expect("it is no plain value");
        let field =
            facts.points_to.field(function.operation(self.step).operands()[0], Span::of_size(0, 1));
        let place = Place { field, ..measure.place(facts, facts.points_to.targets(self.cursor)) };
        let list = Cell { address: builder.address(cursor, 0), content: content.clone(), place };
        let step = function[self.step].point;
        let is_harmless = |builder: &mut Builder, writer: ValueId| {
            let point = function[writer].point;
            let is_after_step = step < point && facts.flow.dominates(step.block, point.block);
            self.is_behind(writer)
                || self.written_node(writer) == Some(self.cursor) && is_after_step
                || is_apart(
                    builder,
                    &list,
                    facts.verdict(&list.place, Read::ANY, writer),
                    function[writer].line,
                )
        };
        let names = BTreeSet::from_iter(graph::link_name(builder, cursor, self.link));
        !facts::expects_cycle(facts, self.step, self.cursor, &[self.link].into())
            && self.writers().all(|writer| is_harmless(builder, writer))
            && assume_acyclic(builder, &[self.link], &names, self.the_loop.line)
    }

    fn writers(&self) -> impl Iterator<Item = ValueId> {
        self.the_loop.blocks.iter().flat_map(|&block| &self.facts.writers[block]).copied()
    }

    fn link_bytes(&self) -> Span {
        Span::of_size(self.link, (self.facts.module.pointer_width / 8).into())
    }

    /// What a store writes, measured from the pointer that its address is computed from.
    fn bytes_written(&self, store: ValueId) -> Option<Span> {
        let Operation::Store { address, size, .. } = *self.facts.function.operation(store) else {
            return None;
        };
        Some(Span::of_size(self.facts.function.base_of(address).1?, size))
    }

    fn may_write_link(&self, store: ValueId) -> bool {
        self.bytes_written(store).is_none_or(|bytes| bytes.overlaps(self.link_bytes()))
    }

    /// The pointer that a store is to a member of, unless it reaches beyond a node.
    fn written_node(&self, store: ValueId) -> Option<ValueId> {
        let address = self.facts.function.operation(store).operands().first().copied()?;
        self.stays_in_node(store, 0).then(|| owner(self.facts.function, address))
    }

    /// Whether a store does so, if its pointer is `start` bytes into one.
    fn stays_in_node(&self, store: ValueId, start: i64) -> bool {
        let function = self.facts.function;
        let Operation::Store { address, size, .. } = *function.operation(store) else {
            return false;
        };
        distance_from_owner(function, address).saturating_add(start).saturating_add(size)
            <= self.node_size
    }

    /// Whether a store is into a node that the cursor has left, or to no link of its list.
    fn is_behind(&self, store: ValueId) -> bool {
        let (function, Some(phi)) = (self.facts.function, self.written_node(store)) else {
            return false;
        };
        let written = self.bytes_written(store);
        let Operation::Phi(incoming) = function.operation(phi) else { return false };
        let is_passed = |(value, start): (ValueId, i64)| {
            value == self.cursor && self.stays_in_node(store, start)
                || (value, start) == (phi, 0)
                || function.constant(value) == Some(0)
        };
        phi != self.cursor
            && function[phi].point.block == self.the_loop.header
            && incoming.iter().all(|&(source, value)| match self.the_loop.contains(source) {
                true => self.alternatives(value).into_iter().all(is_passed),
                false => self.is_outside_list(value, written, source),
            })
    }

    /// The pointers at the start of a round that one at its end may point into, and how far.
    fn alternatives(&self, value: ValueId) -> BTreeSet<(ValueId, i64)> {
        let function = self.facts.function;
        let (mut seen, mut pending, mut found) = (BTreeSet::new(), vec![value], BTreeSet::new());
        while let Some(value) = pending.pop() {
            let (pointer, start) = (owner(function, value), distance_from_owner(function, value));
            let block = function[pointer].point.block;
            match function.operation(pointer) {
                _ if !seen.insert((pointer, start)) => {}
                phi @ Operation::Phi(_)
                    if start == 0
                        && block != self.the_loop.header
                        && self.the_loop.contains(block) =>
                {
                    pending.extend(phi.operands())
                }
                _ => _ = found.insert((pointer, start)),
            }
        }
        found
    }

    /// Whether the place of some bytes after a pointer is at null, is in a local whose address is
    /// kept nowhere, or holds the cursor's first value as the loop is entered from `source`.
    fn is_outside_list(&self, pointer: ValueId, bytes: Option<Span>, source: usize) -> bool {
        let (facts, function) = (self.facts, self.facts.function);
        let (pointer, start) = function.base_of(pointer);
        let offset =
            bytes.filter(|bytes| bytes.size() <= self.link_bytes().size()).map(|bytes| bytes.start);
        let place = start.zip(offset).and_then(|(start, offset)| start.checked_add(offset));
        let Operation::Phi(incoming) = function.operation(self.cursor) else { return false };
        let holds = |first: ValueId| {
            let point = function[first].point;
            matches!(*function.operation(first), Operation::Load { address, .. } if place.is_some() && function.base_of(address) == (pointer, place))
                && point.block == source
                && facts.writers[source].iter().all(|&writer| function[writer].point < point)
        };
        match function.operation(pointer) {
            Operation::Constant(constant) => *constant == 0,
            Operation::Allocate => {
                let mut nodes = facts.points_to.targets(self.cursor).iter();
                nodes.all(|node| node.object != Object::at(Root::Local(pointer)))
                    && !facts.points_to.has_escaped(Root::Local(pointer))
            }
            _ => incoming.iter().any(|&(from, first)| from == source && holds(first)),
        }
    }

    /// The phi that holds the passed nodes, if it starts empty, and the loop's only store puts each in front.
    fn reversed_list(&self, store: ValueId) -> Option<ValueId> {
        let (facts, function) = (self.facts, self.facts.function);
        let Operation::Store { address, value, .. } = *function.operation(store) else {
            return None;
        };
        let Operation::Phi(incoming) = function.operation(value) else { return None };
        let starts_empty = incoming.iter().all(|&(source, first)| {
            self.the_loop.contains(source) || function.constant(first) == Some(0)
        });
        let stores_number = |writer: ValueId| {
            matches!(*function.operation(writer), Operation::Store { address, value, size, .. }
            if function[value].value_type != Type::Pointer && facts.points_to.field(address, Span::of_size(0, size)).is_some_and(|field| !field.may_hold_address)
                && !(self.the_loop.contains(function[function.base_of(address).0].point.block) && self.may_write_link(writer)))
        };
        (starts_empty
            && facts.only_next(value, self.the_loop) == Some(self.cursor)
            && function.base_of(address).1 == Some(self.link)
            && facts.flow.is_always_passed(function[store].point.block, self.the_loop)
            && self.writers().all(|writer| writer == store || stores_number(writer)))
        .then_some(value)
    }
}

/// The selections of members that make an address, the last one first.
fn selections(function: &Function, address: ValueId) -> impl Iterator<Item = &Offset> {
    let selection = |address: ValueId| match function.operation(address) {
        Operation::Offset(offset)
            if offset.indices.is_empty()
                && offset.constant == offset.field.map_or(0, |field| field.start) =>
        {
            Some(&**offset)
        }
        _ => None,
    };
    std::iter::successors(selection(address), move |offset| selection(offset.base))
}

/// The pointer of whose struct an address selects a member.
fn owner(function: &Function, address: ValueId) -> ValueId {
    selections(function, address).last().map_or(address, |offset| offset.base)
}

fn distance_from_owner(function: &Function, address: ValueId) -> i64 {
    selections(function, address).fold(0, |sum, offset| sum.saturating_add(offset.constant))
}
