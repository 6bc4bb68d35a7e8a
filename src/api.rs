//! The library's entry point.

use std::path::PathBuf;

use crate::analysis::{Inputs, Options, Project};
use crate::error::Error;
use crate::report::Report;

/// The settings of an analysis. Unlike the command, it reads no `boundc.toml`.
///
/// LLVM can abort on damaged bitcode, so each module is read in a forked child process.
#[derive(Clone, Default)]
#[must_use]
pub struct Analysis {
    inputs: Inputs,
    options: Options,
}

impl Analysis {
    /// An analysis of every function, with listed assumptions allowed and a thread for each core.
    pub fn new() -> Analysis {
        Analysis::default()
    }

    /// Whether to make no assumption beyond the standing ones.
    pub fn strict(mut self, strict: bool) -> Analysis {
        self.options.strict = strict;
        self
    }

    /// Whether to take an endless loop without an effect or a test for a failed assertion.
    pub fn empty_loops_halt(mut self, halt: bool) -> Analysis {
        self.options.empty_loops_halt = halt;
        self
    }

    /// Reports only this function, and any others that further calls name.
    pub fn function(mut self, name: impl Into<String>) -> Analysis {
        self.options.functions.push(name.into());
        self
    }

    /// Sets the number of threads. The results do not depend on it.
    pub fn jobs(mut self, jobs: usize) -> Analysis {
        self.options.jobs = Some(jobs.max(1));
        self
    }

    /// Adds arguments for Clang, such as `-Iinclude`.
    pub fn clang_args(mut self, arguments: impl IntoIterator<Item: Into<String>>) -> Analysis {
        self.inputs.clang_arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Analyses the inputs together, so that calls resolve across them. Each is a `.c`, `.bc`,
    /// `.ll`, `.koat` or `.ari` file, a `compile_commands.json`, or a directory.
    ///
    /// # Errors
    ///
    /// If an input cannot be read or compiled, or a chosen function is not defined. A function
    /// without a bound is no error: its [`Status`](crate::Status) says so.
    pub fn run(&self, inputs: impl IntoIterator<Item: Into<PathBuf>>) -> Result<Report, Error> {
        let paths = inputs.into_iter().map(Into::into).collect();
        let inputs = Inputs { paths, ..self.inputs.clone() };
        Project::load(&inputs, &self.options, None)?.analyse(&self.options)
    }
}
