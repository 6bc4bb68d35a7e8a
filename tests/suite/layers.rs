//! The architecture's rules about who may know whom.

use std::path::{Path, PathBuf};

/// A module may use those of its own row and of the rows above it.
const STAGES: [&[&str]; 13] = [
    &["budget", "error", "paths", "save", "text"],
    &["algebra"],
    &["solver"],
    &["program", "source", "syntax"],
    &["formats"],
    &["frontend"],
    &["middle"],
    &["backend"],
    &["verify"],
    &["report"],
    &["analysis"],
    &["annotate", "cache", "config", "gate"],
    &["api", "cli", "fuzzing", "lib", "main"],
];

/// Earlier stages that a module must not know all the same.
const STRANGERS: [(&str, &[&str]); 8] = [
    ("frontend", &["formats"]),
    ("middle", &["formats", "frontend"]),
    ("backend", &["formats", "frontend"]),
    ("verify", &["formats", "frontend"]),
    ("report", &["solver", "middle", "backend", "verify"]),
    ("annotate", &["solver", "middle", "backend", "verify"]),
    ("gate", &["solver", "middle", "backend", "verify"]),
    ("cli", &["solver"]),
];

/// Words that only one module may use.
const MONOPOLIES: [(&str, &str); 3] =
    [("z3::", "solver"), ("inkwell", "frontend"), ("unsafe ", "frontend")];

/// Each file's path, top-level module and code, without comments and unit tests.
fn files() -> Vec<(PathBuf, String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut files = Vec::new();
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        let relative = path.strip_prefix(&root).unwrap().to_owned();
        if relative.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        } else if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(text.starts_with("//!"), "{} has no header comment", relative.display());
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            let code: Vec<_> = code.filter(|line| !line.trim_start().starts_with("//")).collect();
            let top = relative.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
            files.push((relative.clone(), top.to_owned(), code.join("\n")));
        }
    }
    files
}

/// The first names of the paths that start at the crate's root, also in `crate::{a, b::c}`.
fn used_modules(code: &str, file: &Path) -> Vec<String> {
    let is_directory_module = file.ends_with("mod.rs");
    let to_root = "super::".repeat(file.iter().count() - usize::from(is_directory_module));
    let first_word = |text: &str| -> String {
        text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let code = code.replace(&to_root, "crate::");
    let mut used = Vec::new();
    for path in code.split("crate::").skip(1) {
        let mut depth = 0;
        for (at, character) in path.char_indices() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            match (depth, character) {
                (0, _) => break,
                (1, '{' | ',') => used.push(first_word(&path[at + 1..])),
                _ => {}
            }
        }
        used.push(first_word(path));
    }
    used.retain(|name| !name.is_empty());
    used
}

fn stage(module: &str) -> usize {
    let row = STAGES.iter().position(|row| row.contains(&module));
    row.unwrap_or_else(|| panic!("`{module}` is in no stage"))
}

#[test]
fn no_stage_uses_a_later_one() {
    let mut faults = Vec::new();
    for (file, module, code) in files() {
        let strangers = STRANGERS.iter().find(|(name, _)| *name == module);
        for used in used_modules(&code, &file) {
            if stage(&used) > stage(&module) || strangers.is_some_and(|s| s.1.contains(&&*used)) {
                faults.push(format!("{} uses {used}", file.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn foreign_libraries_stay_in_their_module() {
    for (file, module, code) in files() {
        for (word, owner) in MONOPOLIES {
            assert!(module == owner || !code.contains(word), "{} uses {word}", file.display());
        }
    }
}

#[test]
fn every_way_to_import_is_seen() {
    let code = "use crate::{a, b::{c, d}}; use super::super::e; use super::f; crate::g::h()";
    assert_eq!(used_modules(code, Path::new("x/y.rs")), ["a", "b", "e", "g"]);
}
