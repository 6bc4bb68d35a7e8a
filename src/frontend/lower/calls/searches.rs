//! A search of the library, such as `strchr`, costs only as much as it passes over. So a loop that
//! goes on from each match stays linear.

use std::sync::Arc;

use super::arguments;
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::ValueId;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::summary::{Case, Input, Returned, Search, Sort, Source, Summary, Transfer};

/// A search looks at its match, and `strtol` at the two characters after the `0` of `0x`.
const LOOKAHEAD: i64 = 2;

/// How far after its first argument a call has stopped, of which `transfer` says what is known.
pub fn distance(builder: &mut Builder, call: ValueId, transfer: &Arc<Transfer>) -> NodeId {
    if let Some(&known) = builder.cells.distances.get(&call) {
        return known;
    }
    let distance = arguments::apply(builder, call, transfer, false);
    *builder.cells.distances.entry(call).or_insert(distance)
}

/// A limit on the cost of a search that has returned.
pub fn cost(builder: &mut Builder, call: ValueId, summary: &Summary) -> Option<NodeId> {
    let (Search { limit, least }, whole, after) =
        (summary.search?, summary.costs.first()?, builder.after(call));
    let stop = match (&summary.result, &summary.end) {
        (Returned::Position(transfer), _) | (_, Some(transfer)) => {
            distance(builder, call, transfer)
        }
        _ => {
            let count = builder.value(call);
            builder.pure(Op::Index(count), Sort::Exact, after)
        }
    };
    let mut inputs = summary.inputs.clone();
    let mut arguments =
        Vec::from_iter(inputs.iter().map(|input| arguments::actual(builder, call, input)));
    let (passed, steps) =
        (Poly::variable(Var::new(inputs.len())), Poly::variable(Var::unmodelled(0)));
    inputs.push(Input { source: Source::Hidden, sort: Sort::Exact });
    arguments.push(stop);
    let (seen, succeeds) =
        (passed.plus_constant(LOOKAHEAD), Atom::at_most(&Poly::constant(least), &passed));
    let part =
        whole.map_polys(&|poly| poly.substitute(|variable| (variable == limit).then_some(&seen)));
    let cases =
        [(succeeds.negated(), whole.clone()), (succeeds, part)].map(|(condition, cost)| Case {
            guard: vec![condition, Atom::nonnegative(steps.clone())],
            limits: vec![(steps.clone(), cost)],
            value: steps.clone(),
            machine: Vec::new(),
        });
    Some(builder.applied(
        Arc::new(Transfer::new(inputs, Sort::Exact, cases.into())),
        arguments,
        None,
        after,
    ))
}
