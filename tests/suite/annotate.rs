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
