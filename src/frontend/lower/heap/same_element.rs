//! Two accesses to one array agree where their addresses do. That ends a scan at a sentinel, and a
//! climb through a heap at the root, which is compared with itself.

use super::cells;
use crate::frontend::ir::{Operation, Predicate, ValueId};
use crate::frontend::lower::graph::{Builder, Cell, NodeId, Op, Reader};
use crate::frontend::memory::Span;
use crate::frontend::summary::Content;

/// The loaded `value`, or else what another element holds if the load is of that one.
pub fn or_same_element(
    builder: &mut Builder,
    load: ValueId,
    address: ValueId,
    value: NodeId,
    size: i64,
) -> Option<NodeId> {
    let (facts, loaded) = (builder.facts, &builder.facts.function[load]);
    matches!(builder[value].op, Op::Arbitrary { .. }).then_some(())?;
    let other = compared_element(builder, load, address)?;
    builder.graph.has_elements = true;
    builder.request.view.has_sentinels().then_some(())?;
    let [own_pointer, other_pointer] = [address, other].map(|each| builder.value(each));
    let cell = Cell {
        address: builder.address(other_pointer, 0),
        content: Content::Value { value_type: loaded.value_type, size },
        place: facts.points_to.place(other, Span::of_size(0, size)),
    };
    let cell = builder.cells.intern(cell, Reader { sort: facts.sort(load), line: loaded.line });
    let (then, at) = (cells::read(builder, cell, loaded.point), builder.after(load));
    let condition = builder.compare(Predicate::Equal, own_pointer, other_pointer, at);
    Some(builder.pure(Op::Select { condition, then, otherwise: value }, builder[value].sort, at))
}

/// The address of an earlier access to the same array, with whose value the exit of a loop compares the load.
fn compared_element(builder: &Builder, load: ValueId, address: ValueId) -> Option<ValueId> {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let point = function[load].point;
    let the_loop = &flow.loops[flow.innermost[point.block]?];
    let block = &function.blocks[point.block];
    // In `a && b`, a phi takes the outcome to the exit.
    let test = match &flow.successors[point.block][..] {
        [_] => *block.instructions.last()?,
        successors if successors.iter().all(|&next| the_loop.contains(next)) => return None,
        _ => block.terminator.condition()?,
    };
    let Operation::Compare { left, right, .. } = *function.operation(test) else { return None };
    let [left, right] = [left, right].map(|side| function.unconverted(side));
    let other = [(left, right), (right, left)].into_iter().find(|pair| pair.0 == load)?.1;
    function.instructions().find_map(|access| {
        let earlier = match *function.operation(access) {
            Operation::Load { address, .. } if access == other => address,
            Operation::Store { address, value, .. }
                if function.is_same_expression(value, other) =>
            {
                address
            }
            _ => return None,
        };
        let at = function[access].point;
        let is_before =
            at < point && flow.dominates(at.block, point.block) && builder.is_inside(access);
        let ((array, offset), own) = (function.base_of(earlier), function.base_of(address));
        (is_before && array == own.0 && offset.is_none()).then_some(earlier)
    })
}
