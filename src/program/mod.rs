//! Integer programs: locations joined by guarded transitions. Knows nothing of LLVM.
//!
//! A run begins at the start location with any values in the variables, and takes enabled
//! transitions until none is left. Its cost is the sum of the charges on those transitions.

#[cfg(test)]
pub mod generator;
mod graph;
mod ids;
#[cfg(test)]
pub mod interpreter;
mod printer;
mod transition;
mod verifier;

use std::collections::BTreeSet;

pub use graph::{Adjacency, Component};
pub use ids::{LocationId, SiteId, TransitionId};
pub use transition::{Charge, Transition, Update, sources_of};

use crate::algebra::{Bound, Naming, Rational, Var};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Program {
    /// Indexed by [`Var::index`]. No stage renumbers them.
    pub variables: Vec<Variable>,
    pub locations: Vec<Location>,
    pub transitions: Vec<Transition>,
    pub sites: Vec<Site>,
    /// No transition leads here.
    pub start: LocationId,
    /// Where a run returns, if a caller wants to know the values there. No transition leaves it.
    pub exit: Option<Exit>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub name: String,
    /// Whether a bound may mention the value that this variable has at the start.
    pub is_input: bool,
    /// The least and the greatest value of its type. Like [`Transition::machine`], a range only
    /// serves to refute transitions: put what a bound may rest on into a guard.
    pub range: Option<(Rational, Rational)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub name: String,
    pub line: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Exit {
    pub location: LocationId,
    /// The variables that slicing keeps alive at `location`.
    pub outputs: Vec<Var>,
}

/// A place in the source that costs something.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub kind: SiteKind,
    /// The callee, or a word for the work.
    pub name: String,
    pub line: Option<u32>,
    /// The cost beyond the site's own step, over a charge's arguments as `Var::new(0)`,
    /// `Var::new(1)` and so on. `None` where there is no bound on it.
    pub price: Option<Bound>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SiteKind {
    /// A loop's back edges: one step each.
    Loop,
    /// One step and the price, which the function's own cost leaves out.
    Call,
    /// The price alone.
    Work,
    /// How far the arguments of a call fall short of what its price is for. No cost of its own.
    Condition,
    /// A signed result, whose price is how far it lies outside its type. Only the search for an
    /// endless run that is free of overflow needs such sites.
    Overflow,
}

impl Site {
    pub fn of_loop(line: Option<u32>) -> Site {
        Site { kind: SiteKind::Loop, name: "loop".into(), line, price: Some(Bound::zero()) }
    }

    /// The cost of one charge, over its arguments.
    pub fn cost(&self) -> Option<Bound> {
        let is_step = matches!(self.kind, SiteKind::Loop | SiteKind::Call);
        Some(self.price.as_ref()? + Bound::constant(i64::from(is_step)))
    }

    /// The same, with a call counted as one step.
    pub fn own_cost(&self) -> Option<Bound> {
        match self.kind {
            SiteKind::Call => Some(Bound::one()),
            SiteKind::Condition => Some(Bound::zero()),
            _ => self.cost(),
        }
    }
}

impl Default for Program {
    /// A program with nothing but a start location.
    fn default() -> Program {
        Program {
            variables: Vec::new(),
            locations: vec![Location { name: "start".into(), line: None }],
            transitions: Vec::new(),
            sites: Vec::new(),
            start: LocationId::new(0),
            exit: None,
        }
    }
}

impl Program {
    pub fn add_variable(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var::new(self.variables.len() - 1)
    }

    pub fn add_location(&mut self, name: impl Into<String>, line: Option<u32>) -> LocationId {
        self.locations.push(Location { name: name.into(), line });
        LocationId::new(self.locations.len() - 1)
    }

    pub fn add_site(&mut self, site: Site) -> SiteId {
        self.sites.push(site);
        SiteId::new(self.sites.len() - 1)
    }

    pub fn location_ids(&self) -> impl Iterator<Item = LocationId> + use<> {
        (0..self.locations.len()).map(LocationId::new)
    }

    pub fn transition_ids(&self) -> impl Iterator<Item = TransitionId> + use<> {
        (0..self.transitions.len()).map(TransitionId::new)
    }

    pub fn is_input(&self, variable: Var) -> bool {
        !variable.is_temporary() && self.variables[variable.index()].is_input
    }

    /// The variables that some transition assigns.
    pub fn assigned_variables(&self) -> BTreeSet<Var> {
        self.transitions.iter().flat_map(|transition| transition.update.variables()).collect()
    }
}

macro_rules! index_program {
    ($id:ty, $field:ident, $output:ty) => {
        impl std::ops::Index<$id> for Program {
            type Output = $output;
            fn index(&self, id: $id) -> &$output {
                &self.$field[id.index()]
            }
        }
    };
}
index_program!(LocationId, locations, Location);
index_program!(TransitionId, transitions, Transition);
index_program!(SiteId, sites, Site);

impl Naming for Program {
    fn name(&self, variable: Var) -> String {
        match variable.is_temporary() {
            true => format!("?{variable:?}"),
            false => self.variables[variable.index()].name.clone(),
        }
    }

    fn is_nonnegative(&self, variable: Var) -> bool {
        let range = || self.variables[variable.index()].range.as_ref();
        !variable.is_temporary() && range().is_some_and(|(least, _)| !least.is_negative())
    }
}
