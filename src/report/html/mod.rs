//! The results as one page that needs nothing else: an overview, a table, and each function.

mod control_flow;
mod drawing;
mod overview;
mod section;

use super::hotspots::Hotspot;
use super::style::html_text;
use super::table::{bound_or_reason, summary};
use super::{Function, Report};
use crate::algebra::Class;
use crate::source::Sources;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// Even if some text were not escaped, it could fetch nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(crate) fn html(report: &Report, hotspots: &[Hotspot]) -> String {
    let mut sources = Sources::default();
    let (mut rows, mut sections) = (String::new(), String::new());
    for (index, function) in report.functions.iter().enumerate() {
        rows += &row(index, function);
        // With scripts on, a browser skips over this as text, and page.js parses it when it is shown.
        let contents = section::contents(function, &mut sources);
        sections +=
            &format!("<section id=\"f{index}\" hidden><noscript>{contents}</noscript></section>\n");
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
<noscript><style>[hidden] {{ display: revert; }} .controls, #more {{ display: none; }}</style></noscript>
</head>
<body>
<h1>boundc report</h1>
<p>{summary}. A step is a loop iteration or a call, and n is the largest magnitude of any input.
~ marks an estimate, which is no proof.</p>
{overview}<h3>All functions</h3>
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
<p><button id="more">Show more</button></p>
{sections}<script>
{SCRIPT}</script>
</body>
</html>
"#,
        summary = html_text(&summary(report)),
        overview = overview::overview(report, hotspots),
    )
}

fn row(index: usize, function: &Function) -> String {
    let status = function.status.word();
    format!(
        "<tr hidden data-status=\"{status}\" data-section=\"f{index}\">\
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
        html_text(&function.assumption_kinds().join(", ")),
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
