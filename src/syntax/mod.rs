//! Arithmetic and conditions as people write them: in KoAT and ARI files, and in bounds.

mod bound;
mod lexer;
mod parser;

pub use bound::{parse_bound, to_bound};
pub use lexer::{Dialect, Token};
pub use parser::Parser;

use crate::algebra::{Poly, Rational};
use crate::error::{Error, Result};

/// How deep parentheses and operators may nest.
pub const MAX_NESTING: usize = 200;
const MAX_DEGREE: u32 = 256;
const MAX_TERMS: usize = 10_000;
/// Of a number, as written or as computed.
const MAX_BITS: u64 = 8192;

/// A term or a condition. Chains of one operator are flat, so that depth stays small.
#[derive(Clone, Debug, PartialEq)]
pub enum Formula<'text> {
    Number(Rational),
    Name(&'text str),
    Sum(Vec<Formula<'text>>),
    Product(Vec<Formula<'text>>),
    Negation(Box<Formula<'text>>),
    /// A function or operator by name, such as `max`, `^` or `/`.
    Apply(&'text str, Vec<Formula<'text>>),
    /// Each operand compared with the next.
    Compare(Comparison, Vec<Formula<'text>>),
    And(Vec<Formula<'text>>),
    Or(Vec<Formula<'text>>),
    Not(Box<Formula<'text>>),
    /// A variable without a name in the rule, such as a quantified one.
    Local(usize),
    /// The body holds for some values of the locals that it binds.
    Exists(Box<Formula<'text>>),
}

impl<'text> Formula<'text> {
    pub fn operands(&self) -> &[Formula<'text>] {
        use Formula::*;
        match self {
            Number(_) | Name(_) | Local(_) => &[],
            Negation(inner) | Not(inner) | Exists(inner) => std::slice::from_ref(inner),
            Sum(all) | Product(all) | And(all) | Or(all) | Apply(_, all) | Compare(_, all) => all,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Comparison {
    pub fn from_sign(sign: &str) -> Option<Comparison> {
        Some(match sign {
            "<" => Comparison::Less,
            "<=" => Comparison::AtMost,
            "=" | "==" => Comparison::Equal,
            "!=" => Comparison::Unequal,
            ">=" => Comparison::AtLeast,
            ">" => Comparison::Greater,
            _ => return None,
        })
    }
}

pub fn number(digits: &str) -> Result<Rational> {
    if digits.len() as u64 > MAX_BITS * 3 / 10 {
        return Err(too_many_bits());
    }
    match digits.parse::<i64>() {
        Ok(small) => Ok(small.into()),
        Err(_) => digits.parse().map_err(|_| Error::new(format!("`{digits}` is not a number"))),
    }
}

/// `left * right`, refused before it is computed if it would be beyond the limits.
pub fn product(left: &Poly, right: &Poly) -> Result<Poly> {
    let bits = |poly: &Poly| poly.terms().iter().map(|(_, value)| value.bits()).max().unwrap_or(0);
    if left.degree() + right.degree() > MAX_DEGREE {
        Err(beyond_limit("a polynomial's degree", MAX_DEGREE))
    } else if left.terms().len() * right.terms().len() > MAX_TERMS {
        Err(beyond_limit("the number of terms in a product", MAX_TERMS))
    } else if bits(left) + bits(right) > MAX_BITS {
        Err(too_many_bits())
    } else {
        Ok(left * right)
    }
}

/// `base` to a natural exponent, within the limits of [`product`].
pub fn power(base: &Poly, exponent: &Rational) -> Result<Poly> {
    let exponent = exponent.to_i64().filter(|&exponent| exponent as u64 <= MAX_BITS);
    let exponent = exponent.ok_or_else(|| beyond_limit("an exponent", MAX_BITS))?;
    (0..exponent).try_fold(Poly::constant(1), |result, _| product(&result, base))
}

pub fn too_deep() -> Error {
    beyond_limit("the depth of nesting", MAX_NESTING)
}

fn too_many_bits() -> Error {
    beyond_limit("the number of bits in a constant", MAX_BITS)
}

pub fn beyond_limit(what: &str, limit: impl std::fmt::Display) -> Error {
    Error::new(format!("{what} is beyond the limit of {limit}"))
}
