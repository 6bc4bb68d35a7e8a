//! Analyses one function, given the summaries of its callees.
//!
//! `search` makes an `attempt` on the cost, and `conclusion` reads the result off it. Where no
//! bound comes of it, `reasons` says why, `conditions` seeks inputs for which there is one, and
//! `unknowns` writes a formula. `transfer` and `amortised` answer callers' questions about outputs.

pub mod amortised;
mod attempt;
mod ceilings;
mod conclusion;
mod conditions;
mod estimates;
mod jumps;
mod loops;
mod reasons;
mod search;
pub mod transfer;
mod unknowns;

pub use attempt::{Attempt, with_free_calls};
pub use conclusion::conclude;
pub use unknowns::cost_symbol;
