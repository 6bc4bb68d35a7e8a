//! Reads the Termination Competition's ARI format: S-expressions, with rules over the integers.

use super::formula::{Comparison, Formula, MAX_NESTING, number, too_deep};
use super::rules::{Builder, Rule, Term};
use crate::error::{Error, Result};
use crate::program::Program;

pub fn read(text: &str) -> Result<Program> {
    let mut reader = Reader { rest: text, line: 1 };
    let mut builder = Builder::new();
    let mut start = None;
    while reader.skip_blanks() {
        let line = reader.line;
        let command = reader.expression(0).map_err(|error| error.at_line(line))?;
        run(&command, line, &mut builder, &mut start).map_err(|error| error.at_line(line))?;
    }
    builder.finish(start.ok_or_else(|| {
        Error::new("it names no start symbol").with_hint("add a line such as `(entrypoint start)`")
    })?)
}

enum Expression<'text> {
    Word(&'text str),
    List(Vec<Expression<'text>>),
}

use Expression::{List, Word};

fn run<'text>(
    command: &Expression<'text>,
    line: u32,
    builder: &mut Builder<'text>,
    start: &mut Option<&'text str>,
) -> Result<()> {
    let items = match command {
        List(items) => &items[..],
        Word(word) => return Err(Error::new(format!("expected `(`, found `{word}`"))),
    };
    match items {
        [Word("format"), Word("LCTRS"), ..] | [Word("theory"), Word("Ints")] => {}
        [Word("format" | "theory"), ..] => {
            return Err(Error::new("only `(format LCTRS)` with `(theory Ints)` can be read"));
        }
        [Word("fun"), Word(name), sort] if !is_integer_sort(sort) => {
            return Err(Error::new(format!("`{name}` has a sort other than Int")));
        }
        [Word("fun"), Word(_), _] | [Word("meta-info"), ..] => {}
        [Word("entrypoint"), Word(name)] if start.is_none() => *start = Some(name),
        [Word("rule"), left, right, attributes @ ..] => {
            let (left, right) = (term(left)?, vec![term(right)?]);
            let mut rule = Rule { line, left, right, guard: None, cost: None };
            for attribute in attributes.chunks(2) {
                match attribute {
                    [Word(":guard"), guard] if rule.guard.is_none() => {
                        rule.guard = Some(formula(guard)?);
                    }
                    [Word(":cost"), cost] if rule.cost.is_none() => {
                        rule.cost = Some(formula(cost)?);
                    }
                    [Word(":var"), _] => {}
                    _ => return Err(Error::new("expected one `:guard` or `:cost` with a value")),
                }
            }
            builder.add(&rule)?;
        }
        _ => return Err(Error::new("expected format, theory, fun, rule or one entrypoint")),
    }
    Ok(())
}

fn is_integer_sort(sort: &Expression) -> bool {
    match sort {
        Word(word) => matches!(*word, "Int" | "->"),
        List(parts) => parts.iter().all(is_integer_sort),
    }
}

fn term<'text>(expression: &Expression<'text>) -> Result<Term<'text>> {
    let (symbol, arguments) = application(expression)?;
    Ok(Term { symbol, arguments: formulas(arguments)? })
}

fn application<'a, 'text>(
    expression: &'a Expression<'text>,
) -> Result<(&'text str, &'a [Expression<'text>])> {
    match expression {
        Word(symbol) => Ok((symbol, &[])),
        List(items) => match &items[..] {
            [Word(symbol), arguments @ ..] => Ok((symbol, arguments)),
            _ => Err(Error::new("expected a name after `(`")),
        },
    }
}

fn formulas<'text>(expressions: &[Expression<'text>]) -> Result<Vec<Formula<'text>>> {
    expressions.iter().map(formula).collect()
}

fn formula<'text>(expression: &Expression<'text>) -> Result<Formula<'text>> {
    let (head, arguments) = application(expression)?;
    if let Word(word) = expression {
        let digits = word.strip_prefix('-').unwrap_or(word);
        let is_number = digits.starts_with(|first: char| first.is_ascii_digit());
        return match is_number {
            true if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
                number(word).map(Formula::Number)
            }
            true => Err(Error::new(format!("`{word}` is not an integer"))),
            false => Ok(Formula::Name(word)),
        };
    }
    match (head, arguments) {
        ("exists", [List(bindings), body]) => {
            let names = bindings.iter().map(|binding| Ok(application(binding)?.0));
            return Ok(Formula::Exists(names.collect::<Result<_>>()?, formula(body)?.into()));
        }
        ("forall", [_, _]) => return Ok(Formula::Apply(head, Vec::new())),
        _ => {}
    }
    let mut operands = formulas(arguments)?;
    let negated = |operand: Formula<'text>| Formula::Negation(operand.into());
    Ok(match (head, operands.len()) {
        ("+", _) => Formula::Sum(operands),
        ("*", _) => Formula::Product(operands),
        ("-", 1) => negated(operands.remove(0)),
        ("-", 2..) => {
            let first = operands.remove(0);
            Formula::Sum(vec![first, negated(Formula::Sum(operands))])
        }
        ("and", _) => Formula::And(operands),
        ("or", _) => Formula::Or(operands),
        ("not", 1) => Formula::Not(operands.remove(0).into()),
        ("=>", 2) => {
            let premise = Formula::Not(operands.remove(0).into());
            Formula::Or(vec![premise, operands.remove(0)])
        }
        ("distinct", 2) => Formula::Compare(Comparison::Unequal, operands),
        (_, count) => match Comparison::from_sign(head) {
            Some(comparison) if count >= 2 => Formula::Compare(comparison, operands),
            _ => Formula::Apply(head, operands),
        },
    })
}

struct Reader<'text> {
    rest: &'text str,
    line: u32,
}

impl<'text> Reader<'text> {
    /// Skips white space and comments, and says whether anything is left.
    fn skip_blanks(&mut self) -> bool {
        loop {
            self.take_until(|next| !next.is_whitespace());
            if !self.rest.starts_with(';') {
                return !self.rest.is_empty();
            }
            self.take_until(|next| next == '\n');
        }
    }

    fn expression(&mut self, depth: usize) -> Result<Expression<'text>> {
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

#[cfg(test)]
mod tests {
    use super::*;

    fn file(rule: &str) -> String {
        format!("(format LCTRS) ; integers\n(theory Ints)\n(entrypoint f)\n(rule {rule})")
    }

    fn transitions(rule: &str) -> Vec<String> {
        let program = read(&file(rule)).unwrap();
        program.check().unwrap();
        let own = program.transitions.iter().filter(|step| step.source != program.start);
        own.map(|step| program.describe(step)).collect()
    }

    #[test]
    fn operators_take_any_number_of_operands() {
        assert_eq!(
            transitions("(f x |y'|) (f (- x |y'| 1) (* -2 (- x) x)) :guard (< 0 x |y'|)"),
            ["[x >= 1, y' >= x + 1] x := x - y' - 1; y' := 2*x^2; 1*s0()"]
        );
    }

    #[test]
    fn a_quantified_name_hides_an_argument_only_in_its_body() {
        assert_eq!(
            transitions("(f x) g :guard (and (exists ((x Int)) (> x 5)) (< x 0))"),
            ["[?t0 >= 6, x + 1 <= 0] 1*s0()"]
        );
    }

    #[test]
    fn a_negated_quantifier_is_approximated() {
        assert_eq!(
            transitions("(f x) g :guard (not (exists ((y Int)) (= x (* 2 y))))"),
            ["[] 1*s0() approximate"]
        );
    }

    #[test]
    fn division_by_a_constant_is_exact() {
        assert_eq!(
            transitions("(f x) (f (div x 2)) :cost 3"),
            ["[x >= 2*?t0, 2*?t0 + 1 >= x] x := ?t0; 3*s0()"]
        );
    }

    #[test]
    fn errors_name_the_line_and_the_cause() {
        let error = |text: &str| read(text).unwrap_err().to_string();
        assert_eq!(error(&file("(f x) (f x")), "line 4: this `(` is never closed");
        assert_eq!(error(&file("(f x) (f 1.5)")), "line 4: `1.5` is not an integer");
        assert!(error("(format TRS)").contains("only `(format LCTRS)`"));
        assert!(error(&"(".repeat(100_000)).contains("beyond the limit"));
    }
}
