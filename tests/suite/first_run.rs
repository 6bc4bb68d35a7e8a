//! What a newcomer meets: `init`, the overview, and files that do not compile.

use std::process::Command;

use crate::sandbox::{GRID, Run, Sandbox, WAIT};

const BROKEN: &str = "int broken(void) { return missing; }\n";
const ASSERTS: &str = "void require(int ok) { if (!ok) for (;;); }\n";

#[test]
fn init_guesses_include_paths_and_leaves_a_working_gate() {
    let source = format!("#include <lib/size.h>\n#include \"local.h\"\n{GRID}");
    let sandbox = Sandbox::with(&[
        ("src/grid.c", &source),
        ("src/assert.c", ASSERTS),
        ("include/lib/size.h", ""),
        ("private/local.h", "#include <stdint.h>\n"),
        ("windows/stdint.h", "#error not for this platform\n"),
        ("out/CMakeCache.txt", ""),
        ("out/probe.c", BROKEN),
    ]);
    sandbox.run("init").expect(0).says("bear -- make").says("boundc hotspots");
    insta::assert_snapshot!(sandbox.text("boundc.toml"));
    sandbox.run("check").expect(0).says("3 functions passed");
    sandbox.run("hotspots").expect(0).says("1 hotspot in 3 functions");
}

#[test]
fn init_prefers_a_database_and_overwrites_nothing() {
    let database = r#"[{"directory": "..", "file": "grid.c", "command": "cc -c grid.c"}]"#;
    let sandbox = Sandbox::with(&[
        ("grid.c", GRID),
        ("unused.c", BROKEN),
        ("build/compile_commands.json", database),
        ("boundc-baseline.json", "mine"),
    ]);
    sandbox.run("init").expect(0).says("Kept boundc-baseline.json");
    let settings = sandbox.text("boundc.toml");
    assert!(settings.contains(r#"inputs = ["build/compile_commands.json"]"#), "{settings}");
    assert!(settings.contains("empty-loops-halt = false"), "{settings}");

    sandbox.write("boundc.toml", settings + "# mine\n");
    sandbox.run("init").expect(0).says("Kept boundc.toml");
    sandbox.run("init grid.c").expect(2).says("will not overwrite");
    assert!(sandbox.text("boundc.toml").ends_with("# mine\n"));
    assert_eq!(sandbox.text("boundc-baseline.json"), "mine");
}

#[test]
fn init_writes_nothing_if_nothing_compiles() {
    let sandbox = Sandbox::with(&[]);
    sandbox.run("init").expect(2).says("there is no C file");
    sandbox.write("broken.c", BROKEN);
    sandbox.run("init").expect(2).says("broken.c: Clang could not compile it");
    assert!(
        !sandbox.path("boundc.toml").exists() && !sandbox.path("boundc-baseline.json").exists()
    );
}

#[test]
fn init_excludes_a_file_that_does_not_compile_whatever_its_name() {
    let sandbox = Sandbox::with(&[("a1.c", GRID), ("a[1].c", BROKEN), ("b\"\n\\.c", BROKEN)]);
    sandbox.run("init").expect(0).says("Going on without 2 files");
    sandbox.run("check").expect(0).says("2 functions passed");
    sandbox.write("new.c", BROKEN);
    sandbox.run("check").expect(2).says("new.c: Clang could not compile it");
}

#[test]
fn only_the_gate_refuses_to_go_on_without_a_file() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("broken.c", BROKEN)]);
    sandbox.run(".").expect(2).says("--keep-going");
    for command in ["", "--format markdown", "--format html", "--overview", "hotspots"] {
        let run = sandbox.run(&format!("{command} . --keep-going")).expect(0);
        assert!(run.stdout.contains("left out 1 file that did not compile"), "{run}");
    }
    let report = sandbox.run(". -k --format json").expect(0).json();
    assert_eq!(report["left_out"][0]["reason"], "use of undeclared identifier 'missing'");
    sandbox.run("check . --max exp --keep-going").expect(2).says("cannot vouch");
}

#[test]
fn unusual_builds_get_a_hint() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("io.c", "#include <stdio.h>\n")]);
    sandbox.run("io.c -- --target=arm-none-eabi -nostdlibinc").expect(2).says("--sysroot=");
    sandbox.run("grid.c -- -O2").expect(0).says("-O2 changes what is analysed");
    assert_eq!(sandbox.run("grid.c -- -O2 -O0").expect(0).stderr, "");
}

#[test]
fn a_header_alone_shows_its_own_inline_functions() {
    let header = "#include <stdlib.h>\n\
        static inline void count(int n) { while (n > 0) n--; }\n\
        inline int same(int n) { return n; }\n";
    let sandbox = Sandbox::with(&[("util.h", header)]);
    assert_eq!(sandbox.classes("util.h"), ["util.h count O(n)", "util.h same O(1)"]);
}

fn large_project() -> Sandbox {
    let getters: String =
        (0..40).map(|k| format!("int get{k}(void) {{ return {k}; }}\n")).collect();
    let callers = "void log_it(void);\n\
        void settle(float *level) { wait_for(level); log_it(); }\n\
        void a_function_with_a_very_long_name_indeed(float *level) { settle(level); }\n";
    Sandbox::with(&[("get.c", &getters), ("grid.c", GRID), ("wait.c", &format!("{WAIT}{callers}"))])
}

#[test]
fn the_overview_fits_the_width() {
    let sandbox = large_project();
    let at = |width: usize| {
        let text = Run::of(sandbox.command(". --overview").env("COLUMNS", width.to_string()))
            .expect(0)
            .stdout;
        assert!(text.lines().all(|line| line.chars().count() <= width), "{text}");
        text
    };
    at(40);
    insta::assert_snapshot!(at(80));
}

#[test]
fn only_a_terminal_gets_the_overview() {
    let sandbox = large_project();
    let on_terminal = |arguments: &str| {
        let program = shlex::try_quote(env!("CARGO_BIN_EXE_boundc")).unwrap();
        let mut script = Command::new("script");
        script.args([
            "--quiet",
            "--return",
            "--command",
            &format!("{program} {arguments}"),
            "/dev/null",
        ]);
        Run::of(script.current_dir(sandbox.path(""))).expect(0).stdout
    };
    assert!(!on_terminal(".").contains("get39"));
    assert!(on_terminal(". --all").contains("get39"));
    sandbox.run(".").expect(0).says("get39");
}

#[test]
fn the_debian_package_holds_a_program_that_runs_and_its_manual() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    let mut script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/package"));
    script.arg(sandbox.path("out")).env("BOUNDC", env!("CARGO_BIN_EXE_boundc"));
    // The default compression takes a minute.
    let package = Run::of(script.env("DPKG_DEB_COMPRESSOR_TYPE", "none")).expect(0).stdout;
    let dpkg = |arguments: &[&str]| {
        Run::of(Command::new("dpkg-deb").args(arguments).current_dir(sandbox.path(""))).expect(0)
    };
    dpkg(&["--field", package.trim(), "Depends"]).says("libz3").says(crate::sandbox::CLANG);
    dpkg(&["--extract", package.trim(), "root"]);
    for file in ["man/man1/boundc-hotspots.1.gz", "bash-completion/completions/boundc"] {
        assert!(!sandbox.bytes(&format!("root/usr/share/{file}")).is_empty());
    }
    let mut installed = Command::new(sandbox.path("root/usr/bin/boundc"));
    Run::of(installed.arg(sandbox.path("grid.c"))).expect(0).says("O(n^2)");
}
