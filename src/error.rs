//! The one error type: which file, what is wrong with it, and the way out.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};

/// Why an input could not be analysed, or a file could not be read or written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    file: Option<PathBuf>,
    line: Option<u32>,
    message: String,
    hints: Vec<String>,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error { file: None, line: None, message: message.into(), hints: Vec::new() }
    }

    /// A failed operation on `file`, such as `read` or `write`.
    pub(crate) fn io(operation: &str, file: &Path, cause: &std::io::Error) -> Error {
        let cause = cause.to_string();
        let cause = cause.split(" (os error").next().unwrap_or_default().to_lowercase();
        Error::new(format!("cannot {operation} it: {cause}")).in_file(file)
    }

    pub(crate) fn in_file(self, file: impl Into<PathBuf>) -> Error {
        Error { file: Some(file.into()), ..self }
    }

    /// Sets the line, unless a more exact one is already known.
    pub(crate) fn at_line(self, line: u32) -> Error {
        Error { line: self.line.or(Some(line)), ..self }
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Error {
        self.hints.push(hint.into());
        self
    }

    /// The file at fault, if there is one.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.as_ref().map(|file| file.to_string_lossy());
        match (file.as_deref().map(printable), self.line) {
            (Some(file), Some(line)) => write!(f, "{file}:{line}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)?;
        self.hints.iter().try_for_each(|hint| write!(f, "\n  hint: {hint}"))
    }
}

impl std::error::Error for Error {}

/// One line of text that cannot steer a terminal.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_harmful = |character: char| match character {
        // Separators of lines and paragraphs, and overrides of the text's direction.
        '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' => true,
        _ => character.is_control() && character != '\t',
    };
    if !text.contains(is_harmful) {
        return text.into();
    }
    let escaped = text.chars().map(|character| match is_harmful(character) {
        true => character.escape_default().to_string(),
        false => character.to_string(),
    });
    escaped.collect::<String>().into()
}
