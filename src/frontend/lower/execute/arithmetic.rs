//! C's operators as polynomials, and as linear constraints where they are none.

use super::evaluate::Evaluator;
use super::path::{Derived, Term};
use crate::algebra::{Atom, Poly, Rational};
use crate::frontend::ir::{Flags, Operator, ValueId};
use crate::frontend::lower::graph::{NoWrap, NodeId, Op};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::lower::limits::{MAX_BITS, MAX_DEGREE, MAX_TERM_PRODUCTS, MAX_TERMS};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::Sort;

/// A sum, a difference or a product, unless it would be too large.
pub fn polynomial(operator: Operator, left: &Term, right: &Term) -> Option<Term> {
    let bits = |term: &Term| {
        term.poly.terms().iter().map(|(_, coefficient)| coefficient.bits()).max().unwrap_or(0)
    };
    let (left_size, right_size) = (left.poly.terms().len(), right.poly.terms().len());
    let result = match operator {
        Operator::Multiply => {
            let fits = left.poly.degree() + right.poly.degree() <= MAX_DEGREE
                && left_size * right_size <= MAX_TERM_PRODUCTS;
            (fits && bits(left) + bits(right) <= MAX_BITS).then(|| left.times(right))?
        }
        Operator::Add => left.plus(right),
        _ => left.minus(right),
    };
    (result.poly.terms().len() <= MAX_TERMS).then_some(result)
}

impl Evaluator<'_, '_> {
    pub fn binary(
        &mut self,
        id: NodeId,
        operator: Operator,
        left: NodeId,
        right: NodeId,
        flags: Flags,
    ) -> Term {
        let Sort::Integer { width, .. } = self.graph[id].sort else { return self.arbitrary(id) };
        let temporaries = self.path.temporaries.len();
        let result = match operator {
            Operator::Add | Operator::Subtract | Operator::Multiply => {
                self.ring(id, operator, left, Ok(right), flags)
            }
            Operator::ShiftLeft => match self.shift_factor(right, width) {
                Some(factor) => self.ring(id, Operator::Multiply, left, Err(factor), flags),
                None => self.shift_left(id, left, width, flags),
            },
            Operator::ShiftRight { is_signed } => {
                Some(self.shift_right(left, right, width, is_signed))
            }
            Operator::Divide { is_signed } => {
                Some(self.division(left, right, is_signed, flags, false))
            }
            Operator::Remainder { is_signed } => {
                Some(self.division(left, right, is_signed, flags, true))
            }
            Operator::And => self.and(id, left, right, width),
            Operator::Or | Operator::Xor => self.or(id, operator, left, right),
        };
        // The limits of such a temporary may rest on an operand that does not overflow.
        self.rests_on_arrival |= self.path.temporaries.len() > temporaries;
        result.unwrap_or_else(|| self.arbitrary(id))
    }

    fn shift_factor(&mut self, amount: NodeId, width: u32) -> Option<i128> {
        self.term(amount)
            .as_constant()
            .filter(|amount| (0..width.into()).contains(amount))
            .map(|amount| 1 << amount)
    }

    /// Adds, subtracts or multiplies. The right operand is a node, or else a number.
    fn ring(
        &mut self,
        id: NodeId,
        operator: Operator,
        left: NodeId,
        right: Result<NodeId, i128>,
        flags: Flags,
    ) -> Option<Term> {
        let node = &self.graph[id];
        let Sort::Integer { width, .. } = node.sort else { return None };
        let is_plainly_signed = flags.no_signed_wrap && !self.context.facts.function.is_optimised;
        let is_assumed = |value: Option<ValueId>| {
            value.is_some_and(|v| self.context.allows(&Assumption::NoWrap(v)))
        };
        let (has_top, has_bottom) = (is_assumed(node.no_wrap.top), is_assumed(node.no_wrap.bottom));
        // An assumption about this operation speaks of the true values of its operands, except
        // those that are parts of the same expression.
        let function = self.context.facts.function;
        let line = |value: Option<ValueId>| value.map(|value| function[value].line);
        // Left as it is, a part that wraps below its range would raise the result above its true value.
        let is_signed = node.no_wrap.is_signed;
        let may_raise = |term: &Term, is_first: bool| {
            term.range.low < Interval::of_type(width, is_signed).low
                && (operator == Operator::Subtract && !is_first
                    || operator == Operator::Multiply && is_signed)
        };
        let mut operand = |operand: NodeId, is_first: bool| match self.term(operand) {
            _ if is_plainly_signed => self.view(operand, true),
            _ if has_bottom && is_first => self.view(operand, false),
            term if self.graph.as_constant(operand).is_some() => term,
            term if self.graph[operand].name.is_some()
                || has_bottom
                || has_top
                    && (line(term.no_wrap.top) != line(node.no_wrap.top)
                        || may_raise(&term, is_first)
                        || matches!(self.graph[operand].op, Op::Convert { .. })) =>
            {
                self.own_value(operand)
            }
            term => term,
        };
        let (first, second) =
            (operand(left, true), right.map_or_else(Term::constant, |right| operand(right, false)));
        let mut result = polynomial(operator, &first, &second)?;
        for (cannot_wrap, is_signed) in
            [(flags.no_signed_wrap, true), (flags.no_unsigned_wrap, false)]
        {
            let range = Interval::of_type(width, is_signed);
            if cannot_wrap
                && range.contains(first.range)
                && (right.is_err() || range.contains(second.range))
            {
                return Some(result.within(range));
            }
        }
        let is_scrambled =
            |(_, coefficient): &(_, Rational)| Interval::around(&coefficient.abs()).high >= WIDE;
        if result.poly.variable_terms().iter().any(is_scrambled) {
            return None;
        }
        if let Some(value) = result.as_constant() {
            return Some(Term::constant(Interval::point(value).wrapped(width, true).low));
        }
        // If the result is negative here, then so was the operand.
        let inherited = first
            .no_wrap
            .bottom
            .filter(|_| operator != Operator::Subtract && second.range.low >= 0);
        result.no_wrap = NoWrap { bottom: node.no_wrap.bottom.or(inherited), ..node.no_wrap };
        Some(result)
    }

    /// The quotient by a positive number, rounded down.
    fn quotient(&mut self, term: &Term, divisor: i128) -> Term {
        let (factor, range) = (Rational::from(divisor), term.range.divided(divisor));
        let scaled = term.poly.without_constant().scaled(&factor.recip());
        if scaled.has_integer_coefficients() {
            return Term::new(
                scaled.plus_constant((term.poly.constant_term() / &factor).floor()),
                range,
            );
        }
        let question = Derived::Quotient(term.poly.clone(), divisor);
        if let Some((_, known)) = self.path.derived.iter().find(|entry| entry.0 == question) {
            return known.clone();
        }
        let quotient = self.path.temporary(range, true);
        let rest = &term.poly - quotient.poly.scaled(&factor);
        self.path.require(Atom::nonnegative(rest.clone()), false);
        self.path.require(Atom::less(&rest, &Poly::constant(factor)), false);
        self.path.derived.push((question, quotient.clone()));
        quotient
    }

    pub fn exact_quotient(&mut self, term: &Term, divisor: i128) -> Term {
        let quotient = self.quotient(term, divisor);
        let is_exact = Atom::equal(&term.poly, &quotient.poly.scaled(&divisor.into()));
        self.rests_on_arrival |= is_exact.truth() != Some(true);
        self.path.require(is_exact, false);
        quotient
    }

    /// The magnitude of a term, and whether the term is negative.
    fn magnitude(&mut self, term: Term) -> (Term, bool) {
        match self.is_nonnegative(&term, false) {
            true => (term.within(Interval::NATURAL), false),
            false => (term.negated().within(Interval::NATURAL), true),
        }
    }

    /// C rounds towards zero, so this works on magnitudes.
    fn division(
        &mut self,
        left: NodeId,
        right: NodeId,
        is_signed: bool,
        flags: Flags,
        wants_rest: bool,
    ) -> Term {
        let (dividend, divisor) = (self.view(left, is_signed), self.view(right, is_signed));
        if let Some(divisor @ 1..) = divisor.as_constant().filter(|_| flags.no_remainder) {
            return self.exact_quotient(&dividend, divisor);
        }
        let (dividend, is_negative) = self.magnitude(dividend);
        let (divisor, flips) = self.magnitude(divisor);
        let result = match divisor.as_constant() {
            Some(number @ 1..) if wants_rest => {
                let rest = dividend.minus(&self.quotient(&dividend, number).times(&divisor));
                rest.within(Interval::new(0, number - 1))
            }
            Some(number @ 1..) => self.quotient(&dividend, number),
            _ if wants_rest => self.rest_by_unknown(&dividend, &divisor),
            _ => self.quotient_by_unknown(&dividend, &divisor),
        };
        let result = if is_negative != (flips && !wants_rest) { result.negated() } else { result };
        // The least number over -1 overflows, in a division that may have been moved before its guard.
        let may_overflow = is_negative && flips && !wants_rest;
        match self.graph[left].sort {
            Sort::Integer { width, .. } if !may_overflow => {
                result.within(Interval::of_type(width, is_signed))
            }
            _ => result,
        }
    }

    /// A division by zero is undefined, but may have been moved to where it is not yet known to
    /// happen. It gets some result.
    fn rest_by_unknown(&mut self, dividend: &Term, divisor: &Term) -> Term {
        let one = Term::constant(1);
        if self.at_most(divisor, &one) {
            return Term::constant(0);
        }
        if !self.at_most(divisor, dividend) {
            return dividend.clone();
        }
        let rest = self
            .path
            .temporary(Interval::new(0, dividend.range.high.min(divisor.range.high)), false);
        self.path.require(Atom::less(&rest.poly, &divisor.poly), false);
        self.path.require(Atom::at_most(&rest.plus(divisor).poly, &dividend.poly), false);
        rest
    }

    fn quotient_by_unknown(&mut self, dividend: &Term, divisor: &Term) -> Term {
        if self.at_most(divisor, &Term::constant(1)) {
            return dividend.clone();
        }
        self.at_most_half(dividend)
    }

    fn at_most_half(&mut self, whole: &Term) -> Term {
        let part = self.path.temporary(Interval::new(0, whole.range.high), false);
        self.path.require(Atom::at_most(&part.plus(&part).poly, &whole.poly), false);
        part
    }

    fn shift_right(&mut self, left: NodeId, right: NodeId, width: u32, is_signed: bool) -> Term {
        let value = self.view(left, is_signed);
        if let Some(factor) = self.shift_factor(right, width) {
            return self.quotient(&value, factor);
        }
        let amount = self.own_value(right);
        if self.at_most(&amount, &Term::constant(0)) {
            return value;
        }
        match self.magnitude(value) {
            (value, false) => self.at_most_half(&value),
            (size, true) => {
                let result = self.path.temporary(Interval::new(-size.range.high, -1), false);
                self.path.require(Atom::at_most(&size.negated().poly, &result.poly), false);
                result
            }
        }
    }

    fn shift_left(&mut self, id: NodeId, left: NodeId, width: u32, flags: Flags) -> Option<Term> {
        let value = self.term(left);
        if value.as_constant() == Some(1) {
            let range = Interval::new(1, 1 << (width - 1));
            return Some(
                self.path
                    .temporary(range.clipped(self.graph[id].range.wrapped(width, false)), false),
            );
        }
        let result = self.arbitrary(id);
        if flags.no_signed_wrap && Interval::new(0, (1 << (width - 1)) - 1).contains(value.range) {
            self.path.require(Atom::at_most(&value.poly, &result.poly), false);
        }
        Some(result)
    }

    fn and(&mut self, id: NodeId, left: NodeId, right: NodeId, width: u32) -> Option<Term> {
        let (left, right) =
            if self.graph.as_constant(left).is_some() { (right, left) } else { (left, right) };
        let (value, mask) = (self.term(left), self.term(right).as_constant());
        let mask = mask.map(|mask| Interval::point(mask).wrapped(width, true).low);
        let is_power = |number: i128| number > 0 && number.count_ones() == 1;
        match (value.as_constant(), mask) {
            (Some(value), Some(mask)) => Some(Term::constant(value & mask)),
            (_, Some(mask)) if is_power(mask + 1) && mask >= WIDE => {
                Some(self.wrapped(Term::new(value.poly, value.range), mask.count_ones(), false))
            }
            (_, Some(mask)) if is_power(mask + 1) => {
                let high_part = self.quotient(&value, mask + 1).times(&Term::constant(mask + 1));
                Some(Term::new(&value.poly - high_part.poly, Interval::new(0, mask)))
            }
            (_, Some(mask)) if is_power(-mask) && -mask < WIDE => {
                let high_part = self.quotient(&value, -mask).times(&Term::constant(-mask));
                let lowest = if value.range.low == Interval::ALL.low {
                    value.range.low
                } else {
                    value.range.low & mask
                };
                Some(Term {
                    poly: high_part.poly,
                    range: Interval::new(lowest, value.range.high),
                    ..value
                })
            }
            _ => {
                // A result has no bit that an operand lacks.
                let result = self.arbitrary(id);
                let Sort::Integer { is_signed, .. } = self.graph[id].sort else { return None };
                for operand in [left, right] {
                    let operand = self.view(operand, is_signed);
                    let is_wide = operand.as_constant().is_some_and(|mask| mask >= WIDE);
                    if !is_wide && self.proves(&operand, 0, 1) {
                        self.path.require(Atom::nonnegative(result.poly.clone()), false);
                        self.path.require(Atom::at_most(&result.poly, &operand.poly), false);
                    }
                }
                Some(result)
            }
        }
    }

    fn or(&mut self, id: NodeId, operator: Operator, left: NodeId, right: NodeId) -> Option<Term> {
        let (first, second) = (self.term(left), self.term(right));
        match (operator, first.as_constant(), second.as_constant()) {
            (Operator::Or, Some(first), Some(second)) => {
                return Some(Term::constant(first | second));
            }
            (_, Some(first), Some(second)) => return Some(Term::constant(first ^ second)),
            (_, _, Some(0)) => return Some(first),
            (Operator::Xor, _, Some(-1)) => return Some(second.minus(&first)),
            (Operator::Xor, _, Some(1)) if Interval::new(0, 1).contains(first.range) => {
                return Some(second.minus(&first));
            }
            _ => {}
        }
        let sort = self.graph[id].sort;
        let (first, second) = (self.value_as(left, sort), self.value_as(right, sort));
        let result = self.arbitrary(id);
        let is_small = |term: &Term| {
            self.proves(term, 0, 1) && term.as_constant().is_none_or(|value| value < WIDE)
        };
        if is_small(&first) && is_small(&second) {
            self.path.require(Atom::nonnegative(result.poly.clone()), false);
            self.path.require(Atom::at_most(&result.poly, &first.plus(&second).poly), false);
            for operand in [first, second].iter().filter(|_| operator == Operator::Or) {
                self.path.require(Atom::at_most(&operand.poly, &result.poly), false);
            }
        }
        Some(result)
    }
}
