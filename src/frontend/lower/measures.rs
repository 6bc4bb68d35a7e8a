//! The lengths of strings and the depths of linked structures, as values that follow a pointer.
//!
//! The measure of a string is the distance to some zero element, or to the end of its object. It
//! goes down as the pointer goes up, even below zero, and an element that is not zero shows that
//! the distance is not zero either. The measure of a list is at least the number of its links.

use super::View;
use super::cells::{Cell, CellId, Reader};
use super::graph::{Graph, NodeId, Op, Pending};
use crate::frontend::ir::{Point, Predicate, Type, ValueId};
use crate::frontend::memory::{Place, Position, Span, Targets, Verdict};
use crate::frontend::summary::{Content, Input, Sort, Source};

impl Graph<'_> {
    /// The bytes that decide a measure, for a pointer with these targets.
    pub fn measured_place(&self, targets: &Targets, content: &Content) -> Place {
        let Content::Depth { links, .. } = content else {
            return Place::new(targets, Span::ONWARDS, None);
        };
        let (mut all, mut parts) = (targets.clone(), Vec::new());
        let next = |all: &Targets, link: i64| {
            self.subject.points_to.loaded(&all.moved(Position::At(link)))
        };
        while links
            .iter()
            .fold(false, |has_grown, &link| all.include(&next(&all, link)) | has_grown)
        {}
        let size = i64::from(self.subject.module.pointer_width / 8);
        links.iter().for_each(|&link| {
            parts.extend(Place::new(&all, Span::of_size(link, size), None).parts)
        });
        Place { parts, field: None, is_links: true }
    }

    /// A measure of what `pointer` points to.
    pub fn measure(
        &mut self,
        pointer: NodeId,
        content: &Content,
        place: &Place,
        line: Option<u32>,
        at: Point,
    ) -> NodeId {
        if self.as_constant(pointer) == Some(0) {
            return self.constant(0, Sort::Exact);
        }
        if let (&Content::Terminator { size, .. }, Op::Linear { terms, constant, is_member: false }) =
            (content, &self[pointer].op)
            && terms[0].1 == 1
            && constant % size == 0
            && terms[1..].iter().all(|term| term.1 % size == 0)
        {
            let (mut terms, constant) = (terms.clone(), (constant / size).wrapping_neg());
            terms[1..].iter_mut().for_each(|term| term.1 = -(term.1 / size));
            terms[0].0 = self.measure(terms[0].0, content, place, line, at);
            return self.linear(terms, constant, at);
        }
        let skipped = match (content, &self[pointer].op, self.request.view) {
            (&Content::Terminator { size, .. }, Op::Input(_), View::LaterSentinels) => size,
            _ => 0,
        };
        let address = self.address(pointer, skipped);
        let cell = Cell { address, content: content.clone(), place: place.clone() };
        let cell = self.cells.intern(cell, Reader { sort: Sort::Exact, line });
        let measure = self.read(cell, at);
        self.linear(vec![(measure, 1)], skipped.signum(), at)
    }

    /// The measure of a pointer at its definition, if it follows from that of others.
    pub fn first_measure(&mut self, id: CellId, at: Point) -> Option<NodeId> {
        let (cell, reader) = self.cells.get(id);
        if let Content::Terminator { size, key } = cell.content
            && let Some(bytes) =
                self.constant_bytes(&cell.address).filter(|_| cell.address.terms.len() == 1)
        {
            let element = |index: i64| {
                let start = cell.address.offset.checked_add(index * size + key.start)?;
                bytes.get(usize::try_from(start).ok()?..)?.get(..(key.end - key.start) as usize)
            };
            let is_zero = |bytes: &[Option<u8>]| bytes.iter().all(|&byte| byte == Some(0));
            let length = (0..).map_while(element).position(is_zero)?;
            return Some(self.constant(length as i64, Sort::Exact));
        }
        let pointer = cell.address.base().filter(|_| cell.address.offset == 0)?;
        match (self[pointer].op.clone(), &cell.content) {
            (Op::Phi(_), _) => {
                Some(self.phi(Sort::Exact, at.block, Pending::Moving { cell: id, pointer }))
            }
            (Op::Select { condition, then, otherwise }, _) if at != self.region.start => {
                let [then, otherwise] = [then, otherwise].map(|arm| self.read_like(id, arm, at));
                Some(self.pure(Op::Select { condition, then, otherwise }, Sort::Exact, at))
            }
            // What a callee makes of a pointer is as far from that one's terminator as they differ.
            (Op::Apply { transfer, arguments, .. }, &Content::STRING) => {
                let is_pointer = |&(&argument, input): &(&NodeId, &Input)| {
                    let is_address = matches!(
                        input.source,
                        Source::Parameter(_)
                            | Source::Memory(_, Content::Value { value_type: Type::Pointer, .. })
                    );
                    is_address && self[argument].sort == Sort::Exact
                };
                let mut inputs = arguments.iter().zip(&self.transfers[transfer].inputs);
                let start = *inputs.find(is_pointer)?.0;
                let measure = self.read_like(id, start, at);
                Some(self.linear(vec![(measure, 1), (start, 1), (pointer, -1)], 0, at))
            }
            (op @ (Op::Arbitrary { .. } | Op::Input(_)), Content::Depth { links, is_total })
                if !matches!(op, Op::Input(_)) || !self.recursive_calls().is_empty() =>
            {
                let from = self[pointer]
                    .loaded_from
                    .clone()
                    .filter(|from| links.contains(&from.offset))?;
                let place = with_parents(&cell.place, from.offset);
                let parent = self.measure(from.base()?, &cell.content, &place, reader.line, at);
                Some(match links.iter().position(|&link| link == from.offset) {
                    Some(rank) if *is_total && matches!(op, Op::Input(_)) => {
                        self.share(from.base()?, parent, rank, at)
                    }
                    _ => self.linear(vec![(parent, 1)], -1, at),
                })
            }
            _ => None,
        }
    }

    /// A measure after a store that may touch what it measures.
    pub fn measure_after_store(
        &mut self,
        id: CellId,
        store: ValueId,
        address: ValueId,
        value: ValueId,
        size: i64,
    ) -> Option<NodeId> {
        let (function, (cell, reader)) = (self.subject.function, self.cells.get(id));
        let (before, after) = (function[store].point, self.after(store));
        let stores_zero = function.constant(value) == Some(0);
        let written = self.value(address);
        let target = self.address(written, 0);
        let Content::Terminator { size: element, .. } = cell.content else {
            // Null only shortens a list, and a node is not among its own successors.
            let parent = cell.address.base().and_then(|base| self[base].loaded_from.as_ref());
            let is_link = |offset| matches!(&cell.content, Content::Depth { links, .. } if links.contains(&offset));
            // The owner of a list is no node, though it may hold one at the offset of a link.
            let member = self.subject.points_to.field(address, Span::of_size(0, size));
            let is_node = member
                .zip(cell.place.field)
                .is_some_and(|(own, link)| own.record == link.record && own.start == target.offset);
            let is_whole = size == i64::from(self.subject.module.pointer_width / 8);
            let is_harmless = stores_zero
                || parent.is_some_and(|from| {
                    *from == target || is_node && from.terms == target.terms && is_link(from.offset)
                });
            return (is_whole && is_harmless).then(|| self.read(id, before));
        };
        let start = self.linear(cell.address.terms.clone(), cell.address.offset, before);
        if stores_zero {
            let old = self.read(id, before);
            let flow = &self.subject.flow;
            let repeats =
                flow.innermost[before.block].is_some() && target.terms != cell.address.terms;
            let is_new_end =
                size == 1 && element == 1 && target.terms[0] == cell.address.terms[0] && !repeats;
            let is_moving = matches!(self[cell.address.terms[0].0].op, Op::Phi(_));
            if !is_new_end || is_moving {
                return Some(old);
            }
            let condition =
                self.compare(Predicate::AtMost { is_signed: false }, start, written, after);
            let then = self.linear(vec![(written, 1), (start, -1)], 0, after);
            return Some(self.pure(
                Op::Select { condition, then, otherwise: old },
                Sort::Exact,
                after,
            ));
        }
        if size != 1 || element != 1 || self.verdict(&cell, store) != Verdict::Connected {
            return None;
        }
        let otherwise = self.read(id, before);
        let end = self.linear(vec![(start, 1), (otherwise, 1)], 0, after);
        let condition = self.compare(Predicate::Equal, written, end, after);
        let then = self.unknown_content(&cell, reader, after);
        Some(self.pure(Op::Select { condition, then, otherwise }, Sort::Exact, after))
    }
}

/// The links of some nodes, and also those of the nodes from which `link` leads to them.
fn with_parents(place: &Place, link: i64) -> Place {
    let mut parts = place.parts.clone();
    for &(object, span) in &place.parts {
        // A node may lie inside a larger object.
        if let Some(step) = object.steps().last().filter(|_| !object.is_summary()) {
            let span = step.map_or(Span::ALL, |offset| span.shifted(offset.saturating_sub(link)));
            parts.push((object.ancestor(object.depth() - 1), span));
        }
    }
    parts.sort_unstable();
    parts.dedup();
    Place { parts, ..*place }
}
