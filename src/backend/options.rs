//! What a caller can choose about the analysis.

use std::collections::BTreeSet;
use std::time::Instant;

use super::limits::{PROGRAM_WORK, TRANSITIONS_PER_ALLOWANCE};
use crate::budget::Budget;
use crate::program::Program;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Options {
    pub without: BTreeSet<Technique>,
    /// The work that one program may take, in the units of [`crate::budget::Budget`].
    pub work: u64,
    pub deadline: Option<Instant>,
    /// Whether to keep the evidence that explains a result.
    pub keep_proof: bool,
    /// Whether to find each site's [`super::SiteBounds::peak`].
    pub finds_peaks: bool,
    /// Whether a result is of use only if every site has a count, so that the first loop without
    /// one ends the analysis.
    pub needs_all_counts: bool,
}

impl Default for Options {
    fn default() -> Options {
        Options {
            without: BTreeSet::new(),
            work: PROGRAM_WORK,
            deadline: None,
            keep_proof: false,
            finds_peaks: false,
            needs_all_counts: false,
        }
    }
}

impl Options {
    pub(super) fn budget(&self, program: &Program) -> Budget<'static> {
        let extra = self.work / TRANSITIONS_PER_ALLOWANCE * program.transitions.len() as u64;
        Budget::with_deadline(self.work.saturating_add(extra), self.deadline)
    }

    pub fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }
}

/// A part of the analysis that can be switched off, to see what it adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Technique {
    Multiphase,
    Refinement,
    Amortisation,
    Sublinear,
    Unrolling,
    ClosedForms,
    NonTermination,
}

impl Technique {
    pub const ALL: [Technique; 7] = [
        Technique::Multiphase,
        Technique::Refinement,
        Technique::Amortisation,
        Technique::Sublinear,
        Technique::Unrolling,
        Technique::ClosedForms,
        Technique::NonTermination,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Technique::Multiphase => "multiphase",
            Technique::Refinement => "refinement",
            Technique::Amortisation => "amortisation",
            Technique::Sublinear => "sublinear",
            Technique::Unrolling => "unrolling",
            Technique::ClosedForms => "closed-forms",
            Technique::NonTermination => "non-termination",
        }
    }
}
