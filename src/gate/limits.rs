//! Which limit holds for which function. The most specific one wins.

use std::collections::BTreeMap;
use std::path::PathBuf;

use globset::{Glob, GlobMatcher};

use crate::algebra::Class;
use crate::analysis::Instructions;
use crate::config::{self, Config};
use crate::error::{Error, Result};
use crate::paths::{self, Patterns};
use crate::report::{Function, parse_class};

#[derive(Clone, Debug)]
pub struct Limit {
    /// Absent where the limit is `none`, which lifts a more general one.
    pub class: Option<Class>,
    /// Where it is set, such as `--max` or `boundc.toml:7`.
    pub origin: String,
}

#[derive(Default)]
pub struct Limits {
    general: Option<Limit>,
    rules: Vec<Rule>,
    comments: BTreeMap<PathBuf, Vec<Comment>>,
}

struct Rule {
    limit: Limit,
    path: Option<Patterns>,
    function: Option<GlobMatcher>,
    specificity: [Specificity; 2],
}

/// Whether a pattern is given, whether it is a plain name, and how much of it is plain.
type Specificity = (bool, bool, usize);

struct Comment {
    limit: Limit,
    subject: std::ops::Range<u32>,
    branch: Option<std::ops::Range<u32>>,
}

pub fn parse_limit(text: &str) -> Result<Option<Class>> {
    if text.trim().eq_ignore_ascii_case("none") { Ok(None) } else { parse_class(text).map(Some) }
}

impl Limits {
    /// `general` is the limit from the command line, which replaces `max` under `[check]`.
    pub fn new(general: Option<Limit>, config: &Config) -> Result<Limits> {
        let origin = |line: u32| format!("{}:{line}", config.file().display());
        let configured = config.settings.check.max.as_ref().map(|max| {
            let class = parse_limit(max.get_ref()).map_err(|error| config.blame(max, error))?;
            Ok(Limit { class, origin: origin(config.line(max)) })
        });
        let rules = config.settings.limits.iter().map(|entry| {
            Rule::new(entry.get_ref(), origin(config.line(entry)), config)
                .map_err(|error| config.blame(entry, error))
        });
        let rules = rules.collect::<Result<_>>()?;
        Ok(Limits {
            general: general.or(configured.transpose()?),
            rules,
            comments: BTreeMap::new(),
        })
    }

    pub fn add_comments(&mut self, instructions: &Instructions) -> Result<()> {
        for (path, instruction) in &instructions.found {
            let (name, line) = (paths::shown(path), instruction.line);
            let class = parse_limit(&instruction.value);
            let class = class.map_err(|error| error.in_file(name).at_line(line))?;
            self.comments.entry(path.to_owned()).or_default().push(Comment {
                limit: Limit { class, origin: format!("{}:{line}", name.display()) },
                subject: instruction.subject.clone(),
                branch: instruction.branch.clone(),
            });
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.general.is_none() && self.rules.is_empty() && self.comments.is_empty()
    }

    /// Among equally specific limits, the strictest wins.
    pub fn of(&self, function: &Function) -> Option<&Limit> {
        let strictness = |limit: &Limit| limit.class.map(std::cmp::Reverse);
        let path = function.path();
        let comments = self.comments.get(&path).into_iter().flatten();
        let comments = comments.filter(|comment| is_within(function, &comment.subject));
        let rules = self.rules.iter().filter(|rule| rule.matches(function, &path));
        let rule = rules.max_by_key(|rule| (rule.specificity, strictness(&rule.limit)));
        (comments.map(|comment| &comment.limit).max_by_key(|limit| strictness(limit)))
            .or(rule.map(|rule| &rule.limit))
            .or(self.general.as_ref())
    }

    /// An error if a limit of the configuration matches none of the functions.
    pub fn check_rules_apply(&self, functions: &[&Function]) -> Result<()> {
        let paths: Vec<_> = functions.iter().map(|function| function.path()).collect();
        let applies = |rule: &Rule| functions.iter().zip(&paths).any(|(f, p)| rule.matches(f, p));
        match self.rules.iter().find(|rule| !applies(rule)) {
            Some(rule) => Err(unmatched(&rule.limit).with_hint(
                "correct or remove it; if the inputs are only a part of the project, add --partial",
            )),
            None => Ok(()),
        }
    }

    /// The same for comments, but one in a branch of an `#if` that was not compiled only warns.
    pub fn check_comments_apply(&self, functions: &[&Function]) -> Result<Vec<String>> {
        let mut by_path: BTreeMap<PathBuf, Vec<&Function>> = BTreeMap::new();
        functions.iter().for_each(|f| by_path.entry(f.path()).or_default().push(f));
        let mut warnings = Vec::new();
        for (path, comments) in &self.comments {
            let any_within =
                |lines| by_path.get(path).into_iter().flatten().any(|f| is_within(f, lines));
            for comment in comments.iter().filter(|comment| !any_within(&comment.subject)) {
                if comment.branch.as_ref().is_none_or(any_within) {
                    return Err(unmatched(&comment.limit).with_hint(
                        "put it above a definition; Clang leaves out a static or inline function \
                         that nothing uses",
                    ));
                }
                let origin = &comment.limit.origin;
                warnings
                    .push(format!("{origin}: this limit is in an #if with no compiled function"));
            }
        }
        Ok(warnings)
    }
}

impl Rule {
    fn new(entry: &config::Limit, origin: String, config: &Config) -> Result<Rule> {
        if entry.path.is_none() && entry.function.is_none() {
            return Err(Error::new("a limit needs a `path` or a `function`")
                .with_hint("for all functions, set `max` under `[check]`"));
        }
        let path = entry.path.as_ref().map(std::slice::from_ref);
        let function = entry.function.as_deref().map(Glob::new).transpose();
        let function = function.map_err(|cause| Error::new(cause.to_string()))?;
        let of_function = specificity(entry.function.as_deref());
        let (has_path, _, plain_part) = specificity(entry.path.as_deref());
        Ok(Rule {
            limit: Limit { class: parse_limit(&entry.max)?, origin },
            path: path.map(|pattern| Patterns::new(&config.root, pattern)).transpose()?,
            function: function.map(|glob| glob.compile_matcher()),
            specificity: [of_function, (has_path, false, plain_part)],
        })
    }

    fn matches(&self, function: &Function, path: &std::path::Path) -> bool {
        self.function.as_ref().is_none_or(|glob| glob.is_match(&function.name))
            && self.path.as_ref().is_none_or(|patterns| patterns.matches(path))
    }
}

fn specificity(pattern: Option<&str>) -> Specificity {
    let Some(pattern) = pattern.map(|text| text.trim_start_matches("./")) else {
        return (false, false, 0);
    };
    let plain = pattern.chars().filter(|character| !"*?[]{},".contains(*character)).count();
    (true, plain == pattern.chars().count(), plain)
}

fn is_within(function: &Function, lines: &std::ops::Range<u32>) -> bool {
    function.line.is_some_and(|line| lines.contains(&line))
}

fn unmatched(limit: &Limit) -> Error {
    Error::new(format!("{}: this limit matches no function", limit.origin))
}
