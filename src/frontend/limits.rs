//! The limits that shape what the frontend knows before lowering. Each comment says what
//! happens beyond its limit.

// Reading a module.

/// A command that reads more `@file`s is refused, since one may name itself.
pub const MAX_RESPONSE_FILES: usize = 100;
/// The contents of a larger constant are unknown, but for the addresses in it.
pub const MAX_CONSTANT_BYTES: i64 = 1 << 14;
/// The blocks further out around a variable are ignored. Damaged ones may contain themselves.
pub const MAX_SCOPE_DEPTH: usize = 1000;
/// A type behind more qualifiers and `typedef`s is unknown. Damaged ones may name themselves.
pub const MAX_TYPE_ALIASES: usize = 100;
/// A member that is nested deeper has no name in the source. Damaged types may contain themselves.
pub const MAX_TYPE_NESTING: usize = 32;
/// Nor has one that is found only after this many others of nested unions.
pub const MAX_SEARCHED_MEMBERS: usize = 2000;
/// An optimised operation may wrap if more blocks lie before the uses that forbid its overflow.
pub const MAX_POISON_SEARCH_BLOCKS: usize = 32;
/// The process that reads a module gets this much memory. If it needs more, the module is refused.
pub const READER_BASE_BYTES: u64 = 1 << 30;
/// It gets this much more for each byte of the module.
pub const READER_BYTES_PER_INPUT_BYTE: u64 = 200;
/// It gets this much CPU time. If it needs more, the module is refused.
pub const READER_BASE_SECONDS: u64 = 20;
/// It gets one more second for this many bytes of the module.
pub const READER_INPUT_BYTES_PER_SECOND: u64 = 50_000;
/// It gets this much stack, as LLVM recurses deeply. If it needs more, the module is refused.
pub const READER_STACK_BYTES: usize = 256 << 20;

// Linking.

/// A function pointer has unknown targets if more values must be traced to find them, and a global
/// is not known to hold what lies further away.
pub const MAX_CALLEE_SEARCH_VALUES: usize = 2000;

// Points-to analysis.

/// All objects that lie behind more loads from a root share one name.
pub const MAX_OBJECT_DEPTH: usize = 4;
/// A pointer's further targets share one name below each root.
pub const MAX_POINTER_TARGETS: usize = 16;
/// A pointer with more positions in one object may be anywhere in it.
pub const MAX_POSITIONS_IN_OBJECT: usize = 4;
/// Any further object that holds pointers and lies behind a load is merged with what it holds.
pub const MAX_POINTER_HOLDERS: usize = 32;
/// Of the further pointers that callees store behind a load, place and target are merged.
pub const MAX_DISTANT_CALLEE_LINKS: usize = 48;
/// A stored integer that is more operations away from a load is not a copy of a pointer's bytes.
pub const MAX_POINTER_COPY_DEPTH: usize = 4;
/// An index may be negative if more values must be traced to find its sign.
pub const MAX_INDEX_SIGN_SEARCH_VALUES: usize = 32;

// The effects of a function.

/// With more writes, those to distant objects are joined, and then those to one object.
pub const MAX_EFFECT_WRITES: usize = 96;
/// Of the further pointers that a function stores, place and target are merged.
pub const MAX_EFFECT_LINKS: usize = 12;

// Calling context

/// A function with more values is not specialised for constant arguments.
pub const MAX_SPECIALISED_VALUES: usize = 1000;
/// How many calls deep a constant argument is followed.
pub const MAX_SPECIALISATION_DEPTH: usize = 4;
/// An estimate with more terms forgets which parameters it grows with.
pub const MAX_ESTIMATE_TERMS: usize = 8;

/// A failed call is taken to be repeated if the search for what follows it has more states.
pub const MAX_FAILURE_STATES: usize = 400;
