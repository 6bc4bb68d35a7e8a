//! Follows the paths from each location to the next ones, and makes a transition of each.
//!
//! The heads of loops are locations, and so is any point that too many paths reach.

use std::collections::{BTreeMap, BTreeSet};

use super::evaluate::{Evaluator, Script};
use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use super::merge::merged;
use super::obligations::{self, Obligation};
use super::path::{Path, Term};
use super::schedule::{self, Plan, Step};
use super::slice::Slice;
use super::unnamed::UNNAMED;
use super::variables::{Slot, Variables};
use super::{Assumption, Goal, Lowered, coalesce, switch};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{BlockId, Terminator, ValueId};
use crate::frontend::summary::{Assumed, AssumptionKind};
use crate::program::{Charge, Exit, LocationId, Program, Transition};

/// More paths than this to one point make it a location.
const MAX_PATHS: usize = 12;
/// A step with more cases than this gets an arbitrary result instead.
const MAX_CASES: usize = 32;
struct Executor<'e, 'a> {
    graph: &'e Graph<'a>,
    slice: &'e Slice,
    plans: &'e BTreeMap<BlockId, Plan>,
    program: Program,
    variables: Variables,
    excused: BTreeSet<(ValueId, bool)>,
    obligations: BTreeSet<Obligation>,
    /// The block that is being followed, and the one in which each location lies.
    block: BlockId,
    blocks: BTreeMap<LocationId, BlockId>,
    arrivals: BTreeMap<BlockId, Vec<Path>>,
    heads: BTreeMap<BlockId, LocationId>,
    end: Option<LocationId>,
    /// Where a run returns, and the variable that holds the output there.
    exit: Option<(LocationId, Var)>,
}

/// The error has the assumptions that the code contradicts.
pub fn run(graph: Graph, slice: Slice) -> Result<Lowered, BTreeSet<Assumption>> {
    let plans = schedule::plans(&graph, &slice);
    let mut executor = Executor {
        graph: &graph,
        slice: &slice,
        plans: &plans,
        program: Program::default(),
        variables: Variables::new(&graph, &slice),
        excused: BTreeSet::new(),
        obligations: BTreeSet::new(),
        block: graph.region.start.block,
        blocks: BTreeMap::new(),
        arrivals: BTreeMap::new(),
        heads: BTreeMap::new(),
        end: None,
        exit: None,
    };
    executor.follow_all();
    let Executor { mut program, mut variables, excused, obligations, blocks, exit, .. } = executor;
    let preconditions = obligations::check(&graph, &program, &variables, &blocks, &obligations)?;
    let powers = graph.powers.iter().filter(|pair| slice.has(pair.0));
    let powers: Vec<_> = powers
        .map(|&(power, exponent)| (variables.of(&graph, power), variables.of(&graph, exponent)))
        .collect();
    let is_limited =
        |id: NodeId| graph[id].limit.is_some() || graph[id].name.as_deref() == Some(UNNAMED);
    let limits_memory = graph.node_ids().any(|id| slice.has(id) && is_limited(id));
    program.exit = exit.map(|(location, output)| Exit { location, outputs: vec![output] });
    program.sites = slice.sites;
    let conditions = preconditions
        .iter()
        .flat_map(|each| each.context.iter().map(Atom::poly).chain([&each.slack]));
    let pinned = powers
        .iter()
        .flat_map(|&pair| <[Var; 2]>::from(pair))
        .chain(conditions.flat_map(Poly::variables).filter(|v| !v.is_temporary()));
    let (inputs, renamed) = coalesce::finish(&mut program, variables.slots, pinned);
    let powers = powers.iter().map(|pair| (renamed[&pair.0], renamed[&pair.1])).collect();
    let preconditions = preconditions.iter().map(|each| each.renamed(|v| renamed[&v])).collect();

    let mut assumptions = graph.assumptions.clone();
    for (value, is_top) in excused {
        let limit = if is_top { "the top of its range" } else { "below zero" };
        let message = format!("{} does not pass {limit}", graph.describe(value));
        let assumed =
            Assumed::new(AssumptionKind::NoWrap, message, graph.subject.function[value].line);
        assumptions.entry(Assumption::NoWrap(value)).or_default().push(assumed);
    }
    let Slice { loops, calls, metered, output_sort, has_data, .. } = slice;
    Ok(Lowered {
        program,
        preconditions,
        inputs,
        loops,
        calls,
        metered,
        assumptions,
        has_elements: graph.has_elements,
        has_data,
        limits_memory,
        view: graph.request.view,
        output_sort,
        powers,
    })
}

impl Executor<'_, '_> {
    fn follow_all(&mut self) {
        if let Goal::Output(_) = self.graph.request.goal {
            let sort = self.slice.output_sort;
            let output = self.variables.add(Slot {
                name: Some("result".into()),
                sort,
                range: Interval::of_sort(sort),
                source: None,
            });
            self.exit = Some((self.program.add_location("return", None), output));
        }
        let region = &self.graph.region;
        self.arrivals.insert(region.start.block, vec![Path::new(self.program.start)]);
        for &block in self.plans.keys() {
            self.block = block;
            let mut paths = self.gather(block);
            for (number, &step) in self.plans[&block].steps.iter().enumerate() {
                paths = self.take_step(paths, step);
                if paths.len() > MAX_PATHS {
                    paths = self.thin_out(paths, block, number);
                }
            }
            match region.the_loop.filter(|_| !region.contains(block)) {
                Some(the_loop) => self.enter_loop(paths, block, the_loop.header),
                None => self.terminate(paths, block),
            }
        }
    }

    /// Runs `step` on each case of a path. `None` if there are too many.
    fn explore<R>(
        &mut self,
        path: &Path,
        limit: usize,
        step: impl Fn(&mut Evaluator) -> R,
    ) -> Option<Vec<(Path, R)>> {
        let (mut script, mut cases) = (Script::default(), Vec::new());
        for _ in 0..limit {
            let mut evaluator = Evaluator {
                graph: self.graph,
                slice: self.slice,
                variables: &mut self.variables,
                excused: &mut self.excused,
                obligations: &mut self.obligations,
                block: self.block,
                script: &mut script,
                path: path.clone(),
            };
            let result = step(&mut evaluator);
            if !evaluator.path.is_impossible {
                cases.push((evaluator.path, result));
            }
            if !script.advance() {
                return Some(cases);
            }
        }
        None
    }

    /// Computes a term on each path and hands it to `store`; an arbitrary one where that would
    /// make too many paths.
    fn compute(
        &mut self,
        paths: Vec<Path>,
        range: Interval,
        term: impl Fn(&mut Evaluator) -> Term,
        store: impl Fn(&mut Path, Term),
    ) -> Vec<Path> {
        let limit = if paths.len() > 4 * MAX_PATHS { 1 } else { MAX_CASES };
        let mut extended = Vec::with_capacity(paths.len());
        for mut path in paths {
            let cases = self.explore(&path, limit, &term).unwrap_or_else(|| {
                let unknown = path.temporary(range, false);
                vec![(path, unknown)]
            });
            for (mut path, term) in cases {
                store(&mut path, term);
                extended.push(path);
            }
        }
        extended
    }

    fn take_step(&mut self, mut paths: Vec<Path>, step: Step) -> Vec<Path> {
        match step {
            Step::Compute(id) => {
                // The callee's result says nothing of the runs that end inside it.
                if let Op::Apply { call: Some(_), .. } = self.graph[id].op {
                    paths
                        .iter()
                        .filter(|path| !path.charges.is_empty())
                        .for_each(|path| self.stop(path.clone()));
                }
                self.compute(
                    paths,
                    self.graph[id].range,
                    |evaluator| evaluator.compute(id),
                    |path, term| path.set(id, term),
                )
            }
            Step::Pay(index) => {
                let payment = &self.slice.payments[index];
                let (times, going_on) = (self.times(), payment.is_final.then(|| paths.clone()));
                paths.iter_mut().for_each(|path| {
                    path.charges.push(Charge { site: payment.site, arguments: Vec::new(), times })
                });
                for &(id, sort) in &payment.arguments {
                    let pass = |path: &mut Path, term: Term| {
                        path.charges
                            .last_mut()
                            .expect("it was just added")
                            .arguments
                            .push(term.poly)
                    };
                    paths = self.compute(
                        paths,
                        Interval::of_sort(sort),
                        |evaluator| evaluator.value_as(id, sort),
                        pass,
                    );
                }
                for path in &paths {
                    let arguments = &path.charges.last().expect("it was just added").arguments;
                    for (call, each) in &payment.preconditions {
                        let assumption = Assumption::Preconditions(*call);
                        self.obligations.insert(Obligation::new(
                            assumption,
                            each.at(arguments, path.temporaries.len()),
                            path,
                            self.block,
                        ));
                    }
                }
                let Some(going_on) = going_on else { return paths };
                paths.into_iter().for_each(|path| self.stop(path));
                going_on
            }
        }
    }

    /// A run that comes back to a `setjmp` may pass through the function a second time.
    fn times(&self) -> u64 {
        1 + u64::from(
            self.graph.region.the_loop.is_none() && !self.graph.subject.landings.is_empty(),
        )
    }

    /// The paths with which a block starts.
    fn gather(&mut self, block: BlockId) -> Vec<Path> {
        let paths = self.arrivals.remove(&block).unwrap_or_default();
        let paths = merged(paths, self.graph.request.view);
        let is_head =
            self.graph.subject.flow.is_header(block) && !self.slice.skipped_loops.contains(&block);
        if is_head && self.graph.region.contains(block) {
            let head = self.head(block);
            self.arrive(paths, head);
            return vec![Path::new(head)];
        }
        self.cut_if_many(paths, block)
    }

    fn thin_out(&mut self, mut paths: Vec<Path>, block: BlockId, step: usize) -> Vec<Path> {
        let successors =
            match self.graph.region.the_loop.filter(|_| !self.graph.region.contains(block)) {
                Some(the_loop) => std::slice::from_ref(&the_loop.header),
                None => &self.graph.subject.flow.successors[block],
            };
        let is_live = |id: NodeId| {
            let mut later = successors.iter().filter_map(|next| self.plans.get(next));
            let is_used = self.plans[&block].last_use.get(&id).is_some_and(|&last| last > step);
            self.graph[id].floating_depth == 0
                && (is_used || later.any(|plan| plan.live.binary_search(&id).is_ok()))
        };
        paths.iter_mut().for_each(|path| path.keep(is_live));
        self.cut_if_many(merged(paths, self.graph.request.view), block)
    }

    fn cut_if_many(&mut self, paths: Vec<Path>, block: BlockId) -> Vec<Path> {
        if paths.len() <= MAX_PATHS {
            return paths;
        }
        let location =
            self.program.add_location("join", self.graph.subject.function.blocks[block].line);
        self.blocks.insert(location, block);
        self.arrive(paths, location);
        vec![Path::new(location)]
    }

    fn head(&mut self, block: BlockId) -> LocationId {
        let flow = &self.graph.subject.flow;
        let line = flow.loop_at(block).and_then(|index| flow.loops[index].line);
        let head =
            *self.heads.entry(block).or_insert_with(|| self.program.add_location("loop", line));
        self.blocks.insert(head, block);
        head
    }

    /// Ends paths at a location, where the nodes that they have computed go into variables.
    fn arrive(&mut self, paths: Vec<Path>, location: LocationId) {
        for path in paths {
            let nodes: Vec<_> = path.terms.iter().map(|entry| entry.0).collect();
            let mut cases = vec![path];
            for &id in &nodes {
                let is_settled = |path: &Path| {
                    path.term(id).is_some_and(|term| {
                        Interval::of_sort(self.graph[id].sort).contains(term.range)
                    })
                };
                if !cases.iter().all(is_settled) {
                    cases = self.compute(
                        cases,
                        self.graph[id].range,
                        |evaluator| evaluator.own_value(id),
                        |path, term| path.set(id, term),
                    );
                }
            }
            for path in cases {
                let update = path
                    .terms
                    .iter()
                    .map(|(id, term)| (self.variables.of(self.graph, *id), term.poly.clone()));
                let update = update.collect();
                self.emit(path, location, update);
            }
        }
    }

    fn emit(&mut self, path: Path, target: LocationId, update: Vec<(Var, Poly)>) {
        let Path { source, guard, machine, charges, is_approximate: approximate, .. } = path;
        let update = update.into_iter().collect();
        self.program.transitions.push(Transition {
            source,
            target,
            guard,
            machine,
            update,
            charges,
            approximate,
        });
    }

    /// Ends a path after which nothing more is paid.
    fn stop(&mut self, mut path: Path) {
        if !matches!(self.graph.request.goal, Goal::Loop(_) | Goal::Output(_)) {
            let end = *self.end.get_or_insert_with(|| self.program.add_location("return", None));
            path.keep(|_| false);
            self.emit(path, end, Vec::new());
        }
    }

    fn enter_loop(&mut self, mut paths: Vec<Path>, start: BlockId, header: BlockId) {
        for &(test, truth) in &self.slice.conditions {
            let check = |evaluator: &mut Evaluator| {
                evaluator.path.is_impossible |= evaluator.truth(test) != truth
            };
            let limit = if paths.len() > MAX_PATHS { 2 } else { MAX_CASES };
            let cases = paths
                .into_iter()
                .flat_map(|path| self.explore(&path, limit, check).unwrap_or(vec![(path, ())]));
            paths = cases.map(|case| case.0).collect();
        }
        self.cross(paths, start, header);
    }

    fn terminate(&mut self, mut paths: Vec<Path>, block: BlockId) {
        let subject = self.graph.subject;
        let (terminator, successors) =
            (&subject.function.blocks[block].terminator, &subject.flow.successors[block]);
        if !subject.is_exact(block) {
            paths.iter_mut().for_each(|path| path.is_approximate = true);
        }
        if let (Some(&id), Some((exit, output))) = (self.slice.outputs.get(&block), self.exit) {
            let sort = self.slice.output_sort;
            let store = |path: &mut Path, term| path.terms = vec![(id, term)];
            for mut path in self.compute(
                paths,
                Interval::of_sort(sort),
                |evaluator| evaluator.value_as(id, sort),
                store,
            ) {
                path.keep(|_| true);
                let value = path.terms[0].1.poly.clone();
                self.emit(path, exit, vec![(output, value)]);
            }
            return;
        }
        if successors.is_empty() {
            paths.iter_mut().for_each(|path| path.keep(|_| false));
            return merged(paths, self.graph.request.view)
                .into_iter()
                .for_each(|path| self.stop(path));
        }
        let mut leaving: BTreeMap<BlockId, Vec<Path>> = BTreeMap::new();
        for mut path in paths {
            let cases = match (terminator, self.slice.branches.get(&block)) {
                (&Terminator::Branch { then, otherwise, .. }, Some(&id)) => {
                    self.explore(&path, MAX_CASES, |evaluator| {
                        if evaluator.truth(id) { then } else { otherwise }
                    })
                }
                (Terminator::Switch { default, cases, .. }, Some(&id)) => {
                    let ranges = switch::ranges(self.graph[id].sort, *default, cases);
                    self.explore(&path, 4 * ranges.len(), |evaluator| evaluator.switch(id, &ranges))
                }
                _ => None,
            };
            let is_silent = self.slice.is_exact
                && terminator.condition().is_some()
                && !self.slice.branches.contains_key(&block);
            path.is_approximate |= successors.len() > 1 && !is_silent;
            let cases = cases
                .unwrap_or_else(|| successors.iter().map(|&next| (path.clone(), next)).collect());
            cases.into_iter().for_each(|(path, next)| leaving.entry(next).or_default().push(path));
        }
        for (next, paths) in
            leaving.into_iter().filter(|(next, _)| self.graph.region.contains(*next))
        {
            self.cross(paths, block, next);
        }
    }

    /// Takes paths along an edge: sets the phis, and pays if it is a back edge.
    fn cross(&mut self, mut paths: Vec<Path>, from: BlockId, to: BlockId) {
        if to <= from && self.slice.skipped_loops.contains(&to) {
            return;
        }
        let plan = &self.plans[&to];
        for &phi in &plan.phis {
            let Op::Phi(incoming) = &self.graph[phi].op else {
                unreachable!("the plan lists phis")
            };
            let operand = incoming.iter().find(|pair| pair.0 == from).expect("a phi is complete").1;
            let store = |path: &mut Path, term| path.arriving.push((phi, term));
            paths = self.compute(
                paths,
                self.graph[phi].range,
                |evaluator| evaluator.term(operand),
                store,
            );
        }
        let site = self
            .graph
            .subject
            .flow
            .loop_at(to)
            .and_then(|index| self.slice.loops.get(&index))
            .filter(|_| to <= from);
        for path in &mut paths {
            std::mem::take(&mut path.arriving)
                .into_iter()
                .for_each(|(phi, term)| path.set(phi, term));
            path.keep(|id| plan.live.binary_search(&id).is_ok() || plan.phis.contains(&id));
            path.charges.extend(site.map(|&site| Charge {
                site,
                arguments: Vec::new(),
                times: self.times(),
            }));
        }
        if to <= from {
            let head = self.head(to);
            self.arrive(merged(paths, self.graph.request.view), head);
        } else {
            self.arrivals.entry(to).or_default().extend(paths);
        }
    }
}
