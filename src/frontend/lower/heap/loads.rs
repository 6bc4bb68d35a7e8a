//! What a load gives.

use super::same_element::or_same_element;
use super::{cells, elements};
use crate::frontend::ir::{Operation, ValueId};
use crate::frontend::lower::graph::{Builder, Cell, NodeId, Op, Reader};
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::Span;
use crate::frontend::summary::{AssumptionKind, Content};

pub fn load(builder: &mut Builder, load: ValueId, address: ValueId, size: i64) -> NodeId {
    let facts = builder.facts;
    let value = &facts.function[load];
    let pointer = builder.value(address);
    note_member_pointer(builder, address, pointer);
    if elements::is_carried_element(builder, address, size)
        && matches!(builder[pointer].op, Op::Phi(_))
    {
        builder.cells.moving.push(pointer);
    }
    let cell = Cell {
        address: builder.address(pointer, 0),
        content: Content::Value { value_type: value.value_type, size },
        place: facts.points_to.place(address, Span::of_size(0, size)),
    };
    let cell = builder.cells.intern(cell, Reader { sort: facts.sort(load), line: value.line });
    if builder.is_inside(load) {
        let node = cells::read(builder, cell, value.point);
        let is_data = matches!(builder[node].op, Op::Arbitrary { .. } | Op::Input(_));
        let node = or_same_element(builder, load, address, node, size).unwrap_or(node);
        return elements::element(builder, load, address, (node, is_data), size).unwrap_or(node);
    }
    // A load before the loop tells what the cell holds on entry, unless a write comes between.
    let later =
        facts.writers[value.point.block].iter().filter(|&&w| facts.function[w].point > value.point);
    let between = facts.flow.between(value.point.block, &builder.region.entries());
    let mut writers = later.chain(between.iter().flat_map(|&block| &facts.writers[block]));
    match writers.any(|&writer| cells::disturbs(builder, cell, writer)) {
        true => builder.arbitrary(facts.sort(load), builder.region.start),
        false => cells::read(builder, cell, builder.region.start),
    }
}

/// Whether a volatile load may be taken to give what the function has stored.
pub fn is_left_alone(builder: &mut Builder, load: ValueId, address: ValueId) -> bool {
    let facts = builder.facts;
    let message = |_: &Builder| {
        let name = facts.names().resident(address).map_or("local", |variable| &variable.name);
        format!("nothing but the function itself changes the volatile {name}")
    };
    facts.is_plain_local(address)
        && builder.assume(
            Assumption::Volatile(address),
            AssumptionKind::NoAlias,
            facts.function[load].line,
            message,
        )
}

/// Notices the idiom `link = &node->next`, in which `*link` walks a list. A round may also leave
/// `link` where it is.
fn note_member_pointer(builder: &mut Builder, address: ValueId, pointer: NodeId) {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let header = function[address].point.block;
    let (Operation::Phi(incoming), Op::Phi(_), true) =
        (function.operation(address), &builder[pointer].op, flow.is_header(header))
    else {
        return;
    };
    let mut pending =
        Vec::from_iter(incoming.iter().filter(|pair| pair.0 >= header).map(|pair| pair.1));
    let mut phis = vec![address];
    while let Some(value) = pending.pop() {
        let ((node, distance), block) = (function.base_of(value), function[value].point.block);
        match function.operation(value) {
            _ if phis.contains(&value) => {}
            phi @ Operation::Phi(_) if block > header && !flow.is_header(block) => {
                phis.push(value);
                pending.extend(phi.operands());
            }
            _ if node != value
                && distance.is_some()
                && matches!(function.operation(node), Operation::Load { .. }) => {}
            _ => return,
        }
    }
    for phi in phis {
        let node = builder.value(phi);
        builder.cells.moving.push(node);
    }
}
