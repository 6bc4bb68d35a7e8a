//! Puts the backend's findings into words.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::algebra::{Naming, Var};
use crate::analysis::options::Options;
use crate::backend::{Cause, Failure, Outcome, Overflow, Witness};
use crate::program::{Program, SiteKind};
use crate::report::{self, Note, Status};

/// A reason does not spell out a longer polynomial.
const MAX_SHOWN_TERMS: usize = 12;

/// Runs `work`, and turns a panic into a message.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        format!("boundc failed on this function, which is a bug in boundc: {text}")
    })
}

/// Fills in the status, the bound or the reason, and the details that `options` asks for.
pub fn outcome(
    function: &mut report::Function,
    program: &Program,
    outcome: &Outcome,
    options: &Options,
) {
    function.set_own_class(outcome.own.as_ref().map(|own| own.class()));
    if let Some(total) = &outcome.total {
        let total = total.simplified();
        function.status = Status::Bounded;
        function.set_class(Some(total.class()));
        function.big_o = Some(total.big_o(program));
        function.set_estimate(total.class());
        function.formula = total.display(program);
        function.bound = Some(function.formula.clone());
    } else if let Some(witness) = &outcome.witness {
        endless(function, witness);
    } else {
        function.reason = Some(match &outcome.failure {
            Some(failure) => reason(program, failure),
            None => Note::new("no-progress", "no bound was found", None),
        });
    }
    super::derivation::attach(function, program, outcome, options);
}

fn endless(function: &mut report::Function, witness: &Witness) {
    let program = &witness.evidence.program;
    let inputs = witness.inputs.iter().filter(|(variable, _)| program.is_input(*variable));
    let inputs: Vec<_> = inputs.map(|(v, value)| (program.name(*v), value.to_string())).collect();
    let mut message = String::from("runs for ever");
    if !inputs.is_empty() {
        let values: Vec<_> =
            inputs.iter().map(|(name, value)| format!("{name} = {value}")).collect();
        message += &format!(" from {}", values.join(", "));
    }
    if witness.needs_choices {
        message += " for some choice of the arbitrary values";
    }
    message += match witness.overflow {
        Overflow::Never => "",
        Overflow::Possible => " over the integers; in C the run may end in signed overflow",
        Overflow::Certain => " over the integers; in C the run would end in signed overflow",
    };
    let line = witness.site.and_then(|site| program[site].line);
    function.status = Status::Nonterminating;
    function.reason = Some(Note::new("nonterminating", message, line));
    function.witness = Some(report::Witness {
        inputs: inputs.into_iter().collect(),
        overflows: witness.overflow != Overflow::Never,
    });
}

pub fn reason(program: &Program, failure: &Failure) -> Note {
    let site = &program[failure.site];
    let line = site.line.or(failure.line);
    let subject = match site.kind {
        SiteKind::Call => format!("the cost of the call of {}", site.name),
        SiteKind::Work if site.line.is_some() => format!("the cost of {}", site.name),
        _ => "the length of the loop".to_owned(),
    };
    let (kind, message) = match &failure.cause {
        Cause::NoProgress => {
            ("no-progress", "found no quantity that brings the loop closer to its end".to_owned())
        }
        Cause::UnboundedSize(term)
            if term.variables().any(|variable| !has_name(program, variable)) =>
        {
            ("unknown-size", format!("{subject} depends on a value that the inputs do not limit"))
        }
        Cause::UnboundedSize(term) if term.terms().len() > MAX_SHOWN_TERMS => (
            "unknown-size",
            format!("{subject} depends on a long sum, for which no limit was found"),
        ),
        Cause::UnboundedSize(term) => (
            "unknown-size",
            format!(
                "{subject} depends on {}, for which no limit was found",
                term.display(&|variable| program.name(variable).replace('\'', ""))
            ),
        ),
        Cause::NoPrice => ("callee", format!("calls {}, which has no bound", site.name)),
        Cause::Limit(limit) => ("limit", format!("the loop is beyond a limit: {limit}")),
        Cause::BudgetSpent => {
            ("budget", "the analysis used up its budget before it found a bound".to_owned())
        }
    };
    Note::new(kind, message, line)
}

/// Lowering numbers the values that the source does not name.
fn has_name(program: &Program, variable: Var) -> bool {
    let name = program.name(variable);
    !variable.is_temporary()
        && (program.is_input(variable)
            || name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'') != "value")
}
