//! The depth and the size of a linked structure: at least the number of its links.

use std::sync::Arc;

use super::cells;
use super::shape::keeps_shape;
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Point, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{
    Address, Builder, Cell, CellId, Measure, NodeId, Op, Spelling, Store,
};
use crate::frontend::lower::interval::Interval;
use crate::frontend::memory::{Place, Position, Span, Targets};
use crate::frontend::summary::{Case, Input, Sort, Source, Transfer};

/// Counts the links at these offsets on the longest way to null, or with `is_total` all nodes.
pub struct Links<'l> {
    pub links: &'l [i64],
    pub is_total: bool,
}

impl Measure for Links<'_> {
    fn place(&self, facts: &FunctionFacts, targets: &Targets) -> Place {
        let mut all = targets.clone();
        let next =
            |all: &Targets, link: i64| facts.points_to.loaded(&all.moved(Position::At(link)));
        while self
            .links
            .iter()
            .fold(false, |has_grown, &link| all.include(&next(&all, link)) | has_grown)
        {}
        let size = i64::from(facts.module.pointer_width / 8);
        let of_link = |&link: &i64| Place::new(&all, Span::of_size(link, size), None).parts;
        Place { parts: self.links.iter().flat_map(of_link).collect(), field: None, is_links: true }
    }

    fn at_definition(&self, builder: &mut Builder, id: CellId, at: Point) -> Option<NodeId> {
        let (cell, reader) = builder.cells.get(id);
        let pointer = &builder[cell.pointer()?];
        let is_input = matches!(pointer.op, Op::Input(_)) && !builder.recursive_calls().is_empty();
        (is_input || matches!(pointer.op, Op::Arbitrary { .. })).then_some(())?;
        let from = pointer.loaded_from.clone()?;
        let rank = self.links.iter().position(|&link| link == from.offset)?;
        let place = with_parents(&cell.place, from.offset);
        let parent = cells::measure(builder, from.base()?, &cell.content, &place, reader.line, at);
        Some(match self.is_total {
            true => share(builder, from.base()?, parent, rank, at),
            false => builder.linear(vec![(parent, 1)], -1, at),
        })
    }

    /// Null only shortens a list, and a node is not among its own successors.
    fn after_store(&self, builder: &mut Builder, id: CellId, store: Store) -> Option<NodeId> {
        let (facts, (cell, _)) = (builder.facts, builder.cells.get(id));
        let written = builder.value(store.address);
        let target = builder.address(written, 0);
        let parent = cell.address.base().and_then(|base| builder[base].loaded_from.as_ref());
        // The owner of a list is no node, though it may hold one at the offset of a link.
        let member = facts.points_to.field(store.address, Span::of_size(0, store.size));
        let is_node = member
            .zip(cell.place.field)
            .is_some_and(|(own, link)| own.record == link.record && own.start == target.offset);
        let is_whole = store.size == i64::from(facts.module.pointer_width / 8);
        let is_harmless = facts.function.constant(store.value) == Some(0)
            || parent.is_some_and(|from| {
                *from == target
                    || is_node && from.terms == target.terms && self.links.contains(&from.offset)
            });
        let before = facts.function[store.instruction].point;
        (is_whole && is_harmless).then(|| cells::read(builder, id, before))
    }

    fn survives(&self, builder: &mut Builder, cell: &Cell, call: ValueId) -> bool {
        keeps_shape(builder, call, cell)
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let measure = match *self.links {
            [link] => length_name(builder, address, link),
            _ => if self.is_total { "nodes" } else { "depth" }.into(),
        };
        Some((measure, graph::spell_pointer(builder, address, 0)?))
    }
}

fn length_name(builder: &Builder, address: &Address, link: i64) -> String {
    let selector = address.base().zip(address.offset.checked_add(link));
    let selector = selector.and_then(|(base, offset)| graph::link_selector(builder, base, offset));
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
        _ if builder.facts.function.variables.is_empty() => "length".into(),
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
    let (rest, value) = (Poly::variable(Var::new(0)), Poly::variable(Var::unmodelled(0)));
    let guard = vec![Atom::nonnegative(value.clone()), Atom::at_most(&value, &rest)];
    let of_null = Case { guard: vec![Atom::positive(-rest)], ..Case::default() };
    let inputs = vec![Input { source: Source::Hidden, sort: Sort::Exact }];
    let transfer =
        Transfer::new(inputs, Sort::Exact, vec![Case { guard, value, ..Case::default() }, of_null]);
    let arguments = vec![builder.linear(terms, -1, at)];
    let share = builder.applied(Arc::new(transfer), arguments, None, at);
    builder[share].range = Interval::NATURAL;
    *builder.cells.shares.entry((node, total, rank, at)).or_insert(share)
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
