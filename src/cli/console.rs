//! Standard output for results; standard error for notes, progress and logs.

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use clap::ColorChoice;
use tracing::Level;

use crate::analysis::Progress;
use crate::error::{Error, Result};
use crate::report::style::{Style, printable};

/// The status with which the process ends.
#[derive(Clone, Copy)]
pub enum Exit {
    Done = 0,
    Failed = 1,
    Error = 2,
}

/// A run shorter than this shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);
const REDRAW_INTERVAL: Duration = Duration::from_millis(100);
const DEFAULT_WIDTH: usize = 100;
const CLEAR_LINE: &str = "\r\x1b[K";

/// A reader that has left, as `head` does, is no error and does not change the exit status.
pub fn print(output: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(output.as_ref()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::io("write to", "standard output".as_ref(), &cause))
        }
        _ => Ok(()),
    }
}

/// Writes `label: message` to standard error, as one line.
pub fn tell(label: &str, message: impl ToString) {
    write_lines(label, [message.to_string().as_str()]);
}

/// An error has further lines, for a hint or for Clang's complaint.
pub fn tell_error(error: &Error) {
    write_lines("error", error.to_string().lines());
}

fn write_lines<'text>(label: &str, lines: impl IntoIterator<Item = &'text str>) {
    let lines: Vec<_> = lines.into_iter().map(printable).collect();
    let clear = if draws_on_stderr() { CLEAR_LINE } else { "" };
    let _ = writeln!(io::stderr(), "{clear}{label}: {}", lines.join("\n"));
}

pub fn style(choice: ColorChoice) -> Style {
    let is_declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    let colour = match choice {
        ColorChoice::Auto => is_terminal() && !is_declined && !is_dumb(),
        chosen => chosen == ColorChoice::Always,
    };
    Style { colour }
}

pub fn is_terminal() -> bool {
    io::stdout().is_terminal()
}

/// The columns that output may take.
pub fn width() -> usize {
    let chosen = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let measured = || terminal_size::terminal_size().map(|(width, _)| usize::from(width.0));
    chosen.or_else(measured).unwrap_or(DEFAULT_WIDTH)
}

pub fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => return,
        1 => Level::INFO,
        2 => Level::DEBUG,
        _ => Level::TRACE,
    };
    let logger = tracing_subscriber::fmt().with_max_level(level).with_writer(io::stderr);
    let timer = tracing_subscriber::fmt::time::Uptime::default();
    logger
        .with_timer(timer)
        .with_target(false)
        .log_internal_errors(false)
        .try_init()
        .unwrap_or_default();
}

/// A counter such as `analysing: 12 of 80 functions`, if standard error is a terminal.
pub fn progress(action: &'static str, things: &'static str) -> Option<Progress> {
    let due = Mutex::new(Instant::now() + QUIET_START);
    let draw = move |done: usize, total: usize| {
        let Ok(mut due) = due.try_lock() else { return };
        if done < total && Instant::now() >= *due {
            *due = Instant::now() + REDRAW_INTERVAL;
            let _ = write!(io::stderr(), "{CLEAR_LINE}{action}: {done} of {total} {things}");
        }
    };
    draws_on_stderr().then(|| Arc::new(draw) as Progress)
}

pub fn clear_progress() {
    if draws_on_stderr() {
        let _ = write!(io::stderr(), "{CLEAR_LINE}");
    }
}

fn draws_on_stderr() -> bool {
    io::stderr().is_terminal() && !is_dumb()
}

fn is_dumb() -> bool {
    std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb")
}
