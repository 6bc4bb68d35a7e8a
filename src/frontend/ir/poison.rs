//! Keeps only those flags of optimised code that hold in every run.
//!
//! An operation that breaks its `nsw`, `nuw` or `exact` gives poison, which is undefined only once
//! it is used. So an optimiser may move the operation above the test that made the flag true.

use super::{BlockId, Flags, Function, Operation, Operator, Terminator, ValueId};
use crate::frontend::limits::MAX_POISON_SEARCH_BLOCKS;

impl Function {
    pub fn drop_speculative_flags(&mut self) {
        for value in self.value_ids() {
            let Operation::Binary { flags, .. } = *self.operation(value) else { continue };
            if flags != Flags::default()
                && !self.is_undefined_if_poison(value)
                && let Operation::Binary { operator, flags, .. } =
                    &mut self.values[value.index()].operation
            {
                *operator = if flags.was_or { Operator::Or } else { *operator };
                let was_signed = flags.no_signed_wrap && !flags.no_unsigned_wrap;
                *flags = Flags { was_signed, ..Flags::default() };
            }
        }
    }

    /// Whether every way on from a value makes a use of it that poison would make undefined.
    fn is_undefined_if_poison(&self, value: ValueId) -> bool {
        let start = self[value].point;
        let mut pending = vec![(start.block, start.position + 1, vec![value])];
        for _ in 0..MAX_POISON_SEARCH_BLOCKS {
            let Some((block, position, mut poisoned)) = pending.pop() else { return true };
            match self.meets_use(block, position, &mut poisoned) {
                Some(true) => {}
                Some(false) => {
                    let successors = self.blocks[block].terminator.successors().into_iter();
                    pending.extend(
                        successors.map(|next| (next, 0, self.after_edge(block, next, &poisoned))),
                    );
                }
                None => return false,
            }
        }
        false
    }

    /// Follows poison through the rest of a block. `None` if the run may end before any use.
    fn meets_use(&self, block: BlockId, from: usize, poisoned: &mut Vec<ValueId>) -> Option<bool> {
        let block = &self.blocks[block];
        for &value in &block.instructions[from..] {
            let is_poison = |operand: &ValueId| poisoned.contains(operand);
            let operation = self.operation(value);
            let spreads = match operation {
                Operation::Phi(_) => continue,
                Operation::Load { address: used, .. }
                | Operation::Store { address: used, .. }
                | Operation::Binary {
                    operator: Operator::Divide { .. } | Operator::Remainder { .. },
                    right: used,
                    ..
                } if is_poison(used) => return Some(true),
                Operation::Call { .. } | Operation::Clobber(_) => return None,
                Operation::Select { condition, .. } => is_poison(condition),
                // A plain copy may be a `freeze`, which makes a value of poison.
                Operation::Convert { value: operand, .. } => {
                    self[*operand].value_type != self[value].value_type && is_poison(operand)
                }
                Operation::Offset(offset) => {
                    (offset.constant != 0 || !offset.indices.is_empty())
                        && operation.operands().iter().any(is_poison)
                }
                Operation::Binary { .. } | Operation::Compare { .. } => {
                    operation.operands().iter().any(is_poison)
                }
                _ => false,
            };
            poisoned.retain(|&earlier| earlier != value);
            poisoned.extend(spreads.then_some(value));
        }
        match &block.terminator {
            Terminator::Return(_) => None,
            Terminator::Jump(targets) if targets.is_empty() => None,
            other => Some(other.condition().is_some_and(|tested| poisoned.contains(&tested))),
        }
    }

    fn after_edge(&self, from: BlockId, to: BlockId, poisoned: &[ValueId]) -> Vec<ValueId> {
        let mut after = poisoned.to_vec();
        for &value in &self.blocks[to].instructions {
            if let Operation::Phi(incoming) = self.operation(value) {
                after.retain(|&earlier| earlier != value);
                let inherits =
                    |pair: &(BlockId, ValueId)| pair.0 == from && poisoned.contains(&pair.1);
                after.extend(incoming.iter().any(inherits).then_some(value));
            }
        }
        after
    }
}
