//! The stores that take a node out of a doubly linked list.

use super::{Function, Operation, SymbolId, Type, ValueId};

/// What a function does that writes nothing but such stores and members that are no structs.
#[derive(Clone, Debug, Hash)]
pub struct Removal {
    /// Where the nodes have their link forwards.
    pub link: i64,
    /// The record and the start of each member that it writes otherwise.
    pub other_members: Vec<(u64, i64)>,
}

impl Removal {
    /// `is_harmless` says which functions may be called.
    pub fn of(function: &Function, is_harmless: impl Fn(SymbolId) -> bool) -> Option<Removal> {
        let (mut link, mut other_members) = (None, Vec::new());
        for instruction in function.instructions() {
            match *function.operation(instruction) {
                Operation::Store { value, .. }
                    if unlinked_node(function, instruction).is_some() =>
                {
                    let own = member_read(function, value)?.1;
                    (*link.get_or_insert(own) == own && is_current(function, value, instruction))
                        .then_some(())?;
                }
                Operation::Store { address, size, .. } => {
                    let Operation::Offset(offset) = function.operation(address) else {
                        return None;
                    };
                    let field = offset.field.filter(|field| {
                        !field.is_aggregate && field.end == field.start.checked_add(size)
                    })?;
                    other_members.push((field.record, field.start));
                }
                Operation::Call { callee, .. }
                    if function.symbol_at(callee).is_some_and(&is_harmless) => {}
                Operation::Call { .. } | Operation::Clobber(_) => return None,
                _ => {}
            }
        }
        Some(Removal { link: link?, other_members })
    }
}

/// Whether no other store comes between a load and the store of its value.
fn is_current(function: &Function, load: ValueId, store: ValueId) -> bool {
    let (read, written) = (function[load].point, function[store].point);
    let is_between = |other: &&ValueId| (read..written).contains(&function[**other].point);
    let mut between = function.blocks[written.block].instructions.iter().filter(is_between);
    read.block == written.block
        && between.all(|&other| !matches!(function.operation(other), Operation::Store { .. }))
}

/// The node of a store `node->back->next = node->next` or `*node->back = node->next`, in a function
/// that also gives the next node that link backwards.
pub fn unlinked_node(function: &Function, store: ValueId) -> Option<ValueId> {
    let (back, offset, (node, link)) = link_copy(function, store)?;
    let (owner, back) = member_read(function, back)?;
    let is_mirror = |other: ValueId| {
        link_copy(function, other).is_some_and(|(next, at, read)| {
            let is_member = |(pointer, at): (ValueId, i64), member| {
                at == member && function.is_same_expression(pointer, node)
            };
            at == back
                && is_member(read, back)
                && member_read(function, next).is_some_and(|read| is_member(read, link))
        })
    };
    let is_backwards =
        back != link && [0, link].contains(&offset) && function.is_same_expression(owner, node);
    (is_backwards && function.instructions().any(is_mirror)).then_some(node)
}

/// For a store of a pointer that was read from a member: the pointer that it goes through, how far
/// after that, and that member.
fn link_copy(function: &Function, store: ValueId) -> Option<(ValueId, i64, (ValueId, i64))> {
    let Operation::Store { address, value, is_volatile: false, .. } = *function.operation(store)
    else {
        return None;
    };
    let (pointer, offset) = function.base_of(address);
    Some((pointer, offset?, member_read(function, value)?))
}

/// The node that a pointer is read from, and where in it.
fn member_read(function: &Function, value: ValueId) -> Option<(ValueId, i64)> {
    let Operation::Load { address, is_volatile: false, .. } = *function.operation(value) else {
        return None;
    };
    let (node, offset) = function.base_of(address);
    (function[value].value_type == Type::Pointer).then_some((node, offset?))
}
