//! C source as text: where its definitions stand, and the comments that speak to boundc.

mod comments;
mod definition;
mod tokens;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

pub use comments::{ANNOTATION_MARK, Instruction, Purpose, has_instructions};
pub use definition::Obstacle;
use md5::{Digest, Md5};
use tokens::{Kind, Token};

use crate::error::{Error, Result};
use crate::{paths, text};

#[derive(Clone)]
pub struct SourceFile {
    bytes: Vec<u8>,
    line_starts: Vec<usize>,
    tokens: Vec<Token>,
}

impl SourceFile {
    pub fn new(bytes: Vec<u8>) -> SourceFile {
        let line_starts = tokens::line_starts(&bytes);
        SourceFile { tokens: tokens::tokens(&bytes, &line_starts), line_starts, bytes }
    }

    pub fn read(path: &Path) -> Result<SourceFile> {
        text::read_bytes(paths::shown(path)).map(SourceFile::new)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The line without its end. One that is not UTF-8 is shown as Latin-1.
    pub fn line(&self, line: u32) -> Option<String> {
        let start = *self.line_starts.get(line.checked_sub(1)? as usize)?;
        let end = self.line_starts.get(line as usize).copied().unwrap_or(self.bytes.len());
        let bytes = self.bytes[start..end].trim_ascii_end();
        let latin1 = |_| bytes.iter().copied().map(char::from).collect();
        Some(std::str::from_utf8(bytes).map_or_else(latin1, str::to_owned))
    }

    pub fn has_digest(&self, md5: &str) -> bool {
        text::hexadecimal(&Md5::digest(&self.bytes)).eq_ignore_ascii_case(md5)
    }

    /// The text that was compiled, if the digest of that is known: this one, or this one before
    /// it was annotated.
    pub fn into_compiled(self, md5: Option<&str>) -> Result<SourceFile> {
        let Some(md5) = md5.filter(|md5| !self.has_digest(md5)) else { return Ok(self) };
        let plain = SourceFile::new(self.without_annotations());
        match plain.has_digest(md5) {
            true => Ok(plain),
            false => Err(Error::new("it has changed since the bitcode was made from it")
                .with_hint("compile it again, or give boundc the C file")),
        }
    }

    pub fn without_annotations(&self) -> Vec<u8> {
        self.edited(self.annotations().map(|lines| (lines, Vec::new())).collect())
    }

    /// The text with each range replaced. The ranges must not overlap.
    pub fn edited(&self, mut edits: Vec<(Range<usize>, Vec<u8>)>) -> Vec<u8> {
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let mut result = Vec::with_capacity(self.bytes.len());
        let mut copied = 0;
        for (range, replacement) in edits {
            result.extend_from_slice(&self.bytes[copied..range.start.max(copied)]);
            result.extend(replacement);
            copied = copied.max(range.end);
        }
        result.extend_from_slice(&self.bytes[copied..]);
        result
    }

    fn text(&self, token: &Token) -> &[u8] {
        &self.bytes[token.range.clone()]
    }

    /// The tokens of code from `index` on, with their indices.
    fn code_from(&self, index: usize) -> impl Iterator<Item = (usize, &Token)> {
        (index..).zip(&self.tokens[index..]).filter(|(_, token)| token.is_code())
    }

    fn first_token_of_line(&self, line: u32) -> usize {
        self.tokens.partition_point(|token| token.line < line)
    }

    /// Where the token's line starts, if it is the first token there.
    fn line_start_before(&self, index: usize) -> Option<usize> {
        match index.checked_sub(1).map(|previous| &self.tokens[previous]) {
            None => Some(self.line_starts[0]),
            Some(previous) => (previous.kind == Kind::Newline).then_some(previous.range.end),
        }
    }
}

/// Sources for display, each read once. One that is missing or has changed is not shown.
#[derive(Default)]
pub struct Sources(BTreeMap<PathBuf, Option<SourceFile>>);

impl Sources {
    pub fn get(&mut self, path: &Path, md5: Option<&str>) -> Option<&SourceFile> {
        let read = || SourceFile::read(path).and_then(|file| file.into_compiled(md5)).ok();
        self.0.entry(path.to_owned()).or_insert_with(read).as_ref()
    }
}
