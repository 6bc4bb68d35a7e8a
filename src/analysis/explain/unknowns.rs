//! Writes a formula out, and says what each of its unknowns stands for.

use std::collections::BTreeMap;

use crate::algebra::{Naming, Var};
use crate::analysis::finding::Finding;
use crate::analysis::formula::{Formula, Meaning, Symbol};
use crate::analysis::task::Environment;
use crate::frontend::ir::Flow;
use crate::report::{self, Unknown};

/// The result for a body, with its formula as text.
pub fn with_formula(
    environment: &dyn Environment,
    body: usize,
    finding: &Finding,
) -> report::Function {
    let mut function = finding.function.clone();
    let Some(formula) = &finding.formula else { return function };
    let (bound, mut names) = (formula.bound.simplified(), BTreeMap::new());
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for variable in bound.variables() {
        let symbol = formula.symbol(variable);
        let Some(mut unknown) = unknown(environment, body, symbol) else {
            names.insert(variable, symbol.subject.clone());
            continue;
        };
        let count = uses.entry(unknown.name.clone()).or_default();
        *count += 1;
        if *count > 1 {
            unknown.name = unknown.name.replacen('(', &format!("{count}("), 1);
        }
        names.insert(variable, unknown.name.clone());
        function.unknowns.push(unknown);
    }
    function.formula = bound.display(&Names { formula, names });
    function
}

struct Names<'a> {
    formula: &'a Formula,
    names: BTreeMap<Var, String>,
}

impl Naming for Names<'_> {
    fn name(&self, variable: Var) -> String {
        self.names[&variable].clone()
    }

    fn is_nonnegative(&self, variable: Var) -> bool {
        !matches!(
            self.formula.symbol(variable).meaning,
            Meaning::Input { is_nonnegative: false, .. }
        )
    }
}

/// `None` for an input.
fn unknown(environment: &dyn Environment, body: usize, symbol: &Symbol) -> Option<Unknown> {
    let (linked, members) = (environment.linked(), environment.component(body));
    let owner = symbol.member.map_or(body, |member| members[member]);
    let (function, subject) = (linked.bodies[owner].function, &symbol.subject);
    let loop_line = |index: usize| Flow::new(function).loops[index].line;
    let within = if owner == body { String::new() } else { format!(" in {}", function.name) };
    let mut file = linked.bodies[owner].file_name();
    let (word, kind, line, message) = match &symbol.meaning {
        Meaning::Input { .. } => return None,
        &Meaning::Rounds(index) => (
            "rounds",
            "loop",
            loop_line(index),
            format!("the most rounds of the loop{within} in one entry"),
        ),
        &Meaning::TotalRounds(index) => (
            "total",
            "loop",
            loop_line(index),
            format!("the most rounds of the loop{within} over all its entries in one activation"),
        ),
        &Meaning::Jumps(call) => (
            "rounds",
            "loop",
            function[call].line,
            format!("how often longjmp comes back to a setjmp{within} in one call"),
        ),
        &Meaning::SizeAtLoop(index) => (
            "largest",
            "size",
            loop_line(index),
            format!("the largest value of {subject} on entering the loop{within}"),
        ),
        &Meaning::SizeAtCall(call) => {
            let callee = &environment.callees(owner)[&call][0].name;
            (
                "largest",
                "size",
                function[call].line,
                format!("the largest value of {subject} in the call of {callee}{within}"),
            )
        }
        Meaning::SizeAtStart => (
            "largest",
            "size",
            function.line,
            format!("the largest value of {subject} on entering {}", function.name),
        ),
        Meaning::Activations => {
            let others = match members.len() {
                1 => String::new(),
                count => format!(
                    " and of {} in its recursion",
                    report::style::counted(count - 1, "other function")
                ),
            };
            (
                "activations",
                "recursion",
                function.line,
                format!("the activations of {subject}{others} in one call from outside"),
            )
        }
        Meaning::Cost { file: defined_in, .. } => {
            let calls = environment.callees(owner).iter();
            let mut callees =
                calls.flat_map(|(call, callees)| callees.iter().map(move |callee| (call, callee)));
            let found = callees.find(|(_, callee)| {
                (callee.name == *subject || !callee.is_named())
                    && callee.body.map(|body| linked.bodies[body].file_name()) == *defined_in
            });
            let line = found.map_or(function.line, |(&call, callee)| {
                callee.body.map_or(function[call].line, |body| linked.bodies[body].function.line)
            });
            file = defined_in.clone().unwrap_or(file);
            let callee = found.map_or(subject, |(_, callee)| &callee.name);
            ("cost", "callee", line, format!("the most steps of one call of {callee}"))
        }
    };
    Some(Unknown { name: format!("{word}({subject})"), kind: kind.into(), file, line, message })
}
