//! Turns inputs into integer programs. Knows nothing of how bounds are found.

pub mod ir;
pub mod llvm;
