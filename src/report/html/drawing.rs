//! Draws a directed graph as SVG, in the layers that `dagre` arranges.

use std::panic::{AssertUnwindSafe, catch_unwind};

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{EdgeLabel, LayoutOptions, NodeLabel, Point, RankDir};

use crate::report::style::html_text;

/// The layout of a larger graph takes long, and nobody could read it.
const MAX_ARROWS: usize = 60;
/// Lengths in pixels.
const CHARACTER: f64 = 7.9;
const LINE: f64 = 17.0;
const PADDING: f64 = 7.0;
const ARROWHEAD: f64 = 8.0;

pub struct Drawing {
    pub title: &'static str,
    pub boxes: Vec<Label>,
    /// From one box to another, by their positions.
    pub arrows: Vec<(usize, usize, Label)>,
}

#[derive(Default)]
pub struct Label {
    /// All but the first are faint.
    pub lines: Vec<String>,
    /// Of the style sheet.
    pub class: &'static str,
    /// The id of the element that a click leads to.
    pub target: Option<String>,
}

impl Drawing {
    pub fn svg(&self) -> String {
        if self.arrows.len() > MAX_ARROWS {
            return format!(
                "<p class=\"remark\">{} edges are too many to draw</p>\n",
                self.arrows.len()
            );
        }
        // A failure of the layout must not cost the whole report.
        let drawn = catch_unwind(AssertUnwindSafe(|| self.draw())).ok().flatten();
        drawn.unwrap_or_else(|| "<p class=\"remark\">this graph could not be drawn</p>\n".into())
    }

    fn draw(&self) -> Option<String> {
        let (graph, mut canvas) = (self.arranged(), Canvas::default());
        for (index, (from, to, label)) in self.arrows.iter().enumerate() {
            let edge = graph.edge(&from.to_string(), &to.to_string(), Some(&index.to_string()))?;
            let line = canvas.arrow(&edge.points)?;
            let text =
                edge.x.zip(edge.y).map(|(x, y)| canvas.text(label, x, y)).unwrap_or_default();
            canvas.shapes += &format!("<g class=\"edge {}\">{line}{text}</g>\n", label.class);
        }
        for (index, label) in self.boxes.iter().enumerate() {
            let &NodeLabel { x, y, width, height, .. } = graph.node(&index.to_string())?;
            let (left, top, text) =
                (x? - width / 2.0, y? - height / 2.0, canvas.text(label, x?, y?));
            canvas.cover(left, top);
            canvas.cover(left + width, top + height);
            let shape = format!(
                "<g class=\"{}\"><rect x=\"{left:.0}\" y=\"{top:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"5\"/>{text}</g>",
                label.class
            );
            canvas.shapes += &match &label.target {
                Some(target) => format!("<a href=\"#{target}\">{shape}</a>\n"),
                None => shape + "\n",
            };
        }
        Some(canvas.svg(self.title))
    }

    fn arranged(&self) -> Graph<NodeLabel, EdgeLabel> {
        let mut graph =
            Graph::with_options(GraphOptions { directed: true, multigraph: true, compound: true });
        for (index, label) in self.boxes.iter().enumerate() {
            let [width, height] = label.size().map(|length| length + 2.0 * PADDING);
            graph.set_node(
                index.to_string(),
                Some(NodeLabel { width, height, ..NodeLabel::default() }),
            );
        }
        for (index, (from, to, label)) in self.arrows.iter().enumerate() {
            let [width, height] = label.size();
            let label =
                EdgeLabel { width, height, labelpos: LabelPos::Center, ..EdgeLabel::default() };
            graph.set_edge(from.to_string(), to.to_string(), Some(label), Some(&index.to_string()));
        }
        let options = LayoutOptions {
            rankdir: RankDir::TB,
            nodesep: 24.0,
            ranksep: 36.0,
            ..LayoutOptions::default()
        };
        dagre::layout(&mut graph, Some(options));
        graph
    }
}

impl Label {
    fn size(&self) -> [f64; 2] {
        let longest = self.lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        [longest as f64 * CHARACTER, self.lines.len() as f64 * LINE]
    }
}

/// Shapes, and the corners of a rectangle around them.
#[derive(Default)]
struct Canvas {
    shapes: String,
    least: [f64; 2],
    most: [f64; 2],
}

impl Canvas {
    fn cover(&mut self, x: f64, y: f64) {
        self.least = [self.least[0].min(x), self.least[1].min(y)];
        self.most = [self.most[0].max(x), self.most[1].max(y)];
    }

    /// A curve that rounds off each bend, with a head at the last point.
    fn arrow(&mut self, points: &[Point]) -> Option<String> {
        points.iter().for_each(|point| self.cover(point.x, point.y));
        let (first, [before, last]) = (points.first()?, points.last_chunk()?);
        let bends = points.windows(2).skip(1).map(|pair| {
            let (bend, next) = (&pair[0], &pair[1]);
            format!(
                "Q{:.0} {:.0} {:.0} {:.0}",
                bend.x,
                bend.y,
                (bend.x + next.x) / 2.0,
                (bend.y + next.y) / 2.0
            )
        });
        let (bends, tip) = (String::from_iter(bends), format!("{:.0} {:.0}", last.x, last.y));
        let angle = (last.y - before.y).atan2(last.x - before.x).to_degrees();
        Some(format!(
            "<path d=\"M{:.0} {:.0}{bends}L{tip}\"/><path class=\"head\" d=\"M0 0l-{ARROWHEAD} -4v8z\" \
             transform=\"translate({tip}) rotate({angle:.0})\"/>",
            first.x, first.y
        ))
    }

    /// The label around a centre.
    fn text(&mut self, label: &Label, x: f64, y: f64) -> String {
        let [width, height] = label.size();
        self.cover(x - width / 2.0, y - height / 2.0);
        self.cover(x + width / 2.0, y + height / 2.0);
        let lines = label.lines.iter().enumerate().map(|(index, line)| {
            let baseline = y - height / 2.0 + (index as f64 + 0.75) * LINE;
            format!("<text x=\"{x:.0}\" y=\"{baseline:.0}\">{}</text>", html_text(line))
        });
        lines.collect()
    }

    fn svg(&self, title: &str) -> String {
        let [left, top] = self.least.map(|end| end - PADDING);
        let (width, height) = (self.most[0] + PADDING - left, self.most[1] + PADDING - top);
        format!(
            "<div class=\"scroll\"><svg role=\"img\" aria-label=\"{title}\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"{left:.0} {top:.0} {width:.0} {height:.0}\">\n{}</svg></div>\n",
            self.shapes
        )
    }
}
