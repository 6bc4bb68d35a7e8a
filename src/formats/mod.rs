//! Reads and writes integer programs in the formats of KoAT and ARI. Knows nothing of C.

pub mod ari;
pub mod koat;
mod rules;
