use super::{read, write};
use crate::program::Program;

fn file(rules: &str) -> String {
    format!("(GOAL COMPLEXITY)\n(STARTTERM (FUNCTIONSYMBOLS f))\n(VAR x y)\n(RULES\n{rules}\n)\n")
}

/// The transitions that the rules give, without the one from the start.
fn transitions(rules: &str) -> Vec<String> {
    let program: Program = read(&file(rules)).unwrap();
    program.check().unwrap();
    let own = program.transitions.iter().filter(|step| step.source != program.start);
    own.map(|step| program.describe(step)).collect()
}

fn error(rules: &str) -> String {
    read(&file(rules)).unwrap_err().to_string()
}

#[test]
fn arguments_are_matched_by_position() {
    assert_eq!(
        transitions("f(x, y) -> Com_1(g(y, x - 1)) :|: x > 0\ng(b, a) -> f(b^2, -a) [a != b]"),
        ["[x >= 1] x := y; y := x - 1; 1*s0()", "[x != y] x := x^2; y := -y; 1*s0()"]
    );
}

#[test]
fn a_free_variable_is_a_choice() {
    assert_eq!(transitions("f(x) -> f(z) :|: z < x"), ["[x >= ?t0 + 1] x := ?t0; 1*s0()"]);
}

#[test]
fn patterns_become_conditions() {
    assert_eq!(transitions("f(x, x, 3) -> g()"), ["[x = arg1, arg2 = 3] 1*s0()"]);
}

#[test]
fn disjunctions_become_transitions() {
    assert_eq!(
        transitions("f(x, y) -> g() :|: (x > 0 || !(y >= 0)) && x < 9 && TRUE"),
        ["[x >= 1, x <= 8] 1*s0()", "[y + 1 <= 0, x <= 8] 1*s0()"]
    );
}

#[test]
fn too_many_cases_are_approximated() {
    let guard = (0..30).map(|k| format!("(x > {k} || y > {k})")).collect::<Vec<_>>().join(" && ");
    let found = transitions(&format!("f(x, y) -> g() :|: {guard}"));
    assert_eq!(found.len(), 256);
    assert!(found.iter().all(|transition| transition.ends_with("approximate")));
}

#[test]
fn what_is_no_polynomial_is_unmodelled() {
    assert_eq!(transitions("f(x, y) -> f(x / 2, 2^y)"), ["[] x := ?u0; y := ?u1; 1*s0()"]);
}

#[test]
fn costs_are_charged() {
    assert_eq!(
        transitions("f(x, y) -{0}> g()\nf(x, y) -{1, 7}> g()\nf(x, y) -{y*y + x}> g()"),
        ["[]", "[] 7*s0()", "[] 1*s1(y, x)"]
    );
}

#[test]
fn branching_recursion_has_no_price() {
    let program = read(&file("f(x) -> Com_2(f(x - 1), f(x - 2)) :|: x > 0")).unwrap();
    let is_unpriced = |charge: &crate::program::Charge| program[charge.site].price.is_none();
    let loops = program.transitions.iter().filter(|step| step.source == step.target);
    assert_eq!(loops.filter(|step| step.charges.iter().any(is_unpriced)).count(), 2);
}

#[test]
fn errors_name_the_line_and_the_cause() {
    assert_eq!(error("f(x) -> f(x +)"), "line 5: expected a number, a name or `(`, found `)`");
    assert_eq!(
        error("f(x) -> g(x)\ng(x, y) -> f(x)"),
        "line 6: `g` has 2 arguments here, but 1 where it first appears"
    );
    assert_eq!(error("g(x) -> f(x)"), "no rule begins with the start symbol `f`");
    assert_eq!(error("f(x) -> f(x) :|: x"), "line 5: expected a condition, found a number");
}

#[test]
fn input_beyond_the_limits_is_refused() {
    let deep = format!("{}x{}", "(".repeat(100_000), ")".repeat(100_000));
    let quotients = format!("x{}", "/2".repeat(100_000));
    let terms = ["x^99999999999", "x^300", "(9^999)^999", "(x + y + z + 1)^200", &deep, &quotients];
    for term in terms {
        assert!(error(&format!("f(x, y) -> f({term}, y)")).contains("is beyond the limit of"));
    }
}

#[test]
fn a_small_file_cannot_expand_without_end() {
    let powers = "f(x, y) -> f((x + y + z + 1)^20, y)\n".repeat(1000);
    let (values, cases) = (vec!["1"; 3000].join(","), vec!["x > 0"; 3000].join("||"));
    for rules in [powers, format!("f(x) -> g({values}) :|: {cases}")] {
        assert!(error(&rules).contains("the expanded rules is beyond the limit"));
    }
}

#[test]
fn a_cost_is_written_as_a_polynomial_for_each_sign() {
    let written = write(&read(&file("f(x) -{2*x}> f(x - 1) :|: x != z")).unwrap());
    let expected = "(GOAL COMPLEXITY)
(STARTTERM (FUNCTIONSYMBOLS start))
(VAR x any_t0)
(RULES
  f(x) -{2*x}> Com_1(f(x - 1)) :|: x != any_t0 && x >= 1
  f(x) -{0}> Com_1(f(x - 1)) :|: x != any_t0 && x <= 0
  start(x) -{0}> Com_1(f(x))
)
";
    assert_eq!(written, expected);
    read(&written).unwrap();
}
