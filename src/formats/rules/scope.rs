//! The meaning of the terms and conditions of one rule.

use std::collections::HashMap;

use crate::algebra::{Atom, Poly, Rational, Var};
use crate::error::{Error, Result};
use crate::syntax::{Comparison, Formula, beyond_limit, power, product};

/// A conjunction with more cases than this loses conjuncts, which only adds runs.
const MAX_CASES: usize = 256;

/// How many terms multiplying out and splitting into cases may make in one file.
const MAX_EXPANSION: usize = 4_000_000;

/// A disjunction of conjunctions.
type Cases = Vec<Vec<Atom>>;

#[derive(Default)]
pub struct Scope<'text> {
    names: HashMap<std::borrow::Cow<'text, str>, Var>,
    locals: HashMap<usize, Var>,
    temporaries: usize,
    /// What ties temporaries to the values that they stand for.
    definitions: Vec<Atom>,
    approximate: bool,
    /// The terms that this rule and those before it have expanded to.
    pub expansion: usize,
}

impl<'text> Scope<'text> {
    pub fn after(expansion: usize) -> Self {
        Scope { expansion, ..Scope::default() }
    }

    /// Accounts for terms that are about to be made.
    pub fn grow(&mut self, terms: usize) -> Result<()> {
        self.expansion = self.expansion.saturating_add(terms);
        match self.expansion <= MAX_EXPANSION {
            true => Ok(()),
            false => Err(beyond_limit("the number of terms in the expanded rules", MAX_EXPANSION)),
        }
    }

    /// Matches the left-hand side. Returns the name of each argument that is a new variable.
    pub fn bind(&mut self, patterns: &[Formula<'text>]) -> Result<Vec<Option<&'text str>>> {
        self.names.reserve(patterns.len());
        let mut parameters = Vec::with_capacity(patterns.len());
        for (index, pattern) in patterns.iter().enumerate() {
            parameters.push(match pattern {
                Formula::Name(name) if !self.names.contains_key(*name) => {
                    self.names.insert((*name).into(), Var::new(index));
                    Some(*name)
                }
                _ => None,
            });
        }
        for (index, pattern) in patterns.iter().enumerate() {
            if parameters[index].is_none() {
                let value = self.term(pattern)?;
                self.definitions.push(Atom::equal(&Var::new(index).into(), &value));
            }
        }
        Ok(parameters)
    }

    /// A name that the left-hand side does not bind can have any value.
    pub fn variable(&mut self, name: &str) -> Var {
        if let Some(&variable) = self.names.get(name) {
            return variable;
        }
        let variable = self.fresh(Var::choice);
        self.names.insert(name.to_owned().into(), variable);
        variable
    }

    fn local(&mut self, index: usize) -> Var {
        if let Some(&variable) = self.locals.get(&index) {
            return variable;
        }
        let variable = self.fresh(Var::choice);
        self.locals.insert(index, variable);
        variable
    }

    pub fn is_approximate(&self) -> bool {
        self.approximate
    }

    /// The guard's cases. Call it last: it includes what the rule's terms have defined.
    pub fn guards(&mut self, guard: Option<&Formula<'text>>) -> Result<Cases> {
        let mut cases = guard.map_or(Ok(always()), |guard| self.cases(guard, true))?;
        self.grow(cases.len() * size(&self.definitions))?;
        for case in &mut cases {
            case.extend_from_slice(&self.definitions);
            case.retain(|atom| atom.truth() != Some(true));
        }
        cases.retain(|case| case.iter().all(|atom| atom.truth().is_none()));
        Ok(cases)
    }

    pub fn term(&mut self, formula: &Formula<'text>) -> Result<Poly> {
        match formula {
            Formula::Number(number) => Ok(Poly::constant(number.clone())),
            Formula::Name(name) => Ok(self.variable(name).into()),
            Formula::Local(index) => Ok(self.local(*index).into()),
            Formula::Negation(inner) => Ok(-self.term(inner)?),
            Formula::Sum(summands) => summands.iter().map(|summand| self.term(summand)).sum(),
            Formula::Product(factors) => {
                factors.iter().try_fold(Poly::constant(1), |all, factor| {
                    let factor = self.term(factor)?;
                    self.grow(all.terms().len() * factor.terms().len())?;
                    product(&all, &factor)
                })
            }
            Formula::Apply(function, arguments) => self.apply(function, arguments),
            _ => Err(Error::new("expected a number, found a condition")),
        }
    }

    fn apply(&mut self, function: &str, arguments: &[Formula<'text>]) -> Result<Poly> {
        let (left, right) = match (function, arguments) {
            ("^" | "div" | "mod", [left, right]) => (self.term(left)?, self.term(right)?),
            // The KoAT format does not say how `/` and `%` round.
            ("/" | "%" | "abs" | "min" | "max" | "ite", _) => {
                return Ok(self.fresh(Var::unmodelled).into());
            }
            _ => {
                return Err(Error::new(format!("`{function}` is no arithmetic function"))
                    .with_hint("a call cannot be nested in a term"));
            }
        };
        match (function, right.as_constant()) {
            ("^", Some(exponent)) if !exponent.is_negative() => {
                let result = power(&left, &exponent)?;
                let steps = exponent.to_i64().unwrap_or(0) as usize;
                self.grow(steps * left.terms().len() * result.terms().len()).map(|()| result)
            }
            ("div" | "mod", Some(divisor)) if !divisor.is_zero() => {
                // As in SMT-LIB, the remainder is never negative.
                let quotient: Poly = self.fresh(Var::choice).into();
                let remainder = left - product(&quotient, &right)?;
                let largest = Poly::constant(divisor.abs() - Rational::ONE);
                self.definitions.push(Atom::nonnegative(remainder.clone()));
                self.definitions.push(Atom::at_most(&remainder, &largest));
                Ok(if function == "div" { quotient } else { remainder })
            }
            _ => Ok(self.fresh(Var::unmodelled).into()),
        }
    }

    /// Cases that cover every way for `formula` to have the value `truth`.
    fn cases(&mut self, formula: &Formula<'text>, truth: bool) -> Result<Cases> {
        match formula {
            Formula::Name(name @ ("true" | "TRUE" | "false" | "FALSE")) => {
                Ok(if name.eq_ignore_ascii_case("true") == truth { always() } else { Vec::new() })
            }
            Formula::Not(inner) => self.cases(inner, !truth),
            Formula::And(parts) | Formula::Or(parts) => {
                let cases = parts.iter().map(|part| self.cases(part, truth));
                let cases = cases.collect::<Result<_>>()?;
                self.join(cases, matches!(formula, Formula::And(_)) == truth)
            }
            Formula::Compare(comparison, operands) => {
                let operands = operands.iter().map(|operand| self.term(operand));
                let operands: Vec<Poly> = operands.collect::<Result<_>>()?;
                let atoms = operands.windows(2).map(|pair| atom(*comparison, &pair[0], &pair[1]));
                let cases = atoms.map(|atom| vec![vec![if truth { atom } else { atom.negated() }]]);
                self.join(cases.collect(), truth)
            }
            Formula::Exists(body) if truth => self.cases(body, truth),
            Formula::Exists(_) | Formula::Apply("forall" | "ite" | "xor" | "distinct", _) => {
                self.approximate = true;
                Ok(always())
            }
            _ => Err(Error::new("expected a condition, found a number")),
        }
    }

    fn join(&mut self, parts: Vec<Cases>, is_conjunction: bool) -> Result<Cases> {
        if !is_conjunction {
            return Ok(parts.into_iter().flatten().collect());
        }
        let mut all = always();
        for part in parts {
            if let [only] = &part[..] {
                self.grow(all.len() * size(only))?;
                all.iter_mut().for_each(|case| case.extend_from_slice(only));
            } else if all.len() * part.len() <= MAX_CASES {
                let total = |cases: &Cases| cases.iter().map(|case| size(case)).sum::<usize>();
                self.grow(total(&all) * part.len() + total(&part) * all.len())?;
                let pairs = all.iter().flat_map(|a| part.iter().map(move |b| [&a[..], b].concat()));
                all = pairs.collect();
            } else {
                self.approximate = true;
            }
        }
        Ok(all)
    }

    fn fresh(&mut self, kind: fn(usize) -> Var) -> Var {
        self.temporaries += 1;
        kind(self.temporaries - 1)
    }
}

pub fn size(atoms: &[Atom]) -> usize {
    atoms.iter().map(|atom| atom.poly().terms().len() + 1).sum()
}

fn always() -> Cases {
    vec![Vec::new()]
}

fn atom(comparison: Comparison, left: &Poly, right: &Poly) -> Atom {
    match comparison {
        Comparison::Less => Atom::less(left, right),
        Comparison::AtMost => Atom::at_most(left, right),
        Comparison::Equal => Atom::equal(left, right),
        Comparison::Unequal => Atom::unequal(left, right),
        Comparison::AtLeast => Atom::at_most(right, left),
        Comparison::Greater => Atom::less(right, left),
    }
}
