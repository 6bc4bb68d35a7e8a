//! What is known of each body while the walk goes on.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use foldhash::HashMap;

use super::graph::CallGraph;
use super::outputs::{self, Answers};
use crate::analysis::cache::Entries;
use crate::analysis::callees::{self, Callees};
use crate::analysis::digest::{Key, digest};
use crate::analysis::explain::describe;
use crate::analysis::finding::Finding;
use crate::analysis::limits::MAX_REVIVED_FACTS;
use crate::analysis::options::Options;
use crate::analysis::solutions::Solutions;
use crate::analysis::task::Environment;
use crate::frontend::link::Linked;
use crate::frontend::lower::FunctionFacts;
use crate::frontend::summary::{Output, Transfer};

pub struct State<'a> {
    pub linked: &'a Linked<'a>,
    pub options: &'a Options,
    pub graph: CallGraph,
    pub entries: Entries,
    solutions: Solutions,
    pub bodies: Vec<BodyState<'a>>,
    /// The bodies that are done but have their facts again, the earliest first.
    revived: Mutex<VecDeque<usize>>,
}

#[derive(Default)]
pub struct BodyState<'a> {
    /// Settled before the body is first lowered.
    pub callees: OnceLock<Callees>,
    pub finding: OnceLock<Finding>,
    /// For a copy that is no better than its original: that original, which takes its place.
    pub replacement: OnceLock<usize>,
    facts: Mutex<Option<Arc<FunctionFacts<'a>>>>,
    is_plain: OnceLock<bool>,
    transfers: Mutex<HashMap<Output, Answers>>,
    deep_key: OnceLock<Key>,
}

impl<'a> State<'a> {
    pub fn new(linked: &'a Linked<'a>, graph: CallGraph, options: &'a Options) -> Self {
        let bodies = Vec::from_iter(linked.bodies.iter().map(|_| BodyState::default()));
        State {
            linked,
            options,
            graph,
            entries: Entries::new(bodies.len()),
            solutions: Solutions::default(),
            bodies,
            revived: Mutex::default(),
        }
    }

    /// The body that stands for one that is done.
    pub fn resolved(&self, body: usize) -> usize {
        self.bodies[body].replacement.get().copied().unwrap_or(body)
    }

    pub fn finding(&self, body: usize) -> &Finding {
        self.bodies[self.resolved(body)].finding.get().expect("callees come first")
    }

    /// Frees the facts of a body that is done. Most such bodies are asked nothing more.
    pub fn release_facts(&self, body: usize) {
        let facts = self.stored_facts(body).take();
        facts
            .iter()
            .for_each(|facts| _ = self.bodies[body].is_plain.get_or_init(|| facts.is_plain()));
    }

    fn note_revived(&self, body: usize) {
        let mut revived = self.revived.lock().expect("nothing fails under this lock");
        revived.push_back(body);
        let oldest = (revived.len() > MAX_REVIVED_FACTS).then(|| revived.pop_front()).flatten();
        drop(revived);
        oldest.into_iter().for_each(|body| self.release_facts(body));
    }

    fn stored_facts(&self, body: usize) -> MutexGuard<'_, Option<Arc<FunctionFacts<'a>>>> {
        self.bodies[body].facts.lock().expect("nothing fails under this lock")
    }

    pub fn new_facts(&self, body: usize, callees: &Callees) -> FunctionFacts<'a> {
        let body = self.linked.bodies[body];
        FunctionFacts::new(body.module, body.function, self.linked, callees::effects(callees))
    }

    /// A digest of a body's component, and of all that this can call. Only the cache needs it.
    pub fn deep_key(&self, body: usize) -> Option<Key> {
        self.options.cache.as_ref()?;
        let (members, component_of) = (self.component(body), &self.graph.component_of);
        Some(*self.bodies[members[0]].deep_key.get_or_init(|| {
            let below = members.iter().flat_map(|&member| self.graph.calls[member].bodies());
            let below = below.filter(|&callee| component_of[callee] != component_of[body]);
            let own = Vec::from_iter(members.iter().map(|&member| self.entries.key(self, member)));
            digest((own, Vec::from_iter(below.map(|callee| self.deep_key(self.resolved(callee))))))
        }))
    }
}

impl<'a> Environment<'a> for State<'a> {
    fn linked(&self) -> &'a Linked<'a> {
        self.linked
    }

    fn options(&self) -> &'a Options {
        self.options
    }

    fn solutions(&self) -> &Solutions {
        &self.solutions
    }

    fn facts(&self, body: usize) -> Arc<FunctionFacts<'a>> {
        let stored = self.stored_facts(body).clone();
        stored.unwrap_or_else(|| {
            let facts = Arc::new(self.new_facts(body, self.callees(body)));
            if self.bodies[body].finding.get().is_some() {
                self.note_revived(body);
            }
            Arc::clone(self.stored_facts(body).get_or_insert(facts))
        })
    }

    fn is_plain(&self, body: usize) -> bool {
        *self.bodies[body].is_plain.get_or_init(|| self.facts(body).is_plain())
    }

    fn callees(&self, body: usize) -> &Callees {
        self.bodies[body].callees.get().expect("its component has been started")
    }

    fn component(&self, body: usize) -> &[usize] {
        &self.graph.components[self.graph.component_of[body]]
    }

    fn transfer(&self, body: usize, output: &Output, may_assume: bool) -> Option<Arc<Transfer>> {
        let transfers =
            || self.bodies[body].transfers.lock().expect("nothing fails under this lock");
        if let Some(known) = transfers().get(output) {
            return known.get(may_assume);
        }
        let find = || outputs::find(self, body, &self.entries, &|| self.deep_key(body), output);
        let found = describe::guarded(find).unwrap_or_default();
        if self.bodies[body].finding.get().is_some() {
            self.stored_facts(body).iter().for_each(|facts| facts.forget_answers());
        }
        transfers().entry(output.clone()).or_insert(found).get(may_assume)
    }
}
