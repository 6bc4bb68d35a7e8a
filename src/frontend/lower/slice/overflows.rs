//! Tracks the results whose overflow is undefined, though no loop depends on them.

use super::selection::ChargePoint;
use super::slicer::Slicer;
use crate::algebra::{Bound, Poly, Var};
use crate::frontend::ir::{Operation, Operator, Type, ValueId};
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::Sort;
use crate::program::{Site, SiteKind};

impl Slicer<'_, '_> {
    pub fn watch_signed_results(&mut self) {
        let function = self.builder.facts.function;
        for value in function.instructions() {
            let (&Operation::Binary { operator, left, right, flags }, Type::Integer(width)) =
                (function.operation(value), function[value].value_type)
            else {
                continue;
            };
            let [x, y] = [0, 1].map(|index| Poly::variable(Var::new(index)));
            let (result, operands) = match operator {
                Operator::Divide { is_signed: true } | Operator::Remainder { is_signed: true }
                    if function.constant(right) == Some(-1) =>
                {
                    (-x, vec![left])
                }
                _ if !flags.no_signed_wrap => continue,
                Operator::Add => (x + y, vec![left, right]),
                Operator::Subtract => (x - y, vec![left, right]),
                Operator::Multiply => (x * y, vec![left, right]),
                _ => (x, vec![value]),
            };
            self.watch(value, &result, &operands, width);
        }
    }

    /// Charges by how much `result`, over the operands read as signed, leaves the signed type.
    fn watch(&mut self, value: ValueId, result: &Poly, operands: &[ValueId], width: u32) {
        let range = Interval::of_type(width, true);
        let excess = Bound::distance(&result.plus_constant(-range.high))
            + Bound::distance(&(-result).plus_constant(range.low));
        let instruction = &self.builder.facts.function[value];
        let site = self.slice.add_site(Site {
            kind: SiteKind::Overflow,
            name: "overflow".into(),
            line: instruction.line,
            price: Some(excess),
        });
        let sort = Sort::Integer { width, is_signed: true };
        let arguments: Vec<_> = operands.iter().map(|&o| (self.builder.value(o), sort)).collect();
        self.pending.extend(arguments.iter().map(|argument| (argument.0, false)));
        self.mark(instruction.point.block, false);
        let point = self.builder.after(value);
        self.slice.charges.push(ChargePoint::plain(point, site, arguments));
    }
}
