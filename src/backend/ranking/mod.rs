//! Ranking functions of several kinds, each found by one linear program (Farkas' lemma).

mod guess;
mod linear;
mod multiphase;
mod sublinear;

use std::cell::{OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use super::context::Context;
use super::evidence::{Evidence, Measure};
use super::limits::{MAX_PRICED_ENTRIES, MAX_TEMPLATE_PRODUCTS, MAX_TEMPLATE_VARIABLES};
use super::local::LocalBound;
use crate::algebra::{Atom, Bound, Monomial, Poly, Rational, Var};
use crate::budget::Budget;
use crate::program::{Component, LocationId, Transition, TransitionId};
use crate::solver::{Column, Combination, Farkas, Form, Prices};

/// What it costs to rest a bound on a monomial before a transition.
pub type Pricing<'a> = &'a mut dyn FnMut(TransitionId, &Monomial) -> Prices;

/// The searches in one scope.
pub struct Search<'a> {
    context: &'a Context<'a>,
    scope: Component,
    entries: Vec<TransitionId>,
    /// What a function may mention at each location.
    features: BTreeMap<LocationId, Vec<Poly>>,
    /// The premises that speak of relevant variables only.
    premises: BTreeMap<TransitionId, Vec<Atom>>,
    /// The variables that can affect the scope's conditions and that it changes.
    changing: BTreeSet<Var>,
    falling: OnceCell<Falling>,
    /// For the terms tried so far, whether no transition increases them.
    never_rising: RefCell<BTreeMap<Poly, bool>>,
}

/// A function with unknown coefficients.
#[derive(Clone)]
struct Template(BTreeMap<LocationId, Vec<(Poly, Column)>>);

impl Template {
    /// Adds `factor` times the value before the transition.
    fn add_before(&self, form: &mut Form, factor: impl Into<Rational>, transition: &Transition) {
        let factor = factor.into();
        self.0[&transition.source]
            .iter()
            .for_each(|(term, column)| form.add(&factor, *column, term));
    }

    /// Adds `factor` times the value after the transition.
    fn add_after(&self, form: &mut Form, factor: impl Into<Rational>, transition: &Transition) {
        let factor = factor.into();
        for (term, column) in &self.0[&transition.target] {
            form.add(&factor, *column, &transition.update.apply(term));
        }
    }

    /// `f - least`.
    fn excess(&self, transition: &Transition, least: i64) -> Form {
        let mut form = Form::known(Poly::constant(-least));
        self.add_before(&mut form, 1, transition);
        form
    }

    /// `f - f' - least`.
    fn descent(&self, transition: &Transition, least: i64) -> Form {
        let mut form = self.excess(transition, least);
        self.add_after(&mut form, -1, transition);
        form
    }

    fn solution(&self, problem: &Farkas) -> Measure {
        let value =
            |terms: &[(Poly, Column)]| terms.iter().map(|(t, c)| t.scaled(problem.value(*c))).sum();
        self.0.iter().map(|(&location, terms)| (location, value(terms))).collect()
    }
}

/// The functions that no transition increases, which all searches start from.
struct Falling {
    problem: Farkas,
    template: Template,
    /// For each transition that can decrease such a function, the unknown amount.
    descents: BTreeMap<TransitionId, Column>,
}

/// What a search makes small: first the price, then the constant.
#[derive(Default)]
struct Objective {
    price: Combination,
    constant: Combination,
}

impl<'a> Search<'a> {
    pub fn new(context: &'a Context<'a>, scope: &Component) -> Search<'a> {
        Search::about(context, scope, Vec::new())
    }

    /// A search in which the `pending` variables matter even if no condition reads them.
    pub fn about(context: &'a Context<'a>, scope: &Component, mut pending: Vec<Var>) -> Search<'a> {
        let transitions = || scope.transitions.iter().map(|&id| &context.program[id]);
        let conditions = || transitions().flat_map(|transition| &transition.guard);
        let mut relevant: BTreeSet<Var> = BTreeSet::new();
        pending.extend(conditions().flat_map(Atom::variables));
        let assigned: BTreeSet<Var> = transitions().flat_map(|t| t.update.variables()).collect();
        let invariants =
            || scope.locations.iter().flat_map(|l| &context.prepared.invariants[l.index()]);
        while let Some(variable) = pending.pop() {
            if relevant.insert(variable) && assigned.contains(&variable) {
                pending.extend(
                    transitions().filter_map(|t| t.update.get(variable)).flat_map(Poly::variables),
                );
                pending.extend(
                    invariants().filter(|a| a.poly().mentions(variable)).flat_map(Atom::variables),
                );
            }
        }
        let entries = scope.entries(&context.adjacency);
        let stays_small = |product: &Poly| {
            let all = scope.transitions.iter().chain(&entries);
            all.map(|&id| &context.program[id].update).all(|update| update.keeps_small(product))
        };
        let monomials =
            conditions().flat_map(|atom| atom.poly().terms()).map(|(monomial, _)| monomial);
        let mut products: BTreeSet<Poly> =
            monomials.filter(|m| m.degree() > 1).map(|m| m.clone().into()).collect();
        products.retain(stays_small);
        let features = scope.locations.iter().map(|&location| {
            let live = &context.live[location.index()];
            let variables =
                live.intersection(&relevant).take(MAX_TEMPLATE_VARIABLES).map(|&v| Poly::from(v));
            let products = products.iter().filter(|p| p.variables().all(|v| live.contains(&v)));
            let terms = variables.chain(products.take(MAX_TEMPLATE_PRODUCTS).cloned());
            (location, terms.chain([Poly::constant(1)]).collect())
        });
        let premises = scope.transitions.iter().map(|&id| {
            let is_relevant = |atom: &&Atom| atom.variables().all(|v| relevant.contains(&v));
            (id, context.premises(id).iter().filter(is_relevant).cloned().collect())
        });
        Search {
            context,
            features: features.collect(),
            premises: premises.collect(),
            changing: &assigned & &relevant,
            scope: scope.clone(),
            entries,
            falling: OnceCell::new(),
            never_rising: RefCell::default(),
        }
    }

    /// Whether some relevant variable changes by more than being set, copied or shifted by a
    /// fixed amount. Otherwise only linear ranking functions have a chance.
    pub fn has_varying_steps(&self) -> bool {
        let varies = |poly: &Poly| {
            let is_moving = |v: Var| v.is_temporary() || self.changing.contains(&v);
            match poly.filtered(|monomial| monomial.variables().any(is_moving)).terms() {
                [] => false,
                [(monomial, factor)] => {
                    monomial.as_variable().is_none_or(Var::is_temporary) || !factor.is_one()
                }
                _ => true,
            }
        };
        let transitions = || self.scope.transitions.iter().map(|&id| &self.context.program[id]);
        let values =
            transitions().flat_map(|t| self.changing.iter().filter_map(|&v| t.update.get(v)));
        let products = self.features.values().flatten().filter(|feature| !feature.is_linear());
        values.chain(products).any(varies)
    }

    /// Whether the scope only adds constants to the relevant variables.
    pub fn has_constant_steps(&self) -> bool {
        self.scope.transitions.iter().all(|&id| {
            let update = &self.context.program[id].update;
            self.changing.iter().all(|&v| (update.value(v) - Poly::from(v)).is_constant())
        })
    }

    fn template(&self, problem: &mut Farkas) -> Template {
        let mut unknowns = |terms: &[Poly]| {
            terms.iter().map(|t| (t.clone(), problem.unknown(None, None))).collect()
        };
        Template(
            self.features.iter().map(|(&location, terms)| (location, unknowns(terms))).collect(),
        )
    }

    fn require(&self, problem: &mut Farkas, id: TransitionId, form: Form) {
        problem.require(&self.premises[&id], form);
    }

    /// Solves the problem so that the functions are small where the scope is entered.
    fn minimize(
        &self,
        problem: &mut Farkas,
        templates: &[&Template],
        mut objective: Objective,
        pricing: Pricing,
        budget: &Budget,
    ) -> Option<()> {
        problem.is_feasible(budget).then_some(())?;
        for &entry in self.entries.iter().take(MAX_PRICED_ENTRIES) {
            for template in templates {
                let mut form = Form::default();
                template.add_after(&mut form, 1, &self.context.program[entry]);
                let ceiling =
                    problem.ceiling(self.context.premises(entry), form, &mut |m| pricing(entry, m));
                objective.price.extend(ceiling.price);
                objective.constant.extend(ceiling.constant);
            }
        }
        problem.minimize(&[&objective.price, &objective.constant], budget).then_some(())
    }

    /// The values of a function before and after a transition.
    fn values(&self, measure: &Measure, id: TransitionId) -> (Poly, Poly) {
        let transition = &self.context.program[id];
        (measure[&transition.source].clone(), transition.update.apply(&measure[&transition.target]))
    }

    /// The local bound that counts `targets`, and every other transition whose `conditions` are
    /// non-negative.
    fn local_bound(
        &self,
        targets: &[TransitionId],
        conditions: impl Fn(TransitionId) -> Vec<Poly>,
        bound: impl Fn(LocationId) -> Bound,
        evidence: Evidence,
    ) -> LocalBound {
        let counts = |&id: &TransitionId| {
            targets.contains(&id)
                || conditions(id).iter().all(|poly| self.context.implies(id, poly))
        };
        LocalBound {
            counted: self.scope.transitions.iter().copied().filter(counts).collect(),
            scope: self.scope.clone(),
            entries: self
                .entries
                .iter()
                .map(|&id| (id, bound(self.context.program[id].target)))
                .collect(),
            refills: Vec::new(),
            evidence,
        }
    }
}
