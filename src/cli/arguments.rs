//! The command line. These comments are the text of `--help` and of the manual page.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgAction, Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::backend::Technique;

const EXIT_STATUS: &str = "Exit status: 0 when done, even if some functions have no bound; \
                           1 when `check` or `annotate --check` fails; 2 for bad input or an error.";

/// Proves symbolic bounds on how long C functions can run
#[derive(Parser)]
#[command(name = "boundc", version, after_help = EXIT_STATUS)]
#[command(args_conflicts_with_subcommands = true)]
pub struct CommandLine {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub bounds: Bounds,
}

#[derive(Subcommand)]
pub enum Command {
    /// Set a project up: write boundc.toml and record the baseline
    Init(Init),
    /// List the places where cost multiplies, most serious first
    Hotspots(Hotspots),
    /// Write each function's bound in a comment above it
    Annotate(Annotate),
    /// Fail if a function's cost is beyond its limit, or grows faster than in the baseline
    Check(Check),
    /// Show how a function's bound was derived, or where the derivation stops
    Explain(Common),
    /// Write a function's integer program, for other provers or for Graphviz
    Emit(Emit),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the manual page of boundc, or of one of its commands
    Man { command: Option<String> },
}

#[derive(Args)]
pub struct Bounds {
    /// How to print the results
    #[arg(long, value_enum, default_value_t = ReportFormat::Text)]
    pub format: ReportFormat,
    /// Also report how large the variables can become
    #[arg(long)]
    pub sizes: bool,
    /// Show every function and assumption, also for a large project on a terminal
    #[arg(long)]
    pub all: bool,
    /// Show the overview that a large project gets on a terminal
    #[arg(long, conflicts_with_all = ["all", "format", "sizes"])]
    pub overview: bool,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ReportFormat {
    Text,
    Json,
    Html,
    Markdown,
    Termcomp,
}

#[derive(Args)]
pub struct Init {
    /// A compile_commands.json, or C files and directories [default: what boundc finds]
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
    /// Arguments for Clang, such as -Iinclude or -DNDEBUG
    #[arg(last = true, value_name = "CLANG_ARGS")]
    pub clang_arguments: Vec<String>,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Hotspots {
    /// How many to show [default: 10 as text or Markdown, else all]
    #[arg(long, value_name = "N")]
    pub top: Option<usize>,
    /// Show all of them
    #[arg(long, conflicts_with = "top")]
    pub all: bool,
    /// How to print them
    #[arg(long, value_enum, default_value_t = VerdictFormat::Text)]
    pub format: VerdictFormat,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Annotate {
    /// Write nothing, and fail if a comment is missing or stale
    #[arg(long)]
    pub check: bool,
    /// Write nothing, and print the changes as a unified diff
    #[arg(long)]
    pub diff: bool,
    /// Take the comments out again
    #[arg(long, conflicts_with = "functions")]
    pub remove: bool,
    /// Leave out the functions that are proved to stay within this class, such as 'O(1)'
    #[arg(long, value_name = "CLASS", conflicts_with = "remove")]
    pub above: Option<String>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Check {
    /// The limit for each function that has no other, such as 'O(n^2)', 'n log n' or 'linear'
    #[arg(long, value_name = "CLASS")]
    pub max: Option<String>,
    /// Count each call as one step
    #[arg(long)]
    pub own: bool,
    /// Judge a function without a bound by its estimate
    #[arg(long)]
    pub estimate: bool,
    /// Let a function pass its limit if no bound is found for it
    #[arg(long)]
    pub allow_unknown: bool,
    /// Fail the functions in this file only if they have become worse
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Write the present results to the baseline instead of judging them
    #[arg(long)]
    pub update_baseline: bool,
    /// With --update-baseline, record only what has become better
    #[arg(long, requires = "update_baseline")]
    pub only_improvements: bool,
    /// Compare with this git revision instead of a stored baseline
    #[arg(long, value_name = "REVISION", conflicts_with_all = ["baseline", "update_baseline", "no_baseline"])]
    pub since: Option<String>,
    /// Ignore the baseline that boundc.toml names
    #[arg(long, conflicts_with_all = ["baseline", "update_baseline"])]
    pub no_baseline: bool,
    /// The inputs are a part of the project: limits and baseline entries for the rest are no fault
    #[arg(long)]
    pub partial: bool,
    /// How to print the findings
    #[arg(long, value_enum, default_value_t = VerdictFormat::Text)]
    pub format: VerdictFormat,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum VerdictFormat {
    Text,
    Json,
    Sarif,
    Github,
    Markdown,
}

impl VerdictFormat {
    /// Where the paths of this format start, if not at the working directory.
    pub fn root(self) -> Option<PathBuf> {
        let is_for_service = matches!(self, VerdictFormat::Sarif | VerdictFormat::Github);
        crate::git::root_above(".".as_ref()).filter(|_| is_for_service)
    }
}

#[derive(Args)]
pub struct Emit {
    /// The language to write
    #[arg(long, value_enum, default_value_t = ProgramFormat::Koat)]
    pub format: ProgramFormat,
    /// The stage whose output is written: the frontend's, or the simplified one with invariants
    #[arg(long, value_enum, default_value_t = Stage::Middle)]
    pub stage: Stage,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ProgramFormat {
    Koat,
    Dot,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Stage {
    Frontend,
    Middle,
}

#[derive(Args, Default)]
pub struct Common {
    /// A .c, .bc, .ll, .koat or .ari file, a compile_commands.json, or a directory
    /// [default: `inputs` in boundc.toml]
    #[arg(value_name = "INPUT", value_hint = ValueHint::AnyPath)]
    pub inputs: Vec<PathBuf>,
    /// Arguments for Clang, such as -Iinclude or -DNDEBUG
    #[arg(last = true, value_name = "CLANG_ARGS")]
    pub clang_arguments: Vec<String>,

    /// Only this function; may be repeated
    #[arg(long = "function", short, value_name = "NAME", help_heading = "Analysis")]
    pub functions: Vec<String>,
    /// Make none of the assumptions that a result would list
    #[arg(long, help_heading = "Analysis")]
    pub strict: bool,
    /// Take an empty endless loop, such as `for (;;) {}`, for a failed assertion
    #[arg(long, help_heading = "Analysis")]
    pub empty_loops_halt: bool,
    /// Recheck the evidence behind each bound with Z3
    #[arg(long, help_heading = "Analysis")]
    pub verify: bool,
    /// Switch a technique off; may be repeated
    #[arg(long, value_name = "TECHNIQUE", value_delimiter = ',', help_heading = "Analysis")]
    #[arg(value_parser = technique())]
    pub without: Vec<Technique>,
    /// Give up on a function after this long; results may then differ between machines
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Analysis")]
    pub timeout: Option<Duration>,

    /// Keep results here, and reuse those whose inputs have not changed
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, help_heading = "Running")]
    pub cache: Option<PathBuf>,

    /// The configuration [default: the nearest boundc.toml at or above the working directory]
    #[arg(long, value_name = "FILE", help_heading = "Running")]
    pub config: Option<PathBuf>,
    /// Ignore boundc.toml
    #[arg(long, conflicts_with = "config", help_heading = "Running")]
    pub no_config: bool,
    /// When to use colour
    #[arg(long, value_name = "WHEN", value_enum, default_value_t, help_heading = "Running")]
    pub color: clap::ColorChoice,
    /// Go on without the C files that do not compile; `check` never does
    #[arg(long, short, help_heading = "Running")]
    pub keep_going: bool,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args, Clone, Default)]
pub struct Running {
    /// The number of threads [default: one for each core]
    #[arg(long, short, value_name = "N", help_heading = "Running")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    /// The Clang that compiles C files [default: the newest one that fits]
    #[arg(long, value_name = "PROGRAM", help_heading = "Running")]
    pub clang: Option<PathBuf>,
    /// Log to standard error; repeat for more
    #[arg(long, short, action = ArgAction::Count, help_heading = "Running")]
    pub verbose: u8,
}

fn technique() -> impl TypedValueParser<Value = Technique> {
    PossibleValuesParser::new(Technique::ALL.map(Technique::name)).try_map(|name| {
        Technique::ALL.into_iter().find(|technique| technique.name() == name).ok_or("no such name")
    })
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim_end_matches('s').parse().ok().filter(|&seconds| seconds > 0.0);
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("expected a positive number of seconds")
}
