//! Brings one transition into a short normal form.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::MAX_ELIMINATION_STEPS;
use crate::algebra::{Atom, Poly, Rational, Relation, Var};
use crate::budget::Budget;
use crate::program::{Program, Transition};
use crate::solver::Theory;

/// An equivalent transition with few atoms and temporaries, or `None` if it is plainly disabled.
pub fn tidy(mut transition: Transition) -> Option<Transition> {
    normalize_conditions(&mut transition)?;
    let mut temporaries = transition.temporaries();
    let is_affordable = temporaries.len() * transition.guard.len() <= MAX_ELIMINATION_STEPS;
    while is_affordable && !temporaries.is_empty() {
        let before = temporaries.len();
        for temporary in std::mem::take(&mut temporaries) {
            if solve_for(&mut transition, temporary) || project_out(&mut transition, temporary) {
                transition.approximate |= temporary.is_unmodelled();
                normalize_conditions(&mut transition)?;
            } else {
                temporaries.insert(temporary);
            }
        }
        if temporaries.len() == before {
            transition = renumbered(transition);
            normalize_conditions(&mut transition)?;
            break;
        }
    }
    transition.charges.sort();
    transition.charges.dedup_by(|later, earlier| {
        let same = (later.site, &later.arguments) == (earlier.site, &earlier.arguments);
        earlier.times += if same { later.times } else { 0 };
        same
    });
    Some(transition)
}

/// Whether no state in `context` enables the transition, by all that is known of the machine.
pub fn is_refuted(
    program: &Program,
    transition: &Transition,
    context: &[Atom],
    budget: &Budget,
) -> bool {
    let atoms = || context.iter().chain(&transition.guard).chain(&transition.machine);
    let mut theory = Theory::new(atoms());
    budget.spend(32 * atoms().count() as u64);
    if !transition.machine.is_empty() {
        let variables: BTreeSet<Var> = atoms().flat_map(Atom::variables).collect();
        for variable in variables.into_iter().filter(|variable| !variable.is_temporary()) {
            if let Some((least, most)) = &program.variables[variable.index()].range {
                theory.restrict(&variable.into(), Some(least.clone()), Some(most.clone()));
            }
        }
    }
    if theory.is_infeasible(budget) {
        return true;
    }
    theory.learn_products(atoms().map(Atom::poly), budget);
    let mut unequal = atoms().filter(|atom| atom.relation() == Relation::NonZero);
    theory.is_infeasible(budget) || unequal.any(|atom| theory.implies(&atom.negated(), budget))
}

fn normalize_conditions(transition: &mut Transition) -> Option<()> {
    transition.guard = conjunction(std::mem::take(&mut transition.guard))?;
    transition.machine = conjunction(std::mem::take(&mut transition.machine))?;
    transition.machine.retain(|atom| !transition.guard.contains(atom));
    Some(())
}

/// The atoms, sorted and with those on the same term combined; `None` if they contradict.
pub fn conjunction(mut atoms: Vec<Atom>) -> Option<Vec<Atom>> {
    atoms.iter().all(|atom| atom.truth() != Some(false)).then_some(())?;
    atoms.retain(|atom| !atom.poly().is_constant());
    atoms.sort_by(Atom::cmp_by_term);
    let mut combined = Vec::with_capacity(atoms.len());
    for group in atoms.chunk_by(|a, b| a.cmp_by_term(b).is_eq()) {
        match group {
            [only] => combined.push(only.clone()),
            _ => combined.extend(combine(group)?),
        }
    }
    Some(combined)
}

/// The fewest atoms that leave one term the same values as these do.
fn combine(atoms: &[Atom]) -> Option<Vec<Atom>> {
    let value = |atom: &Atom| {
        if atom.is_upper_limit() {
            atom.poly().constant_term()
        } else {
            -atom.poly().constant_term()
        }
    };
    let limits = || atoms.iter().filter(|atom| atom.relation() != Relation::NonZero);
    let mut least = limits().filter(|atom| !atom.is_upper_limit()).map(value).max();
    let mut most = limits()
        .filter(|atom| atom.is_upper_limit() || atom.relation() == Relation::Zero)
        .map(value)
        .min();
    let mut holes = BTreeSet::from_iter(
        atoms.iter().filter(|atom| atom.relation() == Relation::NonZero).map(value),
    );
    for (end, step) in [(&mut least, 1), (&mut most, -1)] {
        while let Some(value) = end.as_mut().filter(|value| holes.remove(value)) {
            *value += &Rational::from(step);
        }
    }
    holes.retain(|hole| least.iter().all(|l| l < hole) && most.iter().all(|m| hole < m));
    let term = atoms[0].poly().without_constant();
    let term = if atoms[0].is_upper_limit() { -term } else { term };
    let offset = |value: Rational| term.plus_constant(-value);
    let mut combined = match (least, most) {
        (Some(least), Some(most)) if least > most => return None,
        (Some(least), Some(most)) if least == most => vec![Atom::zero(offset(least))],
        (least, most) => least
            .map(offset)
            .into_iter()
            .chain(most.map(|value| -offset(value)))
            .map(Atom::nonnegative)
            .collect(),
    };
    combined.extend(holes.into_iter().map(|hole| Atom::new(offset(hole), Relation::NonZero)));
    Some(combined)
}

/// Replaces a temporary by its definition, if the guard has one.
fn solve_for(transition: &mut Transition, temporary: Var) -> bool {
    let definition = transition.guard.iter().find_map(|atom| {
        let (poly, factor) = (atom.poly(), atom.poly().coefficient(temporary));
        let defines = atom.relation() == Relation::Zero && factor.abs().is_one();
        // A product put into a product would raise the degree.
        let is_short =
            || poly.is_linear() || transition.polys().all(|other| other.is_linear_in(temporary));
        (defines && poly.is_linear_in(temporary) && is_short())
            .then(|| Poly::from(temporary) - poly.scaled(&factor))
    });
    let Some(value) = definition else { return false };
    *transition = transition.map_polys(|p| p.substitute(|v| (v == temporary).then_some(&value)));
    true
}

/// Removes a temporary that only conditions read, where Fourier-Motzkin elimination is exact.
fn project_out(transition: &mut Transition, temporary: Var) -> bool {
    let conditions = transition.guard.len() + transition.machine.len();
    let effects = transition.polys().count() - conditions;
    if transition.polys().take(effects).any(|poly| poly.mentions(temporary)) {
        return false;
    }
    let guard = transition.guard.iter().map(|atom| (atom, false));
    let atoms = guard.chain(transition.machine.iter().map(|atom| (atom, true)));
    let (mut lower, mut upper, mut holes) = (Vec::new(), Vec::new(), 0);
    for (atom, is_machine) in atoms.filter(|(atom, _)| atom.poly().mentions(temporary)) {
        let factor = atom.poly().coefficient(temporary);
        match atom.relation() {
            _ if !atom.poly().is_linear_in(temporary) => return false,
            Relation::Zero => return false,
            Relation::NonZero => holes += 1,
            _ if factor.is_positive() => lower.push((atom.poly(), factor, is_machine)),
            _ => upper.push((atom.poly(), -factor, is_machine)),
        }
    }
    if lower.len() * upper.len() > lower.len() + upper.len() {
        return false;
    }
    let mut shadows = Vec::new();
    for (below, a, first) in &lower {
        for (above, b, second) in &upper {
            let shadow = below.scaled(b) + above.scaled(a);
            // Pugh's dark shadow: with this much room, an integer outside the holes fits between.
            let room = (a - Rational::ONE) * (b - Rational::ONE) + a * b * Rational::from(holes);
            if !room.is_zero() && shadow.as_constant().is_none_or(|width| width < room) {
                return false;
            }
            shadows.push((Atom::nonnegative(shadow), *first || *second));
        }
    }
    for (atoms, machine) in [(&mut transition.guard, false), (&mut transition.machine, true)] {
        atoms.retain(|atom| !atom.poly().mentions(temporary));
        atoms.extend(shadows.iter().filter(|(_, m)| *m == machine).map(|(atom, _)| atom.clone()));
    }
    true
}

/// Numbers the temporaries in the order of their first use, so that equal updates look equal.
fn renumbered(transition: Transition) -> Transition {
    let mut names: BTreeMap<Var, Var> = BTreeMap::new();
    for variable in transition.polys().flat_map(Poly::variables).filter(|v| v.is_temporary()) {
        let next = variable.with_index(names.len());
        names.entry(variable).or_insert(next);
    }
    if names.iter().all(|(old, new)| old == new) {
        return transition;
    }
    transition.map_polys(|poly| poly.rename(|v| names.get(&v).copied().unwrap_or(v)))
}
