//! What the tests of a loop depend on, where it moves an index from slot to slot.

use std::collections::BTreeSet;

use crate::frontend::ir::{BlockId, Function, Loop, Operation, Terminator, ValueId};
use crate::frontend::lower::graph::Builder;

/// The values of a round that the branches of some blocks depend on, as far back as `indices`.
pub fn tested_values(
    function: &Function,
    the_loop: &Loop,
    blocks: &[BlockId],
    indices: &[ValueId],
) -> BTreeSet<ValueId> {
    let tests = blocks.iter().filter_map(|&block| function.blocks[block].terminator.condition());
    sources_in_round(function, the_loop, tests.collect(), indices)
}

/// The same for any values.
pub fn sources_in_round(
    function: &Function,
    the_loop: &Loop,
    mut pending: Vec<ValueId>,
    indices: &[ValueId],
) -> BTreeSet<ValueId> {
    let own = BTreeSet::from_iter(
        the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions),
    );
    let mut tested = BTreeSet::new();
    while let Some(value) = pending.pop() {
        if !indices.contains(&value) && own.contains(&value) && tested.insert(value) {
            pending.extend(function.operation(value).operands());
        }
    }
    tested
}

/// Whether a value may differ between two rounds at the same index, although nothing is written.
pub fn is_other_variable(builder: &Builder, the_loop: &Loop, value: ValueId) -> bool {
    let function = builder.facts.function;
    match function.operation(value) {
        Operation::Phi(_) => function[value].point.block == the_loop.header,
        Operation::Load { is_volatile, .. } => *is_volatile,
        // Neither shows what it depends on. The second may be a read of the clock.
        Operation::BitCount => true,
        Operation::Unknown(operands) => operands.is_empty(),
        Operation::Call { .. } => {
            builder.callees(value).iter().any(|callee| !callee.summary.effects.is_deterministic)
        }
        _ => false,
    }
}

/// Whether a loop has a computed `goto`, whose test does not show.
pub fn has_hidden_test(function: &Function, the_loop: &Loop) -> bool {
    the_loop.blocks.iter().any(|&block| matches!(&function.blocks[block].terminator, Terminator::Jump(targets) if targets.len() > 1))
}
