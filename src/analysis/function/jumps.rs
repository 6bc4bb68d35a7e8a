//! `setjmp`, which makes a loop that the control flow does not show.

use crate::analysis::callees::Callees;
use crate::frontend::ir::{BlockId, Operation, Predicate, Terminator, ValueId};
use crate::frontend::lower::FunctionFacts;

/// A call of `setjmp` that may return more than twice. If there is none, a run passes through
/// the function at most twice, which lowering pays for.
pub fn endless_setjmp(facts: &FunctionFacts, callees: &Callees) -> Option<ValueId> {
    let (&setjmp, others) = facts.setjmp_calls.split_first()?;
    let (function, point) = (facts.function, facts.function[setjmp].point);
    let may_jump = |value: &ValueId| {
        let mut targets = callees.get(value).into_iter().flatten();
        matches!(function.operation(*value), Operation::Clobber(_))
            || targets.any(|callee| !callee.summary.effects.is_leaf)
    };
    let mut later = function.blocks[point.block].instructions[point.position + 1..].to_vec();
    let mut pending = second_successor(facts, setjmp)
        .map_or(facts.flow.successors[point.block].clone(), |block| vec![block]);
    let mut seen = vec![false; function.blocks.len()];
    while let Some(block) = pending.pop() {
        if !std::mem::replace(&mut seen[block], true) {
            later.extend(&function.blocks[block].instructions);
            pending.extend(&facts.flow.successors[block]);
        }
    }
    (!others.is_empty() || later.iter().any(may_jump)).then_some(setjmp)
}

/// Where control goes when `setjmp` returns something other than zero.
fn second_successor(facts: &FunctionFacts, setjmp: ValueId) -> Option<BlockId> {
    let function = facts.function;
    // Any other function that returns twice may do so with any result.
    facts.callee_name(setjmp).filter(|name| name.ends_with("setjmp"))?;
    let Terminator::Branch { condition, then, otherwise } =
        function.blocks[function[setjmp].point.block].terminator
    else {
        return None;
    };
    let Operation::Compare { predicate, left, right } = *function.operation(condition) else {
        return None;
    };
    match predicate {
        _ if left != setjmp || function.constant(right) != Some(0) => None,
        Predicate::Equal => Some(otherwise),
        Predicate::Unequal => Some(then),
        _ => None,
    }
}
