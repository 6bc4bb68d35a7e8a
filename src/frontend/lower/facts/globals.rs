//! Names for globals, so that each means one variable in the function at hand.

use crate::frontend::ir::{Function, Module, Symbol, SymbolId};
use crate::frontend::library::tokens;
use crate::frontend::symbols::Symbols;

/// A global's own name where that can mean nothing else. Otherwise it is qualified by its file, by
/// its function, or as `global.NAME`. `is_local` says of a name whether a variable hides it.
pub fn global_name(
    symbols: &dyn Symbols,
    module: &Module,
    function: &Function,
    id: SymbolId,
    is_local: impl Fn(&str) -> bool,
) -> Option<String> {
    let Some((home, symbol)) = symbols.find(id) else {
        return (id == tokens::rest_of_strtok()).then(|| tokens::REST_NAME.into());
    };
    let is_here = std::ptr::eq(home, module) || !symbol.is_static;
    let is_visible =
        |other: &&Symbol| other.owner.as_ref().is_none_or(|owner| *owner == function.name);
    let visible = || module.symbols.iter().filter(|other| !other.is_function).filter(is_visible);
    let is_hidden = symbol.name.split(['.', '[']).next().is_some_and(&is_local)
        || visible().any(|other| other.name == symbol.name && other.id != id);
    let mut qualifiers = Vec::from_iter((!is_here).then(|| symbols.file_label(home)));
    match &symbol.owner {
        Some(owner) if !is_here || is_hidden || *owner != function.name => {
            let namesakes = home
                .symbols
                .iter()
                .filter(|other| (&other.name, &other.owner) == (&symbol.name, &symbol.owner));
            qualifiers.push(match namesakes.take_while(|other| other.id != id).count() {
                0 => owner.clone(),
                earlier => format!("{owner}_{}", earlier + 1),
            })
        }
        None if is_here && is_hidden => {
            let is_static = |other: &Symbol| {
                other.name == symbol.name && other.is_static && other.owner.is_none()
            };
            // A static of this file takes the name from any other global.
            let is_outer = !symbol.is_static && module.symbols.iter().any(is_static);
            qualifiers.push(if is_outer { "extern" } else { "global" }.into())
        }
        _ => {}
    }
    let is_global = |name: &str| {
        symbols.find(SymbolId::new(name.as_bytes(), None)).is_some_and(|found| !found.1.is_function)
    };
    // `a.b` must not read as a member of a variable `a`.
    while let Some(first) = qualifiers.first_mut()
        && (is_local(first) || is_global(first) || visible().any(|other| other.name == *first))
    {
        first.push('_');
    }
    qualifiers.push(symbol.name.clone());
    Some(qualifiers.join("."))
}
