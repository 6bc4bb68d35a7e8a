//! Turns C and LLVM bitcode into integer programs. Knows nothing of how bounds are found.

pub mod clang;
pub mod ir;
pub mod library;
pub mod link;
pub mod llvm;
pub mod lower;
pub mod memory;
pub mod summary;
pub mod symbols;
