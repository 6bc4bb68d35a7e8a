//! What a call costs: by its inputs, or by how far it gets.

use super::{arguments, outputs, searches};
use crate::algebra::{Bound, Poly, Var};
use crate::frontend::estimate::Argument;
use crate::frontend::ir::{Type, ValueId};
use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::limits::MAX_PROGRESS_OUTPUTS;
use crate::frontend::lower::lowered::Operand;
use crate::frontend::lower::request::{Assumption, Goal};
use crate::frontend::memory::Root;
use crate::frontend::summary::{
    AccessPath, AssumptionKind, Callee, Conditional, Content, Input, Output, Precondition, Sort,
    Source, Start, Summary,
};

/// What a call costs beyond its own step, over the arguments as `Var::new(0)` and so on.
#[derive(Default)]
pub struct CallCost {
    pub bound: Option<Bound>,
    pub arguments: Vec<(NodeId, Sort)>,
    pub preconditions: Vec<Precondition>,
    /// Present if the bound holds only where this is zero.
    pub shortfall: Option<Bound>,
    pub operands: Vec<Operand>,
}

impl CallCost {
    pub fn free() -> CallCost {
        CallCost { bound: Some(Bound::zero()), ..CallCost::default() }
    }
}

pub fn price(builder: &mut Builder, call: ValueId) -> CallCost {
    let callees = builder.callees(call);
    let mut price = CallCost::free();
    if callees
        .iter()
        .any(|callee| callee.summary.costs.is_empty() && conditional(builder, callee).is_none())
    {
        return CallCost::default();
    }
    let mut least = Vec::new();
    for callee in callees {
        let conditional = conditional(builder, callee);
        least.extend(conditional.iter().flat_map(|conditional| &conditional.least));
        let summary = conditional.map_or(&*callee.summary, |conditional| &conditional.summary);
        let first = price.arguments.len();
        let is_needed = |index: usize| {
            callee.is_recursive
                || !summary.preconditions.is_empty()
                || summary.costs.iter().any(|cost| cost.variables().contains(&Var::new(index)))
        };
        for (index, input) in summary.inputs.iter().enumerate() {
            let node = if is_needed(index) {
                arguments::actual(builder, call, input)
            } else {
                builder.constant(0, input.sort)
            };
            price.arguments.push((node, input.sort));
        }
        builder.complete();
        let arguments = &mut price.arguments[first..];
        let uncertainty = |cost: &&Bound| {
            cost.variables().iter().map(|v| uncertainty(builder, arguments[v.index()].0, 4)).max()
        };
        let cost = summary
            .costs
            .iter()
            .min_by_key(uncertainty)
            .filter(|_| arguments::keeps_apart(builder, call, callee, &summary.assumptions));
        if let Some(used) = cost.map(Bound::variables).filter(|_| summary.costs.len() > 1) {
            for (_, argument) in arguments
                .iter_mut()
                .enumerate()
                .filter(|(index, _)| !used.contains(&Var::new(*index)))
            {
                argument.0 = builder.constant(0, argument.1);
            }
        }
        let shifted = |poly: &Poly| poly.rename(|v| Var::new(first + v.index()));
        let cost = cost.and_then(|cost| {
            with_callbacks(builder, call, callee, summary, cost.map_polys(&shifted))
        });
        price.preconditions.extend(
            summary.preconditions.iter().map(|each| each.renamed(|v| Var::new(first + v.index()))),
        );
        price.bound = price.bound.zip(cost).map(|(others, cost)| others.max_with(&cost));
    }
    if let [callee @ Callee { body: None, .. }] = callees {
        let pairs = callee.summary.inputs.iter().zip(&price.arguments);
        price.operands =
            pairs.map(|(input, argument)| operand(builder, call, input, argument.0)).collect();
    }
    for (input, least) in least {
        let missing = (-Poly::variable(Var::new(price.arguments.len()))).plus_constant(*least);
        price.shortfall = Some(price.shortfall.unwrap_or_default() + Bound::distance(&missing));
        price.arguments.push((arguments::actual(builder, call, input), input.sort));
    }
    if builder.contradicted.contains(&Assumption::Preconditions(call)) {
        price.bound = None;
        price.preconditions.clear();
    }
    price
}

/// The cost that a callee has for some inputs, if the goal lets the caller prove that it passes such.
fn conditional<'c>(builder: &Builder, callee: &'c Callee) -> Option<&'c Conditional> {
    let is_checked =
        matches!(builder.request.goal, Goal::Cost | Goal::AmortisedCost | Goal::ElementCost);
    callee.summary.conditional.as_deref().filter(|_| is_checked)
}

/// A constant counts only if the call itself shows it, so that it rests on no assumption.
fn operand(builder: &Builder, call: ValueId, input: &Input, node: NodeId) -> Operand {
    let index = input.source.parameter();
    let is_literal =
        index.is_some_and(|index| builder.facts.argument(call, index) == Argument::Constant);
    if let Some(constant) =
        builder.graph.as_constant(node).filter(|&value| is_literal && value >= 0)
    {
        return Operand::Constant(constant);
    }
    let given = index.and_then(|index| arguments::argument(builder, call, index));
    let given = given.and_then(|value| graph::expression(builder.facts, &builder.graph, value));
    let text = given.unwrap_or_else(|| format!("arg{}", index.map_or(0, |index| index + 1)));
    Operand::Named(match input.source {
        Source::Parameter(_) => text,
        _ => builder[node].name.clone().unwrap_or(format!("strlen({text})")),
    })
}

/// A cost that takes each call through a pointer as one step, with the steps of the functions
/// that the code names for those pointers. `None` if their cost is not fixed.
fn with_callbacks(
    builder: &Builder,
    call: ValueId,
    callee: &Callee,
    summary: &Summary,
    cost: Bound,
) -> Option<Bound> {
    let (facts, each) = (builder.facts, callback_cost(builder, call, callee, summary)?);
    let is_direct = callee.unresolved == facts.function.operation(call).operands().first().copied();
    Some(match each {
        0 => cost,
        _ if is_direct => cost.max_with(&Bound::constant(each)),
        // At worst every step is such a call.
        _ => cost * (Bound::constant(each) + Bound::one()),
    })
}

/// The most steps of those functions.
fn callback_cost(
    builder: &Builder,
    call: ValueId,
    callee: &Callee,
    summary: &Summary,
) -> Option<u64> {
    let facts = builder.facts;
    let assumed = summary.assumptions.iter().filter(|a| a.kind == AssumptionKind::ExternalCall);
    let inherited = assumed.flat_map(|assumed| &assumed.places);
    let inherited = inherited.map(|place| facts.points_to.translate_place(call, place));
    let mut pointees = inherited.chain(callee.unresolved.map(|pointer| facts.pointees(pointer)));
    pointees.try_fold(0, |most, place| Some(facts.cost_of_named(&place)?.max(most)))
}

/// How unlikely it is that a value has a small limit: 0 for a constant, 2 if it is unknown.
fn uncertainty(builder: &Builder, node: NodeId, depth: usize) -> u8 {
    match &builder[node].op {
        Op::Constant(value) => u8::from(*value < 0),
        Op::Arbitrary { .. } => 2,
        Op::Input(_) => 2 - u8::from(builder[node].name.is_some()),
        _ if depth == 0 => 1,
        op => op
            .operands()
            .into_iter()
            .map(|operand| uncertainty(builder, operand, depth - 1))
            .max()
            .unwrap_or(1),
    }
}

/// A limit on the cost of a call that has returned, in terms of how far it has moved a
/// position. A scanner that may pass over a whole string then costs what it has passed over.
pub fn amortised_cost(builder: &mut Builder, call: ValueId) -> Option<NodeId> {
    let [callee] = builder.callees(call) else { return None };
    let summary = &callee.summary;
    (!callee.is_recursive && summary.costs.first()?.as_constant().is_none()).then_some(())?;
    if summary.search.is_some() {
        return searches::cost(builder, call, summary);
    }
    let size = i64::from(builder.facts.module.pointer_width / 8);
    let positions =
        summary.inputs.iter().filter_map(|input| written_position(summary, input, size));
    let result = (builder.facts.function[call].value_type != Type::Other).then_some(Output::Result);
    let mut outputs = positions.chain(result).take(MAX_PROGRESS_OUTPUTS);
    let factor =
        i64::try_from(callback_cost(builder, call, callee, summary)?).ok()?.checked_add(1)?;
    let steps = outputs.find_map(|progress| {
        outputs::output(builder, call, callee, &Output::Cost(Box::new(progress)), true)
    })?;
    Some(builder.linear(vec![(steps, factor)], 0, builder.after(call)))
}

/// The place of an input, or of the pointer to the string that it measures, if it is written.
pub(super) fn written_position(
    summary: &Summary,
    input: &Input,
    pointer_size: i64,
) -> Option<Output> {
    let (path, content) = match &input.source {
        Source::Memory(path, content @ Content::Value { .. }) => (path.clone(), content.clone()),
        Source::Memory(path, _) => {
            let steps = path.steps[..path.steps.len() - 1].to_vec();
            let content = Content::Value { value_type: Type::Pointer, size: pointer_size };
            (AccessPath { steps, ..*path }, content)
        }
        _ => return None,
    };
    let (depth, &(offset, _)) = path.steps.iter().enumerate().next_back()?;
    let root = match path.start {
        Start::Parameter(index) => Root::Parameter(index as u32),
        Start::Global(id) => Root::Global(id),
    };
    let mut writes = summary.effects.writes.iter().filter(|write| write.object.root == root);
    let is_written =
        writes.any(|write| write.object.depth() == depth && write.span.start == offset);
    is_written.then_some(Output::Memory(path, content))
}
