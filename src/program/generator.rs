//! Random integer programs for property tests, biased towards loops that end.

use fastrand::Rng;

use super::{Charge, Exit, LocationId, Program, Site, SiteKind, Transition, Variable};
use crate::algebra::{Atom, Bound, Poly, Var};

const VARIABLES: usize = 5;

/// Nested loops, branches and calls, now and then with a jump or a branch that blocks.
pub fn program(random: &mut Rng) -> Program {
    let mut program = Program::default();
    for index in 0..VARIABLES {
        program.add_variable(Variable { name: format!("x{index}"), is_input: true, range: None });
    }
    let mut generator = Generator { program, random };
    let end = generator.block(LocationId::new(0), 2);
    let location = generator.step(end, Vec::new(), Vec::new());
    generator.program.exit = Some(Exit { location, outputs: vec![Var::new(0), Var::new(1)] });
    generator.program
}

struct Generator<'a> {
    program: Program,
    random: &'a mut Rng,
}

type Assignments = Vec<(Var, Poly)>;

impl Generator<'_> {
    fn block(&mut self, start: LocationId, depth: usize) -> LocationId {
        (0..self.random.usize(1..=depth + 1)).fold(start, |at, _| self.statement(at, depth))
    }

    fn statement(&mut self, at: LocationId, depth: usize) -> LocationId {
        match self.random.usize(..if depth == 0 { 5 } else { 11 }) {
            0..=2 => {
                let (guard, assignments) = self.assignment();
                self.step(at, guard, assignments)
            }
            3 => self.call(at),
            4 => self.branch(at, 0),
            5 => self.branch(at, depth - 1),
            _ => self.repeat(at, depth - 1),
        }
    }

    fn call(&mut self, at: LocationId) -> LocationId {
        let (next, argument) = (self.program.add_location("called", None), self.term());
        let charges = vec![self.linear_call(argument)];
        self.program.transitions.push(Transition { charges, ..Transition::new(at, next) });
        next
    }

    fn linear_call(&mut self, argument: Poly) -> Charge {
        let price = Some(Bound::distance(&Var::new(0).into()));
        let site = Site { kind: SiteKind::Call, name: "f".into(), line: None, price };
        Charge::once(self.program.add_site(site), vec![argument])
    }

    fn branch(&mut self, at: LocationId, depth: usize) -> LocationId {
        let condition = self.condition();
        let guards = match self.random.usize(..8) {
            0..=2 => [vec![], vec![]],
            3 => [vec![condition], vec![self.condition()]],
            _ => [vec![condition.negated()], vec![condition]],
        };
        let join = self.program.add_location("join", None);
        for guard in guards {
            let mut end = self.step(at, guard, Vec::new());
            if self.random.bool() {
                end = self.statement(end, depth);
            }
            self.program.transitions.push(Transition::new(end, join));
        }
        if self.random.usize(..12) == 0 {
            let target = LocationId::new(self.random.usize(1..self.program.locations.len()));
            let guard = vec![self.condition()];
            self.back_edge(join, target, guard, Vec::new());
        }
        join
    }

    fn repeat(&mut self, at: LocationId, depth: usize) -> LocationId {
        let (counter, other) = (self.variable(), self.variable());
        let (x, y, limit) = (Poly::from(counter), Poly::from(other), self.term());
        let (number, chosen) = (|value: i64| Poly::constant(value), Poly::from(Var::choice(0)));
        let (mut first, mut guard, mut chunk) = (Vec::new(), Vec::new(), None);
        let (condition, progress) = match self.random.usize(..12) {
            0..=2 => (Atom::less(&x, &limit), vec![(counter, &x + number(self.random.i64(1..=3)))]),
            3 | 4 => (Atom::positive(x.clone()), vec![(counter, &x - number(1))]),
            5 => {
                guard = self.halving(&x);
                (Atom::positive(x.clone()), vec![(counter, chosen)])
            }
            6 => {
                first.push((counter, number(1)));
                (Atom::less(&x, &limit), vec![(counter, &x * number(self.random.i64(2..=3)))])
            }
            7 => (Atom::positive(x.clone()), vec![(other, &y - number(1)), (counter, &x + &y)]),
            8 => {
                first.push((counter, number(self.random.i64(0..=1))));
                (Atom::at_most(&(&x * &x), &limit), vec![(counter, &x + number(1))])
            }
            9 => {
                let stride = number(self.random.i64(1..=3));
                first.push((counter, &limit + &stride * number(self.random.i64(0..=5))));
                (Atom::unequal(&x, &limit), vec![(counter, &x - stride)])
            }
            10 => {
                guard = vec![Atom::positive(chosen.clone()), Atom::at_most(&chosen, &x)];
                chunk = Some(chosen.clone());
                (Atom::positive(x.clone()), vec![(counter, &x - chosen)])
            }
            _ => (self.condition(), vec![(counter, self.term())]),
        };
        if first.is_empty() && self.random.bool() {
            first.push((counter, self.term()));
        }
        let head = self.step(at, Vec::new(), first);
        let mut end = self.step(head, vec![condition.clone()], Vec::new());
        if self.random.usize(..4) > 0 {
            end = self.block(end, depth);
        }
        self.back_edge(end, head, guard, progress);
        if let Some(chunk) = chunk {
            let charge = self.linear_call(chunk);
            self.program.transitions.last_mut().expect("the back edge").charges.push(charge);
        }
        self.step(head, vec![condition.negated()], Vec::new())
    }

    fn back_edge(
        &mut self,
        from: LocationId,
        to: LocationId,
        guard: Vec<Atom>,
        update: Assignments,
    ) {
        let charges = vec![Charge::once(self.program.add_site(Site::of_loop(None)), Vec::new())];
        let update = update.into_iter().collect();
        self.program.transitions.push(Transition {
            guard,
            update,
            charges,
            ..Transition::new(from, to)
        });
    }

    fn step(&mut self, from: LocationId, guard: Vec<Atom>, update: Assignments) -> LocationId {
        let (to, update) = (self.program.add_location("step", None), update.into_iter().collect());
        self.program.transitions.push(Transition { guard, update, ..Transition::new(from, to) });
        to
    }

    fn assignment(&mut self) -> (Vec<Atom>, Assignments) {
        let (target, other, term) = (self.variable(), self.variable(), self.term());
        let (x, y, chosen) = (Poly::from(target), Poly::from(other), Poly::from(Var::choice(0)));
        let (guard, value) = match self.random.usize(..12) {
            0..=3 => (vec![], x + term),
            4..=6 => (vec![], term),
            7 => (vec![], x * y),
            8 => (vec![], x * Poly::constant(self.random.i64(-2..=3)) + term),
            9 => (self.halving(&term), chosen),
            10 => (vec![Atom::at_most(&y, &chosen), Atom::at_most(&chosen, &(&y + term))], chosen),
            _ => return (vec![], vec![(target, y + term), (other, x)]),
        };
        (guard, vec![(target, value)])
    }

    /// Makes the first temporary half of `value`, rounded down.
    fn halving(&self, value: &Poly) -> Vec<Atom> {
        let twice = Poly::from(Var::choice(0)) * Poly::constant(2);
        vec![Atom::at_most(&twice, value), Atom::at_most(value, &twice.plus_constant(1))]
    }

    fn condition(&mut self) -> Atom {
        let relations = [Atom::less, Atom::less, Atom::at_most, Atom::equal, Atom::unequal];
        relations[self.random.usize(..5)](&self.variable().into(), &self.term())
    }

    fn term(&mut self) -> Poly {
        let constant = Poly::constant(self.random.i64(-2..=4));
        let [x, y] = [self.variable(), self.variable()].map(Poly::from);
        [constant.clone(), constant.clone(), x.clone(), x.clone(), &x + constant, &x - y]
            [self.random.usize(..6)]
        .clone()
    }

    fn variable(&mut self) -> Var {
        Var::new(self.random.usize(..VARIABLES))
    }
}
