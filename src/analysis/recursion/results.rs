//! What a recursive function returns or leaves in memory, by induction on the depth of the calls.
//!
//! A hypothesis has the cases in which no recursive call returns, and one convex case for all
//! others. It starts empty and is weakened until the bodies, lowered under it, keep to it.

use std::cell::RefCell;
use std::sync::Arc;

use super::places::Places;
use crate::algebra::{Atom, Poly, Var};
use crate::analysis::function::transfer::of_program;
use crate::analysis::limits::{
    HULL_ROUNDS, INDUCTION_WORK, MAX_INDUCTION_OUTPUTS, MAX_INDUCTION_ROUNDS,
};
use crate::analysis::task::Task;
use crate::backend::{self, Options};
use crate::budget::Budget;
use crate::frontend::lower::{AllowedAssumptions, Goal, View};
use crate::frontend::summary::{Assumed, Case, Input, Output, Transfer};
use crate::program::{Exit, Program, Transition, Variable};
use crate::solver::Theory;

/// The value of the convex case.
const RESULT: Var = Var::unmodelled(0);

/// One output of one body.
type Key = (usize, Output);

struct Hypothesis {
    /// The base cases. Its inputs grow to serve all that is said of this output.
    base: Transfer,
    /// Over the inputs and [`RESULT`]; absent while no recursive call is known to return.
    step: Option<Vec<Atom>>,
}

/// An output of the task's body, which is recursive.
pub fn transfer(task: &Task, output: &Output, allowed: &AllowedAssumptions) -> Option<Transfer> {
    let (environment, members) = (task.environment, task.environment.component(task.body));
    let lower = |(body, output): &Key, known: &dyn Fn(Key) -> Option<Arc<Transfer>>| {
        let transfers =
            |callee: usize, output: &Output, may_assume: bool| match members.contains(&callee) {
                true => known((callee, output.clone())),
                false => environment.transfer(callee, output, may_assume),
            };
        Task::new(environment, *body).lower_with(
            Goal::Output(output),
            allowed,
            View::Arithmetic,
            &transfers,
        )
    };

    let keys = RefCell::new(vec![(task.body, output.clone())]);
    let mut hypotheses: Vec<Hypothesis> = Vec::new();
    while hypotheses.len() < keys.borrow().len() {
        let key = keys.borrow()[hypotheses.len()].clone();
        let lowered = lower(&key, &|needed| {
            let mut keys = keys.borrow_mut();
            if keys.len() < MAX_INDUCTION_OUTPUTS && !keys.contains(&needed) {
                keys.push(needed);
            }
            None
        });
        let base = Transfer::new(Vec::new(), lowered.output_sort, Vec::new());
        hypotheses.push(Hypothesis { base, step: None });
    }

    let (keys, options) =
        (keys.into_inner(), Options { work: INDUCTION_WORK, ..task.backend.clone() });
    for round in 0..MAX_INDUCTION_ROUNDS {
        let assumed: Vec<_> = hypotheses.iter().map(|known| Arc::new(known.transfer())).collect();
        let known = |key: Key| Some(Arc::clone(&assumed[keys.iter().position(|k| *k == key)?]));
        let (mut is_inductive, mut assumptions) = (true, Vec::new());
        for (key, hypothesis) in keys.iter().zip(&mut hypotheses) {
            let found = of_program(task, &lower(key, &known))?;
            (found.sort == hypothesis.base.sort).then_some(())?;
            assumptions.extend(found.assumptions.iter().map(|assumed| (key.0, assumed.clone())));
            let cases = hypothesis.in_own_inputs(found);
            is_inductive &= match round {
                0 => hypothesis.start_from(cases),
                _ => hypothesis.cover(cases, round <= HULL_ROUNDS + keys.len(), &options),
            };
        }
        if is_inductive {
            let assumed = assumptions.iter().map(|(body, assumed)| (*body, assumed));
            let Some(places) = Places::new(environment, members, assumed) else {
                return transfer(task, output, &AllowedAssumptions::NONE);
            };
            let listed = |(body, assumed): (usize, Assumed)| match body == task.body {
                true => assumed,
                false => assumed.inherited(&task.linked.bodies[body].function.name, None),
            };
            let mut assumptions: Vec<_> = assumptions.into_iter().map(listed).collect();
            places.pass_on(task.body, &mut assumptions);
            return Some(Transfer { assumptions, ..hypotheses[0].transfer() });
        }
    }
    None
}

impl Hypothesis {
    fn transfer(&self) -> Transfer {
        let mut transfer = self.base.clone();
        transfer.cases.extend(self.step.iter().map(|atoms| convex_case(atoms)));
        transfer
    }

    fn in_own_inputs(&mut self, found: Transfer) -> Vec<Case> {
        let inputs = &mut self.base.inputs;
        let mut position = |input: &Input| {
            inputs.iter().position(|known| known == input).unwrap_or_else(|| {
                inputs.push(input.clone());
                inputs.len() - 1
            })
        };
        let positions: Vec<usize> = found.inputs.iter().map(&mut position).collect();
        let rename = |poly: &Poly| {
            poly.rename(|v| if v.is_temporary() { v } else { Var::new(positions[v.index()]) })
        };
        let renamed = |case: Case| Case {
            guard: case.guard.iter().map(|atom| atom.map(rename)).collect(),
            value: rename(&case.value),
            ..Case::default()
        };
        found.cases.into_iter().map(renamed).collect()
    }

    /// Takes `cases` as the base cases, and says whether that changes nothing.
    fn start_from(&mut self, cases: Vec<Case>) -> bool {
        self.base.cases = cases;
        self.base.cases.is_empty()
    }

    /// Weakens the convex case so that all `cases` are covered, and says whether they were already.
    fn cover(&mut self, mut cases: Vec<Case>, takes_hull: bool, options: &Options) -> bool {
        cases.retain(|case| {
            !self.base.cases.iter().any(|base| base == case || lies_within(case, base))
        });
        let Some(step) = &mut self.step else {
            self.step = (!cases.is_empty()).then(|| hull(&cases, self.base.inputs.len(), options));
            return cases.is_empty();
        };
        let holds = |atom: &Atom| cases.iter().all(|case| implies(case, atom));
        if step.iter().all(holds) {
            return true;
        }
        if takes_hull {
            cases.push(convex_case(step));
            *step = hull(&cases, self.base.inputs.len(), options);
        } else {
            step.retain(holds);
        }
        false
    }
}

fn convex_case(atoms: &[Atom]) -> Case {
    Case { guard: atoms.to_vec(), value: RESULT.into(), ..Case::default() }
}

/// Whether `case` satisfies an atom over the inputs and [`RESULT`].
fn implies(case: &Case, atom: &Atom) -> bool {
    let (mut theory, budget) = (Theory::new(&case.guard), &Budget::new(INDUCTION_WORK));
    let at_value = atom.map(|poly| poly.substitute(|v| (v == RESULT).then_some(&case.value)));
    theory.is_infeasible(budget) || theory.implies(&at_value, budget)
}

fn lies_within(case: &Case, base: &Case) -> bool {
    let polys = || base.guard.iter().map(Atom::poly).chain([&base.value]);
    let same_value = Atom::equal(&RESULT.into(), &base.value);
    !polys().any(Poly::has_temporaries)
        && base.guard.iter().chain([&same_value]).all(|atom| implies(case, atom))
}

/// Inequalities over the inputs and [`RESULT`] that all `cases` satisfy.
fn hull(cases: &[Case], inputs: usize, options: &Options) -> Vec<Atom> {
    let variable =
        |index| Variable { name: format!("v{index}"), is_input: index < inputs, range: None };
    let mut program =
        Program { variables: (0..=inputs).map(variable).collect(), ..Program::default() };
    let (output, end) = (Var::new(inputs), program.add_location("end", None));
    program.exit = Some(Exit { location: end, outputs: vec![output] });
    program.transitions.extend(cases.iter().map(|case| Transition {
        guard: case.guard.clone(),
        update: [(output, case.value.clone())].into_iter().collect(),
        ..Transition::new(program.start, end)
    }));
    let facts = backend::postcondition(&program, options).facts;
    let halves = facts.iter().flat_map(Atom::nonnegative_polys);
    halves
        .map(|poly| Atom::nonnegative(poly.rename(|v| if v == output { RESULT } else { v })))
        .collect()
}
