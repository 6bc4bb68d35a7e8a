//! Puts results into words: reasons, formulas, and the steps of a proof.

pub mod derivation;
pub mod describe;
pub mod unknowns;
