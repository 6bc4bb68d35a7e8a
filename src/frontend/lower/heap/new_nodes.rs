//! Memory that has just been allocated. Until its address is stored, no other pointer leads to it.

use crate::frontend::ir::{Operation, ValueId};
use crate::frontend::lower::graph::{Builder, Cell, NodeId, Op};
use crate::frontend::lower::request::Goal;
use crate::frontend::memory::{Effects, Object, Root, Span, Target};
use crate::frontend::summary::{Content, Output, Source};

/// Whether a value is memory that nothing points to where it is defined.
fn is_new(builder: &Builder, value: ValueId) -> bool {
    match (builder.request.callees.get(&value), builder.request.goal) {
        (Some(callees), _) => {
            builder.is_inside(value)
                && callees.iter().all(|callee| allocates(&callee.summary.effects))
        }
        (None, Goal::Output(Output::List(list))) => list.new_node == Some(value.index()),
        _ => false,
    }
}

/// Whether the link at `offset` after a pointer is null or was never set where that pointer is defined.
pub fn starts_empty(builder: &Builder, pointer: NodeId, offset: i64) -> bool {
    let link = Span::of_size(offset, i64::from(builder.facts.module.pointer_width / 8));
    let is_empty = |effects: &Effects| {
        let mut filled = effects
            .links
            .iter()
            .map(|link| link.place)
            .filter(|place| place.object.root == Effects::FRESH.root);
        !effects.fills_fresh
            && (filled.clone().next().is_none()
                || effects.result.iter().all(|target| target == Target::start_of(Effects::FRESH)))
            && filled.all(|place| {
                place.object != Effects::FRESH
                    || !place.position.span(Span::of_size(0, link.size())).overlaps(link)
            })
    };
    match (&builder[pointer].op, builder.cells.makers.get(&pointer), builder.request.goal) {
        (&Op::Input(Source::Parameter(index)), _, Goal::Output(Output::List(list))) => {
            list.new_node == Some(index)
                && matches!(&list.content, Content::Depth { links, .. } if links.contains(&offset))
        }
        (_, Some(&(call, None)), _) => {
            is_new(builder, call)
                && builder.callees(call).iter().all(|callee| is_empty(&callee.summary.effects))
        }
        _ => false,
    }
}

fn allocates(effects: &Effects) -> bool {
    let fresh = Effects::FRESH.root;
    !effects.result.is_empty()
        && effects.result.iter().all(|target| target.object == Effects::FRESH)
        && !effects.captures_fresh
        && !effects.merged.has_below(fresh)
        && effects.links.iter().all(|link| link.value.object.root != fresh)
}

/// Whether `node` is new, and its address has gone nowhere by the time that `instruction` runs.
pub fn is_unlinked(builder: &Builder, node: ValueId, instruction: ValueId) -> bool {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    if !is_new(builder, node) || !builder.facts.setjmp_calls.is_empty() {
        return false;
    }
    let between =
        flow.instructions_between(function, function[node].point, function[instruction].point);
    between.into_iter().all(|user| !passes_on(builder, user, node))
}

/// Whether an instruction may put the address of `node` where another pointer can get it.
fn passes_on(builder: &Builder, user: ValueId, node: ValueId) -> bool {
    let function = builder.facts.function;
    let is_address = |operand: &ValueId| function.base_of(*operand).0 == node;
    match function.operation(user) {
        Operation::Load { .. } | Operation::Offset(_) | Operation::Compare { .. } => false,
        Operation::Store { value, .. } => is_address(value),
        Operation::Call { arguments, .. } => {
            let is_used = || {
                let mut operations = function.instructions().map(|other| function.operation(other));
                operations.any(|other| other.operands().contains(&user))
                    || function.blocks.iter().any(|block| block.terminator.result() == Some(user))
            };
            let keeps = |effects: &Effects, index: u32| {
                let is_returned = effects
                    .result
                    .iter()
                    .any(|target| target.object.root == Root::Parameter(index));
                let given = Object::at(Root::Parameter(index));
                let is_stored = effects.merged.contains(given)
                    || effects.links.iter().any(|link| link.value.object == given);
                index as usize >= effects.arity
                    || effects.captures.contains(&index)
                    || is_stored
                    || is_returned && is_used()
            };
            let mut given = (0..).zip(arguments).filter(|pair| is_address(pair.1));
            given.any(|(index, _)| {
                builder.callees(user).iter().any(|callee| keeps(&callee.summary.effects, index))
            })
        }
        other => other.operands().iter().any(is_address),
    }
}

/// Whether one of a store and a cell is in an unlinked node, and the other is not.
pub fn is_beside(builder: &Builder, cell: &Cell, writer: ValueId) -> bool {
    let function = builder.facts.function;
    let Operation::Store { address, .. } = *function.operation(writer) else { return false };
    let (written, pointer) = (function.base_of(address).0, cell.address.terms[0].0);
    let is_value = matches!(cell.content, Content::Value { .. });
    // What the new node links to may be written all the same.
    let read = builder.cells.makers.get(&pointer).filter(|maker| is_value && maker.1.is_none());
    (is_value || matches!(cell.content, Content::Depth { .. }))
        && builder[pointer].home <= function[writer].point
        && builder.graph.values.get(&written) != Some(&pointer)
        && read
            .map(|maker| maker.0)
            .into_iter()
            .chain([written])
            .any(|node| is_unlinked(builder, node, writer))
}
