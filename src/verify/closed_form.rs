//! The claims behind bounds that treat a scope as one loop: closed forms and races.

use std::collections::BTreeMap;

use super::claims::{Claims, entry_claim, name};
use super::{paths, samples};
use crate::algebra::{Atom, Bound, Poly, Rational, Relation, Var};
use crate::backend::{ClosedForm, LocalBound, Race, Stabilisation, Summand};
use crate::middle::Prepared;
use crate::program::{LocationId, Transition, TransitionId, Update};
use crate::solver::Formula;

/// A trial run stops after this many iterations, or when a value gets this long.
const TRIAL_ITERATIONS: usize = 200;
const TRIAL_BITS: u64 = 512;

/// A scope as one loop.
struct Loop {
    /// The ways from the head to the head.
    rounds: Vec<Transition>,
    /// Each entry, continued to the head in each possible way.
    arrivals: Vec<(TransitionId, Transition)>,
    /// 1 if a last iteration can break off after its counted transition.
    unfinished: usize,
}

impl Loop {
    fn of(
        prepared: &Prepared,
        local: &LocalBound,
        head: LocationId,
        claims: &mut Claims,
    ) -> Option<Loop> {
        let (program, scope) = (&prepared.program, &local.scope);
        let rounds = paths::to_head(program, scope, &Transition::new(head, head), head);
        let arrive = |(id, _): &(TransitionId, Bound)| {
            let entry = paths::entering(prepared, *id);
            let ways = match entry.target == head {
                true => vec![entry],
                false => paths::to_head(program, scope, &entry, head)?,
            };
            Some(ways.into_iter().map(|way| (*id, way)).collect::<Vec<_>>())
        };
        let arrivals: Option<Vec<_>> = local.entries.iter().map(arrive).collect();
        let counts_rounds = local.counted.iter().all(|&id| program[id].source == head);
        let is_loop = rounds.is_some() && arrivals.is_some() && counts_rounds;
        claims.fact(is_loop, "every cycle of a loop passes its head").then_some(())?;
        let unfinished = usize::from(scope.locations.len() > 1);
        Some(Loop { rounds: rounds?, arrivals: arrivals?.concat(), unfinished })
    }

    /// Tests each entry's bound on sample states. `iterations` gets the state at the head.
    fn test_entries(
        &self,
        prepared: &Prepared,
        local: &LocalBound,
        claims: &mut Claims,
        iterations: impl Fn(Vec<Rational>) -> usize,
    ) {
        let program = &prepared.program;
        for (id, bound) in &local.entries {
            let mut trials = Vec::new();
            for (_, way) in self.arrivals.iter().filter(|(entry, _)| entry == id) {
                for state in samples::states().filter(|state| Formula::all(&way.guard).holds(state))
                {
                    let after = |update: &Update, v: Var| update.value(v).evaluate(&state);
                    let at_head =
                        (0..program.variables.len()).map(|v| after(&way.update, Var::new(v)));
                    let count = iterations(at_head.collect()) + self.unfinished;
                    trials.push(samples::covers(bound, &|v| after(&program[*id].update, v), count));
                }
            }
            if !trials.is_empty() {
                claims.fact(!trials.contains(&false), entry_claim(program, *id));
            }
        }
    }

    /// The length of one run from `state`, or of its beginning.
    fn trial(&self, mut state: Vec<Rational>) -> usize {
        for count in 0..TRIAL_ITERATIONS {
            let value =
                |v: Var| if v.is_temporary() { Rational::ONE } else { state[v.index()].clone() };
            let enabled =
                self.rounds.iter().find(|round| round.guard.iter().all(|a| a.holds(value)));
            let Some(round) = enabled.filter(|_| state.iter().all(|v| v.bits() < TRIAL_BITS))
            else {
                return count;
            };
            state =
                (0..state.len()).map(|v| round.update.value(Var::new(v)).evaluate(value)).collect();
        }
        TRIAL_ITERATIONS
    }
}

pub fn stabilisation(
    prepared: &Prepared,
    local: &LocalBound,
    evidence: &Stabilisation,
    claims: &mut Claims,
) {
    let program = &prepared.program;
    let Some(whole) = Loop::of(prepared, local, evidence.head, claims) else { return };
    let shape = |form: &ClosedForm| (form.start, form.residues.len());
    let (start, period) = evidence.forms.first().map_or((0, 1), shape);
    for form in &evidence.forms {
        let holds = shape(form) == (start, period)
            && period > 0
            && whole.rounds.iter().all(|round| is_solution(form, &round.update));
        let claim =
            format!("the closed form of {} obeys its recurrence", form.term.display(program));
        if !claims.fact(holds, claim) {
            return;
        }
    }
    let is_true_for_good = |atom: &Atom, residue: usize| {
        let form = evidence.forms.iter().find(|form| form.term == *atom.poly());
        form.map_or(Formula::TRUE, |form| {
            holds_in_the_end(&form.residues[residue], atom.relation())
        })
    };
    let endless = Formula::all((0..period).map(|residue| {
        let enabled = |round: &Transition| {
            Formula::all(round.guard.iter().map(|atom| is_true_for_good(atom, residue)))
        };
        Formula::any(whole.rounds.iter().map(enabled))
    }));
    for (id, way) in &whole.arrivals {
        let first =
            Formula::any(whole.rounds.iter().map(|round| Formula::all(way.then(round).guard)));
        let at_head = endless.and(Formula::all(&prepared.invariants[evidence.head.index()]));
        let claim = format!("after {} the loop's guard is false in the end", name(program, *id));
        claims.implication(&first, at_head.map(&|poly| way.update.apply(poly)).negated(), claim);
    }
    whole.test_entries(prepared, local, claims, |state| whole.trial(state));
}

/// Coefficients by base and power.
type Sum = BTreeMap<(Rational, u32), Poly>;

fn collected(summands: impl Iterator<Item = ((Rational, u32), Poly)>) -> Sum {
    let mut sum = Sum::new();
    for (key, coefficient) in summands {
        let known = sum.entry(key).or_default();
        *known = &*known + coefficient;
    }
    sum.retain(|_, coefficient| !coefficient.is_zero());
    sum
}

/// Whether the form is right for its first iteration, and for the one after any for which it is.
/// Both are identities between polynomials.
fn is_solution(form: &ClosedForm, update: &Update) -> bool {
    let mapped = |summands: &[Summand], change: &dyn Fn(&Poly) -> Poly| {
        collected(summands.iter().map(|s| ((s.base.clone(), s.power), change(&s.coefficient))))
    };
    let first = form.residues[0].iter().filter(|s| s.power == 0).map(|s| s.coefficient.clone());
    // The first residue at k + 1, by the binomial theorem.
    let wrapped = collected(form.residues[0].iter().flat_map(|summand| {
        (0..=summand.power).scan(summand.base.clone(), |factor, lower| {
            let term = ((summand.base.clone(), lower), summand.coefficient.scaled(factor));
            *factor =
                &*factor * Rational::ratio((summand.power - lower).into(), (lower + 1).into());
            Some(term)
        })
    }));
    let next = form.residues[1..].iter().map(|sum| mapped(sum, &Poly::clone)).chain([wrapped]);
    let mut summands = form.residues.iter().flatten();
    summands.all(|s| s.base.is_positive() && !s.coefficient.has_temporaries())
        && (0..form.start).fold(form.term.clone(), |term, _| update.apply(&term)) == first.sum()
        && form
            .residues
            .iter()
            .zip(next)
            .all(|(sum, next)| mapped(sum, &|c| update.apply(c)) == next)
}

/// For large k, a sum has the sign of its fastest growing summand that is not zero.
fn holds_in_the_end(summands: &[Summand], relation: Relation) -> Formula {
    let sum =
        collected(summands.iter().map(|s| ((s.base.clone(), s.power), s.coefficient.clone())));
    let (mut vanished, mut negative) = (Formula::TRUE, Vec::new());
    for coefficient in sum.into_values().rev() {
        negative.push(vanished.and(Atom::positive(-&coefficient)));
        vanished = vanished.and(Atom::zero(coefficient));
    }
    match relation {
        Relation::Zero => vanished,
        Relation::NonZero => vanished.negated(),
        Relation::NonNegative => Formula::any(negative).negated(),
    }
}

pub fn race(prepared: &Prepared, local: &LocalBound, race: &Race, claims: &mut Claims) {
    let Some(whole) = Loop::of(prepared, local, race.head, claims) else { return };
    let Race { leader, leader_factor, chaser, chaser_factor, .. } = race;
    let is_race = leader_factor.is_positive()
        && leader_factor < chaser_factor
        && !leader.has_temporaries()
        && !chaser.has_temporaries();
    if !claims.fact(is_race, "the chaser has the larger factor") {
        return;
    }
    for round in &whole.rounds {
        let premise =
            Formula::all(prepared.invariants[race.head.index()].iter().chain(&round.guard));
        let conclusion = Formula::all([
            Atom::at_most(&Poly::constant(1), chaser),
            Atom::at_most(chaser, leader),
            Atom::at_most(&round.update.apply(leader), &leader.scaled(leader_factor)),
            Atom::at_most(&chaser.scaled(chaser_factor), &round.update.apply(chaser)),
        ]);
        claims.implication(&premise, conclusion, "each iteration lets the chaser catch up".into());
    }
    whole.test_entries(prepared, local, claims, |state| {
        let lead = leader.evaluate(|variable| state[variable.index()].clone());
        let needs =
            std::iter::successors(Some(Rational::ONE), |n| Some(n * chaser_factor / leader_factor));
        needs.take(TRIAL_ITERATIONS).take_while(|need| *need <= lead).count()
    });
}
