//! Local size bounds: a term after one transition of a component, in terms of the values before.

use std::collections::BTreeMap;

use petgraph::graph::DiGraph;

use super::prices::guessed_price;
use crate::algebra::{Atom, Monomial, Poly, Rational, Var};
use crate::backend::context::Context;
use crate::backend::limits::MAX_SIZED_COEFFICIENT;
use crate::program::{Component, TransitionId};
use crate::solver::cheapest_ceiling;

/// Whether a growing term is bounded by the conditions on it, or by how often it grows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strategy {
    Conditions,
    Counting,
    /// The last resort: also by conditions that name other changing variables, for a size on which
    /// a count depends. It alone follows a value through its own square.
    Limits,
}

/// A polynomial in the parts whose sizes are found separately.
#[derive(Clone, Default)]
pub struct Parts {
    /// What the component does not change.
    pub fixed: Poly,
    /// Positive multiples of terms that are linear in the changing variables.
    pub terms: Vec<(Rational, Poly)>,
    /// Products with a changing factor.
    pub products: Vec<(Rational, Monomial)>,
}

/// The variables that a component changes, grouped by mutual dependence.
pub struct Changes(BTreeMap<Var, usize>);

impl Changes {
    pub fn of(context: &Context, component: &Component) -> Changes {
        let mut graph = DiGraph::<Var, ()>::new();
        let mut nodes = BTreeMap::new();
        let transitions = || component.transitions.iter().map(|&id| &context.program[id]);
        for variable in transitions().flat_map(|transition| transition.update.variables()) {
            nodes.entry(variable).or_insert_with(|| graph.add_node(variable));
        }
        for transition in transitions() {
            let limits = transition.guard.iter().filter(|atom| atom.poly().has_temporaries());
            let limits: Vec<Var> = limits.flat_map(Atom::variables).collect();
            for (variable, value) in transition.update.iter() {
                let indirect = limits.iter().copied().filter(|_| value.has_temporaries());
                for source in value.variables().chain(indirect) {
                    if let Some(&source) = nodes.get(&source) {
                        graph.add_edge(nodes[&variable], source, ());
                    }
                }
            }
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
        let members = groups.flat_map(|(index, group)| group.into_iter().map(move |n| (n, index)));
        Changes(members.map(|(node, index)| (graph[node], index)).collect())
    }

    pub fn touch(&self, poly: &Poly) -> bool {
        poly.variables().any(|variable| self.has(variable))
    }

    fn has(&self, variable: Var) -> bool {
        variable.is_temporary() || self.0.contains_key(&variable)
    }

    fn changing_part(&self, poly: &Poly) -> Poly {
        poly.filtered(|monomial| monomial.variables().any(|variable| self.has(variable)))
    }

    /// A ceiling of `poly` that the component does not change, as far as the strategy wants one.
    pub fn fixed_ceiling(
        &self,
        context: &Context,
        premises: &[Atom],
        poly: &Poly,
        strategy: Strategy,
    ) -> Option<Poly> {
        let mut prices = |monomial: &Monomial| {
            let is_allowed = |v: Var| !self.has(v) && !context.is_arbitrary(v);
            let allowed = strategy != Strategy::Counting && monomial.variables().all(is_allowed);
            std::array::from_fn(|_| allowed.then(|| guessed_price(context, monomial)))
        };
        cheapest_ceiling(premises, poly, &mut prices, context.budget)
    }

    /// A bound on `term` after a transition of the component.
    pub fn local_bound(
        &self,
        context: &Context,
        id: TransitionId,
        term: &Poly,
        strategy: Strategy,
        keeps_sums: bool,
    ) -> Option<Parts> {
        let (update, premises) = (&context.program[id].update, context.premises(id));
        let mut value = update.keeps_small(term).then(|| update.apply(term))?;
        let unchanged = || Parts { terms: vec![(Rational::ONE, term.clone())], ..Parts::default() };
        if !self.touch(&value) {
            return Some(Parts { fixed: value, ..Parts::default() });
        }
        let growth = context.theory(id).upper_bound(&(&value - term), context.budget);
        if let Some(growth) = growth.clone().filter(|growth| !growth.is_positive()) {
            return Some(Parts { fixed: Poly::constant(growth), ..unchanged() });
        }
        if let Some(fixed) = self.fixed_ceiling(context, premises, &value, strategy) {
            return Some(Parts { fixed, ..Parts::default() });
        }
        if strategy == Strategy::Limits
            && let Some(limit) = ceiling_in_others(context, premises, term, &value)
        {
            return Some(self.split(&limit, keeps_sums));
        }
        if let Some(growth) = growth {
            return Some(Parts { fixed: Poly::constant(growth), ..unchanged() });
        }
        if value.has_temporaries() {
            let mut prices = |monomial: &Monomial| {
                let is_own = !term.coefficient_of(monomial).is_zero();
                let surcharge = if is_own || !self.touch(&monomial.clone().into()) { 1 } else { 4 };
                let price = guessed_price(context, monomial) * Rational::from(surcharge);
                std::array::from_fn(|_| {
                    (!monomial.variables().any(Var::is_temporary)).then(|| price.clone())
                })
            };
            value = cheapest_ceiling(premises, &value, &mut prices, context.budget)?;
        }
        let increment = &value - term;
        let group = |variable: Var| self.0.get(&variable);
        let feeds_back = |v: Var| self.has(v) && term.variables().any(|own| group(own) == group(v));
        if !increment.variables().any(feeds_back) {
            let fixed = self
                .touch(&increment)
                .then(|| self.fixed_ceiling(context, premises, &increment, strategy));
            let mut parts = self.split(&fixed.flatten().unwrap_or(increment), keeps_sums);
            parts.terms.append(&mut unchanged().terms);
            return Some(parts);
        }
        // A renamed term stays whole, so that its parts still cancel at the entry.
        let (old, new) = (self.changing_part(term), self.changing_part(&value));
        let is_renamed = new.is_linear() && new.terms().len() <= old.terms().len();
        if keeps_sums && is_renamed && !new.is_zero() && largest(&new) <= largest(&old) {
            let whole = new + (term - old);
            return Some(Parts {
                fixed: value - &whole,
                terms: vec![primitive(&whole)],
                ..Parts::default()
            });
        }
        Some(self.split(&value, keeps_sums))
    }

    /// With `keeps_sums`, variables that depend on each other stay in one term: if a sum is only
    /// moved between them, it does not double (Ben-Amram, Jones and Kristiansen).
    pub fn split(&self, poly: &Poly, keeps_sums: bool) -> Parts {
        let changing = self.changing_part(poly);
        let mut parts = Parts { fixed: poly - &changing, ..Parts::default() };
        let mut sums: BTreeMap<Option<&usize>, Vec<Poly>> = BTreeMap::new();
        for (monomial, coefficient) in changing.terms() {
            match monomial.as_variable() {
                Some(variable) => {
                    let summand = Poly::term(monomial.clone(), coefficient.clone());
                    sums.entry(self.0.get(&variable)).or_default().push(summand);
                }
                None => parts.products.push((coefficient.clone(), monomial.clone())),
            }
        }
        for summands in sums.into_values() {
            let (factor, sum) = primitive(&summands.iter().cloned().sum());
            match keeps_sums && largest(&sum) <= MAX_SIZED_COEFFICIENT.into() {
                true => parts.terms.push((factor, sum)),
                false => parts.terms.extend(summands.iter().map(primitive)),
            }
        }
        parts
    }
}

/// A ceiling of `value` without the variables of `term`, as `i < m` gives one for `i + 1`.
fn ceiling_in_others(
    context: &Context,
    premises: &[Atom],
    term: &Poly,
    value: &Poly,
) -> Option<Poly> {
    let mut prices = |monomial: &Monomial| {
        let is_other = |v: Var| !v.is_temporary() && !term.mentions(v) && !context.is_arbitrary(v);
        std::array::from_fn(|_| {
            monomial.variables().all(is_other).then(|| guessed_price(context, monomial))
        })
    };
    cheapest_ceiling(premises, value, &mut prices, context.budget)
}

/// A non-zero polynomial as a positive multiple of one with coprime integer coefficients.
pub fn primitive(poly: &Poly) -> (Rational, Poly) {
    let content = poly.content();
    (content.clone(), poly.scaled(&content.recip()))
}

fn largest(poly: &Poly) -> Rational {
    poly.terms().iter().map(|(_, coefficient)| coefficient.abs()).max().unwrap_or_default()
}
