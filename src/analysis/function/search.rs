//! Looks for a proof, and then for the fewest assumptions with which it still goes through.

use std::collections::VecDeque;
use std::mem::discriminant;
use std::rc::Rc;

use super::attempt::{Attempt, with_free_calls};
use crate::algebra::{Atom, Bound, Class, Poly, Var};
use crate::analysis::limits::{
    MAX_DETAILED_TRANSITIONS, MAX_RETRIED_TRANSITIONS, MAX_SKIPPING_TRANSITIONS, MAX_TRIALS,
    TRIAL_FACTOR, TRIAL_WORK, WORK_FOR_OVERFLOW, WORK_FOR_PARTIAL_TRIALS, WORK_FOR_TRIALS,
};
use crate::analysis::solutions::Solutions;
use crate::analysis::task::Task;
use crate::backend::{self, Outcome, Overflow, Technique, Witness};
use crate::frontend::lower::{AllowedAssumptions, Assumption, Goal, Lowered, View};
use crate::frontend::summary::Input;
use crate::program::{Program, SiteKind};

pub struct Search<'s, 'a> {
    task: &'s Task<'s, 'a>,
    goal: Goal<'s>,
    options: backend::Options,
    /// Only the runs count in which each of these inputs is at least its number.
    pub least: Vec<(Input, i64)>,
    /// Many assumptions make no difference to the program.
    known: Vec<(Program, Rc<Outcome>)>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(task: &'s Task<'s, 'a>, goal: Goal<'s>, options: backend::Options) -> Self {
        Search { task, goal, options, least: Vec::new(), known: Vec::new() }
    }

    pub fn run(self, allowed: &AllowedAssumptions) -> Attempt {
        let first = self.task.lower(self.goal, allowed, View::Arithmetic);
        self.continue_from(first, allowed)
    }

    /// Starts with the program that `allowed` gives in the view of arithmetic.
    pub fn continue_from(mut self, first: Lowered, allowed: &AllowedAssumptions) -> Attempt {
        let (has_elements, has_data) = (first.has_elements, first.has_data);
        if has_data && first.program.transitions.len() > MAX_DETAILED_TRANSITIONS {
            let outline = self.attempt(allowed, View::Outline);
            let outline = self.with_fewest_assumptions(outline);
            return self.with_overflow_settled(outline);
        }
        let is_small = first.program.transitions.len() <= MAX_SKIPPING_TRANSITIONS;
        let mut best = self.solve(first, u64::MAX);
        let has_work = best.cause() != Some(&backend::Cause::BudgetSpent);
        let may_scan = has_elements && has_work;
        let may_skip = may_scan
            && is_small
            && self.task.facts().skips_first_element(matches!(self.goal, Goal::Loop(_)));
        let views = [
            (View::Outline, has_data),
            (View::Sentinels, may_scan),
            (View::LaterSentinels, may_skip),
        ];
        for (view, is_promising) in views {
            // With an open call, no view can give more than the counts of the loops.
            let is_done = best.outcome.total.is_some()
                || best.outcome.own.is_some()
                    && best.lowered.calls.keys().any(|&call| !best.has_price(call));
            if !is_done && is_promising {
                let other = self.attempt(allowed, view);
                let gets_further = other.covers(&best) && other.lacks_size() && !best.lacks_size();
                if gets_further || !best.covers(&other) {
                    best = other;
                }
            }
        }
        let best = self.with_fewest_assumptions(best);
        self.with_overflow_settled(best)
    }

    /// Slicing drops the values that no loop depends on, yet their overflow would end a run. So a
    /// witness is sought anew, in a program that has them.
    fn with_overflow_settled(&mut self, attempt: Attempt) -> Attempt {
        let Some(witness) = &attempt.outcome.witness else { return attempt };
        let is_reported = matches!(self.goal, Goal::Cost);
        if !is_reported || witness.overflow == Overflow::Certain {
            return attempt;
        }
        let whole = self.task.lower(self.goal, &AllowedAssumptions::NONE, View::Overflows);
        if whole.program.sites.iter().all(|site| site.kind != SiteKind::Overflow) {
            return attempt;
        }
        let found = self.solve(whole, WORK_FOR_OVERFLOW).outcome.witness.clone();
        let witness = found.unwrap_or(Witness { overflow: Overflow::Possible, ..witness.clone() });
        let outcome = Outcome { witness: Some(witness), ..Outcome::clone(&attempt.outcome) };
        Attempt { outcome: Rc::new(outcome), ..attempt }
    }

    /// Tries one program, which is of use only if the attempt `is_good`.
    pub fn only_if(
        mut self,
        lowered: Lowered,
        is_good: impl Fn(&Attempt) -> bool,
    ) -> Option<Attempt> {
        let attempt = self.solve(lowered, u64::MAX);
        let attempt = is_good(&attempt).then(|| self.with_fewest_assumptions(attempt))?;
        is_good(&attempt).then_some(attempt)
    }

    fn with_fewest_assumptions(&mut self, best: Attempt) -> Attempt {
        if best.lowered.assumptions.is_empty() {
            return best;
        }
        let is_small = best.lowered.program.transitions.len() <= MAX_RETRIED_TRANSITIONS;
        let is_retried = is_small && matches!(self.goal, Goal::Cost);
        if best.counts_nothing() && !self.may_find_witness() && !is_retried {
            let Attempt { lowered, outcome, .. } = Attempt::unsolved(best.lowered);
            let (failure, proofs) = (best.outcome.failure.clone(), best.outcome.proofs.clone());
            let outcome = Rc::new(Outcome { failure, proofs, ..Rc::unwrap_or_clone(outcome) });
            return Attempt::new(lowered, outcome);
        }
        let (view, is_plain) = (best.lowered.view, self.task.facts().is_plain());
        let options = if is_plain || best.counts_nothing() {
            self.options.clone()
        } else {
            self.for_trial(&best)
        };
        let work = if is_plain { u64::MAX } else { trial_work(&best) };
        let unaided = self.task.lower(self.goal, &AllowedAssumptions::NONE, view);
        let unaided =
            self.solve_with(unaided, backend::Options { work: work.min(options.work), ..options });
        let needs_size = best.needs_size;
        let fewest = if unaided.covers(&best) { unaided } else { self.minimise(best) };
        Attempt { needs_size, ..fewest }
    }

    /// A trial only hopes to repeat a proof, so it gets the means that this one has needed.
    fn for_trial(&self, proof: &Attempt) -> backend::Options {
        let mut options = backend::Options {
            work: trial_work(proof).min(self.options.work),
            ..self.options.clone()
        };
        if !proof.outcome.is_refined {
            options.without.insert(Technique::Refinement);
            options.needs_all_counts = proof.outcome.own.is_some();
        }
        options
    }

    fn may_find_witness(&self) -> bool {
        self.options.uses(Technique::NonTermination) && self.task.facts().is_exact_anywhere()
    }

    /// Keeps the assumptions that the proof is seen to use. Of the others it leaves out ever smaller
    /// groups: all, then by kind, then by halves.
    fn minimise(&mut self, mut best: Attempt) -> Attempt {
        let (view, options) = (best.lowered.view, self.for_trial(&best));
        let candidates = Vec::from_iter(&best.assumptions() - &best.used_assumptions());
        let mut groups = VecDeque::from([&candidates[..]]);
        let allowance =
            if best.outcome.own.is_some() { WORK_FOR_TRIALS } else { WORK_FOR_PARTIAL_TRIALS };
        let (mut trials, mut spent) = (0, 0);
        while let Some(group) =
            groups.pop_front().filter(|_| trials < MAX_TRIALS && spent < allowance)
        {
            let mut rest = best.assumptions();
            let count = rest.len();
            rest.retain(|assumption| !group.contains(assumption));
            if rest.len() == count {
                continue;
            }
            trials += usize::from(!rest.is_empty());
            let trial = (!rest.is_empty())
                .then(|| self.task.lower(self.goal, &AllowedAssumptions::Only(rest), view))
                .map(|lowered| self.solve_with(lowered, options.clone()));
            spent += trial.as_ref().map_or(0, |trial| trial.outcome.work);
            match trial.filter(|trial| trial.covers(&best)) {
                Some(trial) => best = trial,
                None => groups.extend(parts(group)),
            }
        }
        best
    }

    fn attempt(&mut self, allowed: &AllowedAssumptions, view: View) -> Attempt {
        self.solve(self.task.lower(self.goal, allowed, view), u64::MAX)
    }

    /// The program that the backend gets.
    fn program(&self, lowered: &Lowered) -> Program {
        let mut program = with_free_calls(&lowered.program);
        for (input, least) in &self.least {
            let Some(index) = lowered.inputs.iter().position(|own| own == input) else { continue };
            let condition = Atom::at_most(&Poly::constant(*least), &Var::new(index).into());
            let first = program.transitions.iter_mut().filter(|t| t.source == program.start);
            first.for_each(|transition| transition.guard.push(condition.clone()));
        }
        program
    }

    pub fn solve(&mut self, lowered: Lowered, work: u64) -> Attempt {
        self.solve_with(
            lowered,
            backend::Options { work: work.min(self.options.work), ..self.options.clone() },
        )
    }

    fn solve_with(&mut self, lowered: Lowered, mut options: backend::Options) -> Attempt {
        let program = self.program(&lowered);
        // A run that an assumption has shaped is no witness.
        let seeks_witness =
            lowered.assumptions.is_empty() && lowered.derived.is_empty() && self.may_find_witness();
        let known = self.known.iter().find(|(known, outcome)| {
            *known == program && (outcome.total.is_some() || !seeks_witness)
        });
        if let Some((_, outcome)) = known {
            return Attempt::new(lowered, Rc::clone(outcome));
        }
        options.without.extend((!seeks_witness).then_some(Technique::NonTermination));
        tracing::debug!(
            "{:?} with {} transitions and {} assumptions:\n{}",
            self.goal,
            lowered.program.transitions.len(),
            lowered.assumptions.len(),
            lowered.program
        );
        debug_assert_eq!(lowered.program.check(), Ok(()));
        let outcome = analyze(self.task.environment.solutions(), &lowered, &program, &options);
        let outcome = Rc::new(outcome);
        tracing::debug!(
            "{} after {} units of work",
            if outcome.total.is_some() { "bounded" } else { "open" },
            outcome.work
        );
        self.known.push((program, Rc::clone(&outcome)));
        Attempt::new(lowered, outcome)
    }
}

fn trial_work(proof: &Attempt) -> u64 {
    TRIAL_WORK + TRIAL_FACTOR * proof.outcome.work
}

/// The kinds of a sorted group of assumptions, or its halves if it has just one kind.
fn parts(group: &[Assumption]) -> Vec<&[Assumption]> {
    let kinds = Vec::from_iter(group.chunk_by(|a, b| discriminant(a) == discriminant(b)));
    match (kinds.len(), group.len()) {
        (2.., _) => kinds,
        (_, 2..) => <[_; 2]>::from(group.split_at(group.len() / 2)).into(),
        _ => Vec::new(),
    }
}

/// The backend's outcome, in the inputs that are not derived from others.
fn analyze(
    solutions: &Solutions,
    lowered: &Lowered,
    program: &Program,
    options: &backend::Options,
) -> Outcome {
    if lowered.derived.is_empty() {
        return solutions.analyze(program, options);
    }
    let written_out = |program: &Program| {
        let mut outcome = solutions.analyze(program, options);
        let of_sites = outcome.sites.iter_mut().flat_map(|site| [&mut site.count, &mut site.cost]);
        let bounds = of_sites.chain([&mut outcome.total, &mut outcome.own]).flatten();
        bounds.for_each(|bound| *bound = lowered.without_derived(bound));
        outcome
    };
    // To the backend a root is no smaller than its operand, so it gets a try without that.
    let mut hidden = program.clone();
    let sublinear = lowered.derived.iter().filter(|pair| pair.1.class() < Class::LINEAR);
    sublinear
        .flat_map(|pair| pair.1.variables())
        .for_each(|operand| hidden.variables[operand.index()].is_input = false);
    let other = (hidden != *program).then(|| written_out(&hidden));
    let plain = written_out(program);
    let class = |outcome: &Outcome| outcome.total.as_ref().map(Bound::class);
    other.filter(|other| class(other).is_some() && class(other) < class(&plain)).unwrap_or(plain)
}
