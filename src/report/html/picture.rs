//! Draws control flow as SVG.
//!
//! The nodes stand in one column. Below each, every outgoing edge has a row of its own for its
//! label, and then runs in a lane on the left. So nothing overlaps, whatever the graph.

use std::fmt::Write;

use crate::report::style::html_text;
use crate::report::{Edge, Graph};

const MAX_EDGES: usize = 200;
const MAX_LABEL_LENGTH: usize = 110;
/// Lengths in pixels.
const NODE_WIDTH: usize = 150;
const NODE_HEIGHT: usize = 26;
const ROW: usize = 20;
const LANE: usize = 14;
const CHARACTER: usize = 8;
const PADDING: usize = 8;

pub fn picture(graph: &Graph) -> String {
    if graph.edges.len() > MAX_EDGES {
        return format!(
            "<p class=\"remark\">{} edges are too many to draw</p>\n",
            graph.edges.len()
        );
    }
    let order = order(graph);
    let rank = |node: usize| order.iter().position(|&other| other == node).unwrap_or(0);
    let (tops, rows, height) = heights(graph, &order);

    let detours = rows.iter().filter(|(edge, _)| rank(edge.to) != rank(edge.from) + 1);
    let spans: Vec<_> = detours.map(|(edge, y)| (*y, tops[edge.to] + NODE_HEIGHT / 2)).collect();
    let lanes = lanes(&spans);
    let left = PADDING + (lanes.iter().max().map_or(0, |lane| lane + 1) + 1) * LANE;
    let stem = left + 2 * PADDING;

    let mut shapes = String::new();
    let mut width = left + NODE_WIDTH;
    let mut lanes = spans.iter().zip(lanes);
    for &(edge, y) in &rows {
        let (start, target) = (tops[edge.from] + NODE_HEIGHT, tops[edge.to]);
        let detour = (rank(edge.to) != rank(edge.from) + 1).then(|| lanes.next()).flatten();
        let (route, head) = match detour {
            Some((&(_, end), lane)) => (
                format!("V{y}H{}V{end}H{left}", left - (lane + 1) * LANE - 2),
                format!("M{left} {end}l-7 -4v8z"),
            ),
            None => (format!("V{target}"), format!("M{stem} {target}l-4 -7h8z")),
        };
        let class = if rank(edge.to) <= rank(edge.from) { "edge back" } else { "edge" };
        let (count, guard) = label(edge);
        width =
            width.max(stem + PADDING + (count.chars().count() + guard.chars().count()) * CHARACTER);
        let _ = writeln!(
            shapes,
            "<g class=\"{class}\"><path d=\"M{stem} {start}{route}\"/><path class=\"head\" d=\"{head}\"/>\
             <text x=\"{}\" y=\"{}\">{}<tspan>{}</tspan></text></g>",
            stem + PADDING,
            y + 4,
            html_text(&count),
            html_text(&guard),
        );
    }
    for &index in &order {
        let (node, top) = (&graph.nodes[index], tops[index]);
        let line = node.line.map_or(String::new(), |line| format!(", line {line}"));
        let name = format!("{}{line}", node.label);
        let node_width = NODE_WIDTH.max(name.chars().count() * CHARACTER + 2 * PADDING);
        width = width.max(left + node_width);
        let _ = writeln!(
            shapes,
            "<rect x=\"{left}\" y=\"{top}\" width=\"{node_width}\" height=\"{NODE_HEIGHT}\" rx=\"5\"/>\
             <text x=\"{}\" y=\"{}\">{}</text>",
            left + PADDING,
            top + 17,
            html_text(&name),
        );
    }
    format!(
        "<div class=\"scroll\"><svg role=\"img\" aria-label=\"Control flow\" width=\"{}\" \
         height=\"{height}\">\n{shapes}</svg></div>\n",
        width + PADDING
    )
}

/// Reverse postorder from the entry, so that only the edges that close a loop point upwards.
fn order(graph: &Graph) -> Vec<usize> {
    fn visit(graph: &Graph, node: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
        if !std::mem::replace(&mut seen[node], true) {
            let edges = graph.edges.iter().filter(|edge| edge.from == node);
            let mut targets: Vec<_> = edges.map(|edge| edge.to).collect();
            // What is visited first ends up lowest, and that should be what comes last in the source.
            targets.sort_by_key(|&to| std::cmp::Reverse(graph.nodes[to].line.unwrap_or(u32::MAX)));
            targets.into_iter().for_each(|target| visit(graph, target, seen, finished));
            finished.push(node);
        }
    }
    let mut finished = Vec::new();
    if !graph.nodes.is_empty() {
        visit(graph, 0, &mut vec![false; graph.nodes.len()], &mut finished);
    }
    finished.reverse();
    finished
}

/// The top of each node, the height of each edge's row, and the height of the whole.
fn heights<'a>(graph: &'a Graph, order: &[usize]) -> (Vec<usize>, Vec<(&'a Edge, usize)>, usize) {
    let mut tops = vec![0; graph.nodes.len()];
    let mut rows = Vec::new();
    let mut y = PADDING;
    for (rank, &node) in order.iter().enumerate() {
        tops[node] = y;
        y += NODE_HEIGHT;
        let mut edges: Vec<_> = graph.edges.iter().filter(|edge| edge.from == node).collect();
        edges.sort_by_key(|edge| order.get(rank + 1) == Some(&edge.to));
        for edge in edges {
            rows.push((edge, y + ROW * 3 / 4));
            y += ROW;
        }
        y += ROW * 3 / 4;
    }
    (tops, rows, y)
}

/// For each vertical span, the innermost lane in which it meets no other. Short ones go first.
fn lanes(spans: &[(usize, usize)]) -> Vec<usize> {
    let ordered =
        |index: usize| (spans[index].0.min(spans[index].1), spans[index].0.max(spans[index].1));
    let mut by_length: Vec<usize> = (0..spans.len()).collect();
    by_length.sort_by_key(|&index| spans[index].0.abs_diff(spans[index].1));
    let mut lanes = vec![0; spans.len()];
    for (placed, &index) in by_length.iter().enumerate() {
        let (top, bottom) = ordered(index);
        let meets = |other: &&usize| ordered(**other).0 <= bottom && top <= ordered(**other).1;
        let taken: Vec<usize> =
            by_length[..placed].iter().filter(meets).map(|&i| lanes[i]).collect();
        lanes[index] = (0..=placed).find(|lane| !taken.contains(lane)).unwrap_or(placed);
    }
    lanes
}

/// How often the edge is taken, and when.
fn label(edge: &Edge) -> (String, String) {
    let cut = |text: String| match text.char_indices().nth(MAX_LABEL_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    };
    let count = edge.bound.as_ref().map_or("no bound".into(), |bound| format!("≤ {bound}"));
    let guard = if edge.guard.is_empty() { String::new() } else { format!("  if {}", edge.guard) };
    (cut(count), cut(guard))
}

#[cfg(test)]
mod tests {
    #[test]
    fn spans_that_meet_get_different_lanes() {
        assert_eq!(super::lanes(&[(100, 0), (10, 20), (30, 40), (35, 60)]), [2, 0, 0, 1]);
    }
}
