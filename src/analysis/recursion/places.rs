//! Checks what recursive functions assume of places against their calls of one another.
//!
//! What one activation assumes of its parameters, each activation above it assumes of the
//! arguments. No call on the way may itself connect such a place with a write, or name a callback.

use std::collections::{BTreeMap, BTreeSet};

use crate::analysis::limits::{MAX_GROUP_PLACES, MAX_PLACE_OFFSETS};
use crate::analysis::task::{Environment, Task};
use crate::frontend::memory::{Place, Span};
use crate::frontend::summary::{Assumed, AssumptionKind};

/// The places of which some activation assumes something, each in the terms of a body.
pub struct Places(BTreeSet<(usize, AssumptionKind, Place)>);

impl Places {
    /// Starts from what each of some bodies assumes itself. `None` if a call breaks that.
    pub fn new<'a>(
        environment: &dyn Environment,
        members: &[usize],
        assumed: impl Iterator<Item = (usize, &'a Assumed)>,
    ) -> Option<Places> {
        let own = assumed.flat_map(|(body, assumed)| {
            assumed.places.iter().map(move |p| (body, assumed.kind, p))
        });
        let mut pending: Vec<_> =
            own.flat_map(|(body, kind, place)| parts(body, kind, place)).collect();
        let (mut all, tasks) =
            (BTreeSet::new(), Vec::from_iter(members.iter().map(|&m| Task::new(environment, m))));
        let mut offsets: BTreeMap<_, BTreeSet<Span>> = BTreeMap::new();
        while let Some((body, kind, mut place)) = pending.pop() {
            for (object, span) in &mut place.parts {
                let seen = offsets.entry((body, kind, *object, place.field)).or_default();
                if seen.len() < MAX_PLACE_OFFSETS {
                    seen.insert(*span);
                } else if !seen.contains(span) {
                    *span = Span::ALL;
                }
            }
            if !all.insert((body, kind, place.clone())) {
                continue;
            }
            (all.len() <= MAX_GROUP_PLACES).then_some(())?;
            for task in &tasks {
                let facts = task.facts();
                for (&call, callees) in &task.callees {
                    let Some(callee) = callees.iter().find(|c| c.body == Some(body)) else {
                        continue;
                    };
                    (!facts.contradicts(call, callee, kind, &place)).then_some(())?;
                    pending.extend(parts(
                        task.body,
                        kind,
                        &facts.points_to.translate_place(call, &place),
                    ));
                }
            }
        }
        Some(Places(all))
    }

    /// Makes the assumptions of `body` hold all its places, for its callers to check.
    pub fn pass_on(&self, body: usize, assumptions: &mut [Assumed]) {
        for kind in
            [AssumptionKind::NoAlias, AssumptionKind::ExternalCall, AssumptionKind::NoNewNode]
        {
            let own = self.0.iter().filter(|each| (each.0, each.1) == (body, kind));
            let mut all = own.map(|each| each.2.clone());
            for assumed in assumptions.iter_mut().filter(|assumed| assumed.kind == kind) {
                assumed.places = all.by_ref().collect();
            }
        }
    }
}

fn parts(body: usize, kind: AssumptionKind, place: &Place) -> Vec<(usize, AssumptionKind, Place)> {
    let each = place.parts.iter().map(|&part| Place { parts: vec![part], ..*place });
    each.map(|part| (body, kind, part)).collect()
}
