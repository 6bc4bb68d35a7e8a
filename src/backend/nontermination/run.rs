//! Concrete runs that try to stay within a region.

use super::plans::{Plan, scramble};
use super::region::Region;
use crate::algebra::{Poly, Rational, Var};
use crate::backend::Move;
use crate::backend::limits::MAX_RUN_BITS;
use crate::budget::Budget;
use crate::program::{LocationId, Program, Transition};
use crate::solver::{Formula, Model, Verdict};

/// The work of evaluating one term.
const TERM_WORK: u64 = 12;

pub struct Run<'a> {
    region: &'a Region<'a>,
    /// What is left of the plan. It is dropped at the first step that is not enabled.
    plan: &'a [Move],
    /// Fixes the run's preference among enabled transitions.
    attempt: usize,
    location: LocationId,
    pub state: Vec<Rational>,
    pub steps: Vec<Move>,
}

impl<'a> Run<'a> {
    pub fn new(region: &'a Region, plan: &'a Plan, attempt: usize) -> Run<'a> {
        let (location, state) = (region.program.start, plan.initial.clone());
        Run { region, plan: &plan.steps, attempt, location, state, steps: Vec::new() }
    }

    /// Goes on until there are `length` steps. `None` if the run ends, `false` if it is cut off.
    pub fn extend(&mut self, length: usize, budget: &Budget) -> Option<bool> {
        let program = self.region.program;
        while self.steps.len() < length {
            let step = self.next_step(budget)?;
            self.state = step.successor(program, &self.state);
            self.location = program[step.transition].target;
            self.steps.push(step);
            if self.state.iter().any(|value| value.bits() > MAX_RUN_BITS) {
                return Some(false);
            }
        }
        Some(true)
    }

    fn next_step(&mut self, budget: &Budget) -> Option<Move> {
        let program = self.region.program;
        let planned = self.plan.split_off_first();
        if let Some(step) = planned.filter(|step| step.is_enabled(program, &self.state)) {
            return budget.spend(work(&program[step.transition])).then(|| step.clone());
        }
        self.plan = &[];
        let mut options: Vec<_> = self.region.outgoing(self.location).collect();
        options.sort_by_key(|id| scramble(self.attempt, id.index()));
        options.into_iter().find_map(|transition| {
            budget.spend(work(&program[transition])).then_some(())?;
            let choices = choices(&program[transition], &self.state, budget)?;
            Some(Move { transition, choices })
        })
    }

    /// The shortest sequence of steps of which the second half of the run is a repetition.
    pub fn repeated_suffix(&self) -> Option<&[Move]> {
        let half = &self.steps[self.steps.len() / 2..];
        let repeats = |period: &usize| half[*period..] == half[..half.len() - period];
        (1..=half.len() / 2).find(repeats).map(|period| &half[half.len() - period..])
    }
}

impl Move {
    fn value(&self, state: &[Rational], variable: Var) -> Rational {
        match variable.is_temporary() {
            true => self.choices.value(variable),
            false => state[variable.index()].clone(),
        }
    }

    pub(super) fn is_enabled(&self, program: &Program, state: &[Rational]) -> bool {
        let transition = &program[self.transition];
        let mut conditions = transition.guard.iter().chain(&transition.machine);
        conditions.all(|atom| atom.holds(|variable| self.value(state, variable)))
    }

    pub(super) fn successor(&self, program: &Program, state: &[Rational]) -> Vec<Rational> {
        let mut next = state.to_vec();
        for (variable, poly) in program[self.transition].update.iter() {
            next[variable.index()] = poly.evaluate(|read| self.value(state, read));
        }
        next
    }
}

fn work(transition: &Transition) -> u64 {
    TERM_WORK * transition.polys().map(|poly| 1 + poly.terms().len() as u64).sum::<u64>()
}

/// What the temporaries of `transition` must satisfy in `state`.
pub fn condition(transition: &Transition, state: &[Rational]) -> Formula {
    let known = |v: Var| (!v.is_temporary()).then(|| Poly::constant(state[v.index()].clone()));
    let atoms = transition.guard.iter().chain(&transition.machine);
    Formula::all(atoms.map(|atom| match atom.poly().has_temporaries() {
        true => atom.map(|poly| poly.substitute(known)).into(),
        false if atom.holds(|variable| state[variable.index()].clone()) => Formula::TRUE,
        false => Formula::FALSE,
    }))
}

/// Values for the temporaries that enable `transition`.
pub fn choices(transition: &Transition, state: &[Rational], budget: &Budget) -> Option<Model> {
    match condition(transition, state) {
        formula if formula == Formula::FALSE => None,
        formula if formula.holds(&|_| Rational::ZERO) => Some(Model::default()),
        formula => match formula.search(budget) {
            Verdict::Satisfiable(model) => Some(model),
            _ => None,
        },
    }
}
