//! Writes each function's bound in a comment above it. Knows nothing of solvers.
//!
//! Only whole lines that hold nothing but such a comment are ever added or removed.

mod comment;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};

use comment::{brief_comment, comment, says_the_same};

use crate::algebra::Class;
use crate::error::{Error, Result};
use crate::paths;
use crate::report::style::counted;
use crate::report::{Function, Report};
use crate::source::{Obstacle, SourceFile};
use crate::text::printable;

/// What is to be done. Nothing is written until all of it is known.
#[derive(Default)]
pub struct Plan {
    pub changes: Vec<Change>,
    /// How many files need no change.
    pub unchanged: usize,
    /// A message for each function that gets no comment.
    pub skipped: Vec<String>,
}

pub struct Change {
    pub path: PathBuf,
    pub old: Vec<u8>,
    pub new: Vec<u8>,
    /// The places and names of the functions whose comments are missing or stale.
    pub functions: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Choices {
    /// A function that is proved to stay within this class gets no comment.
    pub above: Option<Class>,
    /// Whether a true comment is current even though boundc 0.1.0 wrote it: without the estimate,
    /// or below a comment for a linter.
    pub is_lenient: bool,
}

/// `foreign` gives the reason why a file must be left alone, if there is one.
pub fn annotate(
    report: &Report,
    choices: Choices,
    foreign: impl Fn(&Path) -> Option<&'static str>,
) -> Result<Plan> {
    let mut plan = Plan::default();
    for (path, functions) in by_file(report)? {
        if let Some(reason) = foreign(&path) {
            plan.skipped.push(match &functions[..] {
                [only] => skipped(only, reason),
                all => format!(
                    "{}: skipped {}; for each, {reason}",
                    all[0].file,
                    counted(all.len(), "function")
                ),
            });
            continue;
        }
        let file = SourceFile::read(&path)?;
        let lines = current_lines(&file, &functions);
        let lines = lines.map_err(|error| error.in_file(paths::shown(&path)))?;
        let (new, stale) = annotated(&file, &functions, &lines, choices, &mut plan.skipped);
        plan.add(path, &file, new, stale);
    }
    Ok(plan)
}

/// Takes the comments out of whole files.
pub fn remove_all(paths: impl IntoIterator<Item = PathBuf>) -> Result<Plan> {
    let mut plan = Plan::default();
    let mut seen = BTreeSet::new();
    for path in paths.into_iter().filter(|path| seen.insert(link_target(path))) {
        let file = SourceFile::read(&path)?;
        plan.add(path, &file, file.without_annotations(), Vec::new());
    }
    Ok(plan)
}

impl Plan {
    fn add(&mut self, path: PathBuf, file: &SourceFile, new: Vec<u8>, functions: Vec<String>) {
        if new == file.bytes() {
            self.unchanged += 1;
        } else {
            let path = paths::shown(&path).to_owned();
            self.changes.push(Change { path, old: file.bytes().to_vec(), new, functions });
        }
    }
}

impl Change {
    /// A unified diff in the file's own encoding.
    pub fn diff(&self) -> Vec<u8> {
        // Latin-1 gives each byte a character and takes it back unchanged.
        let widened = |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>();
        let [old, new] = [&self.old, &self.new].map(|bytes| widened(bytes));
        let name = widened(&header_name(&self.path));
        let diff = similar::TextDiff::from_lines(&old, &new);
        let text = diff.unified_diff().header(&name, &name).to_string();
        text.chars().map(|character| character as u8).collect()
    }
}

/// The path for the header of a diff. Where `patch` and `git apply` would misread it, it is quoted
/// as in C, which both understand.
fn header_name(path: &Path) -> Vec<u8> {
    let (bytes, text) = (path.as_os_str().as_encoded_bytes(), path.to_string_lossy());
    if !text.contains([' ', '\t', '"', '\\']) && printable(&text) == text {
        return bytes.to_vec();
    }
    let escaped = bytes.iter().map(|&byte| match byte {
        b'"' | b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>()).into_bytes()
}

/// Two links to one file are one file.
fn link_target(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn by_file(report: &Report) -> Result<BTreeMap<PathBuf, Vec<&Function>>> {
    let mut files: BTreeMap<PathBuf, Vec<&Function>> = BTreeMap::new();
    let mut names = BTreeMap::new();
    for function in &report.functions {
        if function.source.is_none() {
            let message = format!("it does not say where the source of `{}` is", function.name);
            return Err(Error::new(message)
                .in_file(&function.file)
                .with_hint("give boundc the C file, or bitcode that was compiled with -g"));
        }
        let path = function.path();
        let list =
            files.entry(names.entry(link_target(&path)).or_insert(path).clone()).or_default();
        if !list.iter().any(|known| known.line == function.line && known.name == function.name) {
            list.push(function);
        }
    }
    Ok(files)
}

/// The line that each function has in the file as it is now.
fn current_lines(file: &SourceFile, functions: &[&Function]) -> Result<Vec<u32>> {
    let mut has_moved = BTreeMap::new();
    let moved = file.unannotated_lines();
    let mut lines = Vec::new();
    for function in functions {
        let md5 = function.source.as_ref().and_then(|source| source.md5.as_deref());
        let md5 = md5.ok_or_else(|| {
            Error::new("its bitcode has no checksum of it, and so may be out of date").with_hint(
                "compile with `-g -gdwarf-5` and without #line directives, or exclude the file",
            )
        })?;
        if !has_moved.contains_key(md5) {
            has_moved.insert(md5, file.clone().into_compiled(Some(md5))?.bytes() != file.bytes());
        }
        let line = function.line.unwrap_or(0);
        let new_line = moved.get((line as usize).wrapping_sub(1)).filter(|_| has_moved[md5]);
        lines.push(new_line.copied().unwrap_or(line));
    }
    Ok(lines)
}

/// The new text, and the functions whose comments change.
fn annotated(
    file: &SourceFile,
    functions: &[&Function],
    lines: &[u32],
    choices: Choices,
    skips: &mut Vec<String>,
) -> (Vec<u8>, Vec<String>) {
    let occupied: BTreeSet<u32> = lines.iter().copied().collect();
    let mut edits: Vec<(Range<usize>, Vec<u8>)> = Vec::new();
    let mut starts = BTreeSet::new();
    let mut stale = Vec::new();
    for (function, &line) in functions.iter().zip(lines) {
        let is_wanted = choices.above.is_none_or(|class| !function.is_within(class));
        let definition = match file.definition(&function.name, line, &occupied) {
            Ok(definition) if starts.insert(definition.start) => definition,
            _ if !is_wanted => continue,
            Err(Obstacle::Macro) => {
                skips.push(skipped(function, "a macro defines or names it"));
                continue;
            }
            Ok(_) | Err(Obstacle::SharedLine) => {
                skips.push(skipped(function, "it does not start on a line of its own"));
                continue;
            }
        };
        let comment = comment(function);
        let is_current = match &definition.annotations[..] {
            [] => !is_wanted,
            [old] if is_wanted => {
                let says =
                    |comment: &str| says_the_same(&file.bytes()[old.clone()], comment.as_bytes());
                let is_in_place = old.end == definition.start;
                is_in_place && says(&comment)
                    || choices.is_lenient
                        && (is_in_place || old.end == definition.code_start)
                        && (says(&comment) || says(&brief_comment(function)))
            }
            _ => false,
        };
        if is_current {
            continue;
        }
        let new_line = is_wanted.then(|| line_above(file.bytes(), definition.start, &comment));
        edits.extend(new_line.map(|line| (definition.start..definition.start, line)));
        edits.extend(definition.annotations.into_iter().map(|old| (old, Vec::new())));
        stale.push(format!("{}:{line}: {}", function.file, function.name));
    }
    (file.edited(edits), stale)
}

/// The comment with the indentation and the line end of the line at `start`.
fn line_above(text: &[u8], start: usize, comment: &str) -> Vec<u8> {
    let is_end = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let indentation = text[start..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    let own_end = text[start..].iter().position(is_end).map(|end| start + end);
    let end: &[u8] = match own_end.or_else(|| text.iter().position(is_end)).map(|at| &text[at..]) {
        Some([b'\r', b'\n', ..]) => b"\r\n",
        Some([b'\r', ..]) => b"\r",
        _ => b"\n",
    };
    [&text[start..start + indentation], comment.as_bytes(), end].concat()
}

fn skipped(function: &Function, reason: &str) -> String {
    format!("{}: skipped `{}`: {reason}", function.place(), function.name)
}
