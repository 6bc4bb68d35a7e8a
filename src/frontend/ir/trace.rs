//! Follows the runs in which some values are given numbers.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::Loop;
use super::function::{BlockId, Function, Operation, Terminator, ValueId};
use super::prune::{Known, decided};
use crate::frontend::limits::MAX_FAILURE_STATES;

/// The number that a value is by what the C library does, given the numbers that are known.
pub type Folding<'f> = &'f dyn Fn(ValueId, Known) -> Option<i64>;

type Numbers = BTreeMap<ValueId, i64>;

impl Function {
    /// How many back edges of a loop a run can take after `start` has been `number`. `None` if it
    /// may compute `start` again without leaving the loop. Every round must pass `start`.
    pub fn rounds_after(
        &self,
        the_loop: &Loop,
        start: ValueId,
        number: i64,
        library: Folding,
    ) -> Option<u32> {
        let point = self[start].point;
        let mut pending = vec![(point.block, point.position + 1, Numbers::from([(start, number)]))];
        let (mut seen, mut rounds) = (BTreeSet::new(), 0);
        while let Some((block, position, mut known)) = pending.pop() {
            (seen.len() <= MAX_FAILURE_STATES).then_some(())?;
            self.evaluate(&self.blocks[block].instructions[position..], &mut known, library);
            for next in self.possible_successors(block, &known) {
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

    /// Whether a round that starts with null in a phi is sure to leave the loop, or to read through it.
    pub fn stops_at_null(&self, the_loop: &Loop, cursor: ValueId) -> bool {
        let (mut pending, mut seen) =
            (vec![(the_loop.header, Numbers::from([(cursor, 0)]))], BTreeSet::new());
        while let Some((block, mut known)) = pending.pop() {
            let instructions = &self.blocks[block].instructions;
            self.evaluate(instructions, &mut known, &|_, _| None);
            let reads_null = |&value: &ValueId| {
                matches!(*self.operation(value), Operation::Load { address, is_volatile: false, .. }
                    if matches!(self.base_of(address), (base, Some(_)) if known.get(&base) == Some(&0)))
            };
            if instructions.iter().any(reads_null) {
                continue;
            }
            for next in self.possible_successors(block, &known) {
                if next == the_loop.header || seen.len() > MAX_FAILURE_STATES {
                    return false;
                }
                let state = (next, self.across(&known, block, next));
                pending.extend(
                    (the_loop.contains(next) && seen.insert(state.clone())).then_some(state),
                );
            }
        }
        true
    }

    /// What the function may return if each of some calls gives one of its `outcomes` every time.
    /// `None` unless those are known numbers.
    pub fn results(
        &self,
        outcomes: &BTreeMap<ValueId, BTreeSet<i64>>,
        library: Folding,
    ) -> Option<BTreeSet<i64>> {
        let mut pending = vec![(0, 0, Numbers::new())];
        let (mut seen, mut results) = (BTreeSet::new(), BTreeSet::new());
        while let Some((block, position, mut known)) = pending.pop() {
            (seen.len() <= MAX_FAILURE_STATES).then_some(())?;
            let rest = &self.blocks[block].instructions[position..];
            let count = rest.iter().take_while(|value| !outcomes.contains_key(value)).count();
            self.evaluate(&rest[..count], &mut known, library);
            let mut states = Vec::new();
            match (rest.get(count), &self.blocks[block].terminator) {
                (Some(&call), _) => {
                    for &outcome in &outcomes[&call] {
                        known.insert(call, outcome);
                        states.push((block, position + count + 1, known.clone()));
                    }
                }
                (None, Terminator::Return(result)) => {
                    _ = results.insert(self.known(&known, (*result)?)?)
                }
                (None, _) => {
                    let successors = self.possible_successors(block, &known).into_iter();
                    states
                        .extend(successors.map(|next| (next, 0, self.across(&known, block, next))));
                }
            }
            pending.extend(states.into_iter().filter(|state| seen.insert(state.clone())));
        }
        Some(results)
    }

    fn evaluate(&self, instructions: &[ValueId], known: &mut Numbers, library: Folding) {
        for &value in instructions
            .iter()
            .filter(|&&value| !matches!(self.operation(value), Operation::Phi(_)))
        {
            let operand = |operand| self.known(known, operand);
            let found = self.fold(value, &operand, &[]).or_else(|| library(value, &operand));
            _ = if let Some(found) = found {
                known.insert(value, found)
            } else {
                known.remove(&value)
            };
        }
    }

    fn possible_successors(&self, block: BlockId, known: &Numbers) -> Vec<BlockId> {
        let terminator = &self.blocks[block].terminator;
        decided(terminator, &|operand| self.known(known, operand))
            .map_or_else(|| terminator.successors(), |only| vec![only])
    }

    fn known(&self, known: &Numbers, value: ValueId) -> Option<i64> {
        known.get(&value).copied().or(self.constant(value))
    }

    /// What is known once the phis of `to` have taken their values, all at once.
    fn across(&self, known: &Numbers, from: BlockId, to: BlockId) -> Numbers {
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
