//! The variables of the program: one for each input, and for each node that outlives a step.

use std::collections::BTreeMap;

use foldhash::HashMap;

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
    /// Whether the name has to say how the bits are read.
    pub is_untyped: bool,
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
        let name = node.name.clone().filter(|_| node.object.is_none());
        let slot =
            Slot { name, is_untyped: node.is_untyped, sort: node.sort, range: node.range, source };
        let variable = self.add(slot);
        self.of_node.insert(id, variable);
        variable
    }

    pub fn existing(&self, id: NodeId) -> Option<Var> {
        self.of_node.get(&id).copied()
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

/// Puts into the name of each value without a type how it is read, and at which width if one place
/// is read at several. Returns the bare names of those that have become `signed(name)`.
pub fn spell_readings(slots: &mut [Slot]) -> BTreeMap<usize, String> {
    let reading = |slot: &Slot| match slot.sort {
        Sort::Integer { width, is_signed } if slot.is_untyped => {
            Some((slot.name.clone()?, width, is_signed))
        }
        _ => None,
    };
    let (readings, mut signed) = (Vec::from_iter(slots.iter().map(reading)), BTreeMap::new());
    for (index, reading) in readings.iter().enumerate() {
        let Some((place, width, is_signed)) = reading else { continue };
        let has_rival =
            readings.iter().flatten().any(|other| other.0 == *place && other.1 != *width);
        let (sign, width) =
            (if *is_signed { "signed" } else { "unsigned" }, has_rival.then(|| width.to_string()));
        slots[index].name = Some(format!("{sign}{}({place})", width.unwrap_or_default()));
        signed.extend((*is_signed && !has_rival).then(|| (index, place.clone())));
    }
    signed
}

/// What a range says of a variable, as far as a bound may rest on it.
pub fn facts(variable: Var, range: Interval) -> impl Iterator<Item = Atom> {
    let limit = |end: i128| (end.abs() < WIDE).then(|| Poly::constant(end));
    let low = limit(range.low).map(|low| Atom::at_most(&low, &variable.into()));
    low.into_iter().chain(limit(range.high).map(|high| Atom::at_most(&variable.into(), &high)))
}
