//! Small C functions without calls, with the text of what each phase makes of them.

use std::collections::{BTreeMap, BTreeSet};

use insta::assert_snapshot;

use super::{
    AllowedAssumptions, Builder, C, Context, FunctionFacts, Goal, Request, View, lower, slice,
};
use crate::frontend::fixture;
use crate::frontend::link::link;

fn described(
    c_source: &str,
    view: View,
    describe: impl Fn(&FunctionFacts, Request) -> String,
) -> String {
    let modules = [fixture::module(c_source)];
    let linked = link(&modules);
    let facts = FunctionFacts::new(&modules[0], &modules[0].functions[0], &linked, BTreeMap::new());
    let request = Request {
        goal: Goal::Cost,
        allowed: &AllowedAssumptions::All,
        view,
        callees: &BTreeMap::new(),
        transfers: &|_, _, _| None,
        trusted: &BTreeMap::new(),
    };
    format!("{c_source}\n\n{}", describe(&facts, request))
}

fn value_graph(c_source: &str) -> String {
    described(c_source, View::Arithmetic, |facts, request| {
        let contradicted = BTreeSet::new();
        let mut builder = Builder::new(Context::new(facts, request, &contradicted), &C);
        slice::choose(&mut builder);
        builder.graph.to_string()
    })
}

fn program(c_source: &str, view: View) -> String {
    described(c_source, view, |facts, request| {
        lower(facts, request, &mut BTreeSet::new()).program.to_string()
    })
}

#[test]
fn the_value_graph_has_only_what_a_loop_depends_on() {
    assert_snapshot!(value_graph(
        "int f(int n, int k) { int s = 0; for (int i = 0; i < n; i++) s += k; return s; }"
    ));
}

#[test]
fn a_member_that_a_loop_changes_becomes_a_phi() {
    assert_snapshot!(value_graph(
        "struct s { int at, end; }; void f(struct s *p) { while (p->at < p->end) p->at++; }"
    ));
}

#[test]
fn execution_makes_a_transition_of_each_path_between_loop_heads() {
    let nest = "void f(int n) { for (int i = 0; i < n; i++) for (int j = 0; j < i; j++); }";
    assert_snapshot!(program(nest, View::Arithmetic));
}

#[test]
fn a_string_becomes_its_length() {
    assert_snapshot!(program("void f(const char *s) { while (*s) s++; }", View::Sentinels));
}

#[test]
fn a_list_becomes_its_length() {
    let walk = "struct n { struct n *next; }; void f(struct n *p) { while (p) p = p->next; }";
    assert_snapshot!(program(walk, View::Sentinels));
}

#[test]
fn a_loop_that_clears_bits_gets_a_counter() {
    assert_snapshot!(program("void f(unsigned x) { while (x) x &= x - 1; }", View::Arithmetic));
}
