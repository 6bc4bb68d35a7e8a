//! Notices code that reckons with a cycle of links, of which `acyclic` must not be assumed.

use std::collections::BTreeSet;

use super::function::FunctionFacts;
use crate::frontend::ir::{Function, Loop, Operation, Predicate, Type, ValueId};
use crate::frontend::memory::{Root, Target, Targets};

/// Whether the code around an instruction closes or tests for a cycle of some links.
pub fn expects_cycle(
    facts: &FunctionFacts,
    instruction: ValueId,
    pointer: ValueId,
    links: &BTreeSet<i64>,
) -> bool {
    !links.is_empty()
        && (loop_tests_for_cycle(facts, instruction)
            || starts_on_cycle(facts, pointer, links)
            || tests_for_sentinel(facts, pointer, links))
}

/// Whether a pointer may point to a variable whose links lead back to it.
fn starts_on_cycle(facts: &FunctionFacts, pointer: ValueId, links: &BTreeSet<i64>) -> bool {
    let points_to = &facts.points_to;
    let is_variable = |target: &Target| {
        target.object.depth() == 0 && matches!(target.object.root, Root::Global(_) | Root::Local(_))
    };
    let mut variables = points_to.targets(pointer).iter().filter(is_variable);
    variables.any(|node| {
        links.iter().any(|&link| {
            let onward = points_to.loaded_repeatedly(&Targets::from_iter([node]), Some(link));
            onward.iter().any(|later| later.object == node.object)
        })
    })
}

/// Whether the function compares a node with its own link, with a global that ends the walk in
/// place of null, or with the place that a cursor in memory was set from.
fn tests_for_sentinel(facts: &FunctionFacts, pointer: ValueId, links: &BTreeSet<i64>) -> bool {
    let function = facts.function;
    let is_link_of = |link: ValueId, node: ValueId| {
        loaded_from(function, link)
            .is_some_and(|(base, at)| base == node && at.is_some_and(|at| links.contains(&at)))
    };
    let is_set_from = |cursor: ValueId, start: ValueId| {
        let (slot, origin) = (loaded_from(function, cursor), loaded_from(function, start));
        origin.is_some() && function.instructions().any(|store| {
            matches!(*function.operation(store), Operation::Store { address, value, .. }
                if Some(function.base_of(address)) == slot && loaded_from(function, value) == origin)
        })
    };
    let is_sentinel = |node: ValueId, other: ValueId| {
        node == pointer && function.symbol_at(other).is_some()
            || is_link_of(other, node)
            || is_set_from(node, other)
    };
    function.instructions().any(|test| {
        matches!(*function.operation(test), Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right }
            if function[left].value_type == Type::Pointer && (is_sentinel(left, right) || is_sentinel(right, left)))
    })
}

fn loop_tests_for_cycle(facts: &FunctionFacts, instruction: ValueId) -> bool {
    let (function, flow) = (facts.function, &facts.flow);
    flow.innermost[function[instruction].point.block].is_some_and(|index| {
        let the_loop = &flow.loops[index];
        let carried = function.blocks[the_loop.header].instructions.iter();
        let mut pointers = carried.filter(|&&value| function[value].value_type == Type::Pointer);
        pointers.any(|&pointer| comes_full_circle(facts, pointer, the_loop))
    })
}

/// Whether a loop waits for the node that `pointer` started from, as in a ring, or for one
/// walk to catch up with another.
fn comes_full_circle(facts: &FunctionFacts, pointer: ValueId, the_loop: &Loop) -> bool {
    let function = facts.function;
    let Operation::Phi(incoming) = function.operation(pointer) else { return false };
    let link = |value: ValueId| loaded_from(function, value);
    // A pointer, and those that it is loaded through.
    let holders = |value: ValueId| {
        std::iter::successors(Some(function.base_of(value).0), move |&held| Some(link(held)?.0))
    };
    // Two loads from one place count as one value here.
    let is_same = |a: ValueId, b: ValueId| a == b || link(a).is_some() && link(a) == link(b);
    // The same, and where the walk of a loop around this one has started.
    let origins = |value: ValueId| {
        std::iter::successors(Some(function.base_of(value).0), |&held| {
            let block = function[held].point.block;
            match function.operation(held) {
                Operation::Phi(incoming) if facts.flow.is_header(block) => {
                    Some(function.base_of(incoming.iter().find(|pair| pair.0 < block)?.1).0)
                }
                _ => Some(link(held)?.0),
            }
        })
    };
    let is_start = |end: ValueId| {
        let firsts = incoming.iter().filter(|pair| pair.0 < the_loop.header);
        firsts.flat_map(|pair| origins(pair.1)).any(|first| is_same(first, function.base_of(end).0))
    };
    let is_carried = |value: ValueId| {
        matches!(function.operation(value), Operation::Phi(_))
            && the_loop.contains(function[value].point.block)
    };
    let nexts = incoming.iter().filter(|pair| pair.0 >= the_loop.header);
    let links: Vec<_> = nexts.filter_map(|pair| link(function.base_of(pair.1).0)?.1).collect();
    // A value that comes from a pointer which the loop carries, by links alone.
    let is_walker = |value: ValueId| {
        let is_link = |held| {
            link(held).is_none_or(|l| l.1.is_some_and(|at| links.is_empty() || links.contains(&at)))
        };
        holders(value).take_while(|&held| is_link(held)).any(is_carried)
    };
    let mut instructions =
        the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
    instructions.any(|&value| match *function.operation(value) {
        Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right } => {
            let is_race = is_walker(left) && is_walker(right);
            function[left].value_type == Type::Pointer
                && [left, right].iter().all(|&side| function.constant(side).is_none())
                && (is_race
                    || is_start(left) && is_walker(right)
                    || is_start(right) && is_walker(left))
        }
        _ => false,
    })
}

/// The pointer that a value is loaded through, and how far after it.
fn loaded_from(function: &Function, value: ValueId) -> Option<(ValueId, Option<i64>)> {
    match *function.operation(value) {
        Operation::Load { address, .. } => Some(function.base_of(address)),
        _ => None,
    }
}
