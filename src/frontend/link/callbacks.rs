//! What the functions do that may be called through a pointer, or by code that is not there.
//!
//! No call names such a function, so the walk over the call graph may come to it too late. These
//! facts are therefore read off the instructions alone. They refute assumptions, and prove nothing.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::linked::{Body, Linked};
use super::site::CallSite;
use crate::algebra::Bound;
use crate::frontend::ir::{Function, Operation, Symbol, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::symbols::Symbols;

impl Linked<'_> {
    /// The functions whose address is taken, and an allocator that replaces the library's.
    pub(super) fn callbacks(&self) -> BTreeSet<SymbolId> {
        let symbols = self.modules.iter().flat_map(|module| &module.symbols);
        let taken = symbols
            .filter(|symbol| symbol.is_function && symbol.is_address_taken)
            .map(|symbol| symbol.id);
        let allocator = library::ALLOCATOR.map(|name| SymbolId::new(name.as_bytes(), None));
        taken.chain(allocator.into_iter().filter(|&id| self.has_body(id))).collect()
    }

    pub(super) fn add_callback_facts(&mut self) {
        let callbacks = self.callbacks();
        let mut known = HashMap::default();
        for &id in &callbacks {
            self.facts.entry(id).or_default().fixed_cost = self.fixed_cost(id, None, &mut known);
        }
        self.add_held_addresses();
        self.add_member_costs();
        let mut pending = self.accessed_globals(callbacks);
        while let Some((id, is_written)) = pending.pop() {
            let id = self.facts(id).shares.unwrap_or(id);
            let facts = self.facts.entry(id).or_default();
            facts.is_written_by_callback |= is_written;
            if !std::mem::replace(&mut facts.is_followed_by_callback, true) {
                pending.extend(facts.holds.iter().map(|held| (held.1, true)));
            }
        }
    }

    /// The most steps of a function without a loop or an unresolved call. An external call is one.
    fn fixed_cost(
        &self,
        id: SymbolId,
        site: Option<&CallSite>,
        known: &mut HashMap<usize, Option<u64>>,
    ) -> Option<u64> {
        (!self.facts(id).returns_twice).then_some(())?;
        if !self.has_body(id) {
            let Some(model) = site.and_then(|site| library::model(self.name(id), site)) else {
                return (!library::has_cost(self.name(id))).then_some(0);
            };
            return model
                .costs
                .iter()
                .find_map(Bound::as_constant)?
                .ceil()
                .to_i64()?
                .try_into()
                .ok();
        }
        self.all_definitions(id).iter().try_fold(0, |most: u64, definition| {
            Some(most.max(self.fixed_cost_of_body(definition.body, known)?))
        })
    }

    fn fixed_cost_of_body(
        &self,
        body: usize,
        known: &mut HashMap<usize, Option<u64>>,
    ) -> Option<u64> {
        if let Some(&cost) = known.get(&body) {
            return cost;
        }
        // A recursion finds this.
        known.insert(body, None);
        let function = self.bodies[body].function;
        (!function.has_loop()).then_some(())?;
        let mut sites = function.instructions().filter_map(|call| CallSite::new(self, body, call));
        let cost = sites.try_fold(0, |sum: u64, site| {
            let mut targets = self.targets(body, site.callee)?.into_iter();
            let most = targets.try_fold(0, |most: u64, id| {
                Some(most.max(self.fixed_cost(id, Some(&site), known)?))
            })?;
            sum.checked_add(most)?.checked_add(1)
        });
        known.insert(body, cost);
        cost
    }

    /// The steps to allow for a function that is loaded from a member, since some code puts one
    /// with that fixed cost into that member of some struct, as a library does with its allocator.
    pub fn cost_by_member(&self, function: &Function, pointer: ValueId) -> u64 {
        let cost = |source: ValueId| {
            let Operation::Load { address, .. } = *function.operation(source) else { return None };
            self.member_costs.get(&function.member_at(address)?).copied()
        };
        function.sources(pointer).into_iter().filter_map(cost).max().unwrap_or(0)
    }

    fn add_member_costs(&mut self) {
        let entries =
            self.modules.iter().flat_map(|module| &module.symbols).flat_map(Symbol::addresses);
        let mut stored: Vec<_> =
            entries.filter_map(|entry| Some((entry.member?, entry.target))).collect();
        for function in self.bodies.iter().map(|body| body.function) {
            for store in function.instructions() {
                if let Operation::Store { address, value, .. } = *function.operation(store)
                    && let Some(member) = function.member_at(address)
                {
                    stored
                        .extend(stored_symbols(function, value).into_iter().map(|id| (member, id)));
                }
            }
        }
        for (member, id) in stored {
            if let Some(cost) = self.facts(id).fixed_cost {
                let most = self.member_costs.entry(member).or_default();
                *most = cost.max(*most);
            }
        }
    }

    /// The globals that some functions or their callees may write (true), or read a pointer from.
    pub fn accessed_globals(&self, functions: BTreeSet<SymbolId>) -> Vec<(SymbolId, bool)> {
        let mut pending = Vec::from_iter(functions.iter().copied());
        let (mut seen, mut accessed) = (functions, BTreeSet::new());
        while let Some(id) = pending.pop() {
            for definition in self.all_definitions(id) {
                let Body { module, function, .. } = self.bodies[definition.body];
                let pointer_width = i64::from(module.pointer_width);
                let mut note = |operand: ValueId, is_written: bool| {
                    let Some(id) = function.symbol_at(operand) else { return };
                    match self.has_body(id) {
                        true => pending.extend(seen.insert(id).then_some(id)),
                        false if self.name(id) == "strtok" => {
                            _ = accessed.insert((library::tokens::rest_of_strtok(), true))
                        }
                        false => _ = accessed.insert((id, is_written)),
                    }
                };
                for value in function.value_ids() {
                    match function.operation(value) {
                        Operation::Load { address, size, .. } if 8 * size >= pointer_width => {
                            note(*address, false)
                        }
                        Operation::Load { .. }
                        | Operation::Offset(_)
                        | Operation::Compare { .. } => {}
                        other => {
                            other.operands().into_iter().for_each(|operand| note(operand, true))
                        }
                    }
                }
                let results = function.blocks.iter().filter_map(|block| block.terminator.result());
                results.for_each(|result| note(result, true));
            }
        }
        accessed.into_iter().collect()
    }
}

/// The symbols whose address a store may write.
fn stored_symbols(function: &Function, value: ValueId) -> Vec<SymbolId> {
    function.sources(value).into_iter().filter_map(|source| function.symbol_at(source)).collect()
}
