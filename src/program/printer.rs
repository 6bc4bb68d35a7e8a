//! The text form of a program, for logs and failing tests.

use std::fmt;

use super::{Program, Transition};
use crate::algebra::{Atom, Naming};

impl Program {
    /// A transition's conditions, update and charges on one line.
    pub fn describe(&self, transition: &Transition) -> String {
        let conditions = |atoms: &[Atom]| {
            atoms.iter().map(|atom| atom.display(self)).collect::<Vec<_>>().join(", ")
        };
        let mut text = format!("[{}]", conditions(&transition.guard));
        if !transition.machine.is_empty() {
            text += &format!(" machine [{}]", conditions(&transition.machine));
        }
        for (variable, value) in transition.update.iter() {
            text += &format!(" {} := {};", self.name(variable), value.display(self));
        }
        for charge in &transition.charges {
            let arguments: Vec<_> = charge.arguments.iter().map(|a| a.display(self)).collect();
            text += &format!(" {}*{:?}({})", charge.times, charge.site, arguments.join(", "));
        }
        text + if transition.approximate { " approximate" } else { "" }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (id, transition) in self.transition_ids().zip(&self.transitions) {
            let (source, target) = (transition.source, transition.target);
            writeln!(f, "{id:?}: {source:?} -> {target:?} {}", self.describe(transition))?;
        }
        Ok(())
    }
}
