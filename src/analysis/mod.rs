//! Drives the stages over whole inputs, and turns what they find into the result model.

mod callees;
mod component;
mod derivation;
mod describe;
mod driver;
mod function;
mod inputs;
mod instructions;
mod jumps;
mod loops;
mod metering;
mod options;
mod project;
mod recursion;
mod reuse;
mod search;
mod transfer;

use driver::{analyse_modules, programs};
pub use inputs::Inputs;
pub use instructions::Instructions;
pub use options::{Cache, Model, Options, Progress, TrustedLoop};
pub use project::Project;

use crate::backend;
use crate::program::Program;
use crate::report::{self, Note};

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
