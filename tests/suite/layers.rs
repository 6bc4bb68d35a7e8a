//! The architecture's rules about who may know whom.

mod imports;

use std::path::Path;

use imports::Crate;

/// A module may use those of its own row and of the rows above it.
const STAGES: [&[&str]; 13] = [
    &["budget", "error", "memo", "paths", "save", "text"],
    &["algebra", "git"],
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
    &["api", "cli", "fuzzing", "main"],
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

/// Each file's path below `src` and its text, without the files of unit tests.
fn files() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut files = Vec::new();
    let mut pending = vec![root.clone()];
    while let Some(path) = pending.pop() {
        if path.file_stem().is_some_and(|stem| stem == "tests") {
            continue;
        } else if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let file = path.strip_prefix(&root).unwrap().display().to_string();
            let text = std::fs::read_to_string(&path).unwrap();
            assert!(text.starts_with("//!"), "{file} has no header comment");
            files.push((file, text));
        }
    }
    files
}

fn this_crate() -> Crate {
    Crate::new(files().iter().map(|(file, text)| (&**file, &**text)))
}

fn stage(module: &str) -> usize {
    let row = STAGES.iter().position(|row| row.contains(&module));
    row.unwrap_or_else(|| panic!("`{module}` is in no stage"))
}

#[test]
fn no_stage_uses_a_later_one() {
    let mut faults = Vec::new();
    for ((user, used), path) in this_crate().uses() {
        let (Some(module), Some(used)) = (user.first(), used.first()) else { continue };
        let strangers = STRANGERS.iter().find(|(name, _)| name == module);
        if stage(used) > stage(module) || strangers.is_some_and(|s| s.1.contains(&&**used)) {
            faults.push(format!("{} uses {path}", user.join("/")));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_folder_has_a_circle_of_imports() {
    let circles = this_crate().circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn foreign_libraries_stay_in_their_module() {
    for (file, text) in files() {
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
        for line in code.filter(|line| !line.trim_start().starts_with("//")) {
            for (word, owner) in MONOPOLIES {
                assert!(file.starts_with(owner) || !line.contains(word), "{file} uses {word}");
            }
        }
    }
}

/// The circles in a folder `x` whose child `b` uses `a`, given more code for `mod.rs` and for `a`.
fn circles(in_mod: &str, in_a: &str) -> Vec<String> {
    let folder = format!("mod a; mod b; pub use a::A; pub(crate) use b::B; struct Own; {in_mod}");
    let files = [
        ("lib.rs", "mod x;"),
        ("x/mod.rs", &folder),
        ("x/a.rs", in_a),
        ("x/b/mod.rs", "mod c; pub use c::*;"),
        ("x/b/c.rs", "use crate::x::A; pub struct B; pub const fn f() {}"),
    ];
    Crate::new(files).circles()
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    assert_eq!(
        circles("", "use super::B;"),
        ["x/a uses x/b by super::B", "x/b uses x/a by crate::x::A"]
    );
    for (in_mod, in_a) in [
        ("", "use crate::{x::{Own, b::{self, B as C}}};"),
        ("", "use self::super::b::*;"),
        ("", "pub use super::b::B;"),
        ("", "use crate::x; fn g(b: x::B) {}"),
        ("", "fn g() { println!(\"{}\", 0..super::b::f::<u8>()) }"),
        ("pub use b::f;", "fn g() { super::f() }"),
        ("fn g(a: A) {}", "use super::Own;"),
        ("fn g() { a::h() }", "use super::Own;"),
        ("use b::f;", "use super::Own;"),
    ] {
        assert!(!circles(in_mod, in_a).is_empty(), "{in_mod} {in_a}");
    }
}

#[test]
fn exports_comments_and_unit_tests_close_no_circle() {
    for (in_mod, in_a) in [
        ("fn g(a: u8) { a.b() }", "use super::Own;"),
        ("fn g(a: A) {}", "pub(super) fn h() {} pub(in crate::x) struct A;"),
        ("", "/// [`super::B`]\nconst TEXT: &str = \"super::B\";"),
        ("", "#[cfg(test)] use super::B; #[cfg(test)] mod tests { use crate::x::B; }"),
    ] {
        assert_eq!(circles(in_mod, in_a), [""; 0], "{in_mod} {in_a}");
    }
}
