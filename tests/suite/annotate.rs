//! `boundc annotate`.

use std::os::unix::fs::{PermissionsExt, symlink};

use insta::assert_snapshot;

use crate::sandbox::{GRID, Sandbox, WAIT};

const STYLES: &str = "\
#include \"inline.h\"
#include <system.h>
#define DEFINE(name) int name(void) { return 0; }

/** A doc comment stays above. */
__attribute__((noinline))
static int
split(int n)
{
    return twice(n) + from_system(n);
}

DEFINE(by_macro)
int first(void) { return split(1); } int second(void) { return 2; }

#ifndef SHARED
extern
#endif
int old_style(n) int n; { while (n > 0) n--; return n; }
";

#[test]
fn comments_go_above_whole_definitions() {
    let sandbox = Sandbox::with(&[
        ("styles.c", STYLES),
        ("inline.h", "static inline int twice(int n) { return 2 * n; }\n"),
        ("system/system.h", "static inline int from_system(int n) { return n; }\n"),
        ("wait.c", WAIT),
    ]);
    let run = sandbox.run("annotate styles.c wait.c -- -isystem system");
    let files = ["styles.c", "inline.h", "system/system.h", "wait.c"];
    let files = files.map(|name| format!("--- {name}\n{}", sandbox.text(name)));
    assert_snapshot!(format!("{run}{}", files.concat()));

    sandbox.run("annotate styles.c wait.c -- -isystem system").says("0 files changed");
    sandbox.run("annotate --remove styles.c -- -isystem system").says("2 files changed");
    assert_eq!(sandbox.text("styles.c"), STYLES);
}

#[test]
fn check_and_diff_write_nothing() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    assert_snapshot!(sandbox.run("annotate grid.c --check"));
    assert_snapshot!(sandbox.run("annotate grid.c --diff --function line"));
    assert_eq!(sandbox.text("grid.c"), GRID);
}

#[test]
fn only_a_changed_bound_makes_a_comment_stale() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    sandbox.run("annotate grid.c").expect(0);
    sandbox.write("grid.c", format!("// A new line.\n\n{}", sandbox.text("grid.c")));
    sandbox.run("annotate grid.c --check").expect(0);

    sandbox.write("grid.c", sandbox.text("grid.c").replace("line(cols)", "r"));
    sandbox.run("annotate grid.c --check").expect(1).says("grid.c:12: grid: comment is missing");
    sandbox.run("annotate grid.c").expect(0);
    let text = sandbox.text("grid.c");
    assert_eq!(text.matches("boundc:").count(), 2);
    assert!(
        text.contains("/* boundc: O(rows), at most max(0, rows) steps */\nint grid("),
        "{text}"
    );
}

#[test]
fn every_other_byte_stays() {
    let plain = Sandbox::with(&[("a.c", GRID)]);
    plain.run("annotate a.c").expect(0);
    let variants: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{FEFF}{text}").into(),
        |text| [b"/* Gr\xF6\xDFe */\n", text.as_bytes()].concat(),
        |text| text.replace("    ", "\t").into(),
        |text| text.trim_end().into(),
    ];
    for variant in variants {
        let sandbox = Sandbox::with(&[]);
        sandbox.write("a.c", variant(GRID));
        sandbox.run("annotate a.c").expect(0);
        assert_eq!(sandbox.bytes("a.c"), variant(&plain.text("a.c")));
        sandbox.run("annotate a.c --check").expect(0);
        sandbox.run("annotate a.c --remove").expect(0);
        assert_eq!(sandbox.bytes("a.c"), variant(GRID));
    }
}

#[test]
fn links_and_modes_stay() {
    let sandbox = Sandbox::with(&[("real.c", GRID)]);
    std::fs::set_permissions(sandbox.path("real.c"), PermissionsExt::from_mode(0o640)).unwrap();
    symlink("real.c", sandbox.path("link.c")).unwrap();
    sandbox.run("annotate link.c real.c").expect(0).says("1 file changed");
    assert!(sandbox.path("link.c").is_symlink());
    assert_eq!(sandbox.text("real.c").matches("boundc:").count(), 2);
    assert_eq!(sandbox.path("real.c").metadata().unwrap().permissions().mode() & 0o777, 0o640);
    sandbox.run("annotate --remove link.c real.c").expect(0).says("1 file changed");
}

#[test]
fn bitcode_must_match_its_source() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    sandbox.clang("-c -emit-llvm grid.c -o bare.bc");
    sandbox.clang("-gdwarf-4 -c -emit-llvm grid.c -o unsummed.bc");
    sandbox.clang("-g -c -emit-llvm grid.c");
    sandbox.run("annotate grid.bc").expect(0).says("1 file changed");
    sandbox.run("annotate grid.bc").expect(0).says("0 files changed");

    let edited = format!("int x;\n{GRID}");
    sandbox.write("grid.c", &edited);
    let refusals =
        ["bare", "unsummed", "grid"].map(|name| sandbox.run(&format!("annotate {name}.bc")));
    assert_snapshot!(refusals.map(|run| run.expect(2).stderr).concat());
    assert_eq!(sandbox.text("grid.c"), edited);
}

#[test]
fn only_functions_above_a_class_get_a_comment() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("wait.c", crate::sandbox::WAIT)]);
    let comments =
        || ["grid.c", "wait.c"].map(|file| sandbox.text(file).matches("boundc:").count());
    sandbox.run("annotate .").expect(0);
    assert_eq!(comments(), [2, 1]);
    sandbox.write("boundc.toml", "[annotate]\nabove = 'O(n)'\n");
    sandbox.run("annotate . --check").expect(1).says("line: comment is missing or stale");
    sandbox.run("annotate .").expect(0);
    assert_eq!(comments(), [1, 1]);
    sandbox.run("annotate . --check").expect(0);
    sandbox.run("annotate . --above none").expect(0);
    assert_eq!(comments(), [2, 1]);
    sandbox.write("boundc.toml", "[annotate]\nabove = 'fast'\n");
    sandbox.run("annotate .").expect(2).says("boundc.toml:2: `fast` is not a complexity class");
}

#[test]
fn ignored_and_generated_files_are_left_alone() {
    let entry = |file: &str| {
        format!(r#"{{"directory": ".", "file": "{file}", "command": "cc -c {file}"}}"#)
    };
    let database = format!("[{}]", ["../own.c", "../parser.c", "made.c"].map(entry).join(","));
    let sandbox = Sandbox::with(&[
        ("own.c", "int own(void) { return 0; }\n"),
        ("parser.c", "int parser(void) { return 0; }\n"),
        ("out/made.c", "int made(void) { return 0; }\n"),
        ("out/compile_commands.json", &database),
        (".gitignore", "parser.c\n"),
    ]);
    let mut git = std::process::Command::new("git");
    crate::sandbox::Run::of(git.args(["init", "--quiet"]).current_dir(sandbox.path(""))).expect(0);
    sandbox.run("annotate out").expect(0).says("git ignores").says("build directory");
    let has_comment =
        ["own.c", "parser.c", "out/made.c"].map(|file| sandbox.text(file).contains("boundc:"));
    assert_eq!(has_comment, [true, false, false]);
}

#[test]
fn a_suppression_stays_next_to_its_function() {
    let (suppression, code) = ("// NOLINTNEXTLINE(misc)\n", "int f(void) { return 0; }\n");
    let comment = "/* boundc: O(1), at most 0 steps */\n";
    let sandbox = Sandbox::with(&[("new.c", &format!("{suppression}{code}"))]);
    // Where boundc 0.1.0 put the comment.
    sandbox.write("old.c", format!("{suppression}{comment}{code}"));
    sandbox.run("annotate old.c --check").expect(0);
    for file in ["new.c", "old.c"] {
        sandbox.run(&format!("annotate {file}")).expect(0);
        assert_eq!(sandbox.text(file), format!("{comment}{suppression}{code}"));
    }
}
