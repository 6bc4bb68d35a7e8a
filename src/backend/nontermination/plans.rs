//! Where to start runs, and which way to steer them at first.

use super::trace::{self, MAX_PATH, Trace};
use super::{Region, Step, scramble};
use crate::algebra::{Atom, Poly, Rational, Var};
use crate::backend::closed_form::dependencies;
use crate::budget::Budget;
use crate::program::{Component, LocationId, Program, TransitionId};
use crate::solver::{Formula, Model, Verdict};

const MAX_CYCLES: usize = 24;
const MAX_STEMS: usize = 6;
/// The transitions that one enumeration of paths may look at.
const MAX_VISITS: usize = 400;
/// The runs that start from guessed inputs.
const GUESSES: usize = 32;
/// How often a plan repeats its cycle.
const ROUNDS: usize = 16;
/// The work for one question to the solver, unless it may go to Z3.
const QUESTION_WORK: u64 = 600_000;

pub struct Plan {
    /// A value for each variable.
    pub initial: Vec<Rational>,
    pub steps: Vec<Step>,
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
    let routes = routes(region);
    let aims = [Aim::StandStill, Aim::PersistAfter(0), Aim::PersistAfter(4), Aim::Repeat(2)];
    let aimed = (0..aims.len() * routes.len()).filter_map(move |index| {
        // Half of the work is kept for the guesses, which also cross loops on the way.
        let is_affordable = budget.spent() < budget.left();
        let (route, aim) = (&routes[index % routes.len()], aims[index / routes.len()]);
        is_affordable.then(|| solve(program, route, aim, budget))?
    });
    let numbers = interesting_numbers(region);
    aimed.chain((0..GUESSES).map(move |attempt| {
        // The first guesses stay among the smallest numbers.
        let choice = |index: usize| scramble(attempt, index) % numbers.len().min(1 + attempt);
        Plan {
            initial: within_ranges(program, |v| numbers[choice(v.index())].clone()),
            steps: Vec::new(),
        }
    }))
}

/// A path from the start, and a cycle at its end.
struct Route {
    stem: Vec<TransitionId>,
    cycle: Vec<TransitionId>,
}

fn routes(region: &Region) -> Vec<Route> {
    let program = region.program;
    let mut routes = Vec::new();
    for cycle in region.components.iter().flat_map(|c| simple_cycles(region, c)).take(MAX_CYCLES) {
        let position = |at: LocationId| cycle.iter().position(|&id| program[id].source == at);
        let is_goal = |location: LocationId| position(location).is_some();
        for stem in simple_paths(region, program.start, &|_| true, &is_goal, MAX_STEMS) {
            let mut cycle = cycle.clone();
            cycle.rotate_left(position(program[stem[stem.len() - 1]].target).unwrap_or(0));
            routes.push(Route { stem, cycle });
        }
    }
    routes
}

fn simple_cycles(region: &Region, component: &Component) -> Vec<Vec<TransitionId>> {
    let from = |&head: &LocationId| {
        let allows = |id| component.has_transition(id) && region.program[id].target >= head;
        simple_paths(region, head, &allows, &|location| location == head, MAX_CYCLES)
    };
    component.locations.iter().flat_map(from).take(MAX_CYCLES).collect()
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
    for _ in 0..MAX_VISITS {
        let Some(path) = pending.pop().filter(|_| found.len() < limit) else { break };
        let last = path[path.len() - 1];
        let end = program[last].target;
        if !allows(last) {
            continue;
        }
        if is_goal(end) {
            found.push(path);
        } else if path.len() < MAX_PATH && path.iter().all(|&id| program[id].source != end) {
            pending.extend(region.outgoing(end).map(|id| [&path[..], &[id]].concat()));
        }
    }
    found
}

/// Inputs and choices that reach the cycle and meet the aim. Every round makes the same choices.
fn solve(program: &Program, route: &Route, aim: Aim, budget: &Budget) -> Option<Plan> {
    let question = &budget.portion(QUESTION_WORK);
    let stem = Trace::of_path(program, &route.stem, 0, question)?;
    let cycle = Trace::of_path(program, &route.cycle, MAX_PATH, question)?;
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
        _ => formula.search(&budget.portion(QUESTION_WORK)),
    };
    let Verdict::Satisfiable(model) = verdict else { return None };
    Some(plan(program, route, &model))
}

fn plan(program: &Program, route: &Route, model: &Model) -> Plan {
    let mut steps = trace::steps(program, &route.stem, 0, model);
    let round = trace::steps(program, &route.cycle, MAX_PATH, model);
    let rounds = ROUNDS.max(super::CHECKPOINTS[0] / round.len());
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
