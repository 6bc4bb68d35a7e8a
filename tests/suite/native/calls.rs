//! Finds the functions of a program that can be called, and chooses arguments for them.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::formula::word_length;

pub struct Signature<'a> {
    pub name: &'a str,
    parameters: Vec<(&'a str, Kind)>,
}

#[derive(Clone, Copy)]
enum Kind {
    Integer {
        least: i128,
        most: i128,
    },
    /// The letter that `inputs.c` knows it by.
    Pointer(char),
}

/// The definitions that are not `static`, and have their head on one line up to the `{`.
pub fn signatures(source: &str) -> Vec<Signature<'_>> {
    source.lines().filter(|line| !line.starts_with("static")).filter_map(signature).collect()
}

fn signature(line: &str) -> Option<Signature<'_>> {
    let (start, list) = line.split_once(") {")?.0.split_once('(')?;
    let (_, name) = start.rsplit_once(' ')?;
    let is_word = |word: &str| !word.is_empty() && word_length(word) == word.len();
    start.split(' ').all(is_word).then(|| Signature {
        name,
        parameters: list.split(", ").filter(|text| *text != "void").map(parameter).collect(),
    })
}

fn parameter(text: &str) -> (&str, Kind) {
    let (type_name, name) = text.split_at(text.rfind([' ', '*']).expect("a type and a name") + 1);
    let signed =
        |width: u32| Kind::Integer { least: -(1 << (width - 1)), most: (1 << (width - 1)) - 1 };
    let unsigned = |width: u32| Kind::Integer { least: 0, most: (1 << width) - 1 };
    let kind = match type_name.trim_start_matches("const ").trim_end().trim_end_matches("restrict")
    {
        "_Bool" => unsigned(1),
        "signed char" => signed(8),
        "unsigned char" => unsigned(8),
        "short" => signed(16),
        "unsigned short" => unsigned(16),
        "int" => signed(32),
        "unsigned" => unsigned(32),
        "long" => signed(64),
        "size_t" | "unsigned long" => unsigned(64),
        // The end of the array before it.
        _ if name == "end" => Kind::Pointer('e'),
        "int *" => Kind::Pointer('i'),
        "char *" | "unsigned char *" => Kind::Pointer('s'),
        "char **" => Kind::Pointer('w'),
        "struct node *" => Kind::Pointer('n'),
        "struct queue *" => Kind::Pointer('q'),
        "struct tree *" | "struct fork *" => Kind::Pointer('t'),
        "struct kin *" => Kind::Pointer('k'),
        "struct entry *" => Kind::Pointer('o'),
        "struct vec *" => Kind::Pointer('v'),
        "struct reader *" => Kind::Pointer('r'),
        "FILE *" => Kind::Pointer('f'),
        other => panic!("cannot make an argument of type `{other}`"),
    };
    (name, kind)
}

impl Signature<'_> {
    /// A line for the runner, with integers of at most this magnitude, often just that.
    pub fn call_within(&self, size: i128, random: &mut Rng) -> String {
        let mut given = BTreeMap::new();
        for &(name, kind) in &self.parameters {
            let Kind::Integer { least, .. } = kind else { continue };
            let least = least.max(-size);
            let value =
                [least, size, random.i128(least..=size), random.i128(0..=1)][random.usize(..4)];
            given.insert(name.to_owned(), value.to_string());
        }
        self.call(&given, random)
    }

    /// A line for the runner. Integers are mostly small, and otherwise near an end of their type.
    pub fn call(&self, given: &BTreeMap<String, String>, random: &mut Rng) -> String {
        let size = random.choice([1, 2, 4, 10, 30, 300]).expect("a size");
        let is_extreme = random.u8(..4) == 0;
        let mut line = format!("{} {}", self.name, random.u64(..));
        for (index, &(name, kind)) in self.parameters.iter().enumerate() {
            let argument = match (given.get(name).or(given.get(&format!("arg{index}"))), kind) {
                (_, Kind::Pointer(letter)) => letter.to_string(),
                (Some(value), _) => value.clone(),
                (None, Kind::Integer { least, most }) => {
                    let near = random.i128(0..=size);
                    let value = match random.u8(..if is_extreme { 12 } else { 6 }) {
                        0 => -near,
                        1 => random.i128(-2..=2),
                        2 => size,
                        3..=5 => near,
                        6 => least + near,
                        7 => most / 2 + near - size / 2,
                        _ => most - near,
                    };
                    if least == 0 { value.abs().min(most) } else { value.clamp(least, most) }
                        .to_string()
                }
            };
            line += &format!(" {argument}");
        }
        line
    }
}
