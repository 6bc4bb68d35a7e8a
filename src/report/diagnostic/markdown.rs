//! Diagnostics for a comment on a pull request.

use super::{Diagnostic, Mark};
use crate::report::style::{markdown_code, markdown_text};

/// A comment's length is limited, so only this many diagnostics are spelled out.
pub const MAX_DIAGNOSTICS: usize = 50;

pub fn diagnostic(diagnostic: &Diagnostic) -> String {
    let trail = diagnostic.trail.iter().map(located);
    let notes = diagnostic.notes.iter().map(|note| markdown_text(note));
    let items: String = trail.chain(notes).map(|item| format!("- {item}\n")).collect();
    format!("\n**{}**\n\n{items}", prose(diagnostic.mark))
}

pub fn located(mark: &Mark) -> String {
    format!("{}: {}", markdown_code(&mark.place()), prose(mark))
}

fn prose(mark: &Mark) -> String {
    mark.prose(markdown_text, markdown_code)
}
