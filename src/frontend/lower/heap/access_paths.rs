//! Follows an access path from a parameter or a global to what it names.

use super::cells;
use crate::frontend::ir::{Field, Point, SymbolId, Type, ValueId};
use crate::frontend::lower::facts;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, Cell, NodeId, Op, Reader, Storage};
use crate::frontend::memory::{Place, Position, Span, Targets};
use crate::frontend::summary::{AccessPath, Content, Head, ListOutput, Sort, Source, Start};

/// The pointer and the place that a callee's path leads to at a call.
pub fn follow_at_call(
    builder: &mut Builder,
    call: ValueId,
    path: &AccessPath,
    content: &Content,
) -> Option<(NodeId, Place)> {
    let function = builder.facts.function;
    let start = match path.start {
        Start::Parameter(index) => Some(*function.operation(call).operands().get(index + 1)?),
        Start::Global(_) => None,
    };
    follow_from(builder, start, path, content, call, function[call].point)
}

/// What a path leads to from any element of the array that a call is given, all through that call.
/// The call may move the elements, each of `size` bytes, but changes none.
pub fn in_any_element(
    builder: &mut Builder,
    call: ValueId,
    path: &AccessPath,
    content: &Content,
    sort: Sort,
    size: i64,
) -> Option<NodeId> {
    let (facts, Start::Parameter(array)) = (builder.facts, path.start) else { return None };
    let (array, before) =
        (*facts.function.operation(call).operands().get(array + 1)?, facts.function[call].point);
    let (base, index) = (builder.value(array), builder.arbitrary(Sort::Exact, before));
    builder[index].name = Some("i".into());
    let mut pointer = builder.linear(vec![(base, 1), (index, size)], 0, before);
    let mut targets = facts.points_to.targets(array).moved(Position::Within(Span::ONWARDS));
    let (mut steps, mut at) = (&path.steps[..], before);
    if let [first, _, ..] = *steps {
        (pointer, targets) = load(builder, (pointer, targets), first, call, before);
        // What lies outside the array must be the same after the call as before it.
        (steps, at) = (&steps[1..], builder.after(call));
    }
    let (address, place) =
        follow_steps(builder, (pointer, targets), None, steps, content, call, at)?;
    let value = content_at(builder, address, content, place, sort, call, at);
    (builder[value].home <= before).then_some(value)
}

/// The pointer and the place that a path leads to, with the loads on the way made at `at`.
pub fn follow_from(
    builder: &mut Builder,
    start: Option<ValueId>,
    path: &AccessPath,
    content: &Content,
    reader: ValueId,
    at: Point,
) -> Option<(NodeId, Place)> {
    let points_to = &builder.facts.points_to;
    let first = match (start, path.start) {
        (Some(start), _) if builder.facts.function[start].value_type == Type::Pointer => {
            (builder.value(start), points_to.targets(start).clone())
        }
        (None, Start::Global(id)) => {
            (global(builder, id), Targets::from_iter([points_to.address_of(id)]))
        }
        _ => return None,
    };
    follow_steps(builder, first, start, &path.steps, content, reader, at)
}

/// The measure that a caller asks for, where the function returns `result`.
pub fn list_at_return(
    builder: &mut Builder,
    list: &ListOutput,
    result: Option<ValueId>,
    at: Point,
) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    // What a function does to its copy of a struct is lost on its caller.
    let is_shared =
        |&index: &usize| index < function.parameter_count && !function.is_by_value(index);
    let parameter = |index: usize| Some(index).filter(is_shared).map(|index| ValueId(index as u32));
    let pointer = |builder: &mut Builder, value: ValueId| {
        (function[value].value_type == Type::Pointer)
            .then(|| (builder.value(value), facts.points_to.targets(value).clone()))
    };
    let (head, targets) = match list.head {
        Head::Result => pointer(builder, result?)?,
        Head::Parameter(index) => pointer(builder, parameter(index)?)?,
        Head::Stored(start, offset, field) => {
            let owner = match start {
                Start::Parameter(index) => pointer(builder, parameter(index)?)?,
                Start::Global(id) => {
                    (global(builder, id), Targets::from_iter([facts.points_to.address_of(id)]))
                }
            };
            load(builder, owner, (offset, field), ValueId(0), at)
        }
    };
    let place =
        Place { field: list.link, ..cells::measured_place(builder, &targets, &list.content) };
    Some(cells::measure(builder, head, &list.content, &place, None, at))
}

/// A pointer, and what it may point to.
type Pointer = (NodeId, Targets);

fn load(
    builder: &mut Builder,
    (pointer, targets): Pointer,
    (offset, field): (i64, Option<Field>),
    reader: ValueId,
    at: Point,
) -> Pointer {
    let size = i64::from(builder.facts.module.pointer_width / 8);
    let address = builder.linear(vec![(pointer, 1)], offset, at);
    let place = Place::new(&targets, Span::of_size(offset, size), field);
    let content = Content::Value { value_type: Type::Pointer, size };
    let loaded = content_at(builder, address, &content, place, Sort::Exact, reader, at);
    (loaded, builder.facts.points_to.loaded(&targets.moved(Position::At(offset))))
}

/// `start` is the value that `first` stands for, if there is one.
fn follow_steps(
    builder: &mut Builder,
    first: Pointer,
    start: Option<ValueId>,
    steps: &[(i64, Option<Field>)],
    content: &Content,
    reader: ValueId,
    at: Point,
) -> Option<(NodeId, Place)> {
    let (points_to, (&(last, field), loads)) = (&builder.facts.points_to, steps.split_last()?);
    let (pointer, targets) =
        loads.iter().fold(first, |from, &step| load(builder, from, step, reader, at));
    let span = match content {
        Content::Value { size, .. } => Span::of_size(last, *size),
        _ => Span::ONWARDS.shifted(last),
    };
    let in_argument = || points_to.field(start.filter(|_| loads.is_empty())?, span);
    let place = match content {
        Content::Unmarked { .. }
        | Content::Depth { .. }
        | Content::Ring { .. }
        | Content::Reach { .. }
        | Content::Chain { .. } => Place {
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
    let is_natural = builder[measure].range.low >= 0
        || builder.graph.as_constant(measure).is_some_and(|length| length >= 0);
    match content {
        _ if is_natural => measure,
        Content::Unmarked { .. } => measure,
        Content::Terminator { .. } => builder.pure(Op::Length(measure), Sort::Exact, at),
        // The path may lead through null, where the callee does not follow it.
        _ => builder.pure(Op::PositivePart(measure), Sort::Exact, at),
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
