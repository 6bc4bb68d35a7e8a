//! Linear measures of the parameters that limit a branching tree, found by Farkas' lemma.

use std::collections::{BTreeMap, BTreeSet};

use super::calls::{Body, Invocation};
use crate::algebra::{Poly, Rational, Var};
use crate::backend::Measure;
use crate::backend::limits::{
    MAX_CALLS_PER_TRANSITION, MAX_MEASURE_VARIABLES, MEASURE_WORK, SHRINKING_FACTORS,
};
use crate::budget::Budget;
use crate::program::TransitionId;
use crate::solver::{Column, Combination, Farkas, Form};

/// At each location, `max(0, f)` bounds the calls that are still to come, nested ones included.
///
/// So each transition pays out of its source's `f` for its calls, and for any selection among
/// the callees' potentials and that of its target. Without a call, `f' <= f` is enough.
#[derive(Clone, Debug)]
pub struct Potential {
    /// For each procedure, `f` at its start, over its parameters.
    pub measures: Vec<Poly>,
    /// For each procedure, `f` at the other locations from which a call can be reached.
    pub inner: Vec<Measure>,
}

/// Each call has `f >= 1` for its caller and `factor*f' <= f` for its callee.
#[derive(Clone, Debug)]
pub struct Shrinkage {
    /// For each procedure, `f` over its parameters.
    pub measures: Vec<Poly>,
    pub factor: Rational,
}

/// A linear function with unknown coefficients; the constant comes last.
struct Template(Vec<(Poly, Column)>);

impl Template {
    fn new(variables: impl Iterator<Item = Var>, problem: &mut Farkas) -> Template {
        let terms =
            variables.take(MAX_MEASURE_VARIABLES).map(Poly::from).chain([Poly::constant(1)]);
        Template(terms.map(|term| (term, problem.unknown(None, None))).collect())
    }

    /// One over the parameters of each procedure.
    fn of_parameters(bodies: &[Body], problem: &mut Farkas) -> Vec<Template> {
        let template =
            |body: &Body| Template::new((0..body.parameters.len()).map(Var::new), problem);
        bodies.iter().map(template).collect()
    }

    fn add(&self, form: &mut Form, factor: &Rational, at: impl Fn(&Poly) -> Poly) {
        self.0.iter().for_each(|(term, column)| form.add(factor, *column, &at(term)));
    }

    fn solution(&self, problem: &Farkas) -> Poly {
        self.0.iter().map(|(term, column)| term.scaled(problem.value(*column))).sum()
    }
}

/// The templates with the least coefficients, and then the least constants, in absolute value.
fn smallest(templates: &[Template], problem: &mut Farkas, budget: &Budget) -> Option<Vec<Poly>> {
    let (mut slopes, mut constants) = (Combination::new(), Combination::new());
    for (term, column) in templates.iter().flat_map(|template| &template.0) {
        let magnitude = problem.unknown(None, None);
        for sign in [Rational::ONE, -Rational::ONE] {
            let mut form = Form::default();
            form.add(&Rational::ONE, magnitude, &Poly::constant(1));
            form.add(&sign, *column, &Poly::constant(1));
            problem.require(&[], form);
        }
        if term.is_constant() { &mut constants } else { &mut slopes }
            .push((magnitude, Rational::ONE));
    }
    problem.minimize(&[&slopes, &constants], budget).then_some(())?;
    Some(templates.iter().map(|template| template.solution(problem)).collect())
}

impl Potential {
    pub(super) fn find(bodies: &[Body], budget: &Budget) -> Option<Potential> {
        let (mut problem, minus) = (Farkas::default(), -Rational::ONE);
        let outer = Template::of_parameters(bodies, &mut problem);
        let mut inner = Vec::new();
        for (body, own) in bodies.iter().zip(&outer) {
            let program = &body.prepared.program;
            let live = program.live_variables();
            let sources: BTreeSet<_> = program.transitions.iter().map(|t| t.source).collect();
            let templates: BTreeMap<_, _> = (sources.into_iter().filter(|&l| l != program.start))
                .map(|l| (l, Template::new(live[l.index()].iter().copied(), &mut problem)))
                .collect();
            for id in program.transition_ids() {
                let (transition, calls) = (&program[id], &body.calls[id.index()]);
                (calls.len() <= MAX_CALLS_PER_TRANSITION).then_some(())?;
                let target = templates.get(&transition.target);
                let (premises, made) = (body.premises(id), &body.payments[id.index()]);
                let selections = 1_usize << (calls.len() + usize::from(target.is_some()));
                for selection in usize::from(made.is_zero())..selections {
                    let mut form = Form::known(-Poly::constant(made.clone()));
                    match templates.get(&transition.source) {
                        Some(source) => source.add(&mut form, &Rational::ONE, Poly::clone),
                        None => own.add(&mut form, &Rational::ONE, |term| body.own(term)),
                    }
                    let is_selected = |index: usize| selection >> index & 1 == 1;
                    for (_, call) in calls.iter().enumerate().filter(|(i, _)| is_selected(*i)) {
                        let times = -Rational::from(call.times);
                        outer[call.callee].add(&mut form, &times, |term| call.applied(term));
                    }
                    if let Some(target) = target.filter(|_| is_selected(calls.len())) {
                        target.add(&mut form, &minus, |term| transition.update.apply(term));
                    }
                    problem.require(&premises, form);
                }
            }
            inner.push(templates);
        }
        let measures = smallest(&outer, &mut problem, &budget.portion(MEASURE_WORK))?;
        let solved = |templates: &BTreeMap<_, Template>| {
            templates
                .iter()
                .map(|(&location, template)| (location, template.solution(&problem)))
                .collect()
        };
        Some(Potential { measures, inner: inner.iter().map(solved).collect() })
    }
}

impl Shrinkage {
    /// The measure with the largest factor.
    pub(super) fn find(bodies: &[Body], budget: &Budget) -> Option<Shrinkage> {
        let budget = &budget.portion(MEASURE_WORK);
        let factors =
            SHRINKING_FACTORS.into_iter().map(|(top, bottom)| Rational::ratio(top, bottom));
        factors.map_while(|factor| Shrinkage::with_factor(bodies, factor, budget)).last()
    }

    fn with_factor(bodies: &[Body], factor: Rational, budget: &Budget) -> Option<Shrinkage> {
        let mut problem = Farkas::default();
        let templates = Template::of_parameters(bodies, &mut problem);
        for (body, own) in bodies.iter().zip(&templates) {
            let mut require = |id: TransitionId, call: &Invocation| {
                let (mut positive, mut shrinks) =
                    (Form::known(Poly::constant(-1)), Form::default());
                for form in [&mut positive, &mut shrinks] {
                    own.add(form, &Rational::ONE, |term| body.own(term));
                }
                templates[call.callee].add(&mut shrinks, &-&factor, |term| call.applied(term));
                let premises = body.premises(id);
                problem.require(&premises, positive);
                problem.require(&premises, shrinks);
            };
            body.invocations().for_each(|(id, call)| require(id, call));
        }
        Some(Shrinkage { measures: smallest(&templates, &mut problem, budget)?, factor })
    }
}
