//! Runs integer programs, so that tests can hold bounds against what really happens.

use std::collections::BTreeMap;

use super::{LocationId, Program, Transition};
use crate::algebra::{Rational, Var};

/// A run stops when a value gets longer than this.
const MAX_BITS: u64 = 2048;
/// How often values for a transition's temporaries are guessed.
const GUESSES: usize = 40;

/// A run, or the beginning of one. Bounds hold for both.
pub struct Run {
    /// Every state on the way, the first and the last included.
    pub states: Vec<(LocationId, Vec<Rational>)>,
    pub cost: Rational,
    /// How often each site was charged.
    pub counts: Vec<u64>,
}

/// Takes up to `max_steps` enabled transitions, chosen at random.
pub fn run(
    program: &Program,
    inputs: &[Rational],
    max_steps: usize,
    random: &mut fastrand::Rng,
) -> Run {
    let adjacency = program.adjacency();
    let states = vec![(program.start, inputs.to_vec())];
    let mut run = Run { states, cost: Rational::ZERO, counts: vec![0; program.sites.len()] };
    // Long runs need a steady preference, for instance for staying in a loop.
    let preference: Vec<u32> = program.transitions.iter().map(|_| 1 << random.u32(..8)).collect();
    while run.states.len() <= max_steps {
        let (location, state) = run.states[run.states.len() - 1].clone();
        let mut options = adjacency.outgoing(location).to_vec();
        options.sort_by_cached_key(|id| std::cmp::Reverse(random.u32(..=preference[id.index()])));
        let enabled =
            options.iter().find_map(|&id| Some((id, choose(&program[id], &state, random)?)));
        let Some((id, temporaries)) = enabled else { break };
        let value = |v: Var| temporaries.get(&v).unwrap_or_else(|| &state[v.index()]).clone();
        for charge in &program[id].charges {
            let argument = |v: Var| charge.arguments[v.index()].evaluate(value);
            let cost = program[charge.site].cost().and_then(|cost| cost.evaluate(&argument));
            run.cost += &(cost.unwrap_or_default() * Rational::from(charge.times));
            run.counts[charge.site.index()] += charge.times;
        }
        let mut next = state.clone();
        for (variable, poly) in program[id].update.iter() {
            next[variable.index()] = poly.evaluate(value);
        }
        let too_long = next.iter().any(|value| value.bits() > MAX_BITS);
        run.states.push((program[id].target, next));
        if too_long {
            break;
        }
    }
    run
}

/// Values for the temporaries that enable `transition`, guessed near the borders of its guard.
fn choose(
    transition: &Transition,
    state: &[Rational],
    random: &mut fastrand::Rng,
) -> Option<BTreeMap<Var, Rational>> {
    let temporaries = transition.temporaries();
    let conditions: Vec<_> = transition.guard.iter().chain(&transition.machine).collect();
    let mut chosen: BTreeMap<Var, Rational> =
        temporaries.iter().map(|&t| (t, Rational::ZERO)).collect();
    for _ in 0..if temporaries.is_empty() { 1 } else { GUESSES } {
        for &temporary in &temporaries {
            chosen.insert(temporary, Rational::ZERO);
            let value = |v: Var| chosen.get(&v).unwrap_or_else(|| &state[v.index()]).clone();
            let borders = conditions.iter().filter_map(|atom| {
                let slope = atom.poly().coefficient(temporary);
                (!slope.is_zero()).then(|| (-atom.poly().evaluate(value) / slope).floor())
            });
            let centre = random.choice(borders.chain([Rational::ZERO]).collect::<Vec<_>>());
            let spread = [0, 1, 8][random.usize(..3)];
            chosen.insert(temporary, centre? + Rational::from(random.i64(-spread..=spread)));
        }
        let value = |v: Var| chosen.get(&v).unwrap_or_else(|| &state[v.index()]).clone();
        if conditions.iter().all(|atom| atom.holds(value)) {
            return Some(chosen);
        }
    }
    None
}
