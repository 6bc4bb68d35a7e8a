//! Computes nodes on one path.
//!
//! The code reads as if it followed a single case. Where there are several it calls `choose`, and
//! the caller runs it again with other answers until it has seen them all.

use std::collections::{BTreeMap, BTreeSet};

use super::obligations::Obligation;
use super::path::{Derived, Path, Term};
use super::variables::Variables;
use crate::algebra::{Atom, Bound, Factor, Poly, Rational, Relation, Var};
use crate::frontend::ir::{BlockId, Operator, Predicate, ValueId};
use crate::frontend::lower::context::Context;
use crate::frontend::lower::graph::{NodeId, Op, TRUTH, ValueGraph};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::lower::request::Assumption;
use crate::frontend::lower::slice::Slice;
use crate::frontend::summary::{Precondition, Sort};

/// The answers that `choose` gives, each with the number of alternatives.
#[derive(Default)]
pub struct Script {
    answers: Vec<(usize, usize)>,
    asked: usize,
}

impl Script {
    /// Moves to the next sequence of answers, if there is one.
    pub fn advance(&mut self) -> bool {
        self.asked = 0;
        while let Some((answer, count)) = self.answers.pop() {
            if answer + 1 < count {
                self.answers.push((answer + 1, count));
                return true;
            }
        }
        false
    }
}

pub struct Evaluator<'e, 'a> {
    pub context: Context<'a>,
    pub graph: &'e ValueGraph,
    pub slice: &'e Slice,
    pub variables: &'e mut Variables,
    /// The instructions that were assumed not to wrap, each with whether at the top.
    pub assumed_no_wrap: &'e mut BTreeSet<(ValueId, bool)>,
    pub obligations: &'e mut BTreeSet<Obligation>,
    pub block: BlockId,
    pub script: &'e mut Script,
    pub path: Path,
    /// Whether a condition was added that holds only because the run has come this far. One that
    /// ends in an earlier call need not meet it.
    pub rests_on_arrival: bool,
}

impl Evaluator<'_, '_> {
    pub fn choose(&mut self, count: usize) -> usize {
        if self.path.is_impossible || count <= 1 {
            return 0;
        }
        if self.script.asked == self.script.answers.len() {
            self.script.answers.push((0, count));
        }
        self.script.asked += 1;
        self.script.answers[self.script.asked - 1].0
    }

    /// Either truth value, for a reason that the program does not show.
    pub fn guess(&mut self) -> bool {
        self.path.is_approximate = true;
        self.choose(2) == 0
    }

    pub fn proves(&self, term: &Term, least: i128, depth: usize) -> bool {
        term.range.low >= least || self.path.proves(&term.poly, least, depth, &self.variables.slots)
    }

    /// Whether `left <= right`, with a case for each answer that is possible.
    pub fn at_most(&mut self, left: &Term, right: &Term) -> bool {
        self.is_nonnegative(&right.minus(left), false)
    }

    pub fn is_nonnegative(&mut self, term: &Term, is_machine: bool) -> bool {
        let atom = Atom::nonnegative(term.poly.clone());
        if term.range.low >= 0 || self.path.guard.contains(&atom) {
            return true;
        }
        if self.proves(&term.negated(), 1, 1) {
            return false;
        }
        let holds = self.proves(term, 0, 1) || self.choose(2) == 0;
        self.path.require(if holds { atom } else { atom.negated() }, is_machine);
        holds
    }

    fn is_zero(&mut self, term: &Term, is_machine: bool) -> bool {
        let atom = Atom::zero(term.poly.clone());
        if let Some(truth) = atom.truth() {
            return truth;
        }
        let negated = term.negated();
        if self.path.guard.contains(&atom.negated())
            || self.proves(term, 1, 1)
            || self.proves(&negated, 1, 1)
        {
            return false;
        }
        let (is_up, is_down) = (self.proves(term, 0, 1), self.proves(&negated, 0, 1));
        if is_up || is_down {
            self.rely_on_range(term);
        }
        let holds = is_up && is_down || self.choose(2) == 0;
        let atom = match (holds, is_up, is_down) {
            (true, ..) => atom,
            (_, true, _) => Atom::positive(term.poly.clone()),
            (_, _, true) => Atom::positive(negated.poly),
            _ => atom.negated(),
        };
        self.path.require(atom, is_machine);
        holds
    }

    /// Notes that only the cases within a term's range are followed. Where that is narrower than its
    /// polynomial's, it rests on an operation that does not overflow.
    fn rely_on_range(&mut self, term: &Term) {
        self.rests_on_arrival |= self.path.has_open_call
            && !term.range.contains(self.path.range_of(&term.poly, &self.variables.slots));
    }

    /// Adds a condition that every run meets.
    pub fn assume(&mut self, atom: Atom, is_machine: bool) {
        let excess = Term::new(-atom.poly(), Interval::ALL);
        self.path.is_impossible |= match atom.relation() {
            Relation::NonZero => self.path.guard.contains(&atom.negated()),
            Relation::NonNegative => self.proves(&excess, 1, 1),
            Relation::Zero => self.proves(&excess, 1, 1) || self.proves(&excess.negated(), 1, 1),
        };
        self.path.require(atom, is_machine);
    }

    /// Notes what an assumption takes for granted at this point of the path.
    pub fn oblige(&mut self, assumption: Assumption, condition: Precondition) {
        if !self.path.is_impossible {
            self.obligations.insert(Obligation::new(assumption, condition, &self.path, self.block));
        }
    }

    pub fn arbitrary(&mut self, id: NodeId) -> Term {
        self.path.temporary(self.graph[id].range, false)
    }

    pub fn term(&mut self, id: NodeId) -> Term {
        let node = &self.graph[id];
        if let Op::Constant(value) = node.op {
            return Term::constant(value.into());
        }
        if let Some(term) = self.path.term(id) {
            return term.clone();
        }
        if node.floating_depth == 0 {
            return Term::new(self.variables.of(self.graph, id).into(), node.range);
        }
        let term = self.compute(id);
        self.path.set(id, term.clone());
        term
    }

    /// The node's value as its own sort reads it.
    pub fn own_value(&mut self, id: NodeId) -> Term {
        self.value_as(id, self.graph[id].sort)
    }

    pub fn value_as(&mut self, id: NodeId, sort: Sort) -> Term {
        match sort {
            Sort::Integer { is_signed, .. } => self.view(id, is_signed),
            Sort::Exact => self.term(id),
        }
    }

    pub fn truth(&mut self, id: NodeId) -> bool {
        let value = self.view(id, false);
        !self.is_zero(&value, false)
    }

    /// The target of the range that a value lies in.
    pub fn switch(&mut self, id: NodeId, ranges: &[(Interval, BlockId, bool)]) -> BlockId {
        let value = self.own_value(id);
        self.rely_on_range(&value);
        let (range, target, is_exact) = ranges[self.choose(ranges.len())];
        self.path.is_approximate |= !is_exact;
        self.path.is_impossible |= range.high < value.range.low || value.range.high < range.low;
        let (low, high) = (Poly::constant(range.low), Poly::constant(range.high));
        if range.low == range.high {
            self.assume(Atom::equal(&value.poly, &low), range.low.abs() >= WIDE);
            return target;
        }
        if value.range.low < range.low {
            self.assume(Atom::at_most(&low, &value.poly), range.low.abs() >= WIDE);
        }
        if range.high < value.range.high {
            self.assume(Atom::at_most(&value.poly, &high), range.high.abs() >= WIDE);
        }
        target
    }

    pub fn compute(&mut self, id: NodeId) -> Term {
        let node = &self.graph[id];
        let of_truth = |truth: bool| Term::constant(truth.into());
        match node.op {
            _ if !self.slice.has(id) => of_truth(self.guess()),
            Op::Constant(_) | Op::Input(_) | Op::Phi(_) => self.term(id),
            Op::Arbitrary { is_choice: true } => self.path.choice(node.range),
            Op::Arbitrary { is_choice: false } => {
                let value = self.arbitrary(id);
                if let Some(limit) = node.limit.map(|limit| self.term(limit)) {
                    self.path.require(Atom::at_most(&value.poly, &limit.poly), false);
                    self.path.require(Atom::at_most(&-&value.poly, &limit.poly), false);
                }
                value
            }
            Op::Linear { ref terms, constant, .. } => {
                terms.iter().fold(Term::constant(constant.into()), |sum, &(operand, factor)| {
                    sum.plus(&self.term(operand).times(&Term::constant(factor.into())))
                })
            }
            Op::Quotient(value, divisor) => {
                let value = self.term(value);
                self.exact_quotient(&value, divisor.into())
            }
            Op::Index(value) => self.index(value),
            Op::Binary { operator, left, right, .. } if node.sort == TRUTH => {
                of_truth(match operator {
                    Operator::And | Operator::Multiply => self.truth(left) && self.truth(right),
                    Operator::Or => self.truth(left) || self.truth(right),
                    Operator::Xor | Operator::Add | Operator::Subtract => {
                        self.truth(left) != self.truth(right)
                    }
                    _ => self.guess(),
                })
            }
            Op::Binary { operator, left, right, flags } => {
                self.binary(id, operator, left, right, flags)
            }
            Op::Compare { predicate, left, right } => {
                of_truth(self.compare(id, predicate, left, right))
            }
            Op::NullTest { holds_for_null, depth, pointer, is_compared } => {
                let known =
                    self.path.derived.iter().find(|entry| entry.0 == Derived::IsNull(pointer));
                let is_null = match known.map(|entry| entry.1 == of_truth(true)) {
                    Some(is_null) => is_null,
                    None if is_compared => !self.truth(pointer),
                    None => self.guess(),
                };
                self.path.derived.push((Derived::IsNull(pointer), of_truth(is_null)));
                if !is_null {
                    let depth = self.term(depth);
                    self.assume(Atom::positive(depth.poly), false);
                }
                of_truth(is_null == holds_for_null)
            }
            Op::Overflows { operator, is_signed, left, right } => {
                of_truth(self.overflows(operator, is_signed, left, right))
            }
            Op::Convert { value, is_signed } => self.convert(id, value, is_signed),
            Op::Select { condition, then, otherwise } => {
                let chosen = if self.truth(condition) { then } else { otherwise };
                self.term(chosen)
            }
            Op::Witnessed { value, witness } => {
                let witness = self.own_value(witness);
                if self.is_zero(&witness, false) { Term::constant(0) } else { self.term(value) }
            }
            Op::Length(distance) => {
                let distance = self.term(distance);
                match self.is_nonnegative(&distance, false) {
                    true => distance.within(Interval::NATURAL),
                    false => self.path.temporary(Interval::NATURAL, false),
                }
            }
            Op::PositivePart(value) => {
                let value = self.term(value);
                if self.is_nonnegative(&value, false) {
                    value.within(Interval::NATURAL)
                } else {
                    Term::constant(0)
                }
            }
            Op::Countdown(counter) => {
                self.rests_on_arrival = true;
                let rest = self.term(counter).minus(&Term::constant(1));
                self.assume(Atom::nonnegative(rest.poly.clone()), false);
                rest
            }
            Op::Apply { transfer, ref arguments, call } => {
                self.apply(id, transfer, arguments, call)
            }
        }
    }

    fn compare(&mut self, id: NodeId, predicate: Predicate, left: NodeId, right: NodeId) -> bool {
        let (difference, least) = match predicate {
            Predicate::Less { is_signed } => {
                (self.view(right, is_signed).minus(&self.view(left, is_signed)), 1)
            }
            Predicate::AtMost { is_signed } => {
                (self.view(right, is_signed).minus(&self.view(left, is_signed)), 0)
            }
            Predicate::Equal | Predicate::Unequal => (self.difference(left, right), 0),
        };
        // A large constant is a limit of the machine, unless a loop counts up to it.
        let size = Interval::around(&difference.poly.constant_term().abs()).high;
        let block = self.graph[id].home.block;
        let is_repeated = self.context.region.contains(block)
            && self.context.facts.flow.innermost[block].is_some();
        let is_machine = size >= if is_repeated { (1 << 31) - (1 << 16) } else { WIDE };
        // A signed counter may have left its range, and a witness would have to say so.
        self.path.is_approximate |=
            is_machine && (difference.range.low >= 0 || difference.range.high <= 0);
        match predicate {
            Predicate::Equal => self.is_zero(&difference, is_machine),
            Predicate::Unequal => !self.is_zero(&difference, is_machine),
            _ => self.is_nonnegative(&difference.minus(&Term::constant(least)), is_machine),
        }
    }

    /// A term that is zero exactly if two nodes are equal.
    fn difference(&mut self, left: NodeId, right: NodeId) -> Term {
        let (left, right) =
            if self.graph.as_constant(left).is_some() { (right, left) } else { (left, right) };
        let (first, second) = (self.term(left), self.term(right));
        let Sort::Integer { width, is_signed } = self.graph[left].sort else {
            return first.minus(&second);
        };
        let direct = first.minus(&second);
        // Between these ends, zero is the only multiple of the type's size.
        match Interval::new(1 - (1 << width), (1 << width) - 1).contains(direct.range) {
            true => direct,
            false => self.view(left, is_signed).minus(&self.view(right, is_signed)),
        }
    }

    fn apply(
        &mut self,
        id: NodeId,
        transfer: usize,
        arguments: &[NodeId],
        call: Option<ValueId>,
    ) -> Term {
        let (transfer, range) = (&self.graph.transfers[transfer], self.graph[id].range);
        // A user's model may allow no result for some arguments.
        self.rests_on_arrival |= call.is_some() || !transfer.assumptions.is_empty();
        if let Some(call) = call.filter(|_| !transfer.preconditions.is_empty()) {
            let pairs = arguments.iter().zip(&transfer.inputs);
            let values: Vec<Poly> =
                pairs.map(|(&node, input)| self.value_as(node, input.sort).poly).collect();
            for each in &transfer.preconditions {
                let actual = each.at(&values, self.path.temporaries.len());
                self.oblige(Assumption::Callee(call), actual);
            }
        }
        let Some(case) = transfer.cases.get(self.choose(transfer.cases.len())) else {
            self.path.is_impossible = true;
            return Term::constant(0);
        };
        let conditions = case.guard.iter().chain(&case.machine).map(Atom::poly);
        let limits =
            case.limits.iter().flat_map(|(term, bound)| bound.polys().into_iter().chain([term]));
        let mentioned: BTreeSet<_> =
            conditions.chain(limits).chain([&case.value]).flat_map(Poly::variables).collect();
        let meaning = |variable: Var| match variable.is_temporary() {
            true if case.value.as_variable() == Some(variable) => self.path.temporary(range, false),
            true => self.path.temporary(Interval::ALL, false),
            false => {
                self.value_as(arguments[variable.index()], transfer.inputs[variable.index()].sort)
            }
        };
        let meanings: BTreeMap<_, _> =
            mentioned.iter().copied().zip(mentioned.iter().copied().map(meaning)).collect();
        let actual = |poly: &Poly| {
            poly.substitute(|variable| meanings.get(&variable).map(|term| &term.poly))
        };
        let is_large =
            |poly: &Poly| poly.degree() > 1 && meanings.values().any(|term| !term.poly.is_linear());
        for (atoms, is_machine) in [(&case.guard, false), (&case.machine, true)] {
            for atom in
                atoms.iter().filter(|atom| !is_large(atom.poly())).map(|atom| atom.map(actual))
            {
                let is_wide = Interval::around(&atom.poly().constant_term().abs()).high >= WIDE;
                self.assume(atom, is_machine || is_wide);
            }
        }
        for (term, bound) in
            case.limits.iter().filter(|(_, bound)| !bound.polys().into_iter().any(is_large))
        {
            if let Some(limit) = self.polynomial_above(bound, &actual) {
                self.assume(Atom::at_most(&actual(term), &limit), false);
            }
        }
        if is_large(&case.value) {
            return self.arbitrary(id);
        }
        let value = actual(&case.value);
        Term::new(value.clone(), range.clipped(self.path.range_of(&value, &self.variables.slots)))
    }

    /// A polynomial that is at least a bound, with cases for the signs of the bound's leaves.
    fn polynomial_above(&mut self, bound: &Bound, actual: &dyn Fn(&Poly) -> Poly) -> Option<Poly> {
        let mut sum = Poly::zero();
        for (product, coefficient) in bound.terms() {
            let mut summand = Poly::constant(Rational::ceil(coefficient));
            for factor in product {
                summand = summand
                    * match &**factor {
                        Factor::Distance(poly) | Factor::Magnitude(poly) => {
                            let leaf = Term::new(
                                actual(&poly.scaled(&poly.content().denominator())),
                                Interval::ALL,
                            );
                            match (self.is_nonnegative(&leaf, false), &**factor) {
                                (true, _) => leaf.poly,
                                (false, Factor::Magnitude(_)) => -leaf.poly,
                                (false, _) => Poly::zero(),
                            }
                        }
                        Factor::Max(members) => members
                            .iter()
                            .map(|member| self.polynomial_above(member, actual))
                            .sum::<Option<_>>()?,
                        Factor::Log(inner) | Factor::Sqrt(inner) => {
                            self.polynomial_above(inner, actual)?
                        }
                        Factor::Power(..) => return None,
                    };
                summand = Some(summand)
                    .filter(|summand| summand.degree() <= 6 && summand.terms().len() <= 64)?;
            }
            sum = sum + summand;
        }
        Some(sum)
    }
}
