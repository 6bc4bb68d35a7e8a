//! A walk through a tree that also climbs, as by child, sibling and parent, or by a helper that finds
//! the next node.
//!
//! Only the node and unchanged memory decide where it goes next, and whether it ends. So a walk that
//! came to the same loop with the same node twice would go round for ever, which the assumption rules out.

use std::collections::BTreeSet;

use super::slots::is_other_variable;
use crate::frontend::ir::{BlockId, Field, Loop, Operation, Point, Type, ValueId};
use crate::frontend::lower::facts::{self, Region};
use crate::frontend::lower::graph::{Builder, NodeId, Op, TotalRounds};
use crate::frontend::lower::heap;
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Position, Read, Root, Span, Verdict};
use crate::frontend::summary::{AssumptionKind, Content};

struct Traversal<'a> {
    the_loop: &'a Loop,
    cursor: ValueId,
    /// The values of a round that the cursor may take over.
    nodes: BTreeSet<ValueId>,
    links: BTreeSet<i64>,
    has_helper: bool,
}

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let (the_loop, line) = (&facts.flow.loops[index], facts.flow.loops[index].line);
    let mut phis = function.blocks[the_loop.header].instructions.iter();
    let traversal = phis.find_map(|&phi| {
        Traversal::new(builder, the_loop, phi).filter(|each| each.may_climb(builder))
    })?;
    // A round at null is at no node.
    function.stops_at_null(the_loop, traversal.cursor).then_some(())?;
    let deciding = traversal.deciding(builder)?;
    let links =
        if traversal.has_helper { Vec::new() } else { traversal.links.iter().copied().collect() };
    let content = Content::Reach { links };
    let place = Place {
        field: traversal.members(builder),
        ..heap::measured_place(builder, facts.points_to.targets(traversal.cursor), &content)
    };
    let cursor = builder.value(traversal.cursor);
    let cell = heap::at_cursor(builder, cursor, 0, &content, &place, line);
    let mut writers = the_loop.blocks.iter().flat_map(|&block| &facts.writers[block]);
    let keeps_links = writers.all(|&writer| heap::adds_nothing(builder, cell, writer));
    let mut limits = BTreeSet::new();
    let counter = builder.countdown(the_loop, |builder, end: Point| {
        let first = builder.incoming(cursor, end.block).filter(|_| keeps_links)?;
        let limit = heap::measure(builder, first, &content, &place, line, end);
        limits.insert(limit);
        Some(limit)
    })?;
    let message =
        |_: &Builder| "the walk comes to no node twice at the start of the same loop".to_owned();
    builder.assume(Assumption::Ends(index), AssumptionKind::Acyclic, line, message).then_some(())?;
    if let ([limit], None) = (&Vec::from_iter(limits)[..], the_loop.parent)
        && matches!(builder[*limit].op, Op::Input(_))
    {
        for (inner, each) in facts.flow.loops.iter().enumerate() {
            if each.parent == Some(index) && traversal.continues_in(builder, each, &deciding) {
                builder.graph.totals.push(TotalRounds { limit: *limit, loops: vec![inner] });
            }
        }
    }
    Some(counter)
}

/// What decides the course of a round.
struct Deciding {
    values: BTreeSet<ValueId>,
    branches: BTreeSet<BlockId>,
}

impl<'a> Traversal<'a> {
    /// `None` unless each new value of the phi is null, or is reached by links from the old one.
    fn new(builder: &Builder, the_loop: &'a Loop, cursor: ValueId) -> Option<Self> {
        let function = builder.facts.function;
        let (Operation::Phi(incoming), Type::Pointer) =
            (function.operation(cursor), function[cursor].value_type)
        else {
            return None;
        };
        let mut pending = Vec::from_iter(
            incoming.iter().filter(|pair| the_loop.contains(pair.0)).map(|pair| pair.1),
        );
        let mut traversal = Traversal {
            the_loop,
            cursor,
            nodes: [cursor].into(),
            links: BTreeSet::new(),
            has_helper: false,
        };
        while let Some(node) = pending.pop() {
            if function.constant(node) == Some(0) || !traversal.nodes.insert(node) {
                continue;
            }
            let block = function[node].point.block;
            (the_loop.contains(block) && function[node].value_type == Type::Pointer)
                .then_some(())?;
            match *function.operation(node) {
                ref phi @ Operation::Phi(_) if block != the_loop.header => {
                    pending.extend(phi.operands())
                }
                Operation::Select { then, otherwise, .. } => pending.extend([then, otherwise]),
                Operation::Load { address, is_volatile: false, .. } => {
                    let (holder, link) = function.base_of(address);
                    traversal.links.insert(link?);
                    pending.push(holder);
                }
                Operation::Call { .. } => {
                    traversal.has_helper = true;
                    pending.push(node_given(builder, node)?);
                }
                _ => return None,
            }
        }
        Some(traversal)
    }

    /// A plain walk by several links is left to the depth of its tree.
    fn may_climb(&self, builder: &Builder) -> bool {
        let (function, flow) = (builder.facts.function, &builder.facts.flow);
        self.nodes.iter().any(|&node| match function.operation(node) {
            Operation::Phi(_) => {
                node != self.cursor
                    && flow.is_header(function[node].point.block)
                    && self.links.len() > 1
            }
            Operation::Call { .. } => builder.callees(node)[0]
                .summary
                .costs
                .iter()
                .all(|cost| cost.as_constant().is_none()),
            _ => false,
        })
    }

    /// One member that covers all links, if they are members of one struct.
    fn members(&self, builder: &Builder) -> Option<Field> {
        let facts = builder.facts;
        let members = self.nodes.iter().filter_map(|&node| match *facts.function.operation(node) {
            Operation::Load { address, size, .. } => {
                Some(facts.points_to.field(address, Span::of_size(0, size)))
            }
            _ => None,
        });
        Field::covering(members.collect::<BTreeSet<_>>()).filter(|_| !self.has_helper)
    }

    /// `None` if the course of a round depends on more than the cursor and unchanged memory.
    fn deciding(&self, builder: &Builder) -> Option<Deciding> {
        let (facts, function, the_loop) = (builder.facts, builder.facts.function, self.the_loop);
        let dependences =
            facts::control_dependences(&facts.flow, &Region::new(&facts.flow, Some(the_loop)));
        let (mut blocks, mut values) = (facts.flow.exits(the_loop), vec![self.cursor]);
        (!blocks.is_empty()).then_some(())?;
        let mut found = Deciding { values: BTreeSet::new(), branches: BTreeSet::new() };
        while !blocks.is_empty() || !values.is_empty() {
            for block in std::mem::take(&mut blocks) {
                if the_loop.contains(block) && found.branches.insert(block) {
                    blocks.extend(dependences.get(&block).into_iter().flatten());
                    values.extend(function.blocks[block].terminator.condition());
                }
            }
            for value in std::mem::take(&mut values) {
                let is_own = the_loop.contains(function[value].point.block);
                if is_own && found.values.insert(value) {
                    (value == self.cursor
                        || !is_other_variable(builder, the_loop, value)
                            && !self.is_rewritten(builder, value))
                    .then_some(())?;
                    if let Operation::Phi(incoming) = function.operation(value) {
                        blocks.extend(incoming.iter().map(|pair| pair.0));
                    }
                    values.extend(function.operation(value).operands());
                }
            }
        }
        Some(found)
    }

    /// Whether a value, other than a link, may come from memory that the loop is seen to write.
    fn is_rewritten(&self, builder: &Builder, value: ValueId) -> bool {
        let facts = builder.facts;
        let mut writers = self.the_loop.blocks.iter().flat_map(|&block| &facts.writers[block]);
        match *facts.function.operation(value) {
            _ if self.nodes.contains(&value) => false,
            Operation::Load { address, size, .. } => {
                let place = facts.points_to.place(address, Span::of_size(0, size));
                writers
                    .any(|&writer| facts.verdict(&place, Read::ANY, writer) == Verdict::Connected)
            }
            Operation::Call { .. } | Operation::Clobber(_) => writers.next().is_some(),
            _ => false,
        }
    }

    /// Whether one node is all that the walk knows at the start of an inner loop.
    fn continues_in(&self, builder: &Builder, inner: &Loop, deciding: &Deciding) -> bool {
        let (function, flow) = (builder.facts.function, &builder.facts.flow);
        let is_later =
            |block: BlockId| flow.between(self.the_loop.header, &[block]).contains(&inner.header);
        let is_earlier = |value: ValueId| {
            let block = function[value].point.block;
            self.the_loop.contains(block)
                && block != inner.header
                && flow.dominates(block, inner.header)
        };
        let mut uses =
            Vec::from_iter(deciding.branches.iter().filter_map(|&block| {
                Some((block, function.blocks[block].terminator.condition()?))
            }));
        let mut carried = Vec::new();
        for &value in &deciding.values {
            let block = function[value].point.block;
            match function.operation(value) {
                Operation::Phi(incoming) => {
                    uses.extend(incoming);
                    carried.extend((block == inner.header).then_some(value));
                }
                other => uses.extend(other.operands().into_iter().map(|operand| (block, operand))),
            }
        }
        matches!(carried[..], [only] if self.nodes.contains(&only) && function.stops_at_null(inner, only))
            && flow.is_natural(inner)
            && !uses.into_iter().any(|(block, value)| is_earlier(value) && is_later(block))
    }
}

/// The argument from which links lead to the result of a call that writes nothing.
fn node_given(builder: &Builder, call: ValueId) -> Option<ValueId> {
    let [callee] = builder.callees(call) else { return None };
    let effects = &callee.summary.effects;
    let root @ Root::Parameter(index) = effects.result.iter().next()?.object.root else {
        return None;
    };
    let is_node = effects
        .result
        .iter()
        .all(|target| target.object.root == root && target.position == Position::At(0));
    (is_node && callee.body.is_some() && effects.writes.is_empty()).then_some(())?;
    builder.facts.function.operation(call).operands().get(index as usize + 1).copied()
}
