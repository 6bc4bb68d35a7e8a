//! What the analysis of one function gives: its part of the report, and a summary for its callers.

use std::sync::Arc;

use super::callees;
use super::formula::{Formula, Meaning, Symbol};
use super::growth::Growth;
use crate::algebra::Class;
use crate::frontend::link::Linked;
use crate::frontend::summary::Summary;
use crate::report::{self, Linkage, Note};

#[derive(Clone)]
pub struct Finding {
    pub function: report::Function,
    pub summary: Arc<Summary>,
    /// Absent where there is a bound.
    pub formula: Option<Formula>,
    pub growth: Growth,
}

/// A result that says which function it is about, and nothing else.
pub fn blank(linked: &Linked, body: usize) -> report::Function {
    let body = linked.bodies[body];
    let file = body.function.file.map(|file| &body.module.files[file]);
    report::Function {
        name: body.function.name.clone(),
        file: body.file_name(),
        line: body.function.line,
        linkage: if body.function.is_static { Linkage::Static } else { Linkage::External },
        source: file.map(|file| report::Source { path: file.path(), md5: file.md5.clone() }),
        ..report::Function::default()
    }
}

impl Finding {
    pub fn failed(linked: &Linked, body: usize, message: &str) -> Finding {
        let mut function = blank(linked, body);
        function.reason = Some(Note::new("internal-error", message, None));
        function.set_estimate(Class::LINEAR);
        let mut formula = Formula::default();
        let meaning = Meaning::Cost { file: Some(function.file.clone()), is_recursive: false };
        formula.bound = formula.add(Symbol::new(&function.name, meaning));
        Finding {
            function,
            summary: Arc::new(callees::opaque()),
            formula: Some(formula),
            growth: Growth::default(),
        }
    }
}
