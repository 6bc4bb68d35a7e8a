//! Infers a precondition under which a function without a bound has one, such as `step >= 1`.

use super::attempt::Attempt;
use super::search::Search;
use crate::algebra::Var;
use crate::analysis::limits::{MAX_CONDITIONED_INPUTS, MAX_HOPEFUL_TRANSITIONS, SIDE_WORK};
use crate::analysis::task::Task;
use crate::frontend::lower::{Goal, Lowered};
use crate::frontend::summary::{Input, Sort, Source};

/// An attempt with a bound, for the runs in which each of some inputs is at least a number.
pub struct Conditioned {
    pub least: Vec<(Input, i64)>,
    pub text: String,
    pub attempt: Attempt,
}

pub fn infer(task: &Task, failed: &Attempt) -> Option<Conditioned> {
    let is_hopeful = |lowered: &Lowered| {
        lowered.program.transitions.len() <= MAX_HOPEFUL_TRANSITIONS
            && lowered.program.sites.iter().all(|site| site.price.is_some())
            && (1..=MAX_CONDITIONED_INPUTS).contains(&candidates(lowered).len())
    };
    is_hopeful(&failed.lowered).then_some(())?;
    let lowered =
        Some(task.lower(Goal::Cost, &task.allowed(), failed.lowered.view)).filter(is_hopeful)?;
    let mut search = Search::new(task, Goal::Cost, task.side_options(SIDE_WORK));
    let mut class_with = |least: &[(Input, i64)]| {
        search.least = least.to_vec();
        Some(search.solve(lowered.clone(), SIDE_WORK).bound()?.class())
    };
    let mut least = Vec::from_iter(candidates(&lowered).into_iter().map(|input| (input, 1)));
    let class = class_with(&least)?;
    for index in (0..least.len()).rev() {
        let (mut dropped, mut weakened) = (least.clone(), least.clone());
        dropped.remove(index);
        weakened[index].1 = 0;
        let suffices =
            |weaker: &Vec<_>| !weaker.is_empty() && class_with(weaker).is_some_and(|c| c <= class);
        least = [dropped, weakened].into_iter().find(suffices).unwrap_or(least);
    }
    let parts = least.iter().map(|(input, least)| {
        let index = lowered.inputs.iter().position(|own| own == input)?;
        Some(format!("{} >= {least}", lowered.exact_name(Var::new(index))))
    });
    let text = parts.collect::<Option<Vec<_>>>()?.join(" and ");
    search.least.clone_from(&least);
    let attempt = search.only_if(lowered, |attempt| attempt.bound().is_some())?;
    Some(Conditioned { least, text, attempt })
}

/// The integer inputs that a caller can name.
fn candidates(lowered: &Lowered) -> Vec<Input> {
    let named =
        lowered.inputs.iter().zip(&lowered.program.variables).filter(|pair| pair.1.is_input);
    let integers = named.map(|pair| pair.0).filter(|input| {
        matches!(input.sort, Sort::Integer { width: 2.., .. }) && input.source != Source::Hidden
    });
    integers.cloned().collect()
}
