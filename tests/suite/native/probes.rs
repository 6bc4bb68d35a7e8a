//! Writes the probes of `probe.h` into C source, at the start of each function and loop.
//!
//! A loop that a macro hides, or that is made with `goto`, gets none. Its cost still counts.

use std::collections::BTreeMap;

use super::claims::{Claim, Quantity};
use super::formula::{over_leaves, to_c, word_length};
use super::unknowns::{Measurement, digest};

/// Where a loop statement takes its probes.
struct LoopSite {
    start: usize,
    /// The place that each turn passes first, and the text that goes around a probe there.
    head: usize,
    around: (&'static str, &'static str),
}

/// The source with probes for the numbered claims. Errors in a bound are reported by the compiler
/// as being in the file `claim-NUMBER`.
pub fn insert(source: &str, claims: &[(usize, &Claim)]) -> String {
    let line_ends = source.match_indices('\n').map(|(end, _)| end + 1);
    let line_starts = [0].into_iter().chain(line_ends).collect();
    let mut probes = Probes { source, line_starts, ..Probes::default() };
    claims.iter().for_each(|&(number, claim)| _ = probes.add(number, claim));
    let mut insertions: BTreeMap<usize, String> = BTreeMap::new();
    for (line, (site, probes)) in probes.heads {
        insertions
            .entry(site.start)
            .or_default()
            .push_str(&format!("if (probe_turns_{line} = -1, 0); else "));
        *insertions.entry(site.head).or_default() +=
            &format!("{}{probes}{}", site.around.0, site.around.1);
    }
    for (body, frame) in probes.frames {
        insertions.entry(body).or_default().insert_str(0, &frame);
    }
    let (mut probed, mut copied) = (probes.formulas, 0);
    for (at, text) in insertions {
        probed.extend([&source[copied..at], &text]);
        copied = at;
    }
    probed + &source[copied..]
}

#[derive(Default)]
struct Probes<'a> {
    source: &'a str,
    line_starts: Vec<usize>,
    /// The definitions that go before the source.
    formulas: String,
    /// The declarations for each body, by its offset.
    frames: BTreeMap<usize, String>,
    /// What each turn of a loop evaluates, by its line.
    heads: BTreeMap<usize, (LoopSite, String)>,
}

impl Probes<'_> {
    /// `None` if the source has no place for a probe.
    fn add(&mut self, number: usize, claim: &Claim) -> Option<()> {
        let (source, from) = (self.source, self.line_starts[claim.line - 1]);
        source[from..].lines().next().filter(|line| line.contains(&claim.function))?;
        let body = past_statics(source, from + source[from..].find('{').expect("a body") + 1);
        self.frames.entry(body).or_insert_with(|| "PROBE_FRAME ".to_owned());
        let bound = in_claim(number, to_c(&claim.bound));
        let watch =
            |counter: &str| format!("probe_watch({number}, &{counter}, {});", value(&bound));
        let declarations = match claim.quantity {
            Quantity::Cost => watch("probe_cost"),
            Quantity::Formula => self.formula(number, claim, body)?,
            Quantity::AllLoops => watch("*probe_own_edges()"),
            Quantity::Total(line) => {
                self.head(line, body).map(|_| watch(&format!("probe_total_{line}")))?
            }
            Quantity::PerEntry(line) => {
                *self.head(line, body)? +=
                    &format!(", {}", turn(number, &format!("probe_turns_{line}"), &bound));
                format!("probe_number probe_limit_{number} = __builtin_infl();")
            }
        };
        self.frames.get_mut(&body)?.push_str(&declarations);
        Some(())
    }

    /// The probes of the loop on a line, which start with its counters.
    fn head(&mut self, line: usize, body: usize) -> Option<&mut String> {
        if !self.heads.contains_key(&line) {
            let site = loop_site(self.source, self.line_starts[line - 1].max(body))?;
            *self.frames.get_mut(&body)? +=
                &format!("long probe_total_{line} = 0, probe_turns_{line} = 0;");
            self.heads
                .insert(line, (site, format!("probe_total_{line} += ++probe_turns_{line} > 0")));
        }
        self.heads.get_mut(&line).map(|head| &mut head.1)
    }

    /// Measures each unknown in a leaf, and returns the declarations that start the watch.
    fn formula(&mut self, number: usize, claim: &Claim, body: usize) -> Option<String> {
        let placeholder = |index: usize| format!("probe_unknown_{index}");
        let named = claim.unknowns.iter().enumerate();
        let text = named.fold(claim.bound.clone(), |text, (index, unknown)| {
            text.replace(&unknown.name, &placeholder(index))
        });
        let (function, leaves) = over_leaves(&text)?;
        let size = |expression: &str| {
            format!("probe_max(0, {})", value(&in_claim(number, to_c(expression))))
        };
        let (mut starts, mut roles, mut updates) = (Vec::new(), Vec::new(), Vec::new());
        for (index, leaf) in leaves.into_iter().enumerate() {
            let unknown = (0..claim.unknowns.len())
                .find(|&at| leaf == format!("PROBE_INPUT({})", placeholder(at)));
            let (start, role) =
                match unknown.and_then(|at| claim.unknowns[at].measurement(&claim.function)) {
                    None => (value(&in_claim(number, Some(leaf))), "PROBE_GIVEN".into()),
                    Some(Measurement::Activations) => ("1".into(), "PROBE_ACTIVATIONS".into()),
                    Some(Measurement::Steps(callee)) => ("0".into(), digest(callee).to_string()),
                    Some(Measurement::SizeAtStart(expression)) => {
                        (size(expression), "PROBE_MOST".into())
                    }
                    Some(Measurement::Rounds(line)) => {
                        updates.push((line, index, format!("probe_turns_{line}")));
                        ("0".into(), "PROBE_MOST".into())
                    }
                    Some(Measurement::SizeAtLoop(expression, line)) => {
                        updates.push((
                            line,
                            index,
                            format!("probe_turns_{line} ? 0 : {}", size(expression)),
                        ));
                        ("0".into(), "PROBE_MOST".into())
                    }
                };
            starts.push(start);
            roles.push(role);
        }
        updates.iter().try_for_each(|update| self.head(update.0, body).map(drop))?;
        for (line, index, measured) in updates {
            let leaf = format!("probe_leaves_{number}[{index}]");
            *self.head(line, body)? += &format!(", {leaf} = probe_max({leaf}, {measured})");
        }
        let (count, roles) = (roles.len(), roles.join(", "));
        self.formulas += &format!(
            "static probe_number probe_value_{number}(const probe_number *probe_leaves) {{ return {function}; }}\n\
             static const struct probe_formula probe_formula_{number} = {{probe_value_{number}, {count}, (const long[]){{{roles}}}}};\n"
        );
        Some(format!(
            "probe_number probe_leaves_{number}[] = {{{}}};\
             probe_watch_formula({number}, &probe_formula_{number}, probe_leaves_{number});",
            starts.join(", ")
        ))
    }
}

fn in_claim(number: usize, expression: Option<String>) -> String {
    let expression = expression.unwrap_or("probe_unreadable".into());
    format!("\n#line 1 \"claim-{number}\"\n{expression}\n#line 1 \"source\"\n")
}

/// A function's own statics are inputs, so probes come after those that are plainly declared first.
fn past_statics(source: &str, start: usize) -> usize {
    let (first, _) = source[start..].split_once(';').unwrap_or_default();
    let is_plain = first.split_whitespace().all(|word| word_length(word) == word.len());
    if is_plain && first.trim_start().starts_with("static ") {
        past_statics(source, start + first.len() + 1)
    } else {
        start
    }
}

/// A bound may name `v->len` where `v` is null. It then promises nothing.
fn value(bound: &str) -> String {
    format!("probe_end(probe_setjmp(probe_begin()) ? __builtin_infl() : {bound})")
}

/// Evaluates the bound on entering the loop, and checks it after each back edge.
fn turn(number: usize, turns: &str, bound: &str) -> String {
    let limit = format!("probe_limit_{number}");
    format!(
        "{turns} ? probe_check({number}, {turns}, {limit}) : (void)({limit} = {})",
        value(bound)
    )
}

/// The first loop statement in the rest of the line.
fn loop_site(source: &str, mut start: usize) -> Option<LoopSite> {
    loop {
        let rest = &source[start..];
        let (word, after) = rest.split_at(word_length(rest));
        let past = |sign: char| Some(start + rest.find(sign)? + 1);
        let (head, around) = match word {
            "do" => (start + 2, (" if (", ", 0); else")),
            "while" => (past('(')?, ("", ", ")),
            "for" if source[past(';')?..].trim_start().starts_with(';') => {
                (past(';')?, ("", ", 1"))
            }
            "for" => (past(';')?, ("", ", ")),
            "" if after.starts_with('\n') || after.starts_with("/*") || after.starts_with("//") => {
                return None;
            }
            _ => {
                start += word.len().max(after.chars().next()?.len_utf8());
                continue;
            }
        };
        return Some(LoopSite { start, head, around });
    }
}
