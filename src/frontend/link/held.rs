//! The addresses that the program as a whole puts into each global: by initialisers, by assignments
//! to its name, and by copies. These facts refute assumptions, and prove nothing.

use std::collections::{BTreeMap, BTreeSet};

use super::linked::Linked;
use super::site::CallSite;
use crate::frontend::ir::{Operation, SymbolId, Type, ValueId};
use crate::frontend::library;
use crate::frontend::limits::MAX_CALLEE_SEARCH_VALUES;
use crate::frontend::symbols::Symbols;

/// A global, and the offset in it if that is known.
type Slot = (SymbolId, Option<i64>);

/// What a value may be.
#[derive(Default)]
struct Origins {
    addresses: BTreeSet<SymbolId>,
    contents: BTreeSet<Slot>,
}

impl Linked<'_> {
    pub(super) fn add_held_addresses(&mut self) {
        let held = self.held_addresses();
        for (&holder, entries) in &held {
            for &(at, target) in entries {
                // Text and functions that neither take a step nor write cannot break an assumption.
                let is_harmless =
                    self.find(target).is_some_and(|(_, symbol)| match symbol.is_function {
                        true => self.facts(target).fixed_cost == Some(0) && !self.stores(target),
                        false => {
                            symbol.is_constant && held.get(&target).is_none_or(BTreeSet::is_empty)
                        }
                    });
                if !is_harmless {
                    let holder = self.facts(holder).shares.unwrap_or(holder);
                    self.facts.entry(holder).or_default().holds.push((at, target));
                }
            }
        }
    }

    fn held_addresses(&self) -> BTreeMap<SymbolId, BTreeSet<(Option<i64>, SymbolId)>> {
        let (mut held, mut copies) = (BTreeMap::<_, BTreeSet<_>>::new(), self.copied_globals());
        for symbol in self.modules.iter().flat_map(|module| &module.symbols) {
            let original = symbol.alias.and_then(|alias| self.find(alias.target));
            for entry in original.map_or(symbol, |found| found.1).addresses() {
                held.entry(symbol.id).or_default().insert((Some(entry.at), entry.target));
            }
        }
        for (&holder, uses) in &self.uses {
            for &(body, store) in uses {
                let function = self.bodies[body].function;
                let Operation::Store { address, value, .. } = *function.operation(store) else {
                    continue;
                };
                let (at, origins) = (function.base_of(address).1, self.origins(body, value));
                held.entry(holder)
                    .or_default()
                    .extend(origins.addresses.into_iter().map(|target| (at, target)));
                copies.extend(origins.contents.into_iter().map(|from| ((holder, at), from)));
            }
        }
        let mut has_grown = true;
        while std::mem::take(&mut has_grown) {
            for &((to, at), (from, read)) in &copies {
                let is_read = |entry: &&(Option<i64>, SymbolId)| {
                    entry.0.zip(read).is_none_or(|(own, read)| own == read)
                };
                for target in Vec::from_iter(
                    held.get(&from).into_iter().flatten().filter(is_read).map(|entry| entry.1),
                ) {
                    has_grown |= held.entry(to).or_default().insert((at, target));
                }
            }
        }
        held
    }

    /// Follows a value back through copies, arguments and results.
    fn origins(&self, body: usize, value: ValueId) -> Origins {
        let (mut found, mut seen, mut pending) =
            (Origins::default(), BTreeSet::new(), vec![(body, value)]);
        while let Some((body, value)) =
            pending.pop().filter(|_| seen.len() < MAX_CALLEE_SEARCH_VALUES)
        {
            let function = self.bodies[body].function;
            let is_narrow = |source: &ValueId| matches!(function[*source].value_type, Type::Integer(width) if width < self.bodies[body].module.pointer_width);
            for source in function.sources(value).into_iter().filter(|source| !is_narrow(source)) {
                let source = function.base_of(source).0;
                match *function.operation(source) {
                    _ if !seen.insert((body, source)) => {}
                    Operation::Symbol(id) => _ = found.addresses.insert(id),
                    ref made @ (Operation::Phi(_)
                    | Operation::Select { .. }
                    | Operation::Convert { .. }
                    | Operation::Binary { .. }) => {
                        pending.extend(made.operands().into_iter().map(|operand| (body, operand)))
                    }
                    Operation::Load { address, size, .. } => {
                        let is_one = 8 * size == i64::from(self.bodies[body].module.pointer_width);
                        found.contents.extend(
                            function
                                .symbol_at(address)
                                .map(|id| (id, function.base_of(address).1.filter(|_| is_one))),
                        );
                    }
                    Operation::Parameter { .. } => {
                        let given = |site: CallSite| {
                            Some((site.body, *site.arguments.get(source.index())?))
                        };
                        pending.extend(self.calls_of(function.symbol).filter_map(given));
                    }
                    Operation::Call { callee, .. } => {
                        for definition in function
                            .symbol_at(callee)
                            .into_iter()
                            .flat_map(|id| self.all_definitions(id))
                        {
                            let blocks = self.bodies[definition.body].function.blocks.iter();
                            pending.extend(blocks.filter_map(|block| {
                                Some((definition.body, block.terminator.result()?))
                            }));
                        }
                    }
                    _ => {}
                }
            }
        }
        found
    }

    /// The pairs of globals of which the second may be copied into the first, which the copy names.
    fn copied_globals(&self) -> BTreeSet<(Slot, Slot)> {
        let copies =
            |id: &&SymbolId| matches!(library::plain_name(self.name(**id)), "memcpy" | "memmove");
        let mut pairs = BTreeSet::new();
        for site in self.uses.keys().filter(copies).flat_map(|&id| self.calls_of(id)) {
            if let [to, from, ..] = *site.arguments
                && let Some(to) = site.function.symbol_at(to)
            {
                pairs.extend(
                    self.origins(site.body, from)
                        .addresses
                        .into_iter()
                        .map(|from| ((to, None), (from, None))),
                );
            }
        }
        pairs
    }

    fn calls_of(&self, id: SymbolId) -> impl Iterator<Item = CallSite<'_>> {
        self.uses
            .get(&id)
            .into_iter()
            .flatten()
            .filter_map(|&(body, call)| CallSite::new(self, body, call))
    }

    fn stores(&self, id: SymbolId) -> bool {
        let mut functions =
            self.all_definitions(id).iter().map(|each| self.bodies[each.body].function);
        functions.any(|function| {
            function.instructions().any(|value| {
                matches!(function.operation(value), Operation::Store { .. } | Operation::Clobber(_))
            })
        })
    }
}
