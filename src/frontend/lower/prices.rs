//! What a call costs: by its inputs, or by how far it gets.

use super::graph::{Graph, NodeId, Op};
use crate::algebra::{Bound, Var};
use crate::frontend::ir::{Type, ValueId};
use crate::frontend::summary::{Content, Input, Output, Route, Sort, Source, Summary};

/// How many outputs of a callee are tried as the meter of its cost.
const MAX_METERS: usize = 3;

/// What a call costs beyond its own step, over the arguments as `Var::new(0)` and so on.
pub struct Price {
    pub bound: Option<Bound>,
    pub arguments: Vec<(NodeId, Sort)>,
}

impl Graph<'_> {
    pub fn price(&mut self, call: ValueId) -> Price {
        let callees = self.callees(call);
        let mut price = Price { bound: Some(Bound::zero()), arguments: Vec::new() };
        for callee in callees {
            let summary = &callee.summary;
            let first = price.arguments.len();
            let is_needed = |index: usize| {
                callee.is_recursive
                    || summary.costs.iter().any(|cost| cost.variables().contains(&Var::new(index)))
            };
            for (index, input) in summary.inputs.iter().enumerate() {
                let node = if is_needed(index) {
                    self.actual(call, input)
                } else {
                    self.constant(0, input.sort)
                };
                price.arguments.push((node, input.sort));
            }
            self.complete();
            let arguments = &mut price.arguments[first..];
            let doubt = |cost: &&Bound| {
                cost.variables().iter().map(|v| self.doubt(arguments[v.index()].0, 4)).max()
            };
            let cost = summary
                .costs
                .iter()
                .min_by_key(doubt)
                .filter(|_| self.keeps_apart(call, callee, &summary.assumptions));
            if let Some(used) = cost.map(Bound::variables).filter(|_| summary.costs.len() > 1) {
                for (_, argument) in arguments
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| !used.contains(&Var::new(*index)))
                {
                    argument.0 = self.constant(0, argument.1);
                }
            }
            let cost = cost
                .map(|cost| cost.map_polys(&|poly| poly.rename(|v| Var::new(first + v.index()))));
            price.bound = price.bound.zip(cost).map(|(others, cost)| others.max_with(&cost));
        }
        price
    }

    /// How unlikely it is that a value has a small limit: 0 for a constant, 2 if it is unknown.
    fn doubt(&self, node: NodeId, depth: usize) -> u8 {
        match &self[node].op {
            Op::Constant(value) => u8::from(*value < 0),
            Op::Arbitrary { .. } => 2,
            Op::Input(_) => 2 - u8::from(self[node].name.is_some()),
            _ if depth == 0 => 1,
            op => op
                .operands()
                .into_iter()
                .map(|operand| self.doubt(operand, depth - 1))
                .max()
                .unwrap_or(1),
        }
    }

    /// A limit on the cost of a call that has returned, in terms of how far it has moved a
    /// position. A scanner that may pass over a whole string then costs what it has passed over.
    pub fn metered_cost(&mut self, call: ValueId) -> Option<NodeId> {
        let [callee] = self.callees(call) else { return None };
        let summary = &callee.summary;
        (!callee.is_recursive && summary.costs.first()?.as_constant().is_none()).then_some(())?;
        let size = i64::from(self.subject.module.pointer_width / 8);
        let positions =
            summary.inputs.iter().filter_map(|input| written_position(summary, input, size));
        let result =
            (self.subject.function[call].value_type != Type::Other).then_some(Output::Result);
        let mut meters = positions.chain(result).take(MAX_METERS);
        meters.find_map(|meter| self.output(call, callee, &Output::Cost(Box::new(meter)), true))
    }
}

/// The place of an input, or of the pointer to the string that it measures, if it is written.
fn written_position(summary: &Summary, input: &Input, pointer_size: i64) -> Option<Output> {
    let (route, content) = match &input.source {
        Source::Memory(route, content @ Content::Value { .. }) => (route.clone(), content.clone()),
        Source::Memory(route, _) => {
            let steps = route.steps[..route.steps.len() - 1].to_vec();
            let content = Content::Value { value_type: Type::Pointer, size: pointer_size };
            (Route { steps, ..*route }, content)
        }
        _ => return None,
    };
    let (depth, &(offset, _)) = route.steps.iter().enumerate().next_back()?;
    let mut writes = summary.effects.writes.iter();
    let is_written =
        writes.any(|write| write.object.depth() == depth && write.span.start == offset);
    is_written.then_some(Output::Memory(route, content))
}
