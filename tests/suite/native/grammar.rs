//! Expands a grammar into random text.
//!
//! A line `name =` starts a rule, and `name +=` adds to one from an earlier file. Each indented
//! line is a weight and an alternative, which more deeply indented lines continue. In these,
//!
//! - `$rule` expands a rule, and `$fresh` gives a new number;
//! - `$x=rule` does the same and calls the result `x`, here and in all that is expanded from here;
//! - `@x` repeats that result; an alternative is passed over where its `x` does not exist;
//! - `@?x` only requires that `x` exists, and `\n` is a line break.
//!
//! Far down, each rule takes its first alternative, so that one must lead to an end.

use std::collections::BTreeMap;

use fastrand::Rng;

const MAX_DEPTH: usize = 14;

#[derive(Default)]
pub struct Grammar {
    rules: BTreeMap<String, Vec<(u32, String)>>,
}

enum Piece<'a> {
    Text(&'a str),
    Expand { name: Option<&'a str>, rule: &'a str },
    Repeat { name: &'a str, is_shown: bool },
}

impl Grammar {
    pub fn add(&mut self, text: &str) {
        let mut current = String::new();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if let Some(name) = line.strip_suffix(" +=").filter(|_| !line.starts_with(' ')) {
                current = name.to_owned();
            } else if !line.starts_with(' ') {
                current = line.strip_suffix(" =").expect("the start of a rule").to_owned();
                self.rules.remove(&current);
            } else {
                let alternatives = self.rules.entry(current.clone()).or_default();
                if line.starts_with("    ") {
                    alternatives.last_mut().expect("an alternative").1 +=
                        &format!("\n{}", line.trim().replace("\\n", "\n"));
                } else {
                    let (weight, text) = line.trim().split_once(' ').unwrap_or((line.trim(), ""));
                    alternatives
                        .push((weight.parse().expect("a weight"), text.replace("\\n", "\n")));
                }
            }
        }
    }

    pub fn generate(&self, start: &str, random: &mut Rng) -> String {
        Expansion { grammar: self, random, names: Vec::new(), fresh: 0 }.expand(start, 0)
    }
}

struct Expansion<'a> {
    grammar: &'a Grammar,
    random: &'a mut Rng,
    names: Vec<(&'a str, String)>,
    fresh: usize,
}

impl<'a> Expansion<'a> {
    fn expand(&mut self, rule: &str, depth: usize) -> String {
        if rule == "fresh" {
            self.fresh += 1;
            return self.fresh.to_string();
        }
        let (outer_names, mut text) = (self.names.len(), String::new());
        for piece in pieces(self.choose(rule, depth)) {
            match piece {
                Piece::Text(part) => text += part,
                Piece::Repeat { name, is_shown: true } => text += self.lookup(name).expect(name),
                Piece::Repeat { .. } => {}
                Piece::Expand { name, rule } => {
                    let part = self.expand(rule, depth + 1);
                    text += &part;
                    self.names.extend(name.map(|name| (name, part)));
                }
            }
        }
        self.names.truncate(outer_names);
        text
    }

    fn choose(&mut self, rule: &str, depth: usize) -> &'a str {
        let all = self.grammar.rules.get(rule).unwrap_or_else(|| panic!("no rule `{rule}`"));
        let usable: Vec<_> = all.iter().filter(|(_, text)| self.has_names_for(text)).collect();
        let total: u32 = usable.iter().map(|(weight, _)| weight).sum();
        let mut ticket = if depth < MAX_DEPTH { self.random.u32(..total) } else { 0 };
        for (weight, text) in usable {
            match ticket.checked_sub(*weight) {
                Some(rest) => ticket = rest,
                None => return text,
            }
        }
        panic!("no alternative of `{rule}` fits");
    }

    fn has_names_for(&self, text: &str) -> bool {
        let mut own = Vec::new();
        pieces(text).into_iter().all(|piece| match piece {
            Piece::Repeat { name, .. } => own.contains(&name) || self.lookup(name).is_some(),
            Piece::Expand { name, .. } => {
                own.extend(name);
                true
            }
            Piece::Text(_) => true,
        })
    }

    fn lookup(&self, name: &str) -> Option<&str> {
        self.names.iter().rev().find(|known| known.0 == name).map(|known| known.1.as_str())
    }
}

fn pieces(mut text: &str) -> Vec<Piece<'_>> {
    fn word(text: &str) -> (&str, &str) {
        text.split_at(
            text.find(|c: char| !c.is_ascii_lowercase() && c != '_').unwrap_or(text.len()),
        )
    }
    let mut found = Vec::new();
    while let Some(start) = text.find(['$', '@']) {
        found.push(Piece::Text(&text[..start]));
        let is_shown = !text[start..].starts_with("@?");
        let (first, rest) = word(&text[start + if is_shown { 1 } else { 2 }..]);
        let piece;
        (piece, text) = match rest.strip_prefix('=').map(word) {
            _ if text[start..].starts_with('@') => (Piece::Repeat { name: first, is_shown }, rest),
            Some((rule, rest)) => (Piece::Expand { name: Some(first), rule }, rest),
            None => (Piece::Expand { name: None, rule: first }, rest),
        };
        found.push(piece);
    }
    found.push(Piece::Text(text));
    found
}
