//! Turns inputs into integer programs. Knows nothing of how bounds are found.

pub mod ari;
pub mod clang;
pub mod formula;
pub mod ir;
pub mod koat;
pub mod library;
pub mod link;
pub mod llvm;
pub mod lower;
pub mod memory;
mod rules;
pub mod source;
pub mod summary;
pub mod symbols;
