//! A verdict in each format.

mod github;
mod markdown;
mod sarif;
mod text;

pub use github::github;
pub use markdown::markdown;
pub use sarif::sarif;
use serde::Serialize;
pub use text::text;

use super::Verdict;
use super::trail::Mark;
use crate::report::{self, Report};

/// The report of `boundc --format json`, with the verdict under `check`.
pub fn json(verdict: &Verdict, report: &Report) -> String {
    #[derive(Serialize)]
    struct Check<'a> {
        passed: bool,
        #[serde(flatten)]
        verdict: &'a Verdict,
    }
    #[derive(Serialize)]
    struct Both<'a> {
        #[serde(flatten)]
        report: &'a Report,
        check: Check<'a>,
    }
    report::json(&Both { report, check: Check { passed: verdict.passed(), verdict } })
}

fn place(mark: &Mark) -> String {
    mark.line.map_or(mark.file.clone(), |line| format!("{}:{line}", mark.file))
}
