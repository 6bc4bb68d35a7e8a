//! Small C programs, with the text of their call graph, of their calls and of their results.

use insta::assert_snapshot;

use super::{analyse_modules, programs, walk};
use crate::analysis::options::Options;
use crate::frontend::fixture;

/// A line for each component, callees first.
fn components(c_source: &str) -> String {
    walk(&[fixture::module(c_source)], &Options::default(), |state, _, _| {
        let name = |&body: &usize| {
            let function = state.linked.bodies[body].function;
            format!("{}{}", function.name, if function.is_copy { " (copy)" } else { "" })
        };
        let line =
            |members: &Vec<usize>| Vec::from_iter(members.iter().map(name)).join(", ") + "\n";
        state.graph.components.iter().map(line).collect()
    })
}

fn formulas(c_source: &str) -> String {
    let functions = analyse_modules(&[fixture::module(c_source)], &Options::default()).remove(0);
    functions.iter().map(|function| format!("{}: {}\n", function.name, function.formula)).collect()
}

#[test]
fn a_recursion_is_one_component_below_its_caller() {
    assert_snapshot!(components(
        "int odd(int); int even(int n) { return n < 1 || odd(n - 1); }
         int odd(int n) { return n > 0 && even(n - 1); } int top(int n) { return even(n); }"
    ));
}

#[test]
fn a_fatal_call_ties_no_recursion() {
    assert_snapshot!(components(
        "void abort(void); void put(int); void die(int c) { put(c); abort(); }
         void put(int c) { if (c < 0) die(c + 1); }"
    ));
}

#[test]
fn a_constant_flag_gets_a_copy_of_the_callee() {
    assert_snapshot!(components(
        "void fill(int deep, int n) { if (deep) while (n > 0) n--; } void top(int n) { fill(0, n); }"
    ));
}

#[test]
fn a_call_is_lowered_to_the_cost_of_its_callee() {
    let module = fixture::module(
        "void row(int n) { while (n > 0) n--; } void grid(int m, int n) { while (m-- > 0) row(n); }",
    );
    assert_snapshot!(programs(&[module], &Options::default())[1].1.to_string());
}

#[test]
fn a_gap_is_an_unknown_in_its_function_and_a_name_in_the_caller() {
    assert_snapshot!(formulas(
        "void orbit(long x) { while (x != 1) x = x % 2 ? 3 * x + 1 : x / 2; }
         void all(int n) { for (int i = 0; i < n; i++) orbit(i); }"
    ));
}
