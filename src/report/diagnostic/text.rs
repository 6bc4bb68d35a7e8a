//! Diagnostics as a compiler writes them.

use super::{Diagnostic, Level, Mark};
use crate::report::style::{Style, Tone};

/// A source line is cut after this many characters.
const MAX_SOURCE_WIDTH: usize = 160;

/// Ends with a blank line.
pub fn diagnostic(diagnostic: &Diagnostic, style: Style) -> String {
    let Diagnostic { mark, level, rule, .. } = *diagnostic;
    let tone = if level == Level::Error { Tone::Bad } else { Tone::Doubtful };
    let label = style.paint(tone, &format!("{}:", level.word()));
    let message = style.paint(Tone::Strong, &format!("{} [{rule}]", mark.message));
    let mut text = heading(mark, &label, &message, style);
    // Where several messages are about one line, it is shown once, below the last.
    let mut last = mark;
    for next in diagnostic.trail {
        if next.place() != last.place() {
            text += &excerpt(last, style);
        }
        text += &remark(next, style);
        last = next;
    }
    text += &excerpt(last, style);
    text.extend(diagnostic.notes.iter().map(|message| note(message, style)));
    text + "\n"
}

pub fn remark(mark: &Mark, style: Style) -> String {
    heading(
        mark,
        &style.paint(Tone::Faint, "note:"),
        &style.paint(Tone::Plain, &mark.message),
        style,
    )
}

pub fn note(message: &str, style: Style) -> String {
    format!("{} {}\n", style.paint(Tone::Faint, "note:"), style.paint(Tone::Plain, message))
}

fn heading(mark: &Mark, label: &str, message: &str, style: Style) -> String {
    format!("{} {label} {message}\n", style.paint(Tone::Strong, &format!("{}:", mark.place())))
}

fn excerpt(mark: &Mark, style: Style) -> String {
    let (Some(line), Some(source)) = (mark.line, &mark.source) else { return String::new() };
    let source: String = source.replace('\t', "    ").chars().take(MAX_SOURCE_WIDTH).collect();
    let margin = style.paint(Tone::Faint, &format!("{line:>5} |"));
    format!("{margin} {}\n", style.paint(Tone::Plain, &source))
}
