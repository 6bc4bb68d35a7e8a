//! Boolean combinations of atoms over the integers.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Atom, Poly, Rational, Var};

/// A formula without negations. Its constructors fold constants and flatten nesting.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Atom(Atom),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

/// Integer values. A variable that is missing has the value 0.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Model(pub BTreeMap<Var, Rational>);

impl Model {
    pub fn value(&self, variable: Var) -> Rational {
        self.0.get(&variable).cloned().unwrap_or_default()
    }
}

/// Whether a formula has a solution in the integers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Satisfiable(Model),
    Unsatisfiable,
    Unknown,
}

impl Formula {
    pub const TRUE: Formula = Formula::All(Vec::new());
    pub const FALSE: Formula = Formula::Any(Vec::new());

    pub fn all<F: Into<Formula>>(parts: impl IntoIterator<Item = F>) -> Formula {
        let mut members = Vec::new();
        for part in parts {
            match part.into() {
                Formula::All(inner) => members.extend(inner),
                part if part == Formula::FALSE => return part,
                part => members.push(part),
            }
        }
        Formula::joined(members, Formula::All)
    }

    pub fn any<F: Into<Formula>>(parts: impl IntoIterator<Item = F>) -> Formula {
        let mut members = Vec::new();
        for part in parts {
            match part.into() {
                Formula::Any(inner) => members.extend(inner),
                part if part == Formula::TRUE => return part,
                part => members.push(part),
            }
        }
        Formula::joined(members, Formula::Any)
    }

    fn joined(mut members: Vec<Formula>, join: fn(Vec<Formula>) -> Formula) -> Formula {
        members.sort();
        members.dedup();
        if members.len() == 1 { members.remove(0) } else { join(members) }
    }

    pub fn and(&self, other: impl Into<Formula>) -> Formula {
        Formula::all([self.clone(), other.into()])
    }

    pub fn negated(&self) -> Formula {
        match self {
            Formula::Atom(atom) => atom.negated().into(),
            Formula::All(members) => Formula::any(members.iter().map(Formula::negated)),
            Formula::Any(members) => Formula::all(members.iter().map(Formula::negated)),
        }
    }

    /// The formula with each polynomial changed.
    pub fn map(&self, change: &dyn Fn(&Poly) -> Poly) -> Formula {
        match self {
            Formula::Atom(atom) => atom.map(change).into(),
            Formula::All(members) => Formula::all(members.iter().map(|m| m.map(change))),
            Formula::Any(members) => Formula::any(members.iter().map(|m| m.map(change))),
        }
    }

    pub fn holds(&self, value: &dyn Fn(Var) -> Rational) -> bool {
        match self {
            Formula::Atom(atom) => atom.holds(value),
            Formula::All(members) => members.iter().all(|member| member.holds(value)),
            Formula::Any(members) => members.iter().any(|member| member.holds(value)),
        }
    }

    pub fn atoms(&self) -> Vec<&Atom> {
        match self {
            Formula::Atom(atom) => vec![atom],
            Formula::All(members) | Formula::Any(members) => {
                members.iter().flat_map(Formula::atoms).collect()
            }
        }
    }

    pub fn variables(&self) -> BTreeSet<Var> {
        self.atoms().into_iter().flat_map(Atom::variables).collect()
    }
}

impl From<Atom> for Formula {
    fn from(atom: Atom) -> Formula {
        match atom.truth() {
            Some(true) => Formula::TRUE,
            Some(false) => Formula::FALSE,
            None => Formula::Atom(atom),
        }
    }
}

impl From<&Atom> for Formula {
    fn from(atom: &Atom) -> Formula {
        atom.clone().into()
    }
}
