//! Runs Clang to turn a C file into bitcode.

mod arguments;
mod child;
mod complaint;
pub mod database;
mod dependencies;

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub use arguments::{Compilation, anchored, optimisation, search_directories};
pub use dependencies::{Dependencies, tested_headers};

use crate::error::{Error, Result};

/// DWARF 5 has checksums.
const ARGUMENTS: [&str; 5] = ["-g", "-gdwarf-5", "-O0", "-c", "-emit-llvm"];
/// Nothing uses the `static` and `inline` functions of a header alone, so Clang would drop them.
const HEADER_ARGUMENTS: [&str; 2] = ["-femit-all-decls", "-fgnu89-inline"];
const OLDEST_VERSION: u32 = 14;

#[derive(Clone, Debug)]
pub struct Clang {
    pub program: PathBuf,
}

impl Clang {
    /// The chosen program, or else the newest Clang on the `PATH` whose bitcode we can read.
    pub fn find(chosen: Option<&Path>) -> Result<Clang> {
        let newest = super::llvm::VERSION;
        let found = match chosen {
            Some(chosen) if chosen.components().count() > 1 => {
                std::path::absolute(chosen).ok().filter(|path| path.is_file())
            }
            Some(chosen) => on_path(chosen),
            None => {
                let numbered = (OLDEST_VERSION..=newest).rev().map(|n| format!("clang-{n}"));
                numbered.chain(["clang".into()]).find_map(|name| on_path(Path::new(&name)))
            }
        };
        found.map(|program| Clang { program }).ok_or_else(|| {
            let name = chosen.map_or("Clang".into(), |name| format!("`{}`", name.display()));
            Error::new(format!("cannot find {name}, which is needed to read C files")).with_hint(
                format!(
                    "install Clang {OLDEST_VERSION} to {newest} (on Debian: `apt-get install \
                     clang-{newest}`), or name it with --clang"
                ),
            )
        })
    }

    /// The bitcode.
    pub fn compile(&self, job: &Compilation) -> Result<Vec<u8>> {
        Ok(self.succeed(job, None)?.stdout)
    }

    /// The bitcode, and what it depends on if that is certain.
    pub fn compile_traced(&self, job: &Compilation) -> Result<(Vec<u8>, Option<Dependencies>)> {
        let listing = dependencies::can_trace(job).then(tempfile::NamedTempFile::new);
        let Some(Ok(listing)) = listing else { return Ok((self.compile(job)?, None)) };
        let output = self.succeed(job, Some(listing.path()))?;
        let rule = std::fs::read_to_string(listing).ok();
        let dependencies = rule.and_then(|rule| Dependencies::read(job, &rule, &output.stderr));
        Ok((output.stdout, dependencies))
    }

    /// If `dependencies` is given, Clang writes there which files it read, and says where it looked.
    fn succeed(&self, job: &Compilation, dependencies: Option<&Path>) -> Result<Output> {
        let mut recorded = job.recorded.clone();
        loop {
            let output = self
                .run(job, &recorded, dependencies)
                .map_err(|cause| Error::io("run", &self.program, &cause))?;
            if output.status.success() {
                return Ok(output);
            }
            let complaint = String::from_utf8_lossy(&output.stderr);
            let before = recorded.len();
            recorded.retain(|argument| !arguments::is_refused(argument, &complaint));
            if recorded.len() == before {
                // Without `-v`, the complaint holds nothing else.
                let plain = dependencies.and_then(|_| self.succeed(job, None).err());
                return Err(plain.unwrap_or_else(|| complaint::error(job, &output)));
            }
        }
    }

    fn run(
        &self,
        job: &Compilation,
        recorded: &[String],
        dependencies: Option<&Path>,
    ) -> io::Result<Output> {
        let mut command = Command::new(&self.program);
        command.args(ARGUMENTS).args(HEADER_ARGUMENTS.iter().filter(|_| job.is_header()));
        command.args(recorded).args(&job.arguments);
        if let Some(file) = dependencies {
            command.args(["-v", "-MD", "-MT", "bitcode", "-MF"]).arg(file);
        }
        // Clang would take a leading `-` for an option, and a leading `@` for a file of options.
        let is_odd = matches!(job.source.as_os_str().as_encoded_bytes(), [b'-' | b'@', ..]);
        let source = Path::new(if is_odd { "." } else { "" }).join(&job.source);
        command.args(["-o", "-", "-x", "c"]).arg(source).stdin(Stdio::null());
        if let Some(directory) = &job.directory {
            command.current_dir(directory);
        }
        child::end_with_us(&mut command);
        tracing::debug!("running {command:?}");
        command.output()
    }
}

fn on_path(name: &Path) -> Option<PathBuf> {
    let directories = std::env::var_os("PATH")?;
    let found = std::env::split_paths(&directories).map(|d| d.join(name)).find(|p| p.is_file());
    std::path::absolute(found?).ok()
}
