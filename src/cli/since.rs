//! `boundc check --since`: makes a baseline from a copy of an earlier revision.

use std::path::Path;

use super::console;
use super::setup::Setup;
use crate::analysis::{Inputs, Options, Project, Relocation};
use crate::error::{Error, Result};
use crate::gate::{Acceptances, Baseline, Coverage, Gate, Limits};
use crate::git::Revision;
use crate::{paths, save};

/// The old sources are compiled with today's commands and judged with today's settings.
pub fn baseline(revision: &Revision, setup: &Setup, gate: &Gate) -> Result<Baseline> {
    let scratch = save::scratch_directory()?;
    let copy = paths::resolved(scratch.path());
    revision.export(&copy)?;
    let relocation =
        Relocation { from: revision.root.clone(), to: copy, renames: revision.renames()? };
    let (here, root) = (paths::resolved(Path::new(".")), relocation.path(&gate.root));
    let units = relocation.units(&setup.inputs)?;
    let (exclude, clang) = (setup.inputs.exclude.with_root(&root), setup.inputs.clang.clone());
    let clang = clang
        .map(|program| if program.components().count() > 1 { here.join(program) } else { program });
    let inputs = Inputs { exclude, clang, ..Inputs::default() };

    // Files get the same names as today only from there, and so find their results in the cache.
    enter(&relocation.path(&here))?;
    let record = || {
        let options = Options { functions: Vec::new(), ..setup.options.clone() };
        let project = Project::load_units(
            units,
            &inputs,
            &options,
            console::progress("reading", "old files"),
        )?;
        let report = project.analyse(&options)?;
        let acceptances = Acceptances::read(&project)?;
        let system_directories = project.system_directories();
        let old = Gate {
            limits: Limits::default(),
            acceptances,
            baseline: None,
            coverage: Coverage::Whole,
            root,
            system_directories,
            ..*gate
        };
        match report.functions.is_empty() {
            true => Ok(Baseline::empty(gate.own, gate.strict)),
            false => Ok(old.record(&report, false)?.0),
        }
    };
    let baseline = record()
        .map_err(|error: Error| Error::new(format!("in revision `{}`: {error}", revision.name)));
    console::clear_progress();
    enter(&here)?;
    baseline
}

fn enter(directory: &Path) -> Result<()> {
    let entered =
        std::fs::create_dir_all(directory).and_then(|()| std::env::set_current_dir(directory));
    entered.map_err(|cause| Error::io("enter", directory, &cause))
}
