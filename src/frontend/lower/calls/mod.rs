//! What calls cost, return and leave in memory, by the summaries of their callees.

mod arguments;
mod costs;
mod lists;
mod outputs;
mod progress;
mod searches;
mod tokens;

pub use arguments::{keeps_input, stream_at};
pub use costs::{CallCost, amortised_cost, price};
pub use outputs::{cell_after_call, part_of_division, result};
pub use progress::positions_after_exit_calls;
