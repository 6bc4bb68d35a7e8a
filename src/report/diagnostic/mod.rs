//! A message about a place in the source, with the places that lead to it, in each format.

pub mod github;
pub mod markdown;
pub mod sarif;
pub mod text;

use std::cmp::Reverse;
use std::path::Path;

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::paths;
use crate::text::hexadecimal;

/// How many items a note lists.
const MAX_LISTED: usize = 8;

pub struct Diagnostic<'a> {
    /// A fixed name for scripts.
    pub rule: &'static str,
    pub level: Level,
    pub function: &'a str,
    pub mark: &'a Mark,
    pub trail: &'a [Mark],
    /// What there is to add that has no place of its own.
    pub notes: Vec<String>,
    pub fingerprint: &'a str,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Error,
    Warning,
    Notice,
}

impl Level {
    fn word(self) -> &'static str {
        match self {
            Level::Error => "error",
            Level::Warning => "warning",
            Level::Notice => "notice",
        }
    }
}

/// A place in the source and what happens there.
#[derive(Clone, Debug, Serialize)]
pub struct Mark {
    pub file: String,
    pub line: Option<u32>,
    pub message: String,
    /// The text of that line.
    #[serde(skip)]
    pub source: Option<String>,
    /// The names that the message may hold between backticks. A name can have backticks itself.
    #[serde(skip)]
    pub names: Vec<String>,
}

impl Mark {
    pub fn place(&self) -> String {
        place(&self.file, self.line)
    }

    /// The message in some markup, with its names as code.
    pub fn prose(&self, plain: fn(&str) -> String, code: fn(&str) -> String) -> String {
        let (mut prose, mut rest) = (String::new(), self.message.as_str());
        loop {
            let places = self.names.iter().filter_map(|n| Some((rest.find(&format!("`{n}`"))?, n)));
            let Some((start, name)) =
                places.min_by_key(|(start, name)| (*start, Reverse(name.len())))
            else {
                return prose + &plain(rest);
            };
            prose += &(plain(&rest[..start]) + &code(name));
            rest = &rest[start + name.len() + 2..];
        }
    }

    /// Names the file from `root` instead of the working directory, if it lies there.
    pub fn name_file_from(&mut self, root: &Path) {
        if let Ok(inside) = paths::resolved(Path::new(&self.file)).strip_prefix(root) {
            self.file = inside.to_string_lossy().into_owned();
        }
    }
}

/// `file:line`, or the file alone.
pub fn place(file: &str, line: Option<u32>) -> String {
    line.map_or(file.to_owned(), |line| format!("{file}:{line}"))
}

/// Such as `a, b and 3 more`.
pub fn listed(items: &[String]) -> String {
    match items.split_at_checked(MAX_LISTED) {
        Some((first, rest @ [_, ..])) => format!("{} and {} more", first.join(", "), rest.len()),
        _ => items.join(", "),
    }
}

/// What tells a code scanning service that it has seen a diagnostic before.
pub fn fingerprint(parts: &[&str]) -> String {
    hexadecimal(&Sha256::digest(parts.join("\0"))[..16])
}
