//! Inputs that stand for a power, a logarithm or a root of other inputs. No polynomial does that, so
//! the bounds that mention such an input are put in terms of the others afterwards.

use std::sync::Arc;

use super::builder::Builder;
use super::data::DerivedInput;
use super::node::NodeId;
use super::spelling::named_integer;
use crate::algebra::{Bound, Factor, Var};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::request::Goal;
use crate::frontend::summary::{Input, Sort, Source, Transfer};

/// An input that is not negative, and at most `limit` of the operands, which are inputs with names.
pub fn derived_input(
    builder: &mut Builder,
    name: String,
    sort: Sort,
    limit: Bound,
    operands: Vec<NodeId>,
) -> Option<NodeId> {
    // A recursion changes the operands from one call to the next.
    if builder.is_recursive() && matches!(builder.request.goal, Goal::Cost) {
        return None;
    }
    let is_same = |known: &&DerivedInput| {
        (&known.limit, &known.operands, builder[known.node].sort) == (&limit, &operands, sort)
    };
    if let Some(known) = builder.graph.derived.iter().find(is_same) {
        return Some(known.node);
    }
    let node = builder.input(Source::Hidden, sort, Some(name));
    builder[node].range = builder[node].range.clipped(Interval::NATURAL);
    builder.graph.derived.push(DerivedInput { node, limit, operands });
    Some(node)
}

/// Makes a further argument of each limit with a logarithm or a root, if that is over inputs.
pub fn with_derived_limits(
    builder: &mut Builder,
    transfer: &Arc<Transfer>,
    arguments: &mut Vec<NodeId>,
) -> Arc<Transfer> {
    let mut derived = Arc::clone(transfer);
    for (case, each) in transfer.cases.iter().enumerate() {
        for (index, (_, limit)) in each.limits.iter().enumerate() {
            let Some(node) = derived_limit(builder, transfer, arguments, limit) else { continue };
            let derived = Arc::make_mut(&mut derived);
            derived.cases[case].limits[index].1 =
                Bound::distance(&Var::new(arguments.len()).into());
            derived.inputs.push(Input { source: Source::Hidden, sort: Sort::Exact });
            arguments.push(node);
        }
    }
    derived
}

fn derived_limit(
    builder: &mut Builder,
    transfer: &Transfer,
    arguments: &[NodeId],
    limit: &Bound,
) -> Option<NodeId> {
    (is_sublinear(limit) && !matches!(builder.request.goal, Goal::Output(_))).then_some(())?;
    let variables = Vec::from_iter(limit.variables());
    let operand = |variable: &Var| {
        let argument = *arguments.get(variable.index()).filter(|_| !variable.is_temporary())?;
        named_integer(builder, argument)
            .filter(|_| builder[argument].sort == transfer.inputs[variable.index()].sort)
    };
    let operands: Vec<NodeId> = variables.iter().map(operand).collect::<Option<_>>()?;
    (!operands.iter().any(|&operand| builder.graph.is_derived(operand))).then_some(())?;
    let names = Vec::from_iter(operands.iter().filter_map(|&node| builder[node].name.clone()));
    let position = |variable: Var| Var::new(variables.partition_point(|&other| other < variable));
    let limit = limit.map_polys(&|poly| poly.rename(position));
    derived_input(builder, format!("limit({})", names.join(", ")), Sort::Exact, limit, operands)
}

fn is_sublinear(bound: &Bound) -> bool {
    bound.terms().iter().flat_map(|term| &term.0).any(|factor| match &**factor {
        Factor::Max(members) => members.iter().any(is_sublinear),
        factor => matches!(factor, Factor::Log(_) | Factor::Sqrt(_)),
    })
}
