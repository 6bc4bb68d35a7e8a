//! Digests of all that the analysis of a function reads.
//!
//! They leave out what an edit elsewhere in the file shifts: lines count from the function's own,
//! and a type stands for its structure, not for its number.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::Arc;

use crate::analysis::digest::{Digester, Key, digest};
use crate::analysis::task::Task;
use crate::frontend::ir::{Function, Module, Operation, Symbol, SymbolId, TypeId, Value};
use crate::frontend::link::Linked;
use crate::frontend::lower::global_name;
use crate::frontend::memory::{Effects, Object, Root};
use crate::frontend::summary::{Input, Source, Start, Summary, Transfer};
use crate::frontend::symbols::Symbols;
use crate::memo::Memo;

type Globals = Arc<BTreeSet<SymbolId>>;

/// The digests of the parts that many keys share.
#[derive(Default)]
pub struct SharedKeys {
    /// By the address of their module.
    types: Memo<(usize, TypeId), Key>,
    symbols: Memo<SymbolId, Key>,
    /// By address. Each is kept alive here, so that no other can get its address.
    effects: Memo<usize, (Arc<Effects>, Key, Globals)>,
}

impl SharedKeys {
    fn of_type(&self, module: &Module, id: TypeId) -> Key {
        self.types.get(&(std::ptr::from_ref(module).addr(), id), || {
            digest(module.types.reachable_from(id))
        })
    }

    fn of_symbol(&self, linked: &Linked, module: &Module, symbol: &Symbol) -> Key {
        self.symbols.get(&symbol.id, || {
            let source_type = symbol.source_type.map(|id| self.of_type(module, id));
            let untyped = Symbol { source_type: None, ..symbol.clone() };
            digest((linked.has_body(symbol.id), linked.facts(symbol.id), untyped, source_type))
        })
    }

    /// With the globals that they name.
    fn of_effects(&self, effects: &Arc<Effects>) -> (Key, Globals) {
        let (_, key, globals) = self.effects.get(&Arc::as_ptr(effects).addr(), || {
            let linked = effects.links.iter().flat_map(|link| [link.place, link.value]);
            let pointed = linked.chain(effects.result.iter()).map(|target| target.object);
            let objects = effects.all_writes().map(|write| write.object).chain(pointed);
            (Arc::clone(effects), digest(effects), Arc::new(objects.filter_map(global).collect()))
        });
        (key, globals)
    }
}

/// A digest of a function, of what it refers to, of its callees' summaries and of the options.
pub fn of_task(task: &Task, shared: &SharedKeys) -> Key {
    let (linked, options) = (task.linked, task.options);
    let body = linked.bodies[task.body];
    // The details have lines in their texts.
    let origin = body.function.line.filter(|_| !task.backend.keep_proof).unwrap_or(0);
    let state = &mut Digester::default();
    (options.strict, options.verify, options.sizes, options.graph, options.derivation).hash(state);
    (&options.without, task.is_selected(), body.file_name()).hash(state);
    (body.module.pointer_width, body.module.is_big_endian).hash(state);
    let mut function = with_lines_from(origin, body.function);
    let types = function.variables.iter_mut().map(|variable| &mut variable.source_type);
    for id in types.chain([&mut function.result_type]) {
        id.take().map(|id| shared.of_type(body.module, id)).hash(state);
    }
    let facts = linked.facts(function.symbol);
    (&function, facts.may_seek, facts.may_write_stream, facts.formatting, &facts.forwarding_calls)
        .hash(state);
    task.trusted.iter().for_each(|(line, text)| (line.wrapping_sub(origin), text).hash(state));

    let symbol = |value: &Value| match value.operation {
        Operation::Symbol(id) => Some(id),
        _ => None,
    };
    let mut symbols: BTreeSet<SymbolId> = function.values.iter().filter_map(symbol).collect();
    // A trusted bound may name any global.
    symbols.extend(body.module.symbols.iter().filter(|_| !task.trusted.is_empty()).map(|s| s.id));
    let field = |value: &Value| match &value.operation {
        Operation::Offset(offset) => offset.field,
        _ => None,
    };
    let mut records: BTreeSet<u64> =
        function.values.iter().filter_map(field).map(|f| f.record).collect();
    let mut seen = Vec::new();
    for callee in task.callees.values().flatten() {
        let body = callee.body.map(|body| linked.bodies[body]);
        let file = body.map(|body| (body.file_name(), body.function.is_copy));
        let earlier = seen.iter().position(|&known| std::ptr::eq(known, &*callee.summary));
        (&callee.name, file, callee.is_recursive, callee.unresolved, earlier).hash(state);
        if earlier.is_none() {
            seen.push(&*callee.summary);
            let mut summary = Summary::clone(&callee.summary);
            let conditional = summary.conditional.take().map(|conditional| {
                (&conditional.least, &conditional.text).hash(state);
                let mut special = conditional.summary.clone();
                special.inputs.extend(conditional.least.iter().map(|pair| pair.0.clone()));
                special
            });
            for mut summary in conditional.into_iter().chain([summary]) {
                summary.assumptions.iter_mut().for_each(|assumed| assumed.line = None);
                let (effects, globals) = shared.of_effects(&std::mem::take(&mut summary.effects));
                (&summary, effects).hash(state);
                symbols.extend(globals.iter().copied().chain(globals_of(&summary)));
                records.extend(records_of(&summary.inputs));
            }
        }
    }
    let mut pending = Vec::from_iter(symbols.iter().copied());
    while let Some(id) = pending.pop() {
        let facts = linked.facts(id);
        let reached = facts.holds.iter().map(|held| held.1).chain(facts.shares);
        pending.extend(reached.filter(|&other| symbols.insert(other)));
    }
    for id in symbols {
        // The C library's hidden state has facts, but no declaration.
        let Some((module, symbol)) = linked.find(id) else {
            (id, linked.facts(id)).hash(state);
            continue;
        };
        let name = (!symbol.is_constant)
            .then(|| global_name(linked, body.module, body.function, symbol.id, |_| false));
        (name, shared.of_symbol(linked, module, symbol)).hash(state);
    }
    for record in records {
        (linked.inverse_links(record), linked.record(record).is_some()).hash(state);
        let own = body.module.records.get(&record).map(|&id| (body.module, id));
        let described = own.or_else(|| linked.record(record));
        described.map(|(module, id)| shared.of_type(module, id)).hash(state);
    }
    state.key()
}

/// A caller puts the line of the call in place of the callee's lines.
pub fn of_transfer(transfer: Option<Arc<Transfer>>) -> Key {
    let mut transfer = transfer.map(Arc::unwrap_or_clone);
    let assumptions = transfer.iter_mut().flat_map(|transfer| &mut transfer.assumptions);
    assumptions.for_each(|assumed| assumed.line = None);
    digest(transfer)
}

fn global(object: Object) -> Option<SymbolId> {
    if let Root::Global(id) = object.root { Some(id) } else { None }
}

/// The globals that a summary's assumptions and inputs name.
fn globals_of(summary: &Summary) -> impl Iterator<Item = SymbolId> + '_ {
    let assumed = summary.assumptions.iter().flat_map(|assumed| &assumed.places);
    let reached = assumed.flat_map(|place| &place.parts).filter_map(|part| global(part.0));
    reached.chain(summary.inputs.iter().filter_map(|input| match &input.source {
        Source::Memory(path, _) if let Start::Global(id) = path.start => Some(id),
        _ => None,
    }))
}

fn records_of(inputs: &[Input]) -> impl Iterator<Item = u64> + '_ {
    let paths = inputs.iter().filter_map(|input| match &input.source {
        Source::Memory(path, _) => Some(path),
        _ => None,
    });
    paths.flat_map(|path| &path.steps).filter_map(|step| Some(step.1?.record))
}

fn with_lines_from(origin: u32, function: &Function) -> Function {
    let mut function = function.clone();
    let of_blocks =
        function.blocks.iter_mut().flat_map(|block| [&mut block.line, &mut block.loop_line]);
    let of_values = function.values.iter_mut().map(|value| &mut value.line);
    let lines = of_values.chain(of_blocks).chain(&mut function.halts).chain([&mut function.line]);
    let of_variables = function.variables.iter_mut().map(|variable| &mut variable.line);
    lines.chain(of_variables).flatten().for_each(|line| *line = line.wrapping_sub(origin));
    function
}
