//! The limits that shape the solvers' answers. Beyond one, an answer is weaker or unknown.

// Case splitting

/// A search that needs more cases has no answer.
pub const MAX_CASES: u32 = 160;
/// Nor has a branch that splits more often on the value of a variable.
pub const MAX_VALUE_SPLITS: u32 = 10;

// Z3, which is asked where case splitting has no answer

/// Z3 gives up on a query at this resource count.
pub const SMT_STEPS: u32 = 60_000;
/// A query is charged this much work. With no more than that left, Z3 is not asked.
pub const SMT_WORK: u64 = 8_000_000;
/// Nor is it asked about a higher degree, where its time is out of proportion to its count.
pub const MAX_SMT_DEGREE: u32 = 16;

// Linear arithmetic

/// Products of a higher degree get no lemmas but their sign.
pub const MAX_LEMMA_DEGREE: u32 = 8;
/// A longer bound on a factor gives no lemma: it comes from the range of a type.
pub const MAX_LEMMA_BITS: u64 = 24;
/// After this many pivots per row, Bland's rule takes over: slower, but it cannot cycle.
pub const GREEDY_PIVOTS_PER_ROW: usize = 4;
/// A cone takes no further constraints. This is a multiple of 64.
pub const MAX_CONE_CONSTRAINTS: usize = 256;
