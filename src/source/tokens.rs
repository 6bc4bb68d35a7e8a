//! Splits C text into tokens, without preprocessing it and whatever its encoding.

use std::ops::Range;

use crate::text::UTF8_MARK;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword, an identifier or a number.
    Word,
    Quoted,
    Sign(u8),
    Comment,
    /// A whole preprocessor line, with its continuations and comments.
    Directive(Directive),
    /// A line end outside comments that no backslash continues.
    Newline,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Directive {
    If,
    /// Also `#elif`.
    Else,
    Endif,
    Other,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    pub range: Range<usize>,
    /// The line on which it starts.
    pub line: u32,
}

impl Token {
    pub fn is_code(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted | Kind::Sign(_))
    }
}

/// Where each line starts. Like Clang, this takes a lone carriage return for a line end.
pub fn line_starts(text: &[u8]) -> Vec<usize> {
    let first = if text.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
    let ends = (first..text.len()).filter(|&at| newline_length(&text[at..]) == 1);
    std::iter::once(first).chain(ends.map(|at| at + 1)).collect()
}

pub fn tokens(text: &[u8], line_starts: &[usize]) -> Vec<Token> {
    let mut tokens = Vec::new();
    let mut at = line_starts[0];
    let mut line = 1;
    let mut line_has_code = false;
    while at < text.len() {
        let (kind, length) = match &text[at..] {
            rest @ [b'#', ..] if !line_has_code => directive(rest),
            rest => next(rest),
        };
        if let Some(kind) = kind {
            line += line_starts[line..].iter().take_while(|&&start| start <= at).count();
            let token = Token { kind, range: at..at + length, line: line as u32 };
            line_has_code = kind != Kind::Newline && (line_has_code || token.is_code());
            tokens.push(token);
        }
        at += length;
    }
    tokens
}

/// The kind and length of what `text` starts with; no kind for white space.
fn next(text: &[u8]) -> (Option<Kind>, usize) {
    match text {
        [b'\r' | b'\n', ..] => (Some(Kind::Newline), newline_length(text)),
        [b'\\', ..] if continuation_length(text) > 0 => (None, continuation_length(text)),
        [b' ' | b'\t' | 0x0B | 0x0C, ..] | [] => (None, 1),
        [b'/', b'*', rest @ ..] => {
            let end = rest.windows(2).position(|pair| pair == b"*/");
            (Some(Kind::Comment), end.map_or(text.len(), |end| end + 4))
        }
        [b'/', b'/', ..] => (Some(Kind::Comment), length_in_line(text, None)),
        [quote @ (b'"' | b'\''), ..] => (Some(Kind::Quoted), length_in_line(text, Some(*quote))),
        [first, ..] if is_word_byte(*first) => {
            let is_part =
                |byte: u8| is_word_byte(byte) || (byte == b'\'' && first.is_ascii_digit());
            (Some(Kind::Word), text.iter().take_while(|&&byte| is_part(byte)).count())
        }
        [sign, ..] => (Some(Kind::Sign(*sign)), 1),
    }
}

fn directive(text: &[u8]) -> (Option<Kind>, usize) {
    let mut length = 1;
    let mut name = None;
    while length < text.len() && newline_length(&text[length..]) == 0 {
        let (kind, step) = next(&text[length..]);
        if name.is_none() && kind == Some(Kind::Word) {
            name = Some(&text[length..length + step]);
        }
        length += step;
    }
    let directive = match name.unwrap_or_default() {
        b"if" | b"ifdef" | b"ifndef" => Directive::If,
        b"else" | b"elif" | b"elifdef" | b"elifndef" => Directive::Else,
        b"endif" => Directive::Endif,
        _ => Directive::Other,
    };
    (Some(Kind::Directive(directive)), length)
}

/// Up to the closing `quote`, or else to the end of the line, as in skipped text with an apostrophe.
fn length_in_line(text: &[u8], quote: Option<u8>) -> usize {
    let mut length = 1;
    while length < text.len() {
        length += match text[length] {
            b'\r' | b'\n' => break,
            b'\\' => continuation_length(&text[length..]).max(if quote.is_some() { 2 } else { 1 }),
            byte if Some(byte) == quote => return length + 1,
            _ => 1,
        };
    }
    length.min(text.len())
}

/// Of a backslash and the line end after it, or 0. Compilers allow blanks between the two.
fn continuation_length(text: &[u8]) -> usize {
    let end = 1 + text[1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
    match newline_length(&text[end..]) {
        0 => 0,
        newline => end + newline,
    }
}

fn newline_length(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..)
}
