//! Makes the attempt on a function's cost, and reads the result off it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::attempt::Attempt;
use super::loops::Loops;
use super::search::Search;
use super::unknowns::{self, Sum};
use super::{conditions, jumps, reasons};
use crate::algebra::{Bound, Class};
use crate::analysis::explain::describe;
use crate::analysis::finding::{self, Finding};
use crate::analysis::limits::{
    FUNCTION_WORK, MAX_FUNDED_LOOPS, MAX_HOPEFUL_TRANSITIONS, MAX_PLACES, WORK_PER_LOOP,
};
use crate::analysis::task::Task;
use crate::backend::{self, Outcome};
use crate::frontend::library;
use crate::frontend::lower::{Goal, View};
use crate::frontend::memory::Place;
use crate::frontend::summary::{Assumed, Conditional, Summary};
use crate::report::{self, Note, Status};

/// The finding that follows from an attempt on the cost, which is made unless it is given.
pub fn conclude(task: &Task, given: Option<Attempt>) -> Finding {
    let _span = tracing::info_span!("function", name = task.function.name).entered();
    tracing::info!("starting");
    describe::guarded(|| work_out(task, given))
        .unwrap_or_else(|message| Finding::failed(task.linked, task.body, &message))
}

fn work_out(task: &Task, given: Option<Attempt>) -> Finding {
    let (facts, mut loops) = (task.facts(), Loops::new(task));
    let endless_jump = jumps::endless_setjmp(facts, &task.callees);
    let (attempt, obstacle) = match (given, endless_jump) {
        (Some(given), _) => (given, None),
        (None, Some(call)) => {
            let lowered = task.lower(Goal::Cost, &task.allowed(), View::Arithmetic);
            (Attempt::unsolved(lowered), Some(reasons::of_setjmp(task, call)))
        }
        (None, None) => attempt(task, &mut loops),
    };
    let mut function = finding::blank(task.linked, task.body);
    function.counts_elements = attempt.lowered.has_element_inputs;
    let shown = Outcome { total: attempt.bound().cloned(), ..Outcome::clone(&attempt.outcome) };
    describe::outcome(&mut function, &attempt.lowered.program, &shown, task.options);
    if function.status == Status::Unknown {
        let open_call =
            || attempt.outcome.own.as_ref().and_then(|_| reasons::of_open_call(task, &attempt));
        function.reason = obstacle.or_else(open_call).or(function.reason);
    } else {
        // The assumptions of a function with a bound are those of that bound.
        loops.assume_only_as(&attempt);
    }
    function.reason.iter_mut().for_each(|reason| reasons::add_hint(task, reason));

    let sum = unknowns::sum(task, &attempt, &mut loops, endless_jump);
    let proved = attempt.bound().map(Bound::class);
    function.set_estimate(sum.estimate.class().max(proved.unwrap_or(Class::CONSTANT)));
    let mut assumptions = &task.own_assumptions(&attempt.lowered) | &sum.assumptions;
    let mut summary = Summary {
        estimate: (proved != Some(sum.estimate.class())).then(|| sum.estimate.clone()),
        estimate_of_success: sum.estimate_of_success.clone(),
        effects: task.environment.solutions().shared(facts.effects()),
        reading: facts.reading(&task.callees),
        ..Summary::default()
    };
    if let Some(bound) = attempt.bound() {
        set_cost(&mut summary, task, &attempt, bound);
        assumptions.extend(summary.assumptions.iter().cloned());
    } else if endless_jump.is_none() && !task.is_recursive() {
        summary.conditional = conditional(task, &attempt, &summary, &mut function).map(Arc::new);
    }
    if task.is_selected() {
        function.loops = loops.report(&attempt, &mut assumptions);
        function
            .loops
            .iter_mut()
            .zip(&sum.growth.loops)
            .for_each(|(each, &class)| each.estimate = Some(class));
        function.calls = calls(task, &attempt, &sum);
    }
    function.assumptions = notes(&distinct(&assumptions));
    tracing::info!("{}", function.bound.as_deref().unwrap_or("no bound"));
    let formula = function.bound.is_none().then_some(sum.formula);
    Finding { function, summary: Arc::new(summary), formula, growth: sum.growth }
}

/// The attempt on the cost, and the reason if it was given up before it began.
fn attempt(task: &Task, loops: &mut Loops) -> (Attempt, Option<Note>) {
    let first = task.lower(Goal::Cost, &task.allowed(), View::Arithmetic);
    let is_plain = task.facts().is_plain();
    let is_large = first.program.transitions.len() > MAX_HOPEFUL_TRANSITIONS;
    if is_large
        && !is_plain
        && let Some(reason) = loops.first_failure()
    {
        return (Attempt::unsolved(first), Some(reason));
    }
    let work = if is_plain { task.backend.work } else { work(task) };
    let search = Search::new(task, Goal::Cost, backend::Options { work, ..task.backend.clone() });
    let plain = search.continue_from(first, &task.allowed());
    (amortised(task, &plain).or_else(|| by_elements(task, &plain)).unwrap_or(plain), None)
}

fn work(task: &Task) -> u64 {
    FUNCTION_WORK + WORK_PER_LOOP * task.facts().flow.loops.len().min(MAX_FUNDED_LOOPS) as u64
}

/// A bound of a lower class, if the calls in loops cost only as much as they get done.
fn amortised(task: &Task, plain: &Attempt) -> Option<Attempt> {
    let (total, own) = plain.outcome.total.as_ref().zip(plain.outcome.own.as_ref())?;
    (total.class() > own.class().max(Class::LINEAR)).then_some(())?;
    let first = task.lower(Goal::AmortisedCost, &task.allowed(), plain.lowered.view);
    first.calls.values().any(|sites| sites.last.is_some()).then_some(())?;
    let options = backend::Options { work: work(task), ..task.backend.clone() };
    Search::new(task, Goal::AmortisedCost, options).only_if(first, |found| {
        found.covers(plain)
            && found.outcome.total.as_ref().is_some_and(|t| t.class() < total.class())
    })
}

/// Another try where a loop ends, or a call has a price, but by values that elements hold.
fn by_elements(task: &Task, failed: &Attempt) -> Option<Attempt> {
    (failed.needs_size && failed.outcome.total.is_none()).then_some(())?;
    let sorts =
        task.callees.values().flatten().any(|c| library::callback_argument(&c.name).is_some());
    let has_loop = sorts || !task.facts().flow.loops.is_empty();
    (has_loop && (failed.outcome.own.is_none() || failed.open_calls().next().is_none()))
        .then_some(())?;
    let first = task.lower(Goal::ElementCost, &task.allowed(), failed.lowered.view);
    first.has_element_inputs.then_some(())?;
    let options = backend::Options { work: work(task), ..task.backend.clone() };
    Search::new(task, Goal::ElementCost, options)
        .only_if(first, |found| found.covers(failed) && !failed.covers(found))
}

/// The bound that the function has for some inputs, which is also put into its result.
fn conditional(
    task: &Task,
    failed: &Attempt,
    general: &Summary,
    function: &mut report::Function,
) -> Option<Conditional> {
    let conditions::Conditioned { least, text, attempt } = conditions::infer(task, failed)?;
    let (bound, program) = (attempt.bound()?.simplified(), &attempt.lowered.program);
    let mut summary = Summary { effects: Arc::clone(&general.effects), ..Summary::default() };
    set_cost(&mut summary, task, &attempt, &bound);
    function.conditional = Some(report::Conditional {
        condition: text.clone(),
        class: Some(bound.class()),
        bound: bound.display(program),
        assumptions: notes(&summary.assumptions),
    });
    Some(Conditional { least, text, summary })
}

fn set_cost(summary: &mut Summary, task: &Task, attempt: &Attempt, bound: &Bound) {
    let lowered = &attempt.lowered;
    summary.set_cost(&bound.simplified(), &lowered.preconditions, &lowered.inputs);
    summary.assumptions = distinct(&task.assumptions_of_cost(lowered));
}

fn calls(task: &Task, attempt: &Attempt, sum: &Sum) -> Vec<report::Call> {
    let mut calls = Vec::new();
    for (&call, callees) in &task.callees {
        let value = &task.function[call];
        let cost = attempt.site(attempt.lowered.calls[&call].main).cost.as_ref();
        calls.extend(
            callees.iter().map(|callee| report::Call {
                line: value.line,
                callee: callee.is_named().then(|| callee.name.clone()),
                callee_file: callee.body.map(|body| task.linked.bodies[body].file_name()),
                class: cost.filter(|_| !attempt.is_open(call)).map(Bound::class),
                callee_class: callee
                    .summary
                    .costs
                    .iter()
                    .map(Bound::class)
                    .min()
                    .filter(|_| !callee.is_recursive),
                estimate: Some(sum.growth.calls[&call].cost),
                parent: task.facts().flow.innermost[value.point.block],
            }),
        );
    }
    calls.sort_by_key(|call| call.line);
    calls
}

fn notes(assumptions: &[Assumed]) -> Vec<Note> {
    assumptions.iter().map(|each| Note::new(each.kind.name(), each.text(), each.line)).collect()
}

/// Each assumption once, at its first line, in the order of the lines.
fn distinct(assumptions: &BTreeSet<Assumed>) -> Vec<Assumed> {
    let mut list = Vec::from_iter(assumptions.iter().cloned());
    list.dedup_by(|later, earlier| {
        let is_same = (later.kind, later.text()) == (earlier.kind, earlier.text());
        if is_same {
            earlier.places.append(&mut later.places);
        }
        is_same
    });
    list.iter_mut().for_each(|assumed| Place::compact(&mut assumed.places, MAX_PLACES));
    list.sort_by_key(|assumed| assumed.line);
    list
}
