//! What a loop's accesses to memory show, given that none of them is undefined: an index is
//! inside its array, and a pointer that walks a list is not yet null.
//!
//! Each fact is a node that counts down from a value which must be positive.

use std::collections::HashSet;

use super::graph::{Graph, NodeId, Op};
use crate::frontend::ir::{BlockId, Loop, Operation, Predicate, Type, ValueId};
use crate::frontend::summary::Sort;

/// How many accesses of one loop are looked at.
const MAX_ACCESSES: usize = 12;

impl Graph<'_> {
    /// The accesses in a loop's own blocks, each with its address.
    pub fn accesses(&self, index: usize) -> Vec<(ValueId, ValueId)> {
        let (function, flow) = (self.subject.function, &self.subject.flow);
        let own =
            flow.loops[index].blocks.iter().filter(|&&block| flow.innermost[block] == Some(index));
        let header = flow.loops[index].header;
        let access = |&value: &ValueId| match *function.operation(value) {
            Operation::Load { address, .. } | Operation::Store { address, .. } => {
                Some((value, address))
            }
            Operation::Offset(_) if self.is_next_link(value, header) => Some((value, value)),
            _ => None,
        };
        own.flat_map(|&block| &function.blocks[block].instructions)
            .filter_map(access)
            .take(MAX_ACCESSES)
            .collect()
    }

    /// Whether every turn after this address is computed starts by reading there, as it does
    /// after `link = &(*link)->next`.
    fn is_next_link(&self, address: ValueId, header: BlockId) -> bool {
        let function = self.subject.function;
        let is_carrier = |phi: ValueId| {
            matches!(function.operation(phi), Operation::Phi(incoming) if function[phi].point.block == header
                && incoming.iter().all(|&(source, next)| source < header || next == address))
        };
        let is_latch = self.subject.flow.successors[function[address].point.block] == [header];
        is_latch && function.blocks[header].instructions.iter().any(|&value| {
            matches!(*function.operation(value), Operation::Load { address, .. } if is_carrier(address))
        })
    }

    pub fn facts_of_accesses(&mut self, index: usize) -> Vec<NodeId> {
        let the_loop = &self.subject.flow.loops[index];
        let (mut facts, mut seen) = (Vec::new(), HashSet::new());
        for (access, address) in self.accesses(index) {
            let at = self.subject.function[access].point;
            let mut positive = self.room_in_array(address, the_loop).unwrap_or_default();
            positive.extend(self.rest_of_list(access, address, the_loop));
            for value in positive.into_iter().filter(|&value| seen.insert((value, at.block))) {
                facts.push(self.fresh(Op::Countdown(value), Sort::Exact, self.after(access)));
            }
        }
        facts
    }

    /// How many elements there are from a counter's element to each end of its array.
    fn room_in_array(&mut self, address: ValueId, the_loop: &Loop) -> Option<Vec<NodeId>> {
        let function = self.subject.function;
        let offset_at = |value: ValueId| match function.operation(value) {
            Operation::Offset(offset) => Some(offset),
            _ => None,
        };
        let mut chain = std::iter::successors(offset_at(address), |offset| {
            offset_at(offset.base).filter(|_| offset.field.is_some())
        });
        let element = chain.find(|offset| !offset.indices.is_empty())?;
        let (&[(index, stride @ 1..)], 0) = (&element.indices[..], element.constant) else {
            return None;
        };
        let member =
            offset_at(element.base).and_then(|offset| offset.field).filter(|field| field.is_array);
        // An optimiser may run over several rows at once, and a struct's last array may be longer.
        if function.is_optimised || member.is_none() && element.extent.is_none() {
            return None;
        }
        let length = element
            .extent
            .filter(|_| member.is_none_or(|field| field.end.is_some()))
            .map(|size| size / stride);
        let at = self.after(address);
        let index = self.value(index);
        self.complete();
        if !self.is_counter(index, the_loop, 4) {
            return None;
        }
        let index = self.pure(Op::Convert { value: index, is_signed: true }, Sort::Exact, at);
        let mut room = vec![self.linear(vec![(index, 1)], 1, at)];
        room.extend(length.map(|length| self.linear(vec![(index, -1)], length, at)));
        Some(room)
    }

    /// Whether a value is a constant away from one that the loop carries.
    fn is_counter(&self, node: NodeId, the_loop: &Loop, depth: usize) -> bool {
        match self[node].op {
            Op::Phi(_) => self[node].home.block == the_loop.header,
            Op::Convert { value, .. } => depth > 0 && self.is_counter(value, the_loop, depth - 1),
            Op::Binary { left, right, .. } => {
                depth > 0
                    && self.as_constant(right).is_some()
                    && self.is_counter(left, the_loop, depth - 1)
            }
            _ => false,
        }
    }

    /// The depth of the structure at the node that is accessed, if the loop walks from node to node.
    fn rest_of_list(
        &mut self,
        access: ValueId,
        address: ValueId,
        the_loop: &Loop,
    ) -> Option<NodeId> {
        let (base, _) = self.subject.function.base_of(address);
        let pointer = self.value(base);
        self.complete();
        let is_carried =
            matches!(self[pointer].op, Op::Phi(_)) && self[pointer].home.block == the_loop.header;
        if !is_carried || self.comes_full_circle(base, the_loop) {
            return None;
        }
        self.depth_of(pointer, base, access)
    }

    /// Whether the loop waits for the node that it started from, as it does in a ring.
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
        let mut instructions =
            the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        instructions.any(|&value| match *function.operation(value) {
            Operation::Compare {
                predicate: Predicate::Equal | Predicate::Unequal,
                left,
                right,
            } => function[left].value_type == Type::Pointer && (is_start(left) || is_start(right)),
            _ => false,
        })
    }
}
