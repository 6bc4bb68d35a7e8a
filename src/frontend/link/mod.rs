//! Joins modules: finds the definition of each symbol, and the functions that a call may reach.

mod callbacks;
mod declared_sign;
mod formatting;
mod held;
mod inverse;
mod linked;
pub mod noreturn;
mod site;
mod specialise;
mod streams;
mod targets;

pub use linked::Linked;
pub use site::CallSite;
pub use specialise::Specialisations;

use super::ir::Module;

/// The modules as one program.
pub fn link(modules: &[Module]) -> Linked<'_> {
    let mut linked = Linked::by_names(modules);
    linked.add_uses();
    linked.add_records();
    linked.add_formatting_facts();
    linked.add_removals();
    linked.add_callback_facts();
    linked.add_stream_facts();
    linked
}
