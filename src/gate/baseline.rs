//! The file that holds an entry for each function, keyed by file and name and never by line.

use std::collections::BTreeMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::entry::{Details, Entry, Key, Standing};
use crate::error::{Error, Result};
use crate::text;

const VERSION: u32 = 2;
const REWRITE: &str = "`boundc check --update-baseline` writes it anew";
/// Names the build. Another one may compile the same text to other code.
pub const THIS_BUILD: &str = env!("BOUNDC_BUILD");

type ByFile<T> = BTreeMap<String, BTreeMap<String, T>>;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    version: u32,
    /// Whether `files` holds own classes.
    pub own: bool,
    pub strict: bool,
    #[serde(default)]
    pub build: String,
    files: ByFile<Standing>,
    #[serde(default)]
    details: ByFile<Details>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

impl Baseline {
    pub fn new(own: bool, strict: bool, build: &str, entries: &BTreeMap<Key, Entry>) -> Baseline {
        let (mut files, mut details): (ByFile<_>, ByFile<_>) = Default::default();
        for ((file, name), entry) in entries {
            files.entry(file.clone()).or_default().insert(name.clone(), entry.standing);
            if let Some(own) = &entry.details {
                details.entry(file.clone()).or_default().insert(name.clone(), own.clone());
            }
        }
        Baseline { version: VERSION, own, strict, build: build.into(), files, details }
    }

    pub fn empty(own: bool, strict: bool) -> Baseline {
        Baseline::new(own, strict, THIS_BUILD, &BTreeMap::new())
    }

    /// JSON with a line for each function, so that a diff and a merge treat it as one.
    pub fn text(&self) -> String {
        let Baseline { version, own, strict, build, files, details } = self;
        format!(
            "{{\n  \"version\": {version},\n  \"own\": {own},\n  \"strict\": {strict},\n  \
             \"build\": {},\n  \"files\": {},\n  \"details\": {}\n}}\n",
            compact(build),
            table(files),
            table(details)
        )
    }

    /// Whether it has the details of every function.
    pub fn is_detailed(&self) -> bool {
        self.version == VERSION && self.entries().values().all(|entry| entry.details.is_some())
    }

    pub fn read(path: &Path) -> Result<Baseline> {
        if !path.exists() {
            let hint = "`boundc check --update-baseline` creates it";
            return Err(Error::new("the baseline does not exist").in_file(path).with_hint(hint));
        }
        Baseline::parse(&text::read(path)?).map_err(|error| error.in_file(path))
    }

    pub fn parse(text: &str) -> Result<Baseline> {
        if let Some(line) = text.lines().position(|line| line.starts_with("<<<<<<<")) {
            let error = Error::new("it holds an unresolved merge conflict");
            return Err(error
                .at_line(line as u32 + 1)
                .with_hint(format!("take either side; {REWRITE}")));
        }
        let invalid = |cause| {
            Error::new(format!("it is not a baseline: {cause}"))
                .with_hint(format!("it must be plain JSON, without comments; {REWRITE}"))
        };
        match serde_json::from_str::<Versioned>(text).map_err(invalid)?.version {
            1..=VERSION => serde_json::from_str(text).map_err(invalid),
            other => Err(Error::new(format!(
                "it is of version {other}, and this boundc reads versions up to {VERSION}"
            ))),
        }
    }

    /// Without details, classes that were found under other settings cannot be compared.
    pub fn check_settings(&self, own: bool, strict: bool) -> Result<()> {
        for (flag, then, now) in [("--own", self.own, own), ("--strict", self.strict, strict)] {
            if then != now {
                let with = if then { "with" } else { "without" };
                return Err(Error::new(format!("the baseline was made {with} {flag}"))
                    .with_hint(format!("check {with} {flag} too; or else {REWRITE}")));
            }
        }
        Ok(())
    }

    pub fn entries(&self) -> BTreeMap<Key, Entry> {
        let entries = self.files.iter().flat_map(|(file, functions)| {
            functions.iter().map(|(name, &standing)| {
                // If a hand or a program has changed a class under `files`, that class counts.
                let details = self.details.get(file).and_then(|all| all.get(name));
                let details =
                    details.filter(|details| details.standing(self.own) == standing).cloned();
                ((file.clone(), name.clone()), Entry { standing, details })
            })
        });
        entries.collect()
    }
}

fn compact(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

fn table<T: Serialize>(files: &ByFile<T>) -> String {
    let section = |(file, functions): (&String, &BTreeMap<String, T>)| {
        let rows = functions
            .iter()
            .map(|(name, row)| format!("\n      {}: {}", compact(name), compact(row)));
        format!("\n    {}: {{{}\n    }}", compact(file), rows.collect::<Vec<_>>().join(","))
    };
    format!("{{{}\n  }}", files.iter().map(section).collect::<Vec<_>>().join(","))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_baseline_says_why() {
        let error = |text: &str| Baseline::parse(text).unwrap_err().to_string();
        assert!(error("{\n<<<<<<< HEAD\n").starts_with("line 2: it holds an unresolved merge"));
        assert!(error(r#"{"version": 3, "new": 0}"#).contains("version 3"));
        let wrong = r#"{"version":1,"own":false,"strict":false,"files":{"a.c":{"f":"fast"}}}"#;
        assert!(error(wrong).contains("`fast` is neither a class nor `unknown`"));
    }
}
