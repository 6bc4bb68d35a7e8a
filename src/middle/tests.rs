//! Each pass on a small program, with the text of what comes out.

use insta::assert_snapshot;

use super::{
    Detail, chain, disequalities, merge, prepare, properties, signs, slice, threading, tidy,
    unequal,
};
use crate::budget::Budget;
use crate::formats::koat::of_rules;
use crate::program::Program;

fn after(rules: &[&str], pass: impl FnOnce(&mut Program, &Budget)) -> Program {
    let mut program = of_rules(&rules.join("\n"));
    pass(&mut program, &Budget::new(u64::MAX));
    program
}

#[test]
fn tidying_removes_temporaries_weaker_conditions_and_disabled_transitions() {
    let rules = ["f(x) -> g(t) :|: t = x + 1 && x > 0 && x > 5", "f(x) -> g(x) :|: x > 0 && x < 0"];
    let program = after(&rules, |program, _| {
        program.transitions = program.transitions.drain(..).filter_map(tidy::tidy).collect();
    });
    assert_snapshot!(program, @"
    t0: l1 -> l2 [x >= 6] x := x + 1; 1*s0()
    t1: l0 -> l1 []
    ");
}

#[test]
fn slicing_removes_unreachable_code_and_dead_assignments() {
    let rules =
        ["f(x, y) -> g(x, 0)", "g(x, y) -> g(x - 1, y + x) :|: x > 0", "h(x, y) -> g(y, y)"];
    let program = after(&rules, |program, _| {
        slice::remove_unreachable(program);
        slice::remove_dead_assignments(program);
    });
    assert_snapshot!(program, @"
    t0: l1 -> l2 [] 1*s0()
    t1: l2 -> l2 [x >= 1] x := x - 1; 1*s0()
    t2: l0 -> l1 []
    ");
}

#[test]
fn merging_joins_guards_only_for_the_same_effect() {
    let rules = [
        "f(x, y) -> g(x - 1, y) :|: x > 0 && y > 0",
        "f(x, y) -> g(x - 1, y) :|: x > 0 && y <= 0",
        "f(x, y) -> g(x + 1, y) :|: x <= 0",
    ];
    let program = after(&rules, |program, _| {
        program.transitions = merge::merge_parallel(program.transitions.clone());
    });
    assert_snapshot!(program, @"
    t0: l0 -> l1 []
    t1: l1 -> l2 [x >= 1] x := x - 1; 1*s0()
    t2: l1 -> l2 [x <= 0] x := x + 1; 1*s0()
    ");
}

#[test]
fn a_step_that_sets_the_flag_bypasses_the_head() {
    let rules = [
        "f(x, d) -> f(x - 1, d) :|: d = 0 && x > 0",
        "f(x, d) -> f(9, 1) :|: d = 0 && x <= 0",
        "f(x, d) -> g(x, d) :|: d > 0",
    ];
    assert_snapshot!(after(&rules, threading::thread_exits), @"
    t0: l1 -> l1 [d = 0, x >= 1] x := x - 1; 1*s0()
    t1: l1 -> l3 [d = 0, x <= 0] x := 9; d := 1; 1*s0()
    t2: l1 -> l2 [d >= 1] 1*s0()
    t3: l0 -> l1 []
    t4: l3 -> l2 [d >= 1] 1*s0()
    ");
}

#[test]
fn an_equation_is_refuted_only_while_its_variable_is_unchanged() {
    let rules = [
        "f(x) -> g(x) :|: x != 0",
        "g(x) -> dead(x) :|: x = 0",
        "g(x) -> h(x - 1)",
        "h(x) -> alive(x) :|: x = 0",
    ];
    assert_snapshot!(after(&rules, |program, _| disequalities::remove_contradicted(program)), @"
    t0: l1 -> l2 [x != 0] 1*s0()
    t1: l2 -> l4 [] x := x - 1; 1*s0()
    t2: l4 -> l5 [x = 0] 1*s0()
    t3: l0 -> l1 []
    ");
}

#[test]
fn chaining_leaves_only_the_head_of_a_loop() {
    let rules = ["f(x) -> g(x)", "g(x) -> h(x - 1) :|: x > 0", "h(x) -> g(x - 2)"];
    let program = after(&rules, |program, budget| chain::chain(program, 4, budget));
    assert_snapshot!(program, @"
    t0: l0 -> l2 [] 1*s0()
    t1: l2 -> l2 [x >= 1] x := x - 3; 2*s0()
    ");
}

#[test]
fn an_unequal_test_is_split_at_the_stride_of_its_loop() {
    let rules = ["f(x) -> g(2 * x)", "g(x) -> g(x - 2) :|: x != 0"];
    let program = after(&rules, |program, _| unequal::split_unequal(program));
    assert_snapshot!(program, @"
    t0: l1 -> l2 [] x := 2*x; 1*s0()
    t1: l2 -> l2 [x >= 2] x := x - 2; 1*s0()
    t2: l2 -> l2 [x + 2 <= 0] x := x - 2; 1*s0()
    t3: l0 -> l1 []
    ");
}

#[test]
fn invariants_relate_variables_and_disable_transitions() {
    let rules = [
        "f(i, j, n) -> g(0, 0, n)",
        "g(i, j, n) -> g(i + 1, j + 2, n) :|: i < n",
        "g(i, j, n) -> g(0, j, n) :|: j < i",
    ];
    let program =
        after(&rules, |program, budget| *program = prepare(program, budget).strengthened());
    assert_snapshot!(program, @"
    t0: l0 -> l1 [] i := 0; j := 0; 1*s0()
    t1: l1 -> l1 [n >= i + 1, 2*i = j, i >= 0] i := i + 1; j := j + 2; 1*s0()
    ");
}

#[test]
fn refinement_gives_each_phase_a_loop_of_its_own() {
    let rules = [
        "f(x, y) -> g(x, y)",
        "g(x, y) -> g(x, y - 1) :|: y > 0",
        "g(x, y) -> g(x - 1, y) :|: y <= 0 && x > 0",
    ];
    let program = after(&rules, |program, budget| {
        let prepared = prepare(program, budget);
        let components = prepared.program.components();
        *program =
            properties::split_by_properties(&prepared, &components, Detail::Conditions, budget)
                .unwrap();
    });
    assert_snapshot!(program, @"
    t0: l0 -> l2 [] 1*s0()
    t1: l2 -> l3 [x >= 1, y <= 0] x := x - 1; 1*s0()
    t2: l2 -> l2 [y >= 1] y := y - 1; 1*s0()
    t3: l3 -> l3 [x >= 1, y <= 0] x := x - 1; 1*s0()
    ");
}

#[test]
fn a_step_is_split_by_whether_it_lowers_the_test() {
    let program = after(&["f(x, y) -> f(x + y, y - 1) :|: x > 0"], |program, budget| {
        let prepared = prepare(program, budget);
        *program = signs::split_by_signs(&prepared, &prepared.program.components()).unwrap();
    });
    assert_snapshot!(program, @"
    t0: l0 -> l1 []
    t1: l1 -> l1 [x >= 1, y >= 0] x := x + y; y := y - 1; 1*s0()
    t2: l1 -> l1 [x >= 1, y + 1 <= 0] x := x + y; y := y - 1; 1*s0()
    ");
}
