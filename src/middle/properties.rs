//! Control-flow refinement by partial evaluation (Doménech, Gallagher and Genaim).
//!
//! A location is copied for each set of properties that can be known to hold there, so that the
//! phases of a loop become loops of their own.

use std::collections::{BTreeMap, BTreeSet};

use super::limits::{MAX_CANDIDATE_PROPERTIES, MAX_COPIED_TRANSITIONS, MAX_LOCATION_PROPERTIES};
use super::prepare::Prepared;
use super::tidy::{conjunction, tidy};
use crate::algebra::{Atom, Poly, Relation};
use crate::budget::Budget;
use crate::program::{Component, LocationId, Program, Transition};
use crate::solver::Theory;

/// Which properties tell the copies of a location apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// The conditions of the component.
    Conditions,
    /// Also the constants that it assigns, and the signs of what it adds to variables.
    Effects,
}

/// `None` if no location of `components` gets a second copy.
pub fn split_by_properties(
    prepared: &Prepared,
    components: &[Component],
    detail: Detail,
    budget: &Budget,
) -> Option<Program> {
    let mut program = prepared.program.clone();
    let (adjacency, live) = (program.adjacency(), program.live_variables());
    let mut changed = false;
    for component in components {
        if !budget.spend(100 * program.transitions.len() as u64) {
            break;
        }
        let candidates = properties(&prepared.program, component, detail);
        let properties_at = |location: &LocationId| {
            let is_live =
                |atom: &&Atom| atom.variables().all(|v| live[location.index()].contains(&v));
            let mut known = Theory::new(&prepared.invariants[location.index()]);
            let mut is_open = |atom: &&Atom| {
                !known.implies(atom, budget) && !known.implies(&atom.negated(), budget)
            };
            let open = candidates.iter().filter(is_live).filter(&mut is_open);
            (*location, open.take(MAX_LOCATION_PROPERTIES).cloned().collect())
        };
        let leaving = component.locations.iter().flat_map(|&l| adjacency.outgoing(l));
        let mut evaluator = Evaluator {
            prepared,
            properties: component.locations.iter().map(properties_at).collect(),
            leaving: leaving.map(|&id| &prepared.program[id]).collect(),
            copies: Vec::new(),
            first_copy: program.locations.len(),
        };
        if let Some(transitions) = evaluator.evaluate(&program, budget) {
            let originals =
                evaluator.copies.iter().map(|(original, _)| &prepared.program[*original]);
            program.locations.extend(originals.cloned());
            program.transitions = transitions;
            changed = true;
        }
    }
    changed.then_some(program)
}

/// The atoms worth tracking, the most promising first.
fn properties(program: &Program, component: &Component, detail: Detail) -> Vec<Atom> {
    let transitions = || component.transitions.iter().map(|&id| &program[id]);
    let mut found: Vec<Atom> = Vec::new();
    let mut add = |atom: Atom| {
        let is_plain = atom.poly().is_linear() && !atom.poly().has_temporaries();
        let has_room = found.len() < MAX_CANDIDATE_PROPERTIES;
        if is_plain && has_room && atom.truth().is_none() && !found.contains(&atom) {
            found.push(atom);
        }
    };
    for atom in transitions().flat_map(|transition| &transition.guard) {
        atom.nonnegative_polys().into_iter().map(Atom::nonnegative).for_each(&mut add);
        if atom.relation() == Relation::NonZero {
            add(atom.clone());
        }
    }
    if detail == Detail::Effects {
        for (variable, value) in transitions().flat_map(|transition| transition.update.iter()) {
            let change = value - Poly::from(variable);
            if value.is_constant() {
                add(Atom::nonnegative(change.clone()));
                add(Atom::nonnegative(-change));
            } else {
                add(Atom::positive(change.clone()));
                add(Atom::positive(-change));
            }
        }
        for atom in transitions().flat_map(|transition| &transition.guard) {
            atom.nonnegative_polys().into_iter().for_each(|p| add(Atom::nonnegative(p).negated()));
        }
    }
    found
}

struct Evaluator<'a> {
    prepared: &'a Prepared,
    /// For each location of the component.
    properties: BTreeMap<LocationId, Vec<Atom>>,
    /// The transitions from those locations.
    leaving: Vec<&'a Transition>,
    /// Each copy's original, and what holds there.
    copies: Vec<(LocationId, Vec<Atom>)>,
    first_copy: usize,
}

impl Evaluator<'_> {
    /// All transitions of `program` with the component replaced by its copies. Components must
    /// come in topological order, so that the targets of exits are still originals.
    fn evaluate(&mut self, program: &Program, budget: &Budget) -> Option<Vec<Transition>> {
        let mut transitions = Vec::new();
        let inside: BTreeSet<LocationId> = self.properties.keys().copied().collect();
        for transition in program.transitions.iter().filter(|t| !inside.contains(&t.source)) {
            match inside.contains(&transition.target) {
                true => {
                    transitions.extend(self.redirect(transition.clone(), transition.source, budget))
                }
                false => transitions.push(transition.clone()),
            }
        }
        let (outside, mut next) = (transitions.len(), 0);
        while let Some((original, facts)) = self.copies.get(next).cloned() {
            for transition in self.leaving.clone().into_iter().filter(|t| t.source == original) {
                let mut copy = transition.clone();
                copy.source = LocationId::new(self.first_copy + next);
                copy.guard.extend_from_slice(&facts);
                transitions
                    .extend(tidy(copy).and_then(|copy| self.redirect(copy, original, budget)));
            }
            if transitions.len() - outside > MAX_COPIED_TRANSITIONS || budget.is_spent() {
                return None;
            }
            next += 1;
        }
        let originals: BTreeSet<_> = self.copies.iter().map(|(original, _)| original).collect();
        (originals.len() < self.copies.len()).then_some(transitions)
    }

    /// Leads a transition from a copy of `source` to the right copy of its target, if it is enabled.
    fn redirect(
        &mut self,
        mut transition: Transition,
        source: LocationId,
        budget: &Budget,
    ) -> Option<Transition> {
        let invariant = self.prepared.invariants.get(source.index()).into_iter().flatten();
        let mut theory = Theory::new(invariant.chain(&transition.guard));
        theory.learn_products(transition.polys(), budget);
        if theory.is_infeasible(budget) {
            return None;
        }
        let Some(properties) = self.properties.get(&transition.target) else {
            return Some(transition);
        };
        let holds = |property: &&Atom| {
            let before = property.map(|poly| transition.update.apply(poly));
            transition.guard.contains(&before) || theory.implies(&before, budget)
        };
        let copy =
            (transition.target, conjunction(properties.iter().filter(holds).cloned().collect())?);
        let index = self.copies.iter().position(|other| *other == copy).unwrap_or_else(|| {
            self.copies.push(copy);
            self.copies.len() - 1
        });
        transition.target = LocationId::new(self.first_copy + index);
        Some(transition)
    }
}
