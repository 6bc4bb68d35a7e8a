//! Program in, program out: slicing, chaining, invariants and control-flow refinement.

use crate::algebra::Atom;
use crate::budget::Budget;
use crate::program::Program;

/// A simplified program, and for each location what holds whenever a run is there.
#[derive(Clone, Debug)]
pub struct Prepared {
    pub program: Program,
    pub invariants: Vec<Vec<Atom>>,
}

impl Prepared {
    /// The program with each guard strengthened by the invariant of its source.
    pub fn strengthened(&self) -> Program {
        let mut program = self.program.clone();
        for transition in &mut program.transitions {
            transition.guard.extend_from_slice(&self.invariants[transition.source.index()]);
        }
        program
    }
}

/// The whole middle stage. Every run of `program` has a run of the result that costs as much.
pub fn prepare(program: &Program, _budget: &Budget) -> Prepared {
    Prepared { program: program.clone(), invariants: vec![Vec::new(); program.locations.len()] }
}
