//! Builds the nodes for phis.

use foldhash::HashSet;

use super::entry;
use crate::frontend::ir::{BlockId, Operation, Point, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::summary::Sort;

/// The node for a phi. A pointer that must hit its end exactly is counted in strides.
pub fn join(builder: &mut Builder, phi: ValueId) -> NodeId {
    let block = builder.facts.function[phi].point.block;
    let Some(stride) = stride(builder, phi) else {
        return builder.phi(builder.facts.sort(phi), block, move |builder, source| {
            incoming(builder, phi, source)
        });
    };
    let first = incoming(builder, phi, builder.region.predecessors(block)[0]);
    let count = builder.phi(Sort::Exact, block, move |builder, source| {
        let (pointer, end) = (incoming(builder, phi, source), Point::end_of(source));
        let distance = builder.linear(vec![(pointer, 1), (first, -1)], 0, end);
        match pointer == first {
            true => builder.constant(0, Sort::Exact),
            false => builder.pure(Op::Quotient(distance, stride), Sort::Exact, end),
        }
    });
    builder.linear(vec![(first, 1), (count, stride)], 0, Point { block, position: 0 })
}

/// What divides all of a pointer's moves in a loop that tests it for equality.
fn stride(builder: &Builder, phi: ValueId) -> Option<i64> {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let header = function[phi].point.block;
    let the_loop =
        &flow.loops[flow.loop_at(header).filter(|_| function[phi].value_type == Type::Pointer)?];
    let Operation::Phi(incoming) = function.operation(phi) else { return None };
    if incoming.iter().filter(|pair| pair.0 < header).count() != 1 || !flow.is_natural(the_loop) {
        return None;
    }
    let mut pending: Vec<_> =
        incoming.iter().filter(|pair| pair.0 >= header).map(|pair| pair.1).collect();
    let (mut web, mut stride) = (HashSet::from_iter([phi]), 0_i64);
    while let Some(value) = pending.pop() {
        match function.operation(value) {
            _ if !web.insert(value) => {}
            _ if !the_loop.contains(function[value].point.block) => return None,
            Operation::Offset(offset) => {
                let steps = offset.indices.iter().map(|index| index.1).chain([offset.constant]);
                stride = steps
                    .fold(stride, |common, step| num_integer::gcd(common, step.max(-i64::MAX)));
                pending.push(offset.base);
            }
            Operation::Phi(incoming) => pending.extend(incoming.iter().map(|pair| pair.1)),
            _ => return None,
        }
    }
    let is_exact_test = |&value: &ValueId| {
        matches!(function.operation(value), Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right }
            if web.contains(left) || web.contains(right))
    };
    let mut instructions =
        the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
    (stride > 1 && instructions.any(is_exact_test)).then_some(stride)
}

/// What a phi becomes when control comes from `source`.
fn incoming(builder: &mut Builder, phi: ValueId, source: BlockId) -> NodeId {
    let Operation::Phi(incoming) = builder.facts.function.operation(phi) else {
        unreachable!("it is a phi")
    };
    if !builder.region.contains(source) {
        return entry::first_value(builder, phi, incoming);
    }
    builder.value(incoming.iter().find(|pair| pair.0 == source).expect("the module was verified").1)
}
