//! Holds results against limits and a baseline. In doubt it fails. Knows nothing of solvers.

mod baseline;
mod finding;
mod limits;
pub mod render;
mod trail;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub use baseline::Baseline;
use baseline::{Key, Standing};
pub use finding::Verdict;
use finding::{Finding, Kind};
pub use limits::{Limit, Limits, parse_limit};
use trail::Tracker;

use crate::error::{Error, Result};
use crate::paths;
use crate::report::{Function, Report, Status};

pub struct Gate {
    pub limits: Limits,
    pub baseline: Option<Baseline>,
    /// Judge `own_class` instead of `class`.
    pub own: bool,
    pub allow_unknown: bool,
    pub coverage: Coverage,
    /// The baseline's paths start here. Resolved.
    pub root: PathBuf,
    /// Functions in these directories are not the project's own, unless they lie in `root`.
    pub system_directories: Vec<PathBuf>,
}

/// How much of the project a report covers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    Whole,
    SomeFiles,
    SomeFunctions,
}

impl Gate {
    pub fn judge(&self, report: &Report) -> Result<Verdict> {
        let functions = self.functions(report)?;
        if self.limits.is_empty() && self.baseline.is_none() {
            return Err(Error::new("there is nothing to check against")
                .with_hint("give --max or --baseline, or set limits in boundc.toml"));
        }
        let mut verdict = Verdict { checked: functions.len(), ..Verdict::default() };
        if self.coverage == Coverage::Whole {
            self.limits.check_rules_apply(&functions)?;
        }
        if self.coverage != Coverage::SomeFunctions {
            verdict.warnings = self.limits.check_comments_apply(&functions)?;
        }

        let current = self.entries(&functions);
        let (old, _) = self.old_entries(&current);
        let pairs = baseline::pair(&Vec::from_iter(current.keys()), &Vec::from_iter(old.keys()));
        let mut tracker = Tracker::new(report, self.own);
        for function in functions {
            let key = self.key(function);
            let before = pairs.get(&key).map(|old_key| old[*old_key]);
            self.judge_function(function, &key, before, &mut tracker, &mut verdict);
        }
        let paired: BTreeSet<_> = pairs.values().collect();
        let stale = old.iter().filter(|(key, _)| !paired.contains(key));
        verdict.findings.extend(stale.map(|(key, standing)| Finding::stale(key, *standing)));
        Ok(verdict)
    }

    /// The baseline that accepts the report. It keeps what the report does not cover.
    pub fn record(&self, report: &Report, strict: bool) -> Result<(Baseline, usize)> {
        let mut entries = self.entries(&self.functions(report)?);
        entries.extend(self.old_entries(&entries).1);
        Ok((Baseline::new(self.own, strict, &entries), entries.len()))
    }

    fn judge_function<'report>(
        &self,
        function: &'report Function,
        key: &Key,
        before: Option<Standing>,
        tracker: &mut Tracker<'report>,
        verdict: &mut Verdict,
    ) {
        let now = self.standing(function);
        let limit = self.limits.of(function);
        let limit = limit.and_then(|limit| Some((Standing::Bounded(limit.class?), &*limit.origin)));
        let broken = limit.filter(|(allowed, _)| now > *allowed);
        let is_endless = function.status == Status::Nonterminating;
        let (kind, allowed, origin) = match (before, broken) {
            (Some(before), _) if now > before => (Kind::Regression, before, "the baseline"),
            (Some(before), _) => {
                verdict.excused_by_baseline += usize::from(broken.is_some());
                if now == before {
                    return;
                }
                (Kind::Improvement, before, "the baseline")
            }
            (None, None) => return,
            (None, Some((allowed, origin))) => match now {
                Standing::Bounded(_) => (Kind::OverLimit, allowed, origin),
                Standing::Unbounded if is_endless => (Kind::Nonterminating, allowed, origin),
                Standing::Unbounded if !self.allow_unknown => (Kind::Unknown, allowed, origin),
                Standing::Unbounded => return verdict.allowed_unknown += 1,
            },
        };
        let message = kind.message(&function.name, now, allowed, self.own);
        verdict.findings.push(Finding {
            kind,
            function: function.name.clone(),
            mark: tracker.mark(function, function.line, message),
            found: Some(now),
            allowed,
            origin: origin.to_owned(),
            trail: if kind.is_failure() { tracker.trail(function) } else { Vec::new() },
            fingerprint: finding::fingerprint(key),
        });
    }

    fn functions<'report>(&self, report: &'report Report) -> Result<Vec<&'report Function>> {
        let is_ours = |function: &&Function| {
            let path = function.path();
            path.starts_with(&self.root) || !paths::is_header_in(&path, &self.system_directories)
        };
        let functions: Vec<_> = report.functions.iter().filter(is_ours).collect();
        match functions.is_empty() {
            true => Err(Error::new("the inputs define no function, so nothing was checked")),
            false => Ok(functions),
        }
    }

    fn standing(&self, function: &Function) -> Standing {
        let class = if self.own { function.own_growth() } else { function.growth() };
        class.map_or(Standing::Unbounded, Standing::Bounded)
    }

    fn key(&self, function: &Function) -> Key {
        let file = paths::relative(&function.path(), &self.root);
        (file.to_string_lossy().into_owned(), function.name.clone())
    }

    /// Where an `#if` gives one file two definitions of a name, the worse one counts.
    fn entries(&self, functions: &[&Function]) -> BTreeMap<Key, Standing> {
        let mut entries = BTreeMap::new();
        for function in functions {
            let standing = self.standing(function);
            let entry = entries.entry(self.key(function)).or_insert(standing);
            *entry = standing.max(*entry);
        }
        entries
    }

    /// The baseline's entries that the report should have covered, and the others.
    fn old_entries(
        &self,
        current: &BTreeMap<Key, Standing>,
    ) -> (BTreeMap<Key, Standing>, BTreeMap<Key, Standing>) {
        let files: BTreeSet<&str> = current.keys().map(|key| &*key.0).collect();
        let is_gone = |file: &str| !self.root.join(file).exists();
        // Other files may use inline functions of a header that these files do not.
        let is_complete = |file: &str| files.contains(file) && file.ends_with(".c");
        let old = self.baseline.iter().flat_map(Baseline::entries);
        old.partition(|(key, _)| match self.coverage {
            Coverage::Whole => true,
            _ if current.contains_key(key) || is_gone(&key.0) => true,
            Coverage::SomeFiles => is_complete(&key.0),
            Coverage::SomeFunctions => false,
        })
    }
}
