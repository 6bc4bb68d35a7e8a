//! A loop that probes a hash table: it reads slots at an index that wraps round, and writes nothing.

use std::collections::BTreeSet;

use crate::frontend::ir::{BlockId, Function, Loop, Operation, Operator, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{AssumptionKind, Sort};

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    the_loop.blocks.iter().all(|&block| facts.writers[block].is_empty()).then_some(())?;
    let (size, operator) =
        function.blocks[the_loop.header].instructions.iter().find_map(|&phi| {
            let next =
                facts.only_next(phi, the_loop).filter(|_| reads_slot(facts, the_loop, phi))?;
            let Operation::Binary { operator, left, right, .. } = *function.operation(next) else {
                return None;
            };
            let Operation::Binary { operator: Operator::Add, left: at, right: step, .. } =
                *function.operation(left)
            else {
                return None;
            };
            let wraps = matches!(operator, Operator::And | Operator::Remainder { .. });
            (wraps && at == phi && function.constant(step) != Some(0)).then_some((right, operator))
        })?;
    let size = builder.value(size);
    builder.complete();
    let counter = builder.countdown(the_loop, |builder, end| {
        let is_known =
            builder[size].home <= end && facts.flow.dominates(builder[size].home.block, end.block);
        let size = is_known.then(|| {
            builder.pure(Op::Convert { value: size, is_signed: false }, Sort::Exact, end)
        })?;
        // A signed remainder also has the negative values.
        let factor = if operator == (Operator::Remainder { is_signed: true }) { 2 } else { 1 };
        Some(builder.linear(vec![(size, factor)], (operator == Operator::And).into(), end))
    })?;
    let message = |_: &Builder| "the probe comes back to no slot".to_owned();
    builder
        .assume(Assumption::Ends(index), AssumptionKind::Acyclic, the_loop.line, message)
        .then_some(counter)
}

/// Whether the slot at the index decides when the loop ends, and no other variable of it does.
fn reads_slot(facts: &FunctionFacts, the_loop: &Loop, index: ValueId) -> bool {
    let function = facts.function;
    let is_slot = |address: ValueId| {
        let offsets =
            std::iter::successors(Some(address), |&address| match function.operation(address) {
                Operation::Offset(offset) => Some(offset.base),
                _ => None,
            });
        offsets
            .flat_map(|address| function.operation(address).operands())
            .any(|part| function.unconverted(part) == index)
    };
    let is_slot_load = |value: &ValueId| matches!(*function.operation(*value), Operation::Load { address, is_volatile: false, .. } if is_slot(address));
    let is_other_variable = |value: &ValueId| match function.operation(*value) {
        Operation::Phi(_) => function[*value].point.block == the_loop.header,
        Operation::Load { is_volatile, .. } => *is_volatile,
        Operation::Call { arguments, .. } => {
            arguments.iter().all(|&given| function.constant(given).is_some())
        }
        _ => false,
    };
    let is_read_always =
        |value: &ValueId| facts.flow.is_always_passed(function[*value].point.block, the_loop);
    let tested = tested_values(function, the_loop, &the_loop.blocks, index);
    tested_values(function, the_loop, &facts.flow.exits(the_loop), index).iter().any(is_slot_load)
        && tested.iter().any(|value| is_slot_load(value) && is_read_always(value))
        && !tested.iter().any(is_other_variable)
}

/// The values of a round that the branches of some blocks depend on, as far back as the index.
fn tested_values(
    function: &Function,
    the_loop: &Loop,
    blocks: &[BlockId],
    index: ValueId,
) -> BTreeSet<ValueId> {
    let own = BTreeSet::from_iter(
        the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions),
    );
    let mut pending = Vec::from_iter(
        blocks.iter().filter_map(|&block| function.blocks[block].terminator.condition()),
    );
    let mut tested = BTreeSet::new();
    while let Some(value) = pending.pop() {
        if value != index && own.contains(&value) && tested.insert(value) {
            pending.extend(function.operation(value).operands());
        }
    }
    tested
}
