//! Marks that are only ever set, as those of a search in a graph.
//!
//! The measure is at least the number of marks that the rest of the call will find clear and set.
//! If nothing clears one, no element counts twice, so the zeros of the array are such a number. A
//! callee gets the part of it that it will use, and the caller keeps the rest.

use super::{access_paths, cells, shape, strings};
use crate::frontend::ir::{Operation, Point, ValueId};
use crate::frontend::lower::facts::{FunctionFacts, constant_store, sets_tested_mark, zero_tests};
use crate::frontend::lower::graph::{
    Address, Builder, Cell, CellId, Measure, NodeId, Op, Spelling, Store,
};
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Span, Targets};
use crate::frontend::summary::{Assumed, Callee, Content, Sort, Source};

/// The bytes of `key` in the elements of `size` bytes.
#[derive(Clone, Copy, PartialEq)]
pub struct Marks {
    pub size: i64,
    pub key: Span,
}

/// One mark of an array that is an input.
#[derive(Clone, Copy, PartialEq)]
struct Mark {
    marks: Marks,
    array: NodeId,
    index: NodeId,
}

impl Measure for Marks {
    fn place(&self, _: &FunctionFacts, targets: &Targets) -> Place {
        Place::new(targets, Span::ALL, None)
    }

    /// It is an input only where no write can clear a mark, and the caller sees those that are set.
    fn at_definition(&self, builder: &mut Builder, id: CellId, at: Point) -> Option<NodeId> {
        let (facts, (cell, reader)) = (builder.facts, builder.cells.get(id));
        let is_copy = |&(node, _): &(NodeId, _)| matches!(builder[node].op, Op::Input(Source::Parameter(index)) if facts.function.is_by_value(index));
        let is_kept = at == builder.region.start
            && !cell.address.terms.iter().any(is_copy)
            && facts.setjmp_calls.is_empty()
            && facts.writers.iter().flatten().all(|&writer| {
                !builder.is_inside(writer)
                    || self.set_by(builder, &cell, writer).is_some()
                    || is_shared_with(builder, &cell, writer)
                    || !cells::disturbs(builder, id, writer)
            });
        (!is_kept).then(|| cells::unknown_content(builder, &cell, reader, at))
    }

    fn after_store(&self, builder: &mut Builder, id: CellId, store: Store) -> Option<NodeId> {
        let (cell, at) = (builder.cells.get(id).0, builder.facts.function[store.instruction].point);
        let mark = self.set_by(builder, &cell, store.instruction)?;
        let before = cells::read(builder, id, at);
        Some(match clear_before(builder, store.instruction).contains(&mark) {
            true => builder.pure(Op::Countdown(before), Sort::Exact, at),
            false => before,
        })
    }

    /// A mark may also be set at a constant index.
    fn survives(&self, builder: &mut Builder, cell: &Cell, writer: ValueId) -> bool {
        let function = builder.facts.function;
        let Operation::Store { address, value, size, .. } = *function.operation(writer) else {
            return false;
        };
        let (base, Some(offset)) = function.base_of(address) else { return false };
        function.constant(value).is_some_and(|mark| mark != 0)
            && Span::of_size(offset.rem_euclid(self.size), size) == self.key
            && Some(builder.value(base)) == cell.pointer()
    }

    fn name(&self, builder: &Builder, address: &Address) -> Option<(String, Spelling)> {
        let (table, column) = strings::spell_table(builder, address, self.size, self.key)?;
        Some((if column.is_empty() { "zeros".into() } else { format!("zeros_{column}") }, table))
    }
}

impl Marks {
    /// The mark of the cell's array that an instruction sets.
    fn set_by(self, builder: &mut Builder, cell: &Cell, writer: ValueId) -> Option<Mark> {
        let mark = mark_set(builder, writer)?;
        (mark.marks == self && Some(mark.array) == cell.pointer()).then_some(mark)
    }
}

/// The measure after each store that sets a mark of a search.
pub fn after_each_mark(builder: &mut Builder) -> Vec<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let is_at_entry = |store: ValueId| {
        function[store].point.block == 0
            && constant_store(facts, store).is_some()
            && builder.is_recursive()
    };
    let stores = facts.writers.iter().flatten().copied().filter(|&store| {
        builder.is_inside(store) && (is_at_entry(store) || sets_tested_mark(facts, store))
    });
    let stores = Vec::from_iter(stores);
    builder.graph.has_elements |= !stores.is_empty();
    let has_sentinels = builder.request.view.has_sentinels();
    let measure = |store: ValueId| {
        let (Mark { marks, array, .. }, (address, size)) =
            (mark_set(builder, store)?, constant_store(facts, store)?);
        let content = Content::Unmarked { size: marks.size, key: marks.key };
        let field = facts.points_to.field(address, Span::of_size(0, size));
        let field = field.filter(|field| !field.is_array && field.record_size == marks.size);
        let place = Place { field, ..marks.place(facts, facts.points_to.targets(address)) };
        let (line, points) = (function[store].line, [builder.region.start, builder.after(store)]);
        let [first, after] =
            points.map(|at| cells::measure(builder, array, &content, &place, line, at));
        matches!(builder[first].op, Op::Input(_)).then_some(after)
    };
    stores.into_iter().filter(|_| has_sentinels).filter_map(measure).collect()
}

/// The part of the measure `before` a call that the callee gets, and the rest.
pub fn divide(
    builder: &mut Builder,
    call: ValueId,
    array: NodeId,
    content: &Content,
    before: NodeId,
) -> (NodeId, NodeId) {
    let at = builder.facts.function[call].point;
    let whole = match is_first_visit(builder, call, array, content) {
        true => builder.pure(Op::Countdown(before), Sort::Exact, at),
        false => before,
    };
    let key = (array, before, 0, at);
    let known = builder.cells.shares.get(&key).copied();
    let part = known.unwrap_or_else(|| builder.any_part(whole, at));
    builder.cells.shares.insert(key, part);
    (part, builder.linear(vec![(whole, 1), (part, -1)], 0, at))
}

/// Whether a call is of a function that has this very measure as an input, and so clears no mark.
/// For a call of the function itself, that holds by induction.
pub fn is_shared_with(builder: &mut Builder, cell: &Cell, call: ValueId) -> bool {
    let Some([callee]) = builder.request.callees.get(&call).map(Vec::as_slice) else {
        return false;
    };
    let inputs = callee.summary.inputs.iter().filter_map(|input| match &input.source {
        Source::Memory(path, content) if *content == cell.content => Some(path.clone()),
        _ => None,
    });
    // A loop alone does not show what the rest of the function writes.
    let is_inductive = builder.region.the_loop.is_none() && shape::calls_itself(builder, call);
    let paths = match callee.is_recursive {
        true => Vec::from_iter(cells::path(builder, cell).filter(|_| is_inductive)),
        false => inputs.collect(),
    };
    let is_shared = paths.iter().any(|path| {
        let found = access_paths::follow_at_call(builder, call, path, &cell.content);
        found.is_some_and(|(pointer, _)| Some(pointer) == cell.pointer())
    });
    is_shared && (callee.is_recursive || relies_on(builder, call, callee))
}

/// Lists what a callee assumes, unless that is not permitted or the call contradicts it.
fn relies_on(builder: &mut Builder, call: ValueId, callee: &Callee) -> bool {
    let (facts, assumption, assumed) =
        (builder.facts, Assumption::Callee(call), &callee.summary.assumptions);
    let is_broken = |each: &Assumed| {
        each.places.iter().any(|place| facts.contradicts(call, callee, each.kind, place))
    };
    let holds = builder.allows(&assumption) && !assumed.iter().any(is_broken);
    if holds && !assumed.is_empty() {
        let inherited = assumed.iter().map(|each| facts.inherit(call, &callee.name, each));
        builder.graph.assumptions.entry(assumption).or_default().extend(inherited);
    }
    holds || assumed.is_empty()
}

/// Whether the function begins by setting a mark, and this call of it is for one that is clear.
fn is_first_visit(builder: &mut Builder, call: ValueId, array: NodeId, content: &Content) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let first = facts.writers[0].first().filter(|_| shape::calls_itself(builder, call));
    let Some(own) = first.and_then(|&store| mark_set(builder, store)) else { return false };
    let is_measured = own.array == array
        && *content == Content::Unmarked { size: own.marks.size, key: own.marks.key };
    let arguments = function.operation(call).operands();
    is_measured
        && clear_before(builder, call).into_iter().any(|clear| {
            let (mut index, mut given) = (own.index, clear.index);
            loop {
                (index, given) = match (&builder[index].op, &builder[given].op) {
                    (&Op::Input(Source::Parameter(position)), _) => {
                        let is_passed = arguments
                            .get(position + 1)
                            .is_some_and(|&value| builder.value(value) == given);
                        return is_passed && (clear.marks, clear.array) == (own.marks, array);
                    }
                    (&Op::Index(a), &Op::Index(b)) => (a, b),
                    (
                        &Op::Convert { value: a, is_signed },
                        &Op::Convert { value: b, is_signed: other },
                    ) if is_signed == other && builder[index].sort == builder[given].sort => (a, b),
                    _ => return false,
                };
            }
        })
}

/// The marks that a test has found clear before an instruction, with no call since, and no store that
/// may count as setting one.
fn clear_before(builder: &mut Builder, instruction: ValueId) -> Vec<Mark> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let end = function[instruction].point;
    let is_undisturbed = |&load: &ValueId| {
        let start = function[load].point;
        let between = facts.flow.between(start.block, &facts.flow.predecessors[end.block]);
        let in_block = |block: usize| facts.writers[block].iter().copied();
        let first = in_block(start.block).filter(|&writer| function[writer].point > start);
        let last = in_block(end.block).filter(|&writer| function[writer].point < end);
        let mut writers = first.chain(between.into_iter().flat_map(in_block)).chain(last);
        writers.all(|writer| {
            matches!(function.operation(writer), Operation::Store { .. })
                && constant_store(facts, writer).is_none()
        })
    };
    let loads = Vec::from_iter(
        zero_tests(facts, instruction)
            .filter(|&load| builder.is_inside(load))
            .filter(is_undisturbed),
    );
    let mark = |load: ValueId| match *function.operation(load) {
        Operation::Load { address, size, .. } => mark_at(builder, address, size),
        _ => None,
    };
    loads.into_iter().filter_map(mark).collect()
}

fn mark_set(builder: &mut Builder, store: ValueId) -> Option<Mark> {
    let (address, size) =
        constant_store(builder.facts, store).filter(|_| builder.is_inside(store))?;
    mark_at(builder, address, size)
}

fn mark_at(builder: &mut Builder, address: ValueId, bytes: i64) -> Option<Mark> {
    let pointer = builder.value(address);
    let Address { terms, offset } = builder.address(pointer, 0);
    let [(array, 1), (index, size)] = terms[..] else { return None };
    let key = Span::of_size(offset, bytes);
    let fits = Span::of_size(0, size).covers(key) && matches!(builder[array].op, Op::Input(_));
    fits.then_some(Mark { marks: Marks { size, key }, array, index })
}
