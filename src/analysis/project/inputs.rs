//! Finds out what the paths that a user gave stand for.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::frontend::clang::{self, Compilation, database};
use crate::paths::{self, Patterns};
use crate::report::style::counted;

const KINDS: &str = "an input is a .c, .bc, .ll, .koat or .ari file, a compile_commands.json, \
                     or a directory";
/// How many skipped files a note names.
const MAX_NAMED: usize = 3;

/// What to read, and how.
#[derive(Clone, Debug, Default)]
pub struct Inputs {
    pub paths: Vec<PathBuf>,
    /// The Clang to run; the newest that fits if absent.
    pub clang: Option<PathBuf>,
    pub clang_arguments: Vec<String>,
    /// Files that are not read, and whose functions are not reported.
    pub exclude: Patterns,
    /// Whether to leave out the C files that do not compile.
    pub keep_going: bool,
}

/// One file to read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Unit {
    C(Compilation),
    Llvm(PathBuf),
    Koat(PathBuf),
    Ari(PathBuf),
}

impl Unit {
    pub fn path(&self) -> &Path {
        match self {
            Unit::C(compilation) => &compilation.source,
            Unit::Llvm(path) | Unit::Koat(path) | Unit::Ari(path) => path,
        }
    }

    /// The path for messages.
    pub fn name(&self) -> &Path {
        paths::shown(self.path())
    }

    /// The same for every spelling of the path.
    fn identity(&self) -> Unit {
        let path = paths::resolved(self.path());
        match self {
            Unit::C(compilation) => Unit::C(Compilation { source: path, ..compilation.clone() }),
            _ => Unit::Llvm(path),
        }
    }
}

impl Inputs {
    /// The files in order, each once. What is skipped is added to `notes`.
    pub fn units(&self, notes: &mut Vec<String>) -> Result<Vec<Unit>> {
        let mut units = Vec::new();
        for path in &self.paths {
            let before = units.len();
            self.expand(path, &mut units, notes)?;
            if units.len() == before {
                return Err(Error::new("it holds no C file").in_file(path));
            }
            if units[before..].iter().all(|unit| self.excludes(unit.path())) {
                notes.push(format!("{} is excluded by the configuration", path.display()));
            }
        }
        let mut seen = HashSet::new();
        units.retain(|unit| !self.excludes(unit.path()) && seen.insert(unit.identity()));
        Ok(units)
    }

    fn excludes(&self, path: &Path) -> bool {
        self.exclude.matches(&paths::resolved(path))
    }

    fn expand(&self, path: &Path, units: &mut Vec<Unit>, notes: &mut Vec<String>) -> Result<()> {
        let kind = path.metadata().map_err(|cause| Error::io("read", path, &cause))?;
        if kind.is_dir() {
            let database = path.join(database::FILE_NAME);
            return match database.is_file() {
                true => self.expand(&database, units, notes),
                false => self.walk(path, units),
            };
        }
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match &*extension {
            "c" | "h" | "i" => units.push(self.compilation(path)),
            "json" => self.database(path, units, notes)?,
            "C" | "cc" | "cpp" | "cxx" | "hpp" | "m" | "rs" => {
                let message = format!("`.{extension}` marks a language other than C");
                return Err(Error::new(message).in_file(path).with_hint(KINDS));
            }
            _ if extension.eq_ignore_ascii_case("koat") => units.push(Unit::Koat(path.into())),
            _ if extension.eq_ignore_ascii_case("ari") => units.push(Unit::Ari(path.into())),
            _ => units.push(Unit::Llvm(path.into())),
        }
        Ok(())
    }

    /// The C files below `directory`, but not in hidden or linked directories.
    fn walk(&self, directory: &Path, units: &mut Vec<Unit>) -> Result<()> {
        let entries = directory.read_dir().and_then(Iterator::collect::<std::io::Result<Vec<_>>>);
        let mut entries = entries.map_err(|cause| Error::io("read", directory, &cause))?;
        entries.sort_by_key(std::fs::DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            } else if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                let is_c = path.extension() == Some("c".as_ref());
                units.extend(is_c.then(|| self.compilation(&path)));
            } else if !self.excludes(&path) {
                self.walk(&path, units)?;
            }
        }
        Ok(())
    }

    fn database(&self, path: &Path, units: &mut Vec<Unit>, notes: &mut Vec<String>) -> Result<()> {
        let database = database::read(path)?;
        let arguments = clang::anchored(&self.clang_arguments, &paths::resolved(Path::new(".")));
        let with_arguments = |job| Unit::C(Compilation { arguments: arguments.clone(), ..job });
        units.extend(database.compilations.into_iter().map(with_arguments));
        let skipped = &database.skipped;
        if !skipped.is_empty() {
            let names = skipped.iter().take(MAX_NAMED);
            let names: Vec<_> = names.map(|file| paths::shown(file).to_string_lossy()).collect();
            let more = if skipped.len() > MAX_NAMED { ", ..." } else { "" };
            let files = counted(skipped.len(), "file");
            notes.push(format!("skipped {files} not compiled as C: {}{more}", names.join(", ")));
        }
        Ok(())
    }

    fn compilation(&self, path: &Path) -> Unit {
        Unit::C(Compilation {
            source: path.into(),
            directory: None,
            recorded: Vec::new(),
            arguments: self.clang_arguments.clone(),
        })
    }
}

/// Says what a file is that LLVM's reader should not even try.
pub fn check_is_llvm(path: &Path, bytes: &[u8]) -> Result<()> {
    let is_named = |extension: &str| path.extension() == Some(extension.as_ref());
    let emit = "make bitcode with `clang -g -c -emit-llvm file.c`, or give boundc the C file";
    match bytes {
        [b'B', b'C', 0xC0, 0xDE, ..] | [0xDE, 0xC0, 0x17, 0x0B, ..] => Ok(()),
        [0x7F, b'E', b'L', b'F', ..]
        | [0xCE | 0xCF, 0xFA, 0xED, 0xFE, ..]
        | [0x64, 0x86, ..]
        | [0, b'a', b's', b'm', ..]
        | [b'!', b'<', b'a', b'r', b'c', b'h', b'>', ..] => {
            Err(Error::new("it is machine code, not LLVM bitcode").with_hint(emit))
        }
        [] => Err(Error::new("it is empty")),
        _ if is_named("ll") || bytes.starts_with(b"; ModuleID") => Ok(()),
        _ if is_named("bc") => Err(Error::new("it is not LLVM bitcode").with_hint(emit)),
        _ => Err(Error::new("boundc cannot read this kind of file").with_hint(KINDS)),
    }
}
