//! The calls of one procedure, with what is known of their arguments.

use std::collections::BTreeMap;

use crate::algebra::{Atom, Bound, Poly, Rational, Var};
use crate::backend::{Options, analyze};
use crate::budget::Budget;
use crate::middle::{Prepared, prepare};
use crate::program::{Charge, Program, Site, SiteId, Transition, TransitionId, Variable};

pub struct Procedure {
    pub program: Program,
    /// The variable that holds each parameter at the start, if the program has one for it.
    pub parameters: Vec<Option<Var>>,
    /// The sites that call procedures of the group.
    pub calls: BTreeMap<SiteId, Vec<Target>>,
}

/// A procedure that a site may call.
#[derive(Clone, Copy)]
pub struct Target {
    pub procedure: usize,
    /// Where its parameters begin among the arguments of the site's charges.
    pub first_argument: usize,
}

impl Procedure {
    pub(super) fn constant_cost(&self, site: SiteId) -> Option<Rational> {
        self.program[site].cost()?.as_constant()
    }

    /// A bound over the program's inputs as one over the parameters, if they suffice. Here and
    /// below, the parameters are `Var::new(0)`, `Var::new(1)` and so on.
    pub fn over_parameters(&self, bound: &Bound) -> Option<Bound> {
        let position = |variable: Var| self.parameters.iter().position(|p| *p == Some(variable));
        let positions = bound.variables().into_iter().map(|v| Some((v, Var::new(position(v)?))));
        let positions: BTreeMap<Var, Var> = positions.collect::<Option<_>>()?;
        Some(bound.map_polys(&|poly| poly.rename(|variable| positions[&variable])))
    }
}

/// A procedure after the middle stage, reduced to what is paid for.
#[derive(Clone, Debug)]
pub struct Body {
    pub prepared: Prepared,
    /// Variables that hold the parameters for the whole activation.
    pub parameters: Vec<Var>,
    /// The calls of each transition.
    pub calls: Vec<Vec<Invocation>>,
    /// What each transition pays out of a potential.
    pub payments: Vec<Rational>,
}

#[derive(Clone, Debug)]
pub struct Invocation {
    pub callee: usize,
    pub site: SiteId,
    /// Over the values before the transition.
    pub arguments: Vec<Poly>,
    pub times: u64,
}

impl Invocation {
    /// A polynomial over the callee's parameters, at these arguments.
    pub fn applied(&self, poly: &Poly) -> Poly {
        poly.substitute(|parameter| self.arguments.get(parameter.index()))
    }
}

/// What a potential pays for.
#[derive(Clone, Copy, PartialEq)]
pub enum Paid {
    Calls,
    /// All steps. Every site must have a constant cost.
    Steps,
    /// The first transition of each activation that may take a step. The middle stage drops the others.
    Activations,
}

impl Body {
    pub(super) fn of(
        procedure: &Procedure,
        group: &[Procedure],
        paid: Paid,
        budget: &Budget,
    ) -> Body {
        let (mut program, parameters) = with_fixed_parameters(procedure);
        for transition in &mut program.transitions {
            transition
                .charges
                .retain(|charge| paid != Paid::Calls || procedure.calls.contains_key(&charge.site));
            // As further arguments the parameters stay alive, so that invariants speak of them.
            for charge in transition
                .charges
                .iter_mut()
                .filter(|charge| procedure.calls.contains_key(&charge.site))
            {
                charge.arguments.extend(parameters.iter().map(|&v| Poly::from(v)));
            }
        }
        procedure.calls.keys().for_each(|site| program.sites[site.index()].price = None);
        let prepared = prepare(&program, &budget.portion(budget.left() / 4));
        let invocation = |charge: &Charge, target: &Target| Invocation {
            callee: target.procedure,
            site: charge.site,
            arguments: charge.arguments[target.first_argument..]
                [..group[target.procedure].parameters.len()]
                .to_vec(),
            times: charge.times,
        };
        let calls = prepared.program.transitions.iter().map(|transition| {
            let charges = transition.charges.iter();
            charges
                .flat_map(|c| {
                    procedure.calls.get(&c.site).into_iter().flatten().map(|t| invocation(c, t))
                })
                .collect()
        });
        let payment = |charge: &Charge| {
            let each = match procedure.calls.get(&charge.site) {
                Some(targets) if paid == Paid::Calls => targets.len().into(),
                _ => procedure.constant_cost(charge.site).expect("only such sites are paid"),
            };
            each * Rational::from(charge.times)
        };
        let payments = prepared.program.transitions.iter().map(|transition| match paid {
            Paid::Activations => i64::from(transition.source == prepared.program.start).into(),
            _ => transition.charges.iter().map(payment).sum(),
        });
        Body { calls: calls.collect(), payments: payments.collect(), prepared, parameters }
    }

    /// What holds whenever the transition is taken.
    pub fn premises(&self, id: TransitionId) -> Vec<Atom> {
        let transition = &self.prepared.program[id];
        [&self.prepared.invariants[transition.source.index()][..], &transition.guard].concat()
    }

    /// Every call with its transition.
    pub fn invocations(&self) -> impl Iterator<Item = (TransitionId, &Invocation)> {
        let transitions = self.prepared.program.transition_ids().zip(&self.calls);
        transitions.flat_map(|(id, calls)| calls.iter().map(move |call| (id, call)))
    }

    /// A polynomial over the parameters, in this body's variables.
    pub fn own(&self, poly: &Poly) -> Poly {
        poly.rename(|parameter| self.parameters[parameter.index()])
    }
}

/// The program with a variable for each parameter that no transition assigns.
fn with_fixed_parameters(procedure: &Procedure) -> (Program, Vec<Var>) {
    let mut program = Program { exit: None, ..procedure.program.clone() };
    let (assigned, start) = (program.assigned_variables(), program.start);
    let mut first_step = Transition::new(program.add_location("call", None), start);
    program.start = first_step.source;
    let mut fixed = |parameter: &Option<Var>| match *parameter {
        Some(variable) if !assigned.contains(&variable) => variable,
        Some(variable) => {
            let copy = program.add_variable(program.variables[variable.index()].clone());
            first_step.update.set(variable, copy.into());
            copy
        }
        None => program.add_variable(Variable { name: "_".into(), is_input: true, range: None }),
    };
    let parameters = procedure.parameters.iter().map(&mut fixed).collect();
    program.transitions.push(first_step);
    (program, parameters)
}

/// A bound on the recursive calls of one activation, over the parameters.
pub fn branching(procedure: &Procedure, options: &Options) -> Option<Bound> {
    let mut program = Program { sites: Vec::new(), ..procedure.program.clone() };
    let site = program.add_site(Site::of_loop(None));
    for transition in &mut program.transitions {
        let targets =
            |charge: &Charge| procedure.calls.get(&charge.site).map_or(0, Vec::len) as u64;
        let times: u64 = transition.charges.iter().map(|c| c.times * targets(c)).sum();
        let charge = Charge { site, arguments: Vec::new(), times };
        transition.charges = (times > 0).then_some(charge).into_iter().collect();
    }
    procedure.over_parameters(&analyze(&program, options).total?)
}
