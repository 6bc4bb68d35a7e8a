//! The results as a table for people: on a terminal, or in Markdown.

use std::fmt::Write;

use super::style::{Style, Tone, counted, markdown_code, markdown_text, printable};
use super::{Function, Report, Status, Verification};

/// One long name does not widen a column beyond this.
const MAX_COLUMN_WIDTH: usize = 40;

pub(crate) fn text(report: &Report, style: Style) -> String {
    let header = ["function", "place", "class"].map(String::from);
    let rows: Vec<_> = report.functions.iter().map(leading_cells).collect();
    let widths: [usize; 3] = std::array::from_fn(|column| {
        let widths = rows.iter().chain([&header]).map(|row| row[column].chars().count());
        widths.filter(|&width| width <= MAX_COLUMN_WIDTH).max().unwrap_or(0)
    });
    let line = |cells: &[String; 3], tones: [Tone; 3], last: String| {
        let padded = (0..3).map(|column| {
            let padding = widths[column].saturating_sub(cells[column].chars().count());
            style.paint(tones[column], &cells[column]) + &" ".repeat(padding + 2)
        });
        padded.collect::<String>() + &last + "\n"
    };

    let mut text = String::new();
    if !rows.is_empty() {
        text += &line(&header, [Tone::Faint; 3], style.paint(Tone::Faint, "bound"));
    }
    for (function, cells) in report.functions.iter().zip(&rows) {
        let last = style.paint(Tone::Plain, &bound_or_reason(function));
        text += &line(cells, [Tone::Strong, Tone::Plain, tone(function)], last);
        for remark in remarks(function) {
            let _ = writeln!(text, "    {}", style.paint(Tone::Faint, &remark));
        }
    }
    if rows.len() != 1 || !report.left_out.is_empty() {
        let _ = writeln!(
            text,
            "{}{}",
            if rows.is_empty() { "" } else { "\n" },
            printable(&summary(report))
        );
    }
    text
}

pub(crate) fn markdown(report: &Report) -> String {
    let mut text = format!("**boundc:** {}\n\n", markdown_text(&summary(report)));
    text += "| function | place | class | bound | remarks |\n| --- | --- | --- | --- | --- |\n";
    for function in &report.functions {
        let [name, place, class] = leading_cells(function).map(|cell| markdown_code(&cell));
        let bound = match &function.bound {
            Some(bound) => markdown_code(bound),
            None => markdown_text(&bound_or_reason(function)),
        };
        let remarks = markdown_text(&remarks(function).join("; "));
        let _ = writeln!(text, "| {name} | {place} | {class} | {bound} | {remarks} |");
    }
    text
}

/// Such as `5 functions: 4 bounded, 1 unknown`.
pub(crate) fn summary(report: &Report) -> String {
    let counts = [Status::Bounded, Status::Unknown, Status::Nonterminating].map(|status| {
        (report.functions.iter().filter(|function| function.status == status).count(), status)
    });
    let present = counts.iter().filter(|(count, _)| *count > 0);
    let parts: Vec<_> =
        present.map(|(count, status)| format!("{count} {}", status.word())).collect();
    let separator = if parts.is_empty() { "" } else { ": " };
    format!(
        "{}{separator}{}{}",
        counted(report.functions.len(), "function"),
        parts.join(", "),
        report.caveat()
    )
}

pub(super) fn tone(function: &Function) -> Tone {
    match function.status {
        Status::Bounded => Tone::Good,
        Status::Unknown => Tone::Doubtful,
        Status::Nonterminating => Tone::Bad,
    }
}

pub(super) fn bound_or_reason(function: &Function) -> String {
    let reason = || function.reason.as_ref().map(ToString::to_string);
    function.bound.clone().or_else(reason).unwrap_or_default()
}

/// What else there is to say about a function, a line each.
pub(super) fn remarks(function: &Function) -> Vec<String> {
    let mut remarks = Vec::new();
    if let Some(conditional) = &function.conditional {
        remarks.push(format!("{conditional}: {}", conditional.bound));
    }
    match function.shown_estimate() {
        Some(estimate) if function.bound.is_some() => {
            remarks.push(format!("estimate {estimate} below the ceiling that a type or a cap sets"))
        }
        Some(estimate) => remarks.push(format!("estimate {estimate}: {}", function.formula)),
        None => {}
    }
    if let (None, Some(own)) = (&function.class, &function.own_class) {
        remarks.push(format!("{own} if each call counts as one step"));
    }
    let assumptions = function.assumptions.iter();
    remarks.extend(assumptions.map(|note| format!("assumes {}: {note}", note.kind)));
    remarks.extend(function.sizes.iter().flatten().map(|size| format!("size: {size}")));
    let checks = function.verification.iter().flat_map(Verification::lines);
    remarks.extend(checks.map(|line| format!("verified: {line}")));
    remarks
}

fn leading_cells(function: &Function) -> [String; 3] {
    [&function.name, &function.place(), function.verdict()].map(|cell| printable(cell).into_owned())
}
