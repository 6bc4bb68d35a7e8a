//! Recurrent sets: guess conditions that hold along a run, and keep those that the cycle restores.

use std::collections::BTreeSet;

use super::trace::Trace;
use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::backend::Move;
use crate::backend::closed_form::{Recurrence, common_period, dependencies};
use crate::backend::limits::{
    GUESSED_DIFFERENCES, MAX_SAMPLE_BITS, RECURRENT_SET_WORK, SAMPLED_ROUNDS,
};
use crate::budget::Budget;
use crate::program::Program;
use crate::solver::Theory;

/// Some repetitions of `cycle`, and a recurrent set of these that contains `state`.
pub fn find(
    program: &Program,
    cycle: &[Move],
    state: &[Rational],
    budget: &Budget,
) -> Option<(Vec<Move>, Vec<Atom>)> {
    let budget = &budget.portion(RECURRENT_SET_WORK);
    let once = Trace::of_steps(program, cycle, budget)?;
    let attempt = |times: usize| {
        let set = recurrent_set(&once.repeated(times, budget)?, state, budget)?;
        Some(((0..times).flat_map(|_| cycle.iter().cloned()).collect(), set))
    };
    // A term that changes its sign regularly keeps it from one period to the next.
    let period = || {
        let recurrences =
            once.conditions.iter().map(|a| Recurrence::of(a.poly(), &[&once.update], budget));
        let periods = recurrences.filter_map(|recurrence| recurrence.ok()?.period(budget).ok());
        periods.fold(1, |all, next| common_period(all, next).unwrap_or(all))
    };
    attempt(1).or_else(|| attempt(period().max(2)))
}

fn recurrent_set(round: &Trace, state: &[Rational], budget: &Budget) -> Option<Vec<Atom>> {
    let samples = samples(round, state)?;
    let value = |variable: Var| state[variable.index()].clone();
    // A fixed point is a recurrent set by itself, however high the degree of the update.
    let is_linear = round.update.iter().all(|(_, poly)| poly.is_linear());
    if !is_linear && samples.get(1).is_some_and(|next| next == state) {
        let fixed = |variable: Var| Atom::equal(&variable.into(), &Poly::constant(value(variable)));
        let read =
            round.conditions.iter().flat_map(|atom| dependencies(&round.update, atom.poly()));
        return Some(BTreeSet::from_iter(read).into_iter().map(fixed).collect());
    }
    let one_sided = |atom: &Atom| match atom.relation() {
        Relation::NonZero => {
            Atom::positive(atom.poly().scaled(&atom.poly().evaluate(value).signum().into()))
        }
        _ => atom.clone(),
    };
    let required: BTreeSet<Atom> = round.conditions.iter().map(one_sided).collect();
    let holds = |atom: &Atom| {
        atom.truth().is_none()
            && samples.iter().all(|sample| atom.holds(|v| sample[v.index()].clone()))
    };
    let mut guesses = guesses(round, &required, state, budget);
    guesses.retain(|guess| holds(guess));
    let with_closed_forms = || {
        let persistence = round.persistence(budget);
        let more = persistence.atoms().into_iter().map(one_sided).filter(holds);
        inductive_part(round, &required, more.chain(guesses.iter().cloned()).collect(), budget)
    };
    // If the run itself breaks a required atom, no set can contain it.
    required.iter().all(holds).then_some(())?;
    inductive_part(round, &required, guesses.clone(), budget).or_else(with_closed_forms)
}

/// `state` and its first successors, if the round is enabled in all of them.
fn samples(round: &Trace, state: &[Rational]) -> Option<Vec<Vec<Rational>>> {
    let (mut samples, mut state) = (Vec::new(), state.to_vec());
    while samples.is_empty()
        || samples.len() < SAMPLED_ROUNDS
            && state.iter().all(|value| value.bits() < MAX_SAMPLE_BITS)
    {
        let value = |variable: Var| state[variable.index()].clone();
        round.conditions.iter().all(|atom| atom.holds(value)).then_some(())?;
        let mut next = state.clone();
        round.update.iter().for_each(|(v, poly)| next[v.index()] = poly.evaluate(value));
        samples.push(std::mem::replace(&mut state, next));
    }
    Some(samples)
}

/// That variables keep their sign or move one way, and that conditions hold next time and grow.
fn guesses(
    round: &Trace,
    required: &BTreeSet<Atom>,
    state: &[Rational],
    budget: &Budget,
) -> BTreeSet<Atom> {
    let read: BTreeSet<Var> =
        required.iter().flat_map(|atom| dependencies(&round.update, atom.poly())).collect();
    let mut terms = Vec::new();
    for variable in read {
        let distance = Poly::from(variable).plus_constant(-&state[variable.index()]);
        let step = round.update.value(variable) - Poly::from(variable);
        terms.extend([distance, step].into_iter().flat_map(|term| [-&term, term]));
        let sides = [Poly::from(variable), -Poly::from(variable)];
        terms.extend(sides.into_iter().flat_map(|side| [side.plus_constant(-1), side]));
    }
    for term in required.iter().flat_map(Atom::nonnegative_polys) {
        let mut difference = term;
        for _ in 0..GUESSED_DIFFERENCES {
            let Some(next) = round.before(&difference, budget) else { break };
            difference = &next - difference;
            terms.extend([next, difference.clone()]);
        }
    }
    terms.into_iter().map(Atom::nonnegative).collect()
}

/// The largest set of guesses that a round restores together with `required`.
fn inductive_part(
    round: &Trace,
    required: &BTreeSet<Atom>,
    guesses: BTreeSet<Atom>,
    budget: &Budget,
) -> Option<Vec<Atom>> {
    let with_image = |atom: &Atom| {
        Some((atom.clone(), Atom::new(round.before(atom.poly(), budget)?, atom.relation())))
    };
    let mut set: Vec<(Atom, Atom)> = required.iter().map(with_image).collect::<Option<_>>()?;
    set.extend(guesses.difference(required).filter_map(with_image));
    while !budget.is_spent() {
        let mut theory = Theory::new(set.iter().map(|(atom, _)| atom));
        theory.learn_products(
            set.iter().flat_map(|(atom, image)| [atom.poly(), image.poly()]),
            budget,
        );
        if !set[..required.len()].iter().all(|(_, image)| theory.implies(image, budget)) {
            break;
        }
        let before = set.len();
        let optional = set.split_off(required.len());
        set.extend(optional.into_iter().filter(|(_, image)| theory.implies(image, budget)));
        if set.len() == before {
            return Some(set.into_iter().map(|(atom, _)| atom).collect());
        }
    }
    None
}
