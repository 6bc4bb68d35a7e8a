//! Remembers the backend's costly answers during one run, since many programs come again: those of
//! an inline function in each file, of a macro at each use, and of one function under other
//! assumptions. An answer does not depend on names, so remembering changes no result.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::digest::{Key, digest};
use super::limits::{MAX_REMEMBERED_SOLUTIONS, MIN_REMEMBERED_TRANSITIONS};
use crate::backend::{self, Failure, Options, Outcome, Postcondition};
use crate::frontend::memory::Effects;
use crate::memo::Memo;
use crate::program::Program;

#[derive(Default)]
pub struct Solutions {
    /// Each with the lines of the program that it was found for.
    outcomes: Memo<Key, Arc<(Outcome, Vec<u32>)>>,
    postconditions: Memo<Key, Postcondition>,
    effects: Memo<Arc<Effects>, Arc<Effects>>,
}

impl Solutions {
    /// The same as [`backend::analyze`].
    pub fn analyze(&self, program: &Program, options: &Options) -> Outcome {
        if !is_worth_remembering(program, options) {
            return backend::analyze(program, options);
        }
        let lines = lines_of(program);
        let solve = || Arc::new((backend::analyze(program, options), lines.clone()));
        let (outcome, solved_lines) = &*self.outcomes.get_within(
            MAX_REMEMBERED_SOLUTIONS,
            &key(program, &lines, options),
            solve,
        );
        let own_line = |line: u32| Some(lines[solved_lines.binary_search(&line).ok()?]);
        let relocated =
            |failure: Failure| Failure { line: failure.line.and_then(own_line), ..failure };
        Outcome { failure: outcome.failure.clone().map(relocated), ..outcome.clone() }
    }

    /// One copy for all equal effects, which are large and last for the whole run.
    pub fn shared(&self, effects: Effects) -> Arc<Effects> {
        let effects = Arc::new(effects);
        self.effects.get(&effects, || Arc::clone(&effects))
    }

    /// The same as [`backend::postcondition`].
    pub fn postcondition(&self, program: &Program, options: &Options) -> Postcondition {
        let solve = || backend::postcondition(program, options);
        match is_worth_remembering(program, options) {
            true => self.postconditions.get_within(
                MAX_REMEMBERED_SOLUTIONS,
                &key(program, &lines_of(program), options),
                solve,
            ),
            false => solve(),
        }
    }
}

/// A proof that is kept has the program's names in it.
fn is_worth_remembering(program: &Program, options: &Options) -> bool {
    program.transitions.len() >= MIN_REMEMBERED_TRANSITIONS && !options.keep_proof
}

fn lines_of(program: &Program) -> Vec<u32> {
    let of_sites = program.sites.iter().map(|site| site.line);
    let all = program.locations.iter().map(|location| location.line).chain(of_sites);
    Vec::from_iter(BTreeSet::from_iter(all.flatten()))
}

/// A digest without names. Of the lines it has only the order, which decides what a failure blames.
fn key(program: &Program, lines: &[u32], options: &Options) -> Key {
    let Program { variables, locations, transitions, sites, start, exit } = program;
    let rank = |line: Option<u32>| line.map(|line| lines.partition_point(|&other| other < line));
    let variables = Vec::from_iter(variables.iter().map(|each| (each.is_input, &each.range)));
    let locations = Vec::from_iter(locations.iter().map(|each| rank(each.line)));
    let sites = Vec::from_iter(sites.iter().map(|each| (each.kind, rank(each.line), &each.price)));
    digest((variables, locations, transitions, sites, start, exit, options))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::program::generator;

    #[test]
    fn a_remembered_outcome_has_the_lines_of_the_program_that_asks() {
        let (solutions, options, mut failures) = (Solutions::default(), Options::default(), 0);
        for seed in 0..40 {
            let mut program = generator::program(&mut fastrand::Rng::with_seed(seed));
            for shift in [10, 500] {
                (shift..)
                    .zip(&mut program.locations)
                    .for_each(|(line, each)| each.line = Some(line));
                let (shared, own) =
                    (solutions.analyze(&program, &options), backend::analyze(&program, &options));
                let line =
                    |outcome: &Outcome| outcome.failure.as_ref().and_then(|failure| failure.line);
                assert_eq!((&shared.total, line(&shared)), (&own.total, line(&own)), "seed {seed}");
                failures +=
                    usize::from(line(&own).is_some() && is_worth_remembering(&program, &options));
            }
        }
        assert!(failures > 0);
    }
}
