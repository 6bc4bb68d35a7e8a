//! The variables of the program: one for each input, and for each node that outlives a step.

use std::collections::HashMap;

use crate::algebra::{Atom, Poly, Var};
use crate::frontend::lower::graph::{NodeId, Op, ValueGraph};
use crate::frontend::lower::interval::{Interval, WIDE};
use crate::frontend::lower::slice::Slice;
use crate::frontend::summary::{Input, Sort, Source};
use crate::program::Variable;

#[derive(Clone, Debug)]
pub struct Slot {
    /// For an input, present exactly if a bound may mention it.
    pub name: Option<String>,
    pub sort: Sort,
    pub range: Interval,
    /// Present if the variable is never assigned.
    pub source: Option<Source>,
}

#[derive(Default)]
pub struct Variables {
    pub slots: Vec<Slot>,
    of_node: HashMap<NodeId, Var>,
}

impl Variables {
    /// Starts with the inputs, and among those with the parameters in their order.
    pub fn new(graph: &ValueGraph, slice: &Slice) -> Variables {
        let rank = |id: NodeId| match graph[id].op {
            Op::Input(Source::Parameter(index)) => Some((index, id)),
            Op::Input(_) => Some((usize::MAX, id)),
            _ => None,
        };
        let mut inputs: Vec<_> =
            graph.node_ids().filter(|&id| slice.has(id)).filter_map(rank).collect();
        inputs.sort_unstable();
        let mut variables = Variables::default();
        inputs.into_iter().for_each(|(_, id)| _ = variables.of(graph, id));
        variables
    }

    pub fn of(&mut self, graph: &ValueGraph, id: NodeId) -> Var {
        if let Some(&variable) = self.of_node.get(&id) {
            return variable;
        }
        let node = &graph[id];
        let source = match &node.op {
            Op::Input(_) if node.object.is_some() => Some(Source::Hidden),
            Op::Input(source) => Some(source.clone()),
            _ => None,
        };
        let name =
            node.name.as_ref().filter(|_| node.object.is_none()).map(|name| match node.sort {
                Sort::Integer { is_signed: true, .. } if node.is_untyped => {
                    format!("signed({name})")
                }
                Sort::Integer { .. } if node.is_untyped => format!("unsigned({name})"),
                _ => name.clone(),
            });
        let variable = self.add(Slot { name, sort: node.sort, range: node.range, source });
        self.of_node.insert(id, variable);
        variable
    }

    /// Each variable with the node that it holds, in no particular order.
    pub fn nodes(&self) -> impl Iterator<Item = (Var, NodeId)> + '_ {
        self.of_node.iter().map(|(&node, &variable)| (variable, node))
    }

    pub fn add(&mut self, slot: Slot) -> Var {
        self.slots.push(slot);
        Var::new(self.slots.len() - 1)
    }
}

impl Slot {
    pub fn input(&self) -> Input {
        Input { source: self.source.clone().unwrap_or(Source::Hidden), sort: self.sort }
    }

    pub fn declaration(&self, name: String) -> Variable {
        let limited = self.range.clipped(Interval::new(-1 << 64, 1 << 64));
        let range =
            (self.range != Interval::ALL).then(|| (limited.low.into(), limited.high.into()));
        Variable { name, is_input: self.source.is_some() && self.name.is_some(), range }
    }
}

/// Where one place without a type is read at several widths, puts the width into each name.
pub fn tell_widths_apart(slots: &mut [Slot]) {
    let untyped = |slot: &Slot| {
        let Sort::Integer { width, .. } = slot.sort else { return None };
        let (sign, place) =
            slot.name.as_ref().filter(|_| slot.source.is_some())?.split_once('(')?;
        matches!(sign, "signed" | "unsigned").then(|| (sign.to_owned(), place.to_owned(), width))
    };
    let reads: Vec<_> = slots.iter().map(untyped).collect();
    for (slot, (sign, place, width)) in
        slots.iter_mut().zip(&reads).filter_map(|(slot, read)| Some((slot, read.as_ref()?)))
    {
        if reads.iter().flatten().any(|other| other.1 == *place && other.2 != *width) {
            slot.name = Some(format!("{sign}{width}({place}"));
        }
    }
}

/// What a range says of a variable, as far as a bound may rest on it.
pub fn facts(variable: Var, range: Interval) -> impl Iterator<Item = Atom> {
    let limit = |end: i128| (end.abs() < WIDE).then(|| Poly::constant(end));
    let low = limit(range.low).map(|low| Atom::at_most(&low, &variable.into()));
    low.into_iter().chain(limit(range.high).map(|high| Atom::at_most(&variable.into(), &high)))
}
