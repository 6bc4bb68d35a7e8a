//! Checks the rules that every stage must keep.

use super::{Program, Transition};
use crate::algebra::{Poly, Var};

impl Program {
    /// The first rule that the program breaks, if any.
    pub fn check(&self) -> Result<(), String> {
        self.transitions.iter().try_for_each(|transition| match self.fault(transition) {
            Some(fault) => Err(format!("a transition {fault}: {transition:?}")),
            None => Ok(()),
        })
    }

    fn fault(&self, transition: &Transition) -> Option<&'static str> {
        let is_state = |v: Var| !v.is_temporary() && v.index() < self.variables.len();
        let arguments_fit = transition.charges.iter().all(|charge| {
            self.sites.get(charge.site.index()).is_some_and(|site| {
                let mut used = site.price.iter().flat_map(|price| price.variables());
                used.all(|v| !v.is_temporary() && v.index() < charge.arguments.len())
            })
        });
        let mut read = transition.polys().flat_map(Poly::variables);
        let rules = [
            (
                transition.source.max(transition.target).index() < self.locations.len(),
                "has no location",
            ),
            (transition.target != self.start, "leads to the start"),
            (
                self.exit.as_ref().is_none_or(|exit| exit.location != transition.source),
                "leaves the exit",
            ),
            (transition.update.variables().all(is_state), "assigns no program variable"),
            (read.all(|v| v.is_temporary() || is_state(v)), "reads an undeclared variable"),
            (transition.polys().all(Poly::has_integer_coefficients), "has a fraction"),
            (arguments_fit, "has a charge that does not fit its site"),
        ];
        rules.into_iter().find_map(|(holds, fault)| (!holds).then_some(fault))
    }
}
