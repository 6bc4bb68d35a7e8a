//! Paths through a scope, each composed into one transition.

use super::claims::{Claims, STEPS};
use crate::backend::LocalBound;
use crate::middle::Prepared;
use crate::program::{Component, LocationId, Program, Transition, TransitionId};
use crate::solver::{Formula, Verdict, smt};

/// A check that needs more paths at once stays undecided.
const MAX_PATHS: usize = 4_000;

/// An entry, with the invariant of its source as a part of its guard.
pub fn entering(prepared: &Prepared, id: TransitionId) -> Transition {
    let mut entry = prepared.program[id].clone();
    entry.guard.extend_from_slice(&prepared.invariants[entry.source.index()]);
    entry
}

fn extensions(program: &Program, scope: &Component, path: &Transition) -> Vec<Transition> {
    let onward = scope.transitions.iter().filter(|&&id| program[id].source == path.target);
    onward.map(|&id| path.then(&program[id])).collect()
}

/// All ways to extend `path` until it first comes to `head`, by at least one transition. `None`
/// if some cycle avoids the head.
pub fn to_head(
    program: &Program,
    scope: &Component,
    path: &Transition,
    head: LocationId,
) -> Option<Vec<Transition>> {
    let (mut done, mut open) = (Vec::new(), vec![path.clone()]);
    for _ in &scope.locations {
        let longer = open.iter().flat_map(|path| extensions(program, scope, path));
        let (arrived, others): (Vec<_>, Vec<_>) = longer.partition(|path| path.target == head);
        done.extend(arrived);
        open = others;
    }
    open.is_empty().then_some(done)
}

/// Claims that no run stays in the scope for more than `steps` transitions.
pub fn check_length(prepared: &Prepared, local: &LocalBound, steps: usize, claims: &mut Claims) {
    let claim = format!("no run stays in a loop for more than {steps} steps");
    let mut paths: Vec<_> = local.entries.iter().map(|(id, _)| entering(prepared, *id)).collect();
    for _ in 0..steps {
        let (mut certain, mut doubtful) = (Vec::new(), Vec::new());
        for path in &paths {
            for mut longer in extensions(&prepared.program, &local.scope, path) {
                longer.charges.clear();
                longer.machine.clear();
                match Formula::all(&longer.guard[path.guard.len()..]) {
                    added if added == Formula::TRUE => certain.push(longer),
                    added if added == Formula::FALSE => {}
                    _ => doubtful.push(longer),
                }
            }
        }
        let guards: Vec<Formula> = doubtful.iter().map(|path| Formula::all(&path.guard)).collect();
        let verdicts = smt::decide(&guards, STEPS, None).into_iter().zip(doubtful);
        let possible = verdicts.filter(|(verdict, _)| *verdict != Verdict::Unsatisfiable);
        paths = certain.into_iter().chain(possible.map(|(_, path)| path)).collect();
        if paths.len() > MAX_PATHS {
            return claims.findings.undecided.push(claim);
        }
    }
    let too_long = paths.iter().flat_map(|path| extensions(&prepared.program, &local.scope, path));
    let is_possible = Formula::any(too_long.map(|path| Formula::all(path.guard)));
    claims.implication(&is_possible, Formula::FALSE, claim);
}
