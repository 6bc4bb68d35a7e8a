//! Size bounds: how large a term can be at a point of the program, in terms of the inputs.
//!
//! Terms are followed backwards from where they are needed, so `hi - lo` stays one quantity.

mod graph;
mod iterated;
mod local;
mod prices;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use graph::{OriginCache, ResultVariableGraph, Surroundings, with_stack};
use local::{Changes, Parts, Strategy, primitive};
pub use prices::{guessed_prices, price_of_class};
pub use value::Size;
use value::{by_variables, is_poor};

use super::context::Context;
use super::counts::Counts;
use super::limits::{MAX_SIZED_MONOMIALS, MAX_SIZED_TERMS_PER_LOCATION};
use crate::algebra::{Bound, Class, Monomial, Poly, Rational, Var};
use crate::program::{Component, LocationId, TransitionId};
use crate::solver::{Prices, cheapest_ceiling};

/// What earlier questions have found out.
#[derive(Default)]
pub struct Cache {
    uses_closed_forms: bool,
    sizes: Vec<BTreeMap<Poly, Option<Size>>>,
    changes: BTreeMap<usize, Rc<Changes>>,
    origins: OriginCache,
    closed_forms: BTreeMap<(LocationId, Poly), Option<Bound>>,
    /// The loops whose closed form is being lifted.
    entered: BTreeSet<LocationId>,
}

impl Cache {
    pub fn new(locations: usize, uses_closed_forms: bool) -> Cache {
        Cache { uses_closed_forms, sizes: vec![BTreeMap::new(); locations], ..Cache::default() }
    }

    /// Forgets the sizes in a component that its better counts could improve.
    pub fn forget(&mut self, component: &Component) {
        let is_final = |size: &Size| size.class() == Class::CONSTANT;
        for location in &component.locations {
            self.sizes[location.index()].retain(|_, size| size.as_ref().is_some_and(is_final));
        }
    }
}

pub struct Sizes<'a> {
    pub context: &'a Context<'a>,
    pub counts: &'a Counts,
    pub cache: &'a mut Cache,
}

impl Sizes<'_> {
    /// The size of `term` whenever the transition has just been taken.
    pub fn after(&mut self, id: TransitionId, term: &Poly) -> Option<Size> {
        let update = &self.context.program[id].update;
        match update.keeps_small(term) {
            true => self.before(id, &update.apply(term)),
            false => by_variables(term, &mut |variable| self.before(id, &update.apply(variable))),
        }
    }

    /// The size of `poly`, which may have the transition's temporaries, whenever it is taken.
    pub fn before(&mut self, id: TransitionId, poly: &Poly) -> Option<Size> {
        let context = self.context;
        if poly.is_constant() {
            return Some(poly.clone().into());
        }
        if let Some(most) = context.theory(id).upper_bound(poly, context.budget) {
            return Some(Poly::constant(most).into());
        }
        let (source, premises) = (context.program[id].source, context.premises(id));
        let size = if poly.has_temporaries() { None } else { self.at(source, poly) };
        if !is_poor(&size) || premises.is_empty() {
            return size;
        }
        let ceiling = cheapest_ceiling(premises, poly, &mut |m| self.prices(id, m), context.budget);
        let limited =
            ceiling.filter(|ceiling| ceiling != poly).and_then(|ceiling| self.at(source, &ceiling));
        Size::better(size, limited).or_else(|| {
            let has_products = poly.has_temporaries() && !poly.is_linear();
            has_products.then(|| by_variables(poly, &mut |variable| self.before(id, variable)))?
        })
    }

    /// The size of `poly` whenever a run is at `location`.
    pub fn at(&mut self, location: LocationId, poly: &Poly) -> Option<Size> {
        let context = self.context;
        if location == context.program.start {
            return poly
                .variables()
                .all(|v| context.program.is_input(v))
                .then(|| poly.clone().into());
        }
        if poly.variables().all(|variable| context.is_parameter(variable)) {
            return Some(poly.clone().into());
        }
        let (factor, term) = primitive(&poly.without_constant());
        let known = &self.cache.sizes[location.index()];
        let size = match known.get(&term) {
            Some(size) => size.clone(),
            None if !context.budget.spend(200) => None,
            None => {
                let is_affordable = known.len() < MAX_SIZED_TERMS_PER_LOCATION
                    && term.terms().len() <= MAX_SIZED_MONOMIALS;
                let size = with_stack(|| self.find(location, &term, is_affordable));
                let size = size.and_then(Size::if_short);
                context.budget.spend(size.as_ref().map_or(0, Size::handling_cost));
                self.cache.sizes[location.index()].insert(term, size.clone());
                size
            }
        };
        Some(size?.scaled(&factor).plus(&Poly::constant(poly.constant_term()).into()))
    }

    /// What it costs to rest a bound on a monomial before the transition, by its sizes.
    pub fn prices(&mut self, id: TransitionId, monomial: &Monomial) -> Prices {
        let source = self.context.program[id].source;
        let mut classes = |variable: Var| {
            let terms = [Poly::from(variable), -Poly::from(variable)];
            terms.map(|term| {
                Some((!variable.is_temporary()).then(|| self.at(source, &term))??.class())
            })
        };
        if let Some(variable) = monomial.as_variable() {
            return classes(variable).map(|class| class.map(price_of_class));
        }
        let class =
            monomial.powers().iter().try_fold(Class::CONSTANT, |all, &(variable, power)| {
                let [above, below] = classes(variable);
                let factor = above?.max(below?);
                Some((0..power.min(8)).fold(all, |all, _| all.times(factor)))
            });
        [(); 2].map(|()| class.map(price_of_class))
    }

    fn find(&mut self, location: LocationId, term: &Poly, is_affordable: bool) -> Option<Size> {
        let is_single = term.terms().len() == 1;
        let whole = if is_affordable || is_single { self.follow(location, term) } else { None };
        if is_single || !is_poor(&whole) {
            return whole;
        }
        let mut monomials = term.terms().iter().map(|(m, c)| Poly::term(m.clone(), c.clone()));
        let sum = monomials
            .try_fold(Size::from(Poly::zero()), |sum, m| Some(sum.plus(&self.at(location, &m)?)));
        Size::better(whole, sum)
    }

    fn follow(&mut self, location: LocationId, term: &Poly) -> Option<Size> {
        let index = self.context.component_index(location);
        let Some(component) = self.context.components.get(index) else {
            return Some(Size::default());
        };
        let changes = self.changes(index);
        if !changes.touch(term) {
            return self.on_entering(component, term);
        }
        let mut parts = changes.split(term, true);
        if parts.products.is_empty() {
            parts = Parts { terms: vec![(Rational::ONE, term.clone())], ..Parts::default() };
        }
        let (context, counts) = (self.context, self.counts);
        let mut by = |strategy| {
            ResultVariableGraph::new(context, counts, self, component, &changes, strategy)
                .size(location, &parts)
        };
        let size = by(Strategy::Conditions);
        let counts = component.transitions.iter().filter_map(|&id| counts.class(id));
        let may_improve = |size: &Size| counts.min().is_some_and(|c| c < size.class());
        let size = match size
            .as_ref()
            .is_none_or(|size| size.class() > Class::LINEAR || may_improve(size))
        {
            true => Size::better(size, by(Strategy::Counting)),
            false => size,
        };
        let is_exact = || component.transitions.iter().all(|&id| context.program[id].is_exact());
        size.or_else(|| is_exact().then(|| by(Strategy::Limits))?)
    }

    fn changes(&mut self, index: usize) -> Rc<Changes> {
        let changes = || Rc::new(Changes::of(self.context, &self.context.components[index]));
        self.cache.changes.entry(index).or_insert_with(changes).clone()
    }
}

impl Surroundings for Sizes<'_> {
    fn on_entering(&mut self, component: &Component, term: &Poly) -> Option<Size> {
        if term.variables().all(|variable| self.context.is_parameter(variable)) {
            return Some(term.clone().into());
        }
        let entries = component.entries(&self.context.adjacency);
        entries
            .into_iter()
            .try_fold(Size::default(), |most, id| Some(most.max_with(&self.after(id, term)?)))
    }

    fn after_entry(&mut self, entry: TransitionId, term: &Poly) -> Option<Size> {
        self.after(entry, term)
    }

    fn iterated(&mut self, location: LocationId, term: &Poly) -> Option<Size> {
        self.by_closed_form(location, term)
    }

    fn origins(&mut self) -> &mut OriginCache {
        &mut self.cache.origins
    }
}
