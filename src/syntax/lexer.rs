//! Splits infix text into tokens.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// `->` is a rule's arrow, and `#` starts a comment.
    Koat,
    /// `->` and `[0]` are parts of a name, as in `v->len`.
    Bound,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'text> {
    Name(&'text str),
    Number(&'text str),
    /// An operator, a bracket, or any character that starts no other token.
    Sign(&'text str),
    End,
}

const LONG_SIGNS: [&str; 13] =
    [":|:", "->", "-{", "}>", "<=", ">=", "==", "!=", "&&", "||", "/\\", "\\/", "**"];

#[derive(Clone)]
pub struct Lexer<'text> {
    rest: &'text str,
    dialect: Dialect,
    /// The line of the latest token.
    pub line: u32,
}

impl<'text> Lexer<'text> {
    pub fn new(text: &'text str, dialect: Dialect) -> Self {
        Lexer { rest: text, dialect, line: 1 }
    }

    pub fn next_token(&mut self) -> Token<'text> {
        self.skip_blanks();
        let Some(first) = self.rest.chars().next() else { return Token::End };
        if first.is_ascii_digit() {
            Token::Number(self.take(length_while(self.rest, |next| next.is_ascii_digit())))
        } else if first.is_alphabetic() || matches!(first, '_' | '$') {
            Token::Name(self.take(self.name_length(0)))
        } else {
            let long = LONG_SIGNS.iter().find(|sign| self.rest.starts_with(**sign));
            Token::Sign(self.take(long.map_or(first.len_utf8(), |sign| sign.len())))
        }
    }

    /// Takes `*name` as one name, where an operand is expected and the lexer stands on the `*`.
    pub fn dereference(&mut self) -> Option<&'text str> {
        let stars = length_while(self.rest, |next| next == '*');
        let length = self.name_length(stars);
        (self.dialect == Dialect::Bound && stars > 0 && length > stars).then(|| self.take(length))
    }

    pub fn skip_blanks(&mut self) {
        loop {
            let blanks = self.take(length_while(self.rest, char::is_whitespace));
            self.line += blanks.bytes().filter(|&byte| byte == b'\n').count() as u32;
            if self.dialect != Dialect::Koat || !self.rest.starts_with('#') {
                return;
            }
            self.take(length_while(self.rest, |next| next != '\n'));
        }
    }

    fn name_length(&self, mut length: usize) -> usize {
        let is_part = |next: char| next.is_alphanumeric() || matches!(next, '_' | '.' | '\'' | '$');
        loop {
            length += length_while(&self.rest[length..], is_part);
            let rest = &self.rest[length..];
            length += match self.dialect {
                Dialect::Bound if rest.starts_with("->") => 2,
                Dialect::Bound if rest.starts_with('[') => rest.find(']').map_or(1, |end| end + 1),
                _ => return length,
            };
        }
    }

    fn take(&mut self, length: usize) -> &'text str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }
}

fn length_while(text: &str, keep: impl Fn(char) -> bool) -> usize {
    text.find(|next| !keep(next)).unwrap_or(text.len())
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Sign(sign) if !sign.is_ascii() || sign.contains(char::is_control) => {
                write!(f, "the character U+{:04X}", sign.chars().next().map_or(0, u32::from))
            }
            Token::Name(text) | Token::Number(text) | Token::Sign(text) => write!(f, "`{text}`"),
            Token::End => f.write_str("the end"),
        }
    }
}
