//! Follows the runs through a loop in which one value is a given number.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::Loop;
use super::function::{BlockId, Function, Operation, ValueId};
use super::prune::decided;
use crate::frontend::limits::MAX_FAILURE_STATES;

impl Function {
    /// How many back edges of a loop a run can take after `start` has been `number`. `None` if it
    /// may compute `start` again without leaving the loop. Every round must pass `start`.
    pub fn rounds_after(&self, the_loop: &Loop, start: ValueId, number: i64) -> Option<u32> {
        let point = self[start].point;
        let mut pending =
            vec![(point.block, point.position + 1, BTreeMap::from([(start, number)]))];
        let (mut seen, mut rounds) = (BTreeSet::new(), 0);
        while let Some((block, position, mut known)) = pending.pop() {
            (seen.len() <= MAX_FAILURE_STATES).then_some(())?;
            let instructions = self.blocks[block].instructions[position..].iter();
            for &value in
                instructions.filter(|&&value| !matches!(self.operation(value), Operation::Phi(_)))
            {
                let found = self.fold(value, &|operand| self.known(&known, operand), &[]);
                _ = if let Some(found) = found {
                    known.insert(value, found)
                } else {
                    known.remove(&value)
                };
            }
            let terminator = &self.blocks[block].terminator;
            let only = decided(terminator, &|operand| self.known(&known, operand));
            for next in only.map_or_else(|| terminator.successors(), |only| vec![only]) {
                (next != point.block).then_some(())?;
                rounds |= u32::from(next == the_loop.header);
                let state = (next, 0, self.across(&known, block, next));
                pending.extend(
                    (the_loop.contains(next) && seen.insert(state.clone())).then_some(state),
                );
            }
        }
        Some(rounds)
    }

    fn known(&self, known: &BTreeMap<ValueId, i64>, value: ValueId) -> Option<i64> {
        known.get(&value).copied().or(self.constant(value))
    }

    /// What is known once the phis of `to` have taken their values, all at once.
    fn across(
        &self,
        known: &BTreeMap<ValueId, i64>,
        from: BlockId,
        to: BlockId,
    ) -> BTreeMap<ValueId, i64> {
        let mut next = known.clone();
        for &phi in &self.blocks[to].instructions {
            let Operation::Phi(incoming) = self.operation(phi) else { continue };
            let given = incoming
                .iter()
                .find(|pair| pair.0 == from)
                .and_then(|pair| self.known(known, pair.1));
            _ = if let Some(given) = given { next.insert(phi, given) } else { next.remove(&phi) };
        }
        next
    }
}
