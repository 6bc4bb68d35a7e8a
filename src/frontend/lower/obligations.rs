//! Checks each `no-wrap` against the code that leads to it.
//!
//! The assumption may restrict the inputs and the data. It may not cut off a path on which the
//! code itself forces the wrap, as `n - 1` after `n = 0` does. So the paths without repetition are
//! followed from the start, and what is left over the inputs goes to the callers, who do the same.

use std::collections::{BTreeMap, BTreeSet};

use super::Assumption;
use super::graph::Graph;
use super::interval::{Interval, WIDE};
use super::path::Path;
use super::variables::Variables;
use crate::algebra::{Atom, Poly, Relation, Var};
use crate::budget::Budget;
use crate::frontend::ir::BlockId;
use crate::frontend::summary::{Precondition, Source};
use crate::program::{Charge, LocationId, Program, SiteId, Transition};
use crate::solver::Theory;

/// How many paths to one location are followed.
const MAX_PATHS: usize = 6;
const MAX_PRECONDITIONS: usize = 8;
/// The work for one question to the solver.
const WORK: u64 = 50_000;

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
    graph: &'c Graph<'c>,
    program: &'c Program,
    /// The block of each location but the first and the last.
    blocks: &'c BTreeMap<LocationId, BlockId>,
    /// The variables that each loop assigns.
    assigned: Vec<BTreeSet<Var>>,
}

/// The preconditions over the inputs, or else the assumptions that the code contradicts.
pub fn check(
    graph: &Graph,
    program: &Program,
    variables: &Variables,
    blocks: &BTreeMap<LocationId, BlockId>,
    obligations: &BTreeSet<Obligation>,
) -> Result<Vec<Precondition>, BTreeSet<Assumption>> {
    let Some(last) = obligations.iter().map(|each| each.block).max() else { return Ok(Vec::new()) };
    let flow = &graph.subject.flow;
    let mut assigned = vec![BTreeSet::new(); flow.loops.len()];
    for (variable, node) in
        variables.nodes().filter(|pair| variables.slots[pair.0.index()].source.is_none())
    {
        flow.loops_around(graph[node].home.block)
            .for_each(|index| _ = assigned[index].insert(variable));
    }
    let checker = Checker { graph, program, blocks, assigned };
    let is_input = |variable: Var| {
        !variable.is_temporary()
            && variables.slots[variable.index()].input().source != Source::Hidden
    };
    let paths = checker.paths_up_to(last);
    let (mut contradicted, mut preconditions) = (BTreeSet::new(), BTreeSet::new());
    for obligation in obligations {
        if contradicted.contains(&obligation.assumption) {
            continue;
        }
        let Some(condition) = checker.for_all_rounds(obligation) else {
            contradicted.insert(obligation.assumption.clone());
            continue;
        };
        for path in paths.get(&obligation.source).into_iter().flatten() {
            let Some(mut whole) = after(&checker.leaving_loops(path, obligation.block), &condition)
            else {
                continue;
            };
            if is_forced_to_fail(&whole) {
                contradicted.insert(obligation.assumption.clone());
            } else if !whole.slack.is_constant() && whole.slack.variables().all(is_input) {
                whole
                    .context
                    .retain(|atom| atom.truth() != Some(true) && atom.variables().all(is_input));
                preconditions.extend((!is_implied(&whole)).then_some(whole));
            }
        }
    }
    let mut preconditions = Vec::from_iter(preconditions);
    preconditions.sort_by_key(|each| (each.is_top, each.context.len()));
    preconditions.truncate(MAX_PRECONDITIONS);
    if contradicted.is_empty() { Ok(preconditions) } else { Err(contradicted) }
}

impl Checker<'_> {
    /// Some paths from the start to each location, each as one step. Transitions are made in the
    /// order of the blocks, so a location has its paths before any leaves it.
    fn paths_up_to(&self, last: BlockId) -> BTreeMap<LocationId, Vec<Transition>> {
        let start = self.program.start;
        let mut paths = BTreeMap::from([(start, vec![Transition::new(start, start)])]);
        let mut left = BTreeSet::new();
        for step in &self.program.transitions {
            left.insert(step.source);
            let Some(&block) = self.blocks.get(&step.target).filter(|&&block| block <= last) else {
                continue;
            };
            let room = MAX_PATHS - paths.get(&step.target).map_or(0, Vec::len);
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
        let flow = &self.graph.subject.flow;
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
    /// may run down to a wrap that no choice of the inputs prevents.
    fn for_all_rounds(&self, obligation: &Obligation) -> Option<Precondition> {
        let (flow, condition) = (&self.graph.subject.flow, &obligation.condition);
        let Some(outermost) = flow.loops_around(obligation.block).last() else {
            return Some(condition.clone());
        };
        let varies = |poly: &Poly| poly.variables().any(|v| self.assigned[outermost].contains(&v));
        if !varies(&condition.slack) {
            return Some(condition.clone());
        }
        // A counter goes as far as its test lets it.
        let tests = condition.context.iter().filter(|atom| {
            let is_machine = Interval::around(&atom.poly().constant_term().abs()).high >= WIDE;
            atom.relation() == Relation::NonNegative && !is_machine
        });
        let at_limit =
            tests.map(|test| &condition.slack - test.poly()).filter(|slack| !varies(slack));
        if let Some(slack) =
            at_limit.max_by_key(|slack| (slack.is_constant(), slack.constant_term()))
        {
            return Some(Precondition { slack, ..condition.clone() });
        }
        let is_inside = |location| {
            self.blocks.get(location).is_some_and(|&b| flow.loops[outermost].contains(b))
        };
        let mut steps = self
            .program
            .transitions
            .iter()
            .filter(|t| is_inside(&t.source) && is_inside(&t.target));
        let shrinks = |step: &Transition| {
            let next = step.update.apply(&condition.slack);
            varies(&next)
                && (next - &condition.slack).as_constant().is_none_or(|gain| gain.is_negative())
        };
        (condition.is_top || !steps.any(shrinks)).then(|| condition.clone())
    }
}

/// A condition at the end of a path, in the values at its start.
fn after(path: &Transition, condition: &Precondition) -> Option<Precondition> {
    let mut last = Transition::new(path.target, path.target);
    last.guard = condition.context.clone();
    last.charges.push(Charge::once(SiteId::new(0), vec![condition.slack.clone()]));
    last.polys().all(|poly| path.update.keeps_small(poly)).then_some(())?;
    let Transition { mut guard, machine, mut charges, .. } = path.then(&last);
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
    let (mut theory, budget) = (Theory::new(&condition.context), &Budget::new(WORK));
    !theory.is_infeasible(budget) && theory.implies(&claim.negated(), budget)
}

fn is_implied(condition: &Precondition) -> bool {
    let (mut theory, budget) = (Theory::new(&condition.context), &Budget::new(WORK));
    theory.is_infeasible(budget) || theory.implies_nonnegative(&condition.slack, budget)
}
