//! Says how a run measures each unknown of a formula.

use serde::Deserialize;

#[derive(Clone, Deserialize, PartialEq)]
pub struct Unknown {
    pub name: String,
    kind: String,
    line: Option<usize>,
    message: String,
}

pub enum Measurement<'a> {
    /// The most rounds of the loop on this line.
    Rounds(usize),
    /// The largest value of an expression on entering the loop on this line.
    SizeAtLoop(&'a str, usize),
    SizeAtStart(&'a str),
    /// The most steps of a call of this function. They also stand for the size of an argument of
    /// the library, which the steps do not exceed. So the formula is held to less than it claims.
    Steps(&'a str),
    Activations,
}

impl Unknown {
    /// `None` for an unknown that spans several functions, or that counts jumps or the rounds of several entries.
    pub fn measurement(&self, function: &str) -> Option<Measurement<'_>> {
        let subject = self.name.split_once('(')?.1.strip_suffix(')')?;
        let place = self.message.split_once(subject).map_or("", |parts| parts.1);
        match &*self.kind {
            "loop" if self.message.ends_with("of the loop in one entry") => {
                self.line.map(Measurement::Rounds)
            }
            "size" if place.ends_with(" on entering the loop") => {
                Some(Measurement::SizeAtLoop(subject, self.line?))
            }
            "size" if place.ends_with(&format!(" on entering {function}")) => {
                Some(Measurement::SizeAtStart(subject))
            }
            "size" => Some(place.split_once(" in the call of ")?.1)
                .filter(|name| !name.contains(' '))
                .map(Measurement::Steps),
            "callee" => Some(Measurement::Steps(subject)),
            "recursion" if !self.message.contains("other function") => {
                Some(Measurement::Activations)
            }
            _ => None,
        }
    }
}

/// A number for a function's name that is above the roles of `probe.h`.
pub fn digest(symbol: &str) -> i64 {
    let name = symbol.trim_start_matches('_').trim_end_matches("_chk");
    let name = name.trim_start_matches("isoc99_").trim_start_matches("isoc23_");
    name.bytes().fold(0, |sum, byte| (sum * 131 + i64::from(byte)) % (1 << 48)) + 3
}
