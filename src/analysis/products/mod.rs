//! Finds where costs multiply: a loop that scans, in each round, more than its current element.
//!
//! `scans` says what a loop, a recursion or a library call passes over, and `origin` where such a
//! value comes from. `variation` says how it changes between the rounds of a loop around it, and
//! `coupling` whether it grows with them. `refill` and `shortcut` excuse some scans.
//! `profile` puts these together, and passes scans on from callees to callers.

mod body;
mod coupling;
mod origin;
mod profile;
mod recursion;
mod refill;
mod scans;
mod shape;
mod shortcut;
mod variation;

pub use body::Body;
pub use profile::profiles;
