//! The `boundc-accept:` comments, each of which accepts the findings that pass through its place.

use std::cell::Cell;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::analysis::{Instructions, Project};
use crate::error::Result;
use crate::paths;
use crate::report::Product;
use crate::source::Purpose;

#[derive(Default)]
pub struct Acceptances(Vec<Acceptance>);

struct Acceptance {
    path: PathBuf,
    line: u32,
    subject: Range<u32>,
    is_used: Cell<bool>,
}

impl Acceptances {
    pub fn read(project: &Project) -> Result<Acceptances> {
        let instructions = Instructions::read(project.sources(), Purpose::Accept)?;
        let all = instructions.found.iter().map(|(path, instruction)| Acceptance {
            path: path.clone(),
            line: instruction.line,
            subject: instruction.subject.clone(),
            is_used: Cell::new(false),
        });
        Ok(Acceptances(all.collect()))
    }

    pub fn accept(&self, product: &Product) -> bool {
        self.accept_any(product.path.iter().map(|factor| (&*factor.file, factor.line)))
    }

    /// Whether a comment stands at one of the places, each a file and a line.
    pub fn accept_any<'a>(&self, places: impl Iterator<Item = (&'a str, Option<u32>)>) -> bool {
        let mut is_accepted = false;
        for (file, line) in places {
            let on_line =
                self.0.iter().filter(|each| line.is_some_and(|line| each.subject.contains(&line)));
            for acceptance in on_line.filter(|each| each.path == paths::resolved(Path::new(file))) {
                acceptance.is_used.set(true);
                is_accepted = true;
            }
        }
        is_accepted
    }

    /// The files and lines of those that have accepted nothing.
    pub fn needless(&self) -> impl Iterator<Item = (&Path, u32)> {
        self.0
            .iter()
            .filter(|each| !each.is_used.get())
            .map(|each| (paths::shown(&each.path), each.line))
    }
}
