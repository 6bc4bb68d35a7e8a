//! For each technique, a program that needs it.

use crate::algebra::{Rational, Var};
use crate::backend::{Options, Technique, analyze};
use crate::formats::koat::of_rules;
use crate::program::Program;

fn program(rules: &[&str]) -> Program {
    of_rules(&rules.join("\n"))
}

fn class(rules: &[&str], without: &[Technique]) -> String {
    let options = Options { without: without.iter().copied().collect(), ..Options::default() };
    let total = analyze(&program(rules), &options).total;
    total.map_or("unknown".into(), |bound| bound.class().to_string())
}

/// The class with all techniques, and without `technique` or the general ones that can stand in.
#[track_caller]
fn needs(technique: Technique, rules: &[&str], with: &str, without: &str) {
    let general = [Technique::ClosedForms, Technique::Refinement];
    let mut others: Vec<_> = general.into_iter().filter(|&other| other != technique).collect();
    assert_eq!(class(rules, &others), with);
    others.push(technique);
    assert_eq!(class(rules, &others), without);
}

#[test]
fn phases_that_follow_each_other() {
    needs(Technique::Multiphase, &["f(x,y,z) -> f(x+y,y+z,z-1) :|: x > 0"], "O(n)", "unknown");
}

#[test]
fn both_halves_of_a_bisection_share_one_logarithm() {
    let rules = [
        "f(x,y,z) -> f(m+1,y,z) :|: x < y && 2*m <= x+y && x+y <= 2*m+1",
        "f(x,y,z) -> f(x,m,z) :|: x < y && 2*m <= x+y && x+y <= 2*m+1",
    ];
    needs(Technique::Sublinear, &rules, "O(log n)", "O(n)");
}

#[test]
fn a_stride_that_grows() {
    let rules = ["f(x,y,z) -> g(x,1,z)", "g(x,y,z) -> g(x-y,y+1,z) :|: x > 0"];
    needs(Technique::Sublinear, &rules, "O(n^0.5)", "O(n)");
}

#[test]
fn a_stack_that_grows_by_an_input() {
    let rules = [
        "f(x,y,z) -> g(x-1,y+z,z) :|: x > 0",
        "g(x,y,z) -> g(x,y-1,z) :|: y > 0",
        "g(x,y,z) -> f(x,y,z)",
    ];
    needs(Technique::Amortisation, &rules, "O(n^2)", "O(n^3)");
}

#[test]
fn chunks_that_add_up_to_the_whole() {
    let rules = ["f(x,y,z) -{c}> f(x-c,y,z) :|: 0 < c && c <= x"];
    needs(Technique::Amortisation, &rules, "O(n)", "O(n^2)");
}

#[test]
fn a_loop_that_overshoots() {
    needs(Technique::Unrolling, &["f(x,y,z) -> f(y,x,z) :|: x > y"], "O(1)", "O(n)");
}

#[test]
fn the_smaller_of_two_variables_falls() {
    let rules = [
        "f(x,y,z) -> f(x-1,any,z) :|: 0 < x && x < y",
        "f(x,y,z) -> f(any,y-1,z) :|: 0 < y && y < x",
    ];
    needs(Technique::Refinement, &rules, "O(n)", "unknown");
}

#[test]
fn two_paths_whose_increments_turn_negative_in_the_end() {
    let rules = ["f(x,y,z) -> f(x+y,y-1,z) :|: x >= 0", "f(x,y,z) -> f(x+z,y,z-1) :|: x >= 0"];
    needs(Technique::Refinement, &rules, "O(n^2)", "unknown");
}

#[test]
fn a_sum_that_is_moved_but_never_doubled_stays_polynomial() {
    let rules = [
        "f(x,y,z) -> f(x+y,0,z-1) :|: z > 0",
        "f(x,y,z) -> f(0,x+y+z,z-1) :|: z > 0",
        "f(x,y,z) -> g(x,y,z)",
        "g(x,y,z) -> g(x-1,y,z) :|: x > 0",
    ];
    assert_eq!(class(&rules, &[Technique::Refinement]), "O(n^2)");
}

#[test]
fn a_stride_that_cannot_miss_its_goal() {
    let rules = |first| [first, "g(x,y,z) -> g(x+2,y,z) :|: x != 2*y"];
    assert_eq!(class(&rules("f(x,y,z) -> g(0,y,z) :|: y >= 0"), &[]), "O(n)");
    assert_eq!(class(&rules("f(x,y,z) -> g(1,y,z) :|: y >= 0"), &[]), "unknown");
}

#[test]
fn a_fraction_on_entry_counts_once_a_refill_completes_it() {
    // From x = 1, z = 1 the only paid step is taken once, although 2/3 + 1/3 has no whole part.
    let rules = [
        "f(x,y,z) -{0}> g(x,1,z)",
        "g(x,y,z) -{0}> h(x-1,y+z,z) :|: x > 0",
        "h(x,y,z) -> h(x,y-3,z) :|: y >= 2",
        "h(x,y,z) -{0}> g(x,y,z) :|: y < 2",
    ];
    let total = analyze(&program(&rules), &Options::default()).total.unwrap();
    assert!(total.evaluate(&|_: Var| Rational::ONE).unwrap() >= Rational::ONE, "{total:?}");
}

#[test]
fn a_sum_that_is_the_next_limit() {
    let rules = [
        "f(k,m,x,y,i) -> g(k-1,m,x,0,0) :|: k > 0",
        "g(k,m,x,y,i) -> g(k,m,x,y+x,i+1) :|: i < m",
        "g(k,m,x,y,i) -> f(k,y,x,y,i) :|: i >= m",
    ];
    needs(Technique::Refinement, &rules, "O(EXP)", "unknown");
}

#[test]
fn a_path_that_only_fractions_can_take_is_not_unrolled() {
    assert_eq!(class(&["f(x,y) -> f(x,y-2*x+1) :|: y <= x && x+y > 0"], &[]), "O(1)");
}

#[test]
fn a_product_with_a_positive_factor_has_the_sign_of_the_other() {
    assert_eq!(
        class(&["f(x,y,z) -> f(z,y-1,z) :|: x > 0 && x*y + 2*x > 0"], &[Technique::ClosedForms]),
        "O(n)"
    );
}
