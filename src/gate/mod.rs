//! Holds results against limits and a baseline. In doubt it fails. Knows nothing of solvers.

mod acceptance;
mod baseline;
mod changes;
mod entry;
mod finding;
mod judge;
mod limits;
mod pairing;
mod regressions;
pub mod render;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

pub use acceptance::Acceptances;
pub use baseline::Baseline;
use baseline::THIS_BUILD;
use changes::{Change, Changes};
use entry::{Details, Entry, Key};
use finding::Finding;
pub use finding::Verdict;
use judge::Judge;
pub use limits::{Limit, Limits, parse_limit};
use regressions::Rules;

use crate::error::{Error, Result};
use crate::paths;
use crate::report::{Function, Report, Tracker};
use crate::source::Sources;

pub struct Gate {
    pub limits: Limits,
    pub acceptances: Acceptances,
    pub baseline: Option<Baseline>,
    /// Judge `own_class` instead of `class`.
    pub own: bool,
    pub strict: bool,
    /// Judge a function without a proof by its estimate.
    pub estimate: bool,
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
                .with_hint("give --max, --baseline or --since, or set limits in boundc.toml"));
        }
        let mut verdict = Verdict { checked: functions.len(), ..Verdict::default() };
        if self.coverage == Coverage::Whole {
            self.limits.check_rules_apply(&functions)?;
        }
        if self.coverage != Coverage::SomeFunctions {
            verdict.warnings = self.limits.check_comments_apply(&functions)?;
        }

        let (keys, mut list) = self.changes(&functions);
        let current = self.entries(&keys, &list);
        let (old, others) = self.old_entries(&current);
        let pairs = pairing::pair(&current, &old);
        let baseline = self.baseline.as_ref();
        let rules = Rules {
            own: self.own,
            estimate: self.estimate,
            compares_proofs: baseline.is_some_and(|baseline| baseline.strict == self.strict),
            is_same_build: baseline.is_some_and(|baseline| baseline.build == THIS_BUILD),
        };
        for (key, change) in keys.iter().zip(&mut list) {
            change.before = pairs.get(key).map(|old_key| old[*old_key].clone());
            change.is_edited = change.old().is_none_or(|old| {
                let has_text = old.text.is_some() && change.now.text.is_some();
                let has_new_code = old.code != change.now.code;
                if has_text {
                    old.text != change.now.text || rules.is_same_build && has_new_code
                } else {
                    true
                }
            });
        }
        let paired: BTreeSet<_> = pairs.values().collect();
        let gone = Vec::from_iter(old.iter().filter(|(key, _)| !paired.contains(key)));
        let changes = Changes::new(
            list,
            gone.iter().filter_map(|(_, entry)| entry.details.clone()).collect(),
        );
        let judge = Judge {
            changes: &changes,
            keys: &keys,
            rules,
            limits: &self.limits,
            acceptances: &self.acceptances,
            has_baseline: baseline.is_some(),
            allow_unknown: self.allow_unknown,
            absent: others.keys().map(|key| &*key.1).collect(),
            tracker: Tracker::new(report, self.own),
            verdict,
        };
        let mut verdict = judge.run(self.coverage == Coverage::Whole);
        verdict
            .findings
            .extend(gone.into_iter().map(|(key, entry)| Finding::stale(key, entry.standing)));
        Ok(verdict)
    }

    /// The baseline that accepts the report, and the number of its entries. It keeps what the
    /// report does not cover, and with `only_improvements` also what has become worse.
    pub fn record(&self, report: &Report, only_improvements: bool) -> Result<(Baseline, usize)> {
        let (keys, list) = self.changes(&self.functions(report)?);
        let current = self.entries(&keys, &list);
        let (old, mut entries) = self.old_entries(&current);
        // An entry that is kept has the digest of its code from the earlier build.
        let is_mixed = !entries.is_empty() || only_improvements;
        let earlier = self.baseline.as_ref().map(|baseline| &*baseline.build);
        let build = earlier.filter(|build| is_mixed && !build.is_empty()).unwrap_or(THIS_BUILD);
        if only_improvements {
            let pairs = pairing::pair(&current, &old);
            let paired: BTreeSet<_> = pairs.values().collect();
            // The products of a function that is gone may live on in another.
            let is_kept = |(key, entry): &(&Key, &Entry)| {
                !paired.contains(key)
                    && entry.details.as_ref().is_some_and(|d| !d.products.is_empty())
            };
            entries.extend(
                old.iter().filter(is_kept).map(|(key, entry)| (key.clone(), entry.clone())),
            );
            for (&key, &old_key) in &pairs {
                let (now, before) = (&current[key], &old[old_key]);
                entries.insert(
                    key.clone(),
                    if now.is_no_worse_than(before) { now } else { before }.clone(),
                );
            }
        } else {
            entries.extend(current);
        }
        Ok((Baseline::new(self.own, self.strict, build, &entries), entries.len()))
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

    fn key(&self, function: &Function) -> Key {
        let file = paths::relative(&function.path(), &self.root);
        (file.to_string_lossy().into_owned(), function.name.clone())
    }

    /// Each function's key, and the function as if it were new.
    fn changes<'report>(
        &self,
        functions: &[&'report Function],
    ) -> (Vec<Key>, Vec<Change<'report>>) {
        let mut sources = Sources::default();
        let change = |&function: &&'report Function| {
            let products = function.profile.products.iter();
            let products =
                Vec::from_iter(products.filter(|product| !self.acceptances.accept(product)));
            let now = Details::of(function, products.iter().copied(), &mut sources);
            (
                self.key(function),
                Change {
                    function,
                    now,
                    products,
                    before: None,
                    is_edited: true,
                    callees: Vec::new(),
                    callers: Vec::new(),
                },
            )
        };
        functions.iter().map(change).unzip()
    }

    /// Where an `#if` gives one file two definitions of a name, the worse of each part counts.
    fn entries(&self, keys: &[Key], list: &[Change]) -> BTreeMap<Key, Entry> {
        let mut all: BTreeMap<&Key, Details> = BTreeMap::new();
        for (key, Change { now, .. }) in keys.iter().zip(list) {
            let merged = |known: &mut Details| {
                (known.class, known.own) = (known.class.max(now.class), known.own.max(now.own));
                known.estimate = known.estimate.max(now.estimate);
                known.products.extend(now.products.iter().cloned());
                known.products.sort();
            };
            all.entry(key).and_modify(merged).or_insert_with(|| now.clone());
        }
        let entry = |details: Details| Entry {
            standing: details.standing(self.own),
            details: Some(details),
        };
        all.into_iter().map(|(key, details)| (key.clone(), entry(details))).collect()
    }

    /// The baseline's entries that the report should have covered, and the others.
    fn old_entries(
        &self,
        current: &BTreeMap<Key, Entry>,
    ) -> (BTreeMap<Key, Entry>, BTreeMap<Key, Entry>) {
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
