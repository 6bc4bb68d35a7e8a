//! The nodes for instructions.

mod entry;
mod instructions;
mod no_wrap;
mod optimised;
mod phis;
mod pointers;
mod powers;
mod trusted;

pub use entry::conditions_at_entry;
pub use instructions::{define, definition, import};
pub use trusted::trusted_counter;
