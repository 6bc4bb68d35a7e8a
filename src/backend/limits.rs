//! The limits and allowances of work that shape the backend's results.
//!
//! Work is in the units of [`crate::budget::Budget`]. Reaching a limit costs precision, never
//! soundness. A pair holds the limit for finding any bound, then that for improving on one.

// The whole program

/// The default work for one program. When it is spent, the best bounds so far stand.
pub const PROGRAM_WORK: u64 = 400_000_000;
/// A program gets its work once more for each this many transitions.
pub const TRANSITIONS_PER_ALLOWANCE: u64 = 2000;
/// A larger component gets no bound, since the work grows with the square of its size.
pub const MAX_COMPONENT_TRANSITIONS: usize = 4000;
/// Improving a bound leaves a share of the work to each later loop, up to this many.
pub const MAX_RESERVED_SHARES: usize = 7;
/// Conditions with longer coefficients are ignored: they come from hashing, and slow the solver.
pub const MAX_PREMISE_BITS: u64 = 40;

// Control-flow refinement

/// A larger component is not refined.
pub const MAX_REFINED_TRANSITIONS: usize = 40;
/// A larger component is neither refined by its choices nor refined twice.
pub const MAX_FINELY_REFINED_TRANSITIONS: usize = 8;
/// A larger component is not refined if the frontend could only approximate it.
pub const MAX_REFINED_INEXACT_TRANSITIONS: usize = 16;
/// Among more costly components, those with a bound are not refined: not all will get cheaper.
pub const MAX_REFINED_SUPERLINEAR_COMPONENTS: usize = 6;
/// A refined version stops at this multiple of the original's work, plus one of the next two.
pub const REFINEMENT_WORK_FACTOR: u64 = 4;
/// The extra work for a refined version while some site has no count.
pub const REFINEMENT_WORK_TO_BOUND: u64 = 40_000_000;
/// The extra work for a refined version once every site has a count.
pub const REFINEMENT_WORK_TO_IMPROVE: u64 = 8_000_000;

// Ranking functions

/// In a scope of more transitions, functions are guessed first, and not every one gets a search.
pub const SMALL_SCOPE: usize = 16;
/// In a single loop of at most so many paths whose steps vary, every one gets a search at once.
pub const FEW_PATHS: usize = 3;
/// A scope of more transitions gets no linear programs, only guesses.
pub const LARGE_SCOPE: usize = 240;
/// One search for a ranking function fails beyond this work.
pub const ATTEMPT_WORK: u64 = 6_000_000;
/// The same for the test whether any linear function falls, and for a bound by closed forms.
pub const LONG_ATTEMPT_WORK: u64 = 48_000_000;
/// Ranking functions of more phases are not found.
pub const MAX_PHASES: [usize; 2] = [5, 2];
/// Further guessed functions for one transition are not lifted.
pub const MAX_RANKING_GUESSES: usize = 3;
/// Further variables are left out of a location's template.
pub const MAX_TEMPLATE_VARIABLES: usize = 32;
/// Further products are left out of a location's template.
pub const MAX_TEMPLATE_PRODUCTS: usize = 6;
/// Further entries have no say in which function is the smallest.
pub const MAX_PRICED_ENTRIES: usize = 6;
/// A larger scope is not searched for a potential that pays for a charge.
pub const MAX_POTENTIAL_TRANSITIONS: usize = 24;
/// The search for such a potential fails beyond this work.
pub const POTENTIAL_WORK: u64 = 2_000_000;

// Cycles that change nothing

/// Further paths of a scope are not tested, so the searches run on them in vain.
pub const MAX_IDLE_PATHS: usize = 48;
/// Longer cycles are not tested.
pub const MAX_IDLE_CYCLE_LENGTH: usize = 12;

// Unrolling

/// Unrolling fails beyond this many undecided steps of a path, or beyond this work.
pub const MAX_UNROLLING: [(usize, u64); 2] = [(12, 750_000), (4, 100_000)];
/// For a larger constant count, unrolling and logarithms are tried too, if the steps vary.
pub const MAX_TIGHT_CONSTANT: i64 = 4;
/// Unrolling fails at a longer path.
pub const MAX_UNROLLED_STEPS: usize = 256;
/// Unrolling fails after this many paths.
pub const MAX_UNROLLED_PATHS: usize = 600;
/// Unrolling fails at longer coefficients, which come from hashing rather than counting.
pub const MAX_UNROLLED_BITS: u64 = 24;
/// Unrolling fails at a higher degree, where products are too loosely tied to their factors.
pub const MAX_UNROLLED_DEGREE: u32 = 2;

// Closed forms

/// A loop gets no bound by closed forms beyond this work, nor a term a period beyond an eighth.
pub const CLOSED_FORM_WORK: u64 = 100_000_000;
/// A question whose answer only makes the bound tighter stays open beyond this work.
pub const TIGHTENING_WORK: u64 = 300_000;
/// A loop of more locations gets no closed form.
pub const MAX_LOOP_LOCATIONS: usize = 32;
/// Nor does one with more ways round it, or from an entry to its head.
pub const MAX_LOOP_PATHS: usize = 24;
/// Nor one whose transitions compose to a higher degree.
pub const MAX_COMPOSED_DEGREE: u32 = 64;
/// Nor one where composing turns a monomial into more terms.
pub const MAX_COMPOSED_TERMS: u64 = 20_000;
/// A term whose recurrence has a higher order gets no closed form.
pub const MAX_RECURRENCE_ORDER: usize = 40;
/// Nor does one whose value reaches a higher degree after some iterations.
pub const MAX_RECURRENCE_DEGREE: u32 = 32;
/// Nor one whose eigenvalues need a higher power to become integers.
pub const MAX_PERIOD: usize = 120;
/// The search for a term's recurrence fails beyond this work.
pub const SOLVABLE_RECURRENCE_WORK: u64 = 20_000_000;
/// The same under an update that is not solvable as it stands, which rarely repays much.
pub const UNSOLVABLE_RECURRENCE_WORK: u64 = 400_000;
/// Slopes of logarithms are rounded up to a multiple of one over this.
pub const SLOPE_STEPS: u32 = 8;
/// Two geometric sequences are compared by these factors only.
pub const RACE_FACTORS: std::ops::RangeInclusive<i64> = 1..=16;

// Sizes

/// At a location with more known terms, new ones are followed monomial by monomial.
pub const MAX_SIZED_TERMS_PER_LOCATION: usize = 96;
/// Longer terms are followed monomial by monomial.
pub const MAX_SIZED_MONOMIALS: usize = 12;
/// Sums with larger coefficients are followed variable by variable, so that the search ends.
pub const MAX_SIZED_COEFFICIENT: i64 = 2;
/// Beyond this many result variables for each location, sums are followed variable by variable.
pub const MAX_SIZED_SUMS_PER_LOCATION: usize = 24;
/// A term that depends on more result variables of one component has no size.
pub const MAX_RESULT_VARIABLES: usize = 4000;
/// More alternatives of a size are folded into its non-negative part.
pub const MAX_SIZE_ALTERNATIVES: usize = 4;
/// Longer sizes are given up, and exponential ones at a sixteenth of this.
pub const MAX_SIZE_WEIGHT: usize = 2000;
/// Longer products of sizes are given up.
pub const MAX_SIZE_PRODUCT_WEIGHT: usize = 4000;
/// Sizes of a higher degree are given up.
pub const MAX_SIZE_DEGREE: u32 = 48;
/// A term gets no size by its closed form beyond this work.
pub const ITERATED_SIZE_WORK: u64 = 4_000_000;

// Recursion

/// More procedures that call each other get no bound.
pub const MAX_PROCEDURES: usize = 16;
/// With more recursive calls in one step there is no potential: each doubles the conditions.
pub const MAX_CALLS_PER_TRANSITION: usize = 6;
/// Further variables are left out of a measure.
pub const MAX_MEASURE_VARIABLES: usize = 24;
/// The search for a measure fails beyond this work.
pub const MEASURE_WORK: u64 = 30_000_000;
/// The factor by which a measure shrinks is rounded down to one of these fractions.
pub const SHRINKING_FACTORS: [(i64, i64); 8] =
    [(8, 7), (4, 3), (3, 2), (2, 1), (3, 1), (4, 1), (8, 1), (10, 1)];
/// Exponents such as `log2(3)` are rounded up to a multiple of one over this.
pub const EXPONENT_STEPS: u32 = 100;

// Non-termination

/// The search for an endless run of one version ends beyond this work.
pub const WITNESS_WORK: u64 = 20_000_000;
/// After a witness that may overflow, the search for a better one ends beyond this work.
pub const BETTER_WITNESS_WORK: u64 = 2_000_000;
/// The solver aims no run at further cycles.
pub const MAX_LASSO_CYCLES: usize = 24;
/// Nor along further paths to one cycle.
pub const MAX_LASSO_STEMS: usize = 6;
/// An enumeration of paths ends after looking at this many.
pub const MAX_PATH_VISITS: usize = 400;
/// Longer stems and cycles are not executed symbolically.
pub const MAX_PATH_LENGTH: usize = 64;
/// Polynomials of a higher degree end a symbolic execution.
pub const MAX_TRACE_DEGREE: u32 = 24;
/// A question to the solver stays open beyond this work, unless it may go to Z3.
pub const PLAN_WORK: u64 = 600_000;
/// A plan repeats its cycle at least this often. Then the run chooses for itself.
pub const PLANNED_ROUNDS: usize = 16;
/// No more runs start from guessed inputs.
pub const GUESSED_RUNS: usize = 32;
/// A loop with products and at most this many inputs is also run from every choice of these.
pub const MAX_ENUMERATED_INPUTS: usize = 3;
pub const SMALL_INPUTS: [i64; 5] = [0, 1, -1, 2, -2];
/// A run is searched for a cycle at these lengths, and ends at the last.
pub const RUN_CHECKPOINTS: [usize; 2] = [64, 1024];
/// A run is cut off when a value gets longer.
pub const MAX_RUN_BITS: u64 = 192;
/// A cycle gets no recurrent set beyond this work.
pub const RECURRENT_SET_WORK: u64 = 4_000_000;
/// A guessed condition is tested on this many rounds before the solver sees it.
pub const SAMPLED_ROUNDS: usize = 6;
/// Those rounds end early when a value gets longer.
pub const MAX_SAMPLE_BITS: u64 = 1024;
/// Higher finite differences of a condition are not guessed to keep their sign.
pub const GUESSED_DIFFERENCES: usize = 3;
/// A run that has not come back to a state after this many rounds counts as growing.
pub const MAX_WITNESS_ROUNDS: usize = 128;
