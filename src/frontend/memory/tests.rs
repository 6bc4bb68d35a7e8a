//! Small C functions, with the text of their effects and of the verdicts on their accesses.

use std::sync::Arc;

use insta::assert_snapshot;

use super::{Effects, Object, PointsTo, Read, Root, Span, Target};
use crate::frontend::fixture;
use crate::frontend::ir::{Function, Operation, Type};
use crate::frontend::link::{Linked, link};

/// Describes the one function in `c_source`. Whatever it calls may do anything.
fn analysed(c_source: &str, describe: impl Fn(&Linked, &Function, &PointsTo) -> String) -> String {
    let modules = [fixture::module(c_source)];
    let (linked, function) = (link(&modules), &modules[0].functions[0]);
    let is_call = |&value: &_| matches!(function.operation(value), Operation::Call { .. });
    let calls = function.instructions().filter(is_call);
    let calls = calls.map(|call| (call, Arc::new(Effects::unknown()))).collect();
    describe(&linked, function, &PointsTo::new(function, 8, &linked, calls))
}

/// The root, then `->8` for a load from offset 8 and `->*` for any further loads.
fn name(linked: &Linked, object: Object) -> String {
    let root = match object.root {
        Root::Parameter(index) => format!("arg{index}"),
        Root::Global(id) => linked.name(id).into(),
        root => format!("{root:?}"),
    };
    let steps = object.steps().map(|step| step.map_or("->?".into(), |at| format!("->{at}")));
    root + &steps.collect::<String>() + if object.is_summary() { "->*" } else { "" }
}

fn bytes(span: Span) -> String {
    let edge = |at| if matches!(at, i64::MIN | i64::MAX) { String::new() } else { at.to_string() };
    format!("[{}..{}]", edge(span.start), edge(span.end))
}

fn effects(c_source: &str) -> String {
    analysed(c_source, |linked, function, points_to| {
        let effects = points_to.effects(&Vec::from_iter(function.instructions()), &[]);
        let target = |target: Target| {
            let offset = target.position.offset().map_or("?".into(), |at| at.to_string());
            format!("{} + {offset}", name(linked, target.object))
        };
        let writes = effects.writes.iter();
        let writes =
            writes.map(|w| format!("writes {}{}\n", name(linked, w.object), bytes(w.span)));
        let links = effects.links.iter();
        let links = links.map(|l| format!("stores {} at {}\n", target(l.value), target(l.place)));
        let results = effects.result.iter().filter(|_| function.result == Type::Pointer);
        let results = results.map(|result| format!("returns {}\n", target(result)));
        writes.chain(links).chain(results).collect()
    })
}

/// Whether each write may change the `int` that the function loads last.
fn verdicts(c_source: &str) -> String {
    analysed(c_source, |linked, function, points_to| {
        let addresses =
            function.instructions().filter_map(|value| match function.operation(value) {
                Operation::Load { address, .. } => Some(*address),
                _ => None,
            });
        let place = points_to.place(addresses.last().unwrap(), Span::of_size(0, 4));
        let writes = points_to.writes(function.instructions());
        let lines = writes.iter().map(|write| {
            let verdict = points_to.verdict(&place, Read::ANY, write);
            format!("{}{}: {verdict:?}\n", name(linked, write.object), bytes(write.span))
        });
        lines.collect()
    })
}

#[test]
fn a_pointer_has_the_targets_of_every_branch() {
    let source = "int g[4]; int *f(int *p, int c) { return c ? p + 1 : &g[2]; }";
    assert_snapshot!(effects(source), @"
    returns arg0 + 4
    returns g + 8
    ");
}

#[test]
fn the_later_nodes_of_a_list_share_a_name() {
    let source = "struct node { int key; struct node *next; };
        void f(struct node *p) { for (; p; p = p->next) p->key = 0; }";
    assert_snapshot!(effects(source), @"
    writes arg0[0..4]
    writes arg0->8[0..4]
    writes arg0->8->8[0..4]
    ");
}

#[test]
fn a_caller_sees_stored_pointers_but_no_locals() {
    let source = "void f(int **out, int *p, int i) { int own[4]; own[i] = 1; out[1] = p; }";
    assert_snapshot!(effects(source), @"
    writes arg0[8..16]
    stores arg1 + 0 at arg0 + 8
    ");
}

#[test]
fn a_write_is_apart_only_where_c_keeps_it_apart() {
    let source = "struct pair { int a, b; };
        int f(struct pair *p, struct pair *q, int *r) {
            p->a = 0; q->b = 0; *r = 0;
            return p->a;
        }";
    assert_snapshot!(verdicts(source), @"
    arg0[0..4]: Connected
    arg1[4..8]: Apart
    arg2[0..4]: Unconnected
    ");
}

#[test]
fn unseen_code_reaches_a_local_only_through_its_address() {
    let source = |argument| {
        format!("void g(int *); int f(int i) {{ int own[4]; g({argument}); return own[i]; }}")
    };
    assert_snapshot!(verdicts(&source("0")), @"Elsewhere[..]: Apart");
    assert_snapshot!(verdicts(&source("own")), @"
    Local(ValueId(1))[..]: Connected
    Elsewhere[..]: Connected
    ");
}
