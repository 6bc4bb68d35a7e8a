//! A walk round a circular list that stops at its head, also by way of `container_of`.

use crate::frontend::ir::{Loop, Operation, Point, Predicate, Terminator, ValueId};
use crate::frontend::lower::facts::{self, FunctionFacts};
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::heap;
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Position, Span};
use crate::frontend::summary::{AssumptionKind, Content};

/// A pointer that takes one link in each round.
#[derive(Clone, Copy)]
struct Walk {
    phi: ValueId,
    /// The load of that link.
    step: ValueId,
    /// How far the node lies after the pointer, and the link after the node.
    node: i64,
    link: i64,
}

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let walks = function.blocks[the_loop.header]
        .instructions
        .iter()
        .filter_map(|&phi| walk(facts, the_loop, phi));
    let (walk, heads) =
        walks.into_iter().find_map(|walk| Some((walk, heads(facts, the_loop, walk)?)))?;
    facts::expects_cycle(facts, walk.step, walk.phi, &[walk.link].into()).then_some(())?;

    let (content, line) = (Content::Ring { link: walk.link }, the_loop.line);
    let Operation::Load { address, size, .. } = *function.operation(walk.step) else { return None };
    let nodes = facts.points_to.targets(walk.phi).moved(Position::At(walk.node));
    let field = facts.points_to.field(address, Span::of_size(0, size));
    let place = Place { field, ..heap::measured_place(builder, &nodes, &content) };
    let cursor = builder.value(walk.phi);
    let links = heap::at_cursor(builder, cursor, walk.node, &content, &place, line);
    let mut writers =
        Vec::from_iter(the_loop.blocks.iter().flat_map(|&block| &facts.writers[block]).copied());
    writers.retain(|&writer| heap::disturbs(builder, links, writer));
    let unlinks = writers.iter().any(|&writer| takes_node_out(facts, walk, writer));
    // A walk that takes out the node at which it is to stop never comes back to it.
    let is_head = |first: &ValueId| {
        let node = |value: ValueId| function.base_of(value).0;
        heads.iter().any(|&head| function.is_same_expression(node(*first), node(head)))
    };
    (!unlinks || !function.operation(walk.phi).operands().iter().any(is_head)).then_some(())?;
    writers
        .into_iter()
        .all(|writer| {
            takes_node_out(facts, walk, writer)
                || builder.request.callees.contains_key(&writer)
                    && heap::adds_no_node(builder, writer)
        })
        .then_some(())?;

    let counter = builder.countdown(the_loop, |builder, end: Point| {
        let first = builder.incoming(cursor, end.block)?;
        let first = builder.address(first, walk.node);
        let first = builder.linear(first.terms, first.offset, end);
        Some(heap::measure(builder, first, &content, &place, line, end))
    })?;
    let backwards =
        if unlinks { ", and each node's link backwards leads to the one before it" } else { "" };
    let message =
        |_: &Builder| format!("following the links comes to the head of the ring{backwards}");
    builder
        .assume(Assumption::Ends(index), AssumptionKind::Acyclic, line, message)
        .then_some(counter)
}

fn walk(facts: &FunctionFacts, the_loop: &Loop, phi: ValueId) -> Option<Walk> {
    let (step, back) = facts.function.base_of(facts.only_next(phi, the_loop)?);
    let Operation::Load { address, is_volatile: false, .. } = *facts.function.operation(step)
    else {
        return None;
    };
    let (base, distance) = facts.function.base_of(address);
    (base == phi).then_some(Walk {
        phi,
        step,
        node: back?.checked_neg()?,
        link: distance?.checked_add(back?)?,
    })
}

/// The nodes, fixed beforehand, that the walk is compared with, if each round leaves at one. A loop
/// that also tests for null does not count on a ring.
fn heads(facts: &FunctionFacts, the_loop: &Loop, walk: Walk) -> Option<Vec<ValueId>> {
    let function = facts.function;
    let is_node = |value: ValueId| {
        [(walk.phi, Some(walk.node)), (walk.step, Some(0))].contains(&function.base_of(value))
    };
    let is_fixed = |value: ValueId| matches!(function.base_of(value), (base, Some(_)) if !the_loop.contains(function[base].point.block));
    let end_at = |block: usize| {
        let Terminator::Branch { condition, then, otherwise } = function.blocks[block].terminator
        else {
            return None;
        };
        let Operation::Compare { predicate, left, right } = *function.operation(condition) else {
            return None;
        };
        let if_equal = [(Predicate::Equal, then), (Predicate::Unequal, otherwise)]
            .into_iter()
            .find(|pair| pair.0 == predicate)?
            .1;
        let end = [(left, right), (right, left)]
            .into_iter()
            .find(|&(node, end)| is_node(node) && is_fixed(end))?
            .1;
        Some((end, !the_loop.contains(if_equal) && facts.flow.is_always_passed(block, the_loop)))
    };
    let ends = Vec::from_iter(the_loop.blocks.iter().filter_map(|&block| end_at(block)));
    let stops =
        ends.iter().all(|end| function.constant(end.0).is_none()) && ends.iter().any(|end| end.1);
    stops.then(|| ends.iter().map(|end| end.0).collect())
}

/// Whether a store is `node->prev->next = node->next`, which changes nothing ahead of the walk.
fn takes_node_out(facts: &FunctionFacts, walk: Walk, store: ValueId) -> bool {
    let function = facts.function;
    let member_read = |value: ValueId| match *function.operation(value) {
        Operation::Load { address, .. }
            if let (base, Some(at)) = function.base_of(address)
                && base == walk.phi =>
        {
            Some(at - walk.node)
        }
        _ => None,
    };
    let Operation::Store { address, value, .. } = *function.operation(store) else { return false };
    let (before, link) = function.base_of(address);
    let field = facts.points_to.field(address, Span::of_size(0, 1));
    let pairs = field.and_then(|field| facts.symbols.inverse_links(field.record));
    let is_backwards = |member: i64| {
        let [own, other] =
            [0, member - walk.link].map(|distance| field.map_or(0, |field| field.start + distance));
        pairs.is_some_and(|pairs| pairs.contains(&(own.min(other), own.max(other))))
    };
    link == Some(walk.link)
        && member_read(value) == Some(walk.link)
        && member_read(before).is_some_and(is_backwards)
}
