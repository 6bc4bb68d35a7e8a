//! Follows a run that is known to have failed, by C's custom: a negative result or a null pointer.

use std::collections::BTreeSet;

use super::function::{BlockId, Function, Operation, Predicate, Terminator, Type, ValueId};
use crate::frontend::limits::MAX_FAILURE_STATES;

/// What may follow a point of a run.
pub struct Sequel {
    /// Whether the run may come to that point again.
    pub may_repeat: bool,
    /// Whether it may return something other than a failure.
    pub may_succeed: bool,
}

impl Function {
    /// What may follow the end of a block, if the call `failed` in it has returned a failure.
    pub fn sequel(
        &self,
        start: BlockId,
        failed: Option<ValueId>,
        conditions: &[(ValueId, bool)],
    ) -> Sequel {
        let tested = conditions.iter().filter_map(|&(condition, truth)| {
            let operands = self.operation(condition).operands();
            operands.into_iter().find(|&value| self.fails_if(condition, truth, value))
        });
        let mut pending = vec![(start, BTreeSet::from_iter(tested.chain(failed)))];
        let (mut seen, mut sequel) =
            (BTreeSet::new(), Sequel { may_repeat: false, may_succeed: false });
        while let Some((block, failures)) = pending.pop() {
            if seen.len() > MAX_FAILURE_STATES {
                return Sequel { may_repeat: true, may_succeed: true };
            }
            let is_failure = |value: ValueId| failures.contains(&value) || self.is_failure(value);
            let terminator = &self.blocks[block].terminator;
            let successors = match *terminator {
                Terminator::Return(result) => {
                    sequel.may_succeed |= !result.is_some_and(is_failure);
                    continue;
                }
                Terminator::Branch { condition, then, otherwise } => {
                    match self.truth(condition, &failures) {
                        Some(truth) => vec![if truth { then } else { otherwise }],
                        None => vec![then, otherwise],
                    }
                }
                _ => terminator.successors(),
            };
            for next in successors {
                sequel.may_repeat |= next == start;
                let mut known = failures.clone();
                for &value in &self.blocks[next].instructions {
                    let is_kept = matches!(self.operation(value), Operation::Phi(incoming)
                        if incoming.iter().any(|&(source, given)| source == block && is_failure(given)));
                    _ = if is_kept { known.insert(value) } else { known.remove(&value) };
                }
                pending.extend(seen.insert((next, known.clone())).then_some((next, known)));
            }
        }
        sequel
    }

    fn is_failure(&self, value: ValueId) -> bool {
        self.constant(value).is_some_and(|constant| match self[value].value_type {
            Type::Pointer => constant == 0,
            _ => constant < 0,
        })
    }

    /// The outcome of a comparison of a failure with zero.
    fn truth(&self, condition: ValueId, failures: &BTreeSet<ValueId>) -> Option<bool> {
        let Operation::Compare { predicate, left, right } = *self.operation(condition) else {
            return None;
        };
        let is_left = failures.contains(&left);
        let (value, other) = if is_left { (left, right) } else { (right, left) };
        (failures.contains(&value) && self.constant(other) == Some(0)).then_some(())?;
        let is_null = self[value].value_type == Type::Pointer;
        match predicate {
            Predicate::Equal => Some(is_null),
            Predicate::Unequal => Some(!is_null),
            Predicate::Less { is_signed } | Predicate::AtMost { is_signed } => {
                (is_signed && !is_null).then_some(is_left)
            }
        }
    }

    /// Whether a test with this outcome shows that a value is a failure.
    fn fails_if(&self, condition: ValueId, truth: bool, value: ValueId) -> bool {
        let Operation::Compare { predicate, left, .. } = *self.operation(condition) else {
            return false;
        };
        let is_exact = match predicate {
            Predicate::Equal | Predicate::Unequal => self[value].value_type == Type::Pointer,
            Predicate::Less { .. } => left == value,
            Predicate::AtMost { .. } => left != value,
        };
        is_exact && self.truth(condition, &[value].into()) == Some(truth)
    }
}
