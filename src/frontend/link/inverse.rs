//! Finds the members that lead back to where another one came from, such as a list's two links.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::frontend::ir::{Field, Function, Operation, Predicate, Type, ValueId};

/// For each struct, the offsets of such pairs of members, the lower one first.
pub type InverseLinks = HashMap<u64, BTreeSet<(i64, i64)>>;

pub fn add_inverse_links(function: &Function, found: &mut InverseLinks) {
    let member = |address: ValueId| match function.operation(address) {
        Operation::Offset(offset) => Some((function.base_of(address).0, offset.field?)),
        _ => None,
    };
    let loaded = |value: ValueId| match *function.operation(value) {
        Operation::Load { address, .. } => member(address),
        _ => None,
    };
    let is_same = |a: ValueId, b: ValueId| a == b || loaded(a).is_some() && loaded(a) == loaded(b);
    // Each says that a member of a node is, or is made, another node.
    let mut links: Vec<(ValueId, Field, ValueId)> = Vec::new();
    for value in function.instructions() {
        let is_node = |node: ValueId| {
            function[node].value_type == Type::Pointer && function.constant(node).is_none()
        };
        let pairs = match *function.operation(value) {
            Operation::Store { address, value, .. } => [(member(address), value), (None, value)],
            Operation::Compare {
                predicate: Predicate::Equal | Predicate::Unequal,
                left,
                right,
            } => [(loaded(left), right), (loaded(right), left)],
            _ => continue,
        };
        links.extend(
            pairs
                .iter()
                .filter(|pair| is_node(pair.1))
                .filter_map(|&(from, to)| Some((from?.0, from?.1, to))),
        );
    }
    // A rotation in a tree makes a child point to its parent, but also replaces that child.
    let is_replaced = |load: ValueId| {
        function.instructions().any(|store| {
            matches!(*function.operation(store), Operation::Store { address, value, .. }
                if function[store].point > function[load].point
                    && function.constant(value).is_none()
                    && member(address).zip(loaded(load)).is_some_and(|(a, b)| a.1 == b.1 && is_same(a.0, b.0)))
        })
    };
    for &(from, forward, to) in &links {
        let stored = links.iter().filter(|back| is_same(back.0, to) && is_same(back.2, from));
        let read = loaded(from)
            .filter(|origin| is_same(origin.0, to) && !is_replaced(from))
            .map(|origin| origin.1);
        for back in stored.map(|back| back.1).chain(read) {
            if back.record == forward.record && back.start != forward.start {
                let pair = (back.start.min(forward.start), back.start.max(forward.start));
                found.entry(back.record).or_default().insert(pair);
            }
        }
    }
}
