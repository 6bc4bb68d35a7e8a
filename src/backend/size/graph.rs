//! The result-variable graph of one component, built on demand over terms.
//!
//! A node is a term at a location. On a cycle of nodes a value starts somewhere, and each
//! transition multiplies it and adds to it; the counts say how often (Brockschmidt et al.).

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use petgraph::graph::{DiGraph, NodeIndex};

use super::local::{Changes, Parts, Strategy};
use super::value::{Size, is_poor, product_bound};
use crate::algebra::{Bound, Monomial, Poly, Rational};
use crate::backend::context::Context;
use crate::backend::counts::Counts;
use crate::backend::limits::{MAX_RESULT_VARIABLES, MAX_SIZED_SUMS_PER_LOCATION};
use crate::program::{Component, LocationId, TransitionId};

/// Where the values of a term at a location come from.
pub enum Origins {
    /// The invariant bounds it by something that the component does not change.
    Invariant(Poly),
    /// The entries, and these transitions of the component.
    Transitions(Vec<(TransitionId, Option<Parts>)>),
}

struct Node {
    location: LocationId,
    term: Poly,
    origins: Rc<Origins>,
}

/// What one transition does to the values of a cycle: `factor * value^degree + increment`.
#[derive(Default)]
struct Effect {
    factor: Bound,
    increment: Bound,
    degree: u32,
}

pub type OriginCache = BTreeMap<(Strategy, (LocationId, Poly)), Rc<Origins>>;

/// What the graph asks about values that it does not follow itself.
pub trait Surroundings {
    /// The size of a term that the component does not change.
    fn on_entering(&mut self, component: &Component, term: &Poly) -> Option<Size>;
    fn after_entry(&mut self, entry: TransitionId, term: &Poly) -> Option<Size>;
    /// The size of a term by the closed form of a location's self-loops.
    fn iterated(&mut self, location: LocationId, term: &Poly) -> Option<Size>;
    fn origins(&mut self) -> &mut OriginCache;
}

pub struct ResultVariableGraph<'g> {
    context: &'g Context<'g>,
    counts: &'g Counts,
    sizes: &'g mut dyn Surroundings,
    component: &'g Component,
    changes: &'g Changes,
    strategy: Strategy,
    nodes: DiGraph<Node, ()>,
    indices: BTreeMap<(LocationId, Poly), NodeIndex>,
    cycles: Vec<Vec<NodeIndex>>,
    cycle_of: Vec<usize>,
    cycle_sizes: BTreeMap<usize, Option<Size>>,
    node_sizes: BTreeMap<NodeIndex, Option<Size>>,
}

impl<'g> ResultVariableGraph<'g> {
    pub fn new(
        context: &'g Context<'g>,
        counts: &'g Counts,
        sizes: &'g mut dyn Surroundings,
        component: &'g Component,
        changes: &'g Changes,
        strategy: Strategy,
    ) -> Self {
        ResultVariableGraph {
            context,
            counts,
            sizes,
            component,
            changes,
            strategy,
            nodes: DiGraph::new(),
            indices: BTreeMap::new(),
            cycles: Vec::new(),
            cycle_of: Vec::new(),
            cycle_sizes: BTreeMap::new(),
            node_sizes: BTreeMap::new(),
        }
    }

    /// The size of `parts` at a location of the component.
    pub fn size(mut self, location: LocationId, parts: &Parts) -> Option<Size> {
        self.explore(location, parts)?;
        self.parts_size(location, parts)
    }

    fn explore(&mut self, location: LocationId, parts: &Parts) -> Option<()> {
        needed_terms(parts).for_each(|term| _ = self.node(location, term));
        let mut next = 0;
        while next < self.nodes.node_count() {
            if next > MAX_RESULT_VARIABLES || !self.context.budget.spend(200) {
                return None;
            }
            let index = NodeIndex::new(next);
            if let Origins::Transitions(transitions) = &*self.nodes[index].origins.clone() {
                for (id, parts) in transitions {
                    for term in parts.iter().flat_map(needed_terms) {
                        let source = self.node(self.context.program[*id].source, term);
                        self.nodes.add_edge(index, source, ());
                    }
                }
            }
            next += 1;
        }
        self.cycles = petgraph::algo::kosaraju_scc(&self.nodes);
        self.cycle_of = vec![0; self.nodes.node_count()];
        for (index, cycle) in self.cycles.iter().enumerate() {
            cycle.iter().for_each(|node| self.cycle_of[node.index()] = index);
        }
        Some(())
    }

    fn node(&mut self, location: LocationId, term: Poly) -> NodeIndex {
        let key = (location, term.clone());
        if let Some(&index) = self.indices.get(&key) {
            return index;
        }
        let (context, changes, strategy) = (self.context, self.changes, self.strategy);
        let keeps_sums =
            self.nodes.node_count() < MAX_SIZED_SUMS_PER_LOCATION * self.component.locations.len();
        let origins = self.sizes.origins().entry((strategy, key.clone())).or_insert_with(|| {
            let invariant = &context.prepared.invariants[location.index()];
            let ceiling = match changes.touch(&term) {
                true => changes.fixed_ceiling(context, invariant, &term, strategy),
                false => Some(term.clone()),
            };
            Rc::new(ceiling.map(Origins::Invariant).unwrap_or_else(|| {
                let incoming = context.adjacency.incoming(location).iter();
                let inner = incoming.filter(|&&id| self.component.has_transition(id));
                let local =
                    |&id| (id, changes.local_bound(context, id, &term, strategy, keeps_sums));
                Origins::Transitions(inner.map(local).collect())
            }))
        });
        let index = self.nodes.add_node(Node { location, term, origins: origins.clone() });
        self.indices.insert(key, index);
        index
    }

    fn index(&self, location: LocationId, term: &Poly) -> NodeIndex {
        self.indices[&(location, term.clone())]
    }

    fn node_size(&mut self, node: NodeIndex) -> Option<Size> {
        if let Some(size) = self.node_sizes.get(&node) {
            return size.clone();
        }
        let cycle = self.cycle_of[node.index()];
        if !self.cycle_sizes.contains_key(&cycle) {
            let size = with_stack(|| self.cycle_size(cycle)).and_then(Size::if_short);
            self.context.budget.spend(size.as_ref().map_or(0, Size::handling_cost));
            self.cycle_sizes.insert(cycle, size);
        }
        let mut size = self.cycle_sizes[&cycle].clone();
        let Node { location, term, .. } = &self.nodes[node];
        if is_poor(&size) && self.cycles[cycle].iter().all(|&n| self.nodes[n].location == *location)
        {
            size = Size::better(size, self.sizes.iterated(*location, term));
        }
        self.node_sizes.insert(node, size.clone());
        size
    }

    fn parts_size(&mut self, location: LocationId, parts: &Parts) -> Option<Size> {
        let mut sum = self.sizes.on_entering(self.component, &parts.fixed)?;
        for (factor, term) in &parts.terms {
            sum = sum.plus(&self.node_size(self.index(location, term))?.scaled(factor));
        }
        for (coefficient, monomial) in &parts.products {
            sum = sum.plus(&self.product_size(location, coefficient, monomial)?.into());
        }
        Some(sum)
    }

    fn product_size(
        &mut self,
        location: LocationId,
        coefficient: &Rational,
        monomial: &Monomial,
    ) -> Option<Bound> {
        product_bound(coefficient, monomial, &mut |term| {
            Some(self.node_size(self.index(location, term))?.bound())
        })
    }

    /// A bound on every term of a strongly connected set of nodes.
    fn cycle_size(&mut self, cycle: usize) -> Option<Size> {
        let context = self.context;
        let mut start = Size::default();
        let mut effects: BTreeMap<TransitionId, Effect> = BTreeMap::new();
        for node in self.cycles[cycle].clone() {
            let (location, term) = (self.nodes[node].location, self.nodes[node].term.clone());
            let transitions = match &*self.nodes[node].origins.clone() {
                Origins::Invariant(ceiling) => {
                    return self.sizes.on_entering(self.component, ceiling);
                }
                Origins::Transitions(transitions) => transitions.clone(),
            };
            for &id in context.adjacency.incoming(location) {
                if !self.component.has_transition(id) {
                    start = start.max_with(&self.sizes.after_entry(id, &term)?);
                }
            }
            for (id, parts) in transitions {
                let (source, mut parts) = (context.program[id].source, parts?);
                let (factor, degree) = self.take_feedback(source, &mut parts, cycle, &mut start)?;
                let rest = self.parts_size(source, &parts)?;
                if factor.is_zero() {
                    start = start.max_with(&rest);
                } else {
                    let effect = effects.entry(id).or_default();
                    effect.factor = effect.factor.max_with(&factor);
                    effect.increment = effect.increment.max_with(&rest.bound());
                    effect.degree = effect.degree.max(degree);
                    if factor != Bound::one() || degree > 1 {
                        start = start.max_with(&Bound::zero().into());
                    }
                }
            }
        }
        // A value is handed on without a break, so only a stretch within these transitions counts.
        let within: BTreeSet<TransitionId> = effects.keys().copied().collect();
        let times = |id: TransitionId| self.counts.per_stretch(id, &within);
        let increments = effects.iter().filter(|(_, effect)| !effect.increment.is_zero());
        let added = Bound::better(
            self.counts
                .weighted(increments.clone().map(|(&id, e)| (id, e.increment.clone())).collect()),
            increments.map(|(&id, effect)| Some(times(id)? * &effect.increment)).sum(),
        );
        let size = start.plus(&added?.into());
        let mut growing =
            effects.iter().filter(|(_, e)| !Bound::one().dominates(&e.factor)).peekable();
        let mut powers = effects.iter().filter(|(_, effect)| effect.degree > 1).peekable();
        if growing.peek().is_none() && powers.peek().is_none() {
            return Some(size);
        }
        let base = size.bound() + Bound::constant(i64::from(powers.peek().is_some()));
        let scaled =
            growing.try_fold(base, |all, (&id, e)| Some(all * e.factor.power(&times(id)?)))?;
        // If `value <= (p*a)^k` with `p, a, f >= 1`, then `f*value^d + c <= (f*p*(a + c))^(k*d)`.
        let raised = powers.try_fold(scaled, |all, (&id, effect)| {
            Some(all.power(&Bound::constant(i64::from(effect.degree)).power(&times(id)?)))
        });
        raised.map(Size::from)
    }

    /// Removes the parts that lie on `cycle`, and returns a factor and a degree: the parts are at
    /// most that factor times that power of the cycle's bound, which is at least 1 if it is raised.
    fn take_feedback(
        &mut self,
        location: LocationId,
        parts: &mut Parts,
        cycle: usize,
        start: &mut Size,
    ) -> Option<(Bound, u32)> {
        let is_inner = |graph: &Self, term: &Poly| {
            graph.cycle_of[graph.index(location, term).index()] == cycle
        };
        let inner = parts.terms.extract_if(.., |(_, term)| is_inner(self, term));
        let mut factor = Bound::constant(inner.map(|(factor, _)| factor).sum::<Rational>());
        let mut degree = 1;
        for (coefficient, monomial) in std::mem::take(&mut parts.products) {
            let signs = |variable| [Poly::variable(variable), -Poly::variable(variable)];
            let (inner, rest): (Vec<_>, Vec<_>) = monomial
                .powers()
                .iter()
                .partition(|(v, _)| signs(*v).iter().any(|t| is_inner(self, t)));
            if inner.is_empty() {
                parts.products.push((coefficient, monomial));
                continue;
            }
            degree = degree.max(inner.iter().map(|&(_, power)| power).sum());
            // The cycle's bound must cover both signs of each factor.
            for term in inner.into_iter().flat_map(|(variable, _)| signs(variable)) {
                if !is_inner(self, &term) {
                    *start = start.max_with(&self.node_size(self.index(location, &term))?);
                }
            }
            let rest = Monomial::from_iter(rest);
            let [up, down] =
                [coefficient.clone(), -coefficient].map(|c| self.product_size(location, &c, &rest));
            factor = factor + up?.max_with(&down?);
        }
        (degree == 1 || self.strategy == Strategy::Limits).then_some((factor, degree))
    }
}

fn needed_terms(parts: &Parts) -> impl Iterator<Item = Poly> + '_ {
    let factors = parts.products.iter().flat_map(|(_, monomial)| monomial.variables());
    let signed = factors.flat_map(|variable| [Poly::from(variable), -Poly::from(variable)]);
    parts.terms.iter().map(|(_, term)| term.clone()).chain(signed)
}

/// Terms are followed as far back as the program is long, which no fixed stack allows.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}
