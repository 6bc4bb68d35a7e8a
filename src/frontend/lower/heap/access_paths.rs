//! Follows an access path from a parameter or a global to what it names.

use super::cells;
use crate::frontend::ir::{Point, SymbolId, Type, ValueId};
use crate::frontend::lower::facts;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, Cell, NodeId, Op, Reader, Storage};
use crate::frontend::memory::{Place, Position, Span, Targets};
use crate::frontend::summary::{AccessPath, Content, Sort, Source, Start};

/// The same from a given pointer, with the loads on the way made at `at`.
pub fn follow_from(
    builder: &mut Builder,
    start: Option<ValueId>,
    path: &AccessPath,
    content: &Content,
    reader: ValueId,
    at: Point,
) -> Option<(NodeId, Place)> {
    let (points_to, size) =
        (&builder.facts.points_to, i64::from(builder.facts.module.pointer_width / 8));
    let (mut pointer, mut targets) = match (start, path.start) {
        (Some(start), _) if builder.facts.function[start].value_type == Type::Pointer => {
            (builder.value(start), points_to.targets(start).clone())
        }
        (None, Start::Global(id)) => {
            (global(builder, id), Targets::from_iter([points_to.address_of(id)]))
        }
        _ => return None,
    };
    let (&(last, field), loads) = path.steps.split_last()?;
    for &(offset, field) in loads {
        let address = builder.linear(vec![(pointer, 1)], offset, at);
        let place = Place::new(&targets, Span::of_size(offset, size), field);
        pointer = content_at(
            builder,
            address,
            &Content::Value { value_type: Type::Pointer, size },
            place,
            Sort::Exact,
            reader,
            at,
        );
        targets = points_to.loaded(&targets.moved(Position::At(offset)));
    }
    let span = match content {
        Content::Value { size, .. } => Span::of_size(last, *size),
        _ => Span::ONWARDS.shifted(last),
    };
    let in_argument = || points_to.field(start.filter(|_| loads.is_empty())?, span);
    let place = match content {
        Content::Depth { .. } | Content::Ring { .. } => Place {
            field,
            ..cells::measured_place(builder, &targets.moved(Position::At(last)), content)
        },
        _ => Place::new(&targets, span, field.or_else(in_argument)),
    };
    let address = match last {
        0 => pointer,
        _ => builder.pure(
            Op::Linear { terms: vec![(pointer, 1)], constant: last, is_member: true },
            Sort::Exact,
            at,
        ),
    };
    Some((address, place))
}

pub fn content_at(
    builder: &mut Builder,
    pointer: NodeId,
    content: &Content,
    place: Place,
    sort: Sort,
    reader: ValueId,
    at: Point,
) -> NodeId {
    let line = builder.facts.function[reader].line;
    if let Content::Value { .. } = content {
        let address = builder.address(pointer, 0);
        let cell = Cell { address, content: content.clone(), place };
        let cell = builder.cells.intern(cell, Reader { sort, line });
        return cells::read(builder, cell, at);
    }
    let measure = cells::measure(builder, pointer, content, &place, line, at);
    match content {
        Content::Terminator { .. }
            if builder[measure].range.low < 0
                && builder.graph.as_constant(measure).is_none_or(|n| n < 0) =>
        {
            builder.pure(Op::Length(measure), Sort::Exact, at)
        }
        _ => measure,
    }
}

pub fn global(builder: &mut Builder, id: SymbolId) -> NodeId {
    if let Some(&node) = builder.cells.globals.get(&id) {
        return node;
    }
    let symbol = builder.facts.symbols.find(id).map(|found| found.1);
    let name = name_here(builder, id);
    let node = builder.input(Source::Hidden, Sort::Exact, name);
    builder[node].source_type = symbol.and_then(|symbol| symbol.source_type);
    builder[node].object = Some(Storage::Global(id));
    builder.cells.globals.insert(id, node);
    node
}

/// A callee may read a global whose name means something else here.
fn name_here(builder: &Builder, id: SymbolId) -> Option<String> {
    let FunctionFacts { symbols, module, function, .. } = *builder.facts;
    let is_local = |name: &str| match builder.region.the_loop {
        Some(the_loop) => !builder.facts.names().in_scope(name, the_loop).is_empty(),
        None => function.variables.iter().any(|own| own.parameter.is_some() && own.name == name),
    };
    facts::global_name(symbols, module, function, id, is_local)
}
