//! Global value numbering, and where each computation is made: at its uses, in place, or before a loop.

use super::builder::Builder;
use super::node::{Node, NodeId, Op, TRUTH};
use crate::frontend::ir::{Operator, Point};
use crate::frontend::lower::graph::NoWrap;
use crate::frontend::lower::limits::MAX_FLOATING_DEPTH;
use crate::frontend::summary::Sort;

impl Builder<'_> {
    /// A node that depends on its operands alone, and that is needed from `at` on.
    pub fn pure(&mut self, op: Op, sort: Sort, at: Point) -> NodeId {
        let operands = op.operands();
        let latest = |point: fn(&Node) -> Point| {
            operands.iter().map(|&o| point(&self[o])).fold(self.region.start, Point::max)
        };
        let (available, anchor) = (latest(|node| node.home), latest(|node| node.anchor));
        let depth =
            1 + operands.iter().map(|&operand| self[operand].floating_depth).max().unwrap_or(0);
        let is_test = op.is_test();
        let floats = is_test || self.is_cheap(&op, sort) && depth <= MAX_FLOATING_DEPTH;
        let home = match floats {
            // A test may later gain a measure that is read at this very point.
            true if is_test => at,
            true => available,
            false if self.is_opaque(&op, sort) && operands.iter().all(|&o| self.is_total(o)) => {
                self.hoisted(at, available)
            }
            false => at,
        };
        let key = (op, sort);
        let dominates = |earlier: Point| {
            earlier <= home && self.facts.flow.dominates(earlier.block, home.block)
        };
        if let Some(&known) =
            self.shared.get(&key).into_iter().flatten().find(|&&known| dominates(self[known].home))
        {
            return known;
        }
        let node = self.fresh(key.0.clone(), sort, home);
        self[node].anchor = anchor;
        self[node].floating_depth = if floats { depth.min(2 * MAX_FLOATING_DEPTH) } else { 0 };
        if !is_test {
            self.shared.entry(key).or_default().push(node);
        }
        node
    }

    /// Whether the operation is linear, and seldom has cases.
    fn is_cheap(&self, op: &Op, sort: Sort) -> bool {
        let width = |sort| match sort {
            Sort::Integer { width, .. } => width,
            Sort::Exact => 64,
        };
        match *op {
            Op::Constant(_)
            | Op::Linear { .. }
            | Op::Quotient(..)
            | Op::Index(_)
            | Op::Length(_)
            | Op::PositivePart(_)
            | Op::Countdown(_) => true,
            Op::Convert { value, .. } => width(self[value].sort) <= width(sort),
            Op::Binary { operator, left, right, flags } => {
                let is_scaling = self.graph.as_constant(right).is_some()
                    || operator == Operator::Multiply && self.graph.as_constant(left).is_some();
                let is_linear = match operator {
                    Operator::Add | Operator::Subtract => true,
                    Operator::Multiply | Operator::ShiftLeft => is_scaling,
                    _ => false,
                };
                is_linear && (flags.no_signed_wrap || flags.no_unsigned_wrap)
            }
            _ => false,
        }
    }

    /// Whether constraints leave the result open, so that only computing it once shows that it
    /// does not change.
    fn is_opaque(&self, op: &Op, sort: Sort) -> bool {
        match *op {
            Op::Binary {
                operator: Operator::Add | Operator::Subtract | Operator::Multiply,
                ..
            } => false,
            Op::Binary { operator: Operator::And | Operator::Or | Operator::Xor, .. } => {
                sort != TRUTH
            }
            Op::Binary { right, flags, .. } => {
                self.graph.as_constant(right).is_none() && !flags.no_remainder
            }
            _ => false,
        }
    }

    /// Whether a node can be computed before the tests that lead to it, without ruling out a run.
    fn is_total(&self, id: NodeId) -> bool {
        let node = &self[id];
        let is_partial = match node.op {
            _ if node.no_wrap != NoWrap::default() => true,
            Op::Binary { flags, .. } => flags.no_unsigned_wrap || flags.no_signed_wrap,
            // An address is not negative, but one that is never computed may be.
            Op::Convert { value, .. } => matches!(self[value].op, Op::Linear { .. }),
            Op::Countdown(_) => true,
            _ => false,
        };
        node.floating_depth == 0
            || !is_partial && node.op.operands().into_iter().all(|operand| self.is_total(operand))
    }

    /// The point before the outermost loop around `at` that does not change the operands.
    fn hoisted(&self, at: Point, available: Point) -> Point {
        let flow = &self.facts.flow;
        let headers = flow.loops_around(at.block).map(|index| flow.loops[index].header);
        let before = headers
            .filter(|&header| self.region.contains(header))
            .map(|header| flow.dominator[header]);
        before
            .take_while(|&block| flow.dominates(available.block, block))
            .last()
            .map_or(at, Point::end_of)
    }
}
