//! Each kind of evidence in words.

use crate::algebra::Atom;
use crate::backend::{ClosedForm, Evidence, Lasso, LocalBound, Measure, Summand};
use crate::budget::Budget;
use crate::program::{LocationId, Program};
use crate::solver::Theory;

/// The work for shortening a condition before it is shown.
const TIDYING_WORK: u64 = 1_000_000;

/// The technique's name, and its evidence at the location `head`, one item a line.
pub fn describe(
    program: &Program,
    local: &LocalBound,
    head: LocationId,
) -> (&'static str, Vec<String>) {
    let shown =
        |measure: &Measure| measure.get(&head).cloned().unwrap_or_default().display(program);
    match &local.evidence {
        Evidence::Ranking(measure) => {
            let mut lines = vec![format!("{} is positive and falls by at least 1", shown(measure))];
            let refills = local.refills.iter().map(|(_, amount)| amount.display(program));
            lines.extend(refills.map(|amount| format!("another path adds at most {amount} to it")));
            lines.dedup();
            let is_amortised = !local.refills.is_empty();
            (
                if is_amortised { "amortised ranking function" } else { "linear ranking function" },
                lines,
            )
        }
        Evidence::Multiphase(phases) => {
            let lines = phases.iter().zip(1..).map(|(f, n)| format!("phase {n}: {}", shown(f)));
            ("multiphase ranking function", lines.collect())
        }
        Evidence::Shrinking { measure, factor } => (
            "shrinking measure",
            vec![format!("{} is positive and shrinks by a factor of {factor}", shown(measure))],
        ),
        Evidence::Accelerating { measure, stride, factor } => {
            let growth = if factor.is_one() { "1".into() } else { format!("a factor of {factor}") };
            let falls =
                format!("{} is positive and falls by at least {}", shown(measure), shown(stride));
            ("growing stride", vec![falls, format!("which is positive and grows by {growth}")])
        }
        Evidence::Paying { measure, amount, .. } => {
            let line =
                format!("{} pays for each cost of {}", shown(measure), amount.display(program));
            ("amortised cost", vec![line])
        }
        Evidence::Unrolled { steps } => {
            ("unrolling", vec![format!("no path through the loop has more than {steps} steps")])
        }
        Evidence::ClosedForm(stabilisation) => {
            let forms = stabilisation.forms.iter().flat_map(|form| closed_form(program, form));
            let conclusion = "for large k these signs make the guard false".into();
            ("closed form", forms.chain([conclusion]).collect())
        }
        Evidence::Race(race) => {
            let (leader, chaser) = (race.leader.display(program), race.chaser.display(program));
            let lines = vec![
                format!(
                    "{chaser} is positive and grows by a factor of at least {}",
                    race.chaser_factor
                ),
                format!("it stays within {leader}, whose factor is at most {}", race.leader_factor),
            ];
            ("comparison of growth", lines)
        }
    }
}

fn closed_form(program: &Program, form: &ClosedForm) -> Vec<String> {
    let summand = |Summand { coefficient, power, base }: &Summand| {
        let text = coefficient.display(program);
        let mut factors =
            vec![if coefficient.terms().len() > 1 { format!("({text})") } else { text }];
        factors.extend(
            (*power > 0).then(|| if *power == 1 { "k".into() } else { format!("k^{power}") }),
        );
        factors.extend((!base.is_one()).then(|| format!("{base}^k")));
        factors.join("*")
    };
    let line = |(sum, offset): (&Vec<Summand>, usize)| {
        let rounds = if form.residues.len() == 1 {
            "k".into()
        } else {
            format!("{}*k", form.residues.len())
        };
        let offset = if offset == 0 { String::new() } else { format!(" + {offset}") };
        let value = sum.iter().map(summand).collect::<Vec<_>>().join(" + ").replace("+ -", "- ");
        let value = if sum.is_empty() { "0" } else { &value };
        format!("after {rounds}{offset} iterations, {} is {value}", form.term.display(program))
    };
    form.residues.iter().zip(form.start..).map(line).collect()
}

pub fn endless(lasso: &Lasso) -> String {
    let atoms = Theory::without_redundancy(lasso.recurrent.clone(), &Budget::new(TIDYING_WORK));
    let conditions: Vec<_> = atoms.iter().map(|atom: &Atom| atom.display(&lasso.program)).collect();
    match conditions.is_empty() {
        true => "non-termination: once entered, the loop can always go on".into(),
        false => format!("non-termination: a run reaches and keeps {}", conditions.join(", ")),
    }
}
