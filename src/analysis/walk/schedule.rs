//! Analyses each component once its callees are done, on as many threads as are free.
//!
//! Each result depends only on a function and on its callees, so the order makes no difference.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::component;
use super::state::State;
use crate::analysis::explain::describe;
use crate::analysis::finding::Finding;

/// Which components can start once others are done.
struct Agenda<'s, 'a> {
    state: &'s State<'a>,
    callers: Vec<Vec<usize>>,
    waiting_for: Vec<AtomicUsize>,
    done: AtomicUsize,
    total: usize,
}

/// Analyses the `wanted` bodies, and all that they need.
pub fn run(state: &State, wanted: &[usize]) {
    let (graph, count) = (&state.graph, state.graph.components.len());
    let mut is_needed = vec![false; count];
    wanted.iter().for_each(|&body| is_needed[graph.component_of[body]] = true);
    let (mut callers, mut waiting_for) = (vec![Vec::new(); count], vec![0; count]);
    for (component, members) in graph.components.iter().enumerate().rev() {
        let bodies = members.iter().flat_map(|&member| graph.dependencies(member));
        let below: BTreeSet<_> = bodies.map(|body| graph.component_of[body]).collect();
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
    let total = needed().map(|component| defined(state, component)).sum();
    let waiting_for = waiting_for.into_iter().map(AtomicUsize::new).collect();
    let agenda = Agenda { state, callers, waiting_for, done: AtomicUsize::new(0), total };
    rayon::scope(|scope| ready.into_iter().for_each(|component| agenda.start(scope, component)));
}

/// How many members of a component are functions of the source, and not copies.
fn defined(state: &State, component: usize) -> usize {
    let members = state.graph.components[component].iter();
    members.filter(|&&body| !state.linked.bodies[body].function.is_copy).count()
}

impl Agenda<'_, '_> {
    fn start<'s>(&'s self, scope: &rayon::Scope<'s>, component: usize) {
        scope.spawn(move |scope| {
            let (state, members) = (self.state, &self.state.graph.components[component]);
            let failed = |message: String| {
                members.iter().map(|&body| Finding::failed(state.linked, body, &message)).collect()
            };
            let findings = describe::guarded(|| component::analyse(state, members));
            for (&body, finding) in members.iter().zip::<Vec<_>>(findings.unwrap_or_else(failed)) {
                state.bodies[body].finding.get_or_init(|| finding);
                state.release_facts(body);
            }
            if let Some(progress) = &state.options.progress {
                let count = defined(state, component);
                progress(self.done.fetch_add(count, Ordering::Relaxed) + count, self.total);
            }
            for &caller in &self.callers[component] {
                if self.waiting_for[caller].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(scope, caller);
                }
            }
        });
    }
}
