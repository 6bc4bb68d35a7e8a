//! `boundc.toml`: a project's inputs, Clang arguments, exclusions, limits and models.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;

use crate::analysis::Model;
use crate::error::{Error, Result};
use crate::{paths, text};

pub const FILE_NAME: &str = "boundc.toml";
const VERSION: u32 = 1;
/// What word processors and web pages make of spaces and quotes.
const LOOKALIKES: [char; 7] = ['\u{A0}', '\u{200B}', '\u{FEFF}', '“', '”', '‘', '’'];

/// Paths in it are relative to `root`.
#[derive(Debug, Default)]
pub struct Config {
    /// The file's directory; without a file, the working directory. Resolved.
    pub root: PathBuf,
    pub settings: Settings,
    file: PathBuf,
    text: String,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    /// Read before the rest, by [`Versioned`].
    #[serde(rename = "version")]
    _version: Option<u32>,
    pub inputs: Vec<PathBuf>,
    pub clang_args: Vec<String>,
    pub exclude: Vec<String>,
    pub strict: bool,
    pub empty_loops_halt: bool,
    pub cache: Option<PathBuf>,
    pub check: Check,
    pub annotate: Annotate,
    pub limits: Vec<Spanned<Limit>>,
    pub models: BTreeMap<String, Spanned<Model>>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Check {
    pub max: Option<Spanned<String>>,
    pub baseline: Option<PathBuf>,
    pub own: bool,
    pub estimate: bool,
    pub allow_unknown: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Annotate {
    pub above: Option<Spanned<String>>,
}

/// A limit for the functions that match both patterns.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    pub path: Option<String>,
    pub function: Option<String>,
    pub max: String,
}

/// The one key that every version of the format has.
#[derive(Deserialize)]
struct Versioned {
    version: Option<u32>,
}

impl Config {
    /// The nearest file at or above the working directory, if there is one.
    pub fn find() -> Result<Config> {
        let none = Config::none();
        let mut candidates = none.root.ancestors().map(|directory| directory.join(FILE_NAME));
        match candidates.find(|file| file.symlink_metadata().is_ok()) {
            Some(file) => Config::read(paths::shown(&file)),
            None => Ok(none),
        }
    }

    pub fn none() -> Config {
        Config { root: paths::resolved(Path::new(".")), ..Config::default() }
    }

    pub fn read(file: &Path) -> Result<Config> {
        Config::with_text(file, text::read(file)?)
    }

    /// The configuration that `file` would be if it held `text`.
    pub fn with_text(file: &Path, text: String) -> Result<Config> {
        let settings = parse(&text).map_err(|error| error.in_file(file))?;
        let root = paths::resolved(file).parent().map(Path::to_owned).unwrap_or_default();
        Ok(Config { root, settings, file: file.to_owned(), text })
    }

    pub fn file(&self) -> &Path {
        &self.file
    }

    pub fn line<T>(&self, value: &Spanned<T>) -> u32 {
        text::line_at(self.text.as_bytes(), value.span().start)
    }

    /// `error` as a fault of `value`.
    pub fn blame<T>(&self, value: &Spanned<T>, error: Error) -> Error {
        error.in_file(&self.file).at_line(self.line(value))
    }

    /// A path from the file, spelled for the working directory.
    pub fn path(&self, relative: &Path) -> PathBuf {
        paths::shown(&self.root.join(relative)).to_owned()
    }
}

pub fn parse(text: &str) -> Result<Settings> {
    let describe = |cause: toml::de::Error| {
        let error = unknown_key(cause.message()).unwrap_or_else(|| Error::new(cause.message()));
        let Some(span) = cause.span() else { return error };
        let line = text::line_at(text.as_bytes(), span.start);
        let written = text.lines().nth(line as usize - 1).unwrap_or_default();
        match written.chars().find(|character| LOOKALIKES.contains(character)) {
            Some(odd) => error.at_line(line).with_hint(format!(
                "the line holds U+{:04X}, which is not a plain space or quote",
                u32::from(odd)
            )),
            None => error.at_line(line),
        }
    };
    match toml::from_str::<Versioned>(text).map_err(describe)?.version {
        None | Some(VERSION) => toml::from_str(text).map_err(describe),
        Some(other) => Err(Error::new(format!(
            "it is of version {other}, and this boundc reads version {VERSION}"
        ))),
    }
}

/// Rewrites serde's "unknown field `a`, expected one of `b`, `c`".
fn unknown_key(message: &str) -> Option<Error> {
    let mut quoted = message.strip_prefix("unknown field ")?.split('`').skip(1).step_by(2);
    let key = quoted.next()?;
    let known: Vec<&str> = quoted.collect();
    let hint = match key {
        "max" | "baseline" | "own" | "estimate" | "allow-unknown" => {
            format!("`{key}` belongs under `[check]`")
        }
        "above" => "`above` belongs under `[annotate]`".into(),
        "inputs" | "clang-args" | "exclude" | "strict" | "empty-loops-halt" | "cache" => {
            format!("`{key}` belongs at the top of the file, above the first `[table]`")
        }
        _ => match text::closest(key, known.iter().copied()) {
            Some(likely) => format!("did you mean `{likely}`?"),
            None => format!("the keys here are {}", known.join(", ")),
        },
    };
    Some(Error::new(format!("unknown key `{key}`")).with_hint(hint))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> String {
        parse(text).unwrap_err().to_string()
    }

    #[test]
    fn an_unknown_key_gets_a_suggestion() {
        assert_eq!(
            error("strict = true\nclang_args = []"),
            "line 2: unknown key `clang_args`\n  hint: did you mean `clang-args`?"
        );
        assert!(error("[[limits]]\nfuncton = 'f'").ends_with("did you mean `function`?"));
        assert!(error("[models.f]\ncosts = 'n'").ends_with("did you mean `cost`?"));
        assert!(error("max = 'n'").ends_with("belongs under `[check]`"));
    }

    #[test]
    fn an_invisible_character_is_named() {
        assert!(error("strict =\u{A0}true").contains("U+00A0"));
    }

    #[test]
    fn a_newer_version_is_refused_before_its_keys() {
        assert!(error("novelty = 1\nversion = 2").starts_with("it is of version 2"));
    }
}
