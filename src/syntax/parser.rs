//! Recursive descent over infix terms and conditions, with C's precedence and `^` for powers.

use super::lexer::{Dialect, Lexer, Token};
use super::{Comparison, Formula, MAX_NESTING, number, too_deep};
use crate::error::{Error, Result};

pub struct Parser<'text> {
    /// The lexer before and after `token`.
    before: Lexer<'text>,
    after: Lexer<'text>,
    token: Token<'text>,
    depth: usize,
}

type Parsed<'text> = Result<Formula<'text>>;

impl<'text> Parser<'text> {
    pub fn new(text: &'text str, dialect: Dialect) -> Self {
        let lexer = Lexer::new(text, dialect);
        let mut parser =
            Parser { before: lexer.clone(), after: lexer, token: Token::End, depth: 0 };
        parser.advance();
        parser
    }

    pub fn peek(&self) -> Token<'text> {
        self.token
    }

    pub fn line(&self) -> u32 {
        self.after.line
    }

    pub fn advance(&mut self) -> Token<'text> {
        self.after.skip_blanks();
        self.before = self.after.clone();
        std::mem::replace(&mut self.token, self.after.next_token())
    }

    /// Moves past `sign` if it comes next.
    pub fn accept(&mut self, sign: &str) -> bool {
        let found = self.token == Token::Sign(sign);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.accept(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn name(&mut self, what: &str) -> Result<&'text str> {
        let Token::Name(name) = self.token else { return Err(self.expected(what)) };
        self.advance();
        Ok(name)
    }

    pub fn expected(&self, what: &str) -> Error {
        Error::new(format!("expected {what}, found {}", self.token))
    }

    /// A term or a condition.
    pub fn formula(&mut self) -> Parsed<'text> {
        self.chain(["||", "\\/"], Formula::Or, |parser| {
            parser.chain(["&&", "/\\"], Formula::And, Self::comparison)
        })
    }

    /// The terms between parentheses, after the opening one.
    pub fn arguments(&mut self) -> Result<Vec<Formula<'text>>> {
        let mut arguments = Vec::new();
        while !self.accept(")") {
            if !arguments.is_empty() && !self.accept(",") {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.sum()?);
        }
        Ok(arguments)
    }

    pub fn sum(&mut self) -> Parsed<'text> {
        let first = self.product()?;
        if !matches!(self.token, Token::Sign("+" | "-")) {
            return Ok(first);
        }
        let mut summands = vec![first];
        while let Token::Sign(sign @ ("+" | "-")) = self.token {
            self.advance();
            let next = self.product()?;
            summands.push(if sign == "+" { next } else { Formula::Negation(next.into()) });
        }
        Ok(Formula::Sum(summands))
    }

    fn chain(
        &mut self,
        signs: [&str; 2],
        join: fn(Vec<Formula<'text>>) -> Formula<'text>,
        operand: impl Fn(&mut Self) -> Parsed<'text>,
    ) -> Parsed<'text> {
        let mut operands = vec![operand(self)?];
        while signs.iter().any(|sign| self.accept(sign)) {
            operands.push(operand(self)?);
        }
        Ok(if operands.len() == 1 { operands.remove(0) } else { join(operands) })
    }

    fn comparison(&mut self) -> Parsed<'text> {
        let left = self.sum()?;
        let Token::Sign(sign) = self.token else { return Ok(left) };
        let Some(comparison) = Comparison::from_sign(sign) else { return Ok(left) };
        self.advance();
        Ok(Formula::Compare(comparison, vec![left, self.sum()?]))
    }

    fn product(&mut self) -> Parsed<'text> {
        let outer_depth = self.depth;
        let mut result = self.signed()?;
        while let Token::Sign(sign @ ("*" | "/" | "%")) = self.token {
            self.advance();
            let next = self.signed()?;
            match (&mut result, sign) {
                (Formula::Product(factors), "*") => factors.push(next),
                (_, "*") => result = Formula::Product(vec![result, next]),
                _ => {
                    self.descend()?;
                    result = Formula::Apply(sign, vec![result, next]);
                }
            }
        }
        self.depth = outer_depth;
        Ok(result)
    }

    fn signed(&mut self) -> Parsed<'text> {
        self.descend()?;
        let result = if self.accept("-") {
            Formula::Negation(self.signed()?.into())
        } else if self.accept("!") {
            Formula::Not(self.signed()?.into())
        } else {
            let base = self.operand()?;
            match self.accept("^") || self.accept("**") {
                true => Formula::Apply("^", vec![base, self.signed()?]),
                false => base,
            }
        };
        self.depth -= 1;
        Ok(result)
    }

    fn operand(&mut self) -> Parsed<'text> {
        if let Some(name) = self.before.dereference() {
            self.after = self.before.clone();
            self.advance();
            return Ok(Formula::Name(name));
        }
        if self.accept("(") {
            let inner = self.formula()?;
            return self.expect(")").map(|()| inner);
        }
        if let Token::Number(digits) = self.token {
            let value = number(digits)?;
            self.advance();
            return Ok(Formula::Number(value));
        }
        let name = self.name("a number, a name or `(`")?;
        Ok(match self.accept("(") {
            true => Formula::Apply(name, self.arguments()?),
            false => Formula::Name(name),
        })
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(too_deep()) } else { Ok(()) }
    }
}
