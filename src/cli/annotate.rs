//! `boundc annotate`.

use std::path::{Path, PathBuf};

use super::arguments::Annotate;
use super::console::{self, Exit};
use super::setup::{Setup, check_verified};
use crate::analysis::Project;
use crate::annotate::{self, Plan};
use crate::error::{Error, Result};
use crate::paths;
use crate::report::style::{counted, printable};
use crate::save::{Durability, save};

pub fn run(arguments: Annotate) -> Result<Exit> {
    let setup = Setup::new(arguments.common)?;
    let project = setup.load()?;
    if let Some(name) = project.without_debug_info().next() {
        return Err(Error::new("it has no debug information, so its source is unknown")
            .in_file(name)
            .with_hint("compile it with -g, or give boundc the C file"));
    }
    let territory = Territory::new(&project, &setup.config.root);
    let plan = if arguments.remove {
        let sources = project.sources().into_keys();
        annotate::remove_all(sources.filter(|path| territory.objection(path).is_none()))?
    } else {
        let report = setup.analyse(&project)?;
        check_verified(&report)?;
        annotate::annotate(&report, arguments.check, |path| territory.objection(path))?
    };
    plan.skipped.iter().for_each(|message| console::tell("note", message));

    if arguments.diff {
        plan.changes.iter().try_for_each(|change| console::print(change.diff()))?;
        console::tell("note", summary(&plan, "would change"));
    } else if arguments.check {
        console::print(stale_comments(&plan) + &summary(&plan, "would change") + "\n")?;
    } else {
        for change in &plan.changes {
            if std::fs::read(&change.path).ok().as_ref() != Some(&change.old) {
                return Err(Error::new("it changed while boundc ran").in_file(&change.path));
            }
            save(&change.path, &change.new, Durability::Durable)?;
        }
        console::print(summary(&plan, "changed") + "\n")?;
    }
    Ok(if arguments.check && !plan.changes.is_empty() { Exit::Failed } else { Exit::Done })
}

fn stale_comments(plan: &Plan) -> String {
    let lines = plan.changes.iter().flat_map(|change| match &change.functions[..] {
        [] => vec![format!("{}: has comments to remove", change.path.display())],
        functions => {
            functions.iter().map(|f| format!("{f}: comment is missing or stale")).collect()
        }
    });
    lines.map(|line| printable(&line).into_owned() + "\n").collect()
}

fn summary(plan: &Plan, verb: &str) -> String {
    format!("{} {verb}, {} left as is", counted(plan.changes.len(), "file"), plan.unchanged)
}

/// The files that are the project's own.
struct Territory {
    /// The project's root, and the directories of its C files.
    directories: Vec<PathBuf>,
    system: Vec<PathBuf>,
}

impl Territory {
    fn new(project: &Project, root: &Path) -> Territory {
        let sources = project.sources().into_keys();
        let c_files = sources.filter(|path| path.extension() == Some("c".as_ref()));
        let directories = c_files.filter_map(|path| path.parent().map(Path::to_owned));
        Territory {
            directories: directories.chain([root.to_owned()]).collect(),
            system: project.system_directories(),
        }
    }

    fn objection(&self, path: &Path) -> Option<&'static str> {
        if paths::is_header_in(path, &self.system) {
            Some("it is in a system header")
        } else if !self.directories.iter().any(|directory| path.starts_with(directory)) {
            Some("it is in a header outside the project")
        } else {
            None
        }
    }
}
