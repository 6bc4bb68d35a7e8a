//! Sizes after a loop with a closed form, lifted to the inputs (Lommen and Giesl, section 5).

use std::collections::BTreeSet;

use super::Sizes;
use super::value::Size;
use crate::algebra::{Bound, Poly, Var};
use crate::backend::closed_form;
use crate::backend::limits::ITERATED_SIZE_WORK;
use crate::program::{LocationId, TransitionId, Update, sources_of};

impl Sizes<'_> {
    /// The size of `term` at a location whose self-loops all do the same to it, or nothing.
    pub(super) fn by_closed_form(&mut self, location: LocationId, term: &Poly) -> Option<Size> {
        let (context, program) = (self.context, self.context.program);
        let incoming = context.adjacency.incoming(location).iter();
        let (loops, entries): (BTreeSet<TransitionId>, BTreeSet<TransitionId>) =
            incoming.partition(|&&id| program[id].source == location);
        let updates = Vec::from_iter(loops.iter().map(|&id| &program[id].update));
        let relevant = sources_of(term.variables(), &updates);
        let effect = |id: TransitionId| {
            let mut update = program[id].update.clone();
            update.retain(|variable| relevant.contains(&variable));
            update
        };
        let active: Vec<_> =
            loops.iter().copied().filter(|&id| effect(id) != Update::default()).collect();
        let update = effect(*active.first()?);
        let agree = active.iter().all(|&id| effect(id) == update);
        if !self.cache.uses_closed_forms || !agree || relevant.iter().any(|v| v.is_temporary()) {
            return None;
        }
        let separately = active.iter().map(|&id| self.counts.per_stretch(id, &loops)).sum();
        let iterations = Bound::better(self.counts.total(&active), separately);
        // A variable beyond those of the program stands for the number of iterations.
        let steps = Poly::from(Var::new(program.variables.len()));
        let local = self.cache.closed_forms.entry((location, term.clone())).or_insert_with(|| {
            closed_form::size(
                &update,
                term,
                &Bound::distance(&steps),
                &context.budget.portion(ITERATED_SIZE_WORK),
            )
        });
        let local = local.clone()?;
        // The values on entry may depend on this very loop.
        if !self.cache.entered.insert(location) {
            return None;
        }
        let lifted = entries.iter().try_fold(Bound::zero(), |most, &entry| {
            let size = local.substitute(&mut |poly| {
                let slope = poly.coefficient(Var::new(program.variables.len()));
                let rest = poly - steps.scaled(&slope);
                if rest.variables().any(|variable| steps.mentions(variable)) {
                    return None;
                }
                let grown = if slope.is_positive() {
                    iterations.as_ref()?.scaled(&slope)
                } else {
                    Bound::zero()
                };
                Some(grown + self.after(entry, &rest)?.bound())
            });
            Some(most.max_with(&size?))
        });
        self.cache.entered.remove(&location);
        lifted.map(Size::from)
    }
}
