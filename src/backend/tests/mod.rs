//! Tests of the backend as a whole.

mod random;
mod techniques;
