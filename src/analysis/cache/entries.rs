//! The cache's entries for the findings and outputs of functions.
//!
//! A callee's outputs are worked out on demand. So an entry lists those that were asked for, and
//! holds while the answers stay the same: an edit reaches no further than its effects.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::key::{self, SharedKeys};
use crate::analysis::digest::{Key, digest};
use crate::analysis::finding::{self, Finding};
use crate::analysis::formula::Formula;
use crate::analysis::growth::Growth;
use crate::analysis::options::Options;
use crate::analysis::task::{Environment, Question, Task};
use crate::frontend::link::Linked;
use crate::frontend::summary::Summary;
use crate::report;
use crate::text::hexadecimal;

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    value: T,
    /// Each names its body by the place among the callees, and has a digest of its answer.
    questions: Vec<(Question, Key)>,
}

/// A finding as it is stored. The report leaves out empty fields, which only JSON can do.
#[derive(Serialize, Deserialize)]
struct Stored {
    json: String,
    summary: Arc<Summary>,
    formula: Option<Formula>,
    growth: Growth,
}

pub struct Entries {
    keys: Vec<OnceLock<Key>>,
    shared: SharedKeys,
}

impl Entries {
    pub fn new(bodies: usize) -> Entries {
        Entries { keys: vec![OnceLock::new(); bodies], shared: SharedKeys::default() }
    }

    /// A digest of a body whose callees are settled, and of their summaries.
    pub fn key(&self, environment: &dyn Environment, body: usize) -> Key {
        *self.keys[body].get_or_init(|| key::of_task(&Task::new(environment, body), &self.shared))
    }

    /// The value that the cache has for `topic` in the task's function, or else what `work` gives,
    /// which is then stored. `work` may use the task and nothing else that `topic` does not cover.
    pub fn value<T: Serialize + DeserializeOwned>(
        &self,
        task: &Task,
        topic: impl Hash,
        work: impl FnOnce() -> T,
    ) -> T {
        let Some(name) = self.name(task, topic) else { return work() };
        look_up(task, &name).unwrap_or_else(|| {
            let value = work();
            store(task, &name, &value);
            value
        })
    }

    /// The same for the findings of some bodies, of which the task's is one.
    pub fn findings(
        &self,
        task: &Task,
        topic: impl Hash,
        bodies: &[usize],
        work: impl FnOnce() -> Vec<Finding>,
    ) -> Vec<Finding> {
        let Some(name) = self.name(task, topic) else { return work() };
        let restored = look_up::<Vec<Stored>>(task, &name).and_then(|all| {
            all.into_iter().zip(bodies).map(|(one, &body)| one.restore(task.linked, body)).collect()
        });
        restored.unwrap_or_else(|| {
            let findings = work();
            if let Some(stored) = findings.iter().map(Stored::new).collect::<Option<Vec<_>>>() {
                store(task, &name, &stored);
            }
            findings
        })
    }

    /// The same for a value that asks no callee, and that depends on the tasks for some bodies.
    pub fn of_bodies<'t, 'a: 't, T: Serialize + DeserializeOwned>(
        &self,
        options: &Options,
        bodies: &[usize],
        task: &(dyn Fn(usize) -> Task<'t, 'a> + Sync),
        work: impl FnOnce() -> T,
    ) -> T {
        let Some(cache) = &options.cache else { return work() };
        let keys = bodies.par_iter().map(|&body| key::of_task(&task(body), &self.shared));
        let name = hexadecimal(&digest(keys.collect::<Vec<_>>()));
        cache.get(&name).and_then(|bytes| postcard::from_bytes(&bytes).ok()).unwrap_or_else(|| {
            let value = work();
            postcard::to_allocvec(&value).iter().for_each(|bytes| cache.put(&name, bytes));
            value
        })
    }

    fn name(&self, task: &Task, topic: impl Hash) -> Option<String> {
        task.options.cache.as_ref()?;
        Some(hexadecimal(&digest((self.key(task.environment, task.body), topic))))
    }
}

fn callee_bodies(task: &Task) -> Vec<usize> {
    task.callees.values().flatten().filter_map(|callee| callee.body).collect()
}

fn look_up<T: DeserializeOwned>(task: &Task, name: &str) -> Option<T> {
    let bytes = task.options.cache.as_ref()?.get(name)?;
    let (entry, bodies): (Entry<T>, _) = (postcard::from_bytes(&bytes).ok()?, callee_bodies(task));
    let is_current = |((place, output, may_assume), answer): &(Question, Key)| {
        let ask = |&body| key::of_transfer(task.environment.transfer(body, output, *may_assume));
        bodies.get(*place).map(ask) == Some(*answer)
    };
    entry.questions.iter().all(is_current).then_some(entry.value)
}

fn store<T: Serialize>(task: &Task, name: &str, value: &T) -> Option<()> {
    // What a timeout has cut short would not be the same next time.
    let is_late = |deadline| std::time::Instant::now() >= deadline;
    if task.backend.deadline.is_some_and(is_late) {
        return None;
    }
    let bodies = callee_bodies(task);
    let answered = |(body, output, may_assume): Question| {
        let answer = key::of_transfer(task.environment.transfer(body, &output, may_assume));
        Some(((bodies.iter().position(|&known| known == body)?, output, may_assume), answer))
    };
    let questions = task.questions.take().into_iter().map(answered).collect::<Option<_>>()?;
    let bytes = postcard::to_allocvec(&Entry { value, questions }).ok()?;
    task.options.cache.as_ref().map(|cache| cache.put(name, &bytes))
}

impl Stored {
    /// `None` after an internal error, which should show again.
    fn new(Finding { function, summary, formula, growth }: &Finding) -> Option<Stored> {
        function
            .reason
            .as_ref()
            .is_none_or(|reason| reason.kind != "internal-error")
            .then_some(())?;
        Some(Stored {
            json: serde_json::to_string(function).ok()?,
            summary: Arc::clone(summary),
            formula: formula.clone(),
            growth: growth.clone(),
        })
    }

    fn restore(self, linked: &Linked, body: usize) -> Option<Finding> {
        let blank = finding::blank(linked, body);
        let mut function = serde_json::from_str(&self.json).ok()?;
        move_to(&mut function, blank.line);
        function.source = blank.source;
        Some(Finding {
            function,
            summary: self.summary,
            formula: self.formula,
            growth: self.growth,
        })
    }
}

/// Shifts every line of a result, so that the function starts at `start`.
fn move_to(function: &mut report::Function, start: Option<u32>) {
    let shift = start.unwrap_or(0).wrapping_sub(function.line.unwrap_or(0));
    let conditional = function.conditional.iter_mut().flat_map(|each| &mut each.assumptions);
    let notes = function
        .assumptions
        .iter_mut()
        .chain(&mut function.reason)
        .chain(conditional)
        .map(|note| &mut note.line);
    let loops = function.loops.iter_mut().map(|each| &mut each.line);
    let calls = function.calls.iter_mut().map(|call| &mut call.line);
    notes
        .chain(loops)
        .chain(calls)
        .chain([&mut function.line])
        .flatten()
        .for_each(|line| *line = line.wrapping_add(shift));
}
