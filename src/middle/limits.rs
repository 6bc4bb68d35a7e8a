//! The limits and allowances of work that shape the simplified program and its invariants.
//!
//! Work is in the units of [`crate::budget::Budget`]. Reaching a limit costs precision, never
//! soundness.

// Simplification

/// Simplification stops after this many rounds, though each can enable the next.
pub const MAX_SIMPLIFICATION_ROUNDS: usize = 6;
/// A program of up to this many transitions keeps more paths apart.
pub const SMALL_PROGRAM: usize = 60;
/// In such a program, a location with more paths through it, and more than transitions, stays.
pub const MAX_CHAINED_PATHS_IF_SMALL: usize = 12;
/// The same for a larger program.
pub const MAX_CHAINED_PATHS: usize = 4;
/// Two transitions with more conditions and charges between them are not composed.
pub const MAX_CHAINED_PARTS: usize = 96;
/// A run may get stuck at a location with more transitions: their guards are not examined.
pub const MAX_EXHAUSTIVE_GUARDS: usize = 1000;
/// The same holds if it takes this many case splits to show that the guards cover all states.
pub const MAX_EXHAUSTIVE_SPLITS: usize = 64;
/// More transitions with one effect are joined, even if that forgets conditions.
pub const MAX_PARALLEL_TRANSITIONS: usize = 12;
/// A transition keeps its temporaries if their number times that of its conditions is larger.
pub const MAX_ELIMINATION_STEPS: usize = 20_000;
/// A transition's further `!=` tests stay as they are, since each split doubles it.
pub const MAX_UNEQUAL_SPLITS: usize = 2;
/// A program's further equations are not checked against the `!=` tests before them.
pub const MAX_DISEQUALITIES: usize = 32;
/// The search for a congruence gives up after this many terms.
pub const MAX_CONGRUENCE_TERMS: usize = 200;

// Invariants

/// The work for one pass over a loop nest. When it is spent, a coarser pass follows.
pub const WORK_PER_NEST: u64 = 8_000_000;
/// A pass gets this much more for each location of the nest.
pub const WORK_PER_LOCATION: u64 = 100_000;
/// Invariants say nothing of a location's further live variables.
pub const MAX_INVARIANT_VARIABLES: usize = 40;
/// A higher nest does not start each inner loop afresh, which is precise but exponential.
pub const MAX_RESTART_HEIGHT: usize = 3;
/// After this many changes at a loop head, its constraints can only be dropped.
pub const MAX_HEAD_CHANGES: usize = 10;
/// Deeper loops get no invariants.
pub const MAX_LOOP_DEPTH: usize = 64;
/// A constraint that would give a polyhedron more rays is left out of its generators.
pub const MAX_GENERATORS: usize = 80;
/// With more rays, the ranges of a transition's temporaries are ignored.
pub const MAX_GENERATORS_FOR_RANGES: usize = 20;
/// From this constant on, the top of the narrowest type, a limit on a temporary is such a range.
pub const MIN_RANGE_LIMIT: i64 = 127;
/// A hull with more facets keeps only some of them, and gains octagonal constraints.
pub const MAX_FACETS: usize = 64;
/// Constraints with larger coefficients are dropped: they are artefacts of a hull.
pub const MAX_COEFFICIENT: u64 = 1 << 16;

// Control-flow refinement

/// A component's further conditions and effects are not considered as properties.
pub const MAX_CANDIDATE_PROPERTIES: usize = 120;
/// Further properties do not tell the copies of a location apart.
pub const MAX_LOCATION_PROPERTIES: usize = 28;
/// A location with more transitions into its component is not split by choice.
pub const MAX_CHOICES: usize = 8;
/// A transition is not split by the signs of further terms, since each split doubles it.
pub const MAX_SIGN_SPLITS: usize = 3;
/// Nor by the signs of higher finite differences of a condition.
pub const MAX_DIFFERENCE_ORDER: usize = 3;
/// A component that would grow to more transitions stays as it is.
pub const MAX_COPIED_TRANSITIONS: usize = 160;
