//! Goes over the call graph of all modules, callees first.

mod component;
mod graph;
mod outputs;
mod schedule;
mod state;
#[cfg(test)]
mod tests;

use graph::CallGraph;
use rayon::prelude::*;
use state::State;

use super::explain::{describe, unknowns};
use super::options::Options;
use super::products;
use super::task::{Environment, Task};
use crate::frontend::ir::{Flow, Module};
use crate::frontend::link::{self, Specialisations};
use crate::frontend::lower::{AllowedAssumptions, Goal, View};
use crate::program::Program;
use crate::report;

/// The results for the defined functions: one list for each module, in source order.
pub fn analyse_modules(modules: &[Module], options: &Options) -> Vec<Vec<report::Function>> {
    walk(modules, options, |state, copies, selected| {
        let mut profiles = if options.products { profiles(state, copies) } else { Vec::new() };
        let result = |&body: &usize| result(state, copies, body);
        let results: Vec<_> = selected.par_iter().map(result).collect();
        let mut lists = vec![Vec::new(); modules.len()];
        for (&body, mut function) in selected.iter().zip(results) {
            function.profile = profiles.get_mut(body).map(std::mem::take).unwrap_or_default();
            lists[state.linked.bodies[body].module_index].push(function);
        }
        lists
    })
}

fn result(state: &State, copies: &Specialisations, body: usize) -> report::Function {
    let mut function = unknowns::with_formula(state, body, state.finding(body));
    let is_copy = |other| copies.get(state.linked, other).is_some_and(|copy| copy.original == body);
    // The rounds that a loop takes in a copy count only as the cost of a callee.
    if !function.loops.is_empty()
        && copies.has_copy(body)
        && state.graph.reaches_copy(body, is_copy)
    {
        for the_loop in &mut function.loops {
            *the_loop =
                report::Loop { total: None, estimate: None, ..the_loop.clone() }.with_class(None);
        }
    }
    function
}

fn profiles(state: &State, copies: &Specialisations) -> Vec<report::Profile> {
    let body = |number: usize| {
        let (finding, linked) = (state.bodies[number].finding.get()?, state.linked);
        finding.function.reason.as_ref().is_none_or(|reason| reason.kind != "internal-error").then(
            || products::Body {
                environment: state,
                number,
                flow: Flow::new(linked.bodies[number].function),
                callees: state.callees(number),
                growth: &finding.growth,
                file: linked.bodies[number].file_name(),
                original: copies
                    .get(linked, number)
                    .map(|copy| linked.bodies[copy.original].function),
            },
        )
    };
    products::profiles(&(0..state.bodies.len()).into_par_iter().map(body).collect::<Vec<_>>())
}

/// The integer program of each defined function that `options` selects, with its name.
pub fn programs(modules: &[Module], options: &Options) -> Vec<(String, Program)> {
    let program = |state: &State, body: usize| {
        let lower = || {
            Task::new(state, body).lower(Goal::Cost, &AllowedAssumptions::NONE, View::Arithmetic)
        };
        Some((
            state.linked.bodies[body].function.name.clone(),
            describe::guarded(lower).ok()?.program,
        ))
    };
    walk(modules, options, |state, _, selected| {
        selected.iter().filter_map(|&body| program(state, body)).collect()
    })
}

/// Analyses the selected bodies. `read` gets them in source order.
fn walk<T>(
    modules: &[Module],
    options: &Options,
    read: impl FnOnce(&State, &Specialisations, &[usize]) -> T,
) -> T {
    let mut linked = link::link(modules);
    let copies = Specialisations::find(&linked);
    copies.add_to(&mut linked);
    let state = State::new(&linked, CallGraph::new(&linked, &copies, options), options);
    let mut selected = Vec::from_iter((0..linked.bodies.len()).filter(|&body| {
        let function = linked.bodies[body].function;
        !function.is_copy && options.selects(&function.name)
    }));
    // Clang puts a static function after its first use. Headers come before the main file.
    selected.sort_by_key(|&body| {
        let body = linked.bodies[body];
        (body.module_index, std::cmp::Reverse(body.function.file), body.function.line)
    });
    schedule::run(&state, &selected);
    read(&state, &copies, &selected)
}
