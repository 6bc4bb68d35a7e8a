//! Who calls whom among the functions of a report. Functions go by their positions in it.

use std::collections::HashMap;

use petgraph::graphmap::DiGraphMap;

use super::model::{Call, Function, Report};

pub struct CallGraph<'report> {
    pub functions: &'report [Function],
    positions: HashMap<(&'report str, &'report str), usize>,
}

impl<'report> CallGraph<'report> {
    pub fn new(report: &'report Report) -> Self {
        let keys = report.functions.iter().map(|function| (&*function.file, &*function.name));
        CallGraph { functions: &report.functions, positions: keys.zip(0..).collect() }
    }

    pub fn position(&self, file: &str, name: &str) -> Option<usize> {
        self.positions.get(&(file, name)).copied()
    }

    pub fn function(&self, file: &str, name: &str) -> Option<&'report Function> {
        self.position(file, name).map(|index| &self.functions[index])
    }

    /// `None` for a callee that the report lacks.
    pub fn callee(&self, call: &Call) -> Option<usize> {
        self.position(call.callee_file.as_deref()?, call.callee.as_deref()?)
    }

    /// Every function as a node, and an edge from caller to callee for each call that is kept.
    pub fn edges(&self, keeps: impl Fn(&Function, &Call) -> bool) -> DiGraphMap<usize, ()> {
        let mut graph = DiGraphMap::new();
        for (caller, function) in self.functions.iter().enumerate() {
            graph.add_node(caller);
            let kept = function.calls.iter().filter(|call| keeps(function, call));
            graph.extend(kept.filter_map(|call| Some((caller, self.callee(call)?))));
        }
        graph
    }

    /// For each function a number, which only those in one recursion share.
    pub fn components(&self) -> Vec<usize> {
        let mut numbers = vec![0; self.functions.len()];
        let components = petgraph::algo::kosaraju_scc(&self.edges(|_, _| true));
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| numbers[member] = number);
        }
        numbers
    }
}
