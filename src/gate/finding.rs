//! What the gate has to say, as plain data. Serialised, it is the `check` part of the JSON.

use std::path::Path;

use serde::Serialize;

use super::entry::{Key, Standing};
use crate::report::diagnostic::{self, Diagnostic, Level, Mark};
use crate::report::style::counted;

#[derive(Debug, Default, Serialize)]
pub struct Verdict {
    /// How many functions were judged.
    pub(super) checked: usize,
    /// How many are beyond their limit, but no worse than in the baseline.
    pub(super) excused_by_baseline: usize,
    /// How many have no bound, and pass only by `--allow-unknown`.
    pub(super) allowed_unknown: usize,
    /// How many have a bound, how many are judged by an estimate or by their products alone, and
    /// how many nothing holds to anything.
    pub(super) proved: usize,
    pub(super) estimated: usize,
    pub(super) not_judged: usize,
    pub(super) findings: Vec<Finding>,
    /// What fails nothing, and is about no entry of the baseline.
    pub(super) remarks: Vec<Mark>,
    #[serde(skip)]
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub kind: Kind,
    pub function: String,
    #[serde(flatten)]
    pub mark: Mark,
    /// Absent for a stale entry.
    pub found: Option<Standing>,
    /// The limit, or the baseline's entry.
    pub allowed: Standing,
    /// Where `allowed` comes from.
    pub origin: String,
    pub trail: Vec<Mark>,
    /// Whether `found` is an estimate.
    pub is_estimate: bool,
    /// The callers whose cost grows with this function's.
    pub inherited_by: Vec<String>,
    /// The same for a function on every machine and after every edit.
    pub fingerprint: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(into = "&str")]
pub enum Kind {
    OverLimit,
    Unknown,
    Nonterminating,
    Regression,
    Improvement,
    Stale,
}

impl Verdict {
    pub fn passed(&self) -> bool {
        self.failures().next().is_none()
    }

    /// Names each file from `root` instead of the working directory, if it lies there.
    pub fn name_files_from(&mut self, root: &Path) {
        let findings = self.findings.iter_mut().filter(|finding| finding.kind != Kind::Stale);
        let marks =
            findings.flat_map(|finding| finding.trail.iter_mut().chain([&mut finding.mark]));
        marks.chain(&mut self.remarks).for_each(|mark| mark.name_file_from(root));
    }

    pub(super) fn others(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| !finding.kind.is_failure())
    }

    pub(super) fn failures(&self) -> impl Iterator<Item = &Finding> {
        self.findings.iter().filter(|finding| finding.kind.is_failure())
    }

    /// Such as `2 of 31 functions failed (20 proved, 11 estimated, 0 not judged); 1 improved`.
    pub(super) fn summary(&self) -> String {
        let count = |kind| self.findings.iter().filter(|finding| finding.kind == kind).count();
        let checked = counted(self.checked, "function");
        let mut text = match self.failures().count() {
            0 => format!("{checked} passed"),
            failed => format!("{failed} of {checked} failed"),
        };
        text += &format!(
            " ({} proved, {} estimated, {} not judged)",
            self.proved, self.estimated, self.not_judged
        );
        let remarks = [
            (self.excused_by_baseline, "beyond the limit but within the baseline"),
            (self.allowed_unknown, "allowed to be unknown"),
            (count(Kind::Improvement), "improved"),
            (count(Kind::Stale), "gone since the baseline"),
        ];
        for (count, remark) in remarks.into_iter().filter(|(count, _)| *count > 0) {
            text += &format!("; {count} {remark}");
        }
        text
    }

    /// What a reader should know about the findings as a whole.
    pub(super) fn advice(&self) -> Vec<&'static str> {
        let mut advice = Vec::new();
        if self.failures().any(|finding| finding.is_estimate) {
            advice.push("if that cost is meant, say why in a `boundc-accept:` comment above the loop or the call");
        }
        if self
            .failures()
            .any(|finding| finding.kind != Kind::Nonterminating && !finding.is_estimate)
        {
            advice.push("a bound is an upper limit: the code may be faster than boundc can prove");
        }
        if self.others().next().is_some() {
            advice.push("`boundc check --update-baseline` brings the baseline up to date");
        }
        advice
    }
}

impl Finding {
    pub fn stale(key: &Key, standing: Standing) -> Finding {
        let message = Kind::Stale.message(&key.1, standing, standing, false);
        Finding {
            kind: Kind::Stale,
            function: key.1.clone(),
            mark: Mark {
                file: key.0.clone(),
                line: None,
                message,
                source: None,
                names: vec![key.1.clone()],
            },
            found: None,
            allowed: standing,
            origin: "the baseline".into(),
            trail: Vec::new(),
            is_estimate: false,
            inherited_by: Vec::new(),
            fingerprint: fingerprint(key),
        }
    }

    pub fn diagnostic(&self) -> Diagnostic<'_> {
        Diagnostic {
            rule: self.kind.name(),
            level: if self.kind.is_failure() { Level::Error } else { Level::Notice },
            function: &self.function,
            mark: &self.mark,
            trail: &self.trail,
            notes: Vec::from_iter(self.closing_note()),
            fingerprint: &self.fingerprint,
        }
    }

    /// Where the limit is set, or who inherits the regression.
    fn closing_note(&self) -> Option<String> {
        if !self.inherited_by.is_empty() {
            return Some(format!("inherited by {}", diagnostic::listed(&self.inherited_by)));
        }
        matches!(self.kind, Kind::OverLimit | Kind::Unknown | Kind::Nonterminating)
            .then(|| format!("the limit is set by {}", self.origin))
    }
}

impl Kind {
    pub const FAILURES: [Kind; 4] =
        [Kind::OverLimit, Kind::Unknown, Kind::Nonterminating, Kind::Regression];

    pub fn is_failure(self) -> bool {
        Kind::FAILURES.contains(&self)
    }

    pub fn name(self) -> &'static str {
        match self {
            Kind::OverLimit => "over-limit",
            Kind::Unknown => "unknown",
            Kind::Nonterminating => "nonterminating",
            Kind::Regression => "regression",
            Kind::Improvement => "improvement",
            Kind::Stale => "stale",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Kind::OverLimit => "The best bound found is above the function's limit",
            Kind::Unknown => "No bound was found for a function that has a limit",
            Kind::Nonterminating => "A function that has a limit can run for ever",
            Kind::Regression => "A cost grows faster than in the baseline",
            Kind::Improvement => "The best bound found is better than in the baseline",
            Kind::Stale => "A function of the baseline is gone",
        }
    }

    pub fn message(self, name: &str, found: Standing, allowed: Standing, own: bool) -> String {
        let subject =
            if own { format!("`{name}`, its callees aside,") } else { format!("`{name}`") };
        let best = match found {
            Standing::Bounded(class) => format!("the best bound found is {class}"),
            Standing::Unbounded => "no bound was found".to_owned(),
        };
        match self {
            Kind::OverLimit | Kind::Unknown => {
                format!("could not prove that {subject} is within {allowed}: {best}")
            }
            Kind::Nonterminating => {
                format!("`{name}` is not within {allowed}: it can run for ever")
            }
            Kind::Regression => {
                format!("could not prove that {subject} is still within {allowed}: {best}")
            }
            Kind::Improvement => format!("{subject} has improved from {allowed} to {found}"),
            Kind::Stale => format!("`{name}` is in the baseline, but no longer in the inputs"),
        }
    }
}

impl From<Kind> for &str {
    fn from(kind: Kind) -> &'static str {
        kind.name()
    }
}

pub fn fingerprint((file, name): &Key) -> String {
    diagnostic::fingerprint(&[file, name])
}
