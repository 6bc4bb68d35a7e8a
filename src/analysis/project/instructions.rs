//! Gathers what users tell boundc in the comments of a project's sources.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::algebra::Var;
use crate::analysis::options::TrustedLoop;
use crate::error::{Error, Result};
use crate::paths;
use crate::source::{Instruction, Purpose, SourceFile, has_instructions};
use crate::syntax::parse_bound;

/// Resolved paths, each with the digest of the file when it was compiled.
pub type Sources<'a> = BTreeMap<PathBuf, Option<&'a str>>;

#[derive(Default)]
pub struct Instructions {
    /// With the resolved path of each one's file.
    pub found: Vec<(PathBuf, Instruction)>,
    /// The sources of bitcode that are not there to be read.
    pub missing: Vec<PathBuf>,
}

impl Instructions {
    pub fn read(sources: Sources, purpose: Purpose) -> Result<Instructions> {
        let mut instructions = Instructions::default();
        for (path, md5) in sources {
            match path.is_file().then(|| std::fs::read(&path).ok()).flatten() {
                Some(bytes) if has_instructions(&bytes) => {
                    let found = in_file(SourceFile::new(bytes), md5, purpose);
                    let found = found.map_err(|error| error.in_file(paths::shown(&path)))?;
                    instructions.found.extend(found.into_iter().map(|one| (path.clone(), one)));
                }
                Some(_) => {}
                None => instructions.missing.push(path),
            }
        }
        Ok(instructions)
    }
}

pub fn trusted_loops(sources: Sources) -> Result<Vec<TrustedLoop>> {
    let found = Instructions::read(sources, Purpose::Loop)?.found.into_iter();
    let trusted = found.map(|(path, Instruction { value, line, subject, .. })| {
        match parse_bound(&value, &mut |_| Some(Var::new(0))) {
            Ok(_) => Ok(TrustedLoop { path, line: subject.start, bound: value }),
            Err(cause) => Err(Error::new(format!("`{value}` is not a bound: {cause}"))
                .in_file(paths::shown(&path))
                .at_line(line)),
        }
    });
    trusted.collect()
}

/// Instructions are tied to code by line, so they need the very text that was compiled.
fn in_file(file: SourceFile, md5: Option<&str>, purpose: Purpose) -> Result<Vec<Instruction>> {
    let wanted = |file: &SourceFile| {
        let all = file.instructions()?.into_iter();
        Ok(all.filter(|instruction| instruction.purpose == purpose).collect::<Vec<_>>())
    };
    match wanted(&file)?.is_empty() {
        true => Ok(Vec::new()),
        false => wanted(&file.into_compiled(md5)?),
    }
}
