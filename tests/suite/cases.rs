//! The C files in `tests/cases` say what they expect in comments:
//!
//! `// expect NAME: ANSWER`, where the answer is a class, `<= CLASS`, `~CLASS` for the estimate, or
//! `none`. A class may be followed by `assuming KIND`. After `own`, it is the answer for `own_class`.
//! The answers are model-labelled.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sandbox::Sandbox;

const CLASSES: [&str; 6] = ["O(1)", "O(log n)", "O(n^0.5)", "O(n)", "O(n log n)", "O(n^2)"];

fn source(name: &str) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name))
        .unwrap()
}

fn meets(function: &Value, answer: &str) -> bool {
    if let Some(estimate) = answer.strip_prefix('~') {
        return function["estimate"] == estimate;
    }
    if let Some(own) = answer.strip_prefix("own ") {
        return function["own_class"].as_str().unwrap_or("none") == own;
    }
    let Some(class) = function["class"].as_str() else {
        return answer == "none" && function["reason"]["kind"] != "internal-error";
    };
    let (wanted, kind) = answer.split_once(" assuming ").unwrap_or((answer, ""));
    let is_listed =
        function["assumptions"].as_array().unwrap().iter().any(|note| note["kind"] == kind);
    let rank = |class: &str| CLASSES.iter().position(|known| *known == class);
    let fits = match wanted.strip_prefix("<= ") {
        Some(limit) => rank(class).is_some() && rank(class) <= rank(limit),
        None => class == wanted,
    };
    fits && (kind.is_empty() || is_listed)
}

/// Compiles a file with `flags`, and checks the expectations that `judge` is asked about.
fn check(name: &str, flags: &str, options: &str, judge: impl Fn(&Value, &str) -> bool) {
    let text = source(name);
    let sandbox = Sandbox::with(&[(name, &text)]);
    sandbox.clang(&format!("-w -c -emit-llvm {flags} {name} -o case.bc"));
    let report = sandbox.run(&format!("--format json {options} case.bc")).expect(0).json();
    let functions = report["functions"].as_array().unwrap();
    let expectations =
        text.lines().filter_map(|line| line.strip_prefix("// expect ")?.split_once(": "));
    let expectations: Vec<_> = expectations.collect();
    assert!(!expectations.is_empty());
    let miss = |&(name, answer): &(&str, &str)| {
        let function = functions.iter().find(|function| function["name"] == name).unwrap();
        (!judge(function, answer)).then(|| format!("expected {answer}: {function}"))
    };
    let misses: Vec<_> = expectations.iter().filter_map(miss).collect();
    assert!(misses.is_empty(), "{name} with {flags}:\n{}", misses.join("\n"));
}

#[test]
fn every_case_gets_its_answer_and_passes_the_recheck() {
    for name in [
        "basics",
        "relinking",
        "queues",
        "searches",
        "logging",
        "members",
        "traps",
        "refinement",
        "closed_forms",
        "memory",
        "library",
        "recursion",
        "recursion_shapes",
        "scanning",
        "caller_context",
        "estimates",
        "everyday",
        "tokens",
        "trees",
        "marks",
    ] {
        check(&format!("{name}.c"), "-g", "--verify", meets);
    }
    check("fatal.c", "-g", "--verify --empty-loops-halt", meets);
}

#[test]
fn the_cases_need_no_debug_information() {
    check("memory.c", "-O0", "", meets);
    check("basics.c", "-O0", "", meets);
    check("traps.c", "-O0", "", meets);
}

#[test]
fn other_targets_get_the_same_answers() {
    for target in ["i686-linux-gnu", "powerpc64-linux-gnu"] {
        check("basics.c", &format!("-g -ffreestanding --target={target}"), "", meets);
    }
}

#[test]
fn optimised_loops_keep_a_bound() {
    // The optimiser replaces this function's loops by their result.
    let folded = "grow_then_drain";
    let keeps_its_class = |function: &Value, answer: &str| {
        let class = answer.split(" assuming ").next().unwrap();
        function["class"] == if function["name"] == folded { "O(1)" } else { class }
    };
    check("basics.c", "-g -O1", "", keeps_its_class);
    // A vectorised loop inside another is beyond the analysis, so these are held to it unvectorised.
    let nests = ["grid", "triangle", "cube", "calls_in_loop"];
    let plain = "-g -O2 -fno-vectorize -fno-slp-vectorize -fno-unroll-loops";
    check("basics.c", plain, "", keeps_its_class);
    check("basics.c", "-g -O2", "", |function, answer| {
        let is_excused = nests.iter().any(|name| function["name"] == *name);
        keeps_its_class(function, answer) || is_excused && meets(function, "none")
    });
}

#[test]
fn strict_results_assume_nothing() {
    for name in ["traps.c", "memory.c"] {
        check(name, "-g", "--strict", |function, answer| {
            let needs_assumption = answer == "none" || answer.contains("assuming");
            function["assumptions"] == Value::Array(Vec::new())
                && !(needs_assumption && function["status"] == "bounded")
        });
    }
}

#[test]
fn a_proof_that_needs_no_assumption_lists_none() {
    check("basics.c", "-g", "", |function, answer| {
        answer.contains("assuming") == (function["assumptions"] != Value::Array(Vec::new()))
    });
}

/// A file with a statement at the start of each function whose head is on one line.
fn with_first_statement(text: &str, statement: &str) -> String {
    let edit =
        |line: &str| match line.starts_with(char::is_alphabetic) && !line.starts_with("struct") {
            true => line.replacen(") {", &format!(") {{ {statement}"), 1) + "\n",
            false => format!("{line}\n"),
        };
    text.lines().map(edit).collect()
}

#[test]
fn statements_that_cannot_affect_the_cost_change_no_class() {
    let statements = [
        "{ extern int setting; int unused = setting; }",
        "{ static unsigned calls; calls++; }",
        "{ char bytes[4]; for (int i = 0; i < 4; i++) bytes[i] = 0; }",
    ];
    for name in ["refinement.c", "closed_forms.c", "recursion.c"] {
        let text = source(name);
        let bounded = |text: &str| {
            let mut classes = Sandbox::with(&[(name, text)]).classes(&format!("{name} -- -w"));
            classes.retain(|class| class.contains("O("));
            classes
        };
        let edited = with_first_statement(&text, &statements.join(" "));
        assert!(edited.matches("calls++").count() >= text.matches("// expect").count());
        assert_eq!(bounded(&edited), bounded(&text));
    }
}

#[test]
fn a_recursion_beyond_the_limit_names_it() {
    let ring = |count: usize| {
        let step = |k| {
            format!(
                "void f{}(int);\nvoid f{k}(int n) {{ if (n > 0) f{0}(n - 1); }}\n",
                (k + 1) % count
            )
        };
        Sandbox::with(&[("ring.c", &(0..count).map(step).collect::<String>())])
            .run("ring.c --function f0")
    };
    ring(16).says("O(n)");
    ring(17).says("the recursion runs through 17 functions, and the limit is 16");
}
