//! Writes the probes of `probe.h` into C source, at the start of each function and loop.
//!
//! A loop that a macro hides, or that is made with `goto`, gets none. Its cost still counts.

use std::collections::BTreeMap;

use super::claims::{Claim, Quantity};
use super::formula::{to_c, word_length};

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
    let line_starts: Vec<_> = [0].into_iter().chain(line_ends).collect();
    let mut insertions: BTreeMap<usize, String> = BTreeMap::new();
    let (mut frames, mut heads) = (BTreeMap::new(), BTreeMap::new());
    for &(number, claim) in claims {
        let from = line_starts[claim.line - 1];
        if !source[from..].lines().next().is_some_and(|line| line.contains(&claim.function)) {
            continue;
        }
        let body = past_statics(source, from + source[from..].find('{').expect("a body") + 1);
        let bound = to_c(&claim.bound).unwrap_or("probe_unreadable".into());
        let bound = format!("\n#line 1 \"claim-{number}\"\n{bound}\n#line 1 \"source\"\n");
        let (line, counter) = match claim.quantity {
            Quantity::Cost => (None, "probe_cost".to_owned()),
            Quantity::AllLoops => (None, "*probe_own_edges()".to_owned()),
            Quantity::Total(line) | Quantity::PerEntry(line) => {
                (Some(line), format!("probe_total_{line}"))
            }
        };
        let mut frame = String::new();
        if let Some(line) = line {
            let Some(site) = loop_site(source, line_starts[line - 1].max(body)) else { continue };
            let turns = format!("probe_turns_{line}");
            if !heads.contains_key(&line) {
                frame += &format!("long {counter} = 0, {turns} = 0;");
                insertions.insert(site.start, format!("if ({turns} = -1, 0); else "));
            }
            let head = heads.entry(line).or_insert((site, format!("{counter} += ++{turns} > 0")));
            if claim.quantity == Quantity::PerEntry(line) {
                frame += &format!("probe_number probe_limit_{number} = __builtin_infl();");
                head.1 += &format!(", {}", turn(number, &turns, &bound));
            }
        }
        if !matches!(claim.quantity, Quantity::PerEntry(_)) {
            frame += &format!("probe_watch({number}, &{counter}, {});", value(&bound));
        }
        *frames.entry(body).or_insert_with(|| "PROBE_FRAME ".to_owned()) += &frame;
    }
    for (site, probes) in heads.into_values() {
        *insertions.entry(site.head).or_default() +=
            &format!("{}{probes}{}", site.around.0, site.around.1);
    }
    for (body, frame) in frames {
        insertions.entry(body).or_default().insert_str(0, &frame);
    }
    let (mut probed, mut copied) = (String::new(), 0);
    for (at, text) in insertions {
        probed.extend([&source[copied..at], &text]);
        copied = at;
    }
    probed + &source[copied..]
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
