//! Taking a node out of a doubly linked list, as `TAILQ_REMOVE` and `LIST_REMOVE` do.
//!
//! The store goes to wherever the node's link backwards leads. Only an assumption says that this
//! is the link which points to the node.

use crate::frontend::ir::{Operation, Operator, Type, ValueId, unlinked_node};
use crate::frontend::lower::graph::{self, Builder, Cell};
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Read, Span, Verdict};
use crate::frontend::summary::{AssumptionKind, Content};

/// Takes it that a store that takes a node out, or each that a call makes, goes to the link that points to its node, if that is permitted.
pub fn assume_consistent(builder: &mut Builder, writer: ValueId) -> bool {
    let message = |_: &Builder| {
        "the neighbour's link that is overwritten to take a node out points to that node".into()
    };
    let line = builder.facts.function[writer].line;
    builder.assume(Assumption::BackLink(writer), AssumptionKind::Acyclic, line, message)
}

/// Whether a store takes out the node that `cell` holds, in a loop that waits for the cell to be
/// null and has no other way to change it. The node's link backwards may then be taken to lead there.
pub fn takes_from(builder: &mut Builder, cell: &Cell, store: ValueId) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let (Content::Value { value_type: Type::Pointer, size }, Some(index)) =
        (&cell.content, facts.flow.innermost[function[store].point.block])
    else {
        return false;
    };
    let the_loop = &facts.flow.loops[index];
    let head = |value: ValueId| match *function.operation(value) {
        Operation::Load { address, is_volatile: false, .. }
            if the_loop.contains(function[value].point.block)
                && facts.points_to.place(address, Span::of_size(0, *size)) == cell.place =>
        {
            Some(address)
        }
        _ => None,
    };
    let tests_head = |exit: usize| {
        let mut test =
            function.blocks[exit].terminator.condition().map(|test| function.operation(test));
        if let Some(&Operation::Binary { operator: Operator::Xor, left, .. }) = test {
            test = Some(function.operation(left));
        }
        matches!(test, Some(&Operation::Compare { left, right, .. }) if function.constant(right) == Some(0) && head(left).is_some())
    };
    let is_to_link = matches!(*function.operation(store), Operation::Store { address, .. }
        if matches!(function.operation(address), Operation::Load { .. }));
    let Some(address) = is_to_link.then(|| head(unlinked_node(function, store)?)).flatten() else {
        return false;
    };
    let mut others = the_loop
        .blocks
        .iter()
        .flat_map(|&block| &facts.writers[block])
        .filter(|&&other| other != store);
    let is_only_way = facts.flow.exits(the_loop).into_iter().any(tests_head)
        && others.all(|&other| facts.verdict(&cell.place, Read::ANY, other) != Verdict::Connected);
    let message = |builder: &Builder| {
        let name =
            graph::spell(builder, &cell.address, *size, cell.place.field).map(|name| name.text);
        format!(
            "the link backwards of the node that is taken out leads to {}",
            name.as_deref().unwrap_or("the list's head")
        )
    };
    is_only_way
        && {
            let pointer = builder.value(address);
            builder.address(pointer, 0) == cell.address
        }
        && builder.assume(
            Assumption::FirstNode(store, cell.place.clone()),
            AssumptionKind::Acyclic,
            function[store].line,
            message,
        )
}
