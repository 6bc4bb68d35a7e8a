//! Chooses the tests to keep, and with them the values that the program must track.
//!
//! A test that is left out may go either way, which is sound.

mod idle;
mod outline;
mod overflows;
mod seeds;
mod selection;
mod slicer;

pub use selection::Slice;
pub use slicer::choose;
