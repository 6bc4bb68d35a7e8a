//! How a value changes from one round of a loop to the next.

use std::collections::{BTreeSet, HashMap};

use super::body::Body;
use crate::frontend::ir::{BlockId, Loop, Operation, Operator, Type, ValueId};

/// A value that is computed from several is the last of these that any of them is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variation {
    Constant,
    /// The same value, or what the same place holds by now.
    Same,
    /// It moves on from its last value: an index, a position, a node of a list.
    Cursor,
    /// What is left up to a limit.
    Remainder,
    /// It belongs to this round alone.
    Element,
}

pub struct Rounds<'r, 'a> {
    body: &'r Body<'r, 'a>,
    the_loop: &'r Loop,
    known: HashMap<ValueId, Variation>,
}

impl<'r, 'a> Rounds<'r, 'a> {
    pub fn new(body: &'r Body<'r, 'a>, index: usize) -> Self {
        Rounds { body, the_loop: &body.flow.loops[index], known: HashMap::new() }
    }

    pub fn variation(&mut self, value: ValueId) -> Variation {
        if let Some(&known) = self.known.get(&value) {
            return known;
        }
        // This is what the value adds to itself, by way of an inner loop.
        self.known.insert(value, Variation::Constant);
        let found = stacker::maybe_grow(1 << 16, 1 << 20, || self.work_out(value));
        self.known.insert(value, found);
        found
    }

    fn work_out(&mut self, value: ValueId) -> Variation {
        use Variation::*;
        let (body, function) = (self.body, self.body.function());
        let operation = function.operation(value);
        match operation {
            Operation::Constant(_) => Constant,
            Operation::Symbol(id)
                if body.symbols().find(*id).is_some_and(|found| found.1.is_constant) =>
            {
                Constant
            }
            _ if !self.contains(value) => Same,
            Operation::Phi(_) if function[value].point.block == self.the_loop.header => {
                self.of_carried(value)
            }
            Operation::Binary { operator: Operator::Subtract, left, right, .. } => {
                match (self.variation(*left), self.variation(*right)) {
                    (Cursor, Cursor) => Element,
                    (Same, Cursor) => Remainder,
                    (left, right) => left.max(right),
                }
            }
            Operation::Binary { operator: Operator::And | Operator::Remainder { .. }, .. } => {
                Element
            }
            Operation::Select { then, otherwise, .. } => {
                self.variation(*then).max(self.variation(*otherwise))
            }
            Operation::Phi(_)
            | Operation::Binary { .. }
            | Operation::Convert { .. }
            | Operation::Offset(_) => self.of_all(&operation.operands()),
            Operation::Load { address, .. } => match self.variation(*address) {
                // A callee has put its result there.
                Same if self.is_local(*address) && function[value].value_type != Type::Pointer => {
                    Element
                }
                variation @ (Constant | Same) => variation,
                _ => Element,
            },
            Operation::Call { arguments, .. } if body.is_pure(value) => {
                match self.of_all(arguments) {
                    variation @ (Constant | Same) => variation,
                    _ => Element,
                }
            }
            _ => Element,
        }
    }

    fn of_all(&mut self, values: &[ValueId]) -> Variation {
        values.iter().map(|&value| self.variation(value)).max().unwrap_or(Variation::Same)
    }

    fn of_carried(&self, phi: ValueId) -> Variation {
        let function = self.body.function();
        let sources = self.sources_of_next(phi);
        let shrinks = |value: &ValueId| match *function.operation(*value) {
            Operation::Binary { operator: Operator::Subtract, left, .. } => left == phi,
            Operation::Binary { operator: Operator::Add, left, right, .. } => {
                left == phi && function.constant(right).is_some_and(|step| step < 0)
            }
            _ => false,
        };
        match sources.contains(&phi) {
            true if sources.iter().any(shrinks) => Variation::Remainder,
            true => Variation::Cursor,
            false => Variation::Element,
        }
    }

    /// The values of one round that a phi of the header gets its next value from.
    pub fn sources_of_next(&self, phi: ValueId) -> BTreeSet<ValueId> {
        let function = self.body.function();
        let Operation::Phi(incoming) = function.operation(phi) else { return BTreeSet::new() };
        let next = incoming.iter().filter(|pair| self.the_loop.contains(pair.0));
        let (mut pending, mut sources) = (Vec::from_iter(next.map(|pair| pair.1)), BTreeSet::new());
        while let Some(value) = pending.pop() {
            if !self.contains(value) || !sources.insert(value) || self.is_carried(value) {
                continue;
            }
            let (operation, is_pointer) =
                (function.operation(value), function[value].value_type == Type::Pointer);
            match operation {
                Operation::Select { then, otherwise, .. } => pending.extend([*then, *otherwise]),
                Operation::Phi(_)
                | Operation::Binary { .. }
                | Operation::Convert { .. }
                | Operation::Offset(_) => pending.extend(operation.operands()),
                Operation::Load { address, .. } if is_pointer => {
                    pending.push(function.base_of(*address).0)
                }
                Operation::Call { arguments, .. } => pending.extend(
                    arguments
                        .iter()
                        .filter(|&&given| function[given].value_type == function[value].value_type),
                ),
                _ => {}
            }
        }
        sources
    }

    /// Whether the loop goes on from where `position` has got to.
    pub fn resumes_from(&self, position: ValueId) -> bool {
        self.carried().any(|phi| {
            let sources = self.sources_of_next(phi);
            sources.contains(&position)
                && sources.contains(&phi)
                && self.keeps(phi, position, &mut BTreeSet::new())
        })
    }

    /// Whether a value comes from `position` on every way that passes it. A search whose failure
    /// is forgotten is made again.
    fn keeps(&self, value: ValueId, position: ValueId, seen: &mut BTreeSet<ValueId>) -> bool {
        let (function, is_first) = (self.body.function(), seen.is_empty());
        if value == position || !self.contains(value) || self.is_carried(value) && !is_first {
            return value == position;
        }
        match function.operation(value) {
            _ if !seen.insert(value) => true,
            Operation::Phi(incoming) => {
                let is_after = |block: BlockId| {
                    self.body.flow.dominates(function[position].point.block, block)
                };
                match incoming.iter().any(|pair| is_after(pair.0)) {
                    true => incoming
                        .iter()
                        .all(|pair| !is_after(pair.0) || self.keeps(pair.1, position, seen)),
                    false => incoming.iter().any(|pair| self.keeps(pair.1, position, seen)),
                }
            }
            operation => {
                operation.operands().into_iter().any(|operand| self.keeps(operand, position, seen))
            }
        }
    }

    /// Whether an index may be read from an array, give or take a constant, as from a stack.
    pub fn is_set_from_element(&self, index: ValueId) -> bool {
        let (function, mut pending, mut seen) =
            (self.body.function(), vec![index], BTreeSet::new());
        while let Some(value) = pending.pop() {
            match function.operation(value) {
                _ if !self.contains(value) || !seen.insert(value) => {}
                &Operation::Load { address, .. }
                    if function[value].value_type != Type::Pointer
                        && function.base_of(address).1.is_none() =>
                {
                    return true;
                }
                &Operation::Binary { operator: Operator::Add, left, right, .. }
                    if function.constant(right).is_some() =>
                {
                    pending.push(left)
                }
                operation @ (Operation::Phi(_) | Operation::Convert { .. }) => {
                    pending.extend(operation.operands())
                }
                _ => {}
            }
        }
        false
    }

    /// The phis of the header.
    pub fn carried(&self) -> impl Iterator<Item = ValueId> + '_ {
        let header = &self.body.function().blocks[self.the_loop.header];
        header.instructions.iter().copied().filter(|&value| self.is_carried(value))
    }

    pub fn is_carried(&self, value: ValueId) -> bool {
        let value = &self.body.function()[value];
        matches!(value.operation, Operation::Phi(_)) && value.point.block == self.the_loop.header
    }

    /// Whether a value is a counter that starts at a constant and takes one constant step a round.
    pub fn counts_from_constant(&self, value: ValueId) -> bool {
        let function = self.body.function();
        let is_fixed = |next: ValueId| match *function.operation(next) {
            Operation::Binary { operator: Operator::Add, left, right, .. } => {
                left == value && function.constant(right).is_some()
            }
            _ => function.constant(next).is_some(),
        };
        self.is_carried(value) && function.operation(value).operands().into_iter().all(is_fixed)
    }

    /// The value of a phi of the header on entering the loop.
    pub fn first(&self, phi: ValueId) -> Option<ValueId> {
        let Operation::Phi(incoming) = self.body.function().operation(phi) else { return None };
        incoming.iter().find(|pair| !self.the_loop.contains(pair.0)).map(|pair| pair.1)
    }

    pub fn is_local(&self, address: ValueId) -> bool {
        let function = self.body.function();
        matches!(function.operation(function.base_of(address).0), Operation::Allocate)
    }

    fn contains(&self, value: ValueId) -> bool {
        self.the_loop.contains(self.body.function()[value].point.block)
    }
}
