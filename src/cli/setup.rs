//! Joins the command line with `boundc.toml`, and runs what every command has in common.

use std::sync::Arc;

use super::arguments::Common;
use super::console;
use crate::analysis::{Cache, Inputs, Options, Project};
use crate::cache;
use crate::config::{self, Config};
use crate::error::{Error, Result};
use crate::frontend::clang;
use crate::gate::{Acceptances, Coverage, Gate, Limits};
use crate::paths::Patterns;
use crate::report::style::Style;
use crate::report::{LeftOut, Report};

pub struct Setup {
    pub config: Config,
    pub options: Options,
    pub style: Style,
    pub inputs: Inputs,
}

impl Setup {
    pub fn new(common: Common) -> Result<Setup> {
        let config = match &common.config {
            Some(file) => Config::read(file)?,
            None if common.no_config => Config::none(),
            None => Config::find()?,
        };
        Setup::with(common, config)
    }

    pub fn with(common: Common, config: Config) -> Result<Setup> {
        console::start_logging(common.running.verbose);
        let inputs = inputs(&common, &config)?;
        let style = console::style(common.color);
        Ok(Setup { options: options(common, &config)?, inputs, style, config })
    }

    pub fn load(&self) -> Result<Project> {
        let progress = console::progress("reading", "files");
        let project = Project::load(&self.inputs, &self.options, progress)?;
        console::clear_progress();
        for LeftOut { file, reason } in &project.left_out {
            console::tell("warning", format!("left out {file}, which does not compile: {reason}"));
        }
        project.notes.iter().for_each(|note| console::tell("note", note));
        Ok(project)
    }

    /// The gate as `boundc.toml` sets it, without limits and without a baseline.
    pub fn gate(&self, project: &Project) -> Result<Gate> {
        let settings = &self.config.settings.check;
        Ok(Gate {
            limits: Limits::default(),
            acceptances: Acceptances::read(project)?,
            baseline: None,
            own: settings.own,
            strict: self.options.strict,
            estimate: settings.estimate,
            allow_unknown: settings.allow_unknown,
            coverage: Coverage::Whole,
            root: self.config.root.clone(),
            system_directories: project.system_directories(),
        })
    }

    pub fn analyse(&self, project: &Project) -> Result<Report> {
        if let Some(name) = project.without_debug_info().next() {
            let hint = "compile with -g to get the source's names and lines";
            console::tell("hint", format!("{name} has no debug information; {hint}"));
        }
        let report = project.analyse(&self.options);
        console::clear_progress();
        report
    }
}

/// An error if `--verify` has refuted anything.
pub fn check_verified(report: &Report) -> Result<()> {
    for function in &report.functions {
        if let Some(claim) = function.verification.iter().flat_map(|check| &check.refuted).next() {
            let message = format!("the evidence for `{}` does not hold: {claim}", function.name);
            return Err(Error::new(message)
                .in_file(&function.file)
                .with_hint("this is a bug in boundc; do not rely on that result"));
        }
    }
    Ok(())
}

fn inputs(common: &Common, config: &Config) -> Result<Inputs> {
    let settings = &config.settings;
    let mut paths = common.inputs.clone();
    if paths.is_empty() {
        paths.extend(settings.inputs.iter().map(|path| config.path(path)));
    }
    if paths.is_empty() {
        return Err(Error::new("no input is given").with_hint(format!(
            "name one, as in `boundc file.c`, or let `boundc init` list them in {}; --help says more",
            config::FILE_NAME
        )));
    }
    let mut clang_arguments = clang::anchored(&settings.clang_args, &config.root);
    clang_arguments.extend_from_slice(&common.clang_arguments);
    if let Some(level) = clang::optimisation(&clang_arguments) {
        console::tell(
            "note",
            format!(
                "{level} changes what is analysed: the bounds are those of the optimised code, whose loops and calls differ from the source's"
            ),
        );
    }
    let exclude = Patterns::new(&config.root, &settings.exclude);
    let exclude = exclude.map_err(|error| error.in_file(config.file()))?;
    Ok(Inputs {
        paths,
        clang: common.running.clang.clone(),
        clang_arguments,
        exclude,
        keep_going: common.keep_going,
    })
}

fn options(common: Common, config: &Config) -> Result<Options> {
    let settings = &config.settings;
    let cache = common.cache.or_else(|| settings.cache.as_ref().map(|path| config.path(path)));
    let cache = cache.map(|root| cache::Directory::open(&root)).transpose()?;
    let mut models = std::collections::BTreeMap::new();
    for (name, model) in &settings.models {
        let faulty = |cause| Error::new(format!("in the model of `{name}`: {cause}"));
        model.get_ref().check().map_err(|cause| config.blame(model, faulty(cause)))?;
        models.insert(name.clone(), model.get_ref().clone());
    }
    Ok(Options {
        strict: common.strict || settings.strict,
        empty_loops_halt: common.empty_loops_halt || settings.empty_loops_halt,
        jobs: common.running.jobs.map(usize::from),
        functions: common.functions,
        timeout: common.timeout,
        verify: common.verify,
        without: common.without.into_iter().collect(),
        models,
        progress: console::progress("analysing", "functions"),
        cache: cache.map(|cache| Arc::new(cache) as Arc<dyn Cache>),
        ..Options::default()
    })
}
