//! A verdict in each format.

use std::fmt::Write;

use serde::Serialize;

use super::finding::{Finding, Kind, Verdict};
use crate::report::diagnostic::markdown::MAX_DIAGNOSTICS;
use crate::report::diagnostic::{Level, github, markdown, sarif, text};
use crate::report::style::{Style, Tone, markdown_code, markdown_text};
use crate::report::{self, Report};

pub fn text(verdict: &Verdict, style: Style) -> String {
    let failures = verdict.failures().map(|finding| text::diagnostic(&finding.diagnostic(), style));
    let marks = verdict.others().map(|finding| &finding.mark).chain(&verdict.remarks);
    let mut page: String = failures.chain(marks.map(|mark| text::remark(mark, style))).collect();
    page.extend(verdict.advice().into_iter().map(|advice| text::note(advice, style)));
    let tone = if verdict.passed() { Tone::Good } else { Tone::Bad };
    page + &style.paint(tone, &verdict.summary()) + "\n"
}

pub fn github(verdict: &Verdict) -> String {
    let findings = verdict.findings.iter().map(|finding| github::diagnostic(&finding.diagnostic()));
    let commands: String = findings.chain(verdict.remarks.iter().map(github::remark)).collect();
    commands + &verdict.summary() + "\n"
}

pub fn sarif(verdict: &Verdict) -> String {
    let rules = Kind::FAILURES.map(|kind| (kind.name(), kind.description()));
    let failures = Vec::from_iter(verdict.failures().map(Finding::diagnostic));
    report::json(&sarif::log(&rules, Level::Error, &failures))
}

pub fn markdown(verdict: &Verdict) -> String {
    let mut text = format!("### boundc: {}\n", verdict.summary());
    let shown = Vec::from_iter(verdict.failures().chain(verdict.others()).take(MAX_DIAGNOSTICS));
    if !shown.is_empty() {
        text += "\n| finding | function | place | found | allowed | by |\n";
        text += "| --- | --- | --- | --- | --- | --- |\n";
    }
    for finding in &shown {
        let found = finding.found.map_or("gone".into(), |found| found.to_string());
        let cells =
            [&finding.function, &finding.mark.place(), &found, &finding.allowed.to_string()];
        let cells = cells.map(|cell| markdown_code(cell)).join(" | ");
        let origin = markdown_text(&finding.origin);
        let _ = writeln!(text, "| {} | {cells} | {origin} |", finding.kind.name());
    }
    if verdict.findings.len() > shown.len() {
        let _ = writeln!(text, "\n... and {} more.", verdict.findings.len() - shown.len());
    }
    for finding in shown.iter().filter(|finding| finding.kind.is_failure()) {
        let mut diagnostic = finding.diagnostic();
        // The table has said where the limit comes from.
        diagnostic.notes.retain(|_| !finding.inherited_by.is_empty());
        text += &markdown::diagnostic(&diagnostic);
    }
    for mark in verdict.remarks.iter().take(MAX_DIAGNOSTICS) {
        let _ = writeln!(text, "\n{}.", markdown::located(mark));
    }
    for advice in verdict.advice() {
        let _ = writeln!(text, "\nNote: {advice}.");
    }
    text
}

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
