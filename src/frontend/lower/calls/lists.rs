//! Puts the length of a list after a call as a question to the callee.

use crate::frontend::ir::{Type, ValueId};
use crate::frontend::lower::graph::{Builder, Cell, CellId, NodeId, Storage};
use crate::frontend::lower::heap::{self, Shape};
use crate::frontend::summary::{Head, ListOutput, Start};

/// `None` if the callee has no name for the pointer that `cell` measures.
pub fn question(builder: &mut Builder, cell: &Cell, call: ValueId) -> Option<ListOutput> {
    let (function, pointer) = (builder.facts.function, cell.pointer()?);
    let arguments = &function.operation(call).operands()[1..];
    let pointers =
        (0..).zip(arguments).filter(|pair| function[*pair.1].value_type == Type::Pointer);
    let given = Vec::from_iter(pointers.map(|(index, &argument)| (index, builder.value(argument))));
    let head = match builder.cells.makers.get(&pointer) {
        Some(&(maker, None)) if maker == call => Head::Result,
        Some(&(maker, Some(slot))) if maker == call => stored_at(builder, slot, &given)?,
        _ if let Some(&(index, _)) = given.iter().find(|pair| pair.1 == pointer) => {
            Head::Parameter(index)
        }
        _ => {
            let slot = *builder.cells.origins.get(&pointer)?;
            let head = stored_at(builder, slot, &given)?;
            (heap::read(builder, slot, builder.after(call)) == pointer).then_some(head)?
        }
    };
    let shape = Shape::of(cell)?;
    let new_node = given.iter().map(|pair| pair.0).find(|&index| {
        let node = arguments[index];
        arguments.iter().filter(|&&other| function.base_of(other).0 == node).count() == 1
            && heap::is_unlinked(builder, node, call)
            && shape.leads_only_to(builder, node, None, function[call].point)
    });
    Some(ListOutput { head, content: cell.content.clone(), link: cell.place.field, new_node })
}

/// The callee's name for the pointer in a cell. `given` are its parameters with their values.
fn stored_at(builder: &Builder, slot: CellId, given: &[(usize, NodeId)]) -> Option<Head> {
    let (cell, _) = builder.cells.get(slot);
    let in_argument = given.iter().find_map(|&(index, argument)| {
        let start = builder.address(argument, 0);
        let offset = cell.address.offset.checked_sub(start.offset)?;
        (start.terms == cell.address.terms && offset >= 0)
            .then_some((Start::Parameter(index), offset))
    });
    let in_global = || match builder[cell.address.base()?].object? {
        Storage::Global(id) => Some((Start::Global(id), cell.address.offset)),
        Storage::Local => None,
    };
    let (start, offset) = in_argument.or_else(in_global)?;
    Some(Head::Stored(start, offset, cell.place.field))
}
