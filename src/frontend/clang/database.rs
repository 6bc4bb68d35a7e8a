//! Reads `compile_commands.json`, whichever compiler it was made for.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Compilation, arguments};
use crate::error::{Error, Result};
use crate::frontend::limits::MAX_RESPONSE_FILES;
use crate::{paths, text};

pub const FILE_NAME: &str = "compile_commands.json";
const LAUNCHERS: [&str; 4] = ["ccache", "sccache", "distcc", "icecc"];

#[derive(Default)]
pub struct Database {
    pub compilations: Vec<Compilation>,
    /// The files that are not compiled as C.
    pub skipped: Vec<PathBuf>,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

pub fn read(path: &Path) -> Result<Database> {
    let entries: Vec<Entry> = serde_json::from_str(&text::read(path)?).map_err(|cause| {
        Error::new(format!("it is not a compilation database: {cause}")).in_file(path)
    })?;
    let home = paths::resolved(path);
    let home = home.parent().unwrap_or(&home);
    let mut database = Database::default();
    for entry in entries {
        let directory = paths::resolved(&home.join(&entry.directory));
        let source = paths::resolved(&directory.join(&entry.file));
        let words = words(entry, &directory).map_err(|error| error.in_file(path))?;
        let mut words = words.iter().skip_while(|word| LAUNCHERS.contains(&program_name(word)));
        let compiler = program_name(words.next().map_or("", String::as_str));
        let rest: Vec<String> = words.cloned().collect();
        if !is_c(compiler, &rest, &source) {
            database.skipped.push(source);
            continue;
        }
        // GCC accepts with a warning much that newer versions of Clang refuse by default.
        let mut recorded = vec!["-Wno-everything".to_owned()];
        recorded.extend(target(compiler).map(|target| format!("--target={target}")));
        recorded.extend(arguments::meaningful(&rest));
        let directory = Some(directory);
        database.compilations.push(Compilation { source, directory, recorded, arguments: vec![] });
    }
    Ok(database)
}

/// The entry's command line, with each `@file` replaced by the arguments in it.
fn words(entry: Entry, directory: &Path) -> Result<Vec<String>> {
    let fault = |fault: &str| Error::new(format!("the entry for {} {fault}", entry.file.display()));
    let split = |line: &str| shlex::split(line).ok_or_else(|| fault("has an unclosed quote"));
    let words = match (&entry.arguments, &entry.command) {
        (Some(arguments), _) => arguments.clone(),
        (None, Some(command)) => split(command)?,
        (None, None) => return Err(fault("has neither `arguments` nor `command`")),
    };
    let (mut pending, mut expanded, mut files) = (VecDeque::from(words), Vec::new(), 0);
    while let Some(word) = pending.pop_front() {
        let Some(name) = word.strip_prefix('@') else {
            expanded.push(word);
            continue;
        };
        files += 1;
        if files > MAX_RESPONSE_FILES {
            return Err(fault(&format!("reads more than {MAX_RESPONSE_FILES} files of arguments")));
        }
        let contents =
            text::read(&directory.join(name)).map_err(|cause| fault(&format!("needs {cause}")))?;
        split(&contents)?.into_iter().rev().for_each(|word| pending.push_front(word));
    }
    Ok(expanded)
}

fn program_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

fn is_c(compiler: &str, arguments: &[String], source: &Path) -> bool {
    let language = arguments.iter().enumerate().rev().find_map(|(index, argument)| match argument
        .strip_prefix("-x")?
    {
        "" => arguments.get(index + 1).map(String::as_str),
        language => Some(language),
    });
    match language {
        None | Some("none") => !compiler.contains("++") && source.extension() == Some("c".as_ref()),
        Some(language) => language == "c",
    }
}

/// A cross compiler's name, such as `arm-none-eabi-gcc`, decides the widths of C's types.
fn target(compiler: &str) -> Option<&str> {
    let prefix = ["-gcc", "-clang", "-cc"].iter().find_map(|name| compiler.split_once(name))?.0;
    (prefix.contains('-') || matches!(prefix, "avr" | "msp430")).then_some(prefix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cross_compiler_gives_its_target() {
        assert_eq!(target("arm-none-eabi-gcc-12"), Some("arm-none-eabi"));
        assert_eq!(target("musl-gcc"), None);
        assert_eq!(target("gcc-12"), None);
    }

    #[test]
    fn the_language_follows_the_option_then_the_compiler_then_the_name() {
        let c = |compiler, arguments: &[&str], file| {
            let arguments: Vec<String> = arguments.iter().map(|&word| word.into()).collect();
            is_c(compiler, &arguments, Path::new(file))
        };
        assert!(c("cc", &[], "a.c") && c("cc", &["-x", "c"], "a.inc"));
        assert!(!c("g++", &[], "a.c") && !c("cc", &["-xc++"], "a.c") && !c("cc", &[], "a.S"));
    }
}
