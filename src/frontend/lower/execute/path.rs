//! A path from a location that is still being followed, and what follows from its conditions.

use super::variables;
use super::variables::Slot;
use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::frontend::lower::graph::{NoWrap, NodeId};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::program::{Charge, LocationId};

/// A polynomial that is congruent to a value, modulo the size of the value's type.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub poly: Poly,
    pub range: Interval,
    pub no_wrap: NoWrap,
}

impl Term {
    pub fn new(poly: Poly, range: Interval) -> Term {
        let range = poly.as_constant().map_or(range, |value| Interval::around(&value));
        Term { poly, range, no_wrap: NoWrap::default() }
    }

    pub fn constant(value: i128) -> Term {
        Term::new(Poly::constant(value), Interval::point(value))
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.range.as_point().filter(|_| self.poly.is_constant())
    }

    pub fn negated(&self) -> Term {
        Term::new(-&self.poly, self.range.negated())
    }

    pub fn plus(&self, other: &Term) -> Term {
        Term::new(&self.poly + &other.poly, self.range.plus(other.range))
    }

    pub fn minus(&self, other: &Term) -> Term {
        Term::new(&self.poly - &other.poly, self.range.plus(other.range.negated()))
    }

    pub fn times(&self, other: &Term) -> Term {
        Term::new(&self.poly * &other.poly, self.range.times(other.range))
    }

    pub fn within(self, range: Interval) -> Term {
        Term::new(self.poly, self.range.clipped(range))
    }
}

/// A question that makes a temporary or a guess, so that asking it again can give the same one.
#[derive(Clone, Debug, PartialEq)]
pub enum Derived {
    Quotient(Poly, i128),
    Wrapped(Poly, u32, bool),
    IsNull(NodeId),
}

#[derive(Clone, Debug)]
pub struct Path {
    pub source: LocationId,
    pub guard: Vec<Atom>,
    pub machine: Vec<Atom>,
    pub charges: Vec<Charge>,
    /// Whether a run may end in one of those calls, and no transition stands for such a run yet.
    pub has_open_call: bool,
    /// The arguments so far of the call that is about to be charged.
    pub passed: Vec<Poly>,
    /// The nodes that were computed on the way. Any other is in its variable.
    pub terms: Vec<(NodeId, Term)>,
    /// The new values of the next block's phis.
    pub arriving: Vec<(NodeId, Term)>,
    pub derived: Vec<(Derived, Term)>,
    /// The range of each temporary.
    pub temporaries: Vec<Interval>,
    pub is_approximate: bool,
    pub is_impossible: bool,
}

impl Path {
    pub fn new(source: LocationId) -> Path {
        Path {
            source,
            guard: Vec::new(),
            machine: Vec::new(),
            charges: Vec::new(),
            has_open_call: false,
            passed: Vec::new(),
            terms: Vec::new(),
            arriving: Vec::new(),
            derived: Vec::new(),
            temporaries: Vec::new(),
            is_approximate: false,
            is_impossible: false,
        }
    }

    pub fn term(&self, node: NodeId) -> Option<&Term> {
        self.terms.iter().find(|entry| entry.0 == node).map(|entry| &entry.1)
    }

    pub fn set(&mut self, node: NodeId, term: Term) {
        self.terms.retain(|entry| entry.0 != node);
        self.terms.push((node, term));
    }

    pub fn temporary(&mut self, range: Interval, is_choice: bool) -> Term {
        if let Some(value) = range.as_point() {
            return Term::constant(value);
        }
        let kind = if is_choice { Var::choice } else { Var::unmodelled };
        let variable = kind(self.temporaries.len());
        self.temporaries.push(range);
        self.guard.extend(variables::facts(variable, range));
        Term::new(variable.into(), range)
    }

    /// A value that the program chooses. A run without end must not need one beyond its type.
    pub fn choice(&mut self, range: Interval) -> Term {
        let value = self.temporary(range, true);
        if range.high >= WIDE && range != Interval::ALL {
            self.require(Atom::at_most(&value.poly, &Poly::constant(range.high)), true);
        }
        if range.low <= -WIDE && range != Interval::ALL {
            self.require(Atom::at_most(&Poly::constant(range.low), &value.poly), true);
        }
        value
    }

    /// The values that a polynomial can take, by the ranges of its variables alone.
    pub fn range_of(&self, poly: &Poly, slots: &[Slot]) -> Interval {
        let of_variable = |variable: Var| {
            let mut range = match variable.is_temporary() {
                true => self.temporaries[variable.index()],
                false => slots[variable.index()].range,
            };
            for atom in self
                .guard
                .iter()
                .chain(&self.machine)
                .filter(|atom| atom.relation() != Relation::NonZero)
            {
                if let [(monomial, sign)] = atom.poly().variable_terms()
                    && monomial.as_variable() == Some(variable)
                {
                    let rest = Interval::around(&atom.poly().constant_term()).negated();
                    let scaled = if atom.relation() == Relation::Zero {
                        rest
                    } else {
                        rest.plus(Interval::NATURAL)
                    };
                    range =
                        range.clipped(if sign.is_positive() { scaled } else { scaled.negated() });
                }
            }
            range
        };
        poly.terms().iter().fold(Interval::point(0), |sum, (monomial, coefficient)| {
            let factors =
                monomial.powers().iter().flat_map(|&(v, power)| (0..power).map(move |_| v));
            sum.plus(factors.map(of_variable).fold(Interval::around(coefficient), Interval::times))
        })
    }

    /// Whether `poly >= least` follows from the ranges and from up to `depth` of the conditions.
    pub fn proves(&self, poly: &Poly, least: i128, depth: usize, slots: &[Slot]) -> bool {
        if self.range_of(poly, slots).low >= least {
            return true;
        }
        let relations =
            self.guard.iter().filter(|atom| depth > 0 && atom.relation() != Relation::NonZero);
        relations.filter(|atom| atom.poly().variable_terms().len() > 1).any(|atom| {
            // Subtract the multiple of the condition that cancels the first common term.
            let mut ratios =
                atom.poly().variable_terms().iter().map(|(m, c)| poly.coefficient_of(m) / c);
            let is_usable = |ratio: &Rational| {
                ratio.is_positive() || !ratio.is_zero() && atom.relation() == Relation::Zero
            };
            ratios.find(is_usable).is_some_and(|ratio| {
                let rest =
                    poly.scaled(&ratio.denominator()) - atom.poly().scaled(&ratio.numerator());
                let scale = Interval::around(&ratio.denominator());
                let least = Interval::point(least - 1).times(scale).high.saturating_add(1);
                least.abs() < 1 << 120 && self.proves(&rest, least, depth - 1, slots)
            })
        })
    }

    /// Adds a condition.
    pub fn require(&mut self, atom: Atom, is_machine: bool) {
        let atoms = if is_machine { &mut self.machine } else { &mut self.guard };
        match atom.truth() {
            Some(truth) => self.is_impossible |= !truth,
            None if atoms.contains(&atom) => {}
            None => atoms.push(atom),
        }
    }

    /// Forgets the nodes that fail `is_live`, and the temporaries that only they tied down.
    pub fn keep(&mut self, is_live: impl Fn(NodeId) -> bool) {
        self.terms.retain(|entry| is_live(entry.0));
        self.terms.sort_by_key(|entry| entry.0);
        let mut is_needed = vec![false; self.temporaries.len()];
        let is_lone = |atom: &Atom| matches!(atom.poly().variable_terms(), [(m, _)] if m.as_variable().is_some());
        let conditions =
            self.guard.iter().chain(&self.machine).filter(|atom| !is_lone(atom)).map(Atom::poly);
        let arguments = self.charges.iter().flat_map(|charge| &charge.arguments);
        let polys = self.terms.iter().map(|entry| &entry.1.poly).chain(arguments).chain(conditions);
        polys
            .flat_map(Poly::variables)
            .filter(|v| v.is_temporary())
            .for_each(|v| is_needed[v.index()] = true);
        // A choice that is told apart from several values might have none left.
        for atom in self.guard.iter().filter(|atom| atom.relation() == Relation::NonZero) {
            let is_narrow = |v: Var| {
                v.is_temporary()
                    && !v.is_unmodelled()
                    && self.range_of(&v.into(), &[]).high < 1 << 16
                    && self.range_of(&v.into(), &[]).low > -1 << 16
            };
            self.is_approximate |= atom.variables().any(|v| is_narrow(v) && !is_needed[v.index()]);
        }
        if is_needed.iter().all(|&is_needed| is_needed) {
            return;
        }
        let is_dropped = |variable: Var| variable.is_temporary() && !is_needed[variable.index()];
        self.is_approximate |= self
            .guard
            .iter()
            .flat_map(Atom::variables)
            .any(|variable| is_dropped(variable) && variable.is_unmodelled());
        let number =
            |index: usize| is_needed[..index].iter().filter(|&&is_needed| is_needed).count();
        let rename = |poly: &Poly| {
            poly.rename(|v| if v.is_temporary() { v.with_index(number(v.index())) } else { v })
        };
        for atoms in [&mut self.guard, &mut self.machine] {
            atoms.retain(|atom| !atom.variables().any(is_dropped));
            atoms
                .iter_mut()
                .filter(|atom| atom.poly().has_temporaries())
                .for_each(|atom| *atom = atom.map(rename));
        }
        let arguments = self.charges.iter_mut().flat_map(|charge| &mut charge.arguments);
        self.terms
            .iter_mut()
            .map(|entry| &mut entry.1.poly)
            .chain(arguments)
            .for_each(|poly| *poly = rename(poly));
        let mut flags = is_needed.iter();
        self.temporaries.retain(|_| flags.next() == Some(&true));
        self.derived.clear();
    }
}
