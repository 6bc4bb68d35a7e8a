//! A call graph in which a call through a pointer reaches every function that may be kept where
//! that pointer is read.

use std::collections::BTreeSet;

use petgraph::graphmap::DiGraphMap;

use crate::frontend::ir::{Function, Operation, Symbol, SymbolId, Type, ValueId};
use crate::frontend::link::linked::Linked;
use crate::frontend::symbols::Symbols;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Node {
    Body(usize),
    /// The functions that are stored by name in the member with this record and start.
    Member((u64, i64)),
    /// The functions with this many parameters whose address goes anywhere else.
    Callbacks(usize),
}

pub fn of(linked: &Linked) -> DiGraphMap<Node, ()> {
    let mut graph = CallGraph { linked, edges: DiGraphMap::new(), open_members: BTreeSet::new() };
    for entry in
        linked.modules.iter().flat_map(|module| &module.symbols).flat_map(Symbol::addresses)
    {
        graph.add_address(entry.member, entry.target);
    }
    linked.bodies.iter().for_each(|body| graph.add_addresses(body.function));
    for (index, body) in linked.bodies.iter().enumerate() {
        graph.edges.add_node(Node::Body(index));
        body.function.instructions().for_each(|call| graph.add_call(index, body.function, call));
    }
    graph.edges
}

struct CallGraph<'g, 'a> {
    linked: &'g Linked<'a>,
    edges: DiGraphMap<Node, ()>,
    /// The members that are also given pointers without a name.
    open_members: BTreeSet<(u64, i64)>,
}

impl CallGraph<'_, '_> {
    /// Notes that an address goes into a member, or else anywhere.
    fn add_address(&mut self, member: Option<(u64, i64)>, id: SymbolId) {
        for definition in self.linked.all_definitions(id) {
            let arity = self.linked.bodies[definition.body].function.parameter_count;
            let holder = member.map_or(Node::Callbacks(arity), Node::Member);
            self.edges.add_edge(holder, Node::Body(definition.body), ());
        }
    }

    fn add_addresses(&mut self, function: &Function) {
        let mut passed =
            Vec::from_iter(function.blocks.iter().filter_map(|block| block.terminator.result()));
        for value in function.value_ids() {
            match *function.operation(value) {
                Operation::Store { address, value, .. }
                    if let Some(member) = function.member_at(address) =>
                {
                    match *function.operation(value) {
                        Operation::Symbol(id) => self.add_address(Some(member), id),
                        Operation::Constant(_) => {}
                        _ if function[value].value_type == Type::Pointer => {
                            _ = self.open_members.insert(member)
                        }
                        _ => {}
                    }
                }
                Operation::Call { ref arguments, .. } => passed.extend(arguments),
                Operation::Compare { .. } | Operation::Load { .. } | Operation::Offset(_) => {}
                ref other => passed.extend(other.operands()),
            }
        }
        passed
            .into_iter()
            .filter_map(|value| function.symbol_at(value))
            .for_each(|id| self.add_address(None, id));
    }

    fn add_call(&mut self, body: usize, function: &Function, call: ValueId) {
        let Operation::Call { callee, ref arguments } = *function.operation(call) else { return };
        let (linked, callbacks) = (self.linked, Node::Callbacks(arguments.len()));
        let bodies =
            |id: SymbolId| linked.all_definitions(id).iter().map(|each| Node::Body(each.body));
        let mut reached = Vec::new();
        for source in function.sources(callee) {
            match *function.operation(source) {
                Operation::Symbol(id) => reached.extend(bodies(id)),
                Operation::Load { address, .. }
                    if let Some(member) = function.member_at(address) =>
                {
                    reached.push(Node::Member(member));
                    reached.extend(self.open_members.contains(&member).then_some(callbacks));
                }
                _ => reached.push(callbacks),
            }
        }
        // Code that is not there may call a function that it is given.
        if function.symbol_at(callee).is_none_or(|id| !linked.has_body(id)) {
            let given = arguments.iter().filter_map(|&argument| function.symbol_at(argument));
            reached.extend(given.flat_map(bodies));
        }
        reached.into_iter().for_each(|node| _ = self.edges.add_edge(Node::Body(body), node, ()));
    }
}
