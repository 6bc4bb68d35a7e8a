//! The tests and stores by which a search marks what it has visited.

use super::function::FunctionFacts;
use crate::frontend::ir::{Operation, Operator, Predicate, Type, ValueId};

/// The loads that have given zero on every way to an instruction.
pub fn zero_tests<'f>(
    facts: &'f FunctionFacts,
    instruction: ValueId,
) -> impl Iterator<Item = ValueId> + 'f {
    let function = facts.function;
    facts.flow.conditions_before(function, function[instruction].point.block).filter_map(
        move |(mut test, mut truth)| {
            while let Operation::Binary { operator: Operator::Xor, left, right, .. } =
                *function.operation(test)
                && function.constant(right) == Some(1)
            {
                (test, truth) = (left, !truth);
            }
            let Operation::Compare { predicate, left: mut value, right } =
                *function.operation(test)
            else {
                return None;
            };
            while let Operation::Convert { value: inner, .. } = *function.operation(value)
                && let (Type::Integer(from), Type::Integer(to)) =
                    (function[inner].value_type, function[value].value_type)
                && from < to
            {
                value = inner;
            }
            let is_zero = predicate == if truth { Predicate::Equal } else { Predicate::Unequal }
                && function.constant(right) == Some(0);
            (is_zero
                && matches!(function.operation(value), Operation::Load { is_volatile: false, .. }))
            .then_some(value)
        },
    )
}

/// The address and the size of a store of a constant other than zero, at an index that is not constant.
pub fn constant_store(facts: &FunctionFacts, store: ValueId) -> Option<(ValueId, i64)> {
    let Operation::Store { address, value, size, is_volatile: false } =
        *facts.function.operation(store)
    else {
        return None;
    };
    (facts.function.constant(value)? != 0 && facts.function.base_of(address).1.is_none())
        .then_some((address, size))
}

/// Whether a store sets a mark in an array of which a test has found one clear.
pub fn sets_tested_mark(facts: &FunctionFacts, store: ValueId) -> bool {
    let function = facts.function;
    let array = |access: ValueId| function.base_of(function.operation(access).operands()[0]).0;
    constant_store(facts, store).is_some()
        && zero_tests(facts, store)
            .any(|load| function.is_same_expression(array(load), array(store)))
}

/// Among a function's calls of itself, one of several choices for which it sets marks only to take
/// them back. A search that does so tries every path.
pub fn backtracking_call(facts: &FunctionFacts, calls: &[ValueId]) -> Option<ValueId> {
    let is_choice = |call: ValueId| {
        calls.len() > 1 || facts.flow.innermost[facts.function[call].point.block].is_some()
    };
    calls.iter().copied().find(|&call| is_choice(call) && clears_marks_after(facts, call))
}

fn clears_marks_after(facts: &FunctionFacts, call: ValueId) -> bool {
    let (function, at) = (facts.function, facts.function[call].point);
    let writers = || facts.writers.iter().flatten().copied();
    let is_cleared = |mark: ValueId| {
        writers().any(|later| {
            matches!(*function.operation(later), Operation::Store { address, value, .. }
                if function[later].point > function[mark].point
                    && facts.flow.reaching(function[later].point.block).contains(&at.block)
                    && function.constant(value) == Some(0)
                    && function.is_same_expression(address, function.operation(mark).operands()[0]))
        })
    };
    let marks = Vec::from_iter(
        writers().filter(|&store| sets_tested_mark(facts, store) || marks_node(facts, store)),
    );
    marks.iter().any(|&mark| function[mark].point < at) && marks.into_iter().all(is_cleared)
}

/// Whether a store puts a constant where a test has found zero, or has found that constant absent.
fn marks_node(facts: &FunctionFacts, store: ValueId) -> bool {
    let function = facts.function;
    let Operation::Store { address, value, .. } = *function.operation(store) else { return false };
    let Some(mark) = function.constant(value).filter(|&mark| mark != 0) else { return false };
    let conditions = facts.flow.conditions_before(function, function[store].point.block);
    let lack_mark = conditions.filter_map(|(test, truth)| match *function.operation(test) {
        Operation::Compare { predicate, left, right } if function.constant(right) == Some(mark) => {
            (predicate == if truth { Predicate::Unequal } else { Predicate::Equal })
                .then(|| function.unconverted(left))
        }
        _ => None,
    });
    zero_tests(facts, store).chain(lack_mark).any(|tested| {
        matches!(*function.operation(tested), Operation::Load { address: read, .. } if function.is_same_expression(read, address))
    })
}
