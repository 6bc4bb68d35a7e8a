//! One integer program for a function, and what the backend has found out about it.

use std::collections::BTreeSet;
use std::rc::Rc;

use crate::algebra::Bound;
use crate::backend::{Cause, Outcome, SiteBounds};
use crate::frontend::ir::ValueId;
use crate::frontend::lower::{Assumption, Lowered};
use crate::program::{Program, SiteId};

#[derive(Clone)]
pub struct Attempt {
    pub lowered: Lowered,
    /// In it, a call without a price costs its own step alone.
    pub outcome: Rc<Outcome>,
    /// Whether something depends on a value without a size, here or with more assumptions.
    pub needs_size: bool,
}

/// The program with a price of zero wherever it has none.
pub fn with_free_calls(program: &Program) -> Program {
    let mut program = program.clone();
    program.sites.iter_mut().for_each(|site| _ = site.price.get_or_insert_default());
    program
}

impl Attempt {
    pub fn new(mut lowered: Lowered, outcome: Rc<Outcome>) -> Attempt {
        let counts = outcome.sites.iter().map(|site| &site.count);
        lowered.drop_needless_signs(&Vec::from_iter(counts.chain([&outcome.total]).flatten()));
        let needs_size = outcome
            .failure
            .as_ref()
            .is_some_and(|failure| matches!(failure.cause, Cause::UnboundedSize(_)));
        Attempt { lowered, outcome, needs_size }
    }

    /// One that proves nothing, and so assumes nothing.
    pub fn unsolved(mut lowered: Lowered) -> Attempt {
        lowered.assumptions.clear();
        let sites = vec![SiteBounds::default(); lowered.program.sites.len()];
        Attempt::new(lowered, Rc::new(Outcome { sites, ..Outcome::default() }))
    }

    pub fn site(&self, site: SiteId) -> &SiteBounds {
        &self.outcome.sites[site.index()]
    }

    /// The bound on the whole cost.
    pub fn bound(&self) -> Option<&Bound> {
        self.outcome.total.as_ref().filter(|_| self.open_calls().next().is_none())
    }

    /// The calls that may happen and whose cost the outcome leaves out.
    pub fn open_calls(&self) -> impl Iterator<Item = ValueId> + '_ {
        self.lowered.calls.keys().copied().filter(|&call| self.is_open(call))
    }

    pub fn is_open(&self, call: ValueId) -> bool {
        !self.has_price(call) && !is_zero(&self.site(self.lowered.calls[&call].main).count)
            || self.fails_condition(call)
    }

    pub fn has_price(&self, call: ValueId) -> bool {
        self.lowered.program[self.lowered.calls[&call].main].price.is_some()
    }

    /// Whether a call is not shown to pass what the callee's bound is for.
    pub fn fails_condition(&self, call: ValueId) -> bool {
        self.lowered.calls[&call].condition.is_some_and(|site| !is_zero(&self.site(site).cost))
    }

    /// Whether this one knows all that matters of what `other` knows.
    pub fn covers(&self, other: &Attempt) -> bool {
        let (own, foreign) = (&self.outcome, &other.outcome);
        let keeps_counts =
            || self.lowered.loops.keys().all(|&l| self.counts(l) || !other.counts(l));
        self.open_calls().all(|call| other.is_open(call) || foreign.total.is_none())
            && (own.total.is_some()
                || other.bound().is_none()
                    && (own.own.is_some() || foreign.own.is_none())
                    && keeps_counts())
    }

    fn counts(&self, the_loop: usize) -> bool {
        self.site(self.lowered.loops[&the_loop]).count.is_some()
    }

    pub fn counts_nothing(&self) -> bool {
        self.outcome.own.is_none() && !self.lowered.loops.keys().any(|&index| self.counts(index))
    }

    /// Whether the loops were found to end, but not how soon.
    pub fn lacks_size(&self) -> bool {
        self.outcome.own.is_none() && self.needs_size
    }

    pub fn cause(&self) -> Option<&Cause> {
        self.outcome.failure.as_ref().map(|failure| &failure.cause)
    }

    pub fn assumptions(&self) -> BTreeSet<Assumption> {
        self.lowered.assumptions.keys().cloned().collect()
    }

    /// The assumptions behind the inputs in which the proof counts the loops.
    pub fn used_assumptions(&self) -> BTreeSet<Assumption> {
        let counts = self.lowered.loops.values().filter_map(|&site| self.site(site).count.as_ref());
        let inputs = BTreeSet::from_iter(counts.flat_map(Bound::variables));
        let used = self.lowered.premises.iter().filter(|premise| inputs.contains(&premise.0));
        used.map(|premise| premise.1.clone()).collect()
    }
}

fn is_zero(bound: &Option<Bound>) -> bool {
    bound.as_ref().is_some_and(Bound::is_zero)
}
