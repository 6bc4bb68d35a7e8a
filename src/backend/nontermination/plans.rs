//! Where to start runs, and which way to steer them at first.

use super::region::Region;
use super::trace::{self, Trace};
use crate::algebra::{Atom, Poly, Rational, Var};
use crate::backend::Move;
use crate::backend::closed_form::dependencies;
use crate::backend::limits::{
    GUESSED_RUNS, MAX_ENUMERATED_INPUTS, MAX_LASSO_CYCLES, MAX_LASSO_STEMS, MAX_PATH_LENGTH,
    MAX_PATH_VISITS, PLAN_WORK, PLANNED_ROUNDS, RUN_CHECKPOINTS, SMALL_INPUTS,
};
use crate::budget::Budget;
use crate::program::{Component, LocationId, Program, TransitionId};
use crate::solver::{Formula, Model, Verdict};

pub struct Plan {
    /// A value for each variable.
    pub initial: Vec<Rational>,
    pub steps: Vec<Move>,
}

/// What a plan asks of its cycle.
#[derive(Clone, Copy)]
enum Aim {
    /// It changes nothing that its conditions depend on.
    StandStill,
    /// After this many rounds, the closed forms of its conditions keep them true.
    PersistAfter(usize),
    /// It can be taken this often.
    Repeat(usize),
}

/// The most promising plans first. Each is worked out only when it is asked for.
pub fn all<'a>(region: &'a Region, budget: &'a Budget) -> impl Iterator<Item = Plan> + 'a {
    let program = region.program;
    let lasso_paths = lasso_paths(region);
    let aims = [Aim::StandStill, Aim::PersistAfter(0), Aim::PersistAfter(4), Aim::Repeat(2)];
    let aimed = (0..aims.len() * lasso_paths.len()).filter_map(move |index| {
        // Half of the work is kept for the guesses, which also cross loops on the way.
        let is_affordable = budget.spent() < budget.left();
        let (lasso, aim) =
            (&lasso_paths[index % lasso_paths.len()], aims[index / lasso_paths.len()]);
        is_affordable.then(|| solve(program, lasso, aim, budget))?
    });
    let numbers = interesting_numbers(region);
    let guessed = (0..GUESSED_RUNS).map(move |attempt| {
        // The first guesses stay among the smallest numbers.
        let choice = |index: usize| scramble(attempt, index) % numbers.len().min(1 + attempt);
        Plan {
            initial: within_ranges(program, |v| numbers[choice(v.index())].clone()),
            steps: Vec::new(),
        }
    });
    aimed.chain(guessed)
}

/// Every choice of small inputs, where products keep the solver from finding a fixed point.
pub fn small_inputs<'a>(region: &'a Region) -> impl Iterator<Item = Plan> + 'a {
    let program = region.program;
    let inputs =
        Vec::from_iter((0..program.variables.len()).map(Var::new).filter(|&v| program.is_input(v)));
    let has_product = region
        .usable
        .iter()
        .any(|&id| program[id].update.iter().any(|(_, value)| !value.is_linear()));
    let is_worth_it = has_product && inputs.len() <= MAX_ENUMERATED_INPUTS;
    let count = if is_worth_it { SMALL_INPUTS.len().pow(inputs.len() as u32) } else { 0 };
    (0..count).map(move |number| {
        let digit = |variable: Var| {
            let place = inputs.iter().position(|&input| input == variable)?;
            Some(SMALL_INPUTS[number / SMALL_INPUTS.len().pow(place as u32) % SMALL_INPUTS.len()])
        };
        Plan {
            initial: within_ranges(program, |variable| digit(variable).unwrap_or(0).into()),
            steps: Vec::new(),
        }
    })
}

/// A path from the start, and a cycle at its end.
struct LassoPath {
    stem: Vec<TransitionId>,
    cycle: Vec<TransitionId>,
}

fn lasso_paths(region: &Region) -> Vec<LassoPath> {
    let program = region.program;
    let mut lasso_paths = Vec::new();
    for cycle in
        region.components.iter().flat_map(|c| simple_cycles(region, c)).take(MAX_LASSO_CYCLES)
    {
        let position = |at: LocationId| cycle.iter().position(|&id| program[id].source == at);
        let is_goal = |location: LocationId| position(location).is_some();
        for stem in simple_paths(region, program.start, &|_| true, &is_goal, MAX_LASSO_STEMS) {
            let mut cycle = cycle.clone();
            cycle.rotate_left(position(program[stem[stem.len() - 1]].target).unwrap_or(0));
            lasso_paths.push(LassoPath { stem, cycle });
        }
    }
    lasso_paths
}

fn simple_cycles(region: &Region, component: &Component) -> Vec<Vec<TransitionId>> {
    let from = |&head: &LocationId| {
        let allows = |id| component.has_transition(id) && region.program[id].target >= head;
        simple_paths(region, head, &allows, &|location| location == head, MAX_LASSO_CYCLES)
    };
    component.locations.iter().flat_map(from).take(MAX_LASSO_CYCLES).collect()
}

/// Up to `limit` paths to a goal that repeat no location before it.
fn simple_paths(
    region: &Region,
    source: LocationId,
    allows: &dyn Fn(TransitionId) -> bool,
    is_goal: &dyn Fn(LocationId) -> bool,
    limit: usize,
) -> Vec<Vec<TransitionId>> {
    let program = region.program;
    let mut found = Vec::new();
    let mut pending: Vec<Vec<TransitionId>> = region.outgoing(source).map(|id| vec![id]).collect();
    for _ in 0..MAX_PATH_VISITS {
        let Some(path) = pending.pop().filter(|_| found.len() < limit) else { break };
        let last = path[path.len() - 1];
        let end = program[last].target;
        if !allows(last) {
            continue;
        }
        if is_goal(end) {
            found.push(path);
        } else if path.len() < MAX_PATH_LENGTH && path.iter().all(|&id| program[id].source != end) {
            pending.extend(region.outgoing(end).map(|id| [&path[..], &[id]].concat()));
        }
    }
    found
}

/// Inputs and choices that reach the cycle and meet the aim. Every round makes the same choices.
fn solve(program: &Program, lasso: &LassoPath, aim: Aim, budget: &Budget) -> Option<Plan> {
    let question = &budget.portion(PLAN_WORK);
    let stem = Trace::of_path(program, &lasso.stem, 0, question)?;
    let cycle = Trace::of_path(program, &lasso.cycle, MAX_PATH_LENGTH, question)?;
    let (rounds, condition) = match aim {
        Aim::StandStill => {
            let read = cycle.conditions.iter().flat_map(|a| dependencies(&cycle.update, a.poly()));
            let unchanged = read.map(|v| Atom::equal(&v.into(), &cycle.update.value(v)));
            (0, Formula::all(unchanged.chain(cycle.conditions.iter().cloned())))
        }
        Aim::PersistAfter(rounds) => (rounds, cycle.persistence(budget)),
        Aim::Repeat(rounds) => (rounds, Formula::TRUE),
    };
    let way = stem.then(&cycle.repeated(rounds, question)?, question)?;
    // Where the substitution is given up, the run shows whether the model is any good.
    let condition = condition.map(&|poly| way.before(poly, question).unwrap_or_default());
    let formula = condition.and(Formula::all(&way.conditions));
    let limits = formula.variables().into_iter().filter(|v| !v.is_temporary()).filter_map(|v| {
        let (least, most) = program.variables[v.index()].range.clone()?;
        let (least, most) = (Poly::constant(least), Poly::constant(most));
        Some([Atom::at_most(&least, &v.into()), Atom::at_most(&v.into(), &most)])
    });
    let formula = formula.and(Formula::all(limits.flatten()));
    let verdict = match aim {
        Aim::PersistAfter(0) => formula.decide(budget),
        _ => formula.search(&budget.portion(PLAN_WORK)),
    };
    let Verdict::Satisfiable(model) = verdict else { return None };
    Some(plan(program, lasso, &model))
}

fn plan(program: &Program, lasso: &LassoPath, model: &Model) -> Plan {
    let mut steps = trace::steps(program, &lasso.stem, 0, model);
    let round = trace::steps(program, &lasso.cycle, MAX_PATH_LENGTH, model);
    let rounds = PLANNED_ROUNDS.max(RUN_CHECKPOINTS[0] / round.len());
    steps.extend((0..rounds).flat_map(|_| round.iter().cloned()));
    Plan { initial: within_ranges(program, |variable| model.value(variable)), steps }
}

fn within_ranges(program: &Program, value: impl Fn(Var) -> Rational) -> Vec<Rational> {
    let values = program.variables.iter().enumerate().map(|(index, variable)| {
        let value = value(Var::new(index));
        variable.range.clone().map_or(value.clone(), |(least, most)| value.clamp(least, most))
    });
    values.collect()
}

/// Small numbers, and then those at which some guard changes its truth.
fn interesting_numbers(region: &Region) -> Vec<Rational> {
    let mut numbers: Vec<Rational> = [0, 1, -1, 2, 3, -2, 5, 10].map(Rational::from).to_vec();
    for atom in region.usable.iter().flat_map(|&id| &region.program[id].guard) {
        if let [(_, slope)] = atom.poly().variable_terms() {
            let border = (-atom.poly().constant_term() / slope).floor();
            if !numbers.contains(&border) {
                numbers.push(border);
            }
        }
    }
    numbers
}

/// A fixed, well-mixed function of two numbers, so that every analysis makes the same guesses.
pub fn scramble(first: usize, second: usize) -> usize {
    let mixed = (first as u64 * 0x1_0001 + second as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    ((mixed ^ (mixed >> 29)).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 40) as usize
}
