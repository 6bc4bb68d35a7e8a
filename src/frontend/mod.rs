//! Turns C and LLVM bitcode into integer programs. Knows nothing of how bounds are found.

pub mod clang;
pub mod estimate;
#[cfg(test)]
pub mod fixture;
pub mod ir;
pub mod library;
mod limits;
pub mod link;
pub mod llvm;
pub mod lower;
pub mod memory;
pub mod summary;
pub mod symbols;
