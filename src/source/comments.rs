//! The comments that boundc writes, and those that users write for it.

use std::ops::Range;

use super::SourceFile;
use super::tokens::{Directive, Kind};
use crate::error::{Error, Result};

/// How the comments that `boundc annotate` owns begin.
pub const ANNOTATION_MARK: &str = "/* boundc: ";
const PREFIX: &str = "boundc-";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// `boundc-limit: CLASS`, above a function.
    Limit,
    /// `boundc-loop: BOUND`, above a loop or on its first line.
    Loop,
    /// `boundc-accept: REASON`, above a loop or a call, or on its line.
    Accept,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    pub purpose: Purpose,
    pub value: String,
    /// Where it is written.
    pub line: u32,
    /// The lines of the code that it is about, up to the first `{` or `;`.
    pub subject: Range<u32>,
    /// The lines of the innermost branch of an `#if` around it.
    pub branch: Option<Range<u32>>,
}

/// A quick test that spares most files the tokenising.
pub fn has_instructions(bytes: &[u8]) -> bool {
    bytes.windows(PREFIX.len()).any(|window| window == PREFIX.as_bytes())
}

impl SourceFile {
    pub fn instructions(&self) -> Result<Vec<Instruction>> {
        let mut instructions = Vec::new();
        for (index, token) in self.tokens.iter().enumerate() {
            if token.kind != Kind::Comment || !has_instructions(self.text(token)) {
                continue;
            }
            let comment = String::from_utf8_lossy(self.text(token)).replace("\r\n", "\n");
            for (line, text) in (token.line..).zip(comment.split(['\n', '\r'])) {
                if let Some((purpose, value)) = parse(text).map_err(|error| error.at_line(line))? {
                    let (subject, branch) = (self.subject(index), self.branch(index));
                    instructions.push(Instruction { purpose, value, line, subject, branch });
                }
            }
        }
        Ok(instructions)
    }

    /// The whole lines of each annotation.
    pub fn annotations(&self) -> impl Iterator<Item = Range<usize>> {
        (0..self.tokens.len()).filter_map(|index| self.annotation_at(index))
    }

    /// The number that each line of the text without annotations has here, from the first on.
    pub fn unannotated_lines(&self) -> Vec<u32> {
        let mut annotations = self.annotations().peekable();
        let lines = (1..).zip(&self.line_starts).filter(|(_, start)| {
            while annotations.next_if(|lines| lines.end <= **start).is_some() {}
            annotations.peek().is_none_or(|lines| !lines.contains(start))
        });
        lines.map(|(number, _)| number).collect()
    }

    pub(super) fn annotation_at(&self, index: usize) -> Option<Range<usize>> {
        let (token, next) = (&self.tokens[index], self.tokens.get(index + 1)?);
        let is_ours = token.kind == Kind::Comment
            && next.kind == Kind::Newline
            && self.text(token).starts_with(ANNOTATION_MARK.as_bytes());
        is_ours.then(|| Some(self.line_start_before(index)?..next.range.end))?
    }

    /// A comment after code is about its own line; any other is about the code that follows.
    fn subject(&self, comment: usize) -> Range<u32> {
        let start = self.first_token_of_line(self.tokens[comment].line);
        let mut code = self.code_from(start).map(|(_, token)| token).peekable();
        let Some(first) = code.peek().map(|token| token.line) else { return 0..0 };
        let last = code.find(|token| matches!(token.kind, Kind::Sign(b'{' | b';')));
        first..last.map_or(first, |token| token.line) + 1
    }

    fn branch(&self, index: usize) -> Option<Range<u32>> {
        let edge = |tokens: &mut dyn Iterator<Item = &super::Token>, inward: Directive| {
            let mut depth = 0;
            for token in tokens {
                match token.kind {
                    Kind::Directive(directive) if directive == inward => depth += 1,
                    Kind::Directive(Directive::Other) => {}
                    Kind::Directive(_) if depth == 0 => return Some(token.line),
                    Kind::Directive(Directive::If | Directive::Endif) => depth -= 1,
                    _ => {}
                }
            }
            None
        };
        let first = edge(&mut self.tokens[..index].iter().rev(), Directive::Endif)?;
        Some(first..edge(&mut self.tokens[index..].iter(), Directive::If)?)
    }
}

/// Reads one line of a comment. A misspelt instruction is an error, so that it is not lost.
fn parse(line: &str) -> Result<Option<(Purpose, String)>> {
    let line = line.trim_start_matches(|next: char| next.is_whitespace() || "/*!<".contains(next));
    let Some(rest) = line.strip_prefix(PREFIX) else { return Ok(None) };
    let (word, rest) = rest.split_at(rest.find(|c: char| !c.is_alphabetic()).unwrap_or(rest.len()));
    let value = rest.trim_start().strip_prefix(':').map(|value| {
        value.strip_suffix("*/").map_or(value, |value| value.trim_end_matches('*')).trim()
    });
    match (word, value) {
        ("limit", Some(value)) => Ok(Some((Purpose::Limit, value.to_owned()))),
        ("loop", Some(value)) => Ok(Some((Purpose::Loop, value.to_owned()))),
        ("accept", Some("")) => Err(Error::new(format!("`{PREFIX}accept:` lacks its reason"))),
        ("accept", Some(value)) => Ok(Some((Purpose::Accept, value.to_owned()))),
        ("limit" | "loop", None) => Err(Error::new(format!("`{PREFIX}{word}` lacks its colon"))),
        (_, Some(_)) => Err(Error::new(format!("`{PREFIX}{word}:` means nothing to boundc"))
            .with_hint("write `boundc-limit:` above a function, or `boundc-loop:` or `boundc-accept:` above a loop")),
        ("accept", None) if rest.starts_with([' ', '*']) || rest.is_empty() => Err(Error::new(format!("`{PREFIX}accept` lacks its colon"))),
        (_, None) => Ok(None),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn instructions(text: &str) -> Result<Vec<Instruction>> {
        SourceFile::new(text.into()).instructions()
    }

    #[test]
    fn instructions_are_found_in_every_kind_of_comment() {
        let text = "/** Sorts.\r\n * boundc-limit: O(n^2)\r\n */\r\nstatic int\r\nf(int n) {\r\n\
                    // boundc-loop: n\r\n\r\n while (g())\r\n  h(\"/* boundc-loop: no */\");\r\n\
                    while (g()) {} /* boundc-loop: 2*n */\r\n}";
        let found = instructions(text).unwrap();
        let found: Vec<_> =
            found.iter().map(|i| (i.purpose, &*i.value, i.subject.clone())).collect();
        assert_eq!(
            found,
            [
                (Purpose::Limit, "O(n^2)", 4..6),
                (Purpose::Loop, "n", 8..10),
                (Purpose::Loop, "2*n", 10..11)
            ]
        );
    }

    #[test]
    fn a_misspelt_instruction_is_an_error() {
        let error = |text| instructions(text).unwrap_err().to_string();
        assert!(
            error("\n/* boundc-limt: n */").starts_with("line 2: `boundc-limt:` means nothing")
        );
        assert!(error("// boundc-limit O(n)").contains("lacks its colon"));
        assert_eq!(instructions("// boundc-generated files").unwrap(), []);
    }

    #[test]
    fn the_innermost_branch_is_found() {
        let text =
            "#if A\n#else\n#if B\n#else\n#endif\n// boundc-limit: n\n#if C\n#endif\n#endif\n";
        assert_eq!(instructions(text).unwrap()[0].branch, Some(2..9));
        assert_eq!(instructions("#if A\n#endif\n// boundc-limit: n").unwrap()[0].branch, None);
    }

    #[test]
    fn lines_move_down_past_annotations() {
        let file = SourceFile::new(b"/* boundc: a */\nA\nB\n/* boundc: b\n */\nC\n".into());
        assert_eq!(file.unannotated_lines(), [2, 3, 6, 7]);
    }
}
