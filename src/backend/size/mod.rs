//! Size bounds: how large a term can be at a point of the program, in terms of the inputs.
//!
//! Terms are followed backwards from where they are needed, so `hi - lo` stays one quantity.

mod graph;
mod iterated;
mod local;
mod value;

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::context::Context;
use super::counts::Counts;
use crate::algebra::{Bound, Class, Monomial, Poly, Rational, Var};
use crate::program::{Component, LocationId, TransitionId};
use crate::solver::{Prices, cheapest_ceiling};
use graph::{Graph, Origins};
use local::{Changes, Parts, Strategy, primitive};
pub use value::Size;
use value::is_poor;

/// At a location with more known terms than this, new ones are followed monomial by monomial.
const MAX_TERMS_PER_LOCATION: usize = 96;
/// Longer terms are followed monomial by monomial.
const MAX_MONOMIALS: usize = 12;

/// Longer products of sizes are given up.
const MAX_PRODUCT_WEIGHT: usize = 4000;
/// So are sizes of a higher degree.
const MAX_DEGREE: u32 = 48;

/// What earlier questions have found out.
#[derive(Default)]
pub struct Cache {
    uses_closed_forms: bool,
    sizes: Vec<BTreeMap<Poly, Option<Size>>>,
    changes: BTreeMap<usize, Rc<Changes>>,
    origins: BTreeMap<(Strategy, (LocationId, Poly)), Rc<Origins>>,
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
                let is_affordable =
                    known.len() < MAX_TERMS_PER_LOCATION && term.terms().len() <= MAX_MONOMIALS;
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
        let size = Graph::size(self, location, &parts, Strategy::Conditions);
        let counts = component.transitions.iter().filter_map(|&id| self.counts.class(id));
        let may_improve = |size: &Size| counts.min().is_some_and(|c| c < size.class());
        match size.as_ref().is_none_or(|size| size.class() > Class::LINEAR || may_improve(size)) {
            true => Size::better(size, Graph::size(self, location, &parts, Strategy::Counting)),
            false => size,
        }
    }

    /// The size of a term that the component does not change.
    fn on_entering(&mut self, component: &Component, term: &Poly) -> Option<Size> {
        if term.variables().all(|variable| self.context.is_parameter(variable)) {
            return Some(term.clone().into());
        }
        let entries = component.entries(&self.context.adjacency);
        entries
            .into_iter()
            .try_fold(Size::default(), |most, id| Some(most.max_with(&self.after(id, term)?)))
    }

    fn changes(&mut self, index: usize) -> Rc<Changes> {
        let changes = || Rc::new(Changes::of(self.context, &self.context.components[index]));
        self.cache.changes.entry(index).or_insert_with(changes).clone()
    }
}

/// Prices are far enough apart that a linear program prefers any bound of a lower class.
pub fn price_of_class(class: Class) -> Rational {
    match class {
        Class::Polynomial { hundredths, logs } => {
            Rational::power_of_two((hundredths * 6 / 100 + logs).min(30))
        }
        Class::Exponential => Rational::power_of_two(32),
    }
}

pub fn guessed_prices(context: &Context, monomial: &Monomial) -> Prices {
    [(); 2].map(|()| Some(guessed_price(context, monomial)))
}

/// The price of a monomial if every assigned variable turns out linear.
fn guessed_price(context: &Context, monomial: &Monomial) -> Rational {
    let surcharge = |variable: Var| match variable {
        _ if context.is_parameter(variable) => 1,
        _ if context.is_arbitrary(variable) => 256,
        _ => 2,
    };
    let surcharge = monomial.variables().map(surcharge).max().unwrap_or(1);
    price_of_class(Class::of_degree(monomial.degree().min(5))) * Rational::from(surcharge)
}

/// The size of a polynomial from those of its variables and their negations.
fn by_variables(poly: &Poly, size: &mut dyn FnMut(&Poly) -> Option<Size>) -> Option<Size> {
    let mut summands = poly.variable_terms().iter().map(|(monomial, coefficient)| {
        product_bound(coefficient, monomial, &mut |variable| Some(size(variable)?.bound()))
    });
    let sum = summands.try_fold(Bound::zero(), |sum, next| Some(sum + next?))?;
    Some(Size::from(sum).plus(&Poly::constant(poly.constant_term()).into()))
}

/// A bound on `coefficient * monomial`, from bounds on `max(0, x)` and `max(0, -x)`.
fn product_bound(
    coefficient: &Rational,
    monomial: &Monomial,
    size: &mut dyn FnMut(&Poly) -> Option<Bound>,
) -> Option<Bound> {
    if monomial.degree() > MAX_DEGREE {
        return None;
    }
    let times = |a: &Option<Bound>, b: &Option<Bound>| match (a, b) {
        (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Some(Bound::zero()),
        _ => {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            let length = a.weight() * b.terms().len() + b.weight() * a.terms().len();
            (length <= MAX_PRODUCT_WEIGHT).then(|| (a * b).simplified())
        }
    };
    let either = |a: Option<Bound>, b: Option<Bound>| Some(a?.max_with(&b?));
    let mut product = [coefficient.clone(), -coefficient].map(|c| Some(Bound::constant(c)));
    for &(variable, power) in monomial.powers() {
        let [above, below] = [Poly::from(variable), -Poly::from(variable)].map(|term| size(&term));
        let magnitude = either(above.clone(), below.clone());
        for _ in 0..power - power % 2 {
            product = product.map(|side| times(&side, &magnitude));
        }
        if power % 2 == 1 {
            let [positive, negative] = &product;
            product = [
                either(times(positive, &above), times(negative, &below)),
                either(times(positive, &below), times(negative, &above)),
            ];
        }
    }
    let [positive, _] = product;
    positive
}

/// Terms are followed as far back as the program is long, which no fixed stack allows.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
