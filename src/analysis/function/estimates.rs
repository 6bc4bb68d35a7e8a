//! The estimate of one call site. Reporting an error is costly, but a run seldom goes on after it.

use crate::algebra::Class;
use crate::analysis::growth::OnSuccess;
use crate::analysis::task::Task;
use crate::frontend::estimate::Estimate;
use crate::frontend::ir::ValueId;
use crate::frontend::summary::Summary;

pub struct CallEstimate {
    pub in_all: Estimate,
    /// Over the runs in which the caller does not fail.
    pub of_success: Estimate,
    pub on_success: OnSuccess,
}

impl CallEstimate {
    /// `count` is how often the call is made.
    pub fn new(task: &Task, call: ValueId, count: &Estimate) -> CallEstimate {
        let (facts, block) = (task.facts(), task.function[call].point.block);
        let argument = |index: usize| facts.argument(call, index);
        // The cost of a recursion is accounted for by its activations.
        let callees = || task.callees[&call].iter().filter(|callee| !callee.is_recursive);
        let price = |of: &dyn Fn(&Summary) -> Estimate| -> Estimate {
            callees().map(|callee| of(&callee.summary)).chain([Class::CONSTANT.into()]).sum()
        };
        let any = price(&|summary| summary.estimate_at(&argument));
        let always = count.times(&any);
        let is_recursive = task.callees[&call].iter().any(|callee| callee.is_recursive);
        if any.class() == Class::CONSTANT && !is_recursive || !facts.setjmp_calls.is_empty() {
            return CallEstimate {
                of_success: always.clone(),
                in_all: always,
                on_success: OnSuccess::Anything,
            };
        }
        let successes = count.times(&price(&|summary| match &summary.estimate_of_success {
            Some(estimate) => estimate.at(&argument),
            None => summary.estimate_at(&argument),
        }));
        let conditions = Vec::from_iter(facts.flow.conditions_before(task.function, block));
        let after_failure = task.function.sequel(block, Some(call), &conditions);
        let in_all = if after_failure.may_repeat {
            always
        } else {
            [successes.clone(), any].into_iter().sum()
        };
        let (on_success, of_success) = match after_failure.may_succeed {
            true => (OnSuccess::Anything, in_all.clone()),
            false if task.function.sequel(block, None, &conditions).may_succeed => {
                (OnSuccess::Succeeded, successes)
            }
            false => (OnSuccess::NotMade, Class::CONSTANT.into()),
        };
        CallEstimate { in_all, of_success, on_success }
    }
}
