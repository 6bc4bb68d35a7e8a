//! Removes the code that constant conditions rule out, as inlining leaves much of it.

use super::{BlockId, Function, Operation, Operator, Point, Predicate, Terminator, Type, ValueId};

/// The value of each of a function's values, where that is constant.
type Constants = Vec<Option<i64>>;
/// The number that a value is, if that is known.
pub type Known<'k> = &'k dyn Fn(ValueId) -> Option<i64>;

impl Function {
    /// Says whether it could.
    pub fn prune(&mut self) -> bool {
        let Some((constants, sources)) = self.propagate() else { return false };
        let is_live = |block: BlockId| block == 0 || !sources[block].is_empty();
        let mut count = 0;
        let numbers: Vec<BlockId> = (0..self.blocks.len())
            .map(|block| {
                count += usize::from(is_live(block));
                count - 1
            })
            .collect();
        for (value, constant) in self.values.iter_mut().zip(&constants) {
            let block = value.point.block;
            match (&mut value.operation, constant) {
                _ if !is_live(block) => {
                    (value.operation, value.point) =
                        (Operation::Unknown(Vec::new()), Point::default())
                }
                (_, Some(constant)) => value.operation = Operation::Constant(*constant),
                (Operation::Phi(incoming), _) => {
                    incoming.retain(|pair| sources[block].contains(&pair.0));
                    incoming.iter_mut().for_each(|pair| pair.0 = numbers[pair.0]);
                }
                _ => {}
            }
            value.point.block = numbers[value.point.block];
        }
        self.bindings.retain(|binding| is_live(binding.point.block));
        self.bindings
            .iter_mut()
            .for_each(|binding| binding.point.block = numbers[binding.point.block]);
        let blocks = std::mem::take(&mut self.blocks).into_iter().enumerate();
        for (_, mut block) in blocks.filter(|&(index, _)| is_live(index)) {
            if let Some(only) = decided(&block.terminator, &|value| constants[value.index()]) {
                block.terminator = Terminator::Jump(vec![only]);
            }
            let targets: Vec<&mut BlockId> = match &mut block.terminator {
                Terminator::Branch { then, otherwise, .. } => vec![then, otherwise],
                Terminator::Switch { default, cases, .. } => {
                    cases.iter_mut().map(|case| &mut case.1).chain([default]).collect()
                }
                Terminator::Jump(targets) => targets.iter_mut().collect(),
                Terminator::Return(_) => Vec::new(),
            };
            targets.into_iter().for_each(|target| *target = numbers[*target]);
            self.blocks.push(block);
        }
        true
    }

    /// The constant values, and for each block those from which it can be reached. `None` if
    /// the blocks that are left would no longer be in reverse postorder.
    fn propagate(&self) -> Option<(Constants, Vec<Vec<BlockId>>)> {
        let mut constants: Vec<_> = self.value_ids().map(|value| self.constant(value)).collect();
        let mut sources = vec![Vec::new(); self.blocks.len()];
        for (index, block) in self.blocks.iter().enumerate() {
            if index > 0 && sources[index].is_empty() {
                continue;
            }
            for &value in &block.instructions {
                constants[value.index()] =
                    self.fold(value, &|operand| constants[operand.index()], &sources[index]);
            }
            let targets = decided(&block.terminator, &|value| constants[value.index()])
                .map_or_else(|| block.terminator.successors(), |only| vec![only]);
            for target in targets {
                if target <= index && sources[target].is_empty() {
                    return None;
                }
                sources[target].push(index);
            }
        }
        Some((constants, sources))
    }

    /// Folds what conditions are made of. Arithmetic is left to lowering, which knows its flags.
    pub(super) fn fold(
        &self,
        value: ValueId,
        constants: Known,
        sources: &[BlockId],
    ) -> Option<i64> {
        let Type::Integer(width) = self[value].value_type else { return None };
        let read = |operand: ValueId, is_signed: bool| {
            let own = if let Type::Integer(own) = self[operand].value_type { own } else { 64 };
            Some(extended(constants(operand)?, own, is_signed))
        };
        let result = match *self.operation(value) {
            Operation::Convert { value, is_signed } => read(value, is_signed)?,
            Operation::Select { condition, then, otherwise } => {
                read(if read(condition, false)? != 0 { then } else { otherwise }, true)?
            }
            Operation::Compare {
                predicate: Predicate::Less { is_signed: false }, right, ..
            } if read(right, false) == Some(0) => 0,
            Operation::Compare { predicate, left, right } => i128::from(match predicate {
                Predicate::Equal => read(left, true)? == read(right, true)?,
                Predicate::Unequal => read(left, true)? != read(right, true)?,
                Predicate::Less { is_signed } => read(left, is_signed)? < read(right, is_signed)?,
                Predicate::AtMost { is_signed } => {
                    read(left, is_signed)? <= read(right, is_signed)?
                }
            }),
            Operation::Binary { operator, left, right, .. } => {
                match (operator, read(left, true), read(right, true)) {
                    (Operator::And, Some(0), _) | (Operator::And, _, Some(0)) => 0,
                    (Operator::And, Some(left), Some(right)) => left & right,
                    (Operator::Or, Some(left), Some(right)) => left | right,
                    (Operator::Xor, Some(left), Some(right)) => left ^ right,
                    _ => return None,
                }
            }
            Operation::Phi(ref incoming)
                if incoming.iter().all(|pair| pair.0 < self[value].point.block) =>
            {
                let mut operands = incoming
                    .iter()
                    .filter(|pair| sources.contains(&pair.0))
                    .map(|pair| read(pair.1, true));
                let first = operands.next()??;
                operands.all(|other| other == Some(first)).then_some(first)?
            }
            _ => return None,
        };
        Some(extended(result as i64, width, width > 1) as i64)
    }
}

/// The low `width` bits as a number.
fn extended(bits: i64, width: u32, is_signed: bool) -> i128 {
    let high = bits << (64 - width);
    if is_signed {
        i128::from(high >> (64 - width))
    } else {
        i128::from(high as u64 >> (64 - width))
    }
}

/// The one block that a constant condition leads to.
pub(super) fn decided(terminator: &Terminator, constants: Known) -> Option<BlockId> {
    let value = constants(terminator.condition()?)?;
    match terminator {
        Terminator::Branch { then, otherwise, .. } => {
            Some(if value != 0 { *then } else { *otherwise })
        }
        Terminator::Switch { default, cases, .. } => {
            Some(cases.iter().find(|case| case.0 == value).map_or(*default, |case| case.1))
        }
        _ => None,
    }
}
