//! Chooses whether to read each integer as signed or as unsigned.
//!
//! Either choice is sound, since a use that reads the bits the other way converts them. A good
//! choice leaves little to convert. Declared types decide; elsewhere the uses vote.

use petgraph::unionfind::UnionFind;

use super::names::Names;
use crate::frontend::ir::{Function, Operation, Operator, Predicate, Type, ValueId};

/// `takes_sizes` says of a call whether its 64-bit arguments are unsigned.
pub fn infer(
    function: &Function,
    names: &Names,
    takes_sizes: impl Fn(ValueId) -> bool,
) -> Vec<bool> {
    let declared = |value: ValueId| match (function.operation(value), function[value].value_type) {
        (_, Type::Integer(1)) => Some(false),
        (Operation::Constant(_), _) => Some(true),
        (Operation::Parameter { is_signed: Some(is_signed), .. }, _) => Some(*is_signed),
        _ => names.types.is_signed(names.declared_type(value)?),
    };
    let mut classes = UnionFind::<usize>::new(function.values.len());
    let mut votes = vec![0_i64; function.values.len()];
    // An optimiser reads numbers as unsigned wherever it can prove that it makes no difference.
    let unsigned = if function.is_optimised { -1 } else { -3 };
    let weight = |is_signed: bool| if is_signed { 3 } else { unsigned };
    for value in function.value_ids() {
        let (members, vote) = match function.operation(value) {
            Operation::Binary { operator, left, right, flags } => {
                let is_wide = matches!(function[value].value_type, Type::Integer(32..));
                let vote = match operator {
                    Operator::Divide { is_signed }
                    | Operator::Remainder { is_signed }
                    | Operator::ShiftRight { is_signed } => weight(*is_signed),
                    _ if flags.no_signed_wrap => 2 * i64::from(!flags.no_unsigned_wrap),
                    _ if flags.was_signed => 2,
                    Operator::Add | Operator::Subtract | Operator::Multiply => -i64::from(is_wide),
                    _ => 0,
                };
                let is_shift =
                    matches!(operator, Operator::ShiftLeft | Operator::ShiftRight { .. });
                (vec![value, *left, if is_shift { *left } else { *right }], vote)
            }
            Operation::Compare { predicate, left, right } => match predicate {
                Predicate::Less { is_signed } | Predicate::AtMost { is_signed } => {
                    (vec![*left, *right], weight(*is_signed))
                }
                _ => (vec![*left, *right], 0),
            },
            Operation::Convert { value: operand, is_signed } => {
                let widens = matches!((function[*operand].value_type, function[value].value_type),
                    (Type::Integer(from), Type::Integer(to)) if from < to);
                (vec![*operand], if widens { weight(*is_signed) } else { 0 })
            }
            Operation::Offset(offset) => {
                offset.indices.iter().for_each(|(index, _)| {
                    votes[index.index()] += if offset.is_forward { -1 } else { 1 }
                });
                continue;
            }
            Operation::Call { arguments, .. } if function.file.is_none() && takes_sizes(value) => {
                let sizes =
                    arguments.iter().filter(|&&a| function[a].value_type == Type::Integer(64));
                sizes.for_each(|size| votes[size.index()] -= 1);
                continue;
            }
            Operation::Select { then, otherwise, .. } => (vec![value, *then, *otherwise], 0),
            phi @ Operation::Phi(_) => (phi.operands().into_iter().chain([value]).collect(), 0),
            _ => continue,
        };
        let mut members = members.into_iter().filter(|&member| function.constant(member).is_none());
        if let Some(first) = members.next() {
            votes[first.index()] += vote;
            members.for_each(|member| _ = classes.union(first.index(), member.index()));
        }
    }
    let mut totals = vec![0; votes.len()];
    for value in function.value_ids() {
        let own = declared(value).map_or(0, |is_signed| if is_signed { 4 } else { -4 });
        totals[classes.find_mut(value.index())] += votes[value.index()] + own;
    }
    function
        .value_ids()
        .map(|value| declared(value).unwrap_or(totals[classes.find(value.index())] >= 0))
        .collect()
}
