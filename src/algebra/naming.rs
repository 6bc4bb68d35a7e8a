//! How variables are spelled when an expression is printed.

use super::Var;

pub trait Naming {
    fn name(&self, variable: Var) -> String;

    /// Lets `max(0, n)` be printed as `n`.
    fn is_nonnegative(&self, _variable: Var) -> bool {
        false
    }

    /// Whether every `max(0, p)` and `abs(p)` is printed as `p`, as in O-notation.
    fn hides_clamps(&self) -> bool {
        false
    }
}

/// Spells variables by kind and number, as in `x0` and `t1`.
pub struct Numbered;

impl Naming for Numbered {
    fn name(&self, variable: Var) -> String {
        format!("{variable:?}")
    }
}

impl<F: Fn(Var) -> String> Naming for F {
    fn name(&self, variable: Var) -> String {
        self(variable)
    }
}
