//! The unknowns of polynomials.

use serde::{Deserialize, Serialize};

/// A variable. Its number also says which of three kinds it is.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Var(u32);

const FIRST_CHOICE: u32 = 1 << 30;
const FIRST_UNMODELLED: u32 = 1 << 31;

impl Var {
    /// A variable that keeps its value from one step to the next.
    pub const fn new(index: usize) -> Var {
        Var(index as u32)
    }

    /// A temporary that really can take every value that its constraints allow.
    pub const fn choice(index: usize) -> Var {
        Var(FIRST_CHOICE + index as u32)
    }

    /// A temporary that stands for a value of which we know less than there is to know.
    pub const fn unmodelled(index: usize) -> Var {
        Var(FIRST_UNMODELLED + index as u32)
    }

    /// The number within the variable's kind.
    pub const fn index(self) -> usize {
        (self.0 % FIRST_CHOICE) as usize
    }

    pub const fn is_temporary(self) -> bool {
        self.0 >= FIRST_CHOICE
    }

    pub const fn is_unmodelled(self) -> bool {
        self.0 >= FIRST_UNMODELLED
    }

    /// The variable of the same kind with another number.
    pub const fn with_index(self, index: usize) -> Var {
        Var(self.0 - self.0 % FIRST_CHOICE + index as u32)
    }
}

impl std::fmt::Debug for Var {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let kind = match (self.is_temporary(), self.is_unmodelled()) {
            (false, _) => 'x',
            (true, false) => 't',
            (true, true) => 'u',
        };
        write!(f, "{kind}{}", self.index())
    }
}
