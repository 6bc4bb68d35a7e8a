//! Inputs for what the elements of an array or the nodes of a list hold: its maximum, and its sum.

use std::collections::BTreeSet;

use crate::frontend::ir::{Loop, Operation, Operator, Point, Type, ValueId};
use crate::frontend::lower::facts;
use crate::frontend::lower::graph::{Builder, Cell, CellId, NodeId, Op, Reader};
use crate::frontend::lower::heap::shape::assume_acyclic;
use crate::frontend::lower::interval::Interval;
use crate::frontend::memory::{Root, Span};
use crate::frontend::summary::{Content, Sort, Source};

/// Whether a number without a name as an input is still as the caller has left it in memory,
/// and so are the pointers that lead to it.
pub fn is_as_given(
    builder: &mut Builder,
    node: NodeId,
    id: CellId,
    at: Point,
    disturbs: fn(&mut Builder, CellId, ValueId) -> bool,
) -> bool {
    let (facts, (cell, _)) = (builder.facts, builder.cells.get(id));
    let earlier = facts.flow.reaching(at.block);
    let is_given = cell.place.parts.iter().all(|part| match part.0.root {
        Root::Parameter(_) | Root::Global(_) => true,
        // What is only made later is not what is read here.
        Root::Fresh(made) | Root::Opaque(made) => {
            !earlier.contains(&facts.function[made].point.block)
        }
        Root::Local(_) | Root::Library => false,
        Root::Elsewhere => facts.is_untouched_in(&earlier),
    });
    let is_address =
        matches!(cell.content, Content::Value { value_type: Type::Pointer | Type::Other, .. });
    // Without a loop around it, the rest of the block is still to come.
    let is_later = |writer: ValueId| {
        facts.flow.innermost[at.block].is_none()
            && facts.function[writer].point.block == at.block
            && facts.function[writer].point >= at
    };
    let writers = || {
        earlier.iter().flat_map(|&block| &facts.writers[block]).filter(|&&writer| !is_later(writer))
    };
    is_given
        && !is_address
        && facts.setjmp_calls.is_empty()
        && matches!(builder[node].op, Op::Arbitrary { .. })
        && cells_on_path(builder, id)
            .into_iter()
            .all(|id| !writers().any(|&writer| disturbs(builder, id, writer)))
}

/// Whether each pointer on the way to a cell that is called like a parameter leads into what
/// that parameter was given.
pub fn keeps_names(builder: &Builder, cell: &Cell) -> bool {
    let (facts, mut seen) = (builder.facts, BTreeSet::new());
    let holder = |node: &NodeId| {
        Some(builder.cells.get(*builder.cells.origins.get(node)?).0.address.terms[0].0)
    };
    let pointers = std::iter::successors(Some(cell.address.terms[0].0), holder)
        .take_while(|&node| seen.insert(node));
    let mut moving = pointers.filter(|&node| !matches!(builder[node].op, Op::Input(_)));
    moving.all(|node| {
        let is_namesake = |&index: &u32| {
            facts
                .names()
                .holder(ValueId(index))
                .is_some_and(|own| Some(&own.name) == builder[node].name.as_ref())
        };
        let mut namesakes = (0..facts.function.parameter_count as u32).filter(is_namesake);
        namesakes
            .all(|index| cell.place.parts.iter().all(|part| part.0.root == Root::Parameter(index)))
    })
}

/// A cell, and those that its address was read from.
fn cells_on_path(builder: &mut Builder, id: CellId) -> Vec<CellId> {
    let terms = |builder: &Builder, id| {
        Vec::from_iter(builder.cells.get(id).0.address.terms.iter().map(|term| term.0))
    };
    let (mut found, mut pending, mut seen) = (vec![id], terms(builder, id), BTreeSet::new());
    while let Some(node) = pending.pop() {
        if !seen.insert(node) {
            continue;
        }
        if let Some(&origin) = builder.cells.origins.get(&node) {
            found.push(origin);
            pending.extend(terms(builder, origin));
        }
        match builder[node].op {
            Op::Phi(_) => found.extend(links_of_cursor(builder, node)),
            ref op => pending.extend(op.operands()),
        }
    }
    found
}

/// Cells for the pointers that a phi is loaded through. They come from the instructions, since
/// the node may lack its operands as yet.
fn links_of_cursor(builder: &mut Builder, cursor: NodeId) -> Vec<CellId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let is_cursor = |value: &ValueId| builder.graph.values.get(value) == Some(&cursor);
    let mut pending = Vec::from_iter(function.instructions().filter(is_cursor));
    let (mut links, mut seen) = (Vec::new(), BTreeSet::new());
    while let Some(value) = pending.pop() {
        if function[value].value_type != Type::Pointer || !seen.insert(value) {
            continue;
        }
        pending.extend(function.operation(value).operands());
        if let Operation::Load { address, size, .. } = *function.operation(value) {
            let cell = Cell {
                address: builder.address(cursor, function.base_of(address).1.unwrap_or(0)),
                content: Content::Value { value_type: Type::Pointer, size },
                place: facts.points_to.place(address, Span::of_size(0, size)),
            };
            let reader = Reader { sort: facts.sort(value), line: function[value].line };
            links.push(builder.cells.intern(cell, reader));
        }
    }
    links
}

/// Limits the content of a cell that the function has not changed, and that is written as `name`.
pub fn limit(builder: &mut Builder, content: NodeId, cell: &Cell, name: &str, at: Point) {
    let rest = taking_each_once(builder, cell, at).and_then(|the_loop| {
        // What the elements that are still to come hold together.
        let sum = builder.shared_input(Source::Hidden, &format!("sum({name})"), Interval::NATURAL);
        let less = |builder: &mut Builder, rest, end| {
            builder.linear(vec![(rest, 1), (content, -1)], 0, end)
        };
        builder
            .carried(the_loop, |_, _| Some(sum), less)
            .inspect(|&rest| builder[rest].range = Interval::NATURAL)
    });
    let limit = rest.unwrap_or_else(|| {
        builder.shared_input(Source::Hidden, &format!("maximum({name})"), Interval::NATURAL)
    });
    builder[content].limit = Some(limit);
}

/// The loop, entered once, in each round of which a measured pointer comes from a new element.
fn taking_each_once<'a>(builder: &mut Builder<'a>, cell: &Cell, at: Point) -> Option<&'a Loop> {
    let (facts, flow) = (builder.facts, &builder.facts.flow);
    (!matches!(cell.content, Content::Value { .. })).then_some(())?;
    let the_loop = &flow.loops[flow.innermost[at.block]?];
    (the_loop.parent.is_none()
        && flow.is_natural(the_loop)
        && flow.is_always_passed(at.block, the_loop))
    .then_some(())?;
    let slot = builder[cell.pointer()?].loaded_from.clone()?;
    let mut moving =
        slot.terms.iter().filter(|term| the_loop.contains(builder[term.0].anchor.block));
    let (Some(&(mut cursor, _)), None) = (moving.next(), moving.next()) else { return None };
    while let Op::Index(inner) | Op::Convert { value: inner, .. } = builder[cursor].op {
        let is_narrow = match (builder[inner].sort, builder[cursor].sort) {
            (Sort::Integer { width: from, .. }, Sort::Integer { width: to, .. }) => {
                to < from.max(32)
            }
            (_, sort) => sort != Sort::Exact,
        };
        cursor = Some(inner).filter(|_| !is_narrow)?;
    }
    let header = facts.function.blocks[the_loop.header].instructions.iter().copied();
    let phi = header.into_iter().find(|value| builder.graph.values.get(value) == Some(&cursor))?;
    never_returns_to_a_value(builder, phi, the_loop).then_some(the_loop)
}

/// Whether a phi moves on by one step in each round: along an array, or along a list without a cycle.
fn never_returns_to_a_value(builder: &mut Builder, phi: ValueId, the_loop: &Loop) -> bool {
    let function = builder.facts.function;
    let Some(next) = builder.facts.only_next(phi, the_loop) else { return false };
    match *function.operation(next) {
        Operation::Binary { operator: Operator::Add | Operator::Subtract, left, right, flags } => {
            let is_wide = matches!(function[phi].value_type, Type::Integer(32..));
            let step = function
                .constant(right)
                .filter(|&step| step != 0 && (flags.no_signed_wrap || step.abs() == 1));
            left == phi && is_wide && step.is_some()
        }
        Operation::Offset(_) => {
            matches!(function.base_of(next), (base, Some(step)) if base == phi && step != 0)
        }
        Operation::Load { address, .. }
            if let (base, Some(link)) = function.base_of(address)
                && base == phi =>
        {
            !facts::expects_cycle(builder.facts, next, phi, &[link].into())
                && assume_acyclic(builder, &[link], &BTreeSet::new(), the_loop.line)
        }
        _ => false,
    }
}
