//! Linear invariants by abstract interpretation with convex polyhedra.

mod order;
mod polyhedron;
mod space;

use std::collections::BTreeSet;

use order::Element;
use polyhedron::{Constraint, Generators, Polyhedron, Transformer};
use space::Space;

use super::tidy::is_refuted;
use crate::algebra::{Atom, Poly, Relation, Var};
use crate::budget::Budget;
use crate::middle::limits::{
    MAX_HEAD_CHANGES, MAX_INVARIANT_VARIABLES, MAX_RESTART_HEIGHT, WORK_PER_LOCATION, WORK_PER_NEST,
};
use crate::program::{Adjacency, Component, LocationId, Program, TransitionId};
use crate::solver::Theory;

/// For each location an inductive invariant, and for each transition whether it can be taken.
pub fn invariants(program: &Program, budget: &Budget) -> (Vec<Vec<Atom>>, Vec<bool>) {
    let mut analysis = Analysis::new(program);
    for element in Element::all(program) {
        let efforts = match element.height() {
            Some(..=MAX_RESTART_HEIGHT) => &[Effort::Restarting, Effort::Hasty][..],
            Some(_) => &[Effort::Continuing, Effort::Hasty],
            None => &[],
        };
        let work = WORK_PER_NEST + WORK_PER_LOCATION * element.locations().len() as u64;
        let done = efforts.iter().any(|&effort| {
            analysis.begin(&element, effort);
            analysis.visit(&element, true, &budget.portion(work))
        });
        if !done {
            for location in element.locations() {
                analysis.set(location, Some(Vec::new()), budget);
            }
        }
    }
    let enabled = program.transition_ids().map(|id| analysis.is_enabled(id, budget)).collect();
    (program.location_ids().map(|location| analysis.atoms(location)).collect(), enabled)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    Restarting,
    /// An inner loop goes on from what it had.
    Continuing,
    /// Keeps only what holds on entry and is inductive.
    Hasty,
}

struct Analysis<'a> {
    program: &'a Program,
    adjacency: Adjacency,
    spaces: Vec<Space>,
    /// `None` where no run has arrived.
    states: Vec<Option<Polyhedron>>,
    changes: Vec<usize>,
    /// Of linear transitions, once needed.
    steps: Vec<Option<Transformer>>,
    /// The image of the source's current state, once needed.
    images: Vec<Option<Generators>>,
    /// Whether the machine conditions were once found satisfiable. States seldom shrink.
    is_possible: Vec<bool>,
    effort: Effort,
    /// Conditions of the current nest that widening tries to keep.
    thresholds: BTreeSet<Poly>,
}

impl<'a> Analysis<'a> {
    fn new(program: &'a Program) -> Analysis<'a> {
        let live = program.live_variables().into_iter();
        Analysis {
            program,
            adjacency: program.adjacency(),
            spaces: live
                .map(|live| Space::new(live.into_iter().take(MAX_INVARIANT_VARIABLES)))
                .collect(),
            states: vec![None; program.locations.len()],
            changes: vec![0; program.locations.len()],
            steps: program.transitions.iter().map(|_| None).collect(),
            images: vec![None; program.transitions.len()],
            is_possible: vec![false; program.transitions.len()],
            effort: Effort::Restarting,
            thresholds: BTreeSet::new(),
        }
    }

    fn begin(&mut self, element: &Element, effort: Effort) {
        self.effort = effort;
        self.thresholds.clear();
        let Element::Loop { component, .. } = element else { return };
        for &location in &component.locations {
            self.set(location, None, &Budget::new(0));
            self.changes[location.index()] = 0;
        }
        for transition in component.transitions.iter().map(|&id| &self.program[id]) {
            for atom in transition.guard.iter().filter(|atom| atom.poly().is_linear()) {
                let mirrored = (atom.relation() != Relation::NonNegative).then(|| -atom.poly());
                for poly in std::iter::once(atom.poly().clone()).chain(mirrored) {
                    // A condition on the value that a variable is set to speaks of that variable.
                    let holder = |value: Var| {
                        let mut updates = transition.update.iter().filter(|_| value.is_temporary());
                        updates
                            .find(|(_, new)| new.as_variable() == Some(value))
                            .map(|found| found.0)
                    };
                    let poly = poly.rename(|variable| holder(variable).unwrap_or(variable));
                    let shift = (transition.update.apply(&poly) - &poly).as_constant();
                    self.thresholds.extend(shift.map(|shift| poly.plus_constant(-shift)));
                    self.thresholds.extend([poly.plus_constant(1), poly]);
                }
            }
        }
    }

    /// Computes the states of an element from its entries; `false` if the budget ran out first.
    fn visit(&mut self, element: &Element, is_outermost: bool, budget: &Budget) -> bool {
        match element {
            _ if budget.is_spent() => return false,
            Element::Single(location) if *location == self.program.start => {
                self.set(*location, Some(Vec::new()), budget);
            }
            Element::Single(location) => {
                let arriving = self.arriving(*location, None, budget);
                self.set_hull(*location, &arriving, budget);
            }
            Element::Loop { head, component, body } => {
                if self.effort == Effort::Restarting || self.states[head.index()].is_none() {
                    let entering = self.arriving(*head, Some(component), budget);
                    self.set_hull(*head, &entering, budget);
                    self.changes[head.index()] = 0;
                } else {
                    let entering = self.arriving(*head, Some(component), budget);
                    self.absorb(*head, entering, false, budget);
                }
                loop {
                    if budget.is_spent() || !body.iter().all(|part| self.visit(part, false, budget))
                    {
                        return false;
                    }
                    let arriving = self.arriving(*head, None, budget);
                    let widens = self.changes[head.index()] >= if body.is_empty() { 2 } else { 1 };
                    if !self.absorb(*head, arriving, widens, budget) {
                        break;
                    }
                }
                if is_outermost || self.effort == Effort::Restarting {
                    element.locations().into_iter().for_each(|place| self.narrow(place, budget));
                }
            }
        }
        true
    }

    /// Grows the state of a head until it contains `arriving`, and says whether it had to.
    fn absorb(
        &mut self,
        head: LocationId,
        mut arriving: Generators,
        widens: bool,
        budget: &Budget,
    ) -> bool {
        let Some(state) = &self.states[head.index()] else {
            self.set_hull(head, &arriving, budget);
            return self.states[head.index()].is_some();
        };
        if state.constraints.iter().all(|constraint| arriving.satisfy(constraint)) {
            return false;
        }
        self.changes[head.index()] += 1;
        let constraints = if self.effort == Effort::Hasty
            || self.changes[head.index()] > MAX_HEAD_CHANGES
        {
            let halves = state.constraints.iter().flat_map(Constraint::halves);
            halves.filter(|constraint| arriving.satisfy(constraint)).collect()
        } else {
            arriving.include(&state.generators());
            let space = &self.spaces[head.index()];
            let thresholds = || self.thresholds.iter().filter_map(|p| space.constraint(p, false));
            match widens {
                true => state.widened(&arriving, &thresholds().collect::<Vec<_>>(), budget),
                false => arriving.constraints(budget),
            }
        };
        self.set(head, Some(constraints), budget);
        true
    }

    /// Adds what holds of all arriving points. An inductive invariant stays inductive.
    fn narrow(&mut self, location: LocationId, budget: &Budget) {
        let arriving = self.arriving(location, None, budget);
        let Some(state) = &self.states[location.index()] else { return };
        if arriving.is_empty() {
            return self.set(location, None, budget);
        }
        let (mut constraints, known) = (arriving.constraints(budget), state.generators());
        if !constraints.iter().all(|constraint| known.satisfy(constraint)) {
            constraints.extend_from_slice(&state.constraints);
            self.set(location, Some(constraints), budget);
        }
    }

    fn set_hull(&mut self, location: LocationId, points: &Generators, budget: &Budget) {
        self.set(location, (!points.is_empty()).then(|| points.constraints(budget)), budget);
    }

    fn set(&mut self, location: LocationId, constraints: Option<Vec<Constraint>>, budget: &Budget) {
        let dimension = self.spaces[location.index()].dimension();
        let state = constraints.map(|constraints| Polyhedron::new(dimension, constraints, budget));
        let state = state.filter(|state| !state.is_empty());
        let old = std::mem::replace(&mut self.states[location.index()], state);
        if old.map(|old| old.constraints).as_ref()
            != self.states[location.index()].as_ref().map(|new| &new.constraints)
        {
            self.adjacency.outgoing(location).iter().for_each(|id| self.images[id.index()] = None);
        }
    }

    /// The points that transitions bring to a location, except those of one component.
    fn arriving(
        &mut self,
        location: LocationId,
        except: Option<&Component>,
        budget: &Budget,
    ) -> Generators {
        let mut all = Generators::default();
        for id in self.adjacency.incoming(location).to_vec() {
            if except.is_none_or(|component| !component.has_transition(id)) {
                all.include(self.image(id, budget));
            }
        }
        budget.spend(16 * (all.rays.len() + all.lines.len()) as u64);
        all.remove_duplicates();
        all
    }

    fn image(&mut self, id: TransitionId, budget: &Budget) -> &Generators {
        let image =
            self.images[id.index()].take().unwrap_or_else(|| self.compute_image(id, budget));
        self.images[id.index()].insert(image)
    }

    fn compute_image(&mut self, id: TransitionId, budget: &Budget) -> Generators {
        let transition = &self.program[id];
        let Some(state) = &self.states[transition.source.index()] else {
            return Generators::default();
        };
        let [source, target] =
            [transition.source, transition.target].map(|l| &self.spaces[l.index()]);
        let image = if transition.polys().all(Poly::is_linear) {
            let step =
                self.steps[id.index()].get_or_insert_with(|| source.step(transition, &[], target));
            state.image(step, budget)
        } else {
            let mut theory =
                Theory::new(self.atoms(transition.source).iter().chain(&transition.guard));
            let lemmas = theory.learn_products(transition.polys(), budget);
            state.image(&source.step(transition, &lemmas, target), budget)
        };
        if image.is_empty() || self.is_possible[id.index()] || !self.is_refuted(id, budget) {
            self.is_possible[id.index()] |= !image.is_empty();
            return image;
        }
        Generators::default()
    }

    fn is_refuted(&self, id: TransitionId, budget: &Budget) -> bool {
        let transition = &self.program[id];
        !transition.machine.is_empty()
            && is_refuted(self.program, transition, &self.atoms(transition.source), budget)
    }

    fn is_enabled(&mut self, id: TransitionId, budget: &Budget) -> bool {
        let is_reached = self.states[self.program[id].target.index()].is_some();
        is_reached && !self.image(id, budget).is_empty() && !self.is_refuted(id, budget)
    }

    fn atoms(&self, location: LocationId) -> Vec<Atom> {
        let space = &self.spaces[location.index()];
        match &self.states[location.index()] {
            Some(state) => state.constraints.iter().map(|c| space.atom(c)).collect(),
            None => vec![Atom::constant(false)],
        }
    }
}
