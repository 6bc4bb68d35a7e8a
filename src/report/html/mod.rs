//! The results as one page that needs nothing else: a table, the sources, and the control flow.

mod picture;

use std::collections::BTreeMap;
use std::fmt::Write;

use super::style::html_text;
use super::table::{bound_or_reason, remarks, summary};
use super::{Function, Report};
use crate::algebra::Class;
use crate::source::Sources;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// Even if some text were not escaped, it could fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(crate) fn html(report: &Report) -> String {
    let mut sources = Sources::default();
    let (mut rows, mut sections) = (String::new(), String::new());
    for (index, function) in report.functions.iter().enumerate() {
        rows += &row(index, function);
        sections += &section(index, function, &mut sources);
    }
    let headings = ["Function", "Place", "Class", "Estimate", "Own class", "Bound", "Assumes"];
    let headings = headings.map(|name| format!("<th><button>{name}</button></th>")).concat();
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{POLICY}">
<title>boundc report</title>
<style>
{STYLE}</style>
</head>
<body>
<h1>boundc report</h1>
<p>{summary}. A step is a loop iteration or a call, and n is the largest magnitude of any input.</p>
<p class="controls">
<input id="filter" type="search" placeholder="Filter by name, file, class or bound" aria-label="Filter">
<select id="status" aria-label="Status"><option value="">any status</option>
<option>bounded</option><option>unknown</option><option>nonterminating</option></select>
<output id="count"></output>
</p>
<table id="functions">
<thead><tr>{headings}</tr></thead>
<tbody>
{rows}</tbody>
</table>
{sections}<script>
{SCRIPT}</script>
</body>
</html>
"#,
        summary = summary(report)
    )
}

fn row(index: usize, function: &Function) -> String {
    let mut kinds: Vec<&str> = function.assumptions.iter().map(|note| &*note.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let status = function.status.word();
    format!(
        "<tr data-status=\"{status}\" data-section=\"f{index}\">\
         <td><a href=\"#f{index}\">{}</a></td><td>{}</td>\
         <td class=\"{status}\" data-order=\"{}\">{}</td><td data-order=\"{}\">{}</td>\
         <td data-order=\"{}\">{}</td>\
         <td>{}</td><td>{}</td></tr>\n",
        html_text(&function.name),
        html_text(&function.place()),
        order(function.growth()),
        html_text(function.verdict()),
        order(Some(function.estimated())),
        function.shown_estimate().unwrap_or_default(),
        order(function.own_growth()),
        html_text(function.own_class.as_deref().unwrap_or("unknown")),
        html_text(&bound_or_reason(function)),
        html_text(&kinds.join(", ")),
    )
}

/// Text that sorts as the classes grow, when digits are compared as numbers.
fn order(class: Option<Class>) -> String {
    match class {
        Some(Class::Polynomial { hundredths, logs }) => format!("0 {hundredths} {logs}"),
        Some(Class::Exponential) => "1".into(),
        None => "2".into(),
    }
}

fn section(index: usize, function: &Function, sources: &mut Sources) -> String {
    let growth = function.big_o.as_deref().unwrap_or(function.verdict());
    let mut text = format!(
        "<section id=\"f{index}\">\n<h2>{} <span class=\"{}\">{}</span> <small>{}</small></h2>\n",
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
    text += &function.graph.as_ref().map(picture::picture).unwrap_or_default();
    text + "</section>\n"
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
