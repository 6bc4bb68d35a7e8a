//! Checks the `no-alias` assumptions of recursive functions against their calls of one another.
//!
//! What one activation assumes of its parameters, each activation above it assumes of the
//! arguments. No call on the way may itself connect such a place with a write.

use std::collections::BTreeSet;

use crate::analysis::driver::Driver;
use crate::frontend::memory::Place;
use crate::frontend::summary::{Assumed, AssumptionKind};

/// With more places than this, the assumptions count as broken.
const MAX_PLACES: usize = 1000;

/// The places that some activation takes to be left alone, each in the terms of a body.
pub struct Places(BTreeSet<(usize, Place)>);

impl Places {
    /// Starts from what each of some bodies assumes itself. `None` if a call breaks that.
    pub fn new<'a>(
        driver: &Driver,
        members: &[usize],
        assumed: impl Iterator<Item = (usize, &'a Assumed)>,
    ) -> Option<Places> {
        let own = assumed.flat_map(|(body, assumed)| assumed.places.iter().map(move |p| (body, p)));
        let mut pending: Vec<_> = own.flat_map(|(body, place)| parts(body, place)).collect();
        let (mut all, tasks) =
            (BTreeSet::new(), Vec::from_iter(members.iter().map(|&m| driver.task(m))));
        while let Some((body, place)) = pending.pop() {
            if !all.insert((body, place.clone())) {
                continue;
            }
            (all.len() <= MAX_PLACES).then_some(())?;
            for task in &tasks {
                let points_to = &task.subject().points_to;
                for (&call, callees) in &task.callees {
                    let Some(callee) = callees.iter().find(|c| c.body == Some(body)) else {
                        continue;
                    };
                    (!points_to.connects(call, &callee.summary.effects, &place)).then_some(())?;
                    pending.extend(parts(task.body, &points_to.translate_place(call, &place)));
                }
            }
        }
        Some(Places(all))
    }

    /// Makes the assumptions of `body` hold all its places, for its callers to check.
    pub fn pass_on(&self, body: usize, assumptions: &mut [Assumed]) {
        let mut all = self.0.iter().filter(|pair| pair.0 == body).map(|pair| pair.1.clone());
        for assumed in assumptions.iter_mut().filter(|a| a.kind == AssumptionKind::NoAlias) {
            assumed.places = all.by_ref().collect();
        }
    }
}

fn parts(body: usize, place: &Place) -> Vec<(usize, Place)> {
    place
        .parts
        .iter()
        .map(|&part| (body, Place { parts: vec![part], field: place.field }))
        .collect()
}
