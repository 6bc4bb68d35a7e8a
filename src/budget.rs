//! Work budgets. They count steps of the algorithms, so every machine gives the same answer.

use std::cell::Cell;
use std::time::Instant;

/// An allowance of work. One unit is about one arithmetic operation on a machine integer.
#[derive(Debug)]
pub struct Budget<'parent> {
    left: Cell<u64>,
    spent: Cell<u64>,
    deadline: Option<Instant>,
    parent: Option<&'parent Budget<'parent>>,
}

/// The clock is read once per this much work.
const CLOCK_INTERVAL: u64 = 1 << 16;

impl<'parent> Budget<'parent> {
    pub fn new(work: u64) -> Self {
        Self::with_deadline(work, None)
    }

    /// A budget that also runs out at `deadline`, the backstop behind `--timeout`.
    pub fn with_deadline(work: u64, deadline: Option<Instant>) -> Self {
        Budget { left: Cell::new(work), spent: Cell::new(0), deadline, parent: None }
    }

    /// A part of this budget, so that one search cannot starve the others.
    pub fn portion(&'parent self, work: u64) -> Budget<'parent> {
        Budget { parent: Some(self), ..Self::new(work.min(self.left())) }
    }

    /// Records `work`, and says whether any allowance is left.
    pub fn spend(&self, work: u64) -> bool {
        let before = self.spent.replace(self.spent.get().saturating_add(work));
        self.left.set(self.left.get().saturating_sub(work));
        let clock_is_due = before / CLOCK_INTERVAL != self.spent.get() / CLOCK_INTERVAL;
        if clock_is_due && self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.parent.is_some_and(|parent| !parent.spend(work))
        {
            self.left.set(0);
        }
        !self.is_spent()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline.or_else(|| self.parent?.deadline())
    }

    pub fn is_spent(&self) -> bool {
        self.left.get() == 0
    }

    pub fn left(&self) -> u64 {
        self.left.get()
    }

    pub fn spent(&self) -> u64 {
        self.spent.get()
    }
}
