//! The bounds of a function's loops: over one call, and for each entry.

use std::collections::{BTreeMap, BTreeSet};

use super::describe;
use super::function::Task;
use super::search::{Attempt, Search};
use crate::algebra::Class;
use crate::backend::{self, Technique};
use crate::frontend::lower::{AllowedAssumptions, Goal};
use crate::frontend::summary::{Assumed, Source};
use crate::report::{self, Note, Status};

/// The work for one loop alone.
const WORK: u64 = 1_500_000;

pub struct Loops<'l, 'a> {
    task: &'l Task<'l, 'a>,
    /// The loops that have been lowered alone, with all that may be assumed.
    alone: BTreeMap<usize, Attempt>,
}

impl<'l, 'a> Loops<'l, 'a> {
    pub fn new(task: &'l Task<'l, 'a>) -> Self {
        Loops { task, alone: BTreeMap::new() }
    }

    /// `None` for a loop with several entries.
    fn attempt(&self, index: usize, permit: &AllowedAssumptions) -> Option<Attempt> {
        let flow = &self.task.subject().flow;
        let mut options =
            backend::Options { work: WORK, keep_proof: false, ..self.task.backend.clone() };
        options.without.insert(Technique::NonTermination);
        flow.is_natural(&flow.loops[index])
            .then(|| Search::new(self.task, Goal::Loop(index), options).run(permit))
    }

    /// Why the first loop that has no bound even alone has none.
    pub fn first_failure(&mut self) -> Option<Note> {
        (0..self.task.subject().flow.loops.len()).find_map(|index| {
            let attempt = self.attempt(index, &self.task.permit())?;
            let failure =
                attempt.outcome.failure.as_ref().filter(|_| attempt.outcome.total.is_none());
            let reason = failure.map(|failure| describe::reason(&attempt.lowered.program, failure));
            self.alone.insert(index, attempt);
            reason
        })
    }

    /// `whole` is the attempt on the function. What the bounds rest on joins `assumptions`.
    pub fn report(
        mut self,
        whole: Option<&Attempt>,
        status: Status,
        assumptions: &mut BTreeSet<Assumed>,
    ) -> Vec<report::Loop> {
        let subject = self.task.subject();
        // The list of a function with a bound is the list of that bound.
        let permit = match whole.filter(|_| status != Status::Unknown) {
            Some(whole) => AllowedAssumptions::Only(whole.assumptions()),
            None => self.task.permit(),
        };
        let mut loops = Vec::new();
        for (index, the_loop) in subject.flow.loops.iter().enumerate() {
            let total = whole.and_then(|Attempt { lowered, outcome }| {
                let count = outcome.sites[lowered.loops[&index].index()].count.as_ref()?.simplified();
                let is_current = count.variables().iter().all(|variable| {
                    matches!(lowered.inputs[variable.index()].source,
                        Source::Parameter(parameter) if subject.keeps_parameter(parameter, the_loop))
                });
                Some((count.display(&lowered.program), count.class(), is_current))
            });
            let inherited =
                total.clone().filter(|total| total.2).map(|(text, class, _)| (text, class));
            let is_entered_once = the_loop.parent.is_none()
                && subject.setjmp_calls.is_empty()
                && !self.task.is_recursive();
            let per_entry = match inherited {
                Some(inherited) if is_entered_once => Some(inherited),
                inherited => {
                    let own = self.per_entry(index, &permit, assumptions);
                    own.into_iter().chain(inherited).min_by_key(|&(_, class)| class)
                }
            };
            let class = total.as_ref().map(|total| total.1);
            let found = report::Loop {
                line: the_loop.line,
                per_entry: per_entry.map(|(text, _)| text),
                total: total.map(|total| total.0),
                parent: the_loop.parent,
                ..report::Loop::default()
            };
            loops.push(found.with_class(class));
        }
        loops
    }

    fn per_entry(
        &mut self,
        index: usize,
        permit: &AllowedAssumptions,
        assumptions: &mut BTreeSet<Assumed>,
    ) -> Option<(String, Class)> {
        let is_permitted =
            |known: &Attempt| known.lowered.assumptions.keys().all(|made| permit.allows(made));
        let known = self.alone.remove(&index).filter(is_permitted);
        let Attempt { lowered, outcome } = known.or_else(|| self.attempt(index, permit))?;
        let bound = outcome.total.as_ref()?.simplified();
        assumptions.extend(lowered.assumptions.into_values().flatten());
        Some((bound.display(&lowered.program), bound.class()))
    }
}
