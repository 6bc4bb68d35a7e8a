//! Says of which operations `no-wrap` may be assumed, and at which end of which range.

use super::optimised;
use crate::frontend::ir::{Flags, Operation, Operator, Predicate, ValueId};
use crate::frontend::lower::graph::{Builder, NoWrap, NodeId, Op};
use crate::frontend::lower::request::Goal;
use crate::frontend::summary::Sort;

pub fn allow_at_top(builder: &mut Builder, node: NodeId, value: ValueId, is_signed: bool) {
    if builder[node].no_wrap.top.is_none() && stands_for(builder, node, value) {
        builder[node].no_wrap = NoWrap { top: Some(value), is_signed, ..builder[node].no_wrap };
    }
}

/// Whether a node is computed only where `value` is, and not for an equal instruction before it.
fn stands_for(builder: &Builder, node: NodeId, value: ValueId) -> bool {
    builder.is_reached(value)
        && (builder[node].floating_depth > 0 || builder[node].home == builder.after(value))
}

/// `node` stands for the arithmetic of `value`.
pub fn allow_for_arithmetic(
    builder: &mut Builder,
    node: NodeId,
    value: ValueId,
    operator: Operator,
    operands: [NodeId; 2],
    flags: Flags,
) {
    let (function, [left, right]) = (builder.facts.function, operands);
    let Sort::Integer { width: 32.., is_signed: has_sign } = builder[node].sort else {
        return;
    };
    let grows = matches!(
        operator,
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::ShiftLeft
    );
    if !grows
        || !stands_for(builder, node, value)
        || is_tested_for_wrap(builder, value)
        || !is_from_source(builder, value)
        || optimised::is_meant_to_wrap(builder, value, operator, right)
    {
        return;
    }
    // A constant with its top bit set may be a large one. Only a step back is known not to be.
    let is_negative =
        |operand: NodeId| builder.graph.as_constant(operand).is_some_and(|number| number < 0);
    let steps_back = operator == Operator::Add
        && builder
            .graph
            .as_constant(right)
            .is_some_and(|step| step == -1 || step < 0 && function.is_optimised);
    let was_signed = flags.no_signed_wrap || flags.was_signed;
    if operands.into_iter().any(is_negative) && !steps_back && !was_signed {
        return;
    }
    // The variable that takes the result does not say in which type it was computed.
    let is_signed =
        |operand: NodeId| matches!(builder[operand].sort, Sort::Integer { is_signed: true, .. });
    let is_unsigned_in_c = !was_signed && !function.is_optimised && !function.may_wrap_signed;
    let is_signed = match operator {
        Operator::ShiftLeft => {
            is_signed(left) && is_surely_signed(builder, function.operation(value).operands()[0])
        }
        _ => !is_unsigned_in_c && operands.into_iter().all(is_signed),
    };
    // In C, taking a negative number from an unsigned one goes down.
    if !(is_unsigned_in_c && operator == Operator::Subtract && builder[right].range.low < 0) {
        allow_at_top(builder, node, value, is_signed && has_sign);
    }
    let subtracts =
        steps_back || operator == Operator::Subtract && builder.graph.as_constant(left) != Some(0);
    // A caller cannot check a condition on `1 << k`, on a logarithm or on a root.
    let is_derived = |node: &NodeId| builder.graph.is_derived(*node);
    let has_derived = operands.iter().any(|operand| match &builder[*operand].op {
        Op::Apply { arguments, .. } => arguments.iter().any(is_derived),
        _ => is_derived(operand),
    });
    if subtracts
        && !has_derived
        && !builder[right].is_untyped
        && !was_signed
        && is_invariant(builder, value, node)
        && !is_read_signed(builder, value)
    {
        builder[node].no_wrap.bottom.get_or_insert(value);
    }
}

/// Whether the source shows a value to be signed. Its sort may only follow its neighbours.
pub fn is_surely_signed(builder: &Builder, value: ValueId) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let computes_signed = |operation: &Operation| match *operation {
        Operation::Convert { is_signed, .. }
        | Operation::Compare {
            predicate: Predicate::Less { is_signed } | Predicate::AtMost { is_signed },
            ..
        } => is_signed,
        Operation::Binary { flags, .. } => flags.no_signed_wrap || flags.was_signed,
        _ => false,
    };
    let mut users = function
        .instructions()
        .map(|user| function.operation(user))
        .filter(|user| user.operands().contains(&value));
    match (facts.names().declared_type(value), function.operation(value)) {
        (Some(declared), _) => facts.module.types.is_signed(declared) == Some(true),
        (None, Operation::Constant(_) | Operation::Load { .. }) => true,
        (None, own) => {
            function.variables.is_empty() || computes_signed(own) || users.any(computes_signed)
        }
    }
}

/// Whether an operation is one that the source makes. An optimiser invents others, which wrap
/// in ordinary runs. It keeps a step forward by a constant, and says what the variables hold.
/// One that it has moved away from its assignment may have been behind a test.
pub fn is_from_source(builder: &Builder, value: ValueId) -> bool {
    let function = builder.facts.function;
    let is_held = |value: ValueId| builder.facts.names().is_assigned_in_place(value);
    let is_invented = |value: ValueId| {
        matches!(function.operation(value), Operation::Binary { .. }) && !is_held(value)
    };
    let is_step = matches!(*function.operation(value), Operation::Binary { operator: Operator::Add, left, right, .. }
        if !is_invented(left) && function.constant(right).is_some_and(|step| step > 0));
    !function.is_optimised
        || is_step
        || is_held(value) && !function.operation(value).operands().into_iter().any(is_invented)
}

/// Whether an integer may hold several members of a struct, so that narrowing it picks one.
pub fn is_packed(builder: &Builder, value: ValueId, node: NodeId) -> bool {
    let function = builder.facts.function;
    let takes_high_part = |user: ValueId| {
        matches!(*function.operation(user), Operation::Binary { operator: Operator::ShiftRight { .. }, left, right, .. }
            if left == value && function.constant(right).is_some_and(|amount| amount >= 32))
    };
    builder[node].is_untyped || function.instructions().any(takes_high_part)
}

/// Whether a sum is compared with one of its operands, or with zero after a step forward.
fn is_tested_for_wrap(builder: &Builder, value: ValueId) -> bool {
    let function = builder.facts.function;
    let Operation::Binary { operator: Operator::Add, left, right, flags } =
        *function.operation(value)
    else {
        return false;
    };
    let is_step = function.constant(right).is_some_and(|step| step > 0);
    let shows_wrap = |other: ValueId| {
        [left, right].contains(&other) || is_step && function.constant(other) == Some(0)
    };
    let mut later = function.blocks[function[value].point.block].instructions.iter();
    !flags.no_signed_wrap
        && !flags.was_signed
        && later.any(|&test| {
            matches!(*function.operation(test), Operation::Compare { left, right, .. }
            if left == value && shows_wrap(right) || right == value && shows_wrap(left))
        })
}

/// Whether the code expects a difference to be negative, since it casts it to a signed type.
fn is_read_signed(builder: &Builder, value: ValueId) -> bool {
    let function = builder.facts.function;
    function.instructions().any(|user| match function.operation(user) {
        Operation::Offset(offset) => {
            !offset.is_forward
                && !offset.is_subscript
                && offset.indices.iter().any(|index| index.0 == value)
        }
        &Operation::Compare { predicate, left, right } => {
            matches!(
                predicate,
                Predicate::Less { is_signed: true } | Predicate::AtMost { is_signed: true }
            ) && [left, right].contains(&value)
        }
        _ => false,
    })
}

/// Whether a subtraction is no step of a counter: neither a loop nor a recursion repeats it
/// on its own result.
fn is_invariant(builder: &Builder, value: ValueId, node: NodeId) -> bool {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let is_recursive = builder.is_recursive();
    if is_recursive || matches!(builder.request.goal, Goal::Output(_)) {
        return false;
    }
    let around: Vec<_> =
        flow.loops_around(function[value].point.block).map(|index| &flow.loops[index]).collect();
    let Some(outermost) = around.last() else { return true };
    let varies = builder.is_inside(value) && around[0].contains(builder[node].anchor.block);
    // A phi at the head of a later loop only starts that loop's counter.
    let is_carried = |&user: &ValueId| match function.operation(user) {
        Operation::Phi(incoming) => incoming.iter().any(|&(source, operand)| {
            let block = function[user].point.block;
            operand == value && (source >= block || !flow.is_header(block))
        }),
        Operation::Store { value: stored, .. } => *stored == value,
        _ => false,
    };
    !varies
        && !outermost
            .blocks
            .iter()
            .flat_map(|&block| &function.blocks[block].instructions)
            .any(is_carried)
}
