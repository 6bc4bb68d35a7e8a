//! How much of a function its integer program can show.

use super::function::FunctionFacts;
use crate::frontend::ir::{BlockId, Loop, Operation, Operator, ValueId};
use crate::frontend::library;

impl FunctionFacts<'_> {
    /// Whether a run of the program is a run of the function, which a witness needs.
    pub fn is_exact_anywhere(&self) -> bool {
        self.flow.loops.iter().any(|the_loop| self.is_exact(0) && self.is_exact(the_loop.header))
    }

    /// Whether the tests that decide the cost are on integers alone. The program is then all that
    /// there is to know, and worth every effort, whatever else the function does with memory.
    pub fn is_plain(&self) -> bool {
        match &self.flow.loops[..] {
            [] => (0..self.function.blocks.len()).all(|block| self.has_plain_test(block)),
            loops => loops.iter().all(|the_loop| self.has_plain_exits(the_loop)),
        }
    }

    pub fn has_plain_exits(&self, the_loop: &Loop) -> bool {
        self.flow.exits(the_loop).into_iter().all(|exit| self.has_plain_test(exit))
    }

    pub fn has_plain_test(&self, block: BlockId) -> bool {
        self.function.blocks[block]
            .terminator
            .condition()
            .is_none_or(|tested| self.is_plain_value(tested))
    }

    /// Whether every run that reaches the block gets through it, as far as the model says so.
    pub fn is_exact(&self, block: BlockId) -> bool {
        let function = self.function;
        function.blocks[block].instructions.iter().all(|&value| match function.operation(value) {
            Operation::Load { .. } | Operation::Store { .. } | Operation::Clobber(_) => false,
            // A pointer that leaves its object is undefined.
            Operation::Offset(_) => false,
            // It stands for something that may be undefined, such as a false assumption.
            Operation::Unknown(operands) => !operands.is_empty(),
            Operation::Call { .. } => self.is_choice(value),
            Operation::Binary { operator, right, .. } => match operator {
                Operator::Divide { .. } | Operator::Remainder { .. } => {
                    function.constant(*right).is_some_and(|d| d != 0)
                }
                // Clang does not mark the overflow of a signed shift.
                Operator::ShiftLeft => false,
                Operator::ShiftRight { .. } => function.constant(*right).is_some(),
                _ => true,
            },
            _ => true,
        })
    }

    fn is_choice(&self, call: ValueId) -> bool {
        let has_body = self.function.callee(call).is_none_or(|id| self.symbols.has_body(id));
        let count = self.function.operation(call).operands().len() - 1;
        !has_body && self.callee_name(call).is_some_and(|name| library::is_choice(name, count))
    }
}
