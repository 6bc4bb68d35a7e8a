//! Which loops deserve an outline, and which tests it keeps.

use super::slicer::Slicer;
use crate::frontend::ir::{Loop, Operation, Predicate, Type, ValueId};
use crate::frontend::lower::graph::NodeId;
use crate::frontend::lower::limits::MAX_DIGIT;

impl Slicer<'_, '_> {
    /// Whether a loop tests a pointer that it has moved by an amount which it has read.
    pub fn moves_by_data(&self, the_loop: &Loop) -> bool {
        let (facts, function) = (self.builder.facts, self.builder.facts.function);
        let mut values =
            the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        values.any(|&value| match *function.operation(value) {
            Operation::Compare { left, right, .. } => [left, right].into_iter().any(|side| {
                matches!(function.operation(side), Operation::Offset(offset)
                    if offset.indices.iter().any(|index| facts.is_data(index.0)))
            }),
            _ => false,
        })
    }

    /// Whether a test compares a position or a length with a limit, which is all that an outline keeps.
    pub fn is_against_limit(&self, test: NodeId) -> bool {
        let (facts, function) = (self.builder.facts, self.builder.facts.function);
        let Some(&Operation::Compare { predicate, left, right }) =
            self.builder.comparisons.get(&test).map(|&value| function.operation(value))
        else {
            return false;
        };
        let is_data = |side| facts.is_data(side) || function.constant(side).is_some();
        let is_address = |side: ValueId| {
            matches!(*function.operation(side),
            Operation::Convert { value, .. } if function[value].value_type == Type::Pointer)
        };
        let is_order = matches!(predicate, Predicate::Less { .. } | Predicate::AtMost { .. });
        let is_end =
            function[left].value_type == Type::Pointer && !is_data(left) && !is_data(right);
        let is_digit = |side| facts.range(side).low >= 0 && facts.range(side).high < MAX_DIGIT;
        let is_escape = !is_order && is_digit(left) && function.constant(right).is_some();
        is_escape
            || (is_order || is_end)
                && !(is_data(left) && is_data(right))
                && !is_address(left)
                && !is_address(right)
    }
}
