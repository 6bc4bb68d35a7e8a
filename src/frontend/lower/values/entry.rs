//! The values with which a loop starts, when it is lowered alone, and what is known of them.

use crate::frontend::ir::{BlockId, Operation, Operator, SourceVariable, Terminator, ValueId};
use crate::frontend::lower::facts::ValueName;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::limits::MAX_ENTRY_CONDITIONS;
use crate::frontend::summary::{Sort, Source};

pub fn holder_on_entry<'a>(
    builder: &Builder<'a>,
    value: ValueId,
) -> Option<(&'a SourceVariable, String)> {
    builder.facts.names().holder_at(value, builder.region.the_loop?, &builder.facts.flow)
}

/// What a variable is called at the start of the region.
pub fn variable_name(builder: &Builder, variable: &SourceVariable) -> Option<String> {
    match builder.region.the_loop {
        Some(the_loop) => builder.facts.names().name_at(variable, the_loop),
        None => Some(variable.name.clone()),
    }
}

pub fn named_input(
    builder: &mut Builder,
    value: ValueId,
    variable: &SourceVariable,
    name: String,
) -> NodeId {
    let ValueName { text, source_type } = builder.facts.names().part_of(value, variable, &name, 0);
    let declared = source_type.and_then(|id| builder.facts.module.types.is_signed(id));
    let sort = match (builder.facts.sort(value), declared) {
        (Sort::Integer { width, .. }, Some(is_signed)) if width > 1 => {
            Sort::Integer { width, is_signed }
        }
        (sort, _) => sort,
    };
    let node = builder.input(Source::Hidden, sort, Some(text));
    (builder[node].source_type, builder[node].is_untyped) = (source_type, source_type.is_none());
    node
}

/// Whether a value is better written as the sum that it is, which keeps its relations.
pub fn is_sum_of_inputs(builder: &Builder, value: ValueId, depth: usize) -> bool {
    let function = builder.facts.function;
    let is_input = |operand: ValueId| match function.operation(operand) {
        Operation::Constant(_) | Operation::Symbol(_) | Operation::Allocate => true,
        Operation::Convert { value, .. }
            if function[*value].value_type < function[operand].value_type =>
        {
            holder_on_entry(builder, *value).is_some()
        }
        _ => {
            holder_on_entry(builder, operand).is_some()
                || depth > 0 && is_sum_of_inputs(builder, operand, depth - 1)
        }
    };
    match function.operation(value) {
        // A pointer that is read through is an input of its own, so that it has its own length.
        Operation::Offset(offset) if offset.indices.iter().any(|index| index.1 != 1) => {
            function.operation(value).operands().into_iter().all(is_input)
        }
        Operation::Binary { operator: Operator::Add | Operator::Subtract, left, right, flags } => {
            flags.no_signed_wrap && is_input(*left) && is_input(*right)
        }
        _ => false,
    }
}

/// What a phi of the loop's header holds on entry.
pub fn first_value(builder: &mut Builder, phi: ValueId, incoming: &[(BlockId, ValueId)]) -> NodeId {
    let mut outside =
        incoming.iter().filter(|pair| !builder.region.contains(pair.0)).map(|pair| pair.1);
    let first = outside.next().expect("a loop has an entry");
    let is_only = outside.all(|other| other == first);
    // A variable may also copy the phi inside the loop, and hold something else before it.
    let (names, flow) = (builder.facts.names(), &builder.facts.flow);
    let holds_it = |variable: &&SourceVariable| {
        let mut entries = incoming.iter().filter(|pair| !builder.region.contains(pair.0));
        builder.region.the_loop.is_some_and(|the_loop| {
            entries.all(|&(source, first)| {
                names.lookup(&variable.name, the_loop, &[source], flow) == Some(first)
            })
        })
    };
    let variable = names
        .holder(phi)
        .filter(holds_it)
        .and_then(|variable| Some((variable, variable_name(builder, variable)?)));
    match variable.filter(|_| !is_only) {
        Some((variable, name)) => named_input(builder, phi, variable, name),
        None if is_only => builder.value(first),
        None => builder.arbitrary(builder.facts.sort(phi), builder.region.start),
    }
}

/// A phi before the loop that merely joins the two arms of a branch.
pub fn choice_before(builder: &mut Builder, phi: ValueId) -> Option<NodeId> {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let block = function[phi].point.block;
    let Operation::Phi(incoming) = function.operation(phi) else { return None };
    let Terminator::Branch { condition, then, otherwise } =
        function.blocks[flow.dominator[block]].terminator
    else {
        return None;
    };
    let arm = |first: BlockId| {
        let is_through = |source: BlockId| match first == block {
            true => source == flow.dominator[block],
            false => flow.predecessors[first].len() == 1 && flow.dominates(first, source),
        };
        incoming.iter().find(|pair| is_through(pair.0)).map(|pair| pair.1)
    };
    let (then, otherwise) =
        arm(then).zip(arm(otherwise)).filter(|_| incoming.len() == 2 && !flow.is_header(block))?;
    let [condition, then, otherwise] =
        [condition, then, otherwise].map(|operand| builder.value(operand));
    Some(builder.pure(
        Op::Select { condition, then, otherwise },
        builder.facts.sort(phi),
        builder.region.start,
    ))
}

/// The tests that are decided whenever the loop is entered, with their truth values.
pub fn conditions_at_entry(builder: &mut Builder) -> Vec<(NodeId, bool)> {
    let Some(the_loop) = builder.region.the_loop else { return Vec::new() };
    let conditions = builder.facts.flow.conditions_before(builder.facts.function, the_loop.header);
    let conditions: Vec<_> = conditions.take(MAX_ENTRY_CONDITIONS).collect();
    let mut pending: Vec<_> = conditions
        .into_iter()
        .map(|(condition, truth)| (builder.value(condition), truth))
        .collect();
    let mut tests = Vec::new();
    while let Some((node, truth)) = pending.pop() {
        let is =
            |operand: NodeId, value: bool| builder.graph.as_constant(operand) == Some(value.into());
        match builder[node].op {
            Op::Compare { .. } => tests.push((node, truth)),
            Op::Binary { operator: Operator::Xor, left, right, .. } if is(right, true) => {
                pending.push((left, !truth))
            }
            Op::Binary { operator, left, right, .. }
                if operator == [Operator::Or, Operator::And][usize::from(truth)] =>
            {
                pending.extend([(left, truth), (right, truth)]);
            }
            Op::Select { condition, then, otherwise } if is(otherwise, !truth) => {
                pending.extend([(condition, true), (then, truth)])
            }
            Op::Select { condition, then, otherwise } if is(then, !truth) => {
                pending.extend([(condition, false), (otherwise, truth)])
            }
            _ => {}
        }
    }
    tests
}
