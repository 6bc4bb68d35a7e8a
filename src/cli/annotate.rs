//! `boundc annotate`.

use super::arguments::Annotate;
use super::console::{self, Exit};
use super::setup::{Setup, check_verified};
use super::territory::Territory;
use crate::annotate::{self, Choices, Plan};
use crate::error::{Error, Result};
use crate::gate::parse_limit;
use crate::report::style::{counted, printable};
use crate::save::{Durability, save};

pub fn run(arguments: Annotate) -> Result<Exit> {
    let setup = Setup::new(arguments.common)?;
    let configured = setup.config.settings.annotate.above.as_ref();
    let above = match (&arguments.above, configured) {
        (Some(class), _) => parse_limit(class)?,
        (None, Some(class)) => {
            parse_limit(class.get_ref()).map_err(|error| setup.config.blame(class, error))?
        }
        (None, None) => None,
    };
    let project = setup.load()?;
    if let Some(name) = project.without_debug_info().next() {
        return Err(Error::new("it has no debug information, so its source is unknown")
            .in_file(name)
            .with_hint("compile it with -g, or give boundc the C file"));
    }
    let territory = Territory::new(&project, &setup.inputs, &setup.config.root);
    let plan = if arguments.remove {
        let sources = project.sources().into_keys();
        annotate::remove_all(sources.filter(|path| territory.objection(path).is_none()))?
    } else {
        let report = setup.analyse(&project)?;
        check_verified(&report)?;
        annotate::annotate(&report, Choices { above, is_lenient: arguments.check }, |path| {
            territory.objection(path)
        })?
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
