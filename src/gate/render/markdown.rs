//! Findings as a comment on a pull request.

use std::cmp::Reverse;
use std::fmt::Write;

use super::place;
use crate::gate::Verdict;
use crate::gate::trail::Mark;
use crate::report::style::{markdown_code, markdown_text};

/// A comment's length is limited, so only this many findings are spelled out.
const MAX_FINDINGS: usize = 50;

pub fn markdown(verdict: &Verdict) -> String {
    let mut text = format!("### boundc: {}\n", verdict.summary());
    let others = verdict.findings.iter().filter(|finding| !finding.kind.is_failure());
    let shown: Vec<_> = verdict.failures().chain(others).take(MAX_FINDINGS).collect();
    if !shown.is_empty() {
        text += "\n| finding | function | place | found | allowed | by |\n";
        text += "| --- | --- | --- | --- | --- | --- |\n";
    }
    for finding in &shown {
        let found = finding.found.map_or("gone".into(), |found| found.to_string());
        let cells =
            [&finding.function, &place(&finding.mark), &found, &finding.allowed.to_string()];
        let cells = cells.map(|cell| markdown_code(cell)).join(" | ");
        let origin = markdown_text(&finding.origin);
        let _ = writeln!(text, "| {} | {cells} | {origin} |", finding.kind.name());
    }
    if verdict.findings.len() > shown.len() {
        let _ = writeln!(text, "\n... and {} more.", verdict.findings.len() - shown.len());
    }
    for finding in shown.iter().filter(|finding| finding.kind.is_failure()) {
        let _ = writeln!(text, "\n**{}**\n", prose(&finding.mark));
        for mark in &finding.trail {
            let _ = writeln!(text, "- {}: {}", markdown_code(&place(mark)), prose(mark));
        }
        if let Some(note) = finding.closing_note().filter(|_| !finding.inherited_by.is_empty()) {
            let _ = writeln!(text, "- {}", markdown_text(&note));
        }
    }
    for mark in verdict.remarks.iter().take(MAX_FINDINGS) {
        let _ = writeln!(text, "\n{}: {}.", markdown_code(&place(mark)), prose(mark));
    }
    for advice in verdict.advice() {
        let _ = writeln!(text, "\nNote: {advice}.");
    }
    text
}

/// The message, with its names as code.
fn prose(mark: &Mark) -> String {
    let (mut text, mut rest) = (String::new(), mark.message.as_str());
    loop {
        let places = mark.names.iter().filter_map(|n| Some((rest.find(&format!("`{n}`"))?, n)));
        let Some((start, name)) = places.min_by_key(|(start, name)| (*start, Reverse(name.len())))
        else {
            return text + &markdown_text(rest);
        };
        text += &(markdown_text(&rest[..start]) + &markdown_code(name));
        rest = &rest[start + name.len() + 2..];
    }
}
