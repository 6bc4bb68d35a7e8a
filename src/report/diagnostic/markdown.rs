//! Diagnostics for a comment on a pull request.

use std::cmp::Reverse;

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
