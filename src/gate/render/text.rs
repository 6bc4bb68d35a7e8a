//! Findings as a compiler's diagnostics.

use std::fmt::Write;

use super::place;
use crate::gate::Verdict;
use crate::gate::trail::Mark;
use crate::report::style::{Style, Tone};

/// A source line is cut after this many characters.
const MAX_SOURCE_WIDTH: usize = 160;

pub fn text(verdict: &Verdict, style: Style) -> String {
    let note = style.paint(Tone::Faint, "note:");
    let mut text = String::new();
    for finding in verdict.failures() {
        let error = style.paint(Tone::Bad, "error:");
        let message = format!("{} [{}]", finding.mark.message, finding.kind.name());
        text += &heading(&finding.mark, &error, &style.paint(Tone::Strong, &message), style);
        text += &excerpt(&finding.mark, style);
        for mark in &finding.trail {
            text += &heading(mark, &note, &style.paint(Tone::Plain, &mark.message), style);
            text += &excerpt(mark, style);
        }
        if let Some(origin) = finding.closing_note() {
            let _ = writeln!(text, "{note} {}", style.paint(Tone::Plain, &origin));
        }
        text.push('\n');
    }
    let others = verdict.findings.iter().filter(|finding| !finding.kind.is_failure());
    for mark in others.map(|finding| &finding.mark).chain(&verdict.remarks) {
        text += &heading(mark, &note, &style.paint(Tone::Plain, &mark.message), style);
    }
    for advice in verdict.advice() {
        let _ = writeln!(text, "{note} {advice}");
    }
    let tone = if verdict.passed() { Tone::Good } else { Tone::Bad };
    text + &style.paint(tone, &verdict.summary()) + "\n"
}

fn heading(mark: &Mark, label: &str, message: &str, style: Style) -> String {
    format!("{} {label} {message}\n", style.paint(Tone::Strong, &format!("{}:", place(mark))))
}

fn excerpt(mark: &Mark, style: Style) -> String {
    let (Some(line), Some(source)) = (mark.line, &mark.source) else { return String::new() };
    let source: String = source.replace('\t', "    ").chars().take(MAX_SOURCE_WIDTH).collect();
    let margin = style.paint(Tone::Faint, &format!("{line:>5} |"));
    format!("{margin} {}\n", style.paint(Tone::Plain, &source))
}
