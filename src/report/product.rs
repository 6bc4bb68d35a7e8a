//! The places where a function's costs multiply. They are found from the shape of the code, and
//! guide the gate. No bound rests on them.

use crate::algebra::Class;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Profile {
    /// A digest of the compiled body without its names and lines.
    pub shape: u64,
    /// One pass of the function over something that can grow, if it makes any.
    pub scan: Option<Product>,
    pub products: Vec<Product>,
}

/// A scan, times the loops that repeat it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Product {
    pub class: Class,
    /// What is scanned, such as `the list linked by next`.
    pub subject: String,
    pub pattern: Pattern,
    pub coupling: Coupling,
    /// From the outermost loop, through the calls, to the scan.
    pub path: Vec<Factor>,
}

impl Product {
    /// The class if the scan in a callee counts as linear, however steep it is.
    pub fn own_class(&self) -> Class {
        let loops =
            self.path.iter().take_while(|factor| !matches!(factor.role, Role::Call(_))).count();
        let degree = loops + usize::from(loops < self.path.len());
        if self.pattern == Pattern::Branching {
            self.class
        } else {
            self.class.min(Class::of_degree(degree as u32))
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Factor {
    pub function: String,
    pub file: String,
    pub line: Option<u32>,
    pub role: Role,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Role {
    Loop,
    /// With the callee's name.
    Call(String),
    Recursion,
}

/// How the size of what is scanned relates to the rounds of the nearest loop around the scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coupling {
    /// The loop goes over that same thing, or changes its size.
    Tied,
    Independent,
    /// The loop goes on where the scan ends, as in `p += strlen(p) + 1`.
    Amortised,
}

/// The kind of scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pattern {
    StringLength,
    Concatenation,
    Parse,
    StringSearch,
    Move,
    Sort,
    /// Copying, clearing or comparing a block of memory.
    Block,
    WalkToEnd,
    WalkToIndex,
    ListSearch,
    TreeWalk,
    Count,
    Branching,
}
