//! Checks each `no-wrap` against the code that leads to it.
//!
//! The assumption may restrict the inputs and the data. It may not cut off a path on which the
//! code itself forces the wrap, as `n - 1` after `n = 0` does. So the paths without repetition are
//! followed from the start, and what is left over the inputs goes to the callers, who do the same.

use std::collections::{BTreeMap, BTreeSet};

use super::path::Path;
use super::rounds::Rounds;
use super::variables;
use super::variables::Variables;
use crate::algebra::{Atom, Relation, Var};
use crate::budget::Budget;
use crate::frontend::ir::BlockId;
use crate::frontend::lower::context::Context;
use crate::frontend::lower::graph::ValueGraph;
use crate::frontend::lower::limits::{MAX_CHECKED_PATHS, MAX_PRECONDITIONS, WORK_PER_OBLIGATION};
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{Precondition, Source};
use crate::program::{Charge, LocationId, Program, SiteId, Transition};
use crate::solver::Theory;

/// A condition that is taken for granted on one path.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Obligation {
    assumption: Assumption,
    source: LocationId,
    block: BlockId,
    /// Over the variables at the source and the path's temporaries, with the path's conditions.
    condition: Precondition,
}

impl Obligation {
    pub fn new(
        assumption: Assumption,
        mut condition: Precondition,
        path: &Path,
        block: BlockId,
    ) -> Self {
        condition.context.extend(path.guard.iter().chain(&path.machine).cloned());
        Obligation { assumption, source: path.source, block, condition }
    }
}

struct Checker<'c> {
    context: Context<'c>,
    program: &'c Program,
    /// The block of each location but the first and the last.
    blocks: &'c BTreeMap<LocationId, BlockId>,
    /// The variables that each loop assigns.
    assigned: Vec<BTreeSet<Var>>,
}

/// The preconditions over the inputs, or else the assumptions that the code contradicts.
pub fn check(
    context: Context,
    graph: &ValueGraph,
    program: &Program,
    variables: &Variables,
    blocks: &BTreeMap<LocationId, BlockId>,
    obligations: &BTreeSet<Obligation>,
) -> Result<Vec<Precondition>, BTreeSet<Assumption>> {
    let Some(last) = obligations.iter().map(|each| each.block).max() else { return Ok(Vec::new()) };
    let flow = &context.facts.flow;
    let mut assigned = vec![BTreeSet::new(); flow.loops.len()];
    for (variable, node) in
        variables.nodes().filter(|pair| variables.slots[pair.0.index()].source.is_none())
    {
        flow.loops_around(graph[node].home.block)
            .for_each(|index| _ = assigned[index].insert(variable));
    }
    let checker = Checker { context, program, blocks, assigned };
    let is_input = |variable: Var| {
        !variable.is_temporary()
            && variables.slots[variable.index()].input().source != Source::Hidden
    };
    let is_recursive = context.is_recursive();
    let paths = checker.paths_up_to(last, variables);
    let (mut contradicted, mut preconditions) = (BTreeSet::new(), BTreeSet::new());
    for obligation in obligations {
        if contradicted.contains(&obligation.assumption) {
            continue;
        }
        let paths = paths.get(&obligation.source).map_or(&[][..], Vec::as_slice);
        let Some(at_start) = checker.at_start(obligation, paths) else {
            contradicted.insert(obligation.assumption.clone());
            continue;
        };
        for condition in at_start.into_iter().filter_map(|each| over_inputs(each, &is_input)) {
            // A recursion may count down to the wrap, whatever it starts from.
            if is_recursive && !condition.is_top {
                contradicted.insert(obligation.assumption.clone());
            }
            preconditions.insert(condition);
        }
    }
    let mut preconditions = Vec::from_iter(preconditions);
    preconditions.sort_by_key(|each| (each.is_top, each.context.len()));
    preconditions.truncate(MAX_PRECONDITIONS);
    if contradicted.is_empty() { Ok(preconditions) } else { Err(contradicted) }
}

/// What a condition at the start says of the inputs, if anything.
fn over_inputs(
    mut condition: Precondition,
    is_input: &dyn Fn(Var) -> bool,
) -> Option<Precondition> {
    let support = condition.support();
    let is_known = |v: Var| is_input(v) || v.is_temporary() && support.contains(&v);
    (support.iter().any(|&v| is_input(v)) && condition.slack.variables().all(is_known))
        .then_some(())?;
    condition.context.retain(|atom| atom.truth() != Some(true) && atom.variables().all(is_known));
    (!is_implied(&condition)).then_some(condition)
}

impl Checker<'_> {
    /// An obligation in the values at the start, for each path to it. `None` if one forces it to fail.
    fn at_start(&self, obligation: &Obligation, paths: &[Transition]) -> Option<Vec<Precondition>> {
        let condition = self.for_all_rounds(obligation)?;
        let each = paths
            .iter()
            .filter_map(|path| after(&self.leaving_loops(path, obligation.block), &condition));
        let conditions: Vec<_> = each.collect();
        // If a test skips a counter's first round, nothing has shown that the later ones are safe.
        let is_counter = |v: Var| self.assigned.iter().any(|assigned| assigned.contains(&v));
        let is_unchecked = !condition.is_top
            && condition.slack.variables().all(is_counter)
            && !conditions.iter().any(is_feasible)
            && !is_implied(&condition);
        (!is_unchecked && !conditions.iter().any(is_forced_to_fail)).then_some(conditions)
    }

    /// Some paths from the start to each location, each as one step. Transitions are made in the
    /// order of the blocks, so a location has its paths before any leaves it.
    fn paths_up_to(
        &self,
        last: BlockId,
        variables: &Variables,
    ) -> BTreeMap<LocationId, Vec<Transition>> {
        let start = self.program.start;
        let inputs = variables.slots.iter().enumerate().filter(|(_, slot)| slot.source.is_some());
        let guard = inputs
            .flat_map(|(index, slot)| variables::facts(Var::new(index), slot.range))
            .collect();
        let mut paths =
            BTreeMap::from([(start, vec![Transition { guard, ..Transition::new(start, start) }])]);
        let mut left = BTreeSet::new();
        for step in &self.program.transitions {
            left.insert(step.source);
            let Some(&block) = self.blocks.get(&step.target).filter(|&&block| block <= last) else {
                continue;
            };
            let room = MAX_CHECKED_PATHS - paths.get(&step.target).map_or(0, Vec::len);
            let earlier = paths.get(&step.source).filter(|_| !left.contains(&step.target));
            let earlier = earlier.into_iter().flatten().map(|path| self.leaving_loops(path, block));
            let small =
                earlier.filter(|path| step.polys().all(|poly| path.update.keeps_small(poly)));
            let longer = small.map(|path| Transition { charges: Vec::new(), ..path.then(step) });
            let longer: Vec<_> = longer
                .filter(|path| path.guard.iter().all(|atom| atom.truth() != Some(false)))
                .take(room)
                .collect();
            paths.entry(step.target).or_default().extend(longer);
        }
        paths
    }

    /// A path that goes on to `block`. The loops that it leaves may have made any number of rounds.
    fn leaving_loops(&self, path: &Transition, block: BlockId) -> Transition {
        let flow = &self.context.facts.flow;
        let around =
            self.blocks.get(&path.target).into_iter().flat_map(|&own| flow.loops_around(own));
        let outermost = around.filter(|&index| !flow.loops[index].contains(block)).last();
        let (mut path, free) = (path.clone(), path.first_free_temporary());
        for (number, &variable) in
            outermost.into_iter().flat_map(|index| &self.assigned[index]).enumerate()
        {
            path.update.set(variable, Var::unmodelled(free + number).into());
        }
        path
    }

    /// A condition that speaks for every round if it is checked in the first. `None` if a counter
    /// may run to a wrap that no choice of the inputs prevents.
    fn for_all_rounds(&self, obligation: &Obligation) -> Option<Precondition> {
        let (flow, condition) = (&self.context.facts.flow, &obligation.condition);
        let Some(outermost) = flow.loops_around(obligation.block).last() else {
            return Some(condition.clone());
        };
        let is_inside = |location| {
            self.blocks.get(location).is_some_and(|&b| flow.loops[outermost].contains(b))
        };
        let steps = self.program.transitions.iter();
        let steps =
            steps.filter(|step| is_inside(&step.source) && is_inside(&step.target)).collect();
        let rounds = Rounds { assigned: &self.assigned[outermost], steps };
        if !rounds.may_shrink(condition) {
            return Some(condition.clone());
        }
        let is_harmless = || match condition.is_top {
            true => !condition.slack.variables().any(|variable| rounds.is_hash(variable)),
            false => is_implied(condition),
        };
        rounds.at_limit(condition).or_else(|| is_harmless().then(|| condition.clone()))
    }
}

/// A condition at the end of a path, in the values at its start.
fn after(path: &Transition, condition: &Precondition) -> Option<Precondition> {
    let mut last = Transition::new(path.target, path.target);
    last.guard = condition.context.clone();
    last.charges.push(Charge::once(SiteId::new(0), vec![condition.slack.clone()]));
    let Transition { mut guard, machine, mut charges, .. } = path.then_if_small(&last)?;
    guard.extend(machine);
    Some(Precondition { context: guard, slack: charges.pop()?.arguments.pop()?, ..*condition })
}

fn is_forced_to_fail(condition: &Precondition) -> bool {
    let claim = Atom::nonnegative(condition.slack.clone());
    // Only a condition that pushes one of its variables the other way can do that.
    let opposes = |atom: &Atom| {
        let mut terms = atom.poly().variable_terms().iter();
        terms.any(|(monomial, coefficient)| {
            let own = condition.slack.coefficient_of(monomial);
            !own.is_zero()
                && (atom.relation() == Relation::Zero
                    || own.is_positive() != coefficient.is_positive())
        })
    };
    if claim.truth() != Some(false) && !condition.context.iter().any(opposes) {
        return false;
    }
    let (mut theory, budget) = (Theory::new(&condition.context), &Budget::new(WORK_PER_OBLIGATION));
    // A difference that is never positive is meant to be negative, even if it may be zero.
    !theory.is_infeasible(budget)
        && theory.implies_nonnegative(&-&condition.slack, budget)
        && !theory.implies(&claim, budget)
}

fn is_feasible(condition: &Precondition) -> bool {
    !Theory::new(&condition.context).is_infeasible(&Budget::new(WORK_PER_OBLIGATION))
}

fn is_implied(condition: &Precondition) -> bool {
    let (mut theory, budget) = (Theory::new(&condition.context), &Budget::new(WORK_PER_OBLIGATION));
    theory.is_infeasible(budget) || theory.implies_nonnegative(&condition.slack, budget)
}
