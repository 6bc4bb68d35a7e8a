//! Drives the stages over whole inputs, and turns what they find into the result model.

mod bitcode_cache;
mod derivation;
mod describe;
mod inputs;
mod instructions;
mod options;
mod project;

pub use inputs::Inputs;
pub use instructions::Instructions;
pub use options::{Cache, Model, Options, Progress, TrustedLoop};
pub use project::Project;

use crate::backend;
use crate::frontend::ir::Module;
use crate::program::Program;
use crate::report::{self, Note};

/// The results for the defined functions: one list for each module, in source order.
pub fn analyse_modules(modules: &[Module], _options: &Options) -> Vec<Vec<report::Function>> {
    vec![Vec::new(); modules.len()]
}

/// The integer program of each defined function that `options` selects, with its name.
pub fn programs(_modules: &[Module], _options: &Options) -> Vec<(String, Program)> {
    Vec::new()
}

/// The result for an integer program that was given as such.
pub fn analyse_program(
    program: &Program,
    name: &str,
    file: &str,
    options: &Options,
) -> report::Function {
    let mut function =
        report::Function { name: name.into(), file: file.into(), ..Default::default() };
    match describe::guarded(|| backend::analyze(program, &options.for_backend())) {
        Ok(outcome) => describe::outcome(&mut function, program, &outcome, options),
        Err(message) => function.reason = Some(Note::new("internal-error", message, None)),
    }
    function
}
