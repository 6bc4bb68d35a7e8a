//! Keeps the finding for a function under a digest of all that it depends on.
//!
//! Lines count from the function's own, so that an edit above it leaves its entry valid. A
//! callee's results are worked out on demand, so an entry lists the callees that it asked, each
//! with a digest of everything below it.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::function::{Finding, Task};
use crate::frontend::ir::{Function, Operation, SymbolId};
use crate::frontend::memory::{Root, Symbols};
use crate::frontend::summary::{Source, Start, Summary};
use crate::report;

pub type Key = [u8; 32];

#[derive(Serialize, Deserialize)]
struct Entry {
    function: report::Function,
    summary: Arc<Summary>,
    /// By their place among the function's callees.
    consulted: Vec<(usize, Key)>,
}

#[derive(Default)]
struct Digester(Sha256);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.clone().finalize().iter().take(8).fold(0, |all, &byte| all << 8 | u64::from(byte))
    }
}

pub fn digest(value: impl Hash) -> Key {
    let mut digester = Digester::default();
    value.hash(&mut digester);
    digester.0.finalize().into()
}

/// The finding from the cache, or else the one that `analyse` makes, which is then stored.
pub fn finding(task: &Task, analyse: impl FnOnce() -> Finding) -> Finding {
    let Some(cache) = &task.driver.options.cache else { return analyse() };
    let name: String = key(task).iter().map(|byte| format!("{byte:02x}")).collect();
    let bodies: Vec<_> = task.callees.values().flatten().map(|callee| callee.body).collect();
    let is_current = |&(index, key): &(usize, Key)| {
        bodies.get(index).copied().flatten().is_some_and(|body| task.driver.deep_key(body) == key)
    };
    let entry = cache.get(&name).and_then(|bytes| serde_json::from_slice::<Entry>(&bytes).ok());
    if let Some(Entry { mut function, summary, .. }) =
        entry.filter(|entry| entry.consulted.iter().all(is_current))
    {
        let blank = Finding::blank(task.driver, task.body).function;
        move_to(&mut function, blank.line);
        function.source = blank.source;
        return Finding { function, summary };
    }
    let finding = analyse();
    let is_late =
        task.backend.deadline.is_some_and(|deadline| std::time::Instant::now() >= deadline);
    let has_failed =
        finding.function.reason.as_ref().is_some_and(|reason| reason.kind == "internal-error");
    if !is_late && !has_failed {
        let place = |body: usize| {
            Some((bodies.iter().position(|&b| b == Some(body))?, task.driver.deep_key(body)))
        };
        let consulted = task.consulted.borrow().iter().copied().filter_map(place).collect();
        let entry = Entry {
            function: finding.function.clone(),
            summary: Arc::clone(&finding.summary),
            consulted,
        };
        serde_json::to_vec(&entry).iter().for_each(|bytes| cache.put(&name, bytes));
    }
    finding
}

/// A digest of a function, of what it refers to, of its callees' summaries and of the options.
pub fn key(task: &Task) -> Key {
    let (driver, options) = (task.driver, task.driver.options);
    let body = driver.linked.bodies[task.body];
    // The details have lines in their texts.
    let origin = body.function.line.filter(|_| !task.backend.keep_proof).unwrap_or(0);
    let mut digester = Digester::default();
    let state = &mut digester;
    (
        options.strict,
        options.verify,
        options.sizes,
        options.graph,
        options.derivation,
        &options.without,
    )
        .hash(state);
    (
        driver.is_selected(task.body),
        body.file_name(),
        body.module.pointer_width,
        body.module.is_big_endian,
    )
        .hash(state);
    (relative(body.function, origin), driver.types_key(body.module)).hash(state);
    task.trusted.iter().for_each(|(line, text)| (line.wrapping_sub(origin), text).hash(state));

    let symbol = |value: &crate::frontend::ir::Value| match value.operation {
        Operation::Symbol(id) => Some(id),
        _ => None,
    };
    let mut symbols: BTreeSet<SymbolId> = body.function.values.iter().filter_map(symbol).collect();
    let mut seen = Vec::new();
    for callee in task.callees.values().flatten() {
        let file = callee.body.map(|body| driver.linked.bodies[body].file_name());
        let earlier = seen.iter().position(|&known| std::ptr::eq(known, &*callee.summary));
        (&callee.name, file, callee.is_recursive, earlier).hash(state);
        if earlier.is_none() {
            seen.push(&*callee.summary);
            let mut summary = Summary::clone(&callee.summary);
            summary.assumptions.iter_mut().for_each(|assumed| assumed.line = None);
            summary.hash(state);
            symbols.extend(globals(&summary));
        }
    }
    for (module, symbol) in symbols.into_iter().filter_map(|id| driver.linked.find(id)) {
        (
            symbol,
            driver.linked.has_body(symbol.id),
            symbol.source_type.map(|_| driver.types_key(module)),
        )
            .hash(state);
    }
    digester.0.finalize().into()
}

fn globals(summary: &Summary) -> impl Iterator<Item = SymbolId> + '_ {
    let written = summary.effects.writes.iter().filter_map(|write| match write.object.root {
        Root::Global(id) => Some(id),
        _ => None,
    });
    written.chain(summary.inputs.iter().filter_map(|input| match &input.source {
        Source::Memory(route, _) if let Start::Global(id) = route.start => Some(id),
        _ => None,
    }))
}

fn relative(function: &Function, origin: u32) -> Function {
    let mut function = function.clone();
    let of_blocks =
        function.blocks.iter_mut().flat_map(|block| [&mut block.line, &mut block.loop_line]);
    let lines = function
        .values
        .iter_mut()
        .map(|value| &mut value.line)
        .chain(of_blocks)
        .chain([&mut function.line]);
    lines.flatten().for_each(|line| *line = line.wrapping_sub(origin));
    function
}

/// Shifts every line of a result, so that the function starts at `start`.
fn move_to(function: &mut report::Function, start: Option<u32>) {
    let shift = start.unwrap_or(0).wrapping_sub(function.line.unwrap_or(0));
    let notes =
        function.assumptions.iter_mut().chain(&mut function.reason).map(|note| &mut note.line);
    let loops = function.loops.iter_mut().map(|each| &mut each.line);
    let calls = function.calls.iter_mut().map(|call| &mut call.line);
    notes
        .chain(loops)
        .chain(calls)
        .chain([&mut function.line])
        .flatten()
        .for_each(|line| *line = line.wrapping_add(shift));
}
