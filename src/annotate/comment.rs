//! The comment that stands for a result.

use crate::report::{Function, Status};
use crate::source::ANNOTATION_MARK;

/// A longer result would bury the code; the comment then gives the growth, or just the class.
const MAX_LENGTH: usize = 100;

/// One line of ASCII, without line numbers, so that unrelated edits leave it alone.
pub fn comment(function: &Function) -> String {
    let estimate = function.shown_estimate().map(|estimate| match function.formula.len() {
        1..=MAX_LENGTH if function.bound.is_none() => format!("; {estimate}: {}", function.formula),
        _ => format!("; {estimate}"),
    });
    let conditional = function.conditional.as_ref().map(|conditional| format!("; {conditional}"));
    with_details(function, &(conditional.unwrap_or_default() + &estimate.unwrap_or_default()))
}

/// The comment with the proved part alone, as boundc 0.1.0 wrote it.
pub fn brief_comment(function: &Function) -> String {
    with_details(function, "")
}

fn with_details(function: &Function, details: &str) -> String {
    let mut text = match (&function.big_o, &function.bound) {
        (Some(growth), Some(bound)) if growth.len() + bound.len() <= MAX_LENGTH => {
            format!("{growth}, at most {bound} {}", if bound == "1" { "step" } else { "steps" })
        }
        (Some(growth), _) if growth.len() <= MAX_LENGTH => growth.clone(),
        (Some(_), _) => function.verdict().to_owned(),
        _ if function.status == Status::Nonterminating => "can run for ever".to_owned(),
        _ => "no bound found".to_owned(),
    };
    text += details;
    if let (None, Some(own)) = (&function.bound, &function.own_class) {
        text += &format!("; {own} if each call is one step");
    }
    let kinds = function.assumption_kinds();
    if !kinds.is_empty() {
        text += &format!("; assumes {}", kinds.join(", "));
    }
    format!("{ANNOTATION_MARK}{} */", harmless(&text))
}

/// Whether two comments differ only in how a formatter has wrapped them.
pub fn says_the_same(left: &[u8], right: &[u8]) -> bool {
    let unwrapped = |comment: &[u8]| {
        let lines = comment.split(|byte| matches!(byte, b'\r' | b'\n')).map(<[u8]>::trim_ascii);
        let lines = lines.map(|line| line.strip_prefix(b"* ").unwrap_or(line));
        lines.flatten().copied().filter(|&byte| byte != b' ').collect::<Vec<u8>>()
    };
    unwrapped(left) == unwrapped(right)
}

/// Text that is the same in every encoding, and that neither opens nor closes a comment.
fn harmless(text: &str) -> String {
    let characters = text.chars().map(|character| match u32::from(character) {
        0x20..0x7F => character.to_string(),
        code @ ..=0xFFFF => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    });
    characters.collect::<String>().replace("*/", "* /").replace("/*", "/ *")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Note;

    #[test]
    fn no_name_can_open_or_close_the_comment() {
        let function = Function {
            big_o: Some("O(n/*p)".into()),
            bound: Some("a*/*/b\nü".into()),
            class: Some("O(n)".into()),
            ..Function::default()
        };
        assert_eq!(
            comment(&function),
            "/* boundc: O(n/ *p), at most a* / * /b\\u000A\\u00FC steps */"
        );
    }

    #[test]
    fn assumptions_are_named_once_and_without_lines() {
        let function = Function {
            own_class: Some("O(n)".into()),
            formula: "cost(f) + 1".into(),
            estimate: "O(n^2)".into(),
            assumptions: [3, 9].map(|line| Note::new("no-wrap", "i", Some(line))).into(),
            ..Function::default()
        };
        assert_eq!(
            comment(&function),
            "/* boundc: no bound found; ~O(n^2): cost(f) + 1; O(n) if each call is one step; assumes no-wrap */"
        );
        assert_eq!(
            brief_comment(&function),
            "/* boundc: no bound found; O(n) if each call is one step; assumes no-wrap */"
        );
    }

    #[test]
    fn a_long_result_is_shortened() {
        let with = |growth: &str| {
            let (big_o, bound) = (Some(growth.into()), Some("b".repeat(MAX_LENGTH)));
            comment(&Function { class: Some("O(n)".into()), big_o, bound, ..Function::default() })
        };
        assert_eq!(with("O(b)"), "/* boundc: O(b) */");
        assert_eq!(with(&"g".repeat(MAX_LENGTH + 1)), "/* boundc: O(n) */");
    }

    #[test]
    fn wrapping_is_no_change() {
        let comment = b"/* boundc: O(n), at most n steps */";
        assert!(says_the_same(comment, b"  /* boundc: O(n), at\r\n   * most n steps\r\n   */\r\n"));
        assert!(!says_the_same(comment, b"/* boundc: O(n), at most 2*n steps */"));
    }
}
