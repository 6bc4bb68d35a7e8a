//! Works out a function's result, or what it leaves in memory, in terms of its inputs.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Atom, Poly, Var};
use crate::analysis::limits::{
    MAX_CASES, MAX_OUTPUT_CONDITIONS, MAX_OUTPUT_LOOPS, MAX_OUTPUT_TRANSITIONS,
    MAX_OUTPUT_VARIABLES, MAX_SCANNING_TRANSITIONS, OUTPUT_WORK, PLAIN_OUTPUT_WORK,
};
use crate::analysis::task::Task;
use crate::backend::{self};
use crate::frontend::ir::Flow;
use crate::frontend::lower::{AllowedAssumptions, Goal, Lowered, View};
use crate::frontend::summary::{Case, Content, Input, Output, Precondition, Source, Transfer};
use crate::program::{Component, Exit, LocationId, Program, Transition};

pub fn is_within_limits(task: &Task) -> bool {
    task.environment.is_plain(task.body) || Flow::new(task.function).loops.len() <= MAX_OUTPUT_LOOPS
}

pub fn without_recursion(
    task: &Task,
    output: &Output,
    allowed: &AllowedAssumptions,
) -> Option<Transfer> {
    is_within_limits(task).then_some(())?;
    let facts = task.facts();
    let lower = |view| task.lower(Goal::Output(output), allowed, view);
    let plain = lower(View::Arithmetic);
    tracing::trace!("{output:?} of {}:\n{}", facts.function.name, plain.program);
    let has_loop = !facts.flow.loops.is_empty();
    let may_scan = plain.has_elements
        && has_loop
        && plain.program.transitions.len() <= MAX_SCANNING_TRANSITIONS;
    let measured = may_scan.then(|| of_program(task, &lower(View::Sentinels))).flatten();
    let is_measure = |input: &Input| {
        matches!(
            input.source,
            Source::Memory(_, Content::Terminator { .. } | Content::Depth { .. })
        )
    };
    measured
        .filter(|found| found.inputs.iter().any(is_measure))
        .or_else(|| of_program(task, &plain))
}

pub fn of_program(task: &Task, lowered: &Lowered) -> Option<Transfer> {
    Some(with_inputs(cases(task, lowered)?, lowered))
}

/// Over the program's own variables.
fn cases(task: &Task, lowered: &Lowered) -> Option<Vec<Case>> {
    let program = &lowered.program;
    let exit = program.exit.as_ref()?;
    let is_direct =
        |path: &Transition| path.source == program.start && path.target == exit.location;
    if program.transitions.iter().all(is_direct)
        && let Some(cases) = path_by_path(&program.transitions, exit)
    {
        return Some(cases);
    }
    if let Some(cases) = behind_check(task, program, exit) {
        return Some(cases);
    }
    let whole = convex_case(task, program)?;
    // A result such as `max(lo, hi)` is linear once the runs that skip every loop are set apart.
    let parted = (!whole.limits.is_empty() || task.is_recursive()).then(|| {
        let (straight, turning) = part_at_first_turn(program, exit)?;
        let mut cases = path_by_path(&straight, exit)?;
        if let Some(turning) = turning {
            cases.push(convex_case(task, &turning).filter(|case| case.limits.is_empty())?);
        }
        Some(cases)
    });
    Some(parted.flatten().unwrap_or(vec![whole]))
}

/// Sets apart a path that returns a constant at once, if all others have the opposite condition.
fn behind_check(task: &Task, program: &Program, exit: &Exit) -> Option<Vec<Case>> {
    let first = || program.transitions.iter().filter(|step| step.source == program.start);
    // Where many paths meet before the exit, a last step without a condition follows.
    let finished = |step: &Transition| match step.target == exit.location {
        true => Some(step.clone()),
        false => {
            let mut onward = program.transitions.iter().filter(|next| next.source == step.target);
            let last = onward.next().filter(|last| last.target == exit.location)?;
            onward.next().is_none().then(|| step.then(last))
        }
    };
    let (early, path, passed) = first().find_map(|early| {
        let path =
            finished(early).filter(|path| path.update.value(exit.outputs[0]).is_constant())?;
        let relations = early.guard.iter().filter(|atom| {
            atom.variables().count() > 1 && atom.variables().all(|v| program.is_input(v))
        });
        let is_passed =
            |atom: &Atom| first().all(|step| step == early || step.guard.contains(atom));
        Some((early, path, relations.map(Atom::negated).find(is_passed)?))
    })?;
    let mut rest = program.clone();
    rest.transitions.retain(|step| step != early);
    let mut cases = path_by_path(&[path], exit)?;
    let anything = Case { value: exit.outputs[0].into(), ..Case::default() };
    let mut others = convex_case(task, &rest).unwrap_or(anything);
    others.guard.push(passed);
    cases.push(others);
    Some(cases)
}

fn path_by_path(paths: &[Transition], exit: &Exit) -> Option<Vec<Case>> {
    let case = |path: &Transition| Case {
        guard: path.guard.clone(),
        machine: path.machine.clone(),
        limits: Vec::new(),
        value: path.update.value(exit.outputs[0]),
    };
    let is_brief = |path: &Transition| path.polys().count() <= MAX_OUTPUT_CONDITIONS;
    (paths.len() <= MAX_CASES && paths.iter().all(is_brief))
        .then(|| paths.iter().map(case).collect())
}

pub fn postcondition(task: &Task, program: &Program) -> Option<backend::Postcondition> {
    let is_small = program.transitions.len() <= MAX_OUTPUT_TRANSITIONS
        && program.variables.len() <= MAX_OUTPUT_VARIABLES;
    let work = if task.facts().is_plain() { PLAIN_OUTPUT_WORK } else { OUTPUT_WORK };
    let options = backend::Options { work, keep_proof: false, ..task.backend.clone() };
    is_small.then(|| task.environment.solutions().postcondition(program, &options))
}

fn convex_case(task: &Task, program: &Program) -> Option<Case> {
    let output = program.exit.as_ref()?.outputs[0];
    let backend::Postcondition { mut facts, sizes } = postcondition(task, program)?;
    facts.retain(|fact| fact.poly().mentions(output) || fact.truth() == Some(false));
    facts.truncate(MAX_OUTPUT_CONDITIONS);
    Some(Case { guard: facts, machine: Vec::new(), limits: sizes, value: output.into() })
}

/// The few paths to the exit that close no cycle, and a program for the other runs, if any.
fn part_at_first_turn(
    program: &Program,
    exit: &Exit,
) -> Option<(Vec<Transition>, Option<Program>)> {
    let cycles = program.cycles_of(&program.transition_ids().collect::<Vec<_>>());
    let turns = |step: &Transition| {
        let is_inside = |c: &Component| c.has_location(step.source) && c.has_location(step.target);
        step.target <= step.source && cycles.iter().any(is_inside)
    };
    let (mut straight, mut open) =
        (Vec::new(), vec![Transition::new(program.start, program.start)]);
    while let Some(path) = open.pop() {
        for next in program.transitions.iter().filter(|t| t.source == path.target && !turns(t)) {
            if next.target == exit.location { &mut straight } else { &mut open }
                .push(path.then_if_small(next)?);
        }
        (straight.len() + open.len() <= MAX_CASES).then_some(())?;
    }
    // A second copy of the program, which the first turn leads into, holds the exit.
    let later = |location: LocationId| LocationId::new(location.index() + program.locations.len());
    let mut turning = program.clone();
    turning.locations.extend_from_slice(&program.locations);
    turning.exit = Some(Exit { location: later(exit.location), ..exit.clone() });
    turning.transitions.iter_mut().filter(|t| turns(t)).for_each(|t| t.target = later(t.target));
    turning.transitions.extend(program.transitions.iter().map(|step| Transition {
        source: later(step.source),
        target: later(step.target),
        ..step.clone()
    }));
    Some((straight, (!cycles.is_empty()).then_some(turning)))
}

/// Numbers the inputs that the cases mention, and makes temporaries of all other variables.
pub fn with_inputs(cases: Vec<Case>, lowered: &Lowered) -> Transfer {
    let polys = cases.iter().flat_map(|case| {
        let limits =
            case.limits.iter().flat_map(|(term, bound)| bound.polys().into_iter().chain([term]));
        case.guard.iter().chain(&case.machine).map(Atom::poly).chain(limits).chain([&case.value])
    });
    let mut mentioned: BTreeSet<_> = polys.flat_map(Poly::variables).collect();
    let preconditions = Precondition::relevant(&lowered.preconditions, &mut mentioned);
    let (mut inputs, mut numbers) = (Vec::new(), BTreeMap::new());
    for variable in mentioned {
        let input = (!variable.is_temporary()).then(|| &lowered.inputs[variable.index()]);
        let input = input.filter(|input| input.source != Source::Hidden);
        numbers.insert(
            variable,
            if input.is_some() { Var::new(inputs.len()) } else { Var::unmodelled(numbers.len()) },
        );
        inputs.extend(input.cloned());
    }
    let rename = |poly: &Poly| poly.rename(|variable| numbers[&variable]);
    let atoms = |atoms: &[Atom]| atoms.iter().map(|atom| atom.map(rename)).collect();
    let renamed = |case: &Case| Case {
        guard: atoms(&case.guard),
        machine: atoms(&case.machine),
        limits: case
            .limits
            .iter()
            .map(|(term, bound)| (rename(term), bound.map_polys(&rename)))
            .collect(),
        value: rename(&case.value),
    };
    let assumptions = lowered.assumptions.values().flatten().cloned().collect();
    Transfer {
        inputs,
        sort: lowered.output_sort,
        cases: cases.iter().map(renamed).collect(),
        assumptions,
        preconditions: preconditions.iter().map(|each| each.renamed(|v| numbers[&v])).collect(),
    }
}
