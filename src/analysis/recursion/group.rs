//! One try at bounding a group of recursive functions, with given assumptions allowed.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::places::Places;
use crate::algebra::{Bound, Var};
use crate::analysis::function::with_free_calls;
use crate::analysis::limits::{GROUP_WORK, MAX_PARAMETER_ROUNDS, MAX_PARAMETERS};
use crate::analysis::task::{Environment, Task};
use crate::backend::recursion::{Procedure, Recursion, Target};
use crate::backend::{self, Outcome, Technique};
use crate::frontend::ir::ValueId;
use crate::frontend::lower::{AllowedAssumptions, Goal, Lowered, View};
use crate::frontend::summary::{Assumed, Input, Source, Summary};

pub struct Group<'t, 'a> {
    pub members: Vec<Member<'t, 'a>>,
    pub recursion: Recursion,
    pub places: Places,
}

pub struct Member<'t, 'a> {
    pub task: Task<'t, 'a>,
    pub lowered: Lowered,
    pub procedure: Procedure,
    /// What its own lowering and its callees outside the group take for granted.
    pub assumptions: Vec<Assumed>,
    /// The analysis of one activation.
    pub outcome: Outcome,
    /// The cost of one activation and of the whole tree, over the procedure's parameters.
    pub activation: Bound,
    pub total: Bound,
}

impl Member<'_, '_> {
    /// The calls out of the group that have no price, and are free in `outcome`.
    pub fn open_calls(&self) -> impl Iterator<Item = ValueId> + '_ {
        let calls = self.lowered.calls.iter();
        calls
            .filter(|(_, sites)| self.lowered.program[sites.main].price.is_none())
            .map(|(&call, _)| call)
    }

    /// A bound over the parameters as one over the lowered program's inputs.
    pub fn over_inputs(&self, bound: &Bound) -> Option<Bound> {
        let variable = |parameter: Var| self.procedure.parameters[parameter.index()];
        bound.variables().into_iter().all(|parameter| variable(parameter).is_some()).then(|| {
            bound.map_polys(&|poly| {
                poly.rename(|parameter| variable(parameter).unwrap_or(parameter))
            })
        })
    }
}

impl<'t, 'a> Group<'t, 'a> {
    pub fn solve(Lowerings { parameters, each: lowerings }: Lowerings<'t, 'a>) -> Option<Self> {
        let environment = lowerings[0].0.environment;
        let bodies = &Vec::from_iter(lowerings.iter().map(|(task, _)| task.body));
        // A recursive call without a price would hide a part of the tree.
        let is_priced = |(task, lowered): &(Task, Lowered)| {
            let mut recursive =
                task.callees.iter().filter(|(_, all)| all.iter().any(|c| c.is_recursive));
            recursive.all(|(call, _)| lowered.program[lowered.calls[call].main].price.is_some())
        };
        lowerings.iter().all(is_priced).then_some(())?;
        let mut options = backend::Options { work: GROUP_WORK, ..lowerings[0].0.backend.clone() };
        options.without.insert(Technique::NonTermination);
        let procedures = lowerings.iter().zip(&parameters);
        let procedures: Vec<Procedure> = procedures
            .map(|((task, lowered), own)| procedure(task, lowered, own, bodies))
            .collect();
        let recursion = Recursion::new(&procedures, &options);
        recursion.depths[0].total.as_ref()?;
        let outcomes: Vec<_> =
            procedures.iter().map(|p| backend::analyze(&p.program, &options)).collect();
        let amounts =
            procedures.iter().zip(&outcomes).map(|(p, o)| p.over_parameters(o.total.as_ref()?));
        let amounts: Vec<Bound> = amounts.collect::<Option<_>>()?;
        let parts = lowerings.into_iter().zip(procedures).zip(outcomes).enumerate();
        let members = parts.map(|(entry, (((task, lowered), procedure), outcome))| {
            let candidates =
                recursion.total(entry, &amounts).into_iter().chain(recursion.steps(entry));
            let (activation, total) =
                (amounts[entry].clone(), candidates.min_by_key(Bound::class)?);
            let assumptions = Vec::from_iter(task.assumptions_of_cost(&lowered));
            Some(Member { task, lowered, procedure, assumptions, outcome, activation, total })
        });
        let members: Vec<Member> = members.collect::<Option<_>>()?;
        let assumed = members.iter().flat_map(|m| m.assumptions.iter().map(|a| (m.task.body, a)));
        Some(Group { places: Places::new(environment, bodies, assumed)?, members, recursion })
    }
}

/// The inputs that serve as each body's parameters, and each body lowered so that its recursive
/// calls are free and have those as arguments.
pub struct Lowerings<'t, 'a> {
    parameters: Vec<Vec<Input>>,
    pub each: Vec<(Task<'t, 'a>, Lowered)>,
}

pub fn lower_all<'t, 'a>(
    environment: &'t dyn Environment<'a>,
    bodies: &[usize],
    each_allowed: &[AllowedAssumptions],
    view: View,
) -> Lowerings<'t, 'a> {
    let mut parameters: Vec<Vec<Input>> = vec![Vec::new(); bodies.len()];
    for round in 0.. {
        let lower = |(&body, allowed): (&usize, &AllowedAssumptions)| {
            let mut task = Task::new(environment, body);
            for callee in task.callees.values_mut().flatten() {
                if callee.summary.conditional.is_some() {
                    Arc::make_mut(&mut callee.summary).conditional = None;
                }
                let Some(index) = position(bodies, callee.body) else { continue };
                callee.summary = Arc::new(Summary {
                    inputs: parameters[index].clone(),
                    costs: vec![Bound::zero()],
                    ..Summary::clone(&callee.summary)
                });
            }
            let lowered = task.lower(Goal::Cost, allowed, view);
            (task, lowered)
        };
        let lowerings: Vec<_> = bodies.iter().zip(each_allowed).map(lower).collect();
        let mut extended = parameters.clone();
        for (known, (_, lowered)) in extended.iter_mut().zip(&lowerings) {
            for input in lowered.inputs.iter().filter(|input| input.source != Source::Hidden) {
                if known.len() < MAX_PARAMETERS && !known.contains(input) {
                    known.push(input.clone());
                }
            }
        }
        if round == MAX_PARAMETER_ROUNDS || round > 0 && extended == parameters {
            return Lowerings { parameters, each: lowerings };
        }
        parameters = extended;
    }
    unreachable!("the last round returns")
}

fn position(bodies: &[usize], body: Option<usize>) -> Option<usize> {
    bodies.binary_search(&body?).ok()
}

fn procedure(task: &Task, lowered: &Lowered, parameters: &[Input], bodies: &[usize]) -> Procedure {
    let variable =
        |input: &Input| lowered.inputs.iter().position(|other| other == input).map(Var::new);
    let parameters: Vec<Option<Var>> = parameters.iter().map(variable).collect();
    let mut program = with_free_calls(&lowered.program);
    for (index, variable) in program.variables.iter_mut().enumerate() {
        variable.is_input &= parameters.contains(&Some(Var::new(index)));
    }
    let mut calls: BTreeMap<_, Vec<Target>> = BTreeMap::new();
    for (call, callees) in &task.callees {
        let mut first_argument = 0;
        for callee in callees {
            if let Some(procedure) = position(bodies, callee.body) {
                calls
                    .entry(lowered.calls[call].main)
                    .or_default()
                    .push(Target { procedure, first_argument });
            }
            first_argument += callee.summary.inputs.len();
        }
    }
    Procedure { program, parameters, calls }
}
