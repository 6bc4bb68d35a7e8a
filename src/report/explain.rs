//! The derivation of a result, step by step, for `boundc explain`.

use std::fmt::Write;

use super::style::{Style, Tone};
use super::{Entry, Function, OpenLoop, Report, Step, Verification};

const LABEL_WIDTH: usize = 11;

pub(crate) fn explain(report: &Report, style: Style) -> String {
    let pages = report.functions.iter().map(|function| {
        let mut page = Page { text: String::new(), style };
        page.function(function);
        page.text
    });
    pages.collect::<Vec<_>>().join("\n")
}

struct Page {
    text: String,
    style: Style,
}

impl Page {
    fn function(&mut self, function: &Function) {
        let title = format!("{} ({}): {}", function.name, function.place(), function.verdict());
        let _ = writeln!(self.text, "{}", self.style.paint(Tone::Strong, &title));
        self.rows("bound", &function.bound);
        self.rows("growth", function.big_o.iter().filter(|big_o| *big_o != function.verdict()));
        self.rows("reason", &function.reason);
        self.rows("but", function.conditional.iter().map(|each| format!("{each}: {}", each.bound)));
        self.rows("estimate", function.shown_estimate());
        self.rows("formula", function.bound.is_none().then_some(&function.formula));
        self.rows("where", &function.unknowns);
        let own = function.own_class.iter().filter(|own| *own != function.verdict());
        self.rows("own class", own.map(|own| format!("{own}, with each call as one step")));
        self.rows("assumes", function.assumptions.iter().map(|a| format!("{}: {a}", a.kind)));
        self.rows("verified", function.verification.iter().flat_map(Verification::lines));

        let derivation = function.derivation.clone().unwrap_or_default();
        derivation.steps.iter().for_each(|step| self.step(step));
        if !function.calls.is_empty() {
            self.heading(Tone::Strong, "calls", None);
        }
        for call in &function.calls {
            let callee = call.callee.as_deref().unwrap_or("an indirect call");
            let cost = call.cost_in_words();
            let label = call.line.map_or(String::new(), |line| format!("line {line}"));
            self.rows(&label, [format!("{callee}: {cost}")]);
        }
        if !derivation.sizes.is_empty() {
            self.heading(Tone::Strong, "sizes", None);
        }
        for size in &derivation.sizes {
            let _ = writeln!(self.text, "  {}", self.style.paint(Tone::Plain, &size.to_string()));
        }
        derivation.open.iter().for_each(|open| self.open_loop(open));
    }

    fn step(&mut self, step: &Step) {
        self.heading(Tone::Strong, &step.subject, step.line);
        self.invariant(&step.invariant);
        self.rows("technique", [&step.technique]);
        self.rows("evidence", &step.evidence);
        self.rows("per entry", [&step.local_bound]);
        self.rows("entered", step.lifting.iter().map(entry));
        self.rows("total", [step.total.as_deref().unwrap_or("unknown")]);
    }

    fn open_loop(&mut self, open: &OpenLoop) {
        self.heading(Tone::Doubtful, &format!("the derivation stops: {}", open.subject), open.line);
        self.invariant(&open.invariant);
        self.rows("tried", &open.attempts);
    }

    fn invariant(&mut self, conditions: &[String]) {
        self.rows("invariant", (!conditions.is_empty()).then(|| conditions.join(", ")));
    }

    fn heading(&mut self, tone: Tone, subject: &str, line: Option<u32>) {
        let place = line.map_or(String::new(), |line| format!(" at line {line}"));
        let _ = writeln!(self.text, "\n{}", self.style.paint(tone, &format!("{subject}{place}")));
    }

    /// A line for each value, the first with the label.
    fn rows(&mut self, label: &str, values: impl IntoIterator<Item = impl ToString>) {
        for (index, value) in values.into_iter().enumerate() {
            let label = format!("{:LABEL_WIDTH$}", if index == 0 { label } else { "" });
            let label = self.style.paint(Tone::Faint, &label);
            let value = self.style.paint(Tone::Plain, &value.to_string());
            let _ = writeln!(self.text, "  {label}{value}");
        }
    }
}

fn entry(entry: &Entry) -> String {
    let count = match entry.count.as_deref() {
        Some("1") => "at most once".to_owned(),
        Some(count) => format!("at most {count} times"),
        None => "an unknown number of times".to_owned(),
    };
    match &entry.size {
        Some(size) => format!("from {} {count}, each time for at most {size}", entry.from),
        None => format!("from {} {count}, with values of unknown size", entry.from),
    }
}
