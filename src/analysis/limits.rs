//! The limits and allowances of work that shape the results for C functions.
//!
//! Work is in the units of [`crate::budget::Budget`]. Reaching a limit costs precision, never
//! soundness.

// The cost of one function

/// The work for a program whose loops depend on values that it does not follow. Any other gets
/// the backend's whole allowance, since it is all that there is to know.
pub const FUNCTION_WORK: u64 = 4_000_000;
/// Such a program gets this much more for each loop, up to the number below.
pub const WORK_PER_LOOP: u64 = 1_000_000;
pub const MAX_FUNDED_LOOPS: usize = 16;
/// A larger program of that kind is tried only once each of its loops has a bound alone.
pub const MAX_HOPEFUL_TRANSITIONS: usize = 40;
/// A larger program that has an outline is tried as that alone.
pub const MAX_DETAILED_TRANSITIONS: usize = 60;
/// A larger one is not tried with later sentinels.
pub const MAX_SKIPPING_TRANSITIONS: usize = 16;
/// A larger one, if no loop gets a count, is not solved again without its assumptions.
pub const MAX_RETRIED_TRANSITIONS: usize = 12;
/// The work for one loop alone, for what surrounds the unknowns, and for an estimate.
pub const SIDE_WORK: u64 = 1_500_000;
/// For the second search for a witness, with every signed result in the program.
pub const WORK_FOR_OVERFLOW: u64 = 40_000_000;

// Assumptions

/// How often a program is lowered anew to rule out assumptions. Those that are left are listed.
pub const MAX_TRIALS: usize = 16;
/// The work for all trials where each loop has a count.
pub const WORK_FOR_TRIALS: u64 = 4_000_000;
/// The same where some loop has none.
pub const WORK_FOR_PARTIAL_TRIALS: u64 = 600_000;
/// A trial gets this many times the work of the proof that it hopes to repeat, and some more.
pub const TRIAL_FACTOR: u64 = 3;
pub const TRIAL_WORK: u64 = 200_000;
/// An assumption with more places than this passes them on under coarser names.
pub const MAX_PLACES: usize = 32;

// Formulas, estimates and conditions

/// A type with a larger range is a ceiling that hides growth.
pub const MIN_TYPE_CEILING: i64 = 127;
/// So is a test that keeps an input below a larger constant.
pub const MIN_CAP: i64 = 1000;
/// Conditions are sought on no more inputs than this.
pub const MAX_CONDITIONED_INPUTS: usize = 6;
/// A loop that lies deeper in a nest has one unknown for all its entries, since a formula doubles
/// in length with each loop that it multiplies by.
pub const MAX_MULTIPLIED_DEPTH: usize = 6;
/// With more unknowns than this, the other functions of a recursion share one.
pub const MAX_SHARED_UNKNOWNS: usize = 6;

// Products of costs

/// A scan that lies more calls below a loop, or below more calls that are not always made, is not
/// taken to be that loop's doing.
pub const MAX_SCAN_DEPTH: usize = 5;
pub const MAX_CONDITIONAL_CALLS: usize = 3;
/// A function passes on no more scans than this, the nearest first.
pub const MAX_SCANS: usize = 16;
/// Where a value comes from is followed through this many operations.
pub const MAX_ORIGIN_DEPTH: usize = 24;

// What a function returns or leaves in memory

/// A function without loops that has at most this many paths is described path by path.
pub const MAX_CASES: usize = 6;
/// Nothing is found out about a program with more transitions, loops or variables.
pub const MAX_OUTPUT_TRANSITIONS: usize = 60;
pub const MAX_OUTPUT_LOOPS: usize = 6;
pub const MAX_OUTPUT_VARIABLES: usize = 16;
/// Nor about the result of a function with more blocks, if it only passes on a status.
pub const MAX_STATUS_BLOCKS: usize = 8;
/// Nor about what one with more blocks leaves in memory, if its loops test memory.
pub const MAX_OUTPUT_BLOCKS: usize = 48;
/// Up to this size, a program that scans a string is lowered again with the string's length.
pub const MAX_SCANNING_TRANSITIONS: usize = 12;
/// So that a chain of calls does not pile up conditions.
pub const MAX_OUTPUT_CONDITIONS: usize = 16;
/// The work for an output of a function on integers alone, and for any other.
pub const PLAIN_OUTPUT_WORK: u64 = 5_000_000;
pub const OUTPUT_WORK: u64 = 600_000;

// Recursion

/// The effects of a larger group, or of one that takes more rounds, are not iterated.
pub const MAX_ITERATED_MEMBERS: usize = 12;
pub const MAX_EFFECT_ROUNDS: usize = 14;
/// Passing an input on can make a further one matter, as `p->next->len` does for `p->len`. This
/// often the parameters are extended; later inputs count as arbitrary.
pub const MAX_PARAMETER_ROUNDS: usize = 3;
pub const MAX_PARAMETERS: usize = 12;
/// The work for each analysis of a group.
pub const GROUP_WORK: u64 = 20_000_000;
/// How often a group is solved anew to rule out an assumption. Those that are left are listed.
pub const MAX_GROUP_TRIALS: usize = 8;
/// With more places than this, a group's assumptions count as broken.
pub const MAX_GROUP_PLACES: usize = 1000;
/// Nothing is found out about the outputs of a larger group.
pub const MAX_INDUCTION_MEMBERS: usize = 4;
/// A place that the calls of a group move to more offsets than this stands for its whole object.
pub const MAX_PLACE_OFFSETS: usize = 4;
/// The outputs that one induction may involve. Further ones count as arbitrary.
pub const MAX_INDUCTION_OUTPUTS: usize = 6;
/// The rounds in which its convex case is computed afresh, beyond one for each output.
pub const HULL_ROUNDS: usize = 2;
pub const MAX_INDUCTION_ROUNDS: usize = 16;
pub const INDUCTION_WORK: u64 = 2_000_000;

// Answers that are remembered during a run. These limits change no result.

pub const MAX_REMEMBERED_SOLUTIONS: usize = 2048;
/// How many functions that are done keep their facts, for further questions about their outputs.
pub const MAX_REVIVED_FACTS: usize = 200;
/// A smaller program is solved as fast as it is looked up.
pub const MIN_REMEMBERED_TRANSITIONS: usize = 5;
