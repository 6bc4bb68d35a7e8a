//! The plain command, `explain` and `emit`: their output, their errors and their exit status.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use insta::assert_snapshot;

use crate::sandbox::{GRID, Run, Sandbox, WAIT};

const COUNTDOWN: &str = "\
(GOAL COMPLEXITY)
(STARTTERM (FUNCTIONSYMBOLS start))
(VAR x)
(RULES
  start(x) -> Com_1(loop(x))
  loop(x) -{2}> Com_1(loop(x - 1)) :|: x > 0
)
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("grid.c", GRID), ("wait.c", WAIT), ("countdown.koat", COUNTDOWN)])
}

#[test]
fn text() {
    assert_snapshot!(sandbox().run("grid.c wait.c countdown.koat"));
}

#[test]
fn json() {
    assert_snapshot!(sandbox().run("grid.c --format json --function grid"));
}

#[test]
fn markdown() {
    assert_snapshot!(sandbox().run("grid.c --format markdown"));
}

#[test]
fn termcomp() {
    assert_snapshot!(sandbox().run("countdown.koat --format termcomp"));
}

#[test]
fn explain() {
    let text = sandbox().run("explain grid.c --function line").expect(0).says("invariant").stdout;
    let (steps, sizes) = text.split_once("\nsizes\n").unwrap();
    let steps: Vec<_> = steps.lines().filter(|line| !line.contains("invariant")).collect();
    assert_snapshot!(steps.join("\n"));
    assert!(sizes.contains("abs(i) <= max(0, n)"), "{sizes}");
    sandbox().run("explain wait.c").expect(0).says("the derivation stops");
}

#[test]
fn emit() {
    assert_snapshot!(sandbox().run("emit countdown.koat --stage frontend"));
    assert_snapshot!(sandbox().run("emit countdown.koat --stage frontend --format dot"));
    sandbox().run("emit grid.c").expect(2).says("--function line");
}

#[test]
fn emitted_programs_read_back_to_the_same_class() {
    let sandbox = sandbox();
    let unsigned = "void walk(unsigned long n) { for (unsigned long i = 0; i < n; i++); }
                    void find(int n) { while (n > 1) n /= 2; }
                    void many(int n, int m) { for (int i = 0; i < n; i++) find(m); }";
    sandbox.write("more.c", unsigned);
    for function in sandbox.classes("grid.c wait.c more.c") {
        let [file, name, class] = function.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
        for stage in ["frontend", "middle"] {
            let emitted = sandbox.run(&format!("emit {file} -f {name} --stage {stage}")).expect(0);
            sandbox.write("p.koat", &emitted.stdout);
            let again = sandbox.classes("p.koat --without non-termination");
            assert_eq!(again, [format!("p.koat p {class}")], "{}", emitted.stdout);
        }
    }
}

#[test]
fn an_ari_file_gets_the_bound_of_its_koat_twin() {
    let sandbox = sandbox();
    let twin = "(format LCTRS) (theory Ints) (entrypoint start)
                (rule (start x) (loop x)) (rule (loop x) (loop (- x 1)) :guard (> x 0) :cost 2)";
    sandbox.write("twin.ari", twin);
    let report = sandbox.run("countdown.koat twin.ari --format json").json();
    assert_eq!(report["functions"][0]["bound"], "2*max(0, x) + 1");
    assert_eq!(report["functions"][1]["bound"], "2*max(0, x) + 1");
}

#[test]
fn details_come_on_request() {
    let sandbox = sandbox();
    let function = |options: &str| {
        let run = sandbox.run(&format!("grid.c -f line --format json {options}"));
        run.expect(0).json()["functions"][0].take()
    };
    assert!(function("")["sizes"].is_null() && function("")["verification"].is_null());
    assert!(!function("--sizes")["sizes"].as_array().unwrap().is_empty());
    assert!(function("--verify")["verification"]["confirmed"].as_u64().unwrap() > 0);
    sandbox.run("grid.c -v").says("reading grid.c");
    sandbox.run("grid.c --color always").says("\x1b[32mO(n)");
}

#[test]
fn bitcode_without_debug_information_gets_one_hint() {
    let sandbox = sandbox();
    sandbox.clang("-c -emit-llvm grid.c wait.c");
    let run = sandbox.run("grid.bc wait.bc").expect(0).says("max(0, arg0)");
    assert_eq!(run.stderr.matches("compile with -g").count(), 1, "{run}");
}

#[test]
fn other_targets_and_forms_of_input_give_the_same_classes() {
    let sandbox = sandbox();
    sandbox.clang("-g -S -emit-llvm grid.c");
    sandbox.write("grid.ll", format!("\u{FEFF}{}", sandbox.text("grid.ll").replace('\n', "\r\n")));
    let lines = [
        "grid.ll",
        "grid.c --clang clang-14",
        "grid.c -- --target=i386-linux-gnu",
        "grid.c -- --target=powerpc64-linux-gnu",
    ];
    for line in lines {
        assert_eq!(sandbox.classes(line), ["grid.c line O(n)", "grid.c grid O(n^2)"], "{line}");
    }
}

#[test]
fn bad_input() {
    let sandbox = sandbox();
    sandbox.clang("-c grid.c");
    sandbox.write("empty.bc", "");
    sandbox.write("notes.txt", "hello");
    sandbox.write("typo.koat", COUNTDOWN.replace("x - 1", "x -"));
    let lines = [
        "",
        "missing.c",
        "grid.o",
        "empty.bc",
        "notes.txt",
        "typo.koat",
        "grid.c --function gird",
        "grid.c --clang no-such-clang",
        "chekc grid.c",
    ];
    let errors =
        lines.map(|line| format!("$ boundc {line}\n{}", sandbox.run(line).expect(2).stderr));
    assert_snapshot!(errors.concat());
}

#[test]
fn a_file_that_does_not_compile_shows_why() {
    let sandbox = Sandbox::with(&[("bad.c", "#include \"gone.h\"\n")]);
    sandbox.run("bad.c").expect(2).says("bad.c: Clang could not").says("'gone.h' file not found");
    Run::of(sandbox.command("bad.c").env("PATH", "")).expect(2).says("apt-get install clang-");
}

#[test]
fn damaged_bitcode_is_an_error_or_an_answer() {
    let sandbox = sandbox();
    sandbox.clang("-g -c -emit-llvm grid.c");
    let whole = sandbox.bytes("grid.bc");
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..20 {
        let mut damaged = whole.clone();
        damaged[random.usize(4..whole.len())] ^= random.u8(1..);
        sandbox.write("damaged.bc", damaged);
        let run = sandbox.run("damaged.bc");
        assert!(run.status == 0 || run.status == 2 && run.stderr.contains("damaged.bc: "), "{run}");
    }
    sandbox.write("cut.bc", &whole[..whole.len() / 2]);
    sandbox.run("cut.bc").expect(2).says("cut.bc: ");
}

#[test]
fn odd_file_names_are_read_and_shown_harmlessly() {
    let sandbox = Sandbox::with(&[]);
    for name in [&b"a b'$(c).c"[..], b"@args.c", b"./-o.c", b"\xFF\xFE.c", b"new\nline\x1b[2J.c"] {
        let name = OsStr::from_bytes(name);
        sandbox.write(name, GRID);
        let run = Run::of(sandbox.command("").arg(name)).expect(0).says("O(n^2)");
        assert!(!run.stdout.contains('\x1b') && run.stdout.lines().count() == 5, "{run}");
        Run::of(sandbox.command("annotate").arg(name)).expect(0).says("1 file changed");
    }
}

#[test]
fn completions_and_the_manual_know_the_commands() {
    let sandbox = Sandbox::with(&[]);
    for shell in ["bash", "zsh", "fish"] {
        sandbox.run(&format!("completions {shell}")).expect(0).says("update-baseline");
    }
    sandbox.run("man").expect(0).says(".TH boundc 1").says("annotate");
    sandbox.run("man check").expect(0).says("allow\\-unknown");
}

#[test]
fn sizes_cover_the_rounds_that_refinement_peels_off() {
    let source = "void f(int n, int x) {
        for (int i = 0; i < n; i++) {
            x = x * x;
            while (x != 0) x--;
        }
    }";
    let report =
        Sandbox::with(&[("a.c", source)]).run("a.c --sizes --format json").expect(0).json();
    let sizes = report["functions"][0]["sizes"].as_array().unwrap();
    let bound = |line: u32| {
        let mut here = sizes.iter().filter(|size| size["line"] == line);
        &here.find(|size| size["term"].as_str().unwrap().contains('x')).unwrap()["bound"]
    };
    assert_eq!([bound(2), bound(4)], ["abs(x)", "x^2"]);
}

#[test]
fn a_witness_accounts_for_every_signed_result() {
    for (body, verdict) in [
        ("while (x > 0) y++;", Some("would")),
        ("while (x > 0) if (x > 0) y--;", Some("would")),
        ("while (x > 5) y = x * 1000000000;", Some("would")),
        ("while (x > 5 && x * 1000000000 > 0);", Some("would")),
        ("y = x + 2147483647; while (x > 0);", Some("would")),
        ("while (x > 0) y = (y ^ z) + 1;", Some("may")),
        ("while (x > 0) y += z;", None),
        ("while (x > 0) y = 1 - y;", None),
        ("while (x > 0) u++;", None),
        ("while (x > 0) if (x < 0) y++;", None),
        ("while (x > 0); y = x + 2147483647;", None),
    ] {
        let source = format!("void f(int x, int y, int z, unsigned u) {{ {body} }}");
        let run = Sandbox::with(&[("a.c", &source)]).run("a.c --verify --format json").expect(0);
        let witness = &run.json()["functions"][0]["witness"];
        assert_eq!(witness["overflows"], verdict.is_some(), "{body}: {run}");
        if let Some(verdict) = verdict {
            run.says(&format!("the run {verdict} end in signed overflow"));
        } else if body.contains('z') {
            assert_eq!(witness["inputs"]["z"], "0");
        }
    }
}

#[test]
fn no_file_name_starts_a_line_of_its_own() {
    let sandbox = Sandbox::with(&[("a\n+++ b\x1b.c", GRID), ("bad/a\n+++ b.koat", "(")]);
    let header = "--- \"a\\012+++ b\\033.c\"\n+++ \"a\\012+++ b\\033.c\"\n";
    assert!(sandbox.run("annotate --diff .").expect(0).stdout.starts_with(header));
    sandbox.write("boundc.toml", "exclude = ['x*']");
    let formats = ["text", "github", "markdown"].map(|f| format!("check . --max 1 --format {f}"));
    let others = [".", "explain .", "annotate --check .", "'bad/a\n+++ b.koat'", ". 'x\n+++ b.c'"];
    for line in formats.iter().map(String::as_str).chain(others) {
        let output = sandbox.run(line).says("+++ b").to_string();
        assert!(!output.contains("\n+++ b") && !output.contains('\x1b'), "{line}: {output}");
    }
}
