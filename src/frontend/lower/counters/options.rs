//! A loop round `getopt`. Each option takes a character of the arguments, or an empty argument.

use crate::frontend::ir::{Loop, SymbolId, Type, ValueId};
use crate::frontend::library::streams;
use crate::frontend::lower::graph::{self, Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{
    Object, Place, Position, Read, Root, Span, Target, Targets, Verdict,
};
use crate::frontend::summary::{AssumptionKind, Sort, Source};

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let mut calls = builder
        .request
        .callees
        .keys()
        .copied()
        .filter(|&call| the_loop.contains(function[call].point.block));
    let call = calls.find(|&call| reads_options(builder, call))?;
    let [_, count, words, _, ..] = function.operation(call).operands()[..] else { return None };
    let fits = [call, count]
        .iter()
        .all(|&value| matches!(function[value].value_type, Type::Integer(16..)));
    let last_round = facts
        .rounds_after_failure(the_loop, call, &[-1].into())
        .filter(|_| fits && keeps_arguments(builder, the_loop, words))?;
    let (count, words) = (builder.value(count), builder.value(words));
    let name = array_name(builder, words)?;
    let characters =
        builder.shared_input(Source::Hidden, &format!("sum(strlen({name}[i]))"), Interval::NATURAL);
    let counter = builder.countdown(the_loop, |builder, end| {
        (builder[count].home <= end && builder[words].home <= end).then_some(())?;
        let count = builder.pure(Op::Convert { value: count, is_signed: true }, Sort::Exact, end);
        let count = builder.pure(Op::PositivePart(count), Sort::Exact, end);
        Some(builder.linear(vec![(characters, 1), (count, 1)], last_round.into(), end))
    })?;
    let message = |_: &Builder| {
        format!(
            "getopt has no option left over, and goes through {name} once, which nothing else changes"
        )
    };
    builder
        .assume(Assumption::Ends(index), AssumptionKind::FiniteInput, function[call].line, message)
        .then_some(counter)
}

/// The array that a pointer points into, if `[i]` after it means any of its elements.
fn array_name(builder: &mut Builder, pointer: NodeId) -> Option<String> {
    let (address, size) = (builder.address(pointer, 0), builder.facts.module.pointer_width / 8);
    let spelling = graph::spell_pointer(builder, &address, size.into())
        .filter(|spelling| spelling.is_input)?;
    let name = match spelling.text.strip_prefix('&') {
        Some(element) => {
            element.strip_suffix(']')?.split_once('[').filter(|parts| !parts.1.contains('['))?.0
        }
        None => &spelling.text,
    };
    let mut words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    (!name.starts_with('*') && words.all(|word| word != "i")).then(|| name.to_owned())
}

fn reads_options(builder: &Builder, call: ValueId) -> bool {
    builder.facts.callee_name(call).is_some_and(streams::reads_options)
        && builder.facts.calls_library(call, builder.callees(call))
}

/// Whether nothing but `getopt` is seen to write the arguments, or its position during the loop.
fn keeps_arguments(builder: &Builder, the_loop: &Loop, words: ValueId) -> bool {
    let (facts, array) = (builder.facts, builder.facts.points_to.targets(words));
    let mut all = facts.points_to.loaded(&array.moved(Position::ANYWHERE));
    all.include(array);
    let position = Targets::from_iter(["optind", "optreset"].map(|name| {
        Target::start_of(Object::at(Root::Global(SymbolId::new(name.as_bytes(), None))))
    }));
    let is_kept = |targets: &Targets, blocks: &[usize]| {
        let place = Place::new(targets, Span::ALL, None);
        let mut writers = blocks.iter().flat_map(|&block| &facts.writers[block]);
        writers.all(|&writer| {
            match reads_options(builder, writer) {
                // It may leave options of another array for later calls.
                true => facts.function.operation(writer).operands().get(2) == Some(&words),
                false => {
                    !builder.is_inside(writer)
                        || facts.verdict(&place, Read::ANY, writer) != Verdict::Connected
                }
            }
        })
    };
    !array.is_empty()
        && is_kept(&all, &facts.flow.reaching(the_loop.header))
        && is_kept(&position, &the_loop.blocks)
}
