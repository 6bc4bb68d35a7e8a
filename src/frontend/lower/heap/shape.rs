//! The calls that make no list or tree larger.

use crate::frontend::ir::{Field, Operation, ValueId};
use crate::frontend::lower::graph::{Builder, Cell};
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Root, Span};
use crate::frontend::summary::{Assumed, AssumptionKind, Content};

/// Whether a call through a pointer may be taken to make no list or tree larger.
pub fn adds_no_node(builder: &mut Builder, call: ValueId) -> bool {
    let (facts, assumption) = (builder.facts, Assumption::NoNewNode(call));
    let called = facts.function.operation(call).operands()[0];
    let pointees = facts.pointees(called);
    let is_unresolved =
        matches!(builder.callees(call), [callee] if callee.unresolved == Some(called));
    if !is_unresolved || facts.names_body(&pointees) || !builder.allows(&assumption) {
        return false;
    }
    let message =
        "the function that is called through a pointer adds no node to the list, and moves none within it".into();
    let assumed = Assumed::new(AssumptionKind::NoNewNode, message, facts.function[call].line);
    let places = Vec::from_iter(facts.points_to.outward_place(&pointees));
    builder.graph.assumptions.insert(assumption, vec![Assumed { places, ..assumed }]);
    true
}

/// Whether `call` is of the function itself, and no write in that can raise the cell's measure.
/// That holds by induction on the depth of the calls.
pub fn keeps_shape(builder: &mut Builder, call: ValueId, cell: &Cell) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let (Content::Depth { links, .. }, Some(first)) = (&cell.content, cell.place.field) else {
        return false;
    };
    // Offsets in the struct stand for links only if it holds them all.
    let is_node = links.first() == Some(&first.start) && links.last() < Some(&first.record_size);
    if !is_node || !calls_itself(builder, call) {
        return false;
    }
    let pointer_size = i64::from(facts.module.pointer_width / 8);
    let member = |address, size| {
        facts
            .points_to
            .field(address, Span::of_size(0, size))
            .filter(|field| field.record == first.record && !field.is_array)
    };
    let is_link = |field: Field| {
        links.iter().any(|&link| {
            Span::of_size(link, pointer_size)
                .overlaps(Span { start: field.start, end: field.end.unwrap_or(i64::MAX) })
        })
    };
    let mut unseen = Vec::new();
    for &writer in facts.writers.iter().flatten() {
        match *function.operation(writer) {
            Operation::Store { value, size, .. }
                if function.constant(value) == Some(0) && size == pointer_size => {}
            Operation::Store { address, size, .. }
                if member(address, size).is_some_and(|field| !is_link(field)) => {}
            Operation::Call { .. }
                if calls_itself(builder, writer) || sets_only_errno(builder, writer) => {}
            Operation::Call { .. } => unseen.push(writer),
            _ => return false,
        }
    }
    unseen.into_iter().all(|call| adds_no_node(builder, call))
}

fn calls_itself(builder: &Builder, call: ValueId) -> bool {
    let function = builder.facts.function;
    let is_own =
        function.symbol_at(function.operation(call).operands()[0]) == Some(function.symbol);
    is_own
        && !function.is_copy
        && !function.is_weak
        && matches!(builder.callees(call), [only] if only.is_recursive)
}

fn sets_only_errno(builder: &Builder, call: ValueId) -> bool {
    builder.callees(call).iter().map(|callee| &callee.summary.effects).all(|effects| {
        effects.arity >= builder.facts.function.operation(call).operands().len() - 1
            && effects
                .writes
                .iter()
                .all(|write| write.object.root == Root::Library && write.object.depth() == 0)
    })
}
