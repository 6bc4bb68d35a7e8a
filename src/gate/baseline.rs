//! The baseline: the class that each function had, keyed by file and name and never by line.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::algebra::Class;
use crate::error::{Error, Result};
use crate::report::parse_class;
use crate::text;

const VERSION: u32 = 1;
const REWRITE: &str = "`boundc check --update-baseline` writes it anew";

/// What is known of a function. Later is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Standing {
    Bounded(Class),
    Unbounded,
}

/// A file, from the project's root and with `/`, and a function's name.
pub type Key = (String, String);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Baseline {
    version: u32,
    /// Classes that were found under other settings cannot be compared.
    own: bool,
    strict: bool,
    files: BTreeMap<String, BTreeMap<String, Standing>>,
}

#[derive(Deserialize)]
struct Versioned {
    version: u32,
}

impl Baseline {
    pub fn new(own: bool, strict: bool, entries: &BTreeMap<Key, Standing>) -> Baseline {
        let mut files: BTreeMap<String, BTreeMap<String, Standing>> = BTreeMap::new();
        for ((file, name), standing) in entries {
            files.entry(file.clone()).or_default().insert(name.clone(), *standing);
        }
        Baseline { version: VERSION, own, strict, files }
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
            VERSION => serde_json::from_str(text).map_err(invalid),
            other => Err(Error::new(format!(
                "it is of version {other}, and this boundc reads version {VERSION}"
            ))),
        }
    }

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

    pub fn entries(&self) -> BTreeMap<Key, Standing> {
        let files = self.files.iter();
        let entries = files.flat_map(|(file, functions)| {
            functions.iter().map(|(name, standing)| ((file.clone(), name.clone()), *standing))
        });
        entries.collect()
    }
}

/// Pairs each current key with its old one. A function that has moved is recognised by its name
/// and its file's base name, or else by its name alone, provided that there is no other candidate.
pub fn pair<'a>(current: &[&'a Key], old: &[&'a Key]) -> BTreeMap<&'a Key, &'a Key> {
    let views: [fn(&Key) -> &str; 3] =
        [|key| &key.0, |key| key.0.rsplit('/').next().unwrap_or_default(), |_| ""];
    let mut pairs = BTreeMap::new();
    let mut unpaired = [current.to_vec(), old.to_vec()];
    for file_view in views {
        let mut groups: BTreeMap<_, [Vec<&Key>; 2]> = BTreeMap::new();
        for (side, keys) in std::mem::take(&mut unpaired).into_iter().enumerate() {
            for key in keys {
                groups.entry((file_view(key), &key.1)).or_default()[side].push(key);
            }
        }
        for [current, old] in groups.into_values() {
            if let ([current], [old]) = (&current[..], &old[..]) {
                pairs.insert(*current, *old);
            } else {
                unpaired[0].extend(current);
                unpaired[1].extend(old);
            }
        }
    }
    pairs
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Standing::Bounded(class) => class.fmt(f),
            Standing::Unbounded => f.write_str("unknown"),
        }
    }
}

impl From<Standing> for String {
    fn from(standing: Standing) -> String {
        standing.to_string()
    }
}

impl TryFrom<String> for Standing {
    type Error = String;
    fn try_from(text: String) -> Result<Standing, String> {
        match parse_class(&text) {
            Ok(class) => Ok(Standing::Bounded(class)),
            Err(_) if text == "unknown" => Ok(Standing::Unbounded),
            Err(_) => Err(format!("`{text}` is neither a class nor `unknown`")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pairs(current: &[&str], old: &[&str]) -> Vec<String> {
        let keys = |texts: &[&str]| -> Vec<Key> {
            let parts = texts.iter().filter_map(|text| text.split_once(':'));
            parts.map(|(file, name)| (file.into(), name.into())).collect()
        };
        let (current, old) = (keys(current), keys(old));
        let pairs = pair(&Vec::from_iter(&current), &Vec::from_iter(&old));
        pairs.iter().map(|(now, then)| format!("{} was in {}", now.0, then.0)).collect()
    }

    #[test]
    fn a_moved_function_is_matched() {
        assert_eq!(pairs(&["b.c:f"], &["a.c:f", "b.c:g"]), ["b.c was in a.c"]);
        assert_eq!(
            pairs(&["new/a.c:init", "new/b.c:init"], &["old/b.c:init", "old/a.c:init"]),
            ["new/a.c was in old/a.c", "new/b.c was in old/b.c"]
        );
    }

    #[test]
    fn a_new_function_cannot_borrow_a_namesakes_entry() {
        assert_eq!(pairs(&["a.c:f", "b.c:f"], &["a.c:f"]), ["a.c was in a.c"]);
        assert!(pairs(&["b.c:f", "c.c:f"], &["a.c:f"]).is_empty());
    }

    #[test]
    fn a_damaged_baseline_says_why() {
        let error = |text: &str| Baseline::parse(text).unwrap_err().to_string();
        assert!(error("{\n<<<<<<< HEAD\n").starts_with("line 2: it holds an unresolved merge"));
        assert!(error(r#"{"version": 2, "new": 0}"#).contains("version 2"));
        let wrong = r#"{"version":1,"own":false,"strict":false,"files":{"a.c":{"f":"fast"}}}"#;
        assert!(error(wrong).contains("`fast` is neither a class nor `unknown`"));
    }
}
