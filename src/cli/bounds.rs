//! `boundc` without a command: the bound of each function.

use clap::CommandFactory;

use super::arguments::{Bounds, CommandLine, Common, ReportFormat};
use super::setup::{Setup, check_verified};
use super::{console, hotspots};
use crate::error::{Error, Result};
use crate::report::{self, terminal};

pub fn run(arguments: Bounds) -> Result<()> {
    let Bounds { format, sizes, all, overview, common } = arguments;
    check_no_command(&common)?;
    let wants_details = all || sizes || common.verify || !common.functions.is_empty();
    let may_fold = format == ReportFormat::Text && console::is_terminal() && !wants_details;
    let mut setup = Setup::new(common)?;
    setup.options.sizes = sizes;
    setup.options.graph = format == ReportFormat::Html;
    setup.options.products = overview || may_fold || format == ReportFormat::Html;
    let project = setup.load()?;
    let report = setup.analyse(&project)?;
    let is_large = report.functions.len() > terminal::MAX_SMALL_REPORT;
    console::print(match format {
        ReportFormat::Text if overview || may_fold && is_large => terminal::overview(
            &report,
            &hotspots::find(&project, &report)?,
            setup.style,
            console::width(),
        ),
        ReportFormat::Text => report::table::text(&report, setup.style),
        ReportFormat::Json => report::json(&report),
        ReportFormat::Html => report::html(&report, &hotspots::find(&project, &report)?),
        ReportFormat::Markdown => report::table::markdown(&report),
        ReportFormat::Termcomp => report::termcomp(&report),
    })?;
    check_verified(&report)
}

/// A command that is misspelt, or that follows an option, arrives as an input.
fn check_no_command(common: &Common) -> Result<()> {
    let word = common.inputs.first().filter(|path| !path.exists()).and_then(|path| path.to_str());
    let Some(word) = word.filter(|word| !word.contains(['.', '/'])) else { return Ok(()) };
    let program = CommandLine::command();
    match crate::text::closest(word, program.get_subcommands().map(clap::Command::get_name)) {
        Some(command) => Err(Error::new(format!("there is no file `{word}`"))
            .with_hint(format!("for the command, write `boundc {command}` before all options"))),
        None => Ok(()),
    }
}
