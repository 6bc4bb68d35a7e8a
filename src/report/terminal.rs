//! A large report for a terminal: by file, within its width, and with what stands out at the end.

use std::collections::BTreeMap;

use super::diagnostic::place;
use super::hotspots::Hotspot;
use super::model::{Function, Report};
use super::overview::{Overview, growth_in_words};
use super::style::{Style, Tone, counted, shortened, shortened_path, wrapped};
use super::table::{bound_or_reason, summary, tone};
use crate::algebra::Class;

/// A report with more functions is large.
pub const MAX_SMALL_REPORT: usize = 30;
const MIN_WIDTH: usize = 40;
const HOTSPOTS: usize = 3;
const INDENT: &str = "  ";

pub fn overview(report: &Report, hotspots: &[Hotspot], style: Style, width: usize) -> String {
    let mut page = Page { text: String::new(), style, width: width.max(MIN_WIDTH) };
    let mut files: BTreeMap<&str, Vec<&Function>> = BTreeMap::new();
    for function in &report.functions {
        files.entry(&function.file).or_default().push(function);
    }
    files.into_iter().for_each(|(file, functions)| page.file(file, functions));
    page.text.push('\n');
    page.paragraph(Tone::Strong, "", &summary(report));
    page.paragraph(
        Tone::Faint,
        "",
        "~ marks an estimate, which is no proof. --all shows everything.",
    );
    page.findings(&Overview::new(report), hotspots);
    page.text
}

struct Page {
    text: String,
    style: Style,
    width: usize,
}

impl Page {
    fn file(&mut self, file: &str, mut functions: Vec<&Function>) {
        let total = functions.len();
        functions.retain(|function| !function.is_within(Class::CONSTANT));
        let folded = match total - functions.len() {
            0 => String::new(),
            constant => format!(" ({constant} of {total} in constant time)"),
        };
        let name = shortened_path(file, self.width.saturating_sub(folded.len()));
        self.text += &(self.style.paint(Tone::Strong, &name)
            + &self.style.paint(Tone::Faint, &folded)
            + "\n");
        let line =
            |function: &Function| function.line.map_or(String::new(), |line| format!(":{line}"));
        self.rows(
            &functions,
            |function| function.name.clone() + &line(function),
            |function, width| shortened(&bound_or_reason(function), width),
        );
    }

    fn findings(&mut self, overview: &Overview, hotspots: &[Hotspot]) {
        let functions = overview.graph.functions;
        if !overview.assumptions.is_empty() {
            self.heading("Assumptions, by the number of functions");
            let counts = overview.assumptions.iter().map(|(kind, count)| format!("{kind} {count}"));
            self.paragraph(Tone::Plain, INDENT, &Vec::from_iter(counts).join(", "));
        }
        if !hotspots.is_empty() {
            self.heading(&format!(
                "{} (`boundc hotspots` explains them)",
                counted(hotspots.len(), "hotspot")
            ));
        }
        for Hotspot { mark, .. } in hotspots.iter().take(HOTSPOTS) {
            self.item(&mark.place(), &mark.message);
        }
        if !overview.worst.is_empty() {
            self.heading("Worst functions");
            let worst = Vec::from_iter(overview.worst.iter().map(|&index| &functions[index]));
            self.rows(
                &worst,
                |function| function.name.clone(),
                |function, width| shortened_path(&function.place(), width),
            );
        }
        if !overview.obstacles.is_empty() {
            self.heading("Unknowns that hold back the most functions");
        }
        for obstacle in &overview.obstacles {
            let (unknown, name) = (obstacle.unknown, &functions[obstacle.function].name);
            let (place, others) =
                (place(&unknown.file, unknown.line), counted(obstacle.callers, "other function"));
            self.item(&place, &format!("{} in `{name}` holds back {others}", unknown.name));
        }
    }

    /// A line for each function: its label, its growth, and as much of its detail as fits.
    fn rows(
        &mut self,
        functions: &[&Function],
        label: impl Fn(&Function) -> String,
        detail: impl Fn(&Function, usize) -> String,
    ) {
        let column = |cell: &dyn Fn(&Function) -> String, most: usize| {
            let cells =
                Vec::from_iter(functions.iter().map(|function| shortened(&cell(function), most)));
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
            (Vec::from_iter(cells.iter().map(|cell| format!("{cell:width$}  "))), width + 2)
        };
        let (labels, first) = column(&label, self.width * 2 / 5);
        let (growths, second) = column(&growth_in_words, self.width / 4);
        for ((function, label), growth) in functions.iter().zip(labels).zip(growths) {
            let detail = detail(function, self.width - INDENT.len() - first - second);
            let (growth, detail) =
                (self.style.paint(tone(function), &growth), self.style.paint(Tone::Faint, &detail));
            self.text += &format!("{INDENT}{label}{growth}{detail}\n");
        }
    }

    fn heading(&mut self, text: &str) {
        self.text.push('\n');
        self.paragraph(Tone::Strong, "", text);
    }

    /// Its further lines are indented more than its first.
    fn item(&mut self, place: &str, text: &str) {
        let width = self.width - 2 * INDENT.len();
        let lines = wrapped(&format!("{}: {text}", shortened_path(place, width - 1)), width);
        self.text += &format!("{INDENT}{}\n", lines.join(&format!("\n{INDENT}{INDENT}")));
    }

    fn paragraph(&mut self, tone: Tone, indent: &str, text: &str) {
        for line in wrapped(text, self.width - indent.len()) {
            self.text += &format!("{indent}{}\n", self.style.paint(tone, &line));
        }
    }
}
