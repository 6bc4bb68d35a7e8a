//! Turns SMT-LIB's terms into formulas over the integers alone.
//!
//! A Boolean variable becomes an integer that is 0 or 1, `let` is expanded, and a quantified
//! variable gets a number of its own, so that no expansion can capture it.

use std::collections::{BTreeSet, HashMap};

use super::syntax::Expression::{self, List, Word};
use super::syntax::is_numeric;
use crate::error::{Error, Result};
use crate::formats::rules::{Rule, Term};
use crate::syntax::{Comparison, Formula, MAX_NESTING, beyond_limit, number, too_deep};

/// How many operators and operands may be copied in one file.
const MAX_COPIES: usize = 1_000_000;

/// A rule as the file has it.
pub struct Written<'a, 'text> {
    pub line: u32,
    pub left: &'a Expression<'text>,
    pub right: &'a Expression<'text>,
    pub guard: Option<&'a Expression<'text>>,
    pub cost: Option<&'a Expression<'text>>,
    pub variables: &'a [Expression<'text>],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    Int,
    Bool,
}

enum Value<'text> {
    Number(Formula<'text>),
    /// A truth value, as a variable or a constant that is 0 or 1.
    Flag(Formula<'text>),
    Condition(Formula<'text>),
}

#[derive(Default)]
pub struct Translator<'text> {
    /// The sorts of each function symbol's arguments and result.
    signatures: HashMap<&'text str, Vec<Sort>>,
    /// The rule's free variables that are known to be Boolean.
    booleans: BTreeSet<&'text str>,
    /// What `let` and `exists` have bound, the innermost last.
    bound: HashMap<&'text str, Vec<Value<'text>>>,
    /// What ties the rule's Boolean arguments to their conditions.
    definitions: Vec<Formula<'text>>,
    locals: usize,
    visited: usize,
    copies: usize,
}

impl<'text> Translator<'text> {
    pub fn declare(&mut self, name: &'text str, signature: &Expression) -> Result<()> {
        let parts = match signature {
            List(parts) if matches!(parts.first(), Some(Word("->"))) => &parts[1..],
            alone => std::slice::from_ref(alone),
        };
        let sorts = parts.iter().map(|part| sort(name, part)).collect::<Result<_>>()?;
        self.signatures.insert(name, sorts);
        Ok(())
    }

    pub fn rule(&mut self, written: &Written<'_, 'text>) -> Result<Rule<'text>> {
        self.booleans.clear();
        for variable in written.variables.iter().filter(|item| matches!(item, List(_))) {
            let (name, declared) = pair(variable)?;
            self.booleans.extend((sort(name, declared)? == Sort::Bool).then_some(name));
        }
        // Only its uses tell a variable's sort, and `(= a b)` passes that on.
        loop {
            let (known, visited) = (self.booleans.len(), self.visited);
            let rule = self.translate(written)?;
            if self.booleans.len() == known {
                return Ok(rule);
            }
            self.pay(self.visited - visited)?;
        }
    }

    fn translate(&mut self, written: &Written<'_, 'text>) -> Result<Rule<'text>> {
        let (left, right) = (self.term(written.left)?, vec![self.term(written.right)?]);
        let guard = written.guard.map(|guard| self.condition(guard)).transpose()?;
        let cost = written.cost.map(|cost| self.number(cost)).transpose()?;
        let ranges = self.booleans.iter().map(|name| {
            Formula::Compare(
                Comparison::AtMost,
                vec![constant(0), Formula::Name(name), constant(1)],
            )
        });
        let parts = guard.into_iter().chain(self.definitions.drain(..)).chain(ranges);
        Ok(Rule {
            line: written.line,
            left,
            right,
            guard: Some(Formula::And(parts.collect())),
            cost,
        })
    }

    fn term(&mut self, expression: &Expression<'text>) -> Result<Term<'text>> {
        let (symbol, arguments) = expression.application()?;
        let arguments = arguments.iter().enumerate().map(|(index, argument)| {
            let declared = self.signatures.get(symbol).and_then(|sorts| sorts.get(index)).copied();
            let value = self.value(argument)?;
            match declared {
                Some(Sort::Bool) => self.as_flag(value),
                _ => as_number(value),
            }
        });
        Ok(Term { symbol, arguments: arguments.collect::<Result<_>>()? })
    }

    fn number(&mut self, expression: &Expression<'text>) -> Result<Formula<'text>> {
        as_number(self.value(expression)?)
    }

    fn condition(&mut self, expression: &Expression<'text>) -> Result<Formula<'text>> {
        let value = self.value(expression)?;
        self.as_condition(value)
    }

    fn as_condition(&mut self, value: Value<'text>) -> Result<Formula<'text>> {
        let flag = match value {
            Value::Condition(condition) => return Ok(condition),
            Value::Flag(flag) => flag,
            Value::Number(Formula::Name(name)) => {
                self.booleans.insert(name);
                Formula::Name(name)
            }
            // Between two variables, only its place shows that `ite` is a condition.
            Value::Number(choice @ Formula::Apply("ite", _)) => return Ok(choice),
            Value::Number(_) => return Err(Error::new("expected a condition, found a number")),
        };
        Ok(Formula::Compare(Comparison::Greater, vec![flag, constant(0)]))
    }

    fn as_flag(&mut self, value: Value<'text>) -> Result<Formula<'text>> {
        if let Value::Flag(flag) = value {
            return Ok(flag);
        }
        let (condition, flag) = (self.as_condition(value)?, self.local());
        let is = |bit| Formula::Compare(Comparison::Equal, vec![flag.clone(), constant(bit)]);
        let definition = self.choice(condition, is(1), is(0))?;
        self.definitions.push(definition);
        Ok(flag)
    }

    fn value(&mut self, expression: &Expression<'text>) -> Result<Value<'text>> {
        self.visited += 1;
        let items = match expression {
            List(items) => &items[..],
            Word(word) if is_numeric(word) => {
                return match word[1..].bytes().all(|byte| byte.is_ascii_digit()) {
                    true => Ok(Value::Number(Formula::Number(number(word)?))),
                    false => Err(Error::new(format!("`{word}` is not an integer"))),
                };
            }
            other => return self.variable(other.name()?),
        };
        match items {
            [Word("let"), List(bindings), body] => {
                let values = bindings.iter().map(|binding| {
                    let (name, value) = pair(binding)?;
                    Ok((name, self.value(value)?))
                });
                let values = values.collect::<Result<_>>()?;
                self.with_bound(values, body)
            }
            [Word("exists"), List(bindings), body] => {
                let locals = bindings.iter().map(|binding| {
                    let (name, declared) = pair(binding)?;
                    Ok(match sort(name, declared)? {
                        Sort::Int => (name, Value::Number(self.local())),
                        Sort::Bool => (name, Value::Flag(self.local())),
                    })
                });
                let locals = locals.collect::<Result<_>>()?;
                let body = self.with_bound(locals, body)?;
                Ok(Value::Condition(Formula::Exists(self.as_condition(body)?.into())))
            }
            [Word("forall"), _, _] => Ok(Value::Condition(Formula::Apply("forall", Vec::new()))),
            _ => {
                let (head, arguments) = expression.application()?;
                let operands = arguments.iter().map(|argument| self.value(argument));
                let operands = operands.collect::<Result<_>>()?;
                self.apply(head, operands)
            }
        }
    }

    fn with_bound(
        &mut self,
        bindings: Vec<(&'text str, Value<'text>)>,
        body: &Expression<'text>,
    ) -> Result<Value<'text>> {
        let names: Vec<_> = bindings.iter().map(|binding| binding.0).collect();
        bindings
            .into_iter()
            .for_each(|(name, value)| self.bound.entry(name).or_default().push(value));
        let body = self.value(body);
        names.into_iter().for_each(|name| _ = self.bound.entry(name).or_default().pop());
        body
    }

    fn variable(&mut self, name: &'text str) -> Result<Value<'text>> {
        let (sorted, formula): (fn(_) -> _, _) =
            match self.bound.get(name).and_then(|all| all.last()) {
                Some(Value::Number(formula)) => (Value::Number, formula),
                Some(Value::Flag(formula)) => (Value::Flag, formula),
                Some(Value::Condition(formula)) => (Value::Condition, formula),
                None => {
                    return Ok(match name {
                        "true" | "false" => Value::Flag(constant(i64::from(name == "true"))),
                        _ if self.booleans.contains(name) => Value::Flag(Formula::Name(name)),
                        _ => Value::Number(Formula::Name(name)),
                    });
                }
            };
        let copy = formula.clone();
        self.pay_for(&copy)?;
        Ok(sorted(copy))
    }

    fn apply(&mut self, head: &'text str, operands: Vec<Value<'text>>) -> Result<Value<'text>> {
        let is_logical =
            |operands: &[Value]| operands.iter().any(|v| !matches!(v, Value::Number(_)));
        let is_connective = match (head, operands.len()) {
            ("and" | "or", _) | ("not", 1) | ("=>" | "xor", 2..) => true,
            ("=" | "distinct", 2..) => is_logical(&operands),
            ("ite", 3) => is_logical(&operands[1..]),
            _ => false,
        };
        if is_connective {
            let operands = operands.into_iter().map(|operand| self.as_condition(operand));
            let operands = operands.collect::<Result<_>>()?;
            return self.connective(head, operands).map(Value::Condition);
        }
        if head == "ite" {
            // It stands for an arbitrary value, whatever its operands are.
            return Ok(Value::Number(Formula::Apply(head, Vec::new())));
        }
        let mut operands: Vec<_> = operands.into_iter().map(as_number).collect::<Result<_>>()?;
        let negated = |operand: Formula<'text>| Formula::Negation(operand.into());
        Ok(Value::Number(match (head, operands.len(), Comparison::from_sign(head)) {
            ("+", ..) => Formula::Sum(operands),
            ("*", ..) => Formula::Product(operands),
            ("-", 1, _) => negated(operands.remove(0)),
            ("-", 2.., _) => {
                let first = operands.remove(0);
                Formula::Sum(vec![first, negated(Formula::Sum(operands))])
            }
            ("distinct", 2.., _) => {
                let mut pairs = Vec::new();
                for (index, second) in operands.iter().enumerate() {
                    for first in &operands[..index] {
                        let pair = vec![self.copy(first)?, self.copy(second)?];
                        pairs.push(Formula::Compare(Comparison::Unequal, pair));
                    }
                }
                return Ok(Value::Condition(Formula::And(pairs)));
            }
            (_, 2.., Some(comparison)) => {
                return Ok(Value::Condition(Formula::Compare(comparison, operands)));
            }
            _ => Formula::Apply(head, operands),
        }))
    }

    fn connective(
        &mut self,
        head: &str,
        mut operands: Vec<Formula<'text>>,
    ) -> Result<Formula<'text>> {
        Ok(match head {
            "and" => Formula::And(operands),
            "or" => Formula::Or(operands),
            "not" => not(operands.remove(0)),
            "=>" => {
                let conclusion = operands.pop();
                Formula::Or(operands.into_iter().map(not).chain(conclusion).collect())
            }
            "=" => {
                let none = operands.iter().map(|operand| self.copy(operand).map(not));
                let none = Formula::And(none.collect::<Result<_>>()?);
                Formula::Or(vec![Formula::And(operands), none])
            }
            "ite" => self.choice(operands.remove(0), operands.remove(0), operands.remove(0))?,
            // There are no three distinct truth values.
            "distinct" if operands.len() > 2 => Formula::Or(Vec::new()),
            _ => {
                let first = operands.remove(0);
                operands.into_iter().try_fold(first, |parity, next| {
                    let opposite = not(self.copy(&next)?);
                    self.choice(parity, opposite, next)
                })?
            }
        })
    }

    fn choice(
        &mut self,
        test: Formula<'text>,
        then: Formula<'text>,
        otherwise: Formula<'text>,
    ) -> Result<Formula<'text>> {
        let fails = not(self.copy(&test)?);
        Ok(Formula::Or(vec![Formula::And(vec![test, then]), Formula::And(vec![fails, otherwise])]))
    }

    fn local(&mut self) -> Formula<'text> {
        self.locals += 1;
        Formula::Local(self.locals)
    }

    fn copy(&mut self, formula: &Formula<'text>) -> Result<Formula<'text>> {
        self.pay_for(formula).map(|()| formula.clone())
    }

    /// Copies of copies grow exponentially, and nest deeper than the text does.
    fn pay_for(&mut self, copy: &Formula) -> Result<()> {
        let mut pending = vec![(copy, 0)];
        while let Some((formula, depth)) = pending.pop() {
            if depth > MAX_NESTING {
                return Err(too_deep());
            }
            self.pay(1)?;
            pending.extend(formula.operands().iter().map(|operand| (operand, depth + 1)));
        }
        Ok(())
    }

    fn pay(&mut self, copies: usize) -> Result<()> {
        self.copies += copies;
        match self.copies <= MAX_COPIES {
            true => Ok(()),
            false => Err(beyond_limit("the number of terms that are copied", MAX_COPIES)),
        }
    }
}

fn as_number(value: Value) -> Result<Formula> {
    match value {
        Value::Number(number) => Ok(number),
        _ => Err(Error::new("expected a number, found a condition")),
    }
}

fn sort(name: &str, sort: &Expression) -> Result<Sort> {
    match sort {
        Word("Int") => Ok(Sort::Int),
        Word("Bool") => Ok(Sort::Bool),
        _ => Err(Error::new(format!("`{name}` has a sort other than Int and Bool"))),
    }
}

/// A name with its sort or its value.
fn pair<'a, 'text>(binding: &'a Expression<'text>) -> Result<(&'text str, &'a Expression<'text>)> {
    match binding.application()? {
        (name, [second]) => Ok((name, second)),
        (name, _) => Err(Error::new(format!("expected one sort or value for `{name}`"))),
    }
}

fn constant<'text>(value: i64) -> Formula<'text> {
    Formula::Number(value.into())
}

fn not(formula: Formula) -> Formula {
    Formula::Not(formula.into())
}
