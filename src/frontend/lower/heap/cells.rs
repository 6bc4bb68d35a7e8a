//! Memory as variables: finds what a place holds at a point, by walking back to what wrote it.

use std::rc::Rc;

use super::{back_links, constants, held, new_nodes, passed_nodes, shape};
use crate::frontend::ir::{BlockId, Operation, Point, Type, ValueId};
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{
    Address, Builder, Cell, CellId, NodeId, Op, Reader, Spelling, Storage, Store,
};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::request::{Assumption, Goal};
use crate::frontend::memory::{Place, Read, Span, Targets, Verdict};
use crate::frontend::summary::{AccessPath, AssumptionKind, Content, Output, Sort, Source, Start};

/// A measure of what `pointer` points to.
pub fn measure(
    builder: &mut Builder,
    pointer: NodeId,
    content: &Content,
    place: &Place,
    line: Option<u32>,
    at: Point,
) -> NodeId {
    if builder.graph.as_constant(pointer) == Some(0) {
        return builder.constant(0, Sort::Exact);
    }
    let cell = Cell {
        address: builder.address(pointer, 0),
        content: content.clone(),
        place: place.clone(),
    };
    let measure = builder.semantics.measure(content).expect("it is no plain value");
    measure.of(builder, pointer, cell, Reader { sort: Sort::Exact, line }, at)
}

/// The bytes that decide a measure, for a pointer with these targets.
pub fn measured_place(builder: &Builder, targets: &Targets, content: &Content) -> Place {
    builder.semantics.measure(content).expect("it is no plain value").place(builder.facts, targets)
}

/// What a cell like `model` holds, at `pointer` in place of the model's base.
pub fn read_like(builder: &mut Builder, model: CellId, pointer: NodeId, at: Point) -> NodeId {
    let (cell, reader) = builder.cells.get(model);
    match cell.content {
        Content::Value { .. } => {
            let moved = Cell {
                address: builder.address(pointer, cell.address.offset),
                ..Cell::clone(&cell)
            };
            let moved = builder.cells.intern(moved, reader);
            read(builder, moved, at)
        }
        _ => measure(builder, pointer, &cell.content, &cell.place, reader.line, at),
    }
}

pub fn read(builder: &mut Builder, id: CellId, at: Point) -> NodeId {
    let (facts, (cell, reader)) = (builder.facts, builder.cells.get(id));
    // A measure may be computed from the pointer's operands, so it must wait for them.
    let is_value = matches!(cell.content, Content::Value { .. });
    let defined = |&(term, _): &(NodeId, i64)| {
        if is_value { builder[term].anchor } else { builder[term].home }
    };
    let anchor = cell.address.terms.iter().map(defined).fold(builder.region.start, Point::max);
    let (mut point, mut passed) = (at, Vec::new());
    let node = 'walk: loop {
        for &writer in facts.writers[point.block].iter().rev() {
            let written = facts.function[writer].point;
            if anchor <= written
                && written < point
                && let Some(node) = after_write(builder, id, writer)
            {
                break 'walk node;
            }
        }
        if point.block <= anchor.block {
            break first_content(builder, id, anchor);
        }
        let (block, start) = (point.block, Point { block: point.block, position: 0 });
        if let Some(&node) = builder.cells.known.get(&(id, start)) {
            break node;
        }
        passed.push(start);
        if facts.flow.predecessors[block].len() > 1
            && approach(builder, block).iter().any(|&w| disturbs(builder, id, w))
        {
            let sort = sort_of(builder, &cell, reader);
            let phi = builder
                .phi(sort, block, move |builder, source| read(builder, id, Point::end_of(source)));
            label_as(builder, phi, &cell);
            break phi;
        }
        point = Point::end_of(facts.flow.dominator[block]);
    };
    builder.cells.known.extend(passed.into_iter().map(|start| ((id, start), node)));
    builder.cells.origins.entry(node).or_insert(id);
    node
}

fn approach(builder: &mut Builder, block: BlockId) -> Rc<[ValueId]> {
    let (facts, region) = (builder.facts, builder.region);
    let writers = || {
        region.approach(block).into_iter().flat_map(|b| facts.writers[b].iter().copied()).collect()
    };
    Rc::clone(builder.cells.approaches.entry(block).or_insert_with(writers))
}

pub fn verdict(builder: &Builder, cell: &Cell, writer: ValueId) -> Verdict {
    let read = Read {
        // What a function leaves in memory is read by its caller, and so are its marks.
        is_real: !matches!(builder.request.goal, Goal::Output(output) if *output != Output::Result)
            && !matches!(cell.content, Content::Unmarked { .. }),
        fits_errno: matches!(cell.content, Content::Value { size: ..=4, .. }),
    };
    builder.facts.verdict(&cell.place, read, writer)
}

/// Whether a write may change a cell, after all that may be assumed.
pub fn disturbs(builder: &mut Builder, id: CellId, writer: ValueId) -> bool {
    let (cell, reader) = builder.cells.get(id);
    let verdict = verdict(builder, &cell, writer);
    if verdict != Verdict::Apart && back_links::takes_from(builder, &cell, writer) {
        return true;
    }
    let survives = |builder: &mut Builder| match builder.semantics.measure(&cell.content) {
        Some(measure) => measure.survives(builder, &cell, writer),
        None => {
            builder.request.callees.contains_key(&writer)
                && shape::spares_link(builder, writer, &cell)
        }
    };
    let line = builder.facts.function[writer].line.or(reader.line);
    if verdict == Verdict::Apart
        || survives(builder)
        || new_nodes::is_beside(builder, &cell, writer)
        || verdict == Verdict::Connected
            && passed_nodes::is_across_cursor(builder, &cell, writer, is_apart)
    {
        return false;
    }
    let is_assumed = is_apart(builder, &cell, verdict, line);
    let facts = builder.facts;
    if is_assumed && facts.flow.innermost[facts.function[writer].point.block].is_some() {
        builder.graph.loop_premises.insert(Assumption::NoAlias(cell.place.clone()));
    }
    !is_assumed
}

/// The cell of a measure at `offset` bytes after a loop's cursor. The cursor's phi is complete afterwards.
pub fn at_cursor(
    builder: &mut Builder,
    cursor: NodeId,
    offset: i64,
    content: &Content,
    place: &Place,
    line: Option<u32>,
) -> CellId {
    builder.complete();
    let cell = Cell {
        address: builder.address(cursor, offset),
        content: content.clone(),
        place: place.clone(),
    };
    builder.cells.intern(cell, Reader { sort: Sort::Exact, line })
}

/// Whether a write leaves the links of a cell alone, or is a call that may be taken to add no node.
pub fn adds_nothing(builder: &mut Builder, id: CellId, writer: ValueId) -> bool {
    !disturbs(builder, id, writer)
        || builder.request.callees.contains_key(&writer) && shape::adds_no_node(builder, writer)
}

/// Whether a verdict lets a write miss a cell, with `no-alias` if need be.
pub fn is_apart(builder: &mut Builder, cell: &Cell, verdict: Verdict, line: Option<u32>) -> bool {
    let message = |builder: &Builder| {
        let name =
            name_of(builder, cell).map_or("a value in memory".into(), |spelling| spelling.text);
        format!("nothing changes {name} through a pointer that the code does not connect with it")
    };
    match verdict {
        Verdict::Apart => true,
        Verdict::Connected => false,
        Verdict::Unconnected => builder.assume(
            Assumption::NoAlias(cell.place.clone()),
            AssumptionKind::NoAlias,
            line,
            message,
        ),
    }
}

/// What a cell holds after a write, if that may differ from what it held before.
fn after_write(builder: &mut Builder, id: CellId, writer: ValueId) -> Option<NodeId> {
    let after = builder.after(writer);
    if let Some(&node) = builder.cells.known.get(&(id, after)) {
        return Some(node);
    }
    if !disturbs(builder, id, writer) {
        return None;
    }
    let (function, (cell, reader)) = (builder.facts.function, builder.cells.get(id));
    let written = match (function.operation(writer), &cell.content) {
        (
            &Operation::Store { address, value, size, is_volatile },
            &Content::Value { value_type, size: own },
        ) => {
            let pointer = builder.value(address);
            let target = builder.address(pointer, 0);
            let is_near = target.terms == cell.address.terms;
            if is_near
                && !Span::of_size(target.offset, size)
                    .overlaps(Span::of_size(cell.address.offset, own))
            {
                return None;
            }
            let fits = (target == cell.address || back_links::takes_from(builder, &cell, writer))
                && function[value].value_type == value_type
                && (!is_volatile || builder.facts.is_plain_local(address));
            fits.then(|| builder.value(value))
        }
        (&Operation::Store { address, value, size, .. }, _) => {
            let store = Store { instruction: writer, address, value, size };
            builder
                .semantics
                .measure(&cell.content)
                .and_then(|measure| measure.after_store(builder, id, store))
        }
        (Operation::Call { .. }, _) => builder.semantics.after_call(builder, id, writer),
        _ => None,
    };
    let is_forwarded = written.is_some() && !builder.request.callees.contains_key(&writer);
    let node = written.unwrap_or_else(|| unknown_content(builder, &cell, reader, after));
    if !is_forwarded && matches!(cell.content, Content::Value { value_type: Type::Pointer, .. }) {
        note_maker(builder, node, writer, Some(id));
    }
    if builder[node].name.is_none() && !matches!(builder[node].op, Op::Input(_) | Op::Constant(_)) {
        label_as(builder, node, &cell);
    }
    builder.cells.known.insert((id, after), node);
    Some(node)
}

/// Records what has made a pointer, unless its node was there before.
pub fn note_maker(builder: &mut Builder, pointer: NodeId, maker: ValueId, cell: Option<CellId>) {
    let is_own = matches!(builder[pointer].op, Op::Arbitrary { .. } | Op::Apply { .. });
    if is_own && builder.is_inside(maker) && builder[pointer].home == builder.after(maker) {
        builder.cells.makers.entry(pointer).or_insert((maker, cell));
    }
}

pub fn unknown_content(builder: &mut Builder, cell: &Cell, reader: Reader, at: Point) -> NodeId {
    let node = builder.arbitrary(sort_of(builder, cell, reader), at);
    if !matches!(cell.content, Content::Value { .. }) {
        builder[node].range = Interval::NATURAL;
    }
    // A string ends within its variable.
    let base = &builder[cell.address.terms[0].0];
    let size = base
        .source_type
        .filter(|_| matches!(base.object, Some(Storage::Local)) && cell.content == Content::STRING);
    if let Some(size @ 1..) = size
        .filter(|_| cell.address.offset >= 0 && cell.address.terms.len() == 1)
        .map(|id| builder.facts.module.types.size(id))
    {
        builder[node].range = Interval::new(0, size.into());
    }
    node
}

/// What a cell holds at the point where its address becomes known.
fn first_content(builder: &mut Builder, id: CellId, at: Point) -> NodeId {
    let (cell, reader) = builder.cells.get(id);
    let key = |confinement| (cell.address.clone(), cell.content.clone(), confinement);
    let first = &builder.cells.first;
    let known = first.get(&key(None)).or_else(|| first.get(&key(Some(cell.confinement()?))));
    if let Some(&node) = known.or(builder.cells.known.get(&(id, at)).filter(|_| at.position == 0)) {
        return node;
    }
    let pointer = cell.pointer().map(|pointer| (pointer, builder[pointer].op.clone()));
    let sort = |builder: &Builder| sort_of(builder, &cell, reader);
    let derived = match (&cell.content, pointer) {
        (Content::Value { .. }, Some((pointer, Op::Phi(_))))
            if builder.cells.moving.contains(&pointer) =>
        {
            Some(moving_phi(builder, id, pointer, sort(builder), at.block))
        }
        (&Content::Value { size, .. }, _) => {
            constants::constant_content(builder, &cell.address, size, sort(builder), at)
        }
        (_, Some((pointer, Op::Phi(_)))) => {
            Some(moving_phi(builder, id, pointer, Sort::Exact, at.block))
        }
        (_, Some((_, Op::Select { condition, then, otherwise }))) if at != builder.region.start => {
            let [then, otherwise] = [then, otherwise].map(|arm| read_like(builder, id, arm, at));
            Some(builder.pure(Op::Select { condition, then, otherwise }, Sort::Exact, at))
        }
        (content, _) => builder
            .semantics
            .measure(content)
            .and_then(|measure| measure.at_definition(builder, id, at)),
    };
    let node = derived.unwrap_or_else(|| free_content(builder, &cell, reader, at));
    if derived.is_none()
        && matches!(builder.request.goal, Goal::ElementCost)
        && held::is_as_given(builder, node, id, at, disturbs)
    {
        let name = name_of(builder, &cell)
            .filter(|_| held::keeps_names(builder, &cell))
            .map(|spelling| spelling.text);
        held::limit(builder, node, &cell, name.as_deref().unwrap_or("memory"), at);
    }
    if builder[node].name.is_none() && matches!(builder[node].op, Op::Phi(_) | Op::Arbitrary { .. })
    {
        label_as(builder, node, &cell);
    }
    builder.cells.first.insert(key(derived.and_then(|_| cell.confinement())), node);
    node
}

/// The content of a cell whose address is itself a phi.
fn moving_phi(
    builder: &mut Builder,
    id: CellId,
    pointer: NodeId,
    sort: Sort,
    block: BlockId,
) -> NodeId {
    builder.phi(sort, block, move |builder, source| {
        let Op::Phi(incoming) = &builder[pointer].op else { unreachable!("only a phi moves") };
        let earlier = incoming.iter().find(|pair| pair.0 == source).expect("it is complete").1;
        read_like(builder, id, earlier, Point::end_of(source))
    })
}

/// A content that nothing in the region determines: at its start, an input.
fn free_content(builder: &mut Builder, cell: &Cell, reader: Reader, at: Point) -> NodeId {
    let node = unknown_content(builder, cell, reader, at);
    builder[node].loaded_from =
        Some(cell.address.clone()).filter(|_| matches!(cell.content, Content::Value { .. }));
    builder[node].loaded_field = cell.place.field;
    let is_anywhere = builder.region.the_loop.is_none()
        && cell.address.terms.iter().any(|term| matches!(builder[term.0].op, Op::Arbitrary { .. }));
    if at == builder.region.start && !is_anywhere && !starts_unset(builder, &cell.address) {
        let source = path(builder, cell)
            .map_or(Source::Hidden, |path| Source::Memory(path, cell.content.clone()));
        let spelling = name_of(builder, cell).filter(|spelling| spelling.is_input);
        builder[node].op = Op::Input(source);
        builder.graph.premises.push((node, Assumption::NoAlias(cell.place.clone())));
        if let Content::Depth { links, .. } = &cell.content {
            builder.graph.premises.push((node, Assumption::Acyclic(links.clone())));
        }
        builder[node].is_untyped = builder.facts.function.file.is_some()
            && spelling.as_ref().is_some_and(|spelling| spelling.is_signed.is_none());
        builder[node].source_type = spelling.as_ref().and_then(|spelling| spelling.source_type);
        builder[node].name = spelling.map(|spelling| spelling.text);
    }
    node
}

/// Whether an address is in a variable that has no value yet where the region starts.
fn starts_unset(builder: &Builder, address: &Address) -> bool {
    let base = &builder[address.terms[0].0];
    builder.region.the_loop.is_none()
        && matches!((&base.op, base.object), (Op::Input(Source::Hidden), Some(Storage::Local)))
}

/// Whether a node is what such a variable holds there.
pub fn is_never_set(builder: &Builder, node: NodeId) -> bool {
    builder[node].home == builder.region.start
        && builder[node].loaded_from.as_ref().is_some_and(|from| starts_unset(builder, from))
}

/// How a caller finds a cell.
pub fn path(builder: &Builder, cell: &Cell) -> Option<AccessPath> {
    let base = &builder[cell.address.base()?];
    let counts_each_once = matches!(cell.content, Content::Reach { .. } | Content::Ring { .. });
    let mut path = match (&base.op, base.object) {
        // The links of a copy may lead back to the original, which is then one node more.
        (&Op::Input(Source::Parameter(index)), _)
            if counts_each_once && builder.facts.function.is_by_value(index) =>
        {
            return None;
        }
        (_, Some(Storage::Global(id))) => {
            AccessPath { start: Start::Global(id), steps: Vec::new() }
        }
        (Op::Input(Source::Parameter(index)), _) => {
            AccessPath { start: Start::Parameter(*index), steps: Vec::new() }
        }
        (Op::Input(Source::Memory(path, Content::Value { value_type: Type::Pointer, .. })), _) => {
            path.clone()
        }
        _ => return None,
    };
    path.steps.push((cell.address.offset, cell.place.field));
    Some(path)
}

/// What a bound calls a cell. A measure's name says all that the pointer's type does not.
fn name_of(builder: &Builder, cell: &Cell) -> Option<Spelling> {
    if let Content::Value { size, value_type } = cell.content {
        return graph::spell_as(
            builder,
            &cell.address,
            size,
            cell.place.field,
            value_type == Type::Pointer,
        );
    }
    let (measure, pointer) =
        builder.semantics.measure(&cell.content)?.name(builder, &cell.address)?;
    Some(Spelling { text: format!("{measure}({})", pointer.text), ..pointer })
}

fn label_as(builder: &mut Builder, node: NodeId, cell: &Cell) {
    if let Some(spelling) = name_of(builder, cell) {
        builder[node].source_type = builder[node].source_type.or(spelling.source_type);
        builder[node].name = Some(spelling.text);
    }
}

/// A cell has the sign of its declaration, where that is known.
fn sort_of(builder: &Builder, cell: &Cell, reader: Reader) -> Sort {
    let (Sort::Integer { width, is_signed }, &Content::Value { size, .. }) =
        (reader.sort, &cell.content)
    else {
        return reader.sort;
    };
    Sort::Integer {
        width,
        is_signed: graph::spell(builder, &cell.address, size, cell.place.field)
            .and_then(|s| s.is_signed)
            .unwrap_or(is_signed),
    }
}
