//! The picture of a function's loops, with how often each edge is taken and when.

use petgraph::graphmap::DiGraphMap;

use super::drawing::{Drawing, Label};
use crate::report::detail::{Edge, Graph, Node};
use crate::report::style::{shortened, wrapped};

const LABEL_WIDTH: usize = 36;
const MAX_GUARD_LENGTH: usize = 100;

pub fn picture(graph: &Graph) -> String {
    let flow =
        DiGraphMap::<usize, ()>::from_edges(graph.edges.iter().map(|edge| (edge.from, edge.to)));
    let on_cycle =
        |edge: &Edge| petgraph::algo::has_path_connecting(&flow, edge.to, edge.from, None);
    let arrows = graph.edges.iter().map(|edge| (edge.from, edge.to, label(edge, on_cycle(edge))));
    let boxes = graph.nodes.iter().map(name).collect();
    Drawing { title: "Control flow", boxes, arrows: arrows.collect() }.svg()
}

fn name(node: &Node) -> Label {
    let line = node.line.map_or(String::new(), |line| format!(", line {line}"));
    Label { lines: vec![format!("{}{line}", node.label)], ..Label::default() }
}

fn label(edge: &Edge, is_repeated: bool) -> Label {
    let count = edge.bound.as_ref().map_or("no bound".into(), |bound| format!("≤ {bound}"));
    let mut lines = vec![shortened(&count, LABEL_WIDTH)];
    if !edge.guard.is_empty() {
        lines.extend(wrapped(
            &format!("if {}", shortened(&edge.guard, MAX_GUARD_LENGTH)),
            LABEL_WIDTH,
        ));
    }
    Label { lines, class: if is_repeated { "repeated" } else { "" }, target: None }
}
