//! Finds the text of a function's definition, given the line that holds its name.
//!
//! Macros are not expanded, so the start is found by walking back from the name to whatever ended
//! the declaration before it.

use std::collections::BTreeSet;
use std::ops::Range;

use md5::{Digest, Md5};

use super::SourceFile;
use super::tokens::{Directive, Kind};

/// Words that cannot end a declaration, so that a blank line after them ends nothing.
const SPECIFIERS: [&str; 16] = [
    "static",
    "extern",
    "inline",
    "_Noreturn",
    "const",
    "volatile",
    "void",
    "char",
    "short",
    "int",
    "long",
    "float",
    "double",
    "signed",
    "unsigned",
    "*",
];

/// Words by which a comment tells a linter about the next line.
const SUPPRESSIONS: [&str; 5] =
    ["NOLINTNEXTLINE", "cppcheck-suppress", "coverity[", "codechecker_", "nosemgrep"];

pub struct Definition {
    /// The offset at which its first line starts.
    pub code_start: usize,
    /// The same, with the comments that tell a linter about that very line.
    pub start: usize,
    /// The whole lines of each annotation between the code before it and its name.
    pub annotations: Vec<Range<usize>>,
}

/// Why there is no line above a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Macro,
    SharedLine,
}

impl SourceFile {
    /// `occupied` holds the lines of all definitions, since a macro that makes one needs no `;`.
    pub fn definition(
        &self,
        name: &str,
        line: u32,
        occupied: &BTreeSet<u32>,
    ) -> Result<Definition, Obstacle> {
        let name = self.name_token(name, line).ok_or(Obstacle::Macro)?;
        let mut first = self.first_token(name, occupied);
        while first > 0
            && self.tokens[first - 1].kind == Kind::Comment
            && self.tokens[first - 1].line == self.tokens[first].line
        {
            first -= 1;
        }
        let code_start = self.line_start_before(first).ok_or(Obstacle::SharedLine)?;
        let start = self.start_of_suppressions(first).unwrap_or(code_start);
        let above = self.tokens[..first].iter().rposition(|token| token.is_code()).unwrap_or(0);
        let annotations = (above..name).filter_map(|index| self.annotation_at(index)).collect();
        Ok(Definition { code_start, start, annotations })
    }

    /// Where the suppressions start that stand right above a token, our own comments aside.
    fn start_of_suppressions(&self, mut first: usize) -> Option<usize> {
        let mut start = None;
        while let Some(index) =
            first.checked_sub(2).filter(|&index| self.tokens[index].kind == Kind::Comment)
        {
            let Some(line_start) = self.line_start_before(index) else { break };
            let text = String::from_utf8_lossy(self.text(&self.tokens[index]));
            if SUPPRESSIONS.iter().any(|word| text.contains(word)) {
                start = Some(line_start);
            } else if self.annotation_at(index).is_none() {
                break;
            }
            first = index;
        }
        start
    }

    /// The first and the last line of the definition.
    pub fn extent(&self, name: &str, line: u32) -> Option<(u32, u32)> {
        let name = self.name_token(name, line)?;
        let first = self.tokens[self.first_token(name, &BTreeSet::new())].line;
        // Braces are counted in the first branch of each `#if` alone, since each may open its own.
        let (mut braces, mut skipped_depth) = (0usize, 0usize);
        for token in &self.tokens[name..] {
            match token.kind {
                Kind::Directive(Directive::If) if skipped_depth > 0 => skipped_depth += 1,
                Kind::Directive(Directive::Else) => skipped_depth = skipped_depth.max(1),
                Kind::Directive(Directive::Endif) => {
                    skipped_depth = skipped_depth.saturating_sub(1)
                }
                _ if skipped_depth > 0 => {}
                Kind::Sign(b'{') => braces += 1,
                Kind::Sign(b'}') if braces <= 1 => return Some((first, token.line)),
                Kind::Sign(b'}') => braces -= 1,
                _ => {}
            }
        }
        None
    }

    /// A digest of the definition's tokens. Its comments, its layout and its own name do not count.
    pub fn fingerprint(&self, name: &str, line: u32) -> String {
        let (first, last) = self.extent(name, line).unwrap_or((line, line));
        let tokens =
            self.code_from(self.first_token_of_line(first.max(line))).map(|(_, token)| token);
        let mut digest = Md5::new();
        for text in tokens.take_while(|token| token.line <= last).map(|token| self.text(token)) {
            digest.update(if text == name.as_bytes() { &[] } else { text });
            digest.update([0]);
        }
        crate::text::hexadecimal(&digest.finalize()[..4])
    }

    /// The name where parameters follow it, also as in `(name)(void)` and `API(name)(void)`.
    fn name_token(&self, name: &str, line: u32) -> Option<usize> {
        let on_line = self.code_from(self.first_token_of_line(line));
        let named = on_line.take_while(|(_, token)| token.line == line);
        let mut named = named.filter(|(_, token)| self.text(token) == name.as_bytes());
        let has_parameters = |index: usize| {
            let mut after = self.code_from(index + 1).map(|(_, token)| token.kind);
            after.find(|&kind| kind != Kind::Sign(b')')) == Some(Kind::Sign(b'('))
        };
        named.find(|(index, _)| has_parameters(*index)).map(|(index, _)| index)
    }

    fn first_token(&self, name: usize, occupied: &BTreeSet<u32>) -> usize {
        let mut first = name;
        // How many `#endif`s the walk has entered, and whether it has taken code inside them.
        let (mut depth, mut took_code) = (0usize, false);
        let mut after_gap = false;
        let mut index = name;
        while let Some(previous) = index.checked_sub(1) {
            index = previous;
            let token = &self.tokens[index];
            match token.kind {
                Kind::Newline => after_gap |= self.holds_no_code(index),
                Kind::Comment | Kind::Directive(Directive::Other) => {}
                Kind::Directive(Directive::Endif) => depth += 1,
                Kind::Directive(Directive::Else) if depth == 0 => index = self.opening_if(index),
                Kind::Directive(Directive::Else) => {}
                Kind::Directive(Directive::If) if took_code && self.is_never_true(index) => break,
                Kind::Directive(Directive::If) => {
                    depth = depth.saturating_sub(1);
                    if depth == 0 && std::mem::take(&mut took_code) {
                        first = index;
                    }
                }
                Kind::Sign(b';' | b'{') => break,
                _ if token.line != self.tokens[name].line && occupied.contains(&token.line) => {
                    break;
                }
                _ if after_gap && first != name && !self.is_specifier(index) => break,
                kind => {
                    if kind == Kind::Sign(b'}') {
                        let Some(opening) = self.opening_of_type(index) else { break };
                        index = opening;
                    }
                    after_gap = false;
                    if depth == 0 { first = index } else { took_code = true }
                }
            }
        }
        first
    }

    /// `#if 0` often holds prose, which ends in no `;`.
    fn is_never_true(&self, directive: usize) -> bool {
        let text = String::from_utf8_lossy(self.text(&self.tokens[directive]));
        text[1..].split_whitespace().take(2).eq(["if", "0"])
    }

    /// Whether the line that this newline ends is blank or a comment.
    fn holds_no_code(&self, newline: usize) -> bool {
        let mut before = self.tokens[..newline].iter().rev().map(|token| token.kind);
        before.find(|&kind| kind != Kind::Comment).is_none_or(|kind| kind == Kind::Newline)
    }

    /// Whether the token is a specifier's keyword, or ends an attribute.
    fn is_specifier(&self, index: usize) -> bool {
        let word = match self.tokens[index].kind {
            Kind::Sign(b')') => {
                self.opening(index, b'(').and_then(|at| self.code_before(at).next())
            }
            _ => Some(self.text(&self.tokens[index])),
        };
        word.is_some_and(|word| {
            let is_attribute = matches!(word, b"__attribute__" | b"__declspec" | b"]");
            is_attribute || SPECIFIERS.iter().any(|specifier| specifier.as_bytes() == word)
        })
    }

    /// The `{` for this `}`, if the two belong to a return type such as `struct point { ... }`.
    fn opening_of_type(&self, closing: usize) -> Option<usize> {
        let opening = self.opening(closing, b'{')?;
        let mut before = self.code_before(opening).take(2);
        before.any(|word| matches!(word, b"struct" | b"union" | b"enum")).then_some(opening)
    }

    fn opening(&self, closing: usize, sign: u8) -> Option<usize> {
        self.matching(closing, self.tokens[closing].kind, Kind::Sign(sign))
    }

    fn opening_if(&self, branch: usize) -> usize {
        let kinds = (Kind::Directive(Directive::Endif), Kind::Directive(Directive::If));
        self.matching(branch, kinds.0, kinds.1).unwrap_or(0)
    }

    /// The nearest unmatched `opening` before `index`.
    fn matching(&self, index: usize, closing: Kind, opening: Kind) -> Option<usize> {
        let mut depth = 1;
        self.tokens[..index].iter().rposition(|token| {
            depth += i32::from(token.kind == closing) - i32::from(token.kind == opening);
            depth == 0
        })
    }

    fn code_before(&self, index: usize) -> impl Iterator<Item = &[u8]> {
        let before = self.tokens[..index].iter().rev();
        before.filter(|token| token.is_code()).map(|token| self.text(token))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Finds the definition of the last `f` in the text, from which `@` is taken out.
    fn start(marked: &str, occupied: &[u32]) -> Result<usize, Obstacle> {
        let text = marked.replace('@', "");
        let name = text.rfind("f(").or(text.rfind("f)")).unwrap();
        let line = crate::text::line_at(text.as_bytes(), name);
        let occupied = occupied.iter().copied().collect();
        SourceFile::new(text.into()).definition("f", line, &occupied).map(|found| found.start)
    }

    #[test]
    fn a_definition_starts_at_the_mark() {
        let texts = [
            "@int f(void) {}",
            "\u{FEFF}@int f(void) {}",
            "int x;\n/** Doc; with } in it. */\n@static inline\nunsigned long *\nf(void) {}",
            "void g(void) {}\n// doc\n@__attribute__((section(\"a;b\")))\n\n// why\nint f(void) {}",
            "#include <a.h>\n#define M(x) \\\n  x;\n@  /* static */ int f(void) {}",
            "int x;\n@#ifdef A\nstatic\n#else\nextern\n#endif\nint f(void) {}",
            "#ifdef A\nint x;\n#endif\n@int f(void) {}",
            "#if A\nint f(int a) {}\n#else\n@int f(long a) {}\n#endif",
            "@static int\n#if A\nf(int a)\n#else\nf(a) int a;\n#endif\n{}",
            "BEGIN_DECLS\n\n@API int (f) (void) {}",
            "REGISTER(x)\n/* doc */\n@int API(f)(void) {}",
            "int x;\n@struct point {\n  int x;\n}\nf(void) {}",
            "#if 0\nit's not code;\n#endif\n@int (*f(void))(int) {}",
            "extern \"C\" {\n@int\n\nf(void) {}",
            "/* doc */\n@// cppcheck-suppress a\n/* NOLINTNEXTLINE */\nint f(void) {}",
            "int x; // NOLINTNEXTLINE\n@int f(void) {}",
        ];
        for text in texts {
            assert_eq!(start(text, &[]), Ok(text.find('@').unwrap()), "{text}");
        }
        assert_eq!(start("DEFINE(g)\nint f(void) {}", &[1, 2]), Ok(10));
    }

    #[test]
    fn some_definitions_have_no_line_above_them() {
        assert_eq!(start("DEFINE(f)\nint g(void) {}", &[]), Err(Obstacle::Macro));
        assert_eq!(start("#define M \\\nint f(void) {}", &[]), Err(Obstacle::Macro));
        assert_eq!(start("int x; int f(void) {}", &[]), Err(Obstacle::SharedLine));
        assert_eq!(start("int x; \\\nint f(void) {}", &[]), Err(Obstacle::SharedLine));
        assert_eq!(start("/* a\n */ int f(void) {}", &[]), Err(Obstacle::SharedLine));
    }

    #[test]
    fn the_extent_survives_branches_that_each_open_a_brace() {
        let text = "int\nf(int a) {\n#if A\nif (a) {\n#else\nif (!a) {\n#endif\n}\n}\nint x;";
        assert_eq!(SourceFile::new(text.into()).extent("f", 2), Some((1, 9)));
    }
}
