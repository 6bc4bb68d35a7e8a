//! Classes as text, and the ways that people type them: `O(N²)`, `n^2`, `nlogn`, `quadratic`.

use crate::algebra::Class;
use crate::error::{Error, Result};

const WORDS: [(&str, &str); 12] = [
    ("constant", "1"),
    ("logarithmic", "logn"),
    ("log", "logn"),
    ("linear", "n"),
    ("linearithmic", "nlogn"),
    ("loglinear", "nlogn"),
    ("quadratic", "n^2"),
    ("cubic", "n^3"),
    ("quartic", "n^4"),
    ("exponential", "exp"),
    ("finite", "exp"),
    ("2^n", "exp"),
];
/// Exponents are read in hundredths.
const MAX_LOGS: u32 = u32::MAX / 100;
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// The value behind a class that the public model holds as text.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Growth(Option<Class>);

impl Growth {
    pub fn with_text(class: Option<Class>) -> (Option<String>, Growth) {
        (class.map(|class| class.to_string()), Growth(class))
    }

    /// Only a result that was stored as JSON has to be read from its text.
    pub fn of(self, text: &Option<String>) -> Option<Class> {
        self.of_text(text.as_ref()?)
    }

    pub fn of_text(self, text: &str) -> Option<Class> {
        debug_assert!(self.0.is_none_or(|class| class.to_string() == *text));
        self.0.or_else(|| parse_class(text).ok())
    }
}

/// It only repeats the text, so a result equals what is read back from its JSON.
impl PartialEq for Growth {
    fn eq(&self, _: &Growth) -> bool {
        true
    }
}

/// Stores an optional class as it is printed.
pub(super) mod as_text {
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::{Class, parse_class};

    pub fn serialize<S: Serializer>(class: &Option<Class>, to: S) -> Result<S::Ok, S::Error> {
        class.map(|class| class.to_string()).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Class>, D::Error> {
        let text = Option::<String>::deserialize(from)?;
        text.map(|text| parse_class(&text).map_err(D::Error::custom)).transpose()
    }
}

pub(crate) fn parse_class(text: &str) -> Result<Class> {
    let plain = normalised(text);
    let inner = plain.strip_prefix("o(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(&plain);
    let inner = WORDS.iter().find(|(word, _)| *word == inner).map_or(inner, |(_, class)| class);
    let class = match inner {
        "1" => Some(Class::CONSTANT),
        "exp" => Some(Class::Exponential),
        product => Reader(product).product(),
    };
    class.ok_or_else(|| {
        Error::new(format!("`{}` is not a complexity class", text.trim())).with_hint(
            "write it in n, the largest input: O(1), O(log n), O(n), O(n log n), O(n^2), O(EXP)",
        )
    })
}

/// In lower case and ASCII, without spaces.
fn normalised(text: &str) -> String {
    let mut plain = String::new();
    let mut in_superscript = false;
    for character in text.to_lowercase().chars().filter(|character| !character.is_whitespace()) {
        let digit = SUPERSCRIPTS.chars().position(|digit| digit == character);
        match (digit, character) {
            (Some(digit), _) => {
                plain += &format!("{}{digit}", if in_superscript { "" } else { "^" })
            }
            (_, '·' | '×' | '⋅') => plain.push('*'),
            (_, '√') => plain += "sqrt",
            (_, '₂') => plain.push('2'),
            (_, '{') => plain.push('('),
            (_, '}') => plain.push(')'),
            _ => plain.push(character),
        }
        in_superscript = digit.is_some();
    }
    plain.replace("**", "^")
}

struct Reader<'text>(&'text str);

impl Reader<'_> {
    fn product(&mut self) -> Option<Class> {
        let mut class = self.factor()?;
        while !self.0.is_empty() {
            self.accept("*");
            class = class.times(self.factor()?);
        }
        matches!(class, Class::Polynomial { logs: ..=MAX_LOGS, .. }).then_some(class)
    }

    fn factor(&mut self) -> Option<Class> {
        if self.accept("sqrt") {
            return self.argument().then_some(Class::Polynomial { hundredths: 50, logs: 0 });
        }
        let is_enclosed = self.accept("(");
        if ["log2", "log_2", "log", "lg", "ln"].iter().any(|name| self.accept(name)) {
            let before = self.exponent()?;
            let is_closed = self.argument() && (!is_enclosed || self.accept(")"));
            let after = self.exponent()?;
            let is_whole = before % 100 == 0 && after % 100 == 0;
            let logs = (before / 100).checked_mul(after / 100)?;
            return (is_closed && is_whole).then_some(Class::Polynomial { hundredths: 0, logs });
        }
        (!is_enclosed && self.accept("n")).then_some(())?;
        Some(Class::Polynomial { hundredths: self.exponent()?, logs: 0 })
    }

    fn argument(&mut self) -> bool {
        self.accept("(n)") || self.accept("n")
    }

    /// In hundredths, and 100 if none is written.
    fn exponent(&mut self) -> Option<u32> {
        if !self.accept("^") {
            return Some(100);
        }
        let is_enclosed = self.accept("(");
        let mut hundredths = self.digits().parse::<u32>().ok()?.checked_mul(100)?;
        if self.accept(".") {
            let fraction = Some(self.digits()).filter(|digits| !digits.is_empty())?;
            hundredths = hundredths.checked_add(format!("{fraction:0<2.2}").parse().ok()?)?;
        } else if is_enclosed && self.accept("/") {
            hundredths = hundredths.checked_div(self.digits().parse().ok()?)?;
        }
        (!is_enclosed || self.accept(")")).then_some(hundredths)
    }

    fn digits(&mut self) -> &str {
        let end = self.0.find(|next: char| !next.is_ascii_digit()).unwrap_or(self.0.len());
        let (digits, rest) = self.0.split_at(end);
        self.0 = rest;
        digits
    }

    fn accept(&mut self, prefix: &str) -> bool {
        self.0.strip_prefix(prefix).map(|rest| self.0 = rest).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_are_understood() {
        let spellings: [(&str, &[&str]); 8] = [
            ("O(1)", &["1", "constant", "o( 1 )", "n^0"]),
            ("O(log n)", &["logn", "O(log(n))", "lg N", "log2(n)", "Logarithmic"]),
            ("O(log^2 n)", &["log²n", "(log n)^2", "log(n)**2", "log n * log n"]),
            ("O(n^0.5)", &["sqrt(n)", "O(√n)", "n^(1/2)", "n^0.50"]),
            ("O(n)", &["n", "linear", "O(N)", "n^1"]),
            ("O(n log n)", &["nlogn", "O(n*log(n))", "N·log₂ N", "linearithmic"]),
            ("O(n^2)", &["O(N²)", "n^2", "n**2", "n*n", "quadratic", "n^{2}"]),
            ("O(EXP)", &["exp", "O(2^n)", "exponential"]),
        ];
        for (class, texts) in spellings {
            for text in texts {
                assert_eq!(parse_class(text).unwrap().to_string(), class, "{text}");
            }
        }
    }

    #[test]
    fn every_printed_class_reads_back() {
        for hundredths in 0..400 {
            for logs in 0..3 {
                let class = Class::Polynomial { hundredths, logs };
                assert_eq!(parse_class(&class.to_string()), Ok(class));
            }
        }
    }

    #[test]
    fn anything_else_is_refused() {
        let texts =
            ["", "O()", "2", "n^", "n*", "O(n*m)", "n^-1", "n!", "loglogn", "n^99999999999"];
        for text in texts.into_iter().chain([
            "n^(1/0)",
            "n^40000000*n^40000000",
            "O(n",
            "(log^33333 n)^33333",
        ]) {
            assert!(parse_class(text).is_err(), "{text}");
        }
    }
}
