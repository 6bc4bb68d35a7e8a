//! Bounds a function's cost by how far it moves a position, so that its callers can amortise it.
//!
//! A helper that skips a word may cost the whole rest of the string. But it costs no more than the
//! distance to the pointer that it returns, and over a loop those distances add up to the length.

use super::transfer;
use crate::algebra::{Atom, Poly, Var};
use crate::analysis::task::Task;
use crate::frontend::lower::{AllowedAssumptions, Goal, Lowered, View};
use crate::frontend::summary::{Case, Input, Output, Sort, Source, Transfer};
use crate::program::{Charge, Variable};

/// The cost in terms of the output `progress`, and of one input at most.
pub fn cost_by(task: &Task, progress: &Output, allowed: &AllowedAssumptions) -> Option<Transfer> {
    transfer::is_within_limits(task).then_some(())?;
    let cost = Output::Cost(Box::new(progress.clone()));
    let mut lowered = task.lower(Goal::Output(&cost), allowed, View::Arithmetic);
    // What a pass before a `longjmp` has cost does not show in the final position.
    task.facts().setjmp_calls.is_empty().then_some(())?;
    let position = lowered.program.exit.as_ref()?.outputs[0];
    let steps = add_counter(&mut lowered)?;
    let facts = transfer::postcondition(task, &lowered.program)?.facts;
    // From `0 <= k*steps <= limit` with a whole `k`, it follows that `steps <= limit`.
    let limits = facts.iter().flat_map(Atom::nonnegative_polys).filter_map(|slack| {
        let factor = slack.coefficient(steps);
        let limit = slack.filtered(|monomial| monomial.as_variable() != Some(steps));
        let is_brief =
            limit.is_linear() && limit.mentions(position) && limit.variables().count() <= 2;
        (factor.is_negative() && factor.is_integer() && is_brief).then_some(limit)
    });
    let value = limits.min_by_key(|limit| limit.coefficient(position).abs())?;
    lowered.inputs[position.index()] =
        Input { source: Source::Outcome(progress.clone()), sort: lowered.output_sort };
    lowered.output_sort = Sort::Exact;
    Some(transfer::with_inputs(vec![Case { value, ..Case::default() }], &lowered))
}

/// Adds an output that sums the charges. `None` unless each is constant or amortised itself.
fn add_counter(lowered: &mut Lowered) -> Option<Var> {
    let amortised = Vec::from_iter(
        lowered.calls.values().filter(|sites| sites.last.is_some()).map(|sites| sites.main),
    );
    let program = &mut lowered.program;
    let steps = Var::new(program.variables.len());
    program.variables.push(Variable { name: "steps".into(), is_input: false, range: None });
    program.exit.as_mut()?.outputs.push(steps);
    let cost = |charge: &Charge| {
        let each = match amortised.contains(&charge.site) {
            true => charge.arguments[0].plus_constant(1),
            false => {
                let actual = |poly: &Poly| poly.substitute(|v| charge.arguments.get(v.index()));
                let cost = program.sites[charge.site.index()].cost()?.map_polys(&actual);
                Poly::constant(cost.as_constant()?.ceil())
            }
        };
        Some(each.scaled(&charge.times.into()))
    };
    for transition in &mut program.transitions {
        let before = if transition.source == program.start { Poly::zero() } else { steps.into() };
        let charges = std::mem::take(&mut transition.charges);
        transition.update.set(steps, before + charges.iter().map(cost).sum::<Option<Poly>>()?);
    }
    Some(steps)
}
