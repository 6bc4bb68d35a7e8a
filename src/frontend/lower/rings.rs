//! Notices code that reckons with a cycle of links, of which `acyclic` must not be assumed.

use super::graph::Graph;
use crate::frontend::ir::{Loop, Operation, Predicate, Type, ValueId};

impl Graph<'_> {
    /// Whether the loop around an instruction tests for a cycle.
    pub fn expects_cycle(&self, instruction: ValueId) -> bool {
        let (function, flow) = (self.subject.function, &self.subject.flow);
        flow.innermost[function[instruction].point.block].is_some_and(|index| {
            let the_loop = &flow.loops[index];
            let carried = function.blocks[the_loop.header].instructions.iter();
            let mut pointers =
                carried.filter(|&&value| function[value].value_type == Type::Pointer);
            pointers.any(|&pointer| self.comes_full_circle(pointer, the_loop))
        })
    }

    /// Whether a loop waits for the node that `pointer` started from, as in a ring, or for one
    /// walk to catch up with another.
    fn comes_full_circle(&self, pointer: ValueId, the_loop: &Loop) -> bool {
        let function = self.subject.function;
        let Operation::Phi(incoming) = function.operation(pointer) else { return false };
        let link = |value: ValueId| match *function.operation(value) {
            Operation::Load { address, .. } => Some(function.base_of(address)),
            _ => None,
        };
        let links: Vec<_> = incoming
            .iter()
            .filter(|pair| pair.0 >= the_loop.header)
            .filter_map(|pair| link(pair.1)?.1)
            .collect();
        // Two loads from one place count as one value here.
        let is_same = |a: ValueId, b: ValueId| a == b || link(a).is_some() && link(a) == link(b);
        let is_start = |end: ValueId| {
            let (end_base, end_offset) = function.base_of(end);
            incoming.iter().filter(|pair| pair.0 < the_loop.header).any(|&(_, first)| {
                let (first_base, first_offset) = function.base_of(first);
                is_same(first_base, end_base) && first_offset == end_offset
                    || link(first).is_some_and(|(base, offset)| {
                        let distance =
                            offset.zip(end_offset).map(|(offset, end)| offset.wrapping_sub(end));
                        is_same(base, end_base)
                            && distance.is_none_or(|d| links.is_empty() || links.contains(&d))
                    })
            })
        };
        // A value that comes from a pointer which the loop carries, by links alone.
        let is_walker = |value: ValueId| {
            let earlier = |&value: &ValueId| {
                Some(
                    link(value)
                        .filter(|l| l.1.is_some_and(|at| links.is_empty() || links.contains(&at)))?
                        .0,
                )
            };
            std::iter::successors(Some(function.base_of(value).0), earlier).any(|value| {
                matches!(function.operation(value), Operation::Phi(_))
                    && the_loop.contains(function[value].point.block)
            })
        };
        let mut instructions =
            the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        instructions.any(|&value| match *function.operation(value) {
            Operation::Compare {
                predicate: Predicate::Equal | Predicate::Unequal,
                left,
                right,
            } => {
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
}
