//! What every technique wants to know about one version of a program.

use std::cell::{OnceCell, RefCell, RefMut};
use std::collections::BTreeSet;

use super::limits::MAX_PREMISE_BITS;
use crate::algebra::{Atom, Poly, Relation, Var};
use crate::budget::Budget;
use crate::middle::Prepared;
use crate::program::{Adjacency, Component, LocationId, Program, TransitionId};
use crate::solver::Theory;

pub struct Context<'a> {
    pub prepared: &'a Prepared,
    pub program: &'a Program,
    pub adjacency: Adjacency,
    /// In topological order.
    pub components: Vec<Component>,
    pub live: Vec<BTreeSet<Var>>,
    pub budget: &'a Budget<'a>,
    component_index: Vec<usize>,
    assigned: BTreeSet<Var>,
    premises: Vec<OnceCell<(Vec<Atom>, RefCell<Theory>)>>,
}

impl<'a> Context<'a> {
    pub fn new(prepared: &'a Prepared, budget: &'a Budget<'a>) -> Context<'a> {
        let program = &prepared.program;
        let components = program.components();
        let mut component_index = vec![usize::MAX; program.locations.len()];
        for (index, component) in components.iter().enumerate() {
            component.locations.iter().for_each(|l| component_index[l.index()] = index);
        }
        Context {
            prepared,
            program,
            adjacency: program.adjacency(),
            components,
            live: program.live_variables(),
            budget,
            component_index,
            assigned: program.assigned_variables(),
            premises: program.transitions.iter().map(|_| OnceCell::new()).collect(),
        }
    }

    /// The position in `components` of a location that some transition touches.
    pub fn component_index(&self, location: LocationId) -> usize {
        self.component_index[location.index()]
    }

    /// Whether the variable is an input that keeps its value for the whole run.
    pub fn is_parameter(&self, variable: Var) -> bool {
        self.program.is_input(variable) && !self.assigned.contains(&variable)
    }

    /// Whether nothing limits the variable but the conditions on it.
    pub fn is_arbitrary(&self, variable: Var) -> bool {
        !self.program.is_input(variable) && !self.assigned.contains(&variable)
    }

    /// What holds whenever the transition is taken.
    pub fn premises(&self, id: TransitionId) -> &[Atom] {
        &self.known(id).0
    }

    pub fn theory(&self, id: TransitionId) -> RefMut<'_, Theory> {
        self.known(id).1.borrow_mut()
    }

    /// Whether `poly >= 0` whenever the transition is taken.
    pub fn implies(&self, id: TransitionId, poly: &Poly) -> bool {
        self.theory(id).implies_nonnegative(poly, self.budget)
    }

    fn known(&self, id: TransitionId) -> &(Vec<Atom>, RefCell<Theory>) {
        self.premises[id.index()].get_or_init(|| {
            let transition = &self.program[id];
            let invariant = &self.prepared.invariants[transition.source.index()];
            let mut atoms: Vec<Atom> = invariant.iter().chain(&transition.guard).cloned().collect();
            atoms.retain(|atom| {
                atom.poly().variable_terms().iter().all(|(_, c)| c.bits() <= MAX_PREMISE_BITS)
            });
            let mut theory = Theory::new(&atoms);
            atoms.extend(theory.learn_products(transition.polys(), self.budget));
            for atom in &transition.guard {
                atoms.extend(
                    theory.sign_of_factor(atom, self.budget).inspect(|sign| theory.assume(sign)),
                );
            }
            for hole in transition.guard.iter().filter(|a| a.relation() == Relation::NonZero) {
                for side in [hole.poly().clone(), -hole.poly()] {
                    if theory.implies_nonnegative(&side, self.budget) {
                        atoms.push(Atom::positive(side));
                        theory.assume(&atoms[atoms.len() - 1]);
                    }
                }
            }
            atoms.retain(|atom| atom.relation() != Relation::NonZero);
            (Theory::without_redundancy(atoms, self.budget), RefCell::new(theory))
        })
    }
}
