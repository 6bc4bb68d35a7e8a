//! A loop that probes a hash table: it reads slots at an index that wraps round, and writes nothing.

use super::slots::{is_other_variable, sources_in_round, tested_values};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Function, Loop, Operation, Operator, Point, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{AssumptionKind, Case, Sort};

/// An index that becomes `(index + step) % size`, or that is `counter % size`; or the same with a mask.
struct Probe {
    index: ValueId,
    next: ValueId,
    step: ValueId,
    operator: Operator,
    size: ValueId,
}

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    the_loop.blocks.iter().all(|&block| facts.writers[block].is_empty()).then_some(())?;
    let values = the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
    let mut probes = values.filter_map(|&value| {
        probe(facts, the_loop, value).or_else(|| wrapped_counter(facts, the_loop, value))
    });
    let Probe { step, operator, size, .. } = probes.find(|probe| {
        is_fixed(builder, the_loop, probe.size) && reads_slot(builder, the_loop, probe)
    })?;
    // Steps that grow by a constant retrace their slots once before the whole sequence repeats.
    let is_quadratic = counts_rounds(facts, the_loop, step);
    let size = builder.value(size);
    builder.complete();
    // The size may be computed in the loop, so the rounds are counted up to it.
    let none = |builder: &mut Builder, _| Some(builder.constant(0, Sort::Exact));
    let counter = builder.carried(the_loop, none, |builder, rounds, end| {
        let is_signed = operator == Operator::Remainder { is_signed: true };
        let size = builder.pure(Op::Convert { value: size, is_signed }, Sort::Exact, end);
        // A signed remainder also has the negative values.
        let (size, factor) = if is_signed { (magnitude(builder, size, end), 2) } else { (size, 1) };
        let visits = 1 + i64::from(is_quadratic);
        let limit = builder.linear(
            vec![(size, visits * factor)],
            visits * i64::from(operator == Operator::And),
            end,
        );
        let left = builder.linear(vec![(limit, 1), (rounds, -1)], 0, end);
        let left = builder.pure(Op::Countdown(left), Sort::Exact, end);
        builder.linear(vec![(limit, 1), (left, -1)], 0, end)
    })?;
    let message = if is_quadratic {
        "the probe comes to no slot more than twice"
    } else {
        "the probe comes back to no slot"
    };
    builder
        .assume(Assumption::Ends(index), AssumptionKind::Acyclic, the_loop.line, |_| message.into())
        .then_some(counter)
}

fn magnitude(builder: &mut Builder, number: NodeId, at: Point) -> NodeId {
    let case = |value: Poly| Case {
        guard: vec![Atom::nonnegative(value.clone())],
        value,
        ..Case::default()
    };
    let own = Poly::variable(Var::new(0));
    builder.by_cases(vec![number], vec![case(-own.clone()), case(own)], at)
}

fn probe(facts: &FunctionFacts, the_loop: &Loop, index: ValueId) -> Option<Probe> {
    let (function, next) = (facts.function, facts.only_next(index, the_loop)?);
    let Operation::Binary { operator, left, right: size, .. } =
        *function.operation(function.unconverted(next))
    else {
        return None;
    };
    let Operation::Binary { operator: Operator::Add, left: at, right: step, .. } =
        *function.operation(function.unconverted(left))
    else {
        return None;
    };
    let wraps = matches!(operator, Operator::And | Operator::Remainder { .. });
    (wraps && function.unconverted(at) == index && function.constant(step) != Some(0))
        .then_some(Probe { index, next, step, operator, size })
}

/// The same for a value `counter % size` of each round, or `(start + counter) % size`.
fn wrapped_counter(facts: &FunctionFacts, the_loop: &Loop, index: ValueId) -> Option<Probe> {
    let function = facts.function;
    let Operation::Binary {
        operator: operator @ (Operator::And | Operator::Remainder { .. }),
        left,
        right: size,
        ..
    } = *function.operation(index)
    else {
        return None;
    };
    let is_outside =
        |value: ValueId| !the_loop.contains(function[function.unconverted(value)].point.block);
    let counter = function.unconverted(match *function.operation(function.unconverted(left)) {
        Operation::Binary { operator: Operator::Add, left, right, .. } if is_outside(left) => right,
        _ => left,
    });
    let next = facts
        .only_next(counter, the_loop)
        .filter(|&next| incremented(function, next) == Some(counter))?;
    let step = function
        .operation(function.unconverted(next))
        .operands()
        .into_iter()
        .find(|&each| function.constant(each).is_some())?;
    facts.flow.is_always_passed(function[index].point.block, the_loop).then_some(Probe {
        index,
        next: index,
        step,
        operator,
        size,
    })
}

/// Whether a value is the same in each round of a loop that writes nothing.
fn is_fixed(builder: &Builder, the_loop: &Loop, value: ValueId) -> bool {
    let function = builder.facts.function;
    sources_in_round(function, the_loop, vec![value], &[]).into_iter().all(|source| {
        !matches!(function.operation(source), Operation::Phi(_))
            && !is_other_variable(builder, the_loop, source)
    })
}

/// Whether a value is a counter that rises by one in each round, before or after it does.
fn counts_rounds(facts: &FunctionFacts, the_loop: &Loop, value: ValueId) -> bool {
    let (function, value) = (facts.function, facts.function.unconverted(value));
    let counter = incremented(function, value).unwrap_or(value);
    facts
        .only_next(counter, the_loop)
        .is_some_and(|next| incremented(function, next) == Some(counter))
}

fn incremented(function: &Function, value: ValueId) -> Option<ValueId> {
    let Operation::Binary { operator: Operator::Add, left, right, .. } =
        *function.operation(function.unconverted(value))
    else {
        return None;
    };
    let by_one = [(left, right), (right, left)]
        .into_iter()
        .find(|pair| function.constant(pair.1) == Some(1));
    by_one.map(|pair| function.unconverted(pair.0))
}

/// Whether the slot at the index decides when the loop ends, and no other variable of it does.
fn reads_slot(builder: &Builder, the_loop: &Loop, probe: &Probe) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    // Several slots may share one word of flags.
    let selects = |part: ValueId| match *function.operation(function.unconverted(part)) {
        Operation::Binary {
            operator: Operator::ShiftRight { .. } | Operator::Divide { .. },
            left,
            right,
            ..
        } => function.unconverted(left) == probe.index && function.constant(right).is_some(),
        _ => function.unconverted(part) == probe.index,
    };
    let is_slot = |address: ValueId| {
        let offsets =
            std::iter::successors(Some(address), |&address| match function.operation(address) {
                Operation::Offset(offset) => Some(offset.base),
                _ => None,
            });
        offsets.flat_map(|address| function.operation(address).operands()).any(selects)
    };
    let is_slot_load = |value: &ValueId| matches!(*function.operation(*value), Operation::Load { address, is_volatile: false, .. } if is_slot(address));
    let is_read_always =
        |value: &ValueId| facts.flow.is_always_passed(function[*value].point.block, the_loop);
    // The next index is as good as this one, unless another variable goes into it.
    let is_plain_step = is_fixed(builder, the_loop, probe.step);
    let indices = [probe.index, if is_plain_step { probe.next } else { probe.index }];
    let exits = facts.flow.exits(the_loop);
    // An exit that every round passes can only end the loop sooner, as `if (i == first)` does.
    let is_extra_exit = |block: usize| {
        let test =
            function.blocks[block].terminator.condition().map(|test| function.operation(test));
        exits.contains(&block)
            && facts.flow.is_always_passed(block, the_loop)
            && matches!(test, Some(&Operation::Compare { left, right, .. })
                if [(left, right), (right, left)].into_iter().any(|(own, other)| own == probe.next && is_fixed(builder, the_loop, other)))
    };
    let tested = |blocks: &[usize]| {
        let deciding =
            Vec::from_iter(blocks.iter().copied().filter(|&block| !is_extra_exit(block)));
        tested_values(function, the_loop, &deciding, &indices)
    };
    let (by_any, by_exits) = (tested(&the_loop.blocks), tested(&exits));
    // In `while (a && b)`, the exit tests only which of the branches before it was taken.
    let is_joined = |value: &ValueId| matches!(function.operation(*value), Operation::Phi(_));
    by_exits.iter().any(|value| is_slot_load(value) || is_joined(value))
        && by_any.iter().any(|value| is_slot_load(value) && is_read_always(value))
        && !by_any.iter().any(|&value| is_other_variable(builder, the_loop, value))
}
