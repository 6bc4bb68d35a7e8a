//! Names for globals, so that each means one variable in the function at hand.

use std::path::Path;

use super::Subject;
use crate::frontend::ir::{Function, Module, Symbol, SymbolId};
use crate::frontend::symbols::Symbols;

/// A global's own name where the function can see it. Any other is qualified by its function, by
/// its file, or else as `global.NAME`.
pub fn name(
    symbols: &dyn Symbols,
    module: &Module,
    function: &Function,
    id: SymbolId,
) -> Option<String> {
    let (home, symbol) = symbols.find(id)?;
    let is_here = std::ptr::eq(home, module);
    let hides = |other: &Symbol| {
        other.name == symbol.name
            && other.id != id
            && match &other.owner {
                Some(owner) => *owner == function.name,
                None => other.is_static && !symbol.is_static,
            }
    };
    let qualifier = match &symbol.owner {
        Some(owner) if !is_here || *owner != function.name => owner.clone(),
        _ if symbol.is_static && !is_here => file_stem(home),
        _ if module.symbols.iter().any(hides) => "global".into(),
        _ => return Some(symbol.name.clone()),
    };
    Some(format!("{qualifier}.{}", symbol.name))
}

/// The name of a module's source, as an identifier.
fn file_stem(module: &Module) -> String {
    let stem = Path::new(&module.source_name).file_stem().unwrap_or_default().to_string_lossy();
    let letters =
        stem.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    let needs_start = !stem.starts_with(|first: char| first.is_ascii_alphabetic());
    needs_start.then_some('_').into_iter().chain(letters).collect()
}

impl Subject<'_> {
    pub(super) fn global_name(&self, id: SymbolId) -> Option<String> {
        name(self.symbols, self.module, self.function, id)
    }
}
