//! The places where cost multiplies, most serious first, and each once.

mod find;
mod kind;
pub mod render;

pub use find::{Hotspot, find};
