//! Recognises what an optimiser makes of range tests, narrow counters and vectorised loops.

use super::graph::{Graph, NodeId, Op};
use super::interval::WIDE;
use crate::frontend::ir::{Flags, Operation, Operator, Predicate, ValueId};
use crate::frontend::summary::Sort;

impl Graph<'_> {
    /// Whether an optimiser may have made this operation in order to wrap. It tests
    /// `a <= x && x < b` as `x - a < b - a`, flips top bits by adding a large number, and keeps a
    /// narrow counter in the top bits of a wide one.
    pub fn is_meant_to_wrap(&self, value: ValueId, operator: Operator, right: NodeId) -> bool {
        let function = self.subject.function;
        let constant = self.as_constant(right);
        let is_telling = |&user: &ValueId| match *function.operation(user) {
            Operation::Compare { predicate: Predicate::Less { is_signed: false }, left, right } => {
                operator == Operator::Add
                    && constant.is_some()
                    && [left, right].contains(&value)
                    && function.constant(left).or(function.constant(right)).is_some()
            }
            Operation::Binary { operator: Operator::ShiftRight { .. }, left, right, .. } => {
                left == value && function.constant(right).is_some_and(|amount| amount >= 16)
            }
            _ => false,
        };
        let reaches_top = |number: i64| match operator {
            Operator::ShiftLeft => number >= 16,
            _ => i128::from(number).abs() >= WIDE || number % (1 << 16) == 0,
        };
        let neighbours = &function.blocks[function[value].point.block].instructions;
        function.is_optimised
            && (constant.is_some_and(reaches_top) || neighbours.iter().any(is_telling))
    }

    /// A count that an optimiser has rounded down to whole vectors, as a multiple of their number.
    /// Then it is plain that a loop which steps by vectors hits it.
    pub fn rounded_down(
        &mut self,
        value: ValueId,
        operator: Operator,
        count: NodeId,
        mask: NodeId,
    ) -> Option<NodeId> {
        let mask = self
            .as_constant(mask)
            .filter(|_| operator == Operator::And && self.subject.function.is_optimised)?;
        let (Sort::Integer { width: width @ 32.., .. }, bits @ 1..=8) =
            (self.subject.sort(value), mask.trailing_zeros())
        else {
            return None;
        };
        let filled = mask | ((1 << bits) - 1);
        if filled & filled.wrapping_add(1) != 0 || (0..WIDE).contains(&i128::from(filled)) {
            return None;
        }
        let (sort, at) = (Sort::Integer { width, is_signed: false }, self.after(value));
        let mut apply = |operator: Operator, left: NodeId, right: i64, flags: Flags| {
            let right = self.constant(right, sort);
            self.pure(Op::Binary { operator, left, right, flags }, sort, at)
        };
        let kept = if filled == -1 {
            count
        } else {
            apply(Operator::And, count, filled, Flags::default())
        };
        let vectors =
            apply(Operator::ShiftRight { is_signed: false }, kept, bits.into(), Flags::default());
        Some(apply(
            Operator::Multiply,
            vectors,
            1 << bits,
            Flags { no_unsigned_wrap: true, ..Flags::default() },
        ))
    }
}
