//! Analyses the functions of all modules, callees first, on as many threads as are free.
//!
//! Each result depends only on a function and on its callees, so the order makes no difference.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use petgraph::graph::{DiGraph, NodeIndex};
use rayon::prelude::*;

use super::callees::{self, Callees, Calls};
use super::function::{Finding, Task};
use super::reuse::key::{self, Key, TypeKeys};
use super::{Options, component, describe, transfer};
use crate::frontend::ir::Module;
use crate::frontend::link::Linked;
use crate::frontend::lower::{AllowedAssumptions, FunctionFacts, Goal, View};
use crate::frontend::summary::{Output, Transfer};
use crate::program::Program;
use crate::report;

/// The results for the defined functions: one list for each module, in source order.
pub fn analyse_modules(modules: &[Module], options: &Options) -> Vec<Vec<report::Function>> {
    let linked = Linked::new(modules);
    let driver = Driver::new(&linked, options);
    driver.run();
    let mut lists = vec![Vec::new(); modules.len()];
    for index in driver.selected_in_source_order() {
        lists[linked.bodies[index].module_index].push(driver.finding(index).function.clone());
    }
    lists
}

/// The integer program of each defined function that `options` selects, with its name.
pub fn programs(modules: &[Module], options: &Options) -> Vec<(String, Program)> {
    let linked = Linked::new(modules);
    let driver = Driver::new(&linked, options);
    driver.run();
    let program = |index: usize| {
        let lowered = describe::guarded(|| {
            driver.task(index).lower(Goal::Cost, &AllowedAssumptions::NONE, View::Arithmetic)
        })
        .ok()?;
        Some((linked.bodies[index].function.name.clone(), lowered.program))
    };
    driver.selected_in_source_order().into_iter().filter_map(program).collect()
}

type Transfers = HashMap<(Output, bool), Option<Arc<Transfer>>>;

/// All that is known of one body.
struct State<'a> {
    calls: Calls,
    component: usize,
    /// Those in the body's own component have their effects, but no cost and no result.
    callees: OnceLock<Callees>,
    subject: OnceLock<FunctionFacts<'a>>,
    finding: OnceLock<Finding>,
    transfers: Mutex<Transfers>,
    key: OnceLock<Key>,
    deep_key: OnceLock<Key>,
}

pub struct Driver<'a> {
    pub linked: &'a Linked<'a>,
    pub options: &'a Options,
    states: Vec<State<'a>>,
    /// The strongly connected components of the call graph, callees first.
    components: Vec<Vec<usize>>,
    pub type_keys: TypeKeys,
}

/// Which components can start once others are done.
struct Agenda {
    callers: Vec<Vec<usize>>,
    waiting_for: Vec<AtomicUsize>,
    done: AtomicUsize,
    total: usize,
}

impl<'a> Driver<'a> {
    fn new(linked: &'a Linked<'a>, options: &'a Options) -> Self {
        let state = |body: usize| State {
            calls: Calls::new(linked, body, options),
            component: 0,
            callees: OnceLock::new(),
            subject: OnceLock::new(),
            finding: OnceLock::new(),
            transfers: Mutex::default(),
            key: OnceLock::new(),
            deep_key: OnceLock::new(),
        };
        let mut states: Vec<_> = (0..linked.bodies.len()).into_par_iter().map(state).collect();
        let mut graph = DiGraph::<(), ()>::new();
        states.iter().for_each(|_| _ = graph.add_node(()));
        for (caller, state) in states.iter().enumerate() {
            graph.extend_with_edges(
                state.calls.bodies().map(|callee| (NodeIndex::new(caller), NodeIndex::new(callee))),
            );
        }
        let sorted = |nodes: Vec<NodeIndex>| {
            Vec::from_iter(BTreeSet::from_iter(nodes.into_iter().map(NodeIndex::index)))
        };
        let components: Vec<_> =
            petgraph::algo::kosaraju_scc(&graph).into_iter().map(sorted).collect();
        for (component, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| states[member].component = component);
        }
        Driver { linked, options, states, components, type_keys: TypeKeys::default() }
    }

    pub fn is_selected(&self, body: usize) -> bool {
        let (function, wanted) = (self.linked.bodies[body].function, &self.options.functions);
        !function.is_copy && (wanted.is_empty() || wanted.contains(&function.name))
    }

    /// Clang puts a static function after its first use. Headers come before the main file.
    fn selected_in_source_order(&self) -> Vec<usize> {
        let mut selected: Vec<_> =
            (0..self.states.len()).filter(|&body| self.is_selected(body)).collect();
        selected.sort_by_key(|&body| {
            let body = self.linked.bodies[body];
            (body.module_index, std::cmp::Reverse(body.function.file), body.function.line)
        });
        selected
    }

    fn run(&self) {
        let count = self.components.len();
        let mut is_needed: Vec<_> = self
            .components
            .iter()
            .map(|all| all.iter().any(|&body| self.is_selected(body)))
            .collect();
        let (mut callers, mut waiting_for) = (vec![Vec::new(); count], vec![0; count]);
        for (component, members) in self.components.iter().enumerate().rev() {
            let bodies = members.iter().flat_map(|&member| self.states[member].calls.bodies());
            let below: BTreeSet<_> = bodies.map(|body| self.states[body].component).collect();
            for callee in below.into_iter().filter(|&callee| callee != component) {
                if is_needed[component] {
                    is_needed[callee] = true;
                    callers[callee].push(component);
                    waiting_for[component] += 1;
                }
            }
        }
        let needed = || (0..count).filter(|&component| is_needed[component]);
        let ready: Vec<_> = needed().filter(|&component| waiting_for[component] == 0).collect();
        let total = needed().map(|component| self.components[component].len()).sum();
        let waiting_for = waiting_for.into_iter().map(AtomicUsize::new).collect();
        let agenda = Agenda { callers, waiting_for, done: AtomicUsize::new(0), total };
        rayon::scope(|scope| {
            ready.into_iter().for_each(|component| self.start(scope, &agenda, component))
        });
    }

    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, agenda: &'s Agenda, component: usize) {
        scope.spawn(move |scope| {
            let members = &self.components[component];
            let findings = describe::guarded(|| component::analyse(self, members));
            let failed = |message: String| {
                members.iter().map(|&body| Finding::failed(self, body, &message)).collect()
            };
            for (&body, finding) in members.iter().zip::<Vec<_>>(findings.unwrap_or_else(failed)) {
                self.states[body].finding.get_or_init(|| finding);
            }
            if let Some(progress) = &self.options.progress {
                progress(
                    agenda.done.fetch_add(members.len(), Ordering::Relaxed) + members.len(),
                    agenda.total,
                );
            }
            for &caller in &agenda.callers[component] {
                if agenda.waiting_for[caller].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, agenda, caller);
                }
            }
        });
    }

    /// A digest of a body whose callees are settled, and of their summaries.
    pub fn key(&self, body: usize) -> Key {
        *self.states[body].key.get_or_init(|| key::of_task(&self.task(body)))
    }

    /// A digest of a body's component, and of everything that this can call. Only the cache needs it.
    pub fn deep_key(&self, body: usize) -> Option<Key> {
        self.options.cache.as_ref()?;
        let component = self.states[body].component;
        let members = &self.components[component];
        Some(*self.states[members[0]].deep_key.get_or_init(|| {
            let below = members.iter().flat_map(|&member| self.calls(member).bodies());
            let below = below.filter(|&callee| self.states[callee].component != component);
            let own = Vec::from_iter(members.iter().map(|&member| self.key(member)));
            key::digest((own, Vec::from_iter(below.map(|callee| self.deep_key(callee)))))
        }))
    }

    pub fn finding(&self, body: usize) -> &Finding {
        self.states[body].finding.get().expect("callees come first")
    }

    /// The bodies that `body` can call and be called by, and itself, in order.
    pub fn component(&self, body: usize) -> &[usize] {
        &self.components[self.states[body].component]
    }

    pub fn calls(&self, body: usize) -> &Calls {
        &self.states[body].calls
    }

    /// Settles what a body's calls reach, before it is first lowered.
    pub fn set_callees(&self, body: usize, callees: Callees) {
        self.states[body].callees.get_or_init(|| callees);
    }

    pub fn new_subject(&self, body: usize, callees: &Callees) -> FunctionFacts<'a> {
        let body = self.linked.bodies[body];
        FunctionFacts::new(body.module, body.function, self.linked, callees::effects(callees))
    }

    pub fn subject(&self, body: usize) -> &FunctionFacts<'a> {
        self.states[body].subject.get_or_init(|| self.new_subject(body, self.callees(body)))
    }

    fn callees(&self, body: usize) -> &Callees {
        self.states[body].callees.get().expect("its component has been started")
    }

    pub fn task(&self, body: usize) -> Task<'_, 'a> {
        Task::new(self, body, self.callees(body).clone())
    }

    /// The bounds that comments give for a body's loops.
    pub fn trusted_loops(&self, body: usize) -> BTreeMap<u32, &'a str> {
        let (body, all) = (self.linked.bodies[body], &self.options.trusted_loops);
        let Some(file) = body.function.file.filter(|_| !all.is_empty() && !self.options.strict)
        else {
            return BTreeMap::new();
        };
        let path = crate::paths::resolved(&body.module.files[file].path());
        let is_inside = |line: u32| {
            body.function
                .blocks
                .iter()
                .any(|block| block.loop_line == Some(line) || block.line == Some(line))
        };
        let own = all.iter().filter(|trusted| trusted.path == path && is_inside(trusted.line));
        own.map(|trusted| (trusted.line, trusted.bound.as_str())).collect()
    }

    /// An output of a body that is done. It is worked out when a caller first needs it.
    pub fn transfer(
        &self,
        body: usize,
        output: &Output,
        may_assume: bool,
    ) -> Option<Arc<Transfer>> {
        let (state, key) = (&self.states[body], (output.clone(), may_assume));
        let transfers = || state.transfers.lock().expect("nothing fails under this lock");
        if let Some(known) = transfers().get(&key) {
            return known.clone();
        }
        let found = describe::guarded(|| transfer::find(&self.task(body), output, may_assume))
            .ok()
            .flatten();
        transfers().entry(key).or_insert(found.map(Arc::new)).clone()
    }
}
