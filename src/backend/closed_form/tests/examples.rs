//! The paper's worked examples, and one loop for each kind that the technique covers.

use super::{first_loop, unlimited, without_invariants};
use crate::algebra::{Bound, Numbered, Poly, Var};
use crate::backend::closed_form::{Recurrence, size};
use crate::formats::koat::of_rules;
use crate::program::Update;

fn class(rules: &str) -> Result<String, Option<String>> {
    let local = first_loop(&without_invariants(of_rules(rules)))?;
    Ok(local.entries.iter().map(|(_, bound)| bound.class()).max().unwrap().to_string())
}

fn assert_class(rules: &str, expected: &str) {
    assert_eq!(class(rules).as_deref(), Ok(expected), "{rules}");
}

fn update(rule: &str) -> Update {
    let program = of_rules(rule);
    program.transitions.iter().find(|step| step.source == step.target).unwrap().update.clone()
}

fn x(index: usize) -> Poly {
    Var::new(index).into()
}

/// Loop (1) of the paper, with its variables numbered from 0.
const LEADING: &str = "f(a, b, c, d) -> f(3*a + 2*b, -5*a - 3*b, c - 1, d + c^2) :|: c > 0";

#[test]
fn the_leading_example_has_the_papers_closed_form() {
    let recurrence = Recurrence::of(&x(3), &[&update(LEADING)], &unlimited()).unwrap();
    let form = recurrence.closed_form(0, 1, &unlimited()).unwrap();
    let summands = form.residues[0].iter().map(|s| (s.power, s.coefficient.display(&Numbered)));
    let expected = [(3, "1/3"), (2, "-x2 - 1/2"), (1, "x2^2 + x2 + 1/6"), (0, "x3")];
    assert_eq!(summands.collect::<Vec<_>>(), expected.map(|(n, text)| (n, text.to_owned())));
}

#[test]
fn the_leading_example_has_the_papers_degrees() {
    let class_of = |term| size(&update(LEADING), &term, &Bound::distance(&x(2)), &unlimited());
    let classes = [x(0), -x(1), x(3)].map(|term| class_of(term).unwrap().class().to_string());
    assert_eq!(classes, ["O(n)", "O(n)", "O(n^3)"]);
    assert_class(LEADING, "O(n)");
}

#[test]
fn squaring_has_a_finite_size_and_a_choice_has_none() {
    let bound = |rule| size(&update(rule), &x(0), &Bound::distance(&x(1)), &unlimited());
    assert_eq!(bound("f(a, n) -> f(a^2, n - 1)").unwrap().class().to_string(), "O(EXP)");
    assert_eq!(bound("f(a, n) -> f(a + t, n - 1)"), None);
}

#[test]
fn different_bases_give_a_logarithm() {
    assert_class("f(a, b) -> f(7*a, 6*b) :|: 0 < a && a < b", "O(log n)");
    assert_class("f(a, b) -> f(-3*a, 2*b + 1) :|: a != 0 && a^2 < b^3", "O(log n)");
    let spiral = "f(a, b, c) -> f(a - b, a + b, 3*c) :|: c > 0 && c < a^2 + b^2";
    assert_class(spiral, "O(log n)");
}

#[test]
fn equal_bases_give_a_root() {
    assert_class("f(a, b) -> f(a - b^3, b + 1) :|: a > 0", "O(n)");
    assert_class("f(a, b) -> f(a + 1, b + 1) :|: a^2 < b", "O(n)");
}

#[test]
fn a_rotating_guard_ends_within_its_period() {
    assert_class("f(a, b) -> f(-b, a - b) :|: a > 0", "O(1)");
}

#[test]
fn the_entry_can_decide() {
    let rule = "g(a, b) -> g(5*a, 4*b) :|: a < b";
    assert_eq!(class(&format!("f(a, b) -> g(a, b)\n{rule}")), Err(None));
    assert_class(&format!("f(a, b) -> g(a, b) :|: a > 0\n{rule}"), "O(log n)");
}

#[test]
fn a_cycle_may_be_entered_anywhere() {
    let cycle = "g(a, b) -> h(5*a, b) :|: a < b\nh(a, b) -> g(a, 4*b)";
    let entries = "f(a, b) -> g(1, b)\nf(a, b) -> h(a, b) :|: a > 0";
    assert_class(&format!("{entries}\n{cycle}"), "O(log n)");
}

#[test]
fn branches_need_to_agree_only_where_it_matters() {
    let first = "f(a, b, c) -> f(3*a, 2*b, c^2) :|: 0 < a && a < b && c > 5";
    assert_class(&format!("{first}\nf(a, b, c) -> f(3*a, 2*b, t) :|: 0 < a && a < b"), "O(log n)");
    assert_eq!(class(&format!("{first}\nf(a, b, c) -> f(a, b, c) :|: 0 < a && a < b")), Err(None));
}

#[test]
fn branches_may_multiply_by_different_factors() {
    let rules = |factor: &str| {
        let rule = |by: &str| format!("f(a, b) -> f({by}*a, 3*b) :|: 0 < a && a <= b && t >= 4");
        format!("{}\n{}", rule("5"), rule(factor))
    };
    assert_class(&rules("t"), "O(log n)");
    assert_eq!(class(&rules("3")), Err(None));
}

#[test]
fn a_change_of_variables_need_not_be_found() {
    // In the variables a + b^2 and b, the update is triangular.
    let rule = "f(a, b, c) -> f(2*(a + b^2) - (b + a + b^2)^2, b + a + b^2, 5*c)";
    assert_class(&format!("{rule} :|: 0 < c && c < b"), "O(log n)");
}

#[test]
fn a_limit_is_named() {
    let beyond = class("f(a, b) -> f(a - b^45, b + 1) :|: a > 0");
    assert_eq!(beyond, Err(Some("its closed form has a degree above 32".into())));
}
