//! Keeps modules and results under a digest of all that they depend on, for `--cache`.

mod entries;
mod key;
mod manifest;
mod modules;

pub use entries::Entries;
pub use modules::Modules;
