//! Follows a value back to a parameter or a global.

use super::body::Body;
use crate::analysis::limits::MAX_ORIGIN_DEPTH;
use crate::frontend::ir::{Field, Operation, Operator, Type, ValueId};

pub struct Origin {
    /// Absent for a global.
    pub parameter: Option<usize>,
    /// Whether the value is read from memory that this leads to.
    pub is_loaded: bool,
    /// The member or the global that is read last.
    pub name: Option<String>,
}

/// `None` for a value that the function makes or picks itself, as from a table. Taking `link`
/// stays within one list, and so does not count as a load.
pub fn origin(body: &Body, value: ValueId, link: Option<Field>) -> Option<Origin> {
    follow(body, value, link, &mut Vec::new())
}

fn follow(
    body: &Body,
    value: ValueId,
    link: Option<Field>,
    seen: &mut Vec<ValueId>,
) -> Option<Origin> {
    (seen.len() < MAX_ORIGIN_DEPTH && !seen.contains(&value)).then_some(())?;
    seen.push(value);
    let function = body.function();
    let mut first_of =
        |values: &[ValueId]| values.iter().find_map(|&value| follow(body, value, link, seen));
    match function.operation(value) {
        Operation::Parameter { .. } => {
            Some(Origin { parameter: Some(value.index()), is_loaded: false, name: None })
        }
        Operation::Convert { value, .. } => first_of(&[*value]),
        Operation::Offset(offset)
            if offset.indices.iter().any(|index| is_hashed(body, index.0)) =>
        {
            None
        }
        Operation::Offset(offset) => first_of(&[offset.base]),
        Operation::Binary {
            operator: Operator::Add | Operator::Multiply | Operator::ShiftLeft,
            left,
            right,
            ..
        } => first_of(&[*left, *right]),
        // What is taken away only makes it smaller.
        Operation::Binary { operator: Operator::Subtract, left, .. } => first_of(&[*left]),
        Operation::Select { then, otherwise, .. } => first_of(&[*then, *otherwise]),
        operation @ Operation::Phi(_) => first_of(&operation.operands()),
        &Operation::Load { address, .. } => {
            let (base, distance) = function.base_of(address);
            let member = body.member_read(value).map(|read| read.1);
            let name = member.map(|field| body.member_name(field));
            if let Operation::Symbol(id) = *function.operation(distance.map(|_| base)?) {
                let symbol = body.symbols().find(id).filter(|found| !found.1.is_constant)?.1;
                return Some(Origin {
                    parameter: None,
                    is_loaded: true,
                    name: name.or(Some(symbol.name.clone())),
                });
            }
            let inner = first_of(&[base])?;
            Some(if member.is_some() && member == link {
                inner
            } else {
                Origin { is_loaded: true, name, ..inner }
            })
        }
        // A getter, or a measure such as `strlen`.
        Operation::Call { arguments, .. } if arguments.len() == 1 && body.is_pure(value) => {
            let inner = first_of(arguments)?;
            Some(Origin {
                is_loaded: inner.is_loaded || function[value].value_type == Type::Pointer,
                ..inner
            })
        }
        _ => None,
    }
}

/// Whether an index is reduced to the size of a table, and so picks one bucket of many.
fn is_hashed(body: &Body, index: ValueId) -> bool {
    let function = body.function();
    matches!(
        function.operation(function.unconverted(index)),
        Operation::Binary { operator: Operator::And | Operator::Remainder { .. }, .. }
    )
}
