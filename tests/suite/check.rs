//! `boundc check`: limits, baselines and formats.

use insta::assert_snapshot;

use crate::sandbox::{GRID, Sandbox, WAIT};

const UPDATE: &str = "check . --baseline base.json --update-baseline";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("grid.c", GRID), ("wait.c", WAIT)])
}

/// The status, and each finding as `kind function`.
fn findings(sandbox: &Sandbox, line: &str) -> (i32, Vec<String>) {
    let run = sandbox.run(&format!("check --format json {line}"));
    assert!(run.status < 2, "{run}");
    let check = run.json()["check"].take();
    assert_eq!(check["passed"], run.status == 0);
    let findings = check["findings"].as_array().unwrap().iter();
    let findings = findings.map(|one| ["kind", "function"].map(|key| one[key].as_str().unwrap()));
    (run.status, findings.map(|words| words.join(" ")).collect())
}

#[track_caller]
pub fn assert_findings(sandbox: &Sandbox, line: &str, status: i32, expected: &[&str]) {
    let (found_status, found) = findings(sandbox, line);
    assert_eq!((found_status, found.join(", ")), (status, expected.join(", ")));
}

#[test]
fn text() {
    assert_snapshot!(sandbox().run("check . --max linear"));
    assert_snapshot!(sandbox().run("check . --max 'O(N²)' --allow-unknown"));
}

#[test]
fn json() {
    let run = sandbox().run("check grid.c --max n --format json").expect(1);
    assert_eq!(run.classes(), ["grid.c line O(n)", "grid.c grid O(n^2)"]);
    assert_snapshot!(format!("{:#}", run.json()["check"]));
}

#[test]
fn sarif() {
    let sandbox = sandbox();
    let run = sandbox.run("check grid.c --max n --format sarif");
    assert_snapshot!(run.to_string().replace(env!("CARGO_PKG_VERSION"), "VERSION"));

    sandbox.write("grid.c", format!("\n\n{GRID}"));
    let moved = sandbox.run("check grid.c --max n --format sarif");
    let [before, after] = [run, moved].map(|run| run.json()["runs"][0]["results"][0].take());
    assert_ne!(before["locations"], after["locations"]);
    assert_eq!(before["partialFingerprints"], after["partialFingerprints"]);
}

#[test]
fn github() {
    assert_snapshot!(sandbox().run("check grid.c --max n --format github"));
}

#[test]
fn markdown() {
    assert_snapshot!(sandbox().run("check grid.c --max n --format markdown"));
}

#[test]
fn the_most_specific_limit_wins() {
    let sandbox = Sandbox::with(&[("src/hot/grid.c", GRID)]);
    let mut config = String::from("[check]\nmax = 'n^2'\n");
    sandbox.write("boundc.toml", &config);
    assert_findings(&sandbox, "src", 0, &[]);
    assert_findings(&sandbox, "src --max 1", 1, &["over-limit line", "over-limit grid"]);

    // Each limit is more specific than the one before it, and reverses the answer for `grid`.
    let limits = [
        ("path = 'src'\nmax = 'n^2'", 0),
        ("path = 'src/hot/*.c'\nmax = 'n'", 1),
        ("function = 'gr*'\nmax = 'none'", 0),
        ("function = 'grid'\nmax = 'n'", 1),
        ("function = 'grid'\npath = 'src'\nmax = 'n^3'", 0),
    ];
    for (limit, status) in limits {
        config += &format!("[[limits]]\n{limit}\n");
        sandbox.write("boundc.toml", &config);
        sandbox.run("check src --max 1").expect(status);
    }
    sandbox.write("src/hot/grid.c", GRID.replace("int grid", "/* boundc-limit: O(n) */\nint grid"));
    sandbox.run("check src").expect(1).says("the limit is set by src/hot/grid.c:8");
}

#[test]
fn own_and_strict_change_what_is_judged() {
    let sandbox = sandbox();
    assert_findings(&sandbox, "grid.c --max n --own", 0, &[]);
    sandbox.write("log.c", "void put(int); void log_once(void) { put(1); }");
    assert_findings(&sandbox, "log.c --max n", 0, &[]);
    assert_findings(&sandbox, "log.c --max n --strict", 1, &["unknown log_once"]);
}

#[test]
fn a_proved_endless_run_is_not_excused_as_unknown() {
    let sandbox = Sandbox::with(&[("spin.c", "void spin(void) { for (;;); }")]);
    assert_findings(&sandbox, "spin.c --max n --allow-unknown", 1, &["nonterminating spin"]);
}

#[test]
fn a_baseline_accepts_the_present_and_fails_only_regressions() {
    let sandbox = sandbox();
    let line = ". --baseline base.json --max 1";
    let written = format!("{}--- file\n{}", sandbox.run(UPDATE), sandbox.text("base.json"));
    assert_snapshot!(written.replace(env!("BOUNDC_BUILD"), "BUILD"));
    assert_findings(&sandbox, line, 0, &[]);

    sandbox.write("grid.c", GRID.replace("i < n", "i < n * n"));
    assert_findings(&sandbox, line, 1, &["regression line"]);
    sandbox.write("grid.c", GRID.replace("r < rows", "*(volatile float *)&sum < 1"));
    assert_findings(&sandbox, &format!("{line} --allow-unknown"), 1, &["regression grid"]);

    sandbox.write("grid.c", GRID.replace("line(cols)", "r"));
    sandbox.write("wait.c", "int fresh(int n) { while (n > 0) n--; return n; }");
    assert_snapshot!(sandbox.run(&format!("check {line}")));
}

#[test]
fn a_function_that_moved_keeps_its_entry() {
    let sandbox = sandbox();
    sandbox.run(UPDATE).expect(0);
    std::fs::remove_file(sandbox.path("grid.c")).unwrap();
    sandbox.write("lib/moved.c", format!("\n\n\n{GRID}"));
    assert_findings(&sandbox, ". --baseline base.json --max 1", 0, &[]);
    sandbox.write("lib/moved.c", GRID.replace("r < rows", "r < rows * rows"));
    assert_findings(&sandbox, ". --baseline base.json", 1, &["regression grid"]);
}

#[test]
fn a_partial_run_leaves_the_rest_of_the_project_alone() {
    let sandbox = sandbox();
    sandbox.write(
        "boundc.toml",
        "[check]\nbaseline = 'base.json'\n[[limits]]\npath = 'wait.c'\nmax = 'n'",
    );
    sandbox.run("check . --update-baseline").expect(0);
    let whole = sandbox.text("base.json");
    sandbox.run("check grid.c").expect(2).says("--partial");
    for part in ["grid.c --partial", "grid.c --function line"] {
        assert_findings(&sandbox, part, 0, &[]);
        sandbox.run(&format!("check {part} --update-baseline")).expect(0);
        assert_eq!(sandbox.text("base.json"), whole);
    }
    assert_findings(&sandbox, ". --no-baseline", 1, &["unknown wait_for"]);
}

#[test]
fn it_fails_closed() {
    let sandbox = sandbox();
    sandbox.run(UPDATE).expect(0);
    sandbox.write("first.json", r#"{"version": 1, "own": false, "strict": false, "files": {}}"#);
    sandbox.write("data.c", "int table[4];");
    sandbox.write(
        "lost.c",
        "/* boundc-limit: n */\nint declared(void);\nint defined(void) { return 0; }",
    );
    sandbox.write("typo.toml", "[[limits]]\nfunction = 'gird'\nmax = 'n'");
    let lines = [
        "grid.c",
        "grid.c --max fast",
        "grid.c --baseline missing.json",
        "grid.c --baseline first.json --strict",
        "grid.c --baseline wait.c --update-baseline",
        "grid.c --config typo.toml",
        "data.c --max n",
        "lost.c",
    ];
    let error = |line| sandbox.run(&format!("check {line}")).expect(2).stderr;
    assert_snapshot!(lines.map(|line| format!("$ boundc check {line}\n{}", error(line))).concat());
    sandbox.write("broken.c", "int f( {");
    sandbox.run("check grid.c broken.c --max exp").expect(2);
}

#[test]
fn a_limit_in_code_that_is_not_compiled_only_warns() {
    let source = format!("#ifdef OTHER\n// boundc-limit: 1\nvoid other(void) {{}}\n#endif\n{GRID}");
    Sandbox::with(&[("a.c", &source)])
        .run("check a.c")
        .expect(0)
        .says("warning: a.c:2: this limit");
}

#[test]
fn a_closed_pipe_keeps_the_status() {
    let sandbox = sandbox();
    for (limit, status) in [("n", 1), ("n^2", 0), ("fast", 2)] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(&format!("check grid.c -v --max {limit}"));
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status));
    }
}

#[test]
fn files_as_windows_saves_them_give_the_same_verdict() {
    let sandbox = sandbox();
    sandbox.write("boundc.toml", "# Größe\n[check]\nmax = 'O(1)'\nbaseline = 'base.json'\n");
    sandbox.run("check . --update-baseline").expect(0);
    let expected = sandbox.run("check .").expect(0).stdout;
    for name in ["boundc.toml", "base.json"] {
        let text = format!("\u{FEFF}{}", sandbox.text(name).replace('\n', "\r\n"));
        let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [text.into_bytes(), utf16] {
            sandbox.write(name, bytes);
            assert_eq!(sandbox.run("check .").expect(0).stdout, expected);
        }
    }
    sandbox.write("boundc.toml", b"\n# Gr\xF6\xDFe");
    sandbox.run("check .").expect(2).says("boundc.toml:2: the byte 0xF6 is not UTF-8");
}

#[test]
fn a_backtick_in_a_name_does_not_garble_markdown() {
    let rules = "(GOAL COMPLEXITY)(STARTTERM (FUNCTIONSYMBOLS f))(VAR x)\n\
                 (RULES\nf(x) -> f(x - 1) :|: x > 0\n)";
    let sandbox = Sandbox::with(&[("a`<b>.koat", rules)]);
    let run = sandbox.run("check 'a`<b>.koat' --max 1 --format markdown").expect(1);
    run.says(r"**could not prove that a\`\<b\> is within O(1): the best bound found is O(n)**");
}
