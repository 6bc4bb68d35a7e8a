//! Runtime bounds from closed forms (Frohn and Giesl; Hark, Frohn and Giesl).
//!
//! Each atom of a guard that has a closed form is true or false for good from some iteration on.
//! If no state that enters the loop makes the guard true for good, the loop has ended by then.
//! An atom without a closed form counts as true, which only adds runs.

use std::collections::BTreeMap;

use super::Obstacle;
use super::periodic::{common_period, eventually};
use super::recurrence::Recurrence;
use super::rounds::{Rounds, composed};
use super::threshold::Threshold;
use crate::algebra::{Atom, Bound, Class, Poly, Rational};
use crate::backend::limits::{CLOSED_FORM_WORK, TIGHTENING_WORK};
use crate::backend::{ClosedForm, Evidence, LocalBound, Race, Stabilisation};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Adjacency, Component, LocationId, Transition, Update};
use crate::solver::{Formula, Verdict};

/// A bound on one stay in `scope`. The error names the limit that was hit, if one was.
pub fn runtime(
    prepared: &Prepared,
    adjacency: &Adjacency,
    scope: &Component,
    budget: &Budget,
) -> Result<LocalBound, Option<String>> {
    let budget = &budget.portion(CLOSED_FORM_WORK);
    let rounds = Rounds::of(&prepared.program, adjacency, scope).ok_or(None)?;
    stabilisation(prepared, &rounds, budget).or_else(|limit| {
        let race = Race::find(&rounds, &prepared.invariants[rounds.head.index()], budget);
        let local = race.and_then(|race| {
            rounds.local_bound(
                &vec![race.iterations(); rounds.approaches.len()],
                Evidence::Race(race),
            )
        });
        local.ok_or(limit)
    })
}

fn stabilisation(
    prepared: &Prepared,
    rounds: &Rounds,
    budget: &Budget,
) -> Result<LocalBound, Option<String>> {
    let guard = Guard::of(rounds, budget);
    let (mut bounds, mut used) = (Vec::new(), BTreeMap::new());
    for (entry, approach) in &rounds.approaches {
        let arrival =
            Arrival::of(prepared, &prepared.program[*entry], approach, rounds).ok_or(None)?;
        let (iterations, atoms) = guard.iterations(&arrival, budget).map_err(|obstacle| {
            obstacle.limit().or_else(|| guard.obstacles.iter().find_map(Obstacle::limit))
        })?;
        bounds.push(iterations);
        used.extend(atoms.into_iter().map(|atom| (atom.poly(), &guard.forms[atom])));
    }
    let forms = used.into_values().cloned().collect();
    let evidence = Evidence::ClosedForm(Stabilisation { head: rounds.head, forms });
    rounds.local_bound(&bounds, evidence).ok_or(None)
}

/// What is known when a run first comes to the head and then completes an iteration.
struct Arrival {
    /// Over the values before the entry.
    facts: Formula,
    /// From those to the values at the head.
    update: Update,
}

impl Arrival {
    fn of(
        prepared: &Prepared,
        entry: &Transition,
        approach: &Transition,
        rounds: &Rounds,
    ) -> Option<Arrival> {
        let invariant = |location: LocationId| prepared.invariants[location.index()].iter();
        let way = composed(entry, approach)?;
        let first_round = rounds.paths.iter().map(|path| {
            let test = Transition {
                guard: path.guard.clone(),
                ..Transition::new(path.source, path.target)
            };
            composed(&way, &test)
                .map_or(Formula::TRUE, |both| Formula::all(&both.guard[way.guard.len()..]))
        });
        let at_head = invariant(rounds.head).map(|atom| atom.map(|poly| way.update.apply(poly)));
        let facts = Formula::all(invariant(entry.source).chain(&way.guard).cloned().chain(at_head));
        Some(Arrival { facts: facts.and(Formula::any(first_round)), update: way.update })
    }

    /// The facts together with a condition on the values at the head.
    fn with(&self, condition: &Formula) -> Formula {
        self.facts.and(condition.map(&|poly| self.update.apply(poly)))
    }
}

/// The atoms of a loop's guards that have a closed form.
struct Guard<'a> {
    rounds: &'a Rounds,
    forms: BTreeMap<&'a Atom, ClosedForm>,
    start: usize,
    period: usize,
    /// Why other atoms have none.
    obstacles: Vec<Obstacle>,
}

impl<'a> Guard<'a> {
    fn of(rounds: &'a Rounds, budget: &Budget) -> Guard<'a> {
        let mut updates: Vec<&Update> = rounds.paths.iter().map(|path| &path.update).collect();
        updates.sort();
        updates.dedup();
        let mut atoms: Vec<&Atom> = rounds.paths.iter().flat_map(|path| &path.guard).collect();
        atoms.retain(|atom| !atom.poly().has_temporaries() && !atom.poly().is_constant());
        atoms.sort();
        atoms.dedup();
        let (mut start, mut period, mut obstacles) = (0, 1, Vec::new());
        let mut solve = |term: &Poly| {
            let recurrence = Recurrence::of(term, &updates, budget)?;
            if recurrence.has_temporaries() {
                return Err(Obstacle::Unsolvable);
            }
            period =
                common_period(period, recurrence.period(&budget.portion(CLOSED_FORM_WORK / 8))?)?;
            start = start.max(recurrence.start);
            Ok(recurrence)
        };
        let recurrences: Vec<_> =
            atoms.into_iter().map(|atom| (atom, solve(atom.poly()))).collect();
        let mut forms = BTreeMap::new();
        for (atom, recurrence) in recurrences {
            match recurrence.and_then(|found| found.closed_form(start, period, budget)) {
                Ok(form) => drop(forms.insert(atom, form)),
                Err(obstacle) => obstacles.push(obstacle),
            }
        }
        Guard { rounds, forms, start, period, obstacles }
    }

    /// A bound on the complete iterations, over the values at the head, and the atoms behind it.
    fn iterations(
        &self,
        arrival: &Arrival,
        budget: &Budget,
    ) -> Result<(Bound, Vec<&'a Atom>), Obstacle> {
        let mut atoms: Vec<&Atom> = self.forms.keys().copied().collect();
        match arrival.with(&self.holds_for_good(&atoms)).decide(budget) {
            Verdict::Unsatisfiable => {}
            Verdict::Satisfiable(_) => return Err(Obstacle::Endless),
            Verdict::Unknown => return Err(Obstacle::Undecided),
        }
        let is_refuted = |condition: &Formula| {
            arrival.with(condition).search(&budget.portion(TIGHTENING_WORK))
                == Verdict::Unsatisfiable
        };
        let threshold = |atom: &Atom| {
            let sums = self.forms[atom].residues.iter();
            let is_possible = |atoms: &[Atom]| !is_refuted(&Formula::all(atoms));
            let each = sums.map(|sum| Threshold::of(sum, atom.relation(), &is_possible));
            each.fold(Threshold::default(), |all, next| all.joined(&next))
        };
        let thresholds: BTreeMap<&Atom, _> = atoms.iter().map(|&a| (a, threshold(a))).collect();
        // Fewer atoms give a smaller bound, so drop those that are not needed, the slowest first.
        let mut candidates: Vec<(Class, usize, &Atom)> = (thresholds.iter())
            .map(|(&atom, threshold)| (threshold.bound().class(), threshold.bound().weight(), atom))
            .collect();
        candidates.sort();
        for (_, _, atom) in candidates.into_iter().rev() {
            let others: Vec<&Atom> = atoms.iter().copied().filter(|other| *other != atom).collect();
            if is_refuted(&self.holds_for_good(&others)) {
                atoms = others;
            }
        }
        let latest = atoms.iter().fold(Threshold::default(), |all, a| all.joined(&thresholds[a]));
        let bound = latest.bound().scaled(&Rational::from(self.period as u64))
            + Bound::constant((self.start + self.period - 1) as u64);
        // If the first iteration is impossible, no atom is left and any bound is right.
        Ok((bound, atoms))
    }

    /// When, as far as `atoms` tell, some path is enabled in every late iteration.
    fn holds_for_good(&self, atoms: &[&Atom]) -> Formula {
        let enabled = |path: &Transition, residue: usize| {
            let known = path.guard.iter().filter(|atom| atoms.contains(atom));
            Formula::all(known.map(|a| eventually(&self.forms[a].residues[residue], a.relation())))
        };
        let paths = &self.rounds.paths;
        Formula::all((0..self.period).map(|r| Formula::any(paths.iter().map(|p| enabled(p, r)))))
    }
}
