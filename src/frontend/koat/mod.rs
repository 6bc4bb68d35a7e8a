//! KoAT's text format for integer programs, with cost annotations such as `-{n}>`.

mod read;
#[cfg(test)]
mod tests;
mod write;

pub use read::read;
pub use write::write;
