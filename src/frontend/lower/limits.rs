//! The limits of lowering. Each costs precision, never soundness.

// The value graph

/// A longer chain of nodes that are computed anew at each use is broken by one that is kept.
pub const MAX_FLOATING_DEPTH: u8 = 8;
/// A value at the end of a longer chain of computations is arbitrary.
pub const MAX_VALUE_NESTING: usize = 2000;
/// How deeply `&` and `|` on truth values are taken apart.
pub const MAX_LOGIC_DEPTH: usize = 4;
/// How many branches on the way to a loop are known to hold at its entry.
pub const MAX_ENTRY_CONDITIONS: usize = 10;
/// How many accesses of one loop may show that it ends.
pub const MAX_ACCESSES: usize = 12;
/// Against how many outputs of a callee its cost may be amortised.
pub const MAX_PROGRESS_OUTPUTS: usize = 3;
/// How many loops after a write are searched for a test that makes it an alias.
pub const MAX_LATER_LOOPS: usize = 2;
/// A scan that starts at a later constant index is not tied to a terminator.
pub const MAX_SKIPPED_ELEMENTS: i64 = 4096;
/// A longer array of pointers in a struct is not taken for the links of a tree.
pub const MAX_CHILDREN: i64 = 256;
/// More links of one node than this are followed as one range of bytes, and the later ones do not
/// share its nodes among them.
pub const MAX_SEPARATE_LINKS: usize = 8;

// Intervals

/// After this many rounds, an end that still moves jumps to zero or to the end of its type.
pub const ROUNDS_BEFORE_WIDENING: usize = 2;
/// After this many, a value that still changes gets the whole range of its type.
pub const MAX_INTERVAL_ROUNDS: usize = 12;
/// How many tests of one value narrow its interval.
pub const MAX_NARROWING_TESTS: usize = 16;

// Slicing

/// For an output of a function with at most this many blocks, every cheap test is kept.
pub const MAX_HELPER_BLOCKS: usize = 8;
/// A test of memory that leaves a loop is dropped if it brings more new variables.
pub const MAX_VARIABLES_FOR_EXIT: usize = 12;
/// The same for one that leaves no loop.
pub const MAX_VARIABLES_FOR_BRANCH: usize = 2;
/// How many variables those other tests may bring in all, beyond one for each loop.
pub const SPARE_VARIABLES: usize = 4;
/// How many of them are kept, beyond four for each loop.
pub const SPARE_TESTS: usize = 16;
/// Both numbers for tests on integers alone, where the loops end by such.
pub const SPARE_FOR_INTEGERS: usize = 200;
/// With more exits than this, only those that every round passes are sure to be kept.
pub const MAX_EXITS: usize = 8;
/// How many loops may say where an output lies in a string.
pub const MAX_SCANS: usize = 3;
/// In a loop with more blocks, two tests of one element are not kept for that reason.
pub const MAX_COMPARING_BLOCKS: usize = 16;
/// An outline tells the values of a smaller bit field apart: one often means "more follows".
pub const MAX_DIGIT: i128 = 128;

// Symbolic execution

/// More paths than this to one point make it a location.
pub const MAX_PATHS: usize = 12;
/// A computation with more cases than this has an arbitrary result.
pub const MAX_CASES: usize = 32;
/// With more paths than this, those that differ only in their calls are merged.
pub const MAX_PATHS_BY_CALLS: usize = 4;
/// The cases of a switch that lead to one block are told apart up to this number.
pub const MAX_SWITCH_RANGES: usize = 4;
/// A product of a higher degree is arbitrary.
pub const MAX_DEGREE: u32 = 24;
/// So is one with more terms.
pub const MAX_TERMS: usize = 400;
/// So is one whose factors have more pairs of terms.
pub const MAX_TERM_PRODUCTS: usize = 4000;
/// So is one with longer coefficients.
pub const MAX_BITS: u64 = 256;
/// How many paths to one location `no-wrap` is checked against.
pub const MAX_CHECKED_PATHS: usize = 6;
/// How many of its conditions are passed on to the callers.
pub const MAX_PRECONDITIONS: usize = 8;
/// The work for one such check.
pub const WORK_PER_OBLIGATION: u64 = 50_000;

/// A loop is named after one of this many values that lead to its exits, or else not at all.
pub const MAX_NAME_SEARCH_VALUES: usize = 32;
/// A loop with more paths is not taken for a merge of two lists.
pub const MAX_MERGE_PATHS: usize = 64;
