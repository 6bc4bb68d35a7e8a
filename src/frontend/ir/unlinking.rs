//! The stores that take a node out of a doubly linked list.

use super::{Field, Function, Operation, SymbolId, Type, ValueId};

/// The stores of a function that takes a node out, and writes nothing but links and plain members.
#[derive(Clone, Debug, Hash)]
pub struct Removal(Vec<RemovalStore>);

#[derive(Clone, Debug, Hash)]
struct RemovalStore {
    /// The offset of the link along which it skips the node.
    skips: Option<i64>,
    member: Option<Field>,
}

impl Removal {
    /// `is_harmless` says which functions may be called.
    pub fn of(function: &Function, is_harmless: impl Fn(SymbolId) -> bool) -> Option<Removal> {
        let mut stores = Vec::new();
        for instruction in function.instructions() {
            match *function.operation(instruction) {
                Operation::Store { address, value, size, .. } => {
                    let skips = unlinked_node(function, instruction)
                        .filter(|_| is_current(function, value, instruction));
                    let skips = skips.and_then(|_| Some(member_read(function, value)?.1));
                    stores.push(RemovalStore {
                        skips,
                        member: plain_member(function, address, size),
                    });
                }
                Operation::Call { callee, .. }
                    if function.symbol_at(callee).is_some_and(&is_harmless) => {}
                Operation::Call { .. } | Operation::Clobber(_) => return None,
                _ => {}
            }
        }
        stores.iter().any(|store| store.skips.is_some()).then_some(Removal(stores))
    }

    /// Whether it changes the link at `offset` in a node, which is `field`, only to skip a node.
    pub fn only_shortens(&self, offset: i64, field: Field) -> bool {
        let is_other = |member: Field| !member.may_share_type(field) || member.start != field.start;
        self.0.iter().all(|store| store.skips == Some(offset) || store.member.is_some_and(is_other))
    }
}

/// The member that a store fills, if that is no struct.
fn plain_member(function: &Function, address: ValueId, size: i64) -> Option<Field> {
    let Operation::Offset(offset) = function.operation(address) else { return None };
    offset.field.filter(|field| !field.is_aggregate && field.end == field.start.checked_add(size))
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
    let (neighbour, offset, (node, link)) = link_copy(function, store)?;
    let (owner, back) = member_read(function, neighbour)?;
    let is_mirror = |other: ValueId| {
        link_copy(function, other).is_some_and(|(next, at, read)| {
            (at, read) == (back, (node, back)) && member_read(function, next) == Some((node, link))
        })
    };
    let is_to_link = offset == link || function.operation(store).operands()[0] == neighbour;
    let is_backwards = owner == node && back != link && is_to_link;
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
