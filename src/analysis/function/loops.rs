//! The bounds of a function's loops: over one call, and for each entry.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use super::attempt::Attempt;
use super::search::Search;
use crate::algebra::Class;
use crate::analysis::explain::describe;
use crate::analysis::limits::SIDE_WORK;
use crate::analysis::task::Task;
use crate::frontend::lower::{AllowedAssumptions, Goal};
use crate::frontend::summary::{Assumed, Source};
use crate::report::{self, Note};

pub struct Loops<'l, 'a> {
    task: &'l Task<'l, 'a>,
    allowed: AllowedAssumptions,
    /// The loops that have been lowered alone.
    alone: BTreeMap<usize, Rc<Attempt>>,
}

impl<'l, 'a> Loops<'l, 'a> {
    pub fn new(task: &'l Task<'l, 'a>) -> Self {
        Loops { task, allowed: task.allowed(), alone: BTreeMap::new() }
    }

    /// Lets no loop assume more than `whole` does.
    pub fn assume_only_as(&mut self, whole: &Attempt) {
        let made = whole.assumptions();
        self.alone.retain(|_, attempt| attempt.assumptions().is_subset(&made));
        self.allowed = AllowedAssumptions::Only(made);
    }

    /// The attempt on one entry of a loop. `None` for a loop with several ways in.
    pub fn alone(&mut self, index: usize) -> Option<Rc<Attempt>> {
        let (task, flow) = (self.task, &self.task.facts().flow);
        flow.is_natural(&flow.loops[index]).then_some(())?;
        let search = || Search::new(task, Goal::Loop(index), task.side_options(SIDE_WORK));
        Some(Rc::clone(
            self.alone.entry(index).or_insert_with(|| search().run(&self.allowed).into()),
        ))
    }

    /// Why the first loop that has no bound even alone has none.
    pub fn first_failure(&mut self) -> Option<Note> {
        let flow = &self.task.facts().flow;
        // The loops of a machine of gotos end only together.
        flow.loops.iter().all(|the_loop| flow.is_natural(the_loop)).then_some(())?;
        (0..flow.loops.len()).find_map(|index| {
            let attempt = self.alone(index).filter(|attempt| attempt.outcome.total.is_none())?;
            Some(describe::reason(&attempt.lowered.program, attempt.outcome.failure.as_ref()?))
        })
    }

    /// `whole` is the attempt on the function. What the bounds rest on joins `assumptions`.
    pub fn report(
        mut self,
        whole: &Attempt,
        assumptions: &mut BTreeSet<Assumed>,
    ) -> Vec<report::Loop> {
        let facts = self.task.facts();
        let Attempt { lowered, outcome, .. } = whole;
        let mut loops = Vec::new();
        for (index, the_loop) in facts.flow.loops.iter().enumerate() {
            let total = outcome.sites[lowered.loops[&index].index()].count.as_ref().map(|count| {
                let count = count.simplified();
                let is_current = count.variables().iter().all(|variable| {
                    matches!(lowered.inputs[variable.index()].source,
                        Source::Parameter(parameter) if facts.keeps_parameter(parameter, the_loop))
                });
                (count.display(&lowered.program), count.class(), is_current)
            });
            let inherited =
                total.clone().filter(|total| total.2).map(|(text, class, _)| (text, class));
            let is_entered_once = the_loop.parent.is_none()
                && facts.setjmp_calls.is_empty()
                && !self.task.is_recursive();
            let per_entry = match inherited {
                Some(inherited) if is_entered_once => Some(inherited),
                inherited => {
                    let own = self.per_entry(index, assumptions);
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
        assumptions: &mut BTreeSet<Assumed>,
    ) -> Option<(String, Class)> {
        // A `longjmp` enters such a loop in the middle.
        let facts = self.task.facts();
        let mut setjmp_blocks =
            facts.setjmp_calls.iter().map(|&call| facts.function[call].point.block);
        setjmp_blocks.all(|block| !facts.flow.loops[index].contains(block)).then_some(())?;
        let Attempt { lowered, outcome, .. } = &*self.alone(index)?;
        let bound = outcome.total.as_ref()?.simplified();
        assumptions.extend(lowered.assumptions.values().flatten().cloned());
        Some((bound.display(&lowered.program), bound.class()))
    }
}
