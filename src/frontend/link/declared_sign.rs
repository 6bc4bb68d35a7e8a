//! What the source says of the sign of an integer. LLVM's types say nothing.

use crate::frontend::ir::{Binding, Function, Module, Operation, TypeId, ValueId};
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
        // An optimiser merges equal values, so a variable may hold a copy with another sign.
        let is_parameter = value.index() < function.parameter_count;
        let is_unclear = function.is_optimised && own.is_none() && !is_parameter;
        let variables = variable_types(function, value).map(|id| module.types.is_signed(id?));
        Vec::from_iter(variables.chain(own.map(Some)).chain(is_unclear.then_some(None)))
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
            agreed(variable_types(function, address).map(|id| {
                types.is_signed(types.target(id?).filter(|&target| types.size(target) == size)?)
            }))
        }
    }
}

/// The types of the variables that ever hold a value; `None` if it is only a part of one.
fn variable_types(function: &Function, value: ValueId) -> impl Iterator<Item = Option<TypeId>> {
    let holds = move |binding: &&Binding| binding.value == Some(value) && !binding.is_address;
    function.bindings.iter().filter(holds).map(|binding| {
        function.variables[binding.variable].source_type.filter(|_| binding.fragment.is_none())
    })
}

fn agreed(signs: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut signs = signs.into_iter();
    signs.next().filter(|&first| signs.all(|other| other == first))?
}
