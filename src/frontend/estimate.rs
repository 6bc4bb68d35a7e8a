//! How a cost grows if each unknown counts as n. It guides people, and no proof rests on it.

use serde::{Deserialize, Serialize};

use super::ir::{Function, Operation, ValueId};
use super::limits::MAX_ESTIMATE_TERMS;
use super::symbols::Symbols;
use crate::algebra::{Bound, Class, Factor, Var};

/// A sum of terms. Each is a class, times a linear factor for each of some parameters, which
/// drops out where a caller passes a constant.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Estimate(Vec<Term>);

type Term = (Vec<usize>, Class);

/// What a call passes for a parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Argument {
    /// A number, or the address of constant data.
    Constant,
    /// A parameter of the caller.
    Parameter(usize),
    Other,
}

impl Argument {
    pub fn of(function: &Function, symbols: &dyn Symbols, call: ValueId, index: usize) -> Argument {
        let operands = function.operation(call).operands();
        let Some(value) = operands.get(index + 1).map(|&value| function.unconverted(value)) else {
            return Argument::Other;
        };
        let symbol = function.symbol_at(value).and_then(|id| symbols.find(id));
        match function.operation(value) {
            Operation::Parameter { .. } => Argument::Parameter(value.index()),
            Operation::Constant(_) => Argument::Constant,
            _ if symbol.is_some_and(|found| found.1.is_constant) => Argument::Constant,
            _ => Argument::Other,
        }
    }
}

impl From<Class> for Estimate {
    fn from(class: Class) -> Estimate {
        Estimate(vec![(Vec::new(), class)])
    }
}

impl Estimate {
    /// `parameter` says which variables are a parameter, or the length of the string at one.
    pub fn of(bound: &Bound, parameter: &dyn Fn(Var) -> Option<usize>) -> Estimate {
        Estimate::with_powers(bound, parameter, Class::Exponential)
    }

    /// The same, where no power counts as more than `power`.
    pub fn with_powers(
        bound: &Bound,
        parameter: &dyn Fn(Var) -> Option<usize>,
        power: Class,
    ) -> Estimate {
        let of_factor = |factor: &Factor| match factor {
            Factor::Distance(poly) | Factor::Magnitude(poly)
                if let [(monomial, _)] = poly.variable_terms()
                    && let Some(index) = monomial.as_variable().and_then(parameter) =>
            {
                Estimate(vec![(vec![index], Class::CONSTANT)])
            }
            Factor::Max(members) => {
                members.iter().map(|m| Estimate::with_powers(m, parameter, power)).sum()
            }
            Factor::Power(..) => Bound::from(factor.clone()).class().min(power).into(),
            _ => Bound::from(factor.clone()).class().into(),
        };
        let products = bound.terms().iter().map(|(product, _)| {
            product.iter().fold(Class::CONSTANT.into(), |all: Estimate, f| all.times(&of_factor(f)))
        });
        products.sum()
    }

    pub fn class(&self) -> Class {
        let classes = self.0.iter().map(|(parameters, rest)| rest.times(linear(parameters.len())));
        classes.max().unwrap_or(Class::CONSTANT)
    }

    pub fn times(&self, other: &Estimate) -> Estimate {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        Estimate::new(pairs.map(|(a, b)| ([&a.0[..], &b.0].concat(), a.1.times(b.1))))
    }

    /// The estimate of one call, in the caller's parameters.
    pub fn at(&self, argument: &dyn Fn(usize) -> Argument) -> Estimate {
        Estimate::new(self.0.iter().map(|(parameters, rest)| {
            let mut term = (Vec::new(), *rest);
            parameters.iter().for_each(|&index| match argument(index) {
                Argument::Constant => {}
                Argument::Parameter(own) => term.0.push(own),
                Argument::Other => term.1 = term.1.times(Class::LINEAR),
            });
            term
        }))
    }

    fn new(terms: impl Iterator<Item = Term>) -> Estimate {
        let mut kept: Vec<Term> = Vec::new();
        for mut term in terms {
            term.0.sort_unstable();
            if !kept.iter().any(|other| covers(other, &term)) {
                kept.retain(|other| !covers(&term, other));
                kept.push(term);
            }
        }
        kept.sort();
        let estimate = Estimate(kept);
        if estimate.0.len() > MAX_ESTIMATE_TERMS { estimate.class().into() } else { estimate }
    }
}

impl std::iter::Sum for Estimate {
    fn sum<I: Iterator<Item = Estimate>>(parts: I) -> Estimate {
        Estimate::new(parts.flat_map(|part| part.0))
    }
}

fn linear(factors: usize) -> Class {
    Class::of_degree(factors as u32)
}

/// Whether `large` grows at least as fast as `small`, whichever arguments are constant.
fn covers(large: &Term, small: &Term) -> bool {
    let mut unused = large.0.clone();
    let mut is_unmatched = |index: &&usize| {
        unused.iter().position(|own| own == *index).map(|at| unused.remove(at)).is_none()
    };
    small.1.times(linear(small.0.iter().filter(&mut is_unmatched).count())) <= large.1
}
