//! Follows the paths from each location to the next ones, and makes a transition of each.
//!
//! The heads of loops are locations, and so is any point that too many paths reach.

use std::collections::{BTreeMap, BTreeSet};

use super::evaluate::{Evaluator, Script};
use super::merge::merged;
use super::obligations::Obligation;
use super::path::{Path, Term};
use super::schedule::{Action, Plan};
use super::variables::{Slot, Variables};
use super::{coalesce, obligations, schedule, switch};
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{BlockId, Terminator, ValueId};
use crate::frontend::library;
use crate::frontend::lower::context::Context;
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{NodeId, Op, ValueGraph};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::{MAX_CASES, MAX_PATHS};
use crate::frontend::lower::lowered::Lowered;
use crate::frontend::lower::request::{Assumption, Goal};
use crate::frontend::lower::slice::Slice;
use crate::frontend::summary::{Assumed, AssumptionKind, Content, Source};
use crate::program::{Charge, Exit, LocationId, Program, SiteId, SiteKind, Transition};

struct Executor<'e, 'a> {
    context: Context<'a>,
    graph: &'e ValueGraph,
    slice: &'e Slice,
    plans: &'e BTreeMap<BlockId, Plan>,
    program: Program,
    variables: Variables,
    assumed_no_wrap: BTreeSet<(ValueId, bool)>,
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
pub fn run(
    context: Context,
    graph: ValueGraph,
    slice: Slice,
) -> Result<Lowered, BTreeSet<Assumption>> {
    let plans = schedule::plans(context.region, &graph, &slice);
    let mut executor = Executor {
        context,
        graph: &graph,
        slice: &slice,
        plans: &plans,
        program: Program::default(),
        variables: Variables::new(&graph, &slice),
        assumed_no_wrap: BTreeSet::new(),
        obligations: BTreeSet::new(),
        block: context.region.start.block,
        blocks: BTreeMap::new(),
        arrivals: BTreeMap::new(),
        heads: BTreeMap::new(),
        end: None,
        exit: None,
    };
    executor.follow_all();
    let Executor { mut program, mut variables, assumed_no_wrap, obligations, blocks, exit, .. } =
        executor;
    let preconditions =
        obligations::check(context, &graph, &program, &variables, &blocks, &obligations)?;
    super::totals::add_counters(context, &graph, &slice, &mut variables, &mut program);
    let derived = graph.derived.iter().filter(|input| slice.has(input.node)).map(|input| {
        let operands =
            Vec::from_iter(input.operands.iter().map(|&node| variables.of(&graph, node)));
        (
            variables.of(&graph, input.node),
            input.limit.map_polys(&|poly| poly.rename(|v| operands[v.index()])),
        )
    });
    let derived: Vec<_> = derived.collect();
    let has_element_inputs = graph.node_ids().any(|id| slice.has(id) && graph[id].limit.is_some());
    program.exit = exit.map(|(location, output)| Exit { location, outputs: vec![output] });
    let conditions = preconditions
        .iter()
        .flat_map(|each| each.context.iter().map(Atom::poly).chain([&each.slack]));
    // In a recursion, only the calls use the marks, once those are known to be an input.
    let is_marks =
        |slot: &Slot| matches!(slot.source, Some(Source::Memory(_, Content::Unmarked { .. })));
    let marks = Vec::from_iter(
        (0..variables.slots.len()).filter(|&index| is_marks(&variables.slots[index])).map(Var::new),
    );
    let pinned = derived
        .iter()
        .flat_map(|(input, limit)| limit.variables().into_iter().chain([*input]))
        .chain(conditions.flat_map(Poly::variables).filter(|v| !v.is_temporary()))
        .chain(marks);
    let is_made = |(node, assumption): &&(NodeId, Assumption)| {
        slice.has(*node) && graph.loop_premises.contains(assumption)
    };
    let premises = graph.premises.iter().filter(is_made);
    let premises =
        Vec::from_iter(premises.filter_map(|(node, assumption)| {
            Some((variables.existing(*node)?, assumption.clone()))
        }));
    program.sites = slice.sites;
    let coalesce::Declared { inputs, signed, renamed } =
        coalesce::finish(&mut program, variables.slots, pinned);
    let rename = |poly: &Poly| poly.rename(|variable| renamed[&variable]);
    let derived =
        derived.iter().map(|(input, limit)| (renamed[input], limit.map_polys(&rename))).collect();
    let preconditions = preconditions.iter().map(|each| each.renamed(|v| renamed[&v])).collect();

    let mut assumptions = graph.assumptions.clone();
    for (value, is_top) in assumed_no_wrap {
        // A cast that leaves no instruction may hide that the source computes without a sign.
        let is_signed = graph
            .nodes
            .iter()
            .any(|node| node.no_wrap.top == Some(value) && node.no_wrap.is_signed);
        let limit = match is_top {
            true if is_signed => "the top of the signed range",
            true => "the top of its range",
            false => "below zero",
        };
        let message =
            format!("{} does not pass {limit}", graph::describe(context.facts, &graph, value));
        let assumed =
            Assumed::new(AssumptionKind::NoWrap, message, context.facts.function[value].line);
        assumptions.entry(Assumption::NoWrap(value)).or_default().push(assumed);
    }
    let Slice { loops, calls, output_sort, has_data, .. } = slice;
    Ok(Lowered {
        program,
        preconditions,
        inputs,
        signed,
        loops,
        calls,
        assumptions,
        premises: premises
            .into_iter()
            .filter_map(|(input, assumption)| Some((*renamed.get(&input)?, assumption)))
            .collect(),
        has_elements: graph.has_elements,
        has_data,
        has_element_inputs,
        view: context.request.view,
        output_sort,
        derived,
    })
}

impl Executor<'_, '_> {
    fn follow_all(&mut self) {
        if let Goal::Output(_) = self.context.request.goal {
            let sort = self.slice.output_sort;
            let output = self.variables.add(Slot {
                name: Some("result".into()),
                is_untyped: false,
                sort,
                range: Interval::of_sort(sort),
                source: None,
            });
            self.exit = Some((self.program.add_location("return", None), output));
        }
        let region = self.context.region;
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
        let (mut script, mut cases, mut rests_on_arrival) = (Script::default(), Vec::new(), false);
        for _ in 0..limit {
            let mut evaluator = Evaluator {
                context: self.context,
                graph: self.graph,
                slice: self.slice,
                variables: &mut self.variables,
                assumed_no_wrap: &mut self.assumed_no_wrap,
                obligations: &mut self.obligations,
                block: self.block,
                script: &mut script,
                path: path.clone(),
                rests_on_arrival: false,
            };
            let result = step(&mut evaluator);
            // In optimised code, a new temporary's range may come from a flag such as `nuw`.
            let has_new_range = evaluator.path.temporaries.len() > path.temporaries.len();
            rests_on_arrival |= evaluator.rests_on_arrival
                || has_new_range && self.context.facts.function.is_optimised;
            if !evaluator.path.is_impossible {
                cases.push((evaluator.path, result));
            }
            if !script.advance() {
                if rests_on_arrival && path.has_open_call {
                    self.stop_in_call(path.clone());
                    cases.iter_mut().for_each(|case| case.0.has_open_call = false);
                }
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

    fn take_step(&mut self, mut paths: Vec<Path>, step: Action) -> Vec<Path> {
        match step {
            Action::Compute(id) => self.compute(
                paths,
                self.graph[id].range,
                |evaluator| evaluator.compute(id),
                |path, term| path.set(id, term),
            ),
            Action::Charge(index) => {
                let charge = &self.slice.charges[index];
                let (times, going_on) = (self.times(), charge.is_final.then(|| paths.clone()));
                for &(id, sort) in &charge.arguments {
                    let pass = |path: &mut Path, term: Term| path.passed.push(term.poly);
                    paths = self.compute(
                        paths,
                        Interval::of_sort(sort),
                        |evaluator| evaluator.value_as(id, sort),
                        pass,
                    );
                }
                let may_end_run = self.may_end_run(charge.site);
                for path in &mut paths {
                    let arguments = std::mem::take(&mut path.passed);
                    for (call, each) in &charge.preconditions {
                        let assumption = Assumption::Preconditions(*call);
                        self.obligations.insert(Obligation::new(
                            assumption,
                            each.at(&arguments, path.temporaries.len()),
                            path,
                            self.block,
                        ));
                    }
                    path.charges.push(Charge { site: charge.site, arguments, times });
                    path.has_open_call |= may_end_run;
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
            self.context.region.the_loop.is_none() && !self.context.facts.setjmp_calls.is_empty(),
        )
    }

    /// The paths with which a block starts.
    fn gather(&mut self, block: BlockId) -> Vec<Path> {
        let paths = self.arrivals.remove(&block).unwrap_or_default();
        let paths = merged(paths, self.context.request.view);
        let is_head =
            self.context.facts.flow.is_header(block) && !self.slice.skipped_loops.contains(&block);
        if is_head && self.context.region.contains(block) {
            let head = self.head(block);
            self.arrive(paths, head);
            return vec![Path::new(head)];
        }
        self.cut_if_many(paths, block)
    }

    fn thin_out(&mut self, mut paths: Vec<Path>, block: BlockId, step: usize) -> Vec<Path> {
        let successors =
            match self.context.region.the_loop.filter(|_| !self.context.region.contains(block)) {
                Some(the_loop) => std::slice::from_ref(&the_loop.header),
                None => &self.context.facts.flow.successors[block],
            };
        let is_live = |id: NodeId| {
            let mut later = successors.iter().filter_map(|next| self.plans.get(next));
            let is_used = self.plans[&block].last_use.get(&id).is_some_and(|&last| last > step);
            self.graph[id].floating_depth == 0
                && (is_used || later.any(|plan| plan.live.binary_search(&id).is_ok()))
        };
        paths.iter_mut().for_each(|path| path.keep(is_live));
        self.cut_if_many(merged(paths, self.context.request.view), block)
    }

    fn cut_if_many(&mut self, paths: Vec<Path>, block: BlockId) -> Vec<Path> {
        if paths.len() <= MAX_PATHS {
            return paths;
        }
        let location =
            self.program.add_location("join", self.context.facts.function.blocks[block].line);
        self.blocks.insert(location, block);
        self.arrive(paths, location);
        vec![Path::new(location)]
    }

    fn head(&mut self, block: BlockId) -> LocationId {
        let flow = &self.context.facts.flow;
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
        if !matches!(self.context.request.goal, Goal::Loop(_) | Goal::Output(_)) {
            let end = *self.end.get_or_insert_with(|| self.program.add_location("return", None));
            path.keep(|_| false);
            self.emit(path, end, Vec::new());
        }
    }

    /// Ends a path in the calls that it has made, and so before any back edge that it has paid for.
    fn stop_in_call(&mut self, mut path: Path) {
        path.charges.retain(|charge| self.slice.sites[charge.site.index()].kind != SiteKind::Loop);
        self.stop(path);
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
        let facts = self.context.facts;
        let (terminator, successors) =
            (&facts.function.blocks[block].terminator, &facts.flow.successors[block]);
        if !facts.is_exact(block) {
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
            return merged(paths, self.context.request.view)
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
            let is_irrelevant = self.slice.is_exact
                && terminator.condition().is_some()
                && !self.slice.branches.contains_key(&block);
            path.is_approximate |= successors.len() > 1 && !is_irrelevant;
            let cases = cases
                .unwrap_or_else(|| successors.iter().map(|&next| (path.clone(), next)).collect());
            cases.into_iter().for_each(|(path, next)| leaving.entry(next).or_default().push(path));
        }
        leaving.retain(|next, _| self.context.region.contains(*next));
        for (next, paths) in leaving {
            self.cross(paths, block, next);
        }
    }

    /// Whether a run may end in the call at a site, or after it at a trap or in assembly.
    fn may_end_run(&self, site: SiteId) -> bool {
        let mut calls = self.slice.calls.iter().filter(|pair| pair.1.main == site);
        self.context.facts.may_trap
            || calls.any(|(&call, _)| {
                self.context.callees(call).iter().any(|callee| {
                    !callee.is_modelled()
                        || !callee.summary.effects.is_leaf
                        || library::callback_argument(&callee.name).is_some()
                })
            })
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
            .context
            .facts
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
            self.arrive(merged(paths, self.context.request.view), head);
        } else {
            self.arrivals.entry(to).or_default().extend(paths);
        }
    }
}
