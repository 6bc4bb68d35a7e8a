//! Proves symbolic bounds on how long C functions can run.
