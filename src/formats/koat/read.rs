//! Reads a KoAT file.

use crate::error::{Error, Result};
use crate::formats::rules::{Builder, Rule, Term};
use crate::program::Program;
use crate::syntax::{Dialect, Formula, Parser, Token};

pub fn read(text: &str) -> Result<Program> {
    let mut parser = Parser::new(text, Dialect::Koat);
    let mut builder = Builder::new();
    let start =
        sections(&mut parser, &mut builder).map_err(|error| error.at_line(parser.line()))?;
    builder.finish(start.ok_or_else(|| {
        Error::new("it names no start symbol")
            .with_hint("add a line such as `(STARTTERM (FUNCTIONSYMBOLS start))`")
    })?)
}

/// Returns the start symbol.
fn sections<'text>(
    parser: &mut Parser<'text>,
    builder: &mut Builder<'text>,
) -> Result<Option<&'text str>> {
    let mut start = None;
    while parser.peek() != Token::End {
        parser.expect("(")?;
        match parser.peek() {
            Token::Name("STARTTERM") if start.is_none() => {
                parser.advance();
                start = Some(start_symbol(parser)?);
            }
            Token::Name("RULES") => {
                parser.advance();
                while !parser.accept(")") {
                    builder.add(&rule(parser)?)?;
                }
            }
            // A name is a variable by its place in a rule, so `VAR` adds nothing.
            Token::Name("GOAL" | "VAR" | "COMMENT" | "SINKTERM") => skip_section(parser)?,
            _ => return Err(parser.expected("GOAL, VAR, RULES or one STARTTERM")),
        }
    }
    Ok(start)
}

fn start_symbol<'text>(parser: &mut Parser<'text>) -> Result<&'text str> {
    if !(parser.accept("(") && parser.peek() == Token::Name("FUNCTIONSYMBOLS")) {
        return Err(parser.expected("`(FUNCTIONSYMBOLS name)`"));
    }
    parser.advance();
    let name = parser.name("the start symbol")?;
    parser.expect(")")?;
    parser.expect(")")?;
    Ok(name)
}

fn skip_section(parser: &mut Parser) -> Result<()> {
    let mut depth = 1usize;
    while depth > 0 {
        match parser.peek() {
            Token::Sign("(") => depth += 1,
            Token::Sign(")") => depth -= 1,
            Token::End => return Err(parser.expected("`)`")),
            _ => {}
        }
        parser.advance();
    }
    Ok(())
}

fn rule<'text>(parser: &mut Parser<'text>) -> Result<Rule<'text>> {
    let line = parser.line();
    let left = term(parser, "a rule or `)`")?;
    let cost = arrow(parser)?;
    let right = match parser.peek() {
        Token::Name(name) if is_compound(name) => {
            parser.advance();
            parser.expect("(")?;
            let mut terms = Vec::new();
            while !parser.accept(")") {
                if !terms.is_empty() && !parser.accept(",") {
                    return Err(parser.expected("`,` or `)`"));
                }
                terms.push(term(parser, "a function symbol")?);
            }
            terms
        }
        _ => vec![term(parser, "a function symbol")?],
    };
    let mut guard = None;
    if parser.accept(":|:") {
        guard = Some(parser.formula()?);
    } else if parser.accept("[") {
        guard = Some(parser.formula()?);
        parser.expect("]")?;
    }
    Ok(Rule { line, left, right, guard, cost })
}

/// Reads `->`, `-{cost}>` or `-{least cost, greatest cost}>`, and returns the cost.
fn arrow<'text>(parser: &mut Parser<'text>) -> Result<Option<Formula<'text>>> {
    if !parser.accept("-{") {
        return parser.expect("->").map(|()| None);
    }
    let mut cost = parser.sum()?;
    if parser.accept(",") {
        cost = parser.sum()?;
    }
    parser.expect("}>").map(|()| Some(cost))
}

fn term<'text>(parser: &mut Parser<'text>, what: &str) -> Result<Term<'text>> {
    let symbol = parser.name(what)?;
    let arguments = if parser.accept("(") { parser.arguments()? } else { Vec::new() };
    Ok(Term { symbol, arguments })
}

/// `Com_2(f(x), g(x))` goes on in both `f` and `g`.
fn is_compound(name: &str) -> bool {
    name.strip_prefix("Com_").is_some_and(|count| count.parse::<u32>().is_ok())
}
