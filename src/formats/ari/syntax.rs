//! S-expressions, as SMT-LIB writes them.

use Expression::{List, Quoted, Word};

use crate::error::{Error, Result};
use crate::syntax::{MAX_NESTING, too_deep};

pub enum Expression<'text> {
    Word(&'text str),
    /// A name between bars that would mean something else without them, such as `|1|`.
    Quoted(&'text str),
    /// A string.
    Text,
    List(Vec<Expression<'text>>),
}

impl<'text> Expression<'text> {
    pub fn name(&self) -> Result<&'text str> {
        match self {
            Word(name) | Quoted(name) => Ok(name),
            _ => Err(Error::new("expected a name")),
        }
    }

    /// The name at the head, and the arguments. A name alone has none.
    pub fn application(&self) -> Result<(&'text str, &[Expression<'text>])> {
        let List(items) = self else { return Ok((self.name()?, &[])) };
        match &items[..] {
            [Word(symbol) | Quoted(symbol), arguments @ ..] => Ok((symbol, arguments)),
            _ => Err(Error::new("expected a name after `(`")),
        }
    }
}

pub fn is_numeric(word: &str) -> bool {
    word.strip_prefix('-').unwrap_or(word).starts_with(|first: char| first.is_ascii_digit())
}

fn is_special(word: &str) -> bool {
    is_numeric(word) || word.starts_with(':') || matches!(word, "let" | "exists" | "forall")
}

pub struct Reader<'text> {
    rest: &'text str,
    pub line: u32,
}

impl<'text> Reader<'text> {
    pub fn new(text: &'text str) -> Self {
        Reader { rest: text, line: 1 }
    }

    /// Skips white space and comments, and says whether anything is left.
    pub fn skip_blanks(&mut self) -> bool {
        loop {
            self.take_until(|next| !next.is_whitespace());
            if !self.rest.starts_with(';') {
                return !self.rest.is_empty();
            }
            self.take_until(|next| next == '\n');
        }
    }

    pub fn expression(&mut self, depth: usize) -> Result<Expression<'text>> {
        if depth > MAX_NESTING {
            return Err(too_deep());
        }
        if self.accept('(') {
            let mut items = Vec::new();
            while self.skip_blanks() {
                if self.accept(')') {
                    return Ok(List(items));
                }
                items.push(self.expression(depth + 1)?);
            }
            return Err(Error::new("this `(` is never closed"));
        }
        if let Some(quote) = ['|', '"'].into_iter().find(|&quote| self.accept(quote)) {
            let word = self.take_until(|next| next == quote);
            return match self.accept(quote) {
                true if quote == '"' => Ok(Expression::Text),
                true if is_special(word) => Ok(Quoted(word)),
                true => Ok(Word(word)),
                false => Err(Error::new(format!("a `{quote}` is never closed"))),
            };
        }
        match self.take_until(|next| next.is_whitespace() || "();".contains(next)) {
            "" => Err(Error::new("this `)` closes nothing")),
            word => Ok(Word(word)),
        }
    }

    fn accept(&mut self, wanted: char) -> bool {
        self.rest.strip_prefix(wanted).map(|rest| self.rest = rest).is_some()
    }

    fn take_until(&mut self, stop: impl Fn(char) -> bool) -> &'text str {
        let (taken, rest) = self.rest.split_at(self.rest.find(stop).unwrap_or(self.rest.len()));
        self.rest = rest;
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count() as u32;
        taken
    }
}
