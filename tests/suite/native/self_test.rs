//! The trials themselves are on trial: each false claim must be refuted, and no true one.

use fastrand::Rng;
use serde_json::{Value, json};

use super::excuses::Excuse;
use super::tools::Workshop;
use super::trial::{Tally, Trial};

/// Holds made-up results against a source, whose first line includes `trial.h`.
fn hold(workshop: &Workshop, source: &str, level: &str, mut functions: Value) -> Tally {
    for function in functions.as_array_mut().unwrap() {
        let keys = function.as_object_mut().unwrap();
        keys.insert("file".into(), json!("program.c"));
        keys.entry("assumptions").or_insert(json!([]));
        keys.entry("loops").or_insert(json!([]));
    }
    let reports = [serde_json::from_value(json!({ "functions": functions })).unwrap()];
    let source = format!("#include \"trial.h\"\n{source}");
    let (trial, mut tally) = (Trial::new(workshop, &source, level), Tally::default());
    trial.hold_reports(&trial.compile(), &reports, &mut Rng::with_seed(0), &mut tally);
    tally
}

#[test]
fn claims_that_are_one_too_small_are_refuted() {
    // The string is measured first, since `show` may overwrite its end.
    let source = "void f(unsigned char n, char *s) { show(strlen(s));\n\
                  for (int i = 0; i < n; i++)\nshow(i);\n}\n";
    let workshop = Workshop::new();
    let faults = |level, [bound, total, per_entry]: [&str; 3], witness: Option<Value>| {
        let functions = json!([{
            "name": "f", "line": 2, "bound": bound, "witness": witness,
            "loops": [{ "line": 3, "total": total, "per_entry": per_entry }],
        }]);
        hold(&workshop, source, level, functions).faults.len()
    };
    let (exact, short) = ("2*n + strlen(s) + 2", "2*n + strlen(s) + 1");
    assert_eq!(faults("-O0", [exact, "n", "n - i"], None), 0);
    assert_eq!(faults("-O0", [short, "n", "n"], None), 1);
    assert_eq!(faults("-O0", [exact, "n - 1", "n"], None), 1);
    assert_eq!(faults("-O0", [exact, "n", "max(0, n - 1)"], None), 1);
    assert_eq!(faults("-O0", [exact, "n", "n"], Some(json!({ "inputs": {} }))), 1);
    // The optimiser moves the test to the end of the loop, which saves one back edge.
    assert_eq!(faults("-O2", [exact, "max(0, n - 1)", "0"], None), 0);
    assert_eq!(faults("-O2", [exact, "max(0, n - 2)", "0"], None), 1);
}

#[test]
fn formulas_that_are_one_too_small_are_refuted() {
    let source = "static void g(int k)\n{ while (k-- > 0); }\n\
                  void f(unsigned char n) {\nfor (int i = 0; i < n; i++)\ng(3);\nif (n) f(0);\n}\n";
    let unknown =
        |name, kind, message| json!({ "name": name, "kind": kind, "line": 5, "message": message });
    let unknowns = [
        unknown("rounds(i)", "loop", "the most rounds of the loop in one entry"),
        unknown("largest(n)", "size", "the largest value of n on entering the loop"),
        unknown("cost(g)", "callee", "the most steps of one call of g"),
        unknown("activations(f)", "recursion", "the activations of f in one call from outside"),
    ];
    let workshop = Workshop::new();
    for (last, faults) in [(1, 0), (2, 1)] {
        let formula = format!("rounds(i)*cost(g) + 2*largest(n) + activations(f) - {last}");
        let functions = json!([{
            "name": "f", "line": 4, "formula": formula, "unknowns": unknowns, "loops": [{ "line": 5 }],
        }]);
        assert_eq!(hold(&workshop, source, "-O0", functions).faults.len(), faults);
    }
}

#[test]
fn a_call_that_ends_in_longjmp_is_charged_up_to_the_jump() {
    let source = "#include <setjmp.h>\nstatic jmp_buf out;\n\
                  __attribute__((noinline)) static void fail(void)\n{ show(0); longjmp(out, 1); }\n\
                  void f(void) { if (!setjmp(out)) fail(); show(0); }\n";
    let workshop = Workshop::new();
    for level in ["-O0", "-O2"] {
        for (bound, faults) in [("2", 0), ("1", 1)] {
            let functions =
                json!([{ "name": "fail", "line": 4, "bound": bound }, { "name": "f", "line": 6 }]);
            assert_eq!(hold(&workshop, source, level, functions).faults.len(), faults);
        }
    }
}

#[test]
fn an_assumption_excuses_only_what_it_accounts_for() {
    let source = "static void spin(void *n) { for (int i = 0; i < *(int *)n; i++); }\n\
                  void f(int n) { void (*call)(void *) = spin; call(&n); show(0); }\n\
                  void g(int n) { call_back(spin, &n); show(0); }\n\
                  void h(unsigned char n) { for (unsigned i = 0; i < n - 1u; i++); }\n";
    let workshop = Workshop::new();
    let judge = |name: &str, bound: &str, kind: &str, message: &str| {
        let assumptions = json!([{ "kind": kind, "message": message }]);
        let result = |(line, function)| {
            let bound = (function == name).then_some(bound);
            json!({ "name": function, "line": line, "bound": bound, "assumptions": assumptions })
        };
        let functions = [(3, "f"), (4, "g"), (5, "h")].map(result);
        let tally = hold(&workshop, source, "-O0", json!(functions));
        assert_eq!(tally.faults.len() + tally.excused.len(), 1);
        tally.excused.first().map(|excused| excused.0)
    };
    let pointer = "a call through a function pointer takes one step";
    let external = "call_back takes one step";
    assert_eq!(judge("f", "2", "external-call", pointer), Some(Excuse::IndirectCall));
    assert_eq!(judge("f", "min(2, abs(n))", "external-call", pointer), None);
    assert_eq!(judge("f", "2", "external-call", external), None);
    assert_eq!(judge("g", "2", "external-call", external), Some(Excuse::ExternalCall));
    assert_eq!(judge("h", "n", "no-wrap", ""), Some(Excuse::Wrap));
    assert_eq!(judge("h", "n/2", "no-wrap", ""), None);
}

#[test]
fn an_assumption_that_no_run_keeps_is_a_fault() {
    let source = "void f(void) { for (unsigned i = 0, n = 0; i < n - 1; i++); }\n";
    let assumptions = json!([{ "kind": "no-wrap", "message": "" }]);
    let functions = json!([{ "name": "f", "line": 2, "bound": "0", "assumptions": assumptions }]);
    assert_eq!(hold(&Workshop::new(), source, "-O0", functions).faults.len(), 1);
}
