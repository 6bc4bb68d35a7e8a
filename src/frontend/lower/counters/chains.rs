//! A loop that follows a chain of indices, as `i = next[i]` does.
//!
//! Only the index and unchanged memory decide whether it ends. So a walk that came to an element
//! twice would go round for ever, which is what the assumption rules out.

use super::slots::{is_other_variable, tested_values};
use crate::frontend::ir::{Function, Loop, Operation, Point, Type, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::heap;
use crate::frontend::lower::request::Assumption;
use crate::frontend::memory::{Place, Span};
use crate::frontend::summary::{AssumptionKind, Content};

/// The load of the next index, from the bytes of `key` in an element of `size` bytes.
struct Link {
    load: ValueId,
    array: ValueId,
    size: i64,
    key: Span,
}

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let mut phis = function.blocks[the_loop.header].instructions.iter();
    let Link { load, array, size, key } = phis.find_map(|&phi| {
        link(facts, the_loop, phi).filter(|link| decides_alone(builder, the_loop, phi, link.load))
    })?;
    let (address, content) = (function.operation(load).operands()[0], Content::Chain { size, key });
    let field = facts.points_to.field(address, Span::of_size(0, key.size()));
    let place =
        Place { field, ..heap::measured_place(builder, facts.points_to.targets(array), &content) };
    let (array, line) = (builder.value(array), the_loop.line);
    let start = Point { block: the_loop.header, position: 0 };
    (builder[array].home < start).then_some(())?;
    // The loop leaves the chain alone if it is the same one in each round as before the first.
    let at_link = heap::measure(builder, array, &content, &place, line, function[load].point);
    let counter = builder.countdown(the_loop, |builder, end| {
        (heap::measure(builder, array, &content, &place, line, end) == at_link).then_some(at_link)
    })?;
    let message = |_: &Builder| "following the indices comes to no element twice".to_owned();
    builder
        .assume(Assumption::Ends(index), AssumptionKind::Acyclic, line, message)
        .then_some(counter)
}

fn link(facts: &FunctionFacts, the_loop: &Loop, phi: ValueId) -> Option<Link> {
    let function = facts.function;
    let load = before_widening(function, facts.only_next(phi, the_loop)?);
    let Operation::Load { mut address, size: width, is_volatile: false } =
        *function.operation(load)
    else {
        return None;
    };
    let mut start = 0_i64;
    loop {
        let Operation::Offset(offset) = function.operation(address) else { return None };
        start = start.checked_add(offset.constant)?;
        match offset.indices[..] {
            [] => address = offset.base,
            [(index, size)]
                if before_widening(function, index) == phi
                    && (0..=size.saturating_sub(width)).contains(&start) =>
            {
                return Some(Link {
                    load,
                    array: offset.base,
                    size,
                    key: Span::of_size(start, width),
                });
            }
            _ => return None,
        }
    }
}

fn before_widening(function: &Function, mut value: ValueId) -> ValueId {
    while let Operation::Convert { value: inner, .. } = *function.operation(value)
        && let (Type::Integer(from), Type::Integer(to)) =
            (function[inner].value_type, function[value].value_type)
        && from < to
    {
        value = inner;
    }
    value
}

/// Whether the index decides when the loop ends, by way of memory that does not change. As with
/// lists, code that compares an element with its own link reckons with cycles, and gets no assumption.
fn decides_alone(builder: &Builder, the_loop: &Loop, index: ValueId, link: ValueId) -> bool {
    let (facts, function) = (builder.facts, builder.facts.function);
    let writes = the_loop.blocks.iter().any(|&block| !facts.writers[block].is_empty());
    let is_unfit = |value: ValueId| match function.operation(value) {
        Operation::Load { .. } => writes && !function.is_same_expression(value, link),
        Operation::Call { .. } => writes,
        &Operation::Compare { left, right, .. } => {
            let [left, right] = [left, right].map(|side| before_widening(function, side));
            [(left, right), (right, left)]
                .into_iter()
                .any(|(own, next)| own == index && function.is_same_expression(next, link))
        }
        // It stands for a branch of the round, whose test may be on anything.
        Operation::Phi(_) => writes,
        _ => false,
    };
    let exits = facts.flow.exits(the_loop);
    let is_direct = exits.iter().all(|&exit| facts.flow.is_always_passed(exit, the_loop));
    let tested = tested_values(
        function,
        the_loop,
        if is_direct && writes { &exits } else { &the_loop.blocks },
        &[index],
    );
    !exits.is_empty()
        && !tested
            .into_iter()
            .any(|value| is_unfit(value) || is_other_variable(builder, the_loop, value))
}
