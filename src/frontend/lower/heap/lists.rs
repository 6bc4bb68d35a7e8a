//! The depth and the size of a linked structure: at least the number of its links.

use super::relinking::{self, Change};
use super::shape::keeps_shape;
use super::{cells, new_nodes, walks};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Field, Loop, Operation, Point, Type, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{
    Address, Builder, Cell, CellId, Measure, NodeId, Op, Reader, Spelling, Store,
};
use crate::frontend::lower::heap::children::ChildArray;
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_SEPARATE_LINKS;
use crate::frontend::memory::{Place, Position, Span, Targets, Verdict};
use crate::frontend::summary::{Case, Content, Sort};

/// Counts the links at these offsets on the longest way to null, or with `is_total` all nodes.
pub struct Links<'l> {
    pub links: &'l [i64],
    pub is_total: bool,
}

impl Measure for Links<'_> {
    fn place(&self, facts: &FunctionFacts, targets: &Targets) -> Place {
        let mut all = targets.clone();
        let size = i64::from(facts.module.pointer_width / 8);
        let positions = match *self.links {
            [first, .., last] if self.links.len() > MAX_SEPARATE_LINKS => {
                vec![Position::Within(Span { start: first, end: last.saturating_add(size) })]
            }
            _ => Vec::from_iter(self.links.iter().copied().map(Position::At)),
        };
        let next = |all: &Targets, link: Position| facts.points_to.loaded(&all.moved(link));
        while positions
            .iter()
            .fold(false, |has_grown, &link| all.include(&next(&all, link)) | has_grown)
        {}
        let of_link =
            |link: &Position| Place::new(&all, link.span(Span::of_size(0, size)), None).parts;
        Place { parts: positions.iter().flat_map(of_link).collect(), field: None, is_links: true }
    }

    fn at_definition(&self, builder: &mut Builder, id: CellId, at: Point) -> Option<NodeId> {
        let (cell, reader) = builder.cells.get(id);
        // No defined run follows a link that was never set.
        let (node, offset) = (cell.address.base()?, cell.address.offset);
        if self
            .links
            .iter()
            .all(|&link| new_nodes::starts_empty(builder, node, offset.saturating_add(link)))
        {
            return Some(builder.constant(1, Sort::Exact));
        }
        if let Some(&(maker, slot)) = builder.cells.makers.get(&cell.pointer()?) {
            return made_by(builder, id, maker, slot);
        }
        if let Some(part) = self.within_tree(builder, cell.pointer()?, reader, at) {
            return Some(part);
        }
        // The siblings of a parameter's node are no part of what a recursion over its children visits.
        if walks::first_children(builder).iter().any(|pair| Some(pair.1) == cell.pointer()) {
            return None;
        }
        let pointer = &builder[cell.pointer()?];
        // The owner of a list may have its head where the nodes have their link.
        let is_in_link = |(own, link): (Field, Field)| {
            own.record == link.record
                && link.start <= own.start
                && link.end.is_none_or(|end| own.start < end)
        };
        let is_link = pointer.loaded_field.zip(cell.place.field).map(is_in_link);
        let is_input = matches!(pointer.op, Op::Input(_))
            && is_link != Some(false)
            && !builder.recursive_calls().is_empty();
        (is_input || matches!(pointer.op, Op::Arbitrary { .. })).then_some(())?;
        let from = pointer.loaded_from.clone()?;
        let rank = self.links.iter().position(|&link| link == from.offset)?;
        let array = ChildArray::holding(builder, cell.pointer()?);
        let node = from.base().or(array.as_ref().map(|array| array.parent))?;
        let field = cell.place.field.filter(|_| is_link == Some(true));
        let place = Place { field, ..with_parents(&cell.place, from.offset) };
        let parent = cells::measure(builder, node, &cell.content, &place, reader.line, at);
        let Some(array) = array else {
            return Some(match self.is_total && rank < MAX_SEPARATE_LINKS {
                true => share(builder, node, parent, rank, at),
                false => builder.linear(vec![(parent, 1)], -1, at),
            });
        };
        array.links().all(|link| self.links.binary_search(&link).is_ok()).then_some(())?;
        let whole =
            Cell { address: builder.address(node, 0), content: cell.content.clone(), place };
        let in_turn = array.taken_in_turn(builder, at).filter(|_| self.is_total);
        let below =
            in_turn.and_then(|the_loop| share_in_turn(builder, node, whole, reader, the_loop));
        let below = below.unwrap_or_else(|| builder.linear(vec![(parent, 1)], -1, at));
        array.if_inside(builder, below, at)
    }

    fn after_store(&self, builder: &mut Builder, id: CellId, store: Store) -> Option<NodeId> {
        let (function, (cell, _)) = (builder.facts.function, builder.cells.get(id));
        let (before, after) = (function[store.instruction].point, builder.after(store.instruction));
        let [target, stored] = [store.address, store.value].map(|value| {
            let node = builder.value(value);
            builder.address(node, 0)
        });
        if self.is_in_parent(builder, &cell, store, &target) {
            return Some(cells::read(builder, id, before));
        }
        let is_own_link = target.terms == cell.address.terms
            && *self.links == [target.offset.wrapping_sub(cell.address.offset)];
        if is_own_link
            && stored != cell.address
            && function[store.value].value_type == Type::Pointer
        {
            let rest = measure_of(builder, &cell, store.value, after);
            return Some(builder.linear(vec![(rest, 1)], 1, after));
        }
        let (change, old) =
            (relinking::change(builder, &cell, store)?, cells::read(builder, id, before));
        // What is inserted does not lead to the place where that happens.
        Some(if stored == cell.address { old } else { grown(builder, &cell, old, change, store) })
    }

    /// Null only shortens a list. A node that is an input is the same whenever it is written.
    fn survives(&self, builder: &mut Builder, cell: &Cell, writer: ValueId) -> bool {
        let function = builder.facts.function;
        let Operation::Store { address, value, size, .. } = *function.operation(writer) else {
            return is_harmless_call(builder, cell, writer);
        };
        let (base, offset) = function.base_of(address);
        let input = builder
            .graph
            .values
            .get(&base)
            .copied()
            .filter(|&node| matches!(builder[node].op, Op::Input(_)));
        let store = Store { instruction: writer, address, value, size };
        function.constant(value) == Some(0)
            && size == i64::from(builder.facts.module.pointer_width / 8)
            || input.zip(offset).is_some_and(|(node, offset)| {
                let target = builder.address(node, offset);
                self.is_in_parent(builder, cell, store, &target)
            })
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let measure = match *self.links {
            [link] => length_name(builder, address, link),
            _ => if self.is_total { "nodes" } else { "depth" }.into(),
        };
        Some((measure, graph::spell_pointer(builder, address, 0)?))
    }
}

impl Links<'_> {
    /// A limit at the start of a recursion, for its parameter or a child of that, by the tree that it descends.
    fn within_tree(
        &self,
        builder: &mut Builder,
        pointer: NodeId,
        reader: Reader,
        at: Point,
    ) -> Option<NodeId> {
        (!self.is_total && matches!(builder[pointer].op, Op::Input(_))).then_some(())?;
        let parameter =
            builder[pointer].loaded_from.as_ref().and_then(Address::base).unwrap_or(pointer);
        let (content, place) = walks::enclosing_tree(builder, parameter, self.links, reader.line)?;
        let Content::Depth { links, .. } = &content else { return None };
        builder[pointer]
            .loaded_from
            .as_ref()
            .is_none_or(|from| links.contains(&from.offset))
            .then_some(())?;
        let whole = cells::measure(builder, pointer, &content, &place, reader.line, at);
        Some(share_of(builder, whole, at))
    }

    /// Whether a store at `target` is to a link of the node from which the cell's pointer was read.
    /// A node is not among its own successors, until other nodes are attached to those.
    fn is_in_parent(
        &self,
        builder: &mut Builder,
        cell: &Cell,
        store: Store,
        target: &Address,
    ) -> bool {
        let facts = builder.facts;
        // A node at an offset from that pointer may be the parent itself.
        let parent = cell.pointer().and_then(|pointer| builder[pointer].loaded_from.as_ref());
        // The owner of a list is no node, though it may hold one at the offset of a link.
        let member = facts.points_to.field(store.address, Span::of_size(0, store.size));
        let is_node = member
            .zip(cell.place.field)
            .is_some_and(|(own, link)| own.record == link.record && own.start == target.offset);
        store.size == i64::from(facts.module.pointer_width / 8)
            && parent.is_some_and(|from| {
                from == target
                    || is_node && from.terms == target.terms && self.links.contains(&from.offset)
            })
            && !may_have_grown(builder, cell, store)
    }
}

fn is_harmless_call(builder: &mut Builder, cell: &Cell, writer: ValueId) -> bool {
    builder.request.callees.contains_key(&writer)
        && (keeps_shape(builder, writer, cell)
            || cells::verdict(builder, cell, writer) == Verdict::Connected
                && relinking::only_takes_out(builder, cell, writer))
}

/// Whether nodes may be attached to a cell's structure before a store to its parent.
fn may_have_grown(builder: &mut Builder, cell: &Cell, store: Store) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let Some(child) = cell.address.base() else { return true };
    let (start, end) = (builder[child].home, function[store.instruction].point);
    let parent = function.base_of(store.address).0;
    let mut earlier = facts.flow.instructions_between(function, start, end).into_iter();
    earlier.any(|writer| {
        facts.writers[function[writer].point.block].contains(&writer)
            && cells::verdict(builder, cell, writer) == Verdict::Connected
            && !new_nodes::is_beside(builder, cell, writer)
            && match *function.operation(writer) {
                Operation::Store { address, value, .. } => {
                    function.constant(value).is_none() && function.base_of(address).0 != parent
                }
                _ => !is_harmless_call(builder, cell, writer),
            }
    })
}

/// A measure like that of `model`, for another pointer of the function.
fn measure_of(builder: &mut Builder, model: &Cell, pointer: ValueId, at: Point) -> NodeId {
    let place =
        cells::measured_place(builder, builder.facts.points_to.targets(pointer), &model.content);
    let (node, place) = (builder.value(pointer), Place { field: model.place.field, ..place });
    cells::measure(builder, node, &model.content, &place, builder.facts.function[pointer].line, at)
}

/// What a measure that is `old` before a store is at most after it.
fn grown(builder: &mut Builder, cell: &Cell, old: NodeId, change: Change, store: Store) -> NodeId {
    let (before, after) =
        (builder.facts.function[store.instruction].point, builder.after(store.instruction));
    match change {
        Change::Removal => old,
        Change::Insertion => builder.linear(vec![(old, 1)], 1, after),
        Change::Splice => {
            let joined = measure_of(builder, cell, store.value, before);
            builder.linear(vec![(old, 1), (joined, 1)], 0, after)
        }
    }
}

/// The measure of a pointer that a call has made, or that `slot` holds after a store which may be to it.
fn made_by(
    builder: &mut Builder,
    id: CellId,
    maker: ValueId,
    slot: Option<CellId>,
) -> Option<NodeId> {
    let (instruction, (cell, _)) = (&builder.facts.function[maker], builder.cells.get(id));
    match *builder.facts.function.operation(maker) {
        Operation::Call { .. } => builder.semantics.after_call(builder, id, maker),
        Operation::Store { address, value, size, .. } => {
            let store = Store { instruction: maker, address, value, size };
            let change = relinking::change(builder, &cell, store)?;
            let pointer = cells::read(builder, slot?, instruction.point);
            let old = cells::read_like(builder, id, pointer, instruction.point);
            Some(grown(builder, &cell, old, change, store))
        }
        _ => None,
    }
}

fn length_name(builder: &Builder, address: &Address, link: i64) -> String {
    let selector = graph::link_selector(builder, address, link);
    // A link inside a member of the node may have a namesake in another.
    let is_nested =
        |selector: &str| selector.matches('.').count() > 1 + usize::from(address.offset != 0);
    match selector.as_deref().map(|selector| (selector, graph::last_word(selector))) {
        Some((selector, last))
            if is_nested(selector)
                || last == "next" && selector != ".next" && address.offset == 0 =>
        {
            format!("length{}", selector.replace(['.', '['], "_").replace(']', ""))
        }
        Some((_, last)) if last == "next" => "length".into(),
        Some((_, last)) if !last.is_empty() => format!("length_{last}"),
        _ if builder.facts.function.file.is_none() => "length".into(),
        _ => format!("length_at{link}").replace('-', "minus"),
    }
}

/// The nodes below one link of a node that has `total` with itself. The links of lower
/// `rank` have taken their shares first, so that all add up to less than the total.
fn share(builder: &mut Builder, node: NodeId, total: NodeId, rank: usize, at: Point) -> NodeId {
    if let Some(&known) = builder.cells.shares.get(&(node, total, rank, at)) {
        return known;
    }
    let mut terms = vec![(total, 1)];
    terms.extend((0..rank).map(|lower| (share(builder, node, total, lower, at), -1)));
    let rest = builder.linear(terms, -1, at);
    let share = share_of(builder, rest, at);
    *builder.cells.shares.entry((node, total, rank, at)).or_insert(share)
}

/// The same for a loop that takes another link in each round: the earlier rounds have taken theirs.
/// `whole` is the cell with the number of all nodes, of which the loop may only cut some off.
fn share_in_turn(
    builder: &mut Builder,
    node: NodeId,
    whole: Cell,
    reader: Reader,
    the_loop: &Loop,
) -> Option<NodeId> {
    let (facts, id) = (builder.facts, builder.cells.intern(whole.clone(), reader));
    let mut writers = the_loop.blocks.iter().flat_map(|&block| &facts.writers[block]);
    writers.all(|&writer| !cells::disturbs(builder, id, writer)).then_some(())?;
    let (mut share, start) = (None, Point { block: the_loop.header, position: 0 });
    let first = |builder: &mut Builder, end| {
        let total = cells::measure(builder, node, &whole.content, &whole.place, reader.line, end);
        Some(builder.linear(vec![(total, 1)], -1, end))
    };
    builder.carried(the_loop, first, |builder, rest, end| {
        let share = *share.get_or_insert_with(|| share_of(builder, rest, start));
        builder.linear(vec![(rest, 1), (share, -1)], 0, end)
    })?;
    share
}

/// Any part of `rest`. That is negative if the parent is null.
fn share_of(builder: &mut Builder, rest: NodeId, at: Point) -> NodeId {
    let (whole, value) = (Poly::variable(Var::new(0)), Poly::variable(Var::unmodelled(0)));
    let guard = vec![Atom::nonnegative(value.clone()), Atom::at_most(&value, &whole)];
    let of_null = Case { guard: vec![Atom::positive(-whole)], ..Case::default() };
    let share =
        builder.by_cases(vec![rest], vec![Case { guard, value, ..Case::default() }, of_null], at);
    builder[share].range = Interval::NATURAL;
    share
}

/// The links of some nodes, and also those of the nodes from which `link` leads to them.
fn with_parents(place: &Place, link: i64) -> Place {
    let mut parts = place.parts.clone();
    for &(object, span) in &place.parts {
        // A node may lie inside a larger object.
        if let Some(step) = object.steps().last().filter(|_| !object.is_summary()) {
            let span = step.map_or(Span::ALL, |offset| span.shifted(offset.saturating_sub(link)));
            parts.push((object.ancestor(object.depth() - 1), span));
        }
    }
    parts.sort_unstable();
    parts.dedup();
    Place { parts, ..*place }
}
