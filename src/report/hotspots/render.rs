//! Hotspots in each format.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::find::Hotspot;
use crate::report::diagnostic::markdown::MAX_DIAGNOSTICS;
use crate::report::diagnostic::{Diagnostic, Level, github, markdown, sarif, text};
use crate::report::model::Report;
use crate::report::style::{Style, Tone, counted, markdown_text, printable};

/// The first hotspots of a report.
pub struct Listing<'a> {
    pub report: &'a Report,
    pub shown: Vec<Hotspot>,
    pub total: usize,
}

impl Listing<'_> {
    pub fn text(&self, style: Style) -> String {
        let page: String = self.diagnostics().map(|each| text::diagnostic(&each, style)).collect();
        page + &style.paint(Tone::Strong, &self.summary()) + "\n"
    }

    pub fn github(&self) -> String {
        let commands: String = self.diagnostics().map(|each| github::diagnostic(&each)).collect();
        commands + &printable(&self.summary()) + "\n"
    }

    pub fn markdown(&self) -> String {
        let mut page = format!("### boundc: {}\n", markdown_text(&self.summary()));
        page.extend(
            self.diagnostics().take(MAX_DIAGNOSTICS).map(|each| markdown::diagnostic(&each)),
        );
        if self.shown.len() > MAX_DIAGNOSTICS {
            page += &format!("\n... and {} more.\n", self.shown.len() - MAX_DIAGNOSTICS);
        }
        page
    }

    pub fn sarif(&self) -> Value {
        let rules =
            BTreeSet::from_iter(self.shown.iter().map(|each| (each.kind, each.description)));
        sarif::log(&Vec::from_iter(rules), Level::Warning, &Vec::from_iter(self.diagnostics()))
    }

    pub fn json(&self) -> Value {
        let Report { schema, left_out, .. } = self.report;
        json!({ "schema": schema, "total": self.total, "hotspots": self.shown, "left_out": left_out })
    }

    fn diagnostics(&self) -> impl Iterator<Item = Diagnostic<'_>> {
        self.shown.iter().map(Hotspot::diagnostic)
    }

    fn summary(&self) -> String {
        let (all, functions) =
            (counted(self.total, "hotspot"), counted(self.report.functions.len(), "function"));
        let cut = match self.shown.len() {
            shown if shown < self.total => {
                format!("; these are the first {shown}, and --all shows the rest")
            }
            _ => String::new(),
        };
        format!("{all} in {functions}{cut}{}", self.report.caveat())
    }
}
