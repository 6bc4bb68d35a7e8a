//! Exact numbers, polynomials, constraints and bound expressions. Knows nothing of programs.

mod atom;
mod bound;
mod class;
mod matrix;
mod monomial;
mod naming;
mod polynomial;
mod rational;
mod terms;
mod univariate;
mod variable;

pub use atom::{Atom, Relation};
pub use bound::{Bound, Factor};
pub use class::Class;
pub use matrix::{Span, solve_linear};
pub use monomial::Monomial;
pub use naming::{Naming, Numbered};
pub use polynomial::Poly;
pub use rational::Rational;
pub use terms::collect_terms;
pub use univariate::Univariate;
pub use variable::Var;
