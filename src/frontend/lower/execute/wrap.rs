//! Reads a term as a value of a type, with a case for each way in which it can wrap.
//!
//! Arithmetic leaves terms unwrapped, since it respects congruence. Only a use that depends on
//! the value itself asks for a view of it. A wide type's size appears in machine conditions alone.

use super::evaluate::Evaluator;
use super::path::{Derived, Term};
use crate::algebra::Atom;
use crate::frontend::ir::{Operator, ValueId};
use crate::frontend::lower::graph::{NoWrap, NodeId};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{Precondition, Sort};

impl Evaluator<'_, '_> {
    /// The node's bits, read as signed or as unsigned.
    pub fn view(&mut self, id: NodeId, is_signed: bool) -> Term {
        let term = self.term(id);
        let Sort::Integer { width, .. } = self.graph[id].sort else { return term };
        self.wrapped(term, width, is_signed)
    }

    pub fn wrapped(&mut self, term: Term, width: u32, is_signed: bool) -> Term {
        let range = Interval::of_type(width, is_signed);
        if range.contains(term.range) {
            return term.within(range);
        }
        if let Some(value) = term.as_constant() {
            return Term::constant(Interval::point(value).wrapped(width, is_signed).low);
        }
        let question = Derived::Wrapped(term.poly.clone(), width, is_signed);
        if let Some((_, known)) = self.path.derived.iter().find(|entry| entry.0 == question) {
            return known.clone();
        }
        let bottom = term.no_wrap.bottom.filter(|_| !is_signed);
        let top = term.no_wrap.top.filter(|_| term.no_wrap.is_signed == is_signed);
        let result = if !self.stays(&term.negated(), -range.high, top, true) {
            self.beyond(&term, width, is_signed, true)
        } else if !self.stays(&term, range.low, bottom, false) {
            self.beyond(&term, width, is_signed, false)
        } else {
            Term::new(term.poly, range.clipped(term.range))
        };
        self.path.derived.push((question, result.clone()));
        result
    }

    /// Whether `term >= least`. If it cannot be proved and may be assumed, it is.
    fn stays(&mut self, term: &Term, least: i128, no_wrap: Option<ValueId>, is_top: bool) -> bool {
        if self.proves(term, least, 2) {
            return true;
        }
        if self.proves(&term.negated(), 1 - least, 1) {
            return false;
        }
        let slack = term.poly.plus_constant(-least);
        let no_wrap = no_wrap.filter(|&value| self.context.allows(&Assumption::NoWrap(value)));
        if let Some(value) = no_wrap {
            self.assumed_no_wrap.insert((value, is_top));
            self.rests_on_arrival = true;
            let condition = Precondition { context: Vec::new(), slack: slack.clone(), is_top };
            self.oblige(Assumption::NoWrap(value), condition);
        }
        let holds = no_wrap.is_some() || self.choose(2) == 0;
        let atom = Atom::nonnegative(slack);
        self.path.require(if holds { atom } else { atom.negated() }, least.abs() >= WIDE - 1);
        holds
    }

    /// The value of a term that lies above or below the range of its type.
    fn beyond(&mut self, term: &Term, width: u32, is_signed: bool, is_above: bool) -> Term {
        // The term's range, and so the number of turns, may rest on a signed operation.
        self.rests_on_arrival = true;
        let (range, size) = (Interval::of_type(width, is_signed), Term::constant(1 << width));
        let one_turn = if is_above { term.minus(&size) } else { term.plus(&size) };
        let wraps_once = if is_above {
            one_turn.range.high <= range.high
        } else {
            one_turn.range.low >= range.low
        };
        let is_wide = 1 << width >= WIDE;
        if wraps_once && !is_wide {
            return Term::new(one_turn.poly, range.clipped(one_turn.range));
        }
        let exact = match wraps_once {
            true => one_turn,
            false => term.minus(&self.path.temporary(Interval::ALL, true).times(&size)),
        };
        let result = self.path.temporary(range, true);
        self.path.require(Atom::equal(&result.poly, &exact.poly), is_wide);
        if is_wide {
            if !wraps_once {
                self.path
                    .require(Atom::at_most(&Term::constant(range.low).poly, &result.poly), true);
                self.path
                    .require(Atom::at_most(&result.poly, &Term::constant(range.high).poly), true);
            }
            // Wrapping brings a number no further from zero, unless it makes a negative one unsigned.
            let magnitude = if is_above { term.poly.clone() } else { -&term.poly };
            if is_above || is_signed {
                self.path.require(Atom::less(&result.poly, &magnitude), false);
            }
            if is_signed {
                self.path.require(Atom::at_most(&-magnitude, &result.poly), false);
            }
        }
        result
    }

    pub fn convert(&mut self, id: NodeId, value: NodeId, is_signed: bool) -> Term {
        let node = &self.graph[id];
        let mut term = match (self.graph[value].sort, node.sort) {
            (Sort::Exact, _) => {
                let addresses =
                    Interval::of_type(self.context.facts.module.pointer_width, is_signed);
                self.term(value).within(addresses)
            }
            (Sort::Integer { width: from, .. }, Sort::Integer { width: to, .. }) if to <= from => {
                // An assumption about the narrow value does not say that the wide one has not wrapped.
                let term = self.term(value);
                let NoWrap { top, is_signed, .. } = term.no_wrap;
                let highest = Interval::of_type(from, is_signed).high;
                let is_assumed = to < from && node.no_wrap.top.is_some();
                match is_assumed && !self.stays(&term.negated(), -highest, top, true) {
                    true => self.beyond(&term, from, is_signed, true),
                    false => term,
                }
            }
            (Sort::Integer { width, .. }, Sort::Exact) if node.no_wrap.top.is_some() => {
                let own = self.own_value(value);
                self.wrapped(Term { no_wrap: node.no_wrap, ..own }, width, is_signed)
            }
            _ => self.view(value, is_signed),
        };
        term.no_wrap = match node.sort {
            Sort::Integer { width: width @ 32.., .. } => {
                // That a sum stays in its own range says nothing of a narrower one.
                let is_narrowed = !matches!(self.graph[value].sort, Sort::Integer { width: from, .. } if from <= width);
                let upper = if node.no_wrap.top.is_some() || is_narrowed {
                    node.no_wrap
                } else {
                    term.no_wrap
                };
                NoWrap { bottom: node.no_wrap.bottom.or(term.no_wrap.bottom), ..upper }
            }
            _ => NoWrap::default(),
        };
        term
    }

    /// An integer as a distance in memory. No object is as large as half of all addresses, so
    /// a term need not be wrapped unless it can leave both the signed and the unsigned range.
    pub fn index(&mut self, value: NodeId) -> Term {
        let (term, pointer_width) = (self.term(value), self.context.facts.module.pointer_width);
        let either =
            Interval::of_type(pointer_width, true).hull(Interval::of_type(pointer_width, false));
        match self.graph[value].sort {
            Sort::Integer { width, .. }
                if width == pointer_width && either.contains(term.range) =>
            {
                term.within(either)
            }
            _ => self.own_value(value),
        }
    }

    pub fn overflows(
        &mut self,
        operator: Operator,
        is_signed: bool,
        left: NodeId,
        right: NodeId,
    ) -> bool {
        let Sort::Integer { width, .. } = self.graph[left].sort else { return self.guess() };
        let (left, right) = (self.view(left, is_signed), self.view(right, is_signed));
        let Some(result) = super::arithmetic::polynomial(operator, &left, &right) else {
            return self.guess();
        };
        let range = Interval::of_type(width, is_signed);
        !self.stays(&result.negated(), -range.high, None, true)
            || !self.stays(&result, range.low, None, false)
    }
}
