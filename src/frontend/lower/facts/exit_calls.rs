//! The calls whose result decides whether a loop goes on.

use super::function::FunctionFacts;
use crate::frontend::ir::{BlockId, Operation, Predicate, Terminator, Type, ValueId};

impl FunctionFacts<'_> {
    /// The call in a block whose result the block's branch compares with zero, and where zero leads.
    pub fn call_tested_by(&self, block: BlockId) -> Option<(ValueId, BlockId)> {
        let function = self.function;
        let Terminator::Branch { condition, then, otherwise } = function.blocks[block].terminator
        else {
            return None;
        };
        let (call, if_zero) = match *function.operation(condition) {
            Operation::Compare { predicate, left, right }
                if function.constant(right) == Some(0) =>
            {
                match predicate {
                    Predicate::Equal => (left, then),
                    Predicate::Unequal => (left, otherwise),
                    _ => return None,
                }
            }
            _ => (condition, otherwise),
        };
        let is_own = function[call].point.block == block
            && matches!(function[call].value_type, Type::Integer(_));
        (is_own && matches!(function.operation(call), Operation::Call { .. }))
            .then_some((call, if_zero))
    }

    /// If the result of a call can end its loop: whether zero is the one that does not.
    pub fn goes_on_at_zero(&self, call: ValueId) -> Option<bool> {
        let block = self.function[call].point.block;
        let the_loop = &self.flow.loops[self.flow.innermost[block]?];
        let (_, if_zero) = self.call_tested_by(block).filter(|tested| tested.0 == call)?;
        self.flow.exits(the_loop).contains(&block).then(|| the_loop.contains(if_zero))
    }
}
