//! How much longer the store of a pointer can make any list, or any path in a tree.
//!
//! A path either misses the place of the store, or goes on from there by the new pointer. So it is
//! enough to compare what the new pointer leads to with what the old one did.

use super::{back_links, cells, new_nodes};
use crate::frontend::ir::{Field, Function, Operation, Point, Type, ValueId, unlinked_node};
use crate::frontend::lower::graph::{self, Builder, Cell, NodeId, Reader, Store};
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Read, Root, Span, Targets, Verdict, Write};
use crate::frontend::summary::{AssumptionKind, Content, Sort};

/// What a store puts into the lists that pass through its place.
#[derive(Clone, Copy, PartialEq)]
pub enum Change {
    /// The new pointer is null, or the old one's successor.
    Removal,
    /// It is a new node, which leads to nothing or to the old pointer.
    Insertion,
    /// It is a list that does not pass through the place.
    Splice,
}

/// The links of a measure, and the member that holds them.
#[derive(Clone, Copy)]
pub struct Shape<'l> {
    pub links: &'l [i64],
    pub field: Option<Field>,
}

impl<'l> Shape<'l> {
    pub fn of(cell: &'l Cell) -> Option<Shape<'l>> {
        let Content::Depth { links, .. } = &cell.content else { return None };
        Some(Shape { links, field: cell.place.field })
    }

    /// Whether each link of the unlinked node `value` is null, was never set, or is `successor`.
    pub fn leads_only_to(
        self,
        builder: &mut Builder,
        value: ValueId,
        successor: Option<NodeId>,
        at: Point,
    ) -> bool {
        let (node, targets) = (builder.value(value), builder.facts.points_to.targets(value));
        self.links.iter().all(|&link| {
            let next = pointer_at(builder, node, targets, link, self.field, at);
            let address = builder.address(node, link);
            Some(next) == successor
                || builder.graph.as_constant(next) == Some(0)
                || builder[next].loaded_from.as_ref() == Some(&address)
                    && address
                        .base()
                        .is_some_and(|base| new_nodes::starts_empty(builder, base, address.offset))
        })
    }
}

/// What a store does to the structure that `cell` measures.
pub fn change(builder: &mut Builder, cell: &Cell, store: Store) -> Option<Change> {
    let (facts, function, shape) = (builder.facts, builder.facts.function, Shape::of(cell)?);
    (function[store.value].value_type == Type::Pointer).then_some(())?;
    if function.constant(store.value) == Some(0) {
        return Some(Change::Removal);
    }
    let (before, slots) =
        (function[store.instruction].point, facts.points_to.targets(store.address));
    let (slot, new) = (builder.value(store.address), builder.value(store.value));
    let field = facts.points_to.field(store.address, Span::of_size(0, store.size));
    let old = pointer_at(builder, slot, slots, 0, field, before);
    let follows = |builder: &mut Builder, node: NodeId, targets: &Targets| {
        shape.links.iter().any(|&link| {
            builder[new].loaded_from == Some(builder.address(node, link))
                && new == pointer_at(builder, node, targets, link, shape.field, before)
        })
    };
    let is_unlinking = |builder: &mut Builder| {
        unlinked_node(function, store.instruction).is_some_and(|value| {
            let node = builder.value(value);
            follows(builder, node, facts.points_to.targets(value))
                && back_links::assume_consistent(builder, store.instruction)
        })
    };
    if follows(builder, old, &facts.points_to.loaded(slots))
        || shape.links.len() == 1 && is_unlinking(builder)
    {
        return Some(Change::Removal);
    }
    // Several paths may lead to the place, and a total counts the new nodes once for each.
    (!matches!(cell.content, Content::Depth { is_total: true, .. })).then_some(())?;
    let node = function.base_of(store.value).0;
    let is_insertion = function.base_of(store.address).0 != node
        && new_nodes::is_unlinked(builder, node, store.instruction)
        && shape.leads_only_to(builder, store.value, Some(old), before);
    match is_insertion {
        true => Some(Change::Insertion),
        false => joins_separate_lists(builder, cell, store).then_some(Change::Splice),
    }
}

fn pointer_at(
    builder: &mut Builder,
    base: NodeId,
    targets: &Targets,
    offset: i64,
    field: Option<Field>,
    at: Point,
) -> NodeId {
    let size = i64::from(builder.facts.module.pointer_width / 8);
    let cell = Cell {
        address: builder.address(base, offset),
        content: Content::Value { value_type: Type::Pointer, size },
        place: Place::new(targets, Span::of_size(offset, size), field),
    };
    let cell = builder.cells.intern(cell, Reader { sort: Sort::Exact, line: None });
    cells::read(builder, cell, at)
}

/// Whether the function's first write puts the list of one parameter into that of another, and the
/// two may be taken to share no node.
fn joins_separate_lists(builder: &mut Builder, cell: &Cell, store: Store) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let point = function[store.instruction].point;
    let mut writers =
        facts.flow.reaching(point.block).into_iter().flat_map(|block| &facts.writers[block]);
    let is_later = |&writer: &ValueId| {
        function[writer].point.block == point.block && function[writer].point >= point
    };
    facts.flow.innermost[point.block].is_none()
        && writers.all(is_later)
        && assume_separate(
            builder,
            [store.address, store.value],
            &cell.content,
            cell.place.field,
            store.instruction,
        )
}

/// Takes it that the lists of two pointers share no node, if different parameters lead to them and no
/// test before `instruction` has found two pointers equal.
pub fn assume_separate(
    builder: &mut Builder,
    [own, joined]: [ValueId; 2],
    content: &Content,
    field: Option<Field>,
    instruction: ValueId,
) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let is_tested = facts
        .equal_pointers(instruction)
        .iter()
        .any(|pair| pair.iter().all(|&side| function.constant(side).is_none()));
    let origins = origin(function, own).zip(origin(function, joined));
    let Some((_, parameter)) = origins.filter(|(a, b)| a != b && !is_tested) else {
        return false;
    };
    let mut parts = cells::measured_place(builder, facts.points_to.targets(joined), content).parts;
    parts.retain(|part| part.0.root == Root::Parameter(parameter.0));
    let list = builder.value(joined);
    let message = |builder: &Builder| {
        let name =
            graph::spell_pointer(builder, &builder.address(list, 0), 0).map(|name| name.text);
        format!(
            "the list at {} shares no node with the one that it is joined to",
            name.as_deref().unwrap_or("a pointer")
        )
    };
    let place = Place { parts, field, is_links: false };
    builder.assume(
        Assumption::NoAlias(place),
        AssumptionKind::NoAlias,
        function[instruction].line,
        message,
    )
}

/// The one parameter from which loads and offsets lead to a pointer.
fn origin(function: &Function, pointer: ValueId) -> Option<ValueId> {
    let (mut seen, mut pending, mut found) = (Vec::new(), vec![pointer], None);
    while let Some(value) = pending.pop().map(|value| function.base_of(value).0) {
        match function.operation(value) {
            _ if seen.contains(&value) => continue,
            Operation::Parameter { .. } if *found.get_or_insert(value) == value => {}
            Operation::Constant(0) => {}
            step @ (Operation::Phi(_) | Operation::Load { .. }) => pending.extend(step.operands()),
            _ => return None,
        }
        seen.push(value);
    }
    found
}

/// Whether a call is of a helper that changes the links of a list only by taking nodes out, and may be
/// taken to make the list no longer.
pub fn only_takes_out(builder: &mut Builder, cell: &Cell, call: ValueId) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let (Content::Depth { links, .. }, Some(link), [callee]) =
        (&cell.content, cell.place.field, builder.callees(call))
    else {
        return false;
    };
    let helper = function
        .symbol_at(function.operation(call).operands()[0])
        .filter(|_| callee.body.is_some());
    let removal = helper.and_then(|id| facts.symbols.facts(id).removal.as_ref());
    // The helper may know the link as a member of another struct.
    let is_overlaid = |write: &Write| {
        write.field.is_some_and(|member| !member.may_share_type(link))
            && facts.points_to.verdict(&cell.place, Read::ANY, write) == Verdict::Connected
    };
    removal
        .is_some_and(|removal| matches!(links[..], [offset] if removal.only_shortens(offset, link)))
        && !facts.writes(call).iter().any(is_overlaid)
        && cells::is_apart(builder, cell, Verdict::Unconnected, function[call].line)
        && back_links::assume_consistent(builder, call)
}
