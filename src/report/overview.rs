//! What stands out in a large report. Functions go by their positions in it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use petgraph::visit::{Bfs, Reversed, Walker};

use super::call_graph::CallGraph;
use super::model::{Function, Report, Status, Unknown};
use crate::algebra::Class;

const WORST_FUNCTIONS: usize = 5;
const OBSTACLES: usize = 3;

pub struct Overview<'report> {
    pub graph: CallGraph<'report>,
    /// The steepest functions, without those that only inherit their growth from a callee.
    pub worst: Vec<usize>,
    pub obstacles: Vec<Obstacle<'report>>,
    /// Each kind of assumption with the number of functions that make it, the commonest first.
    pub assumptions: Vec<(&'report str, usize)>,
}

/// An unknown that keeps its function's callers from having a bound.
pub struct Obstacle<'report> {
    pub function: usize,
    pub unknown: &'report Unknown,
    /// How many other functions it holds back. Most have further unknowns.
    pub callers: usize,
}

impl<'report> Overview<'report> {
    pub fn new(report: &'report Report) -> Self {
        let graph = CallGraph::new(report);
        let components = graph.components();
        let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
        for kind in report.functions.iter().flat_map(Function::assumption_kinds) {
            *counts.entry(kind).or_default() += 1;
        }
        let mut assumptions = Vec::from_iter(counts);
        assumptions.sort_by_key(|&(_, count)| Reverse(count));
        Overview {
            worst: worst(&graph, &components),
            obstacles: obstacles(&graph, &components),
            assumptions,
            graph,
        }
    }
}

fn worst(graph: &CallGraph, components: &[usize]) -> Vec<usize> {
    let is_endless = |function: &Function| function.status == Status::Nonterminating;
    let adds_growth = |&index: &usize| {
        let function = &graph.functions[index];
        let callees = function.calls.iter().filter_map(|call| graph.callee(call));
        let below = callees.filter(|&callee| components[callee] != components[index]);
        let inherited = below.map(|callee| graph.functions[callee].estimated()).max();
        is_endless(function) || function.estimated() > inherited.unwrap_or(Class::CONSTANT)
    };
    let mut found = Vec::from_iter((0..graph.functions.len()).filter(adds_growth));
    found.sort_by_key(|&index| {
        let function = &graph.functions[index];
        Reverse((is_endless(function), function.estimated(), function.growth().is_some()))
    });
    let mut seen = HashSet::new();
    found
        .into_iter()
        .filter(|&index| seen.insert(components[index]))
        .take(WORST_FUNCTIONS)
        .collect()
}

fn obstacles<'report>(graph: &CallGraph<'report>, components: &[usize]) -> Vec<Obstacle<'report>> {
    let open_calls =
        graph.edges(|caller, call| caller.bound.is_none() && call.callee_class.is_none());
    let (above, mut seen) = (Reversed(&open_calls), HashSet::new());
    let obstacle = |(index, function): (usize, &'report Function)| {
        let own = function.unknowns.iter().filter(|unknown| unknown.kind != "callee");
        let unknown =
            own.min_by_key(|unknown| (unknown.kind != "recursion", unknown.kind != "loop"))?;
        seen.insert(components[index]).then_some(())?;
        let callers = Bfs::new(above, index).iter(above).count() - 1;
        (callers > 0).then_some(Obstacle { function: index, unknown, callers })
    };
    let mut found = Vec::from_iter(graph.functions.iter().enumerate().filter_map(obstacle));
    found.sort_by_key(|obstacle| Reverse(obstacle.callers));
    found.truncate(OBSTACLES);
    found
}

/// The class, or else the status, and the estimate where that says more.
pub fn growth_in_words(function: &Function) -> String {
    match (function.shown_estimate(), function.status) {
        (Some(estimate), Status::Unknown) => estimate,
        (Some(estimate), Status::Bounded) => format!("{}, {estimate}", function.verdict()),
        _ => function.verdict().to_owned(),
    }
}
