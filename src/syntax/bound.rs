//! Reads the syntax in which bounds are reported, for costs and bounds that users write.

use super::{Dialect, Formula, MAX_DEGREE, Parser, Token, beyond_limit, power, product};
use crate::algebra::{Bound, Poly, Var};
use crate::error::{Error, Result};

/// The largest [`Bound::weight`] of what a user writes.
const MAX_WEIGHT: usize = 2000;

/// A bound that is at least the value of `text`. `variable` resolves names such as `n`,
/// `v->len` and `strlen(s)`.
pub fn parse_bound(
    text: &str,
    variable: &mut dyn FnMut(&str) -> Option<Var>,
) -> Result<Bound, String> {
    let mut parser = Parser::new(text, Dialect::Bound);
    let bound = parser.sum().and_then(|formula| match parser.peek() {
        Token::End => to_bound(&formula, variable),
        _ => Err(parser.expected("an operator")),
    });
    bound.map_err(|error| error.to_string())
}

/// A bound that is at least `max(0, formula)`.
pub fn to_bound(formula: &Formula, variable: &mut dyn FnMut(&str) -> Option<Var>) -> Result<Bound> {
    Ok(Reader { variable }.value(formula)?.upper())
}

enum Value {
    Exact(Poly),
    /// The value lies between 0 and this.
    Within(Bound),
    /// The value is at most this, and may be negative.
    Below(Bound),
}

impl Value {
    fn upper(&self) -> Bound {
        match self {
            Value::Exact(poly) => Bound::distance(poly),
            Value::Within(bound) | Value::Below(bound) => bound.clone(),
        }
    }

    fn is_nonnegative(&self) -> bool {
        match self {
            Value::Exact(poly) => poly.as_constant().is_some_and(|value| !value.is_negative()),
            Value::Within(_) => true,
            Value::Below(_) => false,
        }
    }

    fn magnitude(&self) -> Result<Bound> {
        match self {
            Value::Exact(poly) => Ok(Bound::magnitude(poly)),
            Value::Within(bound) => Ok(bound.clone()),
            Value::Below(_) => {
                Err(Error::new("a factor may be negative; put it inside `max(0, ...)`"))
            }
        }
    }

    fn at_most(bound: Bound, is_nonnegative: bool) -> Result<Value> {
        if bound.weight() > MAX_WEIGHT {
            return Err(beyond_limit("the size of a bound", MAX_WEIGHT));
        }
        Ok(if is_nonnegative { Value::Within(bound) } else { Value::Below(bound) })
    }

    fn times(&self, other: &Value) -> Result<Value> {
        let bound = match (self, other) {
            (Value::Exact(left), Value::Exact(right)) => {
                return product(left, right).map(Value::Exact);
            }
            _ if self.is_nonnegative() || other.is_nonnegative() => self.upper() * other.upper(),
            _ => self.magnitude()? * other.magnitude()?,
        };
        Value::at_most(bound, self.is_nonnegative() && other.is_nonnegative())
    }

    fn to_the(&self, exponent: &Value) -> Result<Value> {
        let whole = exponent.upper().as_constant().filter(|value| value.is_integer());
        match (self, whole) {
            _ if matches!(exponent, Value::Exact(poly) if poly.is_constant())
                && !exponent.is_nonnegative() =>
            {
                Err(Error::new("an exponent is negative"))
            }
            (Value::Exact(base), Some(whole)) if exponent.is_constant() => {
                power(base, &whole).map(Value::Exact)
            }
            (_, Some(whole)) if exponent.is_constant() => {
                let times = whole.to_i64().filter(|&times| times <= MAX_DEGREE.into());
                let times = times.ok_or_else(|| beyond_limit("an exponent", MAX_DEGREE))?;
                (0..times).try_fold(Value::Exact(Poly::constant(1)), |all, _| all.times(self))
            }
            _ => Value::at_most(self.magnitude()?.power(&exponent.upper()), self.is_nonnegative()),
        }
    }

    fn is_constant(&self) -> bool {
        matches!(self, Value::Exact(poly) if poly.is_constant())
    }
}

struct Reader<'a> {
    variable: &'a mut dyn FnMut(&str) -> Option<Var>,
}

impl Reader<'_> {
    fn value(&mut self, formula: &Formula) -> Result<Value> {
        match formula {
            Formula::Number(number) => Ok(Value::Exact(Poly::constant(number.clone()))),
            Formula::Name(name) => self.input(name),
            Formula::Negation(inner) => match self.value(inner)? {
                Value::Exact(poly) => Ok(Value::Exact(-poly)),
                Value::Within(_) => Ok(Value::Below(Bound::zero())),
                Value::Below(_) => Err(Error::new("only a polynomial can be subtracted")),
            },
            Formula::Sum(summands) => self.sum(summands),
            Formula::Product(factors) => {
                let one = Value::Exact(Poly::constant(1));
                factors.iter().try_fold(one, |all, factor| all.times(&self.value(factor)?))
            }
            Formula::Apply(function, arguments) => self.apply(function, arguments),
            _ => Err(Error::new("expected a number, found a condition")),
        }
    }

    fn input(&mut self, name: &str) -> Result<Value> {
        let variable = (self.variable)(name);
        let variable = variable.ok_or_else(|| Error::new(format!("`{name}` is no known name")))?;
        Ok(Value::Exact(variable.into()))
    }

    fn sum(&mut self, summands: &[Formula]) -> Result<Value> {
        let mut polys = Vec::new();
        let mut others = Vec::new();
        for summand in summands {
            match self.value(summand)? {
                Value::Exact(poly) => polys.push(poly),
                other => others.push(other),
            }
        }
        let exact = Value::Exact(polys.into_iter().sum());
        if others.is_empty() {
            return Ok(exact);
        }
        others.push(exact);
        let is_nonnegative = others.iter().all(Value::is_nonnegative);
        Value::at_most(others.iter().map(Value::upper).sum(), is_nonnegative)
    }

    fn apply(&mut self, function: &str, arguments: &[Formula]) -> Result<Value> {
        let is_built_in = ["max", "min", "abs", "log2", "sqrt", "^", "/", "%"].contains(&function);
        if let (false, [Formula::Name(argument)]) = (is_built_in, arguments) {
            return self.input(&format!("{function}({argument})"));
        }
        let values: Vec<Value> = arguments.iter().map(|a| self.value(a)).collect::<Result<_>>()?;
        let uppers = values.iter().map(Value::upper);
        match (function, &values[..]) {
            ("max", [_, ..]) => Value::at_most(
                uppers.fold(Bound::zero(), |all, next| all.max_with(&next)),
                values.iter().any(Value::is_nonnegative),
            ),
            ("min", [first, ..]) => Value::at_most(
                uppers.fold(first.upper(), |a, b| if b.is_better_than(&a) { b } else { a }),
                values.iter().all(Value::is_nonnegative),
            ),
            ("abs", [inner]) => Value::at_most(inner.magnitude()?, true),
            ("log2", [inner]) => Value::at_most(inner.upper().log2(), true),
            ("sqrt", [inner]) => Value::at_most(inner.upper().sqrt(), true),
            ("^", [base, exponent]) => base.to_the(exponent),
            ("/", [dividend, Value::Exact(divisor)])
                if divisor.is_constant() && divisor.constant_term().is_positive() =>
            {
                dividend.times(&Value::Exact(Poly::constant(divisor.constant_term().recip())))
            }
            ("/", _) => Err(Error::new("a divisor must be a positive constant")),
            _ => Err(Error::new(format!(
                "`{function}` with {} arguments is none of max, min, abs, log2 and sqrt",
                values.len()
            ))),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const NAMES: [&str; 5] = ["n", "m", "v->len", "strlen(s)", "*p"];

    fn read(text: &str) -> Result<Bound, String> {
        parse_bound(text, &mut |name| NAMES.iter().position(|known| *known == name).map(Var::new))
    }

    fn value(text: &str, inputs: [i64; 5]) -> i64 {
        let value = read(text).unwrap().evaluate(&|variable| inputs[variable.index()].into());
        value.unwrap().ceil().to_i64().unwrap()
    }

    #[test]
    fn bounds_have_the_value_that_is_written() {
        let inputs = [8, -3, 5, 7, 11];
        assert_eq!(value("n*log2(n) + 1", inputs), 25);
        assert_eq!(value("max(0, n - m)*v->len", inputs), 55);
        assert_eq!(value("strlen(s) + 2 * *p", inputs), 29);
        assert_eq!(value("n*(n - 1)/2", inputs), 28);
        assert_eq!(value("2^n + abs(m) + sqrt(n)^2", inputs), 268);
        assert_eq!(value("m", inputs), 0);
    }

    #[test]
    fn a_product_of_negative_factors_is_not_underestimated() {
        assert_eq!(value("m*m*log2(n)", [8, -3, 0, 0, 0]), 27);
        assert!(read("(m - log2(n))*m").unwrap_err().contains("may be negative"));
    }

    #[test]
    fn mistakes_are_named() {
        assert_eq!(read("k + 1").unwrap_err(), "`k` is no known name");
        assert_eq!(read("n m").unwrap_err(), "expected an operator, found `m`");
        assert_eq!(read("n/m").unwrap_err(), "a divisor must be a positive constant");
        assert!(read("log2(n)^99999").unwrap_err().contains("beyond the limit"));
    }
}
