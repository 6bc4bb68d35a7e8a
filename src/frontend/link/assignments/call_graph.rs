//! A call graph with the functions that the code shows for its pointers.

use petgraph::graphmap::DiGraphMap;

use crate::frontend::ir::{Function, Operation, SymbolId, ValueId};
use crate::frontend::link::linked::Linked;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Body(usize),
    /// The functions that are stored by name in the member with this record and start.
    Member((u64, i64)),
    /// Those that are stored by name in this global.
    Global(SymbolId),
}

/// A body leads to each function that it names, unless it only stores that in a member or a
/// global, and to what those hold from which it reads a callee.
pub fn of(linked: &Linked) -> DiGraphMap<Node, ()> {
    let mut graph = DiGraphMap::new();
    let mut lead = |from: Node, to: SymbolId| {
        linked
            .all_definitions(to)
            .iter()
            .for_each(|each| _ = graph.add_edge(from, Node::Body(each.body), ()))
    };
    for symbol in linked.modules.iter().flat_map(|module| &module.symbols) {
        for entry in symbol.addresses() {
            lead(entry.member.map_or(Node::Global(symbol.id), Node::Member), entry.target);
        }
    }
    let mut indirect = Vec::new();
    for (index, body) in linked.bodies.iter().enumerate() {
        let (function, own) = (body.function, Node::Body(index));
        for value in function.value_ids() {
            let operation = function.operation(value);
            let user = match *operation {
                Operation::Store { address, .. } => holder(function, address).unwrap_or(own),
                Operation::Compare { .. } => continue,
                _ => own,
            };
            let named =
                operation.operands().into_iter().filter_map(|operand| function.symbol_at(operand));
            named.for_each(|id| lead(user, id));
            if let Operation::Call { callee, .. } = *operation
                && function.symbol_at(callee).is_none()
            {
                let holders = function.sources(callee).into_iter().filter_map(|source| {
                    match *function.operation(source) {
                        Operation::Load { address, .. } => holder(function, address),
                        _ => None,
                    }
                });
                indirect.extend(holders.map(|holder| (own, holder)));
            }
        }
    }
    graph.extend(indirect);
    (0..linked.bodies.len()).for_each(|index| _ = graph.add_node(Node::Body(index)));
    graph
}

fn holder(function: &Function, address: ValueId) -> Option<Node> {
    function
        .member_at(address)
        .map(Node::Member)
        .or_else(|| function.symbol_at(address).map(Node::Global))
}
