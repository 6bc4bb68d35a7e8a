//! Works out an output of a function when a caller first asks for it.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::analysis::cache::Entries;
use crate::analysis::digest::Key;
use crate::analysis::function::{amortised, transfer};
use crate::analysis::limits::{MAX_INDUCTION_MEMBERS, MAX_OUTPUT_BLOCKS, MAX_STATUS_BLOCKS};
use crate::analysis::recursion;
use crate::analysis::task::{Environment, Task};
use crate::frontend::ir::{Function, Operation, ValueId};
use crate::frontend::lower::AllowedAssumptions;
use crate::frontend::summary::{Case, Output, Transfer};

/// An output with the help of assumptions, and without.
#[derive(Default)]
pub struct Answers {
    assumed: Option<Arc<Transfer>>,
    unaided: Option<Arc<Transfer>>,
}

impl Answers {
    pub fn get(&self, may_assume: bool) -> Option<Arc<Transfer>> {
        if may_assume { self.assumed.clone() } else { self.unaided.clone() }
    }
}

/// `deep_key` covers all that the body's component can call.
pub fn find(
    environment: &dyn Environment,
    body: usize,
    entries: &Entries,
    deep_key: &dyn Fn() -> Option<Key>,
    output: &Output,
) -> Answers {
    let answer = |may_assume| {
        work_out(&Task::new(environment, body), entries, deep_key, output, may_assume).map(Arc::new)
    };
    let assumed = answer(!environment.options().strict);
    let Some(found) = assumed.as_ref().filter(|found| !found.assumptions.is_empty()) else {
        return Answers { unaided: assumed.clone(), assumed };
    };
    // An assumption that changes nothing is not made.
    let unaided = answer(false);
    let same = unaided
        .clone()
        .filter(|unaided| unaided.cases == found.cases && unaided.inputs == found.inputs);
    Answers { assumed: same.or(assumed), unaided }
}

fn work_out(
    task: &Task,
    entries: &Entries,
    deep_key: &dyn Fn() -> Option<Key>,
    output: &Output,
    may_assume: bool,
) -> Option<Transfer> {
    let allowed = if may_assume { AllowedAssumptions::All } else { AllowedAssumptions::NONE };
    let is_inductive = task.is_recursive();
    let is_large = task.environment.component(task.body).len() > MAX_INDUCTION_MEMBERS;
    if is_inductive && (is_large || !matches!(output, Output::Result | Output::Memory(..))) {
        return None;
    }
    let is_long = task.function.blocks.len() > MAX_OUTPUT_BLOCKS
        || task.environment.component(task.body).len() > 2;
    let is_hopeless = match output {
        Output::Result => is_status(task.function),
        Output::Memory(..) | Output::MemoryIf { .. } | Output::List(_) => {
            is_long && !task.environment.is_plain(task.body)
        }
        Output::Cost(_) => false,
    };
    if is_hopeless {
        return None;
    }
    let below = is_inductive.then(deep_key);
    let transfer = entries.value(task, ("output", output, may_assume, below), || match output {
        Output::Cost(progress) => amortised::cost_by(task, progress, &allowed),
        _ if is_inductive => recursion::transfer(task, output, &allowed),
        _ => transfer::without_recursion(task, output, &allowed),
    })?;
    tracing::debug!("worked out {output:?} of {}", task.function.name);
    let says_nothing = |case: &Case| {
        case.value.has_temporaries() && case.guard.is_empty() && case.limits.is_empty()
    };
    (!transfer.cases.iter().any(says_nothing)).then_some(transfer)
}

/// Whether a large function returns only constants and what its callees return. Working out such
/// a status would take all their results, and tells no loop how far it has come.
fn is_status(function: &Function) -> bool {
    let mut pending =
        Vec::from_iter(function.blocks.iter().filter_map(|block| block.terminator.result()));
    let (mut seen, mut has_call) = (BTreeSet::new(), false);
    let is_number = |&given: &ValueId| {
        function[given].value_type == function.result && function.constant(given).is_none()
    };
    while let Some(value) = pending.pop() {
        match function.operation(value) {
            _ if !seen.insert(value) => {}
            operation @ Operation::Phi(_) => pending.extend(operation.operands()),
            Operation::Constant(_) => {}
            // A callee may hand a position back that it is given.
            Operation::Call { arguments, .. } if !arguments.iter().all(is_number) => {
                has_call = true
            }
            _ => return false,
        }
    }
    has_call && function.blocks.len() > MAX_STATUS_BLOCKS
}
