//! The part of the page about one function: its result, its source and its control flow.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::control_flow;
use crate::algebra::Class;
use crate::report::Function;
use crate::report::style::html_text;
use crate::report::table::{bound_or_reason, remarks};
use crate::source::Sources;

pub fn contents(function: &Function, sources: &mut Sources) -> String {
    let growth = function.big_o.as_deref().unwrap_or(function.verdict());
    let mut text = format!(
        "<h2>{} <span class=\"{}\">{}</span> <small>{}</small></h2>\n",
        html_text(&function.name),
        function.status.word(),
        html_text(growth),
        html_text(&function.place()),
    );
    let _ = match &function.bound {
        Some(bound) => writeln!(text, "<p>Steps: at most <code>{}</code></p>", html_text(bound)),
        None => writeln!(text, "<p>No bound: {}</p>", html_text(&bound_or_reason(function))),
    };
    for remark in remarks(function) {
        let _ = writeln!(text, "<p class=\"remark\">{}</p>", html_text(&remark));
    }
    for unknown in &function.unknowns {
        let _ = writeln!(text, "<p class=\"remark\">{}</p>", html_text(&unknown.to_string()));
    }
    text += &listing(function, sources).unwrap_or_default();
    let graph = function.graph.as_ref().filter(|_| !function.loops.is_empty());
    text + &graph.map(control_flow::picture).unwrap_or_default()
}

/// The definition's lines, with the bounds beside its loops and calls.
fn listing(function: &Function, sources: &mut Sources) -> Option<String> {
    let (source, line) = (function.source.as_ref()?, function.line?);
    let file = sources.get(&source.path, source.md5.as_deref())?;
    let (first, last) = file.extent(&function.name, line).unwrap_or((line, line));
    let margin = margin(function);
    let mut text = String::from("<div class=\"scroll\"><table class=\"source\">\n");
    for line in first..=last {
        let notes = margin.get(&line).map_or(String::new(), |notes| notes.join("<br>"));
        let class = if notes.is_empty() { "" } else { " class=\"noted\"" };
        let code = html_text(&file.line(line)?);
        let _ = writeln!(text, "<tr{class}><td>{line}</td><td>{code}</td><td>{notes}</td></tr>");
    }
    Some(text + "</table></div>\n")
}

fn margin(function: &Function) -> BTreeMap<u32, Vec<String>> {
    let loops = function.loops.iter().map(|found| {
        let note = match (&found.per_entry, &found.total) {
            (Some(each), Some(total)) if each != total => {
                format!("≤ {each} each time, ≤ {total} in all")
            }
            (_, Some(total)) => format!("≤ {total} in all"),
            (Some(each), None) => format!("≤ {each} each time, unknown in all"),
            (None, None) => "no bound found".to_owned(),
        };
        (found.line, note)
    });
    let calls = function.calls.iter().filter(|call| call.class != Some(Class::CONSTANT));
    let calls = calls.map(|call| {
        let callee = call.callee.as_deref().unwrap_or("indirect call");
        (call.line, format!("{callee}: {}", call.cost_in_words()))
    });
    let mut margin: BTreeMap<u32, Vec<String>> = BTreeMap::new();
    for (line, note) in loops.chain(calls) {
        margin.entry(line.unwrap_or(0)).or_default().push(html_text(&note));
    }
    margin
}
