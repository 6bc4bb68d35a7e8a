//! Whole projects: many files, `compile_commands.json`, `boundc.toml`, the cache and interruption.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use insta::assert_snapshot;
use serde_json::json;

use crate::sandbox::{CLANG, GRID, Run, Sandbox, WAIT};

const SHARED_H: &str = "static inline void spin(int n) { for (int i = 0; i < n; i++); }\n";
const A_C: &str = "#include \"shared.h\"
static void helper(int n) { spin(n); }
void from_a(int n) { helper(n); }
";
const B_C: &str = "#include \"shared.h\"
void from_a(int n);
static void helper(int n) { spin(SIZE); }
void from_b(int n) { for (int i = 0; i < n; i++) { helper(n); from_a(n); } }
";
const CLASSES: [&str; 5] = [
    "include/shared.h spin O(n)",
    "src/a.c from_a O(n)",
    "src/a.c helper O(n)",
    "src/b.c from_b O(n^2)",
    "src/b.c helper O(1)",
];

fn project() -> Sandbox {
    Sandbox::with(&[("include/shared.h", SHARED_H), ("src/a.c", A_C), ("src/b.c", B_C)])
}

fn sorted(mut classes: Vec<String>) -> Vec<String> {
    classes.sort();
    classes
}

/// A Clang that first runs `script`.
fn wrap_clang(sandbox: &Sandbox, script: &str) {
    sandbox.write("clang.tmp", format!("#!/bin/sh\n{script}\nexec {CLANG} \"$@\"\n"));
    // A file that this process has written may be busy in another test's child, but not a copy.
    let mut copy = std::process::Command::new("cp");
    assert!(
        copy.arg(sandbox.path("clang.tmp")).arg(sandbox.path("clang")).status().unwrap().success()
    );
    std::fs::set_permissions(sandbox.path("clang"), PermissionsExt::from_mode(0o755)).unwrap();
}

#[test]
fn calls_resolve_across_files_and_static_namesakes_stay_apart() {
    let sandbox = project();
    for inputs in ["src/a.c src/b.c ./src/a.c", "src", ". --jobs 1"] {
        assert_eq!(sorted(sandbox.classes(&format!("{inputs} -- -Iinclude -DSIZE=4"))), CLASSES);
    }
}

#[test]
fn a_compilation_database_made_for_gcc_is_understood() {
    let sandbox = project();
    let database = json!([
        { "directory": sandbox.path("build"), "file": "../src/a.c",
          "command": "ccache gcc -I '../include' -O3 -Werror -Wlogical-op -fno-tree-vrp \
                      -mno-fancy-gcc-thing -MD -MF a.d -o a.o -c ../src/a.c" },
        { "directory": "../src", "file": "b.c", "arguments": ["cc", "@flags", "-c", "b.c"] },
        { "directory": ".", "file": "../src/gui.cpp", "command": "g++ -c ../src/gui.cpp" },
    ]);
    sandbox.write("build/compile_commands.json", database.to_string());
    sandbox.write("src/flags", "-I../include\n-DSIZE=4");
    let run = sandbox.run("build/compile_commands.json --format json").expect(0);
    assert_eq!(sorted(run.classes()), CLASSES);
    assert_eq!(run.stderr, "note: skipped 1 file not compiled as C: src/gui.cpp\n");
    assert_eq!(sandbox.path("build").read_dir().unwrap().count(), 1);
    assert_eq!(sorted(sandbox.classes("build")), CLASSES);
}

#[test]
fn the_configuration_is_found_upwards_and_its_paths_start_at_it() {
    let sandbox = project();
    sandbox.write("src/vendor/broken.c", "this is not C");
    sandbox.write(
        "boundc.toml",
        "inputs = ['src']\nclang-args = ['-I', 'include', '-DSIZE=4']\nexclude = ['vendor', '*.h']",
    );
    assert_eq!(sorted(sandbox.classes("")), CLASSES[1..]);
    let below = sandbox.run_in("src", "--format json -f from_b").expect(0);
    assert_eq!(below.classes(), ["b.c from_b O(n^2)"]);
    sandbox.run("src --no-config").expect(2);
}

#[test]
fn mistakes_in_the_configuration() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    let mistakes = [
        "strict = true\nexclued = []",
        "strict = 'yes'",
        "[check]\nmax = 'O(n*m)'",
        "[check]\nmax = 'n'\n\n[[limits]]\nmax = 'n'",
        "[models.f]\nparameters = ['n']\ncost = 'm'",
    ];
    let errors = mistakes.map(|text| {
        sandbox.write("boundc.toml", text);
        sandbox.run("check grid.c").expect(2).stderr
    });
    assert_snapshot!(errors.concat());
}

#[test]
fn models_and_trusted_loops_are_listed_as_assumptions() {
    let source = "void sort(int *values, int count);
                  struct vector { int *values, count; };
                  void sort_vector(struct vector *v) { sort(v->values, v->count); }
                  void sort_often(int *values, int n) { for (int i = 0; i < n; i++) sort(values, n); }
                  void poll(volatile float *level, int tries) {
                      /* boundc-loop: tries */
                      while (*level < 1);
                  }";
    let model = "[models.sort]\nparameters = ['values', 'count']\ncost = 'count*log2(count)'";
    let sandbox = Sandbox::with(&[("a.c", source), ("boundc.toml", model)]);
    let run = sandbox.run("a.c --format json").expect(0);
    assert_eq!(
        run.classes(),
        ["a.c sort_vector O(n log n)", "a.c sort_often O(n^2 log n)", "a.c poll O(n)"]
    );
    for function in run.json()["functions"].as_array().unwrap() {
        assert_eq!(function["assumptions"].as_array().unwrap().len(), 1, "{function}");
    }
    assert_eq!(
        sandbox.classes("a.c --strict"),
        ["a.c sort_vector unknown", "a.c sort_often unknown", "a.c poll unknown"]
    );
    sandbox.write("a.c", source.replace(": tries", ": tries +"));
    sandbox.run("a.c").expect(2).says("a.c:6: `tries +` is not a bound");
}

#[test]
fn a_model_holds_for_an_unsigned_parameter() {
    let source = "void wait8(unsigned char), wait32(unsigned), rest(signed char), spin(unsigned);
                  void narrow(void) { wait8(200); }
                  void narrowed(int x) { wait8(x); }
                  void wide(void) { wait32(3000000000u); }
                  void negative(void) { rest(-100); }
                  void converted(short x) { if (x == -2) spin(x); }
                  void chosen(int f) { wait32(f ? 4000000000u : 5u); }
                  void span(int);
                  void shifted(unsigned u) { if (u < 10) span((int)u - 1000); }
                  void copied(int n) { unsigned u = n; if (n < 5) wait32(u); }
                  struct value { int tag; union { int i; unsigned u; } as; };
                  void in_union(struct value *v) { if (v->as.i < 5) wait32(v->as.u); }
                  void cast(char *p) { *(unsigned *)p = 3000000000u; wait32(*(unsigned *)p); }
                  void member(int n) { struct { int id; unsigned len; } r = {0, n}; if (n < 5) wait32(r.len); }";
    let models = "[models]\nwait8.cost = 'arg0'\nwait32.cost = 'arg0'\n\
                  rest.cost = 'max(0, 10 - arg0)'\nspin.cost = 'unsigned(arg0)'\nspan.cost = '100 - arg0'";
    let sandbox = Sandbox::with(&[("a.c", source), ("boundc.toml", models)]);
    let report = sandbox.run("a.c --format json").expect(0).json();
    let functions = report["functions"].as_array().unwrap();
    let bounds = Vec::from_iter(functions.iter().map(|function| function["bound"].as_str()));
    assert_eq!(bounds[..4], ["201", "256", "3000000001", "111"].map(Some));
    for (bound, steps) in bounds[4..].iter().zip([
        4294967294_u64,
        4000000000,
        1100,
        1 << 31,
        1 << 31,
        3000000000,
        1 << 31,
    ]) {
        assert!(bound.is_none_or(|bound| bound.parse::<u64>().unwrap() > steps), "{bounds:?}");
    }
    // The optimiser marks this subtraction as one without signed overflow.
    sandbox.write(
        "b.c",
        "void wait32(unsigned); void f(unsigned char c) { if (c - 1u > 7) wait32(c - 1u); }",
    );
    let report = sandbox.run("b.c --format json -- -O1").expect(0).json();
    assert_ne!(report["functions"][0]["bound"], "255");
}

#[test]
fn the_cache_changes_no_result_and_spares_unchanged_files() {
    let sandbox = project();
    wrap_clang(&sandbox, "echo >> compiled");
    let line = |cache: &str| format!("src --format json {cache} -- -Iinclude -DSIZE=4");
    let compilations = || {
        sandbox.write("compiled", "");
        let cached = sandbox.run(&line("--cache cache --clang ./clang")).expect(0);
        assert_eq!(cached.stdout, sandbox.run(&line("")).stdout);
        sandbox.text("compiled").len()
    };
    assert_eq!([compilations(), compilations()], [2, 0]);

    sandbox.write("src/a.c", format!("\n\n{}", A_C.replace("spin(n)", "spin(3)")));
    assert_eq!(compilations(), 1, "a callee in another file has become cheaper");
    sandbox.write("include/shared.h", SHARED_H.replace("i < n", "i < n * n"));
    assert_eq!(compilations(), 2, "a header has changed");
    sandbox.write("src/shared.h", SHARED_H);
    assert_eq!(compilations(), 2, "a new header hides the old one");

    for entry in sandbox.path("cache").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let mut bytes = std::fs::read(&path).unwrap();
        *bytes.last_mut().unwrap() ^= 1;
        std::fs::write(path, bytes).unwrap();
    }
    assert_eq!(compilations(), 2, "every entry is damaged");
}

#[test]
fn the_cache_sees_every_change_of_a_lookup() {
    let test = |operand: &str| {
        format!("#if {operand}\n#define LIMIT n * n\n#else\n#define LIMIT n\n#endif")
    };
    let search = "-Ifirst -Isecond";
    for (start, arguments, new) in [
        ("#include <lib/h.h>".into(), search, "first/lib/h.h"),
        ("#include <lib/h.h>".into(), "-Iabsent -Isecond", "absent/lib/h.h"),
        (
            "#include <lib/h.h>".into(),
            "-iprefix ./ -iwithprefixbefore first -idirafter second",
            "first/lib/h.h",
        ),
        ("#include <lib/h.h>".into(), "-isystem second", "environment/lib/h.h"),
        ("#include \"lib/h.h\"".into(), search, "src/lib/h.h"),
        ("#define NAME <lib/h.h>\n#include NAME".into(), search, "first/lib/h.h"),
        (String::new(), "-include lib/h.h -Isecond", "lib/h.h"),
        (test("__has_include(<lib/new.inc>)"), search, "first/lib/new.inc"),
        (test("__has_include(\"../new.inc\")"), search, "new.inc"),
        (
            format!("#define NAME <new.inc>\n{}", test("__has_include(NAME)")),
            search,
            "first/new.inc",
        ),
        (test("HAS"), "'-DHAS=__has_include(\"new.inc\")'", "src/new.inc"),
    ] {
        let source = format!("{start}\nvoid f(int n) {{ for (int i = 0; i < LIMIT; i++); }}\n");
        let sandbox = Sandbox::with(&[("src/a.c", &source), ("second/lib/h.h", "#define LIMIT n")]);
        for directory in ["first", "environment", "src", "."] {
            sandbox.write(format!("{directory}/lib/other.h"), "");
        }
        let classes = || {
            let line = format!("src/a.c --format json --cache cache -- {arguments}");
            Run::of(sandbox.command(&line).env("CPATH", "environment")).expect(0).classes()
        };
        assert_eq!(classes(), ["src/a.c f O(n)"], "{start} with {arguments}");
        sandbox.write(new, "#define LIMIT n * n");
        assert_eq!(classes(), ["src/a.c f O(n^2)"], "{start} with {arguments}");
        std::fs::remove_file(sandbox.path(new)).unwrap();
        assert_eq!(classes(), ["src/a.c f O(n)"], "{start} with {arguments}");
    }
}

#[test]
fn system_headers_do_not_defeat_the_cache() {
    let headers = ["stdio", "stdlib", "stdint", "string", "limits", "unistd", "sys/stat"];
    let source = headers.map(|name| format!("#include <{name}.h>\n")).concat() + GRID;
    let sandbox = Sandbox::with(&[("a.c", &source)]);
    wrap_clang(&sandbox, "echo >> compiled");
    for _ in 0..2 {
        sandbox.run("a.c --cache cache --clang ./clang").expect(0);
        sandbox.write("unrelated.h", "");
    }
    assert_eq!(sandbox.text("compiled").len(), 1);
}

#[test]
fn concurrent_runs_can_share_a_cache() {
    let sandbox = Sandbox::with(&[("grid.c", GRID), ("wait.c", WAIT)]);
    let expected = sandbox.run(".").stdout;
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(sandbox.run(". --cache cache").expect(0).stdout, expected));
        }
    });
}

#[test]
fn an_interruption_ends_clang_too_and_leaves_the_source_alone() {
    let sandbox = Sandbox::with(&[("grid.c", GRID)]);
    wrap_clang(&sandbox, "echo $$ > pid.tmp; mv pid.tmp pid; exec sleep 600");
    let mut boundc =
        sandbox.command("annotate grid.c --clang ./clang --cache cache").spawn().unwrap();
    let eventually = |condition: &dyn Fn() -> bool| {
        (0..6000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            condition()
        })
    };
    assert!(eventually(&|| sandbox.path("pid").exists()));
    let interrupt = format!("kill -TERM {}", boundc.id());
    assert!(std::process::Command::new("sh").args(["-c", &interrupt]).status().unwrap().success());
    assert_eq!(boundc.wait().unwrap().signal(), Some(15));

    let state = format!("/proc/{}/stat", sandbox.text("pid").trim());
    assert!(eventually(&|| std::fs::read_to_string(&state).map_or(true, |s| s.contains(") Z"))));
    assert_eq!(sandbox.text("grid.c"), GRID);
}

#[test]
fn a_weak_definition_gives_way_to_another_file() {
    let weak = "__attribute__((weak)) void hook(int n) {}\nvoid run(int n) { hook(n); }\n";
    let sandbox =
        Sandbox::with(&[("a.c", weak), ("b.c", "void hook(int n) { while (n > 0) n--; }\n")]);
    assert_eq!(sandbox.classes("--function run a.c"), ["a.c run O(1)"]);
    assert_eq!(sandbox.classes("--function run a.c b.c"), ["a.c run O(n)"]);
}
