//! Says which call or loop is to blame where a function has no bound.

use super::attempt::Attempt;
use crate::analysis::task::Task;
use crate::frontend::ir::ValueId;
use crate::frontend::library;
use crate::frontend::summary::Callee;
use crate::report::Note;

pub fn of_setjmp(task: &Task, call: ValueId) -> Note {
    let message = "longjmp may come back to this setjmp any number of times";
    Note::new("setjmp", message, task.function[call].line)
}

/// The first call whose cost is missing. A recursive one is blamed last.
pub fn of_open_call(task: &Task, attempt: &Attempt) -> Option<Note> {
    let is_recursive = |call| task.callees[&call].iter().any(|callee| callee.is_recursive);
    let call =
        attempt.open_calls().min_by_key(|&call| (is_recursive(call), task.function[call].line))?;
    let callees = &task.callees[&call];
    let unbounded = callees.iter().filter(|callee| callee.summary.costs.is_empty());
    let culprit =
        unbounded.min_by_key(|callee| (callee.summary.conditional.is_some(), callee.is_recursive));
    let (kind, message) = match culprit {
        Some(callee) => of_callee(task, callee),
        None if callees.iter().any(|callee| callee.unresolved.is_some()) => {
            ("callee", "calls through a pointer that may be a function without a fixed cost".into())
        }
        None => {
            let name = &attempt.lowered.program[attempt.lowered.calls[&call].main].name;
            ("callee", format!("calls {name} in a way that breaks what its bound assumes"))
        }
    };
    Some(Note::new(kind, message, task.function[call].line))
}

fn of_callee(task: &Task, callee: &Callee) -> (&'static str, String) {
    let Callee { name, summary, .. } = callee;
    match (callee.body, &summary.conditional) {
        _ if callee.is_recursive => {
            ("recursion", format!("found no limit on the recursion through {name}"))
        }
        (_, Some(conditional)) => {
            ("callee", format!("calls {name}, which has a bound only if {}", conditional.text))
        }
        (None, _) if summary.effects.arity > 0 && library::callback_argument(name).is_some() => {
            ("callee", format!("calls {name} with a comparison that has no fixed cost"))
        }
        (None, _) => ("external-call", format!("calls {name}, whose cost is not known")),
        (Some(body), _) if task.linked.bodies[body].function.is_copy => {
            ("callee", format!("calls {name}, which has no bound for these arguments"))
        }
        (Some(_), _) => ("callee", format!("calls {name}, which has no bound")),
    }
}

/// Names the option that is meant for the loop that a reason is about, if there is one.
pub fn add_hint(task: &Task, reason: &mut Note) {
    if task.function.is_optimised
        && reason.line.is_some_and(|line| task.trusted.contains_key(&line))
    {
        reason.message += "; its boundc-loop comment does not apply to optimised code";
    }
    let mut loops = task.facts().flow.loops.iter().filter(|the_loop| the_loop.line == reason.line);
    if task.function.can_return()
        && loops.any(|the_loop| task.function.is_empty_loop(the_loop.header))
    {
        reason.message += "; --empty-loops-halt takes this empty loop for a failed assertion";
    }
}
