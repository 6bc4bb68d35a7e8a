//! What a loop's accesses to memory show, given that none of them is undefined: an index is
//! inside its array, and a pointer that walks a list is not yet null.
//!
//! Each fact is a node that counts down from a value which must be positive.

use std::collections::HashSet;

use super::graph::{Graph, NodeId, Op};
use crate::frontend::ir::{BlockId, Loop, Operation, ValueId};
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
        let is_member = offset_at(element.base).is_some_and(|offset| offset.field.is_some());
        if !element.is_subscript || !is_member && element.extent.is_none() {
            return None;
        }
        let length = element.extent.map(|size| size / stride);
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
        if !is_carried {
            return None;
        }
        self.depth_of(pointer, base, access)
    }
}
