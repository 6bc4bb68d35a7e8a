//! Goes over the call graph of all modules, callees first.

mod component;
mod graph;
mod outputs;
mod schedule;
mod state;

use graph::CallGraph;
use rayon::prelude::*;
use state::State;

use super::explain::{describe, unknowns};
use super::options::Options;
use super::task::Task;
use crate::frontend::ir::Module;
use crate::frontend::link::{self, Specialisations};
use crate::frontend::lower::{AllowedAssumptions, Goal, View};
use crate::program::Program;
use crate::report;

/// The results for the defined functions: one list for each module, in source order.
pub fn analyse_modules(modules: &[Module], options: &Options) -> Vec<Vec<report::Function>> {
    let result = |state: &State, body: usize| {
        let function = unknowns::with_formula(state, body, state.finding(body));
        (state.linked.bodies[body].module_index, function)
    };
    let mut lists = vec![Vec::new(); modules.len()];
    for (module, function) in for_selected(modules, options, result) {
        lists[module].push(function);
    }
    lists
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
    for_selected(modules, options, program).into_iter().flatten().collect()
}

/// Analyses the selected bodies, and reads something off each, in source order.
fn for_selected<T: Send>(
    modules: &[Module],
    options: &Options,
    read: impl Fn(&State, usize) -> T + Sync,
) -> Vec<T> {
    let linked = link::link(modules);
    let copies = Specialisations::find(&linked);
    let mut linked = linked;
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
    selected.into_par_iter().map(|body| read(&state, body)).collect()
}
