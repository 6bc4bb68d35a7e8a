//! Which objects a pointer may point into, and so whether a write may change what a load reads.
//!
//! Objects are named by the way that leads to them from a parameter, a global or an allocation.
//! Two names may denote one object. So different names prove nothing, unless C itself keeps the
//! objects apart; they only say that the code does not connect the two, which is the case in
//! which `no-alias` may be assumed. No limit loses a connection: beyond one, objects are merged.

mod alias;
mod calls;
mod carriers;
mod effects;
mod escape;
mod members;
mod merged;
mod object;
mod points_to;
#[cfg(test)]
mod tests;
mod writes;

pub use alias::{Read, Verdict};
pub use effects::{Effects, Link, Write};
pub use merged::Merged;
pub use object::{Object, Place, Position, Root, Span, Target, Targets};
pub use points_to::PointsTo;
