//! A loop that merges two lists in place.
//!
//! Each round moves a cursor on by one link, and writes only the links of nodes that a cursor has left,
//! or a local. If the lists share no node, then by induction the rest of each stays as it was.

use std::collections::{BTreeMap, BTreeSet};

use crate::frontend::ir::{BlockId, Loop, Operation, Point, Type, ValueId};
use crate::frontend::lower::facts::{self, FunctionFacts};
use crate::frontend::lower::graph::{self, Builder, NodeId};
use crate::frontend::lower::heap;
use crate::frontend::lower::limits::MAX_MERGE_PATHS;
use crate::frontend::memory::{Place, Read, Root, Span, Verdict};
use crate::frontend::summary::Content;

/// A pointer in terms of the header's phis at the start of the round.
#[derive(Clone, Copy, PartialEq)]
enum Pointer {
    /// So many bytes after a phi.
    Into(ValueId, i64),
    /// What this load has found there, before the round wrote through that phi.
    Link(ValueId, i64, ValueId),
}

/// A store through a phi of the header.
#[derive(Clone)]
struct PhiStore {
    instruction: ValueId,
    phi: ValueId,
    bytes: Span,
}

/// One path through the loop.
#[derive(Clone, Default)]
struct Round {
    pointers: BTreeMap<ValueId, Pointer>,
    stores: Vec<PhiStore>,
    other_writers: Vec<ValueId>,
    /// The place and the value of the latest write.
    latest: Option<(Pointer, Pointer)>,
}

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let (the_loop, line) = (&facts.flow.loops[index], facts.flow.loops[index].line);
    let mut phis = function.blocks[the_loop.header].instructions.clone();
    phis.retain(|&phi| {
        matches!(function.operation(phi), Operation::Phi(_))
            && function[phi].value_type == Type::Pointer
    });
    let is_simple = phis.len() >= 3
        && the_loop.parent.is_none()
        && the_loop.blocks.iter().all(|&block| facts.flow.innermost[block] == Some(index))
        && facts.flow.is_natural(the_loop)
        && facts.setjmp_calls.is_empty();
    let rounds = is_simple.then(|| rounds(facts, the_loop, &phis))??;
    let step_of = |phi: ValueId| {
        rounds.iter().find_map(|round| match round.pointers.get(&phi) {
            Some(&Pointer::Link(own, link, load)) if own == phi => Some((phi, link, load)),
            _ => None,
        })
    };
    let [(first, link, step), (second, ..)] =
        phis.iter().filter_map(|&phi| step_of(phi)).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let cursors = [first, second];
    let tail = rounds
        .iter()
        .flat_map(|round| &round.stores)
        .map(|store| store.phi)
        .find(|phi| !cursors.contains(phi))?;
    // Nodes of two types may lie inside each other.
    let member = |load: ValueId| {
        facts.points_to.field(function.operation(load).operands()[0], Span::of_size(0, 1))
    };
    let field = member(step);
    let mut moves = rounds
        .iter()
        .flat_map(|round| cursors.iter().filter_map(|cursor| round.pointers.get(cursor)));
    moves
        .all(|next| !matches!(*next, Pointer::Link(.., load) if member(load) != field))
        .then_some(())?;
    let link_bytes = Span::of_size(link, (facts.module.pointer_width / 8).into());
    let others = other_writers(&rounds, cursors, tail, link_bytes)?;
    (starts_outside(facts, the_loop, tail, cursors) && start_apart(facts, the_loop, cursors))
        .then_some(())?;

    let content = Content::Depth { links: vec![link], is_total: false };
    let places = cursors.map(|cursor| Place {
        field,
        ..heap::measured_place(builder, facts.points_to.targets(cursor), &content)
    });
    let mut earlier = facts.flow.reaching(the_loop.header);
    earlier.retain(|&block| !the_loop.contains(block));
    for (&cursor, place) in cursors.iter().zip(&places) {
        let mut writers = earlier.iter().flat_map(|&block| &facts.writers[block]);
        let is_untouched =
            writers.all(|&writer| facts.verdict(place, Read::ANY, writer) != Verdict::Connected);
        (is_untouched && !facts::expects_cycle(facts, step, cursor, &[link].into()))
            .then_some(())?;
        let node = builder.value(cursor);
        let cell = heap::at_cursor(builder, node, 0, &content, place, line);
        others.iter().all(|&writer| heap::adds_nothing(builder, cell, writer)).then_some(())?;
    }
    let node = builder.value(first);
    let names = graph::link_name(builder, node, link).into_iter().collect();
    (heap::assume_separate(builder, cursors, &content, field, step)
        && heap::assume_acyclic(builder, &[link], &names, line))
    .then_some(())?;
    builder.countdown(the_loop, |builder, end: Point| {
        let mut lengths = Vec::new();
        for (&cursor, place) in cursors.iter().zip(&places) {
            let node = builder.value(cursor);
            let head = builder.incoming(node, end.block)?;
            lengths.push((heap::measure(builder, head, &content, place, line, end), 1));
        }
        Some(builder.linear(lengths, 0, end))
    })
}

/// All that writes, except the stores to the link of a node that a cursor has left. `None` unless each
/// round moves some cursor, and the tail keeps to such nodes.
fn other_writers(
    rounds: &[Round],
    cursors: [ValueId; 2],
    tail: ValueId,
    link: Span,
) -> Option<Vec<ValueId>> {
    let (mut tail_offsets, mut others) = (Vec::new(), Vec::new());
    for round in rounds {
        let mut left = Vec::new();
        for cursor in cursors {
            match *round.pointers.get(&cursor)? {
                Pointer::Link(own, offset, _) if (own, offset) == (cursor, link.start) => {
                    left.push(cursor)
                }
                same => (same == Pointer::Into(cursor, 0)).then_some(())?,
            }
        }
        (!left.is_empty()).then_some(())?;
        match *round.pointers.get(&tail)? {
            Pointer::Into(node, offset) if left.contains(&node) => tail_offsets.push(offset),
            same => (same == Pointer::Into(tail, 0)).then_some(())?,
        }
        let is_other = |store: &&PhiStore| {
            store.phi != tail && !(left.contains(&store.phi) && store.bytes == link)
        };
        others.extend(round.stores.iter().filter(is_other).map(|store| store.instruction));
        others.extend(&round.other_writers);
    }
    let misses_link = |store: &&PhiStore| {
        store.phi == tail && tail_offsets.iter().any(|&offset| store.bytes.shifted(offset) != link)
    };
    others.extend(
        rounds
            .iter()
            .flat_map(|round| &round.stores)
            .filter(misses_link)
            .map(|store| store.instruction),
    );
    Some(others)
}

/// Whether the tail starts at null, or in a local that is no node of the lists.
fn starts_outside(
    facts: &FunctionFacts,
    the_loop: &Loop,
    tail: ValueId,
    cursors: [ValueId; 2],
) -> bool {
    let is_outside = |first: ValueId| {
        let local = facts.function.base_of(first).0;
        let mut nodes = cursors.iter().flat_map(|&cursor| facts.points_to.targets(cursor).iter());
        facts.function.constant(first) == Some(0)
            || matches!(facts.function.operation(local), Operation::Allocate)
                && !facts.points_to.has_escaped(Root::Local(local))
                && nodes.all(|node| node.object.root != Root::Local(local))
    };
    facts
        .flow
        .entries(the_loop)
        .into_iter()
        .all(|block| incoming(facts, tail, block).is_some_and(is_outside))
}

/// Whether the code gives the first values of the cursors no origin in common.
fn start_apart(facts: &FunctionFacts, the_loop: &Loop, cursors: [ValueId; 2]) -> bool {
    let [own, other] = cursors.map(|cursor| {
        let entries = facts.flow.entries(the_loop).into_iter();
        let heads = entries.filter_map(|block| incoming(facts, cursor, block));
        BTreeSet::from_iter(
            heads
                .flat_map(|head| facts.points_to.targets(head).iter())
                .map(|head| head.object.root),
        )
    });
    own.is_disjoint(&other)
}

fn incoming(facts: &FunctionFacts, phi: ValueId, source: BlockId) -> Option<ValueId> {
    let Operation::Phi(incoming) = facts.function.operation(phi) else { return None };
    Some(incoming.iter().find(|pair| pair.0 == source)?.1)
}

/// Every path from the header back to it, after which the phis have their next values.
fn rounds(facts: &FunctionFacts, the_loop: &Loop, phis: &[ValueId]) -> Option<Vec<Round>> {
    let pointers = phis.iter().map(|&phi| (phi, Pointer::Into(phi, 0))).collect();
    let (mut pending, mut rounds) =
        (vec![(the_loop.header, Round { pointers, ..Round::default() })], Vec::new());
    while let Some((block, mut round)) = pending.pop() {
        (rounds.len() + pending.len() <= MAX_MERGE_PATHS).then_some(())?;
        facts.function.blocks[block]
            .instructions
            .iter()
            .for_each(|&value| round.execute(facts, value));
        for &next in facts.flow.successors[block].iter().filter(|&&next| the_loop.contains(next)) {
            let mut onward = round.clone();
            for &phi in &facts.function.blocks[next].instructions {
                let Some(given) = incoming(facts, phi, block) else { continue };
                onward.pointers.remove(&phi);
                onward.pointers.extend(round.pointer(facts, given).map(|pointer| (phi, pointer)));
            }
            if next == the_loop.header { rounds.push(onward) } else { pending.push((next, onward)) }
        }
    }
    Some(rounds)
}

impl Round {
    fn pointer(&self, facts: &FunctionFacts, value: ValueId) -> Option<Pointer> {
        let (base, offset) = facts.function.base_of(value);
        match (*self.pointers.get(&base)?, offset?) {
            (Pointer::Into(phi, start), offset) => {
                Some(Pointer::Into(phi, start.checked_add(offset)?))
            }
            (link, offset) => (offset == 0).then_some(link),
        }
    }

    fn execute(&mut self, facts: &FunctionFacts, value: ValueId) {
        let function = facts.function;
        match *function.operation(value) {
            Operation::Load { address, is_volatile: false, .. }
                if function[value].value_type == Type::Pointer
                    && let Some(place @ Pointer::Into(phi, offset)) =
                        self.pointer(facts, address) =>
            {
                let is_unwritten = self.stores.iter().all(|store| store.phi != phi);
                let stored = self.latest.filter(|latest| latest.0 == place).map(|latest| latest.1);
                let found = stored.or(is_unwritten.then_some(Pointer::Link(phi, offset, value)));
                self.pointers.extend(found.map(|pointer| (value, pointer)));
            }
            Operation::Store { address, value: stored, size, .. }
                if let Some(place @ Pointer::Into(phi, offset)) = self.pointer(facts, address) =>
            {
                self.stores.push(PhiStore {
                    instruction: value,
                    phi,
                    bytes: Span::of_size(offset, size),
                });
                self.latest = self.pointer(facts, stored).map(|pointer| (place, pointer));
            }
            _ if facts.writers[function[value].point.block].contains(&value) => {
                self.other_writers.push(value);
                self.latest = None;
            }
            _ => {}
        }
    }
}
