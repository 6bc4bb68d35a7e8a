//! Joins parallel transitions that have the same effect.

use std::collections::BTreeMap;

use super::limits::MAX_PARALLEL_TRANSITIONS;
use super::tidy::{conjunction, tidy};
use crate::algebra::{Atom, Relation};
use crate::program::{Charge, Transition};

/// Transitions that allow all the steps of the given ones, each at no lower cost.
pub fn merge_parallel(transitions: Vec<Transition>) -> Vec<Transition> {
    let mut groups: BTreeMap<_, Vec<Transition>> = BTreeMap::new();
    for transition in transitions {
        // Charges may differ in how often they are paid, not in what they pay for.
        let paid: Vec<Charge> =
            transition.charges.iter().map(|c| Charge { times: 1, ..c.clone() }).collect();
        let effect = (transition.source, transition.target, transition.update.clone(), paid);
        let group = groups.entry(effect).or_default();
        let mut next = transition;
        while let Some((index, both)) =
            group.iter().enumerate().find_map(|(i, other)| Some((i, exact_union(other, &next)?)))
        {
            group.remove(index);
            next = both;
        }
        group.push(next);
        if group.len() > MAX_PARALLEL_TRANSITIONS {
            *group =
                group.drain(..).reduce(|all, next| loose_union(&all, &next)).into_iter().collect();
        }
    }
    groups.into_values().flatten().collect()
}

/// One transition for two, if a conjunction describes the union of their guards.
fn exact_union(first: &Transition, second: &Transition) -> Option<Transition> {
    let only_extra = |of: &Transition, over: &Transition| {
        let mut extra = of.guard.iter().filter(|atom| !over.guard.contains(atom));
        extra.next().filter(|_| extra.next().is_none()).cloned()
    };
    let covers = |wide: &Transition, narrow: &Transition| {
        wide.guard.iter().all(|atom| narrow.guard.iter().any(|given| entails(given, atom)))
            && wide.machine.iter().all(|atom| narrow.machine.contains(atom))
    };
    let mut both = if covers(first, second) {
        first.clone()
    } else if covers(second, first) {
        second.clone()
    } else {
        let (left, right) = (&only_extra(first, second)?, &only_extra(second, first)?);
        let mut both = (first.machine == second.machine).then(|| first.clone())?;
        both.guard.retain(|atom| atom != left);
        // The union of two atoms is the complement of what violates both.
        match conjunction(vec![left.negated(), right.negated()]).as_deref() {
            None => {}
            Some([gap]) if gap.relation() != Relation::Zero => both.guard.push(gap.negated()),
            Some(_) => return None,
        }
        both.approximate |= second.approximate;
        tidy(both)?
    };
    raise_charges(&mut both, [first, second]);
    Some(both)
}

/// A transition with the conditions that both have.
fn loose_union(first: &Transition, second: &Transition) -> Transition {
    let common = |left: &[Atom], right: &[Atom]| {
        let follows = |atom: &Atom, from: &[Atom]| from.iter().any(|given| entails(given, atom));
        let atoms = left.iter().chain(right).filter(|a| follows(a, left) && follows(a, right));
        conjunction(atoms.cloned().collect()).unwrap_or_default()
    };
    let mut both = Transition {
        guard: common(&first.guard, &second.guard),
        machine: common(&first.machine, &second.machine),
        approximate: true,
        ..first.clone()
    };
    raise_charges(&mut both, [first, second]);
    both
}

fn raise_charges(both: &mut Transition, parts: [&Transition; 2]) {
    for charge in &mut both.charges {
        let paid = parts.iter().flat_map(|part| &part.charges).filter(|c| c.site == charge.site);
        charge.times = paid.map(|other| other.times).max().unwrap_or(charge.times);
    }
}

/// Whether one atom implies another on the same term.
fn entails(given: &Atom, wanted: &Atom) -> bool {
    let (own, others) = (given.poly().variable_terms(), wanted.poly().variable_terms());
    if own.len() != others.len() || own.iter().zip(others).any(|(a, b)| a.0 != b.0) {
        return false;
    }
    match (given.relation(), wanted.relation()) {
        (Relation::NonNegative, Relation::NonNegative) => {
            own == others && given.poly().constant_term() <= wanted.poly().constant_term()
        }
        _ => {
            given == wanted
                || given.cmp_by_term(wanted).is_eq()
                    && conjunction(vec![given.clone(), wanted.negated()]).is_none()
        }
    }
}
