//! What is worked out once for a function, however often it is lowered.

mod control;
mod cycles;
mod data;
mod exactness;
mod exit_calls;
mod function;
mod globals;
mod loops;
mod marks;
mod names;
mod ranges;
mod reading;
mod region;
mod signs;

pub use control::control_dependences;
pub use cycles::expects_cycle;
pub use function::FunctionFacts;
pub use globals::global_name;
pub use marks::{backtracking_call, constant_store, sets_tested_mark, zero_tests};
pub use names::ValueName;
pub use ranges::range_of_binary;
pub use region::Region;
