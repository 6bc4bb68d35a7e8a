//! What the source says of the sign of an integer. LLVM's types say nothing.

use crate::frontend::ir::{Function, Module, Operation, TypeId, ValueId};
use crate::frontend::symbols::Symbols;

/// Whether a value is signed, if its variables, its place in memory and its operation agree on it.
pub fn declared_sign(
    symbols: &dyn Symbols,
    module: &Module,
    function: &Function,
    value: ValueId,
) -> Option<bool> {
    let signs = |value: ValueId| {
        let own = match *function.operation(value) {
            // Both readings of it are the same.
            Operation::Constant(constant) if constant >= 0 => Some(true),
            Operation::Load { address, size, .. } => {
                sign_in_memory(symbols, module, function, address, size)
            }
            // An optimiser picks operations and flags as it likes.
            _ if function.is_optimised => None,
            Operation::Binary { flags, .. } if flags.no_signed_wrap => Some(true),
            Operation::Binary { operator, .. } => operator.reads_as_signed(),
            Operation::Convert { value: narrow, is_signed }
                if function[narrow].value_type < function[value].value_type =>
            {
                Some(is_signed)
            }
            _ => None,
        };
        let variables = variable_types(function, value).filter_map(|id| module.types.is_signed(id));
        Vec::from_iter(variables.chain(own))
    };
    let own = signs(value);
    match function.operation(value) {
        choice @ Operation::Phi(_) if own.is_empty() => choice
            .operands()
            .into_iter()
            .all(|each| agreed(signs(each)) == Some(true))
            .then_some(true),
        _ => agreed(own),
    }
}

fn sign_in_memory(
    symbols: &dyn Symbols,
    module: &Module,
    function: &Function,
    address: ValueId,
    size: i64,
) -> Option<bool> {
    match function.operation(address) {
        Operation::Symbol(id) => {
            let (home, symbol) = symbols.find(*id)?;
            home.types.is_signed(symbol.source_type.filter(|&id| home.types.size(id) == size)?)
        }
        // A union has members of both signs.
        Operation::Offset(offset) if let Some(field) = offset.field => {
            let (home, record) = symbols
                .record(field.record)
                .filter(|_| !field.may_hold_address && !field.is_array)?;
            home.types.is_signed(home.types.scalar_at(record, field.start, size)?.1)
        }
        _ => {
            let types = &module.types;
            agreed(variable_types(function, address).filter_map(|id| {
                types.is_signed(types.target(id).filter(|&target| types.size(target) == size)?)
            }))
        }
    }
}

/// The types of the variables that ever hold a value.
fn variable_types(function: &Function, value: ValueId) -> impl Iterator<Item = TypeId> {
    let bindings = function.bindings.iter().filter(move |binding| {
        binding.value == Some(value) && binding.fragment.is_none() && !binding.is_address
    });
    bindings.filter_map(|binding| function.variables[binding.variable].source_type)
}

fn agreed(signs: impl IntoIterator<Item = bool>) -> Option<bool> {
    let mut signs = signs.into_iter();
    signs.next().filter(|&first| signs.all(|other| other == first))
}
