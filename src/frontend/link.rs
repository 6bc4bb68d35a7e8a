//! Joins modules: finds the definition of each symbol, and the functions that a call may reach.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::ir::{Function, Module, Operation, Symbol, SymbolId, Type, ValueId};
use super::library::Arguments;
use super::memory::Symbols;

/// The search for an indirect call's targets gives up after this many values.
const MAX_SEARCH: usize = 2000;

/// A function with a body. The rest of the analysis knows it by its index in [`Linked::bodies`].
#[derive(Clone, Copy)]
pub struct Body<'a> {
    pub module_index: usize,
    pub module: &'a Module,
    pub function: &'a Function,
}

impl Body<'_> {
    /// The source file; without debug information, the input.
    pub fn file_name(&self) -> String {
        let file = self.function.file.map(|file| &self.module.files[file]);
        file.map_or_else(
            || self.module.name.clone(),
            |file| String::from_utf8_lossy(&file.name).into(),
        )
    }
}

pub struct Linked<'a> {
    pub bodies: Vec<Body<'a>>,
    symbols: HashMap<SymbolId, (&'a Module, &'a Symbol)>,
    definitions: HashMap<SymbolId, Vec<usize>>,
    /// The calls of each static function, and the stores to each static variable.
    uses: HashMap<SymbolId, Vec<(usize, ValueId)>>,
}

impl Symbols for Linked<'_> {
    fn find(&self, id: SymbolId) -> Option<(&Module, &Symbol)> {
        self.symbols.get(&id).copied()
    }

    fn has_body(&self, id: SymbolId) -> bool {
        self.definitions.contains_key(&id)
    }
}

impl<'a> Linked<'a> {
    pub fn new(modules: &'a [Module]) -> Self {
        let mut linked = Linked {
            bodies: Vec::new(),
            symbols: HashMap::new(),
            definitions: HashMap::new(),
            uses: HashMap::new(),
        };
        let mut disputed = HashSet::new();
        for (module_index, module) in modules.iter().enumerate() {
            for symbol in &module.symbols {
                let known = linked.symbols.entry(symbol.id).or_insert((module, symbol));
                if symbol.contents.is_some() && known.1.contents.is_none() {
                    *known = (module, symbol);
                } else if symbol.contents.is_some() && symbol.contents != known.1.contents {
                    disputed.insert(symbol.id);
                }
            }
            for function in &module.functions {
                linked.definitions.entry(function.symbol).or_default().push(linked.bodies.len());
                linked.bodies.push(Body { module_index, module, function });
            }
        }
        // Two programs of one project may each define the name in their own way.
        linked.symbols.retain(|id, _| !disputed.contains(id));
        for (index, body) in linked.bodies.iter().enumerate() {
            for value in body.function.instructions() {
                if let Operation::Call { callee: pointer, .. }
                | Operation::Store { address: pointer, .. } = body.function.operation(value)
                    && let Operation::Symbol(id) =
                        body.function.operation(body.function.base_of(*pointer).0)
                {
                    linked.uses.entry(*id).or_default().push((index, value));
                }
            }
        }
        linked
    }

    pub fn name(&self, id: SymbolId) -> &'a str {
        self.symbols.get(&id).map_or("?", |found| &found.1.name)
    }

    /// The bodies that a symbol may stand for in `caller`: its module's own, or else any. A weak
    /// one gives way to every other.
    pub fn definitions(&self, id: SymbolId, caller: usize) -> Vec<usize> {
        let all = self.definitions.get(&id).map_or(&[][..], Vec::as_slice);
        let rank = |&index: &usize| {
            let body = &self.bodies[index];
            let is_own = body.module_index == self.bodies[caller].module_index;
            (body.function.is_copy, body.function.is_weak, body.function.is_weak || !is_own)
        };
        let best = all.iter().map(rank).min();
        all.iter().filter(|index| Some(rank(index)) == best).copied().collect()
    }

    /// The functions that a pointer may point to, if the modules show them all.
    pub fn targets(&self, body: usize, pointer: ValueId) -> Option<BTreeSet<SymbolId>> {
        let mut found = self.pointees(body, pointer, &mut MAX_SEARCH.clone())?;
        found.iter().all(|id| self.symbols.contains_key(id)).then_some(())?;
        found.retain(|id| self.symbols[id].1.is_function);
        Some(found).filter(|found| !found.is_empty())
    }

    fn pointees(
        &self,
        body: usize,
        pointer: ValueId,
        allowance: &mut usize,
    ) -> Option<BTreeSet<SymbolId>> {
        let (mut found, mut seen, mut pending) =
            (BTreeSet::new(), HashSet::new(), vec![(body, pointer)]);
        while let Some((body, value)) = pending.pop() {
            if !seen.insert((body, value)) {
                continue;
            }
            *allowance = allowance.checked_sub(1)?;
            let function = self.bodies[body].function;
            match function.operation(value) {
                Operation::Constant(0) => {}
                Operation::Symbol(id) => _ = found.insert(*id),
                Operation::Offset(offset) => pending.push((body, offset.base)),
                Operation::Select { then, otherwise, .. } => {
                    pending.extend([(body, *then), (body, *otherwise)])
                }
                Operation::Phi(incoming) => {
                    pending.extend(incoming.iter().map(|pair| (body, pair.1)))
                }
                Operation::Parameter { .. } => {
                    for &(caller, call) in self.all_uses(function.symbol)? {
                        let Operation::Call { arguments, .. } =
                            self.bodies[caller].function.operation(call)
                        else {
                            return None;
                        };
                        pending.push((caller, *arguments.get(value.index())?));
                    }
                }
                Operation::Load { address, is_volatile: false, .. } => {
                    let (offset, stride) = slot(function, *address);
                    let fits = |at: i64| {
                        (at.wrapping_sub(offset))
                            .checked_rem(stride)
                            .unwrap_or(at.wrapping_sub(offset))
                            == 0
                    };
                    for table in self.pointees(body, *address, allowance)? {
                        let symbol = self.symbols.get(&table)?.1;
                        let addresses = symbol.contents.as_ref()?.addresses.iter();
                        found.extend(addresses.filter(|entry| fits(entry.0)).map(|entry| entry.1));
                        for &(writer, store) in
                            if symbol.is_constant { &[] } else { self.all_uses(table)? }
                        {
                            let other = self.bodies[writer].function;
                            let Operation::Store { address, value, size, .. } =
                                *other.operation(store)
                            else {
                                return None;
                            };
                            let is_elsewhere =
                                size <= 8 && other.base_of(address).1.is_some_and(|at| !fits(at));
                            pending.extend((!is_elsewhere).then_some((writer, value)));
                        }
                    }
                }
                _ => return None,
            }
        }
        Some(found)
    }

    /// The calls of a function or the stores to a variable, if there can be no others.
    fn all_uses(&self, id: SymbolId) -> Option<&[(usize, ValueId)]> {
        let symbol = self.symbols.get(&id)?.1;
        (symbol.is_static && !symbol.is_address_taken)
            .then(|| self.uses.get(&id).map_or(&[][..], Vec::as_slice))
    }
}

/// The offsets that an address may have in its global: one, plus any multiple of a stride.
fn slot(function: &Function, mut address: ValueId) -> (i64, i64) {
    let (mut offset, mut stride) = (0_i64, 0);
    while let Operation::Offset(step) = function.operation(address) {
        offset = offset.wrapping_add(step.constant);
        stride = step
            .indices
            .iter()
            .fold(stride, |common, index| num_integer::gcd(common, index.1.max(-i64::MAX)));
        address = step.base;
    }
    (offset, if matches!(function.operation(address), Operation::Symbol(_)) { stride } else { 1 })
}

/// One call, as the models of the library see it.
pub struct CallSite<'a> {
    pub linked: &'a Linked<'a>,
    pub function: &'a Function,
    pub call: ValueId,
    pub arguments: &'a [ValueId],
}

impl CallSite<'_> {
    fn width_of(&self, value: ValueId) -> Option<u32> {
        match self.function[value].value_type {
            Type::Integer(width) => Some(width),
            _ => None,
        }
    }
}

impl Arguments for CallSite<'_> {
    fn count(&self) -> usize {
        self.arguments.len()
    }

    fn width(&self, index: usize) -> Option<u32> {
        self.width_of(*self.arguments.get(index)?)
    }

    fn constant(&self, index: usize) -> Option<i64> {
        self.function.constant(*self.arguments.get(index)?)
    }

    fn string(&self, index: usize) -> Option<Vec<u8>> {
        let (base, offset) = self.function.base_of(*self.arguments.get(index)?);
        let Operation::Symbol(id) = self.function.operation(base) else { return None };
        let bytes = self
            .linked
            .find(*id)?
            .1
            .contents
            .as_ref()?
            .bytes
            .get(usize::try_from(offset?).ok()?..)?;
        bytes[..bytes.iter().position(|&byte| byte == Some(0))?].iter().copied().collect()
    }

    fn result_width(&self) -> Option<u32> {
        self.width_of(self.call)
    }
}
