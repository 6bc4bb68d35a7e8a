//! What a loop's accesses to memory show, given that none of them is undefined: an index is
//! inside its array, and a pointer that walks a list is not yet null.
//!
//! Each fact is a node that counts down from a value which must be positive.

use foldhash::HashSet;

use super::walks;
use crate::frontend::ir::{BlockId, Loop, Operation, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::limits::MAX_ACCESSES;
use crate::frontend::summary::Sort;

/// The accesses in a loop's own blocks, each with its address.
pub fn accesses(builder: &Builder, index: usize) -> Vec<(ValueId, ValueId)> {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let own =
        flow.loops[index].blocks.iter().filter(|&&block| flow.innermost[block] == Some(index));
    let header = flow.loops[index].header;
    let access = |&value: &ValueId| match *function.operation(value) {
        Operation::Load { address, .. } | Operation::Store { address, .. } => {
            Some((value, address))
        }
        Operation::Offset(_) if is_next_link(builder, value, header) => Some((value, value)),
        _ => None,
    };
    own.flat_map(|&block| &function.blocks[block].instructions)
        .filter_map(access)
        .take(MAX_ACCESSES)
        .collect()
}

/// Whether every turn after this address is computed starts by reading there, as it does
/// after `link = &(*link)->next`.
fn is_next_link(builder: &Builder, address: ValueId, header: BlockId) -> bool {
    let function = builder.facts.function;
    let is_carrier = |phi: ValueId| {
        matches!(function.operation(phi), Operation::Phi(incoming) if function[phi].point.block == header
            && incoming.iter().all(|&(source, next)| source < header || next == address))
    };
    let is_latch = builder.facts.flow.successors[function[address].point.block] == [header];
    is_latch && function.blocks[header].instructions.iter().take_while(|value| !builder.request.callees.contains_key(value)).any(|&value| {
        matches!(*function.operation(value), Operation::Load { address, .. } if is_carrier(address))
    })
}

pub fn facts_of_accesses(builder: &mut Builder, index: usize) -> Vec<NodeId> {
    let the_loop = &builder.facts.flow.loops[index];
    let (mut found, mut seen) = (Vec::new(), HashSet::default());
    for (access, address) in accesses(builder, index) {
        let at = builder.facts.function[access].point;
        let mut positive = room_in_array(builder, address, the_loop).unwrap_or_default();
        positive.extend(rest_of_list(builder, access, address, the_loop));
        for value in positive.into_iter().filter(|&value| seen.insert((value, at.block))) {
            found.push(builder.fresh(Op::Countdown(value), Sort::Exact, builder.after(access)));
        }
    }
    found
}

/// How many elements there are from a counter's element to each end of its array.
fn room_in_array(builder: &mut Builder, address: ValueId, the_loop: &Loop) -> Option<Vec<NodeId>> {
    let function = builder.facts.function;
    let offset_at = |value: ValueId| match function.operation(value) {
        Operation::Offset(offset) => Some(offset),
        _ => None,
    };
    let mut chain = std::iter::successors(offset_at(address), |offset| {
        offset_at(offset.base).filter(|_| offset.field.is_some())
    });
    let element = chain.find(|offset| !offset.indices.is_empty())?;
    let (&[(index, stride @ 1..)], 0) = (&element.indices[..], element.constant) else {
        return None;
    };
    let is_member = offset_at(element.base).is_some_and(|offset| offset.field.is_some());
    if !element.is_subscript || !is_member && element.extent.is_none() {
        return None;
    }
    let length = element.extent.map(|size| size / stride);
    let at = builder.after(address);
    let index = builder.value(index);
    builder.complete();
    if !is_counter(builder, index, the_loop, 4) {
        return None;
    }
    let index = builder.pure(Op::Convert { value: index, is_signed: true }, Sort::Exact, at);
    let mut room = vec![builder.linear(vec![(index, 1)], 1, at)];
    room.extend(length.map(|length| builder.linear(vec![(index, -1)], length, at)));
    Some(room)
}

/// Whether a value is a constant away from one that the loop carries.
fn is_counter(builder: &Builder, node: NodeId, the_loop: &Loop, depth: usize) -> bool {
    match builder[node].op {
        Op::Phi(_) => builder[node].home.block == the_loop.header,
        Op::Convert { value, .. } => depth > 0 && is_counter(builder, value, the_loop, depth - 1),
        Op::Binary { left, right, .. } => {
            depth > 0
                && builder.graph.as_constant(right).is_some()
                && is_counter(builder, left, the_loop, depth - 1)
        }
        _ => false,
    }
}

/// The depth of the structure at the node that is accessed, if the loop walks from node to node.
fn rest_of_list(
    builder: &mut Builder,
    access: ValueId,
    address: ValueId,
    the_loop: &Loop,
) -> Option<NodeId> {
    let (base, _) = builder.facts.function.base_of(address);
    let pointer = builder.value(base);
    builder.complete();
    let is_carried =
        matches!(builder[pointer].op, Op::Phi(_)) && builder[pointer].home.block == the_loop.header;
    if !is_carried {
        return None;
    }
    walks::depth_of(builder, pointer, base, access)
}
