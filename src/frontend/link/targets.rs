//! Resolves a call through a pointer, where the modules show every value that it can have.

use std::collections::BTreeSet;

use foldhash::HashMap;
use num_integer::gcd;

use super::linked::Linked;
use crate::frontend::ir::{Function, Offset, Operation, SymbolId, Type, ValueId};
use crate::frontend::limits::MAX_CALLEE_SEARCH_VALUES;

/// The offsets that an address may have in its global: one, plus any multiple of a stride.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Offsets {
    first: i128,
    stride: i128,
}

impl Offsets {
    fn exactly(offset: Option<i64>) -> Offsets {
        Offsets { first: offset.unwrap_or(0).into(), stride: offset.is_none().into() }
    }

    fn of_step(step: &Offset) -> Offsets {
        let stride = step.indices.iter().fold(0, |common, index| gcd(common, index.1.into()));
        Offsets { first: step.constant.into(), stride }
    }

    fn of_address(function: &Function, address: ValueId) -> Offsets {
        match function.operation(address) {
            Operation::Offset(step) => {
                Offsets::of_address(function, step.base).plus(Offsets::of_step(step))
            }
            _ => Offsets::exactly(Some(0)),
        }
    }

    fn plus(self, other: Offsets) -> Offsets {
        Offsets { first: self.first + other.first, stride: gcd(self.stride, other.stride) }
    }

    fn or(self, other: Offsets) -> Offsets {
        Offsets { stride: gcd(gcd(self.stride, other.stride), self.first - other.first), ..self }
    }

    /// Whether `size` bytes from here may share one with `other_size` bytes from `other`.
    fn overlap(self, size: i64, other: Offsets, other_size: i64) -> bool {
        // How far the last byte here lies after the first one there.
        let lead = self.first + i128::from(size) - 1 - other.first;
        let lead = lead.checked_rem_euclid(gcd(self.stride, other.stride)).unwrap_or(lead);
        (0..i128::from(size) + i128::from(other_size) - 1).contains(&lead)
    }
}

type Pointees = BTreeSet<(SymbolId, Offsets)>;

impl Linked<'_> {
    /// The functions that a pointer may point to, if the modules show them all.
    pub fn targets(&self, body: usize, pointer: ValueId) -> Option<BTreeSet<SymbolId>> {
        let mut found = BTreeSet::new();
        for (id, _) in self.pointees(body, pointer, &mut MAX_CALLEE_SEARCH_VALUES.clone())? {
            let symbol = self.symbols.get(&id)?.1;
            // A union may hold a string beside a function, but a buffer may hold code.
            symbol.is_constant.then_some(())?;
            found.extend(symbol.is_function.then_some(id));
        }
        Some(found).filter(|found| !found.is_empty())
    }

    fn pointees(&self, body: usize, pointer: ValueId, allowance: &mut usize) -> Option<Pointees> {
        let (mut found, mut seen) = (Pointees::new(), HashMap::<_, Offsets>::default());
        let mut pending = vec![(body, pointer, Offsets::exactly(Some(0)))];
        while let Some((body, value, moved)) = pending.pop() {
            let moved = seen.get(&(body, value)).map_or(moved, |known| known.or(moved));
            if seen.insert((body, value), moved) == Some(moved) {
                continue;
            }
            *allowance = allowance.checked_sub(1)?;
            let function = self.bodies[body].function;
            match function.operation(value) {
                Operation::Constant(0) => {}
                _ if function[value].value_type != Type::Pointer => return None,
                Operation::Symbol(id) => _ = found.insert((*id, moved)),
                Operation::Offset(step) => {
                    pending.push((body, step.base, moved.plus(Offsets::of_step(step))))
                }
                Operation::Select { then, otherwise, .. } => {
                    pending.extend([*then, *otherwise].map(|arm| (body, arm, moved)))
                }
                Operation::Phi(incoming) => {
                    pending.extend(incoming.iter().map(|pair| (body, pair.1, moved)))
                }
                // A function may change its own copy of a struct.
                Operation::Parameter { is_copy: false, .. } => {
                    for &(caller, call) in self.all_uses(function.symbol)? {
                        let Operation::Call { arguments, .. } =
                            self.bodies[caller].function.operation(call)
                        else {
                            return None;
                        };
                        pending.push((caller, *arguments.get(value.index())?, moved));
                    }
                }
                &Operation::Load { address, size, is_volatile: false } => {
                    for (table, slot) in self.pointees(body, address, allowance)? {
                        let first = self.first_entries(table, slot, size)?.into_iter();
                        found.extend(first.map(|(id, inside)| (id, inside.plus(moved))));
                        let later = self.later_entries(table, slot, size)?.into_iter();
                        pending.extend(later.map(|(writer, value)| (writer, value, moved)));
                    }
                }
                _ => return None,
            }
        }
        Some(found)
    }

    /// What a slot of a global holds at the start, if that is an address or null.
    fn first_entries(&self, table: SymbolId, slot: Offsets, size: i64) -> Option<Pointees> {
        let contents = self.symbols.get(&table)?.1.contents.as_ref()?;
        let is_read = |at: i64, length: i64| slot.overlap(size, Offsets::exactly(Some(at)), length);
        let has_number =
            contents.numbers.iter().any(|bytes| is_read(bytes.start, bytes.end - bytes.start));
        let entries = contents.addresses.iter().filter(|entry| is_read(entry.at, size));
        (!has_number)
            .then(|| entries.map(|entry| (entry.target, Offsets::exactly(entry.offset))).collect())
    }

    /// The values that stores may put into that slot, each with its body.
    fn later_entries(
        &self,
        table: SymbolId,
        slot: Offsets,
        size: i64,
    ) -> Option<Vec<(usize, ValueId)>> {
        let mut entries = Vec::new();
        let is_constant = self.symbols.get(&table)?.1.is_constant;
        for &(writer, store) in if is_constant { &[] } else { self.all_uses(table)? } {
            let function = self.bodies[writer].function;
            let Operation::Store { address, value, size: written, .. } = *function.operation(store)
            else {
                return None;
            };
            if slot.overlap(size, Offsets::of_address(function, address), written) {
                entries.push((writer, value));
            }
        }
        Some(entries)
    }

    /// The calls of a function or the stores to a variable, if there can be no others.
    fn all_uses(&self, id: SymbolId) -> Option<&[(usize, ValueId)]> {
        let symbol = self.symbols.get(&id)?.1;
        (symbol.is_static && !symbol.is_address_taken)
            .then(|| self.uses.get(&id).map_or(&[][..], Vec::as_slice))
    }
}
