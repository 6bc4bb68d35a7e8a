//! What a compilation depends on: the files that Clang read, and where it looked for them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::Compilation;

/// Options that bring in files which Clang does not list, or that change the list.
const OPAQUE_OPTIONS: [&str; 12] = [
    "@",
    "-M",
    "-Wp,-M",
    "-Wp,-include",
    "-Xclang",
    "-Xpreprocessor",
    "-include-pch",
    "-ivfsoverlay",
    "-vfsoverlay",
    "-fmodule",
    "-fplugin",
    "--embed-dir",
];
const TESTS: [&str; 3] = ["__has_include", "__has_include_next", "__has_embed"];
const CLOCKS: [&str; 3] = ["__DATE__", "__TIME__", "__TIMESTAMP__"];

pub struct Dependencies {
    pub files: Vec<PathBuf>,
    /// Every directory in which a header may have been sought, whether it exists or not.
    pub directories: BTreeSet<PathBuf>,
    /// The headers that the arguments ask about, and the precompiled ones that they would use.
    pub tested: BTreeSet<PathBuf>,
}

pub fn can_trace(job: &Compilation) -> bool {
    let is_opaque = |argument: &String| {
        argument.contains('\n') || OPAQUE_OPTIONS.iter().any(|option| argument.starts_with(option))
    };
    !job.recorded.iter().chain(&job.arguments).any(is_opaque)
}

impl Dependencies {
    /// From the Make rule that `-MD` writes, and the log that `-v` does.
    pub(super) fn read(job: &Compilation, rule: &str, log: &[u8]) -> Option<Dependencies> {
        let base = job.directory.as_deref().unwrap_or(Path::new("."));
        let names = shlex::split(&rule.split_once(':')?.1.replace("\\\n", " "))?;
        let mut files: Vec<PathBuf> = names.iter().map(|name| base.join(name)).collect();
        // `"name"` is sought beside the including file, and `-include` in the working directory.
        let parents = files.iter().filter_map(|file| file.parent()).chain([base]);
        let mut directories: BTreeSet<_> = parents.map(Path::to_owned).collect();

        let log = String::from_utf8_lossy(log);
        let (head, _) = log.split_once("\nEnd of search list.")?;
        let (head, list) = head.split_once("\n#include \"...\" search starts here:")?;
        for line in list.lines().filter_map(|line| line.strip_prefix(' ')) {
            // Anything else is a header map or a framework.
            directories.insert(Some(base.join(line)).filter(|path| path.is_dir())?);
        }
        for line in head.lines() {
            if let Some(file) = line.strip_prefix("Configuration file: ") {
                files.push(base.join(file));
            } else if line.starts_with("ignoring ") {
                let name = line.split_once('"')?.1.strip_suffix('"')?;
                directories.insert(base.join(Some(name).filter(|n| !n.contains('\u{FFFD}'))?));
            }
        }

        let mut tested = BTreeSet::new();
        let mut arguments = job.recorded.iter().chain(&job.arguments);
        while let Some(argument) = arguments.next() {
            tested.extend(tested_headers(format!("#define M {argument}").as_bytes())?);
            let forced = match argument.strip_prefix("-include") {
                Some("") => arguments.next()?,
                Some(name) => name,
                None => continue,
            };
            tested.extend(["pch", "gch"].map(|ending| format!("{forced}.{ending}").into()));
        }
        (!files.is_empty()).then_some(Dependencies { files, directories, tested })
    }
}

/// The operands of `__has_include` and its kin in a source. `None` if one is not spelled out, or
/// if the source reads the clock.
pub fn tested_headers(source: &[u8]) -> Option<Vec<PathBuf>> {
    let text = String::from_utf8_lossy(source).replace("\r\n", "\n").replace("\\\n", "");
    let mut headers = Vec::new();
    if !TESTS.iter().chain(&CLOCKS).any(|word| text.contains(word)) {
        return Some(headers);
    }
    let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
    for line in without_comments(&text).lines() {
        let directive = line.trim_start().strip_prefix('#').map(str::trim_start);
        let definition =
            directive.and_then(|text| text.strip_prefix("define")).map(str::trim_start);
        let starts = line.match_indices("__").map(|found| found.0);
        for start in starts.filter(|&start| !line[..start].ends_with(is_in_word)) {
            let rest = line[start..].trim_start_matches(is_in_word);
            let word = &line[start..line.len() - rest.len()];
            // A header defines a test only for compilers that lack it.
            let is_defined = definition.is_some_and(|text| text.len() == line.len() - start);
            if CLOCKS.contains(&word) {
                return None;
            } else if !TESTS.contains(&word) || is_defined {
                continue;
            }
            let Some(operand) = rest.trim_start().strip_prefix('(').map(str::trim_start) else {
                // Under another name, its operands cannot be found.
                definition.is_none().then_some(())?;
                continue;
            };
            let name = match operand.split_at_checked(1)? {
                ("\"", rest) => rest.split_once('"')?.0,
                // In a macro, the words between the brackets are expanded.
                ("<", rest) if definition.is_none() => rest.split_once('>')?.0,
                _ => return None,
            };
            headers.push(Some(name).filter(|name| !name.contains('\u{FFFD}'))?.into());
        }
    }
    Some(headers)
}

fn without_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        if let Some(comment) = rest.strip_prefix("/*") {
            code.push(' ');
            rest = comment.split_once("*/").map_or("", |parts| parts.1);
        } else if rest.starts_with("//") {
            rest = rest.trim_start_matches(|character| character != '\n');
        } else {
            let length =
                if matches!(first, '"' | '\'') { literal_length(rest) } else { first.len_utf8() };
            code += &rest[..length];
            rest = &rest[length..];
        }
    }
    code
}

/// Of the string or character at the start of `text`. One that is not closed ends with its line.
fn literal_length(text: &str) -> usize {
    let (bytes, mut end) = (text.as_bytes(), 1);
    while let Some(&byte) = bytes.get(end) {
        end += if byte == b'\\' { 2 } else { 1 };
        if byte == bytes[0] || byte == b'\n' {
            break;
        }
    }
    end.min(text.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spelled_operands_are_found() {
        let source = "#ifndef __has_include // __has_include(X)\n\
                      # define __has_include(x) 0\n\
                      #endif\n\
                      char *s = \"/*\";\n\
                      #if defined(__has_include) && __has_include /* a\n */ (<a/b.h>)\n\
                      #elif __has_include_\\\nnext(\"c.h\") || my__has_include(X)\n";
        assert_eq!(tested_headers(source.as_bytes()), Some(vec!["a/b.h".into(), "c.h".into()]));
    }

    #[test]
    fn computed_operands_and_clocks_are_uncertain() {
        for source in [
            "#if __has_include(NAME)",
            "#define HAS __has_include",
            "#define HAS(name) __has_include(<name.h>)",
            "int n = __TIME__[7];",
        ] {
            assert_eq!(tested_headers(source.as_bytes()), None, "{source}");
        }
    }
}
