//! Looks for a proof, and then for the fewest assumptions with which it still goes through.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::function::Task;
use crate::backend::{self, Outcome, Overflow, Technique, Witness};
use crate::frontend::lower::{AllowedAssumptions, Assumption, Goal, Lowered, View};
use crate::program::{Program, SiteKind};

/// How often a program is lowered anew to rule out assumptions. Those that are left are listed.
const MAX_TRIALS: usize = 16;
const WORK_FOR_TRIALS: u64 = 4_000_000;
/// A trial gets this many times the work of the proof that it hopes to repeat, and some more.
const TRIAL_FACTOR: u64 = 3;
const TRIAL_WORK: u64 = 200_000;
/// For the second search for a witness, with every signed result in the program.
const WORK_FOR_OVERFLOW: u64 = 40_000_000;

/// A larger program that has an outline is tried as that alone.
const MAX_DETAILED_TRANSITIONS: usize = 60;

/// A larger one is not tried with later sentinels.
const MAX_SKIPPING_TRANSITIONS: usize = 16;

pub struct Attempt {
    pub lowered: Lowered,
    pub outcome: Rc<Outcome>,
}

impl Attempt {
    fn new(mut lowered: Lowered, outcome: Rc<Outcome>) -> Attempt {
        let counts = outcome.sites.iter().map(|site| &site.count);
        lowered.drop_needless_signs(&Vec::from_iter(counts.chain([&outcome.total]).flatten()));
        Attempt { lowered, outcome }
    }

    /// Whether this one knows all that matters of what `other` knows.
    fn covers(&self, other: &Attempt) -> bool {
        let (own, foreign) = (&self.outcome, &other.outcome);
        let is_counted = |attempt: &Attempt, index| {
            attempt.outcome.sites[attempt.lowered.loops[index].index()].count.is_some()
        };
        own.total.is_some()
            || foreign.total.is_none()
                && (own.own.is_some() || foreign.own.is_none())
                && self
                    .lowered
                    .loops
                    .keys()
                    .all(|index| is_counted(self, index) || !is_counted(other, index))
    }

    /// Whether the loops were found to end, but not how soon.
    pub fn lacks_size(&self) -> bool {
        self.outcome.own.is_none() && matches!(self.cause(), Some(backend::Cause::UnboundedSize(_)))
    }

    fn cause(&self) -> Option<&backend::Cause> {
        self.outcome.failure.as_ref().map(|failure| &failure.cause)
    }

    fn knows_nothing(&self) -> bool {
        let is_open =
            |site: &crate::program::SiteId| self.outcome.sites[site.index()].count.is_none();
        self.outcome.own.is_none() && self.lowered.loops.values().all(is_open)
    }

    pub fn assumptions(&self) -> BTreeSet<Assumption> {
        self.lowered.assumptions.keys().cloned().collect()
    }
}

pub struct Search<'s, 'a> {
    task: &'s Task<'s, 'a>,
    goal: Goal<'s>,
    options: backend::Options,
    /// Many assumptions make no difference to the program.
    known: Vec<(Program, Rc<Outcome>)>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(task: &'s Task<'s, 'a>, goal: Goal<'s>, options: backend::Options) -> Self {
        Search { task, goal, options, known: Vec::new() }
    }

    pub fn run(self, permit: &AllowedAssumptions) -> Attempt {
        let first = self.task.lower(self.goal, permit, View::Arithmetic);
        self.continue_from(first, permit)
    }

    /// Starts with the program that `permit` gives in the view of arithmetic.
    pub fn continue_from(mut self, first: Lowered, permit: &AllowedAssumptions) -> Attempt {
        let (has_elements, has_data) = (first.has_elements, first.has_data);
        if has_data && first.program.transitions.len() > MAX_DETAILED_TRANSITIONS {
            let outline = self.attempt(permit, View::Outline, u64::MAX);
            let outline = self.with_fewest_assumptions(outline);
            return self.with_overflow_settled(outline);
        }
        let is_small = first.program.transitions.len() <= MAX_SKIPPING_TRANSITIONS;
        let mut best = self.solve(first, u64::MAX);
        let has_work = best.cause() != Some(&backend::Cause::BudgetSpent);
        let may_scan = has_elements && has_work;
        let may_skip = may_scan && is_small && self.task.subject().skips_first_element();
        let views = [
            (View::Outline, has_data),
            (View::Sentinels, may_scan),
            (View::LaterSentinels, may_skip),
        ];
        for (view, is_promising) in views {
            if best.outcome.total.is_none() && is_promising {
                let other = self.attempt(permit, view, u64::MAX);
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
        let is_reported = matches!(self.goal, Goal::Cost | Goal::OwnCost);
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

    /// Tries one program, which is of use only with an outcome that `is_good`.
    pub fn only_if(
        mut self,
        lowered: Lowered,
        is_good: impl Fn(&Outcome) -> bool,
    ) -> Option<Attempt> {
        let attempt = self.solve(lowered, u64::MAX);
        let attempt = is_good(&attempt.outcome).then(|| self.with_fewest_assumptions(attempt))?;
        is_good(&attempt.outcome).then_some(attempt)
    }

    fn with_fewest_assumptions(&mut self, mut best: Attempt) -> Attempt {
        if best.lowered.assumptions.is_empty() {
            return best;
        }
        if best.knows_nothing() && !self.may_find_witness() {
            best.lowered.assumptions.clear();
            return best;
        }
        let work = if self.task.subject().is_plain() {
            u64::MAX
        } else {
            TRIAL_WORK + TRIAL_FACTOR * best.outcome.work
        };
        let unaided = self.attempt(&AllowedAssumptions::NONE, best.lowered.view, work);
        if unaided.covers(&best) { unaided } else { self.minimise(best) }
    }

    fn may_find_witness(&self) -> bool {
        self.options.uses(Technique::NonTermination) && self.task.subject().is_exact_anywhere()
    }

    /// Leaves out ever smaller groups of assumptions: first by kind, then by halves.
    fn minimise(&mut self, mut best: Attempt) -> Attempt {
        let view = best.lowered.view;
        let work = TRIAL_WORK + TRIAL_FACTOR * best.outcome.work;
        let all = Vec::from_iter(best.assumptions());
        let kinds = all.chunk_by(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b));
        let mut groups: std::collections::VecDeque<&[Assumption]> = kinds.collect();
        let (mut trials, mut spent) = (0, 0);
        while let Some(group) =
            groups.pop_front().filter(|_| trials < MAX_TRIALS && spent < WORK_FOR_TRIALS)
        {
            let mut rest = best.assumptions();
            let count = rest.len();
            rest.retain(|assumption| !group.contains(assumption));
            if rest.len() == count {
                continue;
            }
            trials += usize::from(!rest.is_empty());
            let trial = (!rest.is_empty())
                .then(|| self.attempt(&AllowedAssumptions::Only(rest), view, work));
            spent += trial.as_ref().map_or(0, |trial| trial.outcome.work);
            match trial.filter(|trial| trial.covers(&best)) {
                Some(trial) => best = trial,
                None if group.len() > 1 => {
                    groups.extend(<[_; 2]>::from(group.split_at(group.len() / 2)))
                }
                None => {}
            }
        }
        best
    }

    fn attempt(&mut self, permit: &AllowedAssumptions, view: View, work: u64) -> Attempt {
        self.solve(self.task.lower(self.goal, permit, view), work)
    }

    fn solve(&mut self, lowered: Lowered, work: u64) -> Attempt {
        // A run that an assumption has shaped is no witness.
        let seeks_witness =
            lowered.assumptions.is_empty() && lowered.powers.is_empty() && self.may_find_witness();
        let known = self.known.iter().find(|(program, outcome)| {
            *program == lowered.program && (outcome.total.is_some() || !seeks_witness)
        });
        if let Some((_, outcome)) = known {
            return Attempt::new(lowered, Rc::clone(outcome));
        }
        let mut options =
            backend::Options { work: work.min(self.options.work), ..self.options.clone() };
        options.without.extend((!seeks_witness).then_some(Technique::NonTermination));
        tracing::debug!(
            "{:?} with {} transitions and {} assumptions:\n{}",
            self.goal,
            lowered.program.transitions.len(),
            lowered.assumptions.len(),
            lowered.program
        );
        debug_assert_eq!(lowered.program.check(), Ok(()));
        let mut outcome = backend::analyze(&lowered.program, &options);
        if !lowered.powers.is_empty() {
            let of_sites =
                outcome.sites.iter_mut().flat_map(|site| [&mut site.count, &mut site.cost]);
            let bounds = of_sites.chain([&mut outcome.total, &mut outcome.own]).flatten();
            bounds.for_each(|bound| *bound = lowered.with_powers(bound));
        }
        let outcome = Rc::new(outcome);
        tracing::debug!(
            "{} after {} units of work",
            if outcome.total.is_some() { "bounded" } else { "open" },
            outcome.work
        );
        self.known.push((lowered.program.clone(), Rc::clone(&outcome)));
        Attempt::new(lowered, outcome)
    }
}
