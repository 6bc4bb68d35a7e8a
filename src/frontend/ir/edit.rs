//! Changes to a function that what is known of its callers or callees allows.

use super::function::{Function, Operation, Point, Terminator, Value, ValueId};

impl Function {
    /// The function with every run ending just before each of the points. `None` if its blocks
    /// would no longer be in order.
    pub fn ending_at(&self, points: &[Point]) -> Option<Function> {
        let mut function = self.clone();
        for point in points {
            let block = &mut function.blocks[point.block];
            block.terminator = Terminator::Jump(Vec::new());
            for dead in block.instructions.split_off(point.position.min(block.instructions.len())) {
                let value = &mut function.values[dead.index()];
                (value.operation, value.point) = (Operation::Unknown(Vec::new()), Point::default());
            }
        }
        function.prune().then_some(function)
    }

    /// A copy in which some parameters are constants or symbols.
    pub fn specialised(&self, arguments: impl Iterator<Item = (usize, Operation)>) -> Function {
        let mut function = Function { is_copy: true, ..self.clone() };
        for (index, operation) in arguments {
            let (old, new) = (ValueId(index as u32), ValueId(function.values.len() as u32));
            function.values.push(Value { operation, ..self[old].clone() });
            let operands =
                function.values.iter_mut().flat_map(|value| operands(&mut value.operation));
            let tested =
                function.blocks.iter_mut().filter_map(|block| match &mut block.terminator {
                    Terminator::Branch { condition: value, .. }
                    | Terminator::Switch { value, .. } => Some(value),
                    Terminator::Return(result) => result.as_mut(),
                    Terminator::Jump(_) => None,
                });
            operands
                .chain(tested)
                .filter(|operand| **operand == old)
                .for_each(|operand| *operand = new);
        }
        function.prune();
        function.values.shrink_to_fit();
        function
    }
}

fn operands(operation: &mut Operation) -> Vec<&mut ValueId> {
    use Operation::*;
    match operation {
        Parameter { .. } | Constant(_) | Symbol(_) | BitCount | Allocate => Vec::new(),
        Unknown(operands) | Clobber(operands) => operands.iter_mut().collect(),
        Binary { left, right, .. }
        | Compare { left, right, .. }
        | Overflows { left, right, .. } => vec![left, right],
        Convert { value, .. } | SquareRoot { value, .. } | Load { address: value, .. } => {
            vec![value]
        }
        Select { condition, then, otherwise } => vec![condition, then, otherwise],
        Phi(incoming) => incoming.iter_mut().map(|pair| &mut pair.1).collect(),
        Offset(offset) => {
            offset.indices.iter_mut().map(|index| &mut index.0).chain([&mut offset.base]).collect()
        }
        Store { address, value, .. } => vec![address, value],
        Call { callee, arguments } => arguments.iter_mut().chain([callee]).collect(),
    }
}
