//! Copies a location for each transition that a run may take next.

use super::limits::MAX_CHOICES;
use super::prepare::Prepared;
use super::tidy::tidy;
use crate::program::{Component, LocationId, Program, Transition};

/// A program with the same runs. `None` if no location of `components` has a few such choices.
pub fn split_by_choices(prepared: &Prepared, components: &[Component]) -> Option<Program> {
    let (mut program, mut has_changed) = (prepared.program.clone(), false);
    for component in components {
        let is_inside = |location: LocationId| {
            component.has_location(location) || location.index() >= prepared.invariants.len()
        };
        for &location in &component.locations {
            has_changed |= split_location(&mut program, location, &is_inside);
        }
    }
    has_changed.then_some(program)
}

/// Gives each transition from `location` into `inside` a source of its own, which is entered only
/// if its conditions hold. The original keeps the exits, and the runs that end there.
fn split_location(
    program: &mut Program,
    location: LocationId,
    inside: &dyn Fn(LocationId) -> bool,
) -> bool {
    let first_copy = program.locations.len();
    let stays = |t: &Transition| t.source == location && inside(t.target);
    let choices: Vec<usize> =
        (0..program.transitions.len()).filter(|&i| stays(&program.transitions[i])).collect();
    if !(2..=MAX_CHOICES).contains(&choices.len()) {
        return false;
    }
    for (copy, &choice) in (first_copy..).zip(&choices) {
        program.locations.push(program[location].clone());
        program.transitions[choice].source = LocationId::new(copy);
    }
    let mut entries = Vec::new();
    for next in choices.iter().map(|&choice| &program.transitions[choice]) {
        let mut test = Transition::new(location, next.source);
        test.guard.extend(next.guard.iter().filter(|atom| !atom.poly().has_temporaries()).cloned());
        let arriving = program.transitions.iter().filter(|t| t.target == location);
        entries.extend(arriving.map(|t| {
            t.then_if_small(&test)
                .unwrap_or_else(|| Transition { target: next.source, ..t.clone() })
        }));
    }
    program.transitions.extend(entries.into_iter().filter_map(tidy));
    true
}
