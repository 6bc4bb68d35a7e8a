//! The bodies and symbols of all modules, and which definition a name stands for.

use std::collections::BTreeSet;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::inverse::{InverseLinks, add_inverse_links};
use crate::frontend::ir::{
    Function, Module, Operation, Removal, Symbol, SymbolId, TypeId, ValueId,
};
use crate::frontend::library;
use crate::frontend::symbols::{LinkFacts, Symbols};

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

/// A body under one of its names.
#[derive(Clone, Copy)]
pub(super) struct Definition {
    pub body: usize,
    is_weak: bool,
}

pub struct Linked<'a> {
    pub bodies: Vec<Body<'a>>,
    pub(super) modules: &'a [Module],
    /// A name for each module that no other has.
    labels: Vec<String>,
    pub(super) symbols: HashMap<SymbolId, (&'a Module, &'a Symbol)>,
    definitions: HashMap<SymbolId, Vec<Definition>>,
    /// The direct calls of each function, and the stores by name to each variable.
    pub(super) uses: HashMap<SymbolId, Vec<(usize, ValueId)>>,
    pub(super) facts: HashMap<SymbolId, LinkFacts>,
    no_facts: LinkFacts,
    /// For each member of a struct: the highest fixed cost of a function that is stored in it.
    pub(super) member_costs: HashMap<(u64, i64), u64>,
    inverse_links: InverseLinks,
    /// `None` for a struct that two modules define differently.
    records: HashMap<u64, Option<(&'a Module, TypeId)>>,
}

impl Symbols for Linked<'_> {
    fn find(&self, id: SymbolId) -> Option<(&Module, &Symbol)> {
        self.symbols.get(&id).copied()
    }

    fn has_body(&self, id: SymbolId) -> bool {
        self.definitions.contains_key(&id)
    }

    fn facts(&self, id: SymbolId) -> &LinkFacts {
        self.facts.get(&id).unwrap_or(&self.no_facts)
    }

    fn file_label(&self, module: &Module) -> String {
        self.labels[self.modules.element_offset(module).expect("it is one of the modules")].clone()
    }

    fn inverse_links(&self, record: u64) -> Option<&BTreeSet<(i64, i64)>> {
        self.inverse_links.get(&record)
    }

    fn record(&self, digest: u64) -> Option<(&Module, TypeId)> {
        *self.records.get(&digest)?
    }
}

impl<'a> Linked<'a> {
    pub(super) fn by_names(modules: &'a [Module]) -> Self {
        let mut linked = Linked {
            bodies: Vec::new(),
            labels: labels(modules),
            modules,
            symbols: symbol_table(modules),
            definitions: HashMap::default(),
            uses: HashMap::default(),
            facts: HashMap::default(),
            no_facts: LinkFacts::default(),
            member_costs: HashMap::default(),
            inverse_links: InverseLinks::default(),
            records: HashMap::default(),
        };
        modules.iter().enumerate().for_each(|(index, module)| linked.add_module(index, module));
        modules.iter().for_each(|module| linked.add_resolvers(module));
        linked
    }

    /// An `ifunc` may stand for any function that its resolver leads to, in whichever module.
    fn add_resolvers(&mut self, module: &Module) {
        for symbol in &module.symbols {
            let Some(alias) = symbol.alias.filter(|alias| alias.is_resolver) else { continue };
            let mentioned = mentioned_by(module, alias.target).into_iter();
            let chosen = mentioned
                .flat_map(|id| self.all_definitions(id))
                .map(|each| Definition { is_weak: true, ..*each });
            for each in Vec::from_iter(chosen) {
                self.definitions.entry(symbol.id).or_default().push(each);
            }
        }
    }

    pub(super) fn add_records(&mut self) {
        fn layout(
            (module, id): (&Module, TypeId),
        ) -> impl Iterator<Item = (&str, i64, Option<bool>)> {
            module.types.members(id).map(|member| {
                (&*member.name, member.offset, module.types.is_signed(member.source_type))
            })
        }
        for module in self.modules {
            for (&digest, &id) in &module.records {
                let known = self.records.entry(digest).or_insert(Some((module, id)));
                *known = known.filter(|&first| layout(first).eq(layout((module, id))));
            }
        }
    }

    pub(super) fn add_uses(&mut self) {
        for (index, body) in self.bodies.iter().enumerate() {
            add_inverse_links(body.function, &mut self.inverse_links);
            for value in body.function.instructions() {
                if let Operation::Call { callee: pointer, .. }
                | Operation::Store { address: pointer, .. } = body.function.operation(value)
                    && let Some(id) = body.function.symbol_at(*pointer)
                {
                    self.uses.entry(id).or_default().push((index, value));
                }
            }
        }
    }

    pub(super) fn add_removals(&mut self) {
        let free = Some(SymbolId::new(b"free", None)).filter(|&id| !self.has_body(id));
        for index in 0..self.bodies.len() {
            let id = self.bodies[index].function.symbol;
            let removal = self
                .only_body(id)
                .and_then(|function| Removal::of(function, |callee| Some(callee) == free));
            if removal.is_some() {
                self.facts.entry(id).or_default().removal = removal;
            }
        }
    }

    fn add_module(&mut self, module_index: usize, module: &'a Module) {
        let first = self.bodies.len();
        for function in &module.functions {
            let definition = Definition { body: self.bodies.len(), is_weak: function.is_weak };
            self.definitions.entry(function.symbol).or_default().push(definition);
            self.bodies.push(Body { module_index, module, function });
        }
        for symbol in &module.symbols {
            if symbol.returns_twice || library::returns_twice(&symbol.name) {
                self.facts.entry(symbol.id).or_default().returns_twice = true;
            }
            if let Some(section) = symbol.section.as_ref().filter(|_| !symbol.is_constant) {
                self.join_section(symbol.id, section);
            }
            let Some(alias) = symbol.alias.filter(|alias| !alias.is_resolver) else { continue };
            let position = |id| module.functions.iter().position(|function| function.symbol == id);
            if let Some(own) = position(alias.target) {
                let definition = Definition { body: first + own, is_weak: alias.is_weak };
                self.definitions.entry(symbol.id).or_default().push(definition);
            } else if self.find(alias.target).is_none_or(|(_, target)| !target.is_constant) {
                self.share(symbol.id, alias.target);
            }
        }
    }

    /// The linker names the ends of a section, and code may walk from one to the other.
    fn join_section(&mut self, member: SymbolId, section: &str) {
        let ends = ["start", "stop"]
            .map(|end| SymbolId::new(format!("__{end}_{section}").as_bytes(), None));
        if ends.iter().any(|end| self.symbols.contains_key(end)) {
            self.facts.entry(ends[0]).or_default().shares.get_or_insert(ends[0]);
            [member, ends[1]].into_iter().for_each(|id| self.share(id, ends[0]));
        }
    }

    /// Joins the classes of two variables that may be the same memory, under the name of the second.
    fn share(&mut self, first: SymbolId, second: SymbolId) {
        let [old, new] = [first, second].map(|id| self.facts(id).shares.unwrap_or(id));
        if old != new {
            self.facts
                .values_mut()
                .filter(|facts| facts.shares == Some(old))
                .for_each(|facts| facts.shares = Some(new));
            self.facts.entry(old).or_default().shares = Some(new);
        }
    }

    pub fn name(&self, id: SymbolId) -> &'a str {
        self.symbols.get(&id).map_or("?", |found| &found.1.name)
    }

    /// The definition of a function that has just one, which nothing can replace.
    pub(super) fn only_body(&self, id: SymbolId) -> Option<&Function> {
        let [Definition { body, is_weak: false }] = *self.all_definitions(id) else { return None };
        Some(self.bodies[body].function)
    }

    pub(super) fn all_definitions(&self, id: SymbolId) -> &[Definition] {
        self.definitions.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The bodies that a symbol may stand for in `caller`: its module's own, or else any. A weak
    /// one gives way to every other.
    pub fn definitions(&self, id: SymbolId, caller: usize) -> Vec<usize> {
        let rank = |&Definition { body, is_weak }: &Definition| {
            let body = &self.bodies[body];
            let is_own = body.module_index == self.bodies[caller].module_index;
            (body.function.is_copy, is_weak, is_weak || !is_own)
        };
        let all = self.all_definitions(id);
        let best = all.iter().map(rank).min();
        all.iter().filter(|each| Some(rank(each)) == best).map(|each| each.body).collect()
    }

    /// Whether the inputs define a function only weakly, so that code outside them may replace it.
    pub fn is_replaceable(&self, id: SymbolId) -> bool {
        let all = self.all_definitions(id).iter();
        let mut proper = all.filter(|each| !self.bodies[each.body].function.is_copy).peekable();
        proper.peek().is_some() && proper.all(|each| each.is_weak)
    }
}

/// The most telling description of each symbol.
fn symbol_table(modules: &[Module]) -> HashMap<SymbolId, (&Module, &Symbol)> {
    let (mut symbols, mut disputed) = (HashMap::default(), HashSet::default());
    for module in modules {
        for symbol in &module.symbols {
            let known = symbols.entry(symbol.id).or_insert((module, symbol));
            if symbol.contents.is_some() && known.1.contents.is_none() {
                *known = (module, symbol);
            } else if symbol.contents.is_some() && symbol.contents != known.1.contents {
                disputed.insert(symbol.id);
            }
        }
    }
    // Two programs of one project may each define the name in their own way.
    symbols.retain(|id, _| !disputed.contains(id));
    symbols
}

/// The symbols that a function of a module leads to, by way of its callees and of tables.
fn mentioned_by(module: &Module, function: SymbolId) -> BTreeSet<SymbolId> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![function]);
    while let Some(id) = pending.pop() {
        let bodies = module.functions.iter().filter(|body| body.symbol == id);
        let in_code =
            bodies.flat_map(|body| body.value_ids().filter_map(|value| body.symbol_at(value)));
        let tables = module.symbols.iter().filter(|symbol| symbol.id == id);
        let in_data = tables.flat_map(Symbol::addresses).map(|entry| entry.target);
        pending.extend(in_code.chain(in_data).filter(|&next| found.insert(next)));
    }
    found
}

fn labels(modules: &[Module]) -> Vec<String> {
    let mut counts: HashMap<String, usize> = HashMap::default();
    let symbols = modules.iter().flat_map(|module| &module.symbols);
    let owned: HashSet<(&str, &str)> =
        symbols.filter_map(|symbol| Some((symbol.owner.as_deref()?, &*symbol.name))).collect();
    let label = |module: &Module| {
        let stem = identifier_for(&module.source_name);
        // The same prefix marks the statics of a function, and hidden globals.
        let has_namesake = |symbol: &Symbol| {
            symbol.is_static && symbol.owner.is_none() && owned.contains(&(&stem, &symbol.name))
        };
        let is_taken = ["global", "extern", "llvm"].contains(&&*stem)
            || module.symbols.iter().any(has_namesake);
        let stem = if is_taken { stem + "_c" } else { stem };
        match *counts.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1) {
            1 => stem,
            count => format!("{stem}_{count}"),
        }
    };
    modules.iter().map(label).collect()
}

fn identifier_for(file: &str) -> String {
    let stem = Path::new(file).file_stem().unwrap_or_default().to_string_lossy();
    let letters =
        stem.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' });
    let needs_start = !stem.starts_with(|first: char| first.is_ascii_alphabetic());
    needs_start.then_some('_').into_iter().chain(letters).collect()
}
