//! A limit on the steps of a call, over the function's inputs and named unknowns.
//!
//! It holds no line, so it stays valid in the cache while the function moves.

use serde::{Deserialize, Serialize};

use crate::algebra::{Bound, Naming, Poly, Var};
use crate::frontend::ir::ValueId;
use crate::frontend::lower::Lowered;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Formula {
    pub bound: Bound,
    /// What `Var::new(0)`, `Var::new(1)` and so on stand for.
    pub symbols: Vec<Symbol>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    /// The input, the quantity, the function, or what the loop tests, as the source writes it.
    pub subject: String,
    pub meaning: Meaning,
    /// The member of the recursion that `meaning` refers to, if it is another function.
    pub member: Option<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Meaning {
    Input {
        parameter: Option<usize>,
        is_nonnegative: bool,
    },
    /// The most back edges of this loop in one entry.
    Rounds(usize),
    /// All its back edges in one activation.
    TotalRounds(usize),
    /// How often `longjmp` comes back to this or another call of `setjmp`.
    Jumps(ValueId),
    /// The largest value on entering this loop.
    SizeAtLoop(usize),
    /// The largest value that this call is given.
    SizeAtCall(ValueId),
    /// The largest value at the start of any activation.
    SizeAtStart,
    /// The most steps of one call. `file` holds the callee's body, if it has one.
    Cost {
        file: Option<String>,
        is_recursive: bool,
    },
    Activations,
}

impl Symbol {
    pub fn new(subject: &str, meaning: Meaning) -> Symbol {
        Symbol { subject: subject.to_owned(), meaning, member: None }
    }

    /// A callee's cost is one unknown, whichever member calls it.
    fn is_same(&self, other: &Symbol) -> bool {
        (&self.subject, &self.meaning) == (&other.subject, &other.meaning)
            && (self.member == other.member || matches!(self.meaning, Meaning::Cost { .. }))
    }

    pub fn is_input(&self) -> bool {
        matches!(self.meaning, Meaning::Input { .. })
    }
}

impl Formula {
    pub fn variable(&mut self, symbol: Symbol) -> Var {
        let known = self.symbols.iter().position(|other| other.is_same(&symbol));
        Var::new(known.unwrap_or_else(|| {
            self.symbols.push(symbol);
            self.symbols.len() - 1
        }))
    }

    /// A polynomial in a program's inputs, as a bound over the symbols.
    pub fn import(&mut self, lowered: &Lowered, poly: &Poly) -> Option<Bound> {
        poly.variables().all(|variable| lowered.program.is_input(variable)).then_some(())?;
        Some(Bound::distance(&poly.rename(|variable| {
            let parameter = lowered.inputs[variable.index()].source.parameter();
            let meaning = Meaning::Input {
                parameter,
                is_nonnegative: lowered.program.is_nonnegative(variable),
            };
            self.variable(Symbol::new(&lowered.exact_name(variable), meaning))
        })))
    }

    /// An unknown as a bound.
    pub fn add(&mut self, unknown: Symbol) -> Bound {
        Bound::distance(&self.variable(unknown).into())
    }

    pub fn symbol(&self, variable: Var) -> &Symbol {
        &self.symbols[variable.index()]
    }

    /// The parameter that a variable is, or whose string it measures.
    pub fn parameter(&self, variable: Var) -> Option<usize> {
        match self.symbol(variable).meaning {
            Meaning::Input { parameter, .. } => parameter,
            _ => None,
        }
    }

    /// The unknown that a leaf of the bound is. Otherwise the leaf is over inputs.
    pub fn unknown_at(&self, leaf: &Poly) -> Option<&Symbol> {
        leaf.as_variable().map(|variable| self.symbol(variable)).filter(|symbol| !symbol.is_input())
    }
}

/// A limit on `max(0, poly)`, given `limits` on some of its variables, which are not negative.
/// `rest` limits the part of the polynomial without them.
pub fn over_limits(
    poly: &Poly,
    limits: &[(Var, Bound)],
    rest: impl FnOnce(&Poly) -> Option<Bound>,
) -> Option<Bound> {
    let is_limited = |variable: Var| limits.iter().any(|pair| pair.0 == variable);
    let mut sum = rest(&poly.filtered(|monomial| !monomial.variables().any(is_limited)))?;
    for (variable, limit) in limits {
        poly.is_linear_in(*variable).then_some(())?;
        sum = sum + limit.scaled(&poly.coefficient(*variable));
    }
    Some(sum)
}
