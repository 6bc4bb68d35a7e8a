//! What the page opens on: the hotspots, the worst functions and the calls that make them so.

use std::cmp::Reverse;

use super::drawing::{Drawing, Label};
use crate::algebra::Class;
use crate::report::call_graph::CallGraph;
use crate::report::diagnostic::{Mark, place};
use crate::report::hotspots::Hotspot;
use crate::report::model::{Call, Report};
use crate::report::overview::{Overview, growth_in_words};
use crate::report::style::{counted, html_code, html_text, shortened};

const HOTSPOTS: usize = 10;
/// The picture follows this many calls out of each function, until it has this many functions.
const CALLS_FOLLOWED: usize = 2;
const FUNCTIONS_DRAWN: usize = 22;
const NAME_WIDTH: usize = 30;

pub fn overview(report: &Report, hotspots: &[Hotspot]) -> String {
    let Overview { graph, worst, obstacles, assumptions } = Overview::new(report);
    let link = |index: usize| {
        format!("<a href=\"#f{index}\">{}</a>", html_text(&graph.functions[index].name))
    };
    let worst_items = worst.iter().map(|&index| {
        let function = &graph.functions[index];
        let (status, growth) = (function.status.word(), growth_in_words(function));
        format!(
            "{} <span class=\"{status}\">{growth}</span> <small>{}</small>",
            link(index),
            html_text(&function.place())
        )
    });
    let obstacles = obstacles.iter().map(|obstacle| {
        let (unknown, others) = (obstacle.unknown, counted(obstacle.callers, "other function"));
        let (name, place) =
            (html_code(&unknown.name), html_text(&place(&unknown.file, unknown.line)));
        format!("{name} in {} holds back {others} <small>{place}</small>", link(obstacle.function))
    });
    let assumptions = assumptions
        .iter()
        .map(|(kind, count)| format!("{} in {}", html_code(kind), counted(*count, "function")));
    let title = match hotspots.len() {
        ..=HOTSPOTS => "Hotspots".into(),
        all => format!("The first {HOTSPOTS} of {all} hotspots"),
    };
    let first = list(&title, hotspots.iter().take(HOTSPOTS).map(|each| hotspot(each, &graph)));
    let lists = [
        list("Worst functions", worst_items),
        list("Unknowns that hold back the most functions", obstacles),
        list("Assumptions", assumptions),
    ];
    format!(
        "<div id=\"overview\">\n{first}<div class=\"columns\">{}</div>\n{}</div>\n",
        lists.concat(),
        costly_calls(&graph, &worst)
    )
}

/// Empty if there is no item.
fn list(title: &str, items: impl Iterator<Item = String>) -> String {
    let items: String = items.map(|item| format!("<li>{item}</li>\n")).collect();
    if items.is_empty() {
        items
    } else {
        format!("<div><h3>{title}</h3>\n<ol>\n{items}</ol></div>\n")
    }
}

fn hotspot(hotspot: &Hotspot, graph: &CallGraph) -> String {
    let located = |mark: &Mark| {
        format!("{} <small>{}</small>", mark.prose(html_text, html_code), html_text(&mark.place()))
    };
    let steps = hotspot.trail.iter().map(|mark| {
        let source = mark.source.as_deref().unwrap_or_default().trim();
        format!("<p>{}<br>{}</p>", located(mark), html_code(source))
    });
    let notes = hotspot
        .diagnostic()
        .notes
        .into_iter()
        .map(|note| format!("<p class=\"remark\">{}</p>", html_text(&note)));
    let link = graph
        .position(&hotspot.mark.file, &hotspot.function)
        .map(|index| format!("<p><a href=\"#f{index}\">The whole function</a></p>"));
    format!(
        "<details><summary>{}</summary>{}</details>",
        located(&hotspot.mark),
        String::from_iter(steps.chain(notes).chain(link))
    )
}

/// The worst functions, and breadth first the calls that cost them most.
fn costly_calls(graph: &CallGraph, worst: &[usize]) -> String {
    let (mut drawn, mut arrows, mut next) = (worst.to_vec(), Vec::new(), 0);
    while let Some(&caller) = drawn.get(next) {
        for (callee, call) in dearest_calls(graph, caller) {
            if !drawn.contains(&callee) && drawn.len() < FUNCTIONS_DRAWN {
                drawn.push(callee);
            }
            let Some(position) = drawn.iter().position(|&known| known == callee) else { continue };
            let label = match call.parent {
                Some(_) => {
                    Label { lines: vec!["in a loop".into()], class: "repeated", target: None }
                }
                None => Label::default(),
            };
            arrows.push((next, position, label));
        }
        next += 1;
    }
    if arrows.is_empty() {
        return String::new();
    }
    let boxes = drawn.iter().map(|&index| {
        let function = &graph.functions[index];
        let lines = vec![shortened(&function.name, NAME_WIDTH), growth_in_words(function)];
        Label { lines, class: function.status.word(), target: Some(format!("f{index}")) }
    });
    let title = "Where the cost comes from";
    let drawing = Drawing { title, boxes: boxes.collect(), arrows };
    format!(
        "<h3>{title}</h3>\n<p class=\"remark\">The worst functions, and the calls that cost them most.</p>\n{}",
        drawing.svg()
    )
}

fn dearest_calls<'report>(
    graph: &CallGraph<'report>,
    caller: usize,
) -> Vec<(usize, &'report Call)> {
    let calls =
        graph.functions[caller].calls.iter().filter_map(|call| Some((graph.callee(call)?, call)));
    let mut calls = Vec::from_iter(calls.filter(|&(callee, _)| {
        callee != caller && graph.functions[callee].estimated() > Class::CONSTANT
    }));
    calls.sort_by_key(|&(callee, call)| (Reverse(call.estimate), callee));
    calls.dedup_by_key(|pair| pair.0);
    let dearest = calls.first().and_then(|pair| pair.1.estimate);
    calls.into_iter().filter(|pair| pair.1.estimate == dearest).take(CALLS_FOLLOWED).collect()
}
