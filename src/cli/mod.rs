//! The commands, their arguments and their exit status. Knows nothing of solvers.

mod annotate;
mod arguments;
mod bounds;
mod check;
mod console;
mod hotspots;
mod init;
mod setup;
mod since;
mod territory;

use std::process::ExitCode;

use arguments::{Command, CommandLine, Common, Emit, ProgramFormat, Stage};
use clap::{CommandFactory, Parser};
use console::Exit;
use setup::{Setup, check_verified};

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::formats::koat;
pub use crate::frontend::llvm::Allocator;
use crate::{backend, middle, report};

/// Runs boundc on the process's arguments.
pub fn main() -> ExitCode {
    // A panic in one function's analysis becomes that function's reason, so the hook only logs.
    std::panic::set_hook(Box::new(|panic| tracing::info!("{panic}")));
    let outcome = std::panic::catch_unwind(|| run(CommandLine::parse())).unwrap_or_else(|_| {
        Err(Error::new("boundc failed, which is a bug in boundc").with_hint("-v shows where"))
    });
    let exit = outcome.unwrap_or_else(|error| {
        console::tell_error(&error);
        Exit::Error
    });
    ExitCode::from(exit as u8)
}

fn run(command_line: CommandLine) -> Result<Exit> {
    match command_line.command {
        None => bounds::run(command_line.bounds)?,
        Some(Command::Init(arguments)) => init::run(arguments)?,
        Some(Command::Hotspots(arguments)) => hotspots::run(arguments)?,
        Some(Command::Annotate(arguments)) => return annotate::run(arguments),
        Some(Command::Check(arguments)) => return check::run(arguments),
        Some(Command::Explain(common)) => explain(common)?,
        Some(Command::Emit(arguments)) => emit(arguments)?,
        Some(Command::Completions { shell }) => completions(shell)?,
        Some(Command::Man { command }) => manual(command.as_deref())?,
    }
    Ok(Exit::Done)
}

fn explain(common: Common) -> Result<()> {
    let mut setup = Setup::new(common)?;
    setup.options.derivation = true;
    let report = setup.analyse(&setup.load()?)?;
    console::print(report::explain(&report, setup.style))?;
    check_verified(&report)
}

fn emit(arguments: Emit) -> Result<()> {
    let setup = Setup::new(arguments.common)?;
    let programs = setup.load()?.programs(&setup.options)?;
    if programs.is_empty() {
        return Err(Error::new("the inputs define no function"));
    }
    if programs.len() > 1 && arguments.format == ProgramFormat::Koat {
        return Err(Error::new(format!("a KoAT file holds one function, not {}", programs.len()))
            .with_hint(format!("choose one, as in `--function {}`", programs[0].0)));
    }
    for (name, mut program) in programs {
        if arguments.stage == Stage::Middle {
            let budget = Budget::new(backend::Options::default().work);
            program = middle::prepare(&program, &budget).strengthened();
        }
        console::print(match arguments.format {
            ProgramFormat::Koat => koat::write(&program),
            ProgramFormat::Dot => report::dot(&name, &program),
        })?;
    }
    Ok(())
}

fn completions(shell: clap_complete::Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "boundc", &mut script);
    console::print(script)
}

fn manual(name: Option<&str>) -> Result<()> {
    let mut command = CommandLine::command().disable_help_subcommand(true);
    command.build();
    if let Some(name) = name {
        let found = command.find_subcommand(name).cloned();
        command = found.ok_or_else(|| Error::new(format!("there is no command `{name}`")))?;
    }
    let mut page = Vec::new();
    let rendered = clap_mangen::Man::new(command).render(&mut page);
    rendered.map_err(|cause| Error::new(cause.to_string()))?;
    console::print(page)
}
