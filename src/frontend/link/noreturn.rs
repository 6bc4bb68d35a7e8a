//! Finds the functions that never return, and ends their callers' runs at such calls.

use super::linked::Linked;
use crate::frontend::ir::{BlockId, Function, Module, Operation, Point, Terminator, ValueId};

/// Ends each run at a call that cannot return. `is_modelled` names the functions whose bodies do
/// not count.
pub fn cut_after_calls(modules: &mut [Module], is_modelled: &dyn Fn(&str) -> bool) {
    let linked = Linked::by_names(modules);
    let mut returns: Vec<bool> =
        linked.bodies.iter().map(|body| body.function.may_unwind).collect();
    let is_last = |returns: &[bool], body: usize, call: ValueId| {
        let function = linked.bodies[body].function;
        let Operation::Call { callee, .. } = *function.operation(call) else { return false };
        let Operation::Symbol(id) = *function.operation(callee) else { return false };
        let targets = linked.definitions(id, body);
        !targets.is_empty()
            && targets
                .iter()
                .all(|&target| !returns[target] && !linked.bodies[target].function.is_copy)
            && !linked.is_replaceable(id)
            && !is_modelled(linked.name(id))
    };
    // Whether a body returns, and just after which calls it does not go on.
    let explore = |returns: &[bool], body: usize| {
        let blocks = &linked.bodies[body].function.blocks;
        let (mut is_seen, mut pending) = (vec![false; blocks.len()], vec![0]);
        let (mut can_return, mut ends) = (false, Vec::new());
        while let Some(block) = pending.pop() {
            if std::mem::replace(&mut is_seen[block], true) {
                continue;
            }
            let (instructions, terminator) =
                (&blocks[block].instructions, &blocks[block].terminator);
            match instructions.iter().position(|&call| is_last(returns, body, call)) {
                Some(at)
                    if at + 1 == instructions.len()
                        && matches!(terminator, Terminator::Jump(to) if to.is_empty()) => {}
                Some(at) => ends.push(Point { block, position: at + 1 }),
                None => {
                    can_return |= matches!(terminator, Terminator::Return(_));
                    pending.extend(terminator.successors());
                }
            }
        }
        (can_return, ends)
    };
    // The least solution, since a call that returns does so after finitely many others.
    let mut pending = Vec::from_iter(0..returns.len());
    loop {
        let before = pending.len();
        pending.retain(|&body| {
            returns[body] = returns[body] || explore(&returns, body).0;
            !returns[body]
        });
        if pending.len() == before {
            break;
        }
    }
    let ends: Vec<_> = (0..returns.len()).map(|body| explore(&returns, body).1).collect();
    for (function, ends) in modules.iter_mut().flat_map(|module| &mut module.functions).zip(ends) {
        if !ends.is_empty()
            && !function.may_unwind
            && let Some(shorter) = function.ending_at(&ends)
        {
            *function = shorter;
        }
    }
}

/// Ends each run at an empty endless loop, in the functions that have a way to return.
pub fn halt_at_empty_loops(modules: &mut [Module]) {
    for function in modules.iter_mut().flat_map(|module| &mut module.functions) {
        let headers = empty_loops(function);
        let ends: Vec<_> = headers.iter().map(|&block| Point { block, position: 0 }).collect();
        if !ends.is_empty()
            && let Some(mut shorter) = function.ending_at(&ends)
        {
            let blocks = headers.iter().map(|&block| &function.blocks[block]);
            shorter.halts = blocks.map(|block| block.loop_line.or(block.line)).collect();
            *function = shorter;
        }
    }
}

/// The headers of a function's empty endless loops, if it has a way to return.
pub fn empty_loops(function: &Function) -> Vec<BlockId> {
    let headers = (0..function.blocks.len()).filter(|&block| function.is_empty_loop(block));
    headers.filter(|_| function.can_return()).collect()
}
