//! Symbolic execution of a sequence of transitions.

use crate::algebra::{Atom, Poly, Var};
use crate::backend::Move;
use crate::backend::closed_form::{Recurrence, apply};
use crate::backend::limits::{MAX_PATH_LENGTH, MAX_TRACE_DEGREE};
use crate::budget::Budget;
use crate::program::{Program, Transition, TransitionId, Update};
use crate::solver::{Formula, Model};

/// Guards, machine conditions and effect of some steps, over the values before them.
#[derive(Clone, Default)]
pub struct Trace {
    pub conditions: Vec<Atom>,
    pub update: Update,
}

impl Trace {
    /// The steps with their choices filled in.
    pub fn of_steps(program: &Program, steps: &[Move], budget: &Budget) -> Option<Trace> {
        steps.iter().try_fold(Trace::default(), |trace, step| {
            let choice = |variable: Var| Poly::constant(step.choices.value(variable));
            trace.then(&Trace::of_transition(&program[step.transition], choice), budget)
        })
    }

    /// The transitions with their temporaries renamed apart, as if they came at `position`.
    pub fn of_path(
        program: &Program,
        path: &[TransitionId],
        position: usize,
        budget: &Budget,
    ) -> Option<Trace> {
        path.iter().zip(position..).try_fold(Trace::default(), |trace, (&id, position)| {
            let choice = |variable: Var| renamed(variable, position).into();
            trace.then(&Trace::of_transition(&program[id], choice), budget)
        })
    }

    fn of_transition(transition: &Transition, choice: impl Fn(Var) -> Poly) -> Trace {
        let chosen =
            transition.map_polys(|p| p.substitute(|v| v.is_temporary().then(|| choice(v))));
        Trace { conditions: [chosen.guard, chosen.machine].concat(), update: chosen.update }
    }

    pub fn then(&self, next: &Trace, budget: &Budget) -> Option<Trace> {
        let mut both = self.clone();
        for atom in &next.conditions {
            let earlier = Atom::new(self.before(atom.poly(), budget)?, atom.relation());
            if earlier.truth() != Some(true) && !both.conditions.contains(&earlier) {
                both.conditions.push(earlier);
            }
        }
        for (variable, value) in next.update.iter() {
            both.update.set(variable, self.before(value, budget)?);
        }
        Some(both)
    }

    pub fn repeated(&self, times: usize, budget: &Budget) -> Option<Trace> {
        (0..times).try_fold(Trace::default(), |trace, _| trace.then(self, budget))
    }

    /// The value that `poly` has after the steps, in the values before them.
    pub fn before(&self, poly: &Poly, budget: &Budget) -> Option<Poly> {
        apply(&self.update, poly, budget).ok().filter(|value| value.degree() <= MAX_TRACE_DEGREE)
    }

    /// For each condition, when it holds in all repetitions, as far as closed forms tell.
    pub fn persistence(&self, budget: &Budget) -> Formula {
        Formula::all(self.conditions.iter().map(|atom| {
            let recurrence = Recurrence::of(atom.poly(), &[&self.update], budget);
            let condition = recurrence.and_then(|found| found.persistence(atom.relation(), budget));
            condition.unwrap_or_else(|_| atom.into())
        }))
    }
}

/// The steps of a path that [`Trace::of_path`] executed, with the choices that `model` makes.
pub fn steps(
    program: &Program,
    path: &[TransitionId],
    position: usize,
    model: &Model,
) -> Vec<Move> {
    let step = |(&transition, position): (&TransitionId, usize)| {
        let temporaries = program[transition].temporaries().into_iter();
        let choices = temporaries.map(|v| (v, model.value(renamed(v, position))));
        Move { transition, choices: Model(choices.collect()) }
    };
    path.iter().zip(position..).map(step).collect()
}

fn renamed(temporary: Var, position: usize) -> Var {
    // A stem and a cycle together have at most twice the positions of one path.
    temporary.with_index(temporary.index() * 2 * MAX_PATH_LENGTH + position)
}
