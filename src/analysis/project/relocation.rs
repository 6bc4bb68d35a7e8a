//! Points today's inputs and compile commands at another version of the tree.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::inputs::{Inputs, Unit};
use crate::error::{Error, Result};
use crate::frontend::clang::{Compilation, database};
use crate::paths;
use crate::paths::Patterns;

pub struct Relocation {
    /// The tops of the two trees, resolved.
    pub from: PathBuf,
    pub to: PathBuf,
    /// The names that some files have in the other tree. Both start at the tops.
    pub renames: BTreeMap<PathBuf, PathBuf>,
}

impl Relocation {
    /// Where a resolved path lies in the other tree.
    pub fn path(&self, path: &Path) -> PathBuf {
        let Ok(inside) = path.strip_prefix(&self.from) else { return path.to_owned() };
        self.to
            .join(self.renames.get(inside).map_or(inside, PathBuf::as_path))
            .components()
            .collect()
    }

    /// The files to read there: those of today that exist, and all in a directory that is given.
    pub fn units(&self, inputs: &Inputs) -> Result<Vec<Unit>> {
        let mut jobs = Vec::new();
        for unit in inputs.units(&mut Vec::new())? {
            let Unit::C(job) = unit else {
                return Err(Error::new(
                    "--since needs C files, which it compiles at both revisions",
                )
                .in_file(unit.name()));
            };
            jobs.push(self.job(&job));
        }
        let is_walked = |path: &&PathBuf| path.is_dir() && !path.join(database::FILE_NAME).exists();
        for directory in
            inputs.paths.iter().filter(is_walked).map(|path| self.path(&paths::resolved(path)))
        {
            let there =
                Inputs { paths: vec![directory], exclude: Patterns::default(), ..inputs.clone() };
            let known: BTreeSet<_> = jobs.iter().map(|job| job.source.clone()).collect();
            for unit in there.units(&mut Vec::new()).unwrap_or_default() {
                let today = unit.path().strip_prefix(&self.to).map(|inside| self.from.join(inside));
                let is_excluded = today.is_ok_and(|today| inputs.exclude.matches(&today));
                if let Unit::C(job) = unit
                    && !is_excluded
                    && !known.contains(&job.source)
                {
                    jobs.push(self.job(&job));
                }
            }
        }
        jobs.retain(|job| job.source.exists());
        jobs.iter()
            .filter_map(|job| job.directory.as_ref())
            .for_each(|directory| _ = std::fs::create_dir_all(directory));
        Ok(jobs.into_iter().map(Unit::C).collect())
    }

    fn job(&self, job: &Compilation) -> Compilation {
        let (from, to) = (self.from.to_string_lossy(), self.to.to_string_lossy());
        let argument = |argument: &String| match argument.split_once(&*from) {
            Some((option, rest))
                if !option.contains('/') && (rest.is_empty() || rest.starts_with('/')) =>
            {
                format!("{option}{to}{rest}")
            }
            _ => argument.clone(),
        };
        Compilation {
            source: self.path(&paths::resolved(&job.source)),
            directory: job.directory.as_deref().map(|directory| self.path(directory)),
            recorded: job.recorded.iter().map(argument).collect(),
            arguments: job.arguments.iter().map(argument).collect(),
        }
    }
}
