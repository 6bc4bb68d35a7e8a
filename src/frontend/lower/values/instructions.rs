//! Builds the node for a value of the IR.

use super::{entry, no_wrap, optimised, phis, pointers, powers};
use crate::frontend::ir::{Flags, Operation, Operator, Point, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op, Storage, TRUTH};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_LOGIC_DEPTH;
use crate::frontend::lower::request::View;
use crate::frontend::lower::{calls, facts, heap};
use crate::frontend::summary::{Sort, Source};

/// The input for a value from before the loop, if a variable holds it there.
pub fn import(builder: &mut Builder, value: ValueId) -> Option<NodeId> {
    let function = builder.facts.function;
    let is_own_name = matches!(
        function.operation(value),
        Operation::Constant(_) | Operation::Symbol(_) | Operation::Allocate
    );
    if builder.is_inside(value) || is_own_name {
        return None;
    }
    let (variable, name) = entry::holder_on_entry(builder, value)?;
    if entry::is_sum_of_inputs(builder, value, 3) {
        let node = define(builder, value);
        if builder[node].name.is_none() && !matches!(builder[node].op, Op::Input(_)) {
            builder[node].name = Some(name);
        }
        return Some(node);
    }
    let node = entry::named_input(builder, value, variable, name);
    builder.imported.push((node, value));
    Some(node)
}

/// A test that holds on entry, since it says how an input was computed.
pub fn definition(builder: &mut Builder, input: NodeId, value: ValueId) -> Option<NodeId> {
    let definition = define(builder, value);
    builder.adopt(definition, value, false);
    let is_telling =
        !matches!(builder[definition].op, Op::Arbitrary { .. } | Op::Input(Source::Parameter(_)));
    is_telling.then(|| builder.compare(Predicate::Equal, input, definition, builder.region.start))
}

/// The node for a value, from its definition.
pub fn define(builder: &mut Builder, value: ValueId) -> NodeId {
    let facts = builder.facts;
    let (sort, at) = (facts.sort(value), builder.after(value));
    match *facts.function.operation(value) {
        Operation::Constant(constant) => builder.constant(constant, sort),
        ref operation if is_blurred(builder, value, operation) => builder.arbitrary(sort, at),
        Operation::Parameter { .. } => parameter(builder, value),
        Operation::Symbol(_) | Operation::Allocate => address_of(builder, value),
        Operation::Binary { operator, left, right, flags } => {
            binary(builder, value, operator, [left, right], flags)
        }
        Operation::Compare { predicate, left, right } => {
            let (left, right) = (builder.value(left), builder.value(right));
            if let Some(truth) = widened_truth(builder, predicate, left, right, at) {
                return truth;
            }
            let test = builder.compare(predicate, left, right, at);
            builder.comparisons.insert(test, value);
            test
        }
        Operation::Overflows { operator, is_signed, left, right } => {
            let (left, right) = (builder.value(left), builder.value(right));
            builder.pure(Op::Overflows { operator, is_signed, left, right }, sort, at)
        }
        Operation::Convert { value: operand, is_signed } => {
            calls::part_of_division(builder, value, operand)
                .unwrap_or_else(|| convert(builder, value, operand, is_signed))
        }
        Operation::Select { condition, then, otherwise } => {
            let [condition, then, otherwise] =
                [condition, then, otherwise].map(|operand| builder.value(operand));
            builder.pure(Op::Select { condition, then, otherwise }, sort, at)
        }
        Operation::Phi(ref incoming) if incoming.len() == 1 => builder.value(incoming[0].1),
        Operation::Phi(_) if builder.is_inside(value) => phis::join(builder, value),
        Operation::Phi(_) => {
            entry::choice_before(builder, value).unwrap_or_else(|| builder.arbitrary(sort, at))
        }
        Operation::Offset(ref offset) => pointers::offset(builder, value, offset, at),
        Operation::Load { address, size, is_volatile: false } => {
            heap::load(builder, value, address, size)
        }
        Operation::Load { address, size, is_volatile: true }
            if heap::is_left_alone(builder, value, address) =>
        {
            heap::load(builder, value, address, size)
        }
        Operation::SquareRoot { value: radicand, is_signed, call } => {
            powers::square_root(builder, value, radicand, is_signed, call)
                .unwrap_or_else(|| builder.arbitrary(sort, at))
        }
        Operation::Call { .. } if builder.is_inside(value) => calls::result(builder, value),
        _ => builder.arbitrary(sort, at),
    }
}

/// Whether an outline leaves a value open. Where paths join, it stays what it was on each.
fn is_blurred(builder: &Builder, value: ValueId, operation: &Operation) -> bool {
    let joins = matches!(operation, Operation::Phi(_))
        && !builder.facts.flow.is_header(builder.facts.function[value].point.block);
    builder.request.view == View::Outline && !joins && builder.facts.is_data(value)
}

/// A truth value that was made an integer only to be compared with zero.
fn widened_truth(
    builder: &mut Builder,
    predicate: Predicate,
    left: NodeId,
    right: NodeId,
    at: Point,
) -> Option<NodeId> {
    let is_equality = matches!(predicate, Predicate::Equal | Predicate::Unequal);
    (is_equality && builder.graph.as_constant(right) == Some(0)).then_some(())?;
    let left = narrowed_truth(builder, left, at, MAX_LOGIC_DEPTH)?;
    if predicate == Predicate::Unequal {
        return Some(left);
    }
    let (right, flags) = (builder.constant(1, TRUTH), Flags::default());
    Some(builder.pure(Op::Binary { operator: Operator::Xor, left, right, flags }, TRUTH, at))
}

/// Whether a node is not zero, if it is made of truth values alone, as `(a < b) & (c < d)` is.
/// Such a node has its lowest bit set if it has any.
fn narrowed_truth(builder: &mut Builder, node: NodeId, at: Point, depth: usize) -> Option<NodeId> {
    match builder[node].op {
        _ if builder[node].sort == TRUTH => Some(node),
        Op::Convert { value, .. } if builder[node].floating_depth > 0 => {
            narrowed_truth(builder, value, at, depth)
        }
        Op::Binary { operator: operator @ (Operator::And | Operator::Or), left, right, .. } => {
            let left = narrowed_truth(builder, left, at, depth.checked_sub(1)?)?;
            let right = narrowed_truth(builder, right, at, depth - 1)?;
            let flags = Flags::default();
            Some(builder.pure(Op::Binary { operator, left, right, flags }, TRUTH, at))
        }
        _ => None,
    }
}

fn parameter(builder: &mut Builder, value: ValueId) -> NodeId {
    let facts = builder.facts;
    let (sort, resident) = (facts.sort(value), facts.names().resident(value));
    // On entering a loop, the parameter's variable may hold something else.
    let is_current = builder.region.the_loop.is_none() || facts.function.variables.is_empty();
    let is_named = is_current && facts.function[value].value_type != Type::Other;
    let own = facts.names().parameter(value);
    let node = builder.input(Source::Parameter(value.index()), sort, is_named.then_some(own.text));
    builder[node].is_untyped = facts.function.file.is_some() && own.source_type.is_none();
    if let Some(variable) = resident.filter(|_| sort == Sort::Exact) {
        (builder[node].name, builder[node].source_type) =
            (entry::variable_name(builder, variable), variable.source_type);
        builder[node].object = Some(Storage::Local);
    }
    node
}

fn address_of(builder: &mut Builder, value: ValueId) -> NodeId {
    if let Operation::Symbol(id) = *builder.facts.function.operation(value) {
        return heap::global(builder, id);
    }
    let variable = builder.facts.names().resident(value);
    let node = match builder.facts.function[value].point.block == 0 || !builder.is_inside(value) {
        true => builder.input(Source::Hidden, Sort::Exact, None),
        false => builder.arbitrary(Sort::Exact, builder.after(value)),
    };
    builder[node].name = variable.and_then(|variable| entry::variable_name(builder, variable));
    builder[node].source_type = variable.and_then(|variable| variable.source_type);
    builder[node].object = Some(Storage::Local);
    node
}

fn binary(
    builder: &mut Builder,
    value: ValueId,
    operator: Operator,
    operands: [ValueId; 2],
    flags: Flags,
) -> NodeId {
    let (sort, at) = (builder.facts.sort(value), builder.after(value));
    let flags = if builder.is_reached(value) { flags } else { Flags::default() };
    if let Some(node) = heap::classification(builder, value, operator, operands) {
        return node;
    }
    let [left, right] = operands.map(|operand| builder.value(operand));
    if let Some(node) = optimised::rounded_down(builder, value, operator, left, right) {
        return node;
    }
    let distance = (operator == Operator::Subtract && !flags.no_signed_wrap)
        .then(|| pointers::distance(builder, operands, at));
    let op = match distance.flatten() {
        Some(value) => Op::Convert { value, is_signed: true },
        None => Op::Binary { operator, left, right, flags },
    };
    let node = builder.pure(op, sort, at);
    if builder[node].home != at && builder[node].floating_depth == 0 {
        builder[node].range = range_of_operation(builder, node);
    }
    no_wrap::allow_for_arithmetic(builder, node, value, operator, [left, right], flags);
    if operator == Operator::ShiftLeft {
        return powers::power(builder, node).unwrap_or(node);
    }
    node
}

/// What the operands of a node that was moved out of a loop say of it, wherever it is.
fn range_of_operation(builder: &Builder, node: NodeId) -> Interval {
    let (Op::Binary { operator, left, right, .. }, Sort::Integer { width, is_signed: own }) =
        (&builder[node].op, builder[node].sort)
    else {
        return builder[node].range;
    };
    let is_signed = operator.reads_as_signed().unwrap_or(own);
    let read = |operand: NodeId| {
        let constant =
            builder.graph.as_constant(operand).map(|constant| Interval::point(constant.into()));
        constant.unwrap_or(builder[operand].range).wrapped(width, is_signed)
    };
    let range = facts::range_of_binary(
        *operator,
        read(*left),
        read(*right),
        Flags::default(),
        width,
        is_signed,
    );
    builder[node].range.clipped(range.wrapped(width, own))
}

fn convert(builder: &mut Builder, value: ValueId, operand: ValueId, is_signed: bool) -> NodeId {
    let (sort, source) = (builder.facts.sort(value), operand);
    let operand = builder.value(source);
    if !builder.is_reached(value) && matches!(builder[operand].op, Op::Linear { .. }) {
        return builder.arbitrary(sort, builder.after(value));
    }
    let node = builder.pure(Op::Convert { value: operand, is_signed }, sort, builder.after(value));
    match (sort, builder[operand].sort) {
        (Sort::Integer { width: to @ 32.., is_signed }, Sort::Integer { width: from, .. })
            if to < from
                && no_wrap::is_from_source(builder, value)
                && !no_wrap::is_packed(builder, source, operand) =>
        {
            let is_signed = is_signed && no_wrap::is_surely_signed(builder, value);
            no_wrap::allow_at_top(builder, node, value, is_signed)
        }
        (Sort::Exact, Sort::Integer { .. }) => {
            return pointers::as_address(builder, value, source, node);
        }
        _ => {}
    }
    node
}
