//! The claims behind a local bound, for each kind of evidence.

use super::claims::{Claims, entry_claim, name, premise};
use super::{closed_form, paths, samples};
use crate::algebra::{Atom, Bound, Poly, Rational};
use crate::backend::{Evidence, LocalBound, Measure};
use crate::middle::Prepared;
use crate::program::{LocationId, Program, TransitionId};
use crate::solver::Formula;

/// Counting to a sampled limit stops here.
const MAX_COUNT: i64 = 5_000;

pub fn check(prepared: &Prepared, local: &LocalBound, claims: &mut Claims) {
    let program = &prepared.program;
    if !claims.fact(is_well_formed(program, local), "a local bound fits its scope") {
        return;
    }
    let mut check = Check { prepared, local, claims };
    match &local.evidence {
        Evidence::Ranking(measure) => check.ranking(measure),
        Evidence::Multiphase(phases) => check.multiphase(phases),
        Evidence::Shrinking { measure, factor } => check.shrinking(measure, factor),
        Evidence::Accelerating { measure, stride, factor } => {
            check.accelerating(measure, stride, factor);
        }
        Evidence::Paying { measure, payer, amount } => check.paying(measure, *payer, amount),
        Evidence::Unrolled { steps } => {
            check.entries_dominate(|_| Bound::constant(*steps));
            paths::check_length(prepared, local, *steps, claims);
        }
        Evidence::ClosedForm(evidence) => {
            closed_form::stabilisation(prepared, local, evidence, claims)
        }
        Evidence::Race(race) => closed_form::race(prepared, local, race, claims),
    }
}

fn is_well_formed(program: &Program, local: &LocalBound) -> bool {
    let scope = &local.scope;
    let is_listed = |id: TransitionId| local.entries.iter().any(|(entry, _)| *entry == id);
    let is_accounted_for = |id: TransitionId| match scope.has_transition(id) {
        true => scope.has_location(program[id].source) && scope.has_location(program[id].target),
        false => is_listed(id) == scope.has_location(program[id].target),
    };
    program.transition_ids().all(is_accounted_for)
        && local.counted.iter().all(|&id| scope.has_transition(id))
        && (local.refills.is_empty() || matches!(local.evidence, Evidence::Ranking(_)))
}

/// A measure's values before and after a transition.
struct Change {
    before: Poly,
    after: Poly,
}

impl Change {
    fn descent(&self) -> Poly {
        &self.before - &self.after
    }
}

struct Check<'a> {
    prepared: &'a Prepared,
    local: &'a LocalBound,
    claims: &'a mut Claims,
}

impl Check<'_> {
    fn ranking(&mut self, measure: &Measure) {
        let refills = &self.local.refills;
        self.transitions("its ranking function", &[measure], |id, is_counted, changes| {
            let (f, least) = (&changes[0], i64::from(is_counted));
            let refill = refills.iter().filter(|(other, _)| *other == id).map(|(_, by)| by.clone());
            let mut conditions = vec![(f.descent() + refill.sum::<Poly>()).plus_constant(-least)];
            conditions.extend(is_counted.then(|| f.before.plus_constant(-1)));
            conditions
        });
        self.entries_dominate(|location| Bound::distance(&at(measure, location)));
    }

    fn paying(&mut self, measure: &Measure, payer: TransitionId, amount: &Poly) {
        self.claims.fact(self.local.counted.is_empty(), "a paying function counts no steps");
        self.transitions("its paying function", &[measure], |id, _, changes| {
            let f = &changes[0];
            let paid =
                [f.descent() - amount, &f.before - amount].into_iter().filter(|_| id == payer);
            paid.chain([f.descent()]).collect()
        });
        self.entries_dominate(|location| Bound::distance(&at(measure, location)));
    }

    fn multiphase(&mut self, phases: &[Measure]) {
        let measures: Vec<&Measure> = phases.iter().collect();
        self.transitions("its multiphase ranking function", &measures, |_, is_counted, changes| {
            if !is_counted {
                return changes.iter().map(Change::descent).collect();
            }
            let values = changes.iter().map(|change| change.before.clone());
            let earlier = [Poly::zero()].into_iter().chain(values);
            let paid =
                changes.iter().zip(earlier).map(|(f, e)| (f.descent() + e).plus_constant(-1));
            let last = changes.last().map_or(Poly::constant(-1), |last| last.before.clone());
            paid.chain([last]).collect()
        });
        for phase in phases {
            let depth = Rational::from(phases.len());
            self.entries_dominate(|l| {
                (Bound::distance(&at(phase, l)) + Bound::one()).scaled(&depth)
            });
        }
    }

    fn shrinking(&mut self, measure: &Measure, factor: &Rational) {
        self.claims.fact(*factor > Rational::ONE, "a measure shrinks by a factor above 1");
        self.transitions("its shrinking measure", &[measure], |_, is_counted, changes| {
            let f = &changes[0];
            match is_counted {
                true => vec![f.before.plus_constant(-1), &f.before - f.after.scaled(factor)],
                false => vec![f.descent()],
            }
        });
        // Step k needs the measure to have been at least factor^k.
        self.entries_cover(
            measure,
            std::iter::successors(Some(Rational::ONE), |n| Some(n * factor)),
        );
    }

    fn accelerating(&mut self, measure: &Measure, stride: &Measure, factor: &Rational) {
        self.claims.fact(*factor >= Rational::ONE, "a stride grows by a factor of at least 1");
        let gain = Rational::from(i64::from(factor.is_one()));
        self.transitions("its growing stride", &[measure, stride], |_, is_counted, changes| {
            let (f, g) = (&changes[0], &changes[1]);
            if !is_counted {
                return vec![f.descent(), -g.descent()];
            }
            let grows = (&g.after - g.before.scaled(factor)).plus_constant(-&gain);
            vec![
                f.before.plus_constant(-1),
                g.before.plus_constant(-1),
                f.descent() - &g.before,
                grows,
            ]
        });
        // Step k needs the measure to have been at least 1 plus the first k strides.
        let first = (Rational::ONE, Rational::ONE);
        let needs =
            std::iter::successors(Some(first), |(sum, g)| Some((sum + g, g * factor + &gain)));
        self.entries_cover(measure, needs.map(|(sum, _)| sum));
    }

    /// Claims that each transition of the scope makes its `conditions` non-negative.
    fn transitions(
        &mut self,
        evidence: &str,
        measures: &[&Measure],
        conditions: impl Fn(TransitionId, bool, &[Change]) -> Vec<Poly>,
    ) {
        let program = &self.prepared.program;
        let mut polys = measures.iter().flat_map(|measure| measure.values());
        self.claims.fact(!polys.any(Poly::has_temporaries), "a measure depends on the state alone");
        for &id in &self.local.scope.transitions {
            let change = |measure: &&Measure| Change {
                before: at(measure, program[id].source),
                after: program[id].update.apply(&at(measure, program[id].target)),
            };
            let changes: Vec<Change> = measures.iter().map(change).collect();
            let conditions = conditions(id, self.local.counted.contains(&id), &changes);
            let conclusion = Formula::all(conditions.into_iter().map(Atom::nonnegative));
            let claim = format!("{} respects {evidence}", name(program, id));
            self.claims.implication(&premise(self.prepared, id), conclusion, claim);
        }
    }

    fn entries_dominate(&mut self, needed: impl Fn(LocationId) -> Bound) {
        let program = &self.prepared.program;
        for (id, bound) in &self.local.entries {
            let holds = bound.dominates(&needed(program[*id].target));
            self.claims.fact(holds, entry_claim(program, *id));
        }
    }

    /// Tests each entry's bound on sample states. `needs` is what the measure must have been for
    /// the first counted step, the second, and so on.
    fn entries_cover(&mut self, measure: &Measure, needs: impl Iterator<Item = Rational>) {
        let program = &self.prepared.program;
        let limit = Rational::power_of_two(64);
        let needs: Vec<_> =
            needs.take(MAX_COUNT as usize).take_while(|need| *need < limit).collect();
        for (id, bound) in &self.local.entries {
            let term = at(measure, program[*id].target);
            let holds = samples::states().all(|state| {
                let value = term.evaluate(&state);
                samples::covers(bound, &state, needs.partition_point(|need| *need <= value))
            });
            self.claims.fact(holds, entry_claim(program, *id));
        }
    }
}

fn at(measure: &Measure, location: LocationId) -> Poly {
    measure.get(&location).cloned().unwrap_or_default()
}
