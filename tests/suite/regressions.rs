//! `boundc check` against a baseline: what counts as a regression, and who is blamed for it.

use std::process::Command;

use insta::assert_snapshot;

use crate::check::assert_findings;
use crate::sandbox::{Run, Sandbox};

const CHECK: &str = ". --baseline base.json --estimate";

/// No function here but `first` has a bound.
const QUEUE: &str = "\
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
struct job { struct job *next, *parts; char *name; };
struct queue { struct job *head, *tail; char *log; int size; };
struct job *receive(void);

int first(struct queue *q) { return q->head != 0; }

static void add(struct queue *q, struct job *job) {
    struct job *end = q->tail;
    end->next = q->tail = job;
}

void fill(struct queue *q) {
    for (struct job *job; (job = receive());) {
        add(q, job);
    }
}

void run(struct queue *q) { fill(q); }
";
const WALK: (&str, &str) =
    ("*end = q->tail;", "*end = q->head;\n    while (end->next) end = end->next;");

fn recorded(source: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("a.c", source)]);
    sandbox.run(&format!("check {CHECK} --update-baseline")).expect(0);
    sandbox
}

fn in_loop(statement: &str) -> String {
    QUEUE.replace("add(q, job);", &format!("add(q, job);\n{statement}"))
}

#[test]
fn a_helper_that_starts_to_scan_is_blamed_and_its_callers_are_named() {
    let sandbox = recorded(QUEUE);
    sandbox.write("a.c", QUEUE.replace(WALK.0, WALK.1));
    assert_snapshot!(sandbox.run(&format!("check {CHECK}")));
    for mode in ["", "--own", "--strict", "--estimate --max n^2"] {
        assert_findings(
            &sandbox,
            &format!(". --baseline base.json {mode}"),
            1,
            &["regression add"],
        );
    }
}

#[test]
fn a_new_product_fails_beside_an_unknown_and_beside_another_product() {
    let sandbox = recorded(&in_loop("strcat(q->log, job->name);"));
    for statement in [
        "for (int i = 0; i < q->size; i++) receive();",
        "for (struct job *other = q->head; other; other = other->next) receive();",
        "memmove(q->log, q->log + 1, q->size);",
    ] {
        sandbox.write("a.c", in_loop(&format!("strcat(q->log, job->name); {statement}")));
        assert_findings(&sandbox, CHECK, 1, &["regression fill"]);
    }
}

#[test]
fn a_walk_of_another_list_fails_though_its_link_has_the_same_name() {
    let source = |walk: &str| {
        format!(
            "{QUEUE}struct tag {{ int id; struct tag *next; }};
            struct board {{ struct job *jobs; struct tag *tags; }};
            static void post(struct board *b) {{
                for (struct job *job = b->jobs; job; job = job->next) receive();
                {walk}
            }}
            void load(struct board *b) {{ while (receive()) post(b); }}"
        )
    };
    let sandbox = recorded(&source(""));
    sandbox
        .write("a.c", source("for (struct tag *tag = b->tags; tag; tag = tag->next) receive();"));
    let run = sandbox.run(&format!("check {CHECK}"));
    assert_eq!(run.status, 1, "{run}");
}

#[test]
fn scans_that_are_short_or_amortised_by_design_pass() {
    let helpers = "\
struct table { struct job *buckets[64]; int used, room; unsigned char width; };
int in_bucket(struct table *t, unsigned hash) {
    for (struct job *job = t->buckets[hash & 63]; job; job = job->next) if (job->name) return 1;
    return 0;
}
void grow(struct table *t) { for (int i = 0; i < t->used; i++) receive(); t->room *= 2; }
void reserve(struct table *t) { if (t->used >= t->room) grow(t); }
void pad(struct table *t) { for (int i = 0; i < t->width; i++) receive(); }
";
    let source = |call: &str| {
        format!("{QUEUE}{helpers}void load(struct table *t) {{ while (receive()) {{ {call} }} }}\n")
    };
    let sandbox = recorded(&source(""));
    for call in ["in_bucket(t, 7);", "reserve(t);", "pad(t);"] {
        sandbox.write("a.c", source(call));
        assert_findings(&sandbox, CHECK, 0, &[]);
    }
    sandbox.write("a.c", source("grow(t);"));
    assert_findings(&sandbox, CHECK, 1, &["regression load"]);
}

#[test]
fn losing_a_shortcut_fails_and_gaining_one_passes() {
    let types = "struct node { struct node *next, *prev, *last; int value, seen; };\n";
    // Each source, with a part of it that is a shortcut, and what takes that one's place.
    let edits = [
        ("void f(struct node *n) { struct node *done = 0; while (n) { struct node *b = n->prev;
            while (b != done && b->value) b = b->prev;
            if (b != done) n = b->next->next; else { done = n->prev; n = n->next; } } }",
         "b != done", "b"),
        ("static void add(struct node *l, struct node *n) { struct node *e = l->last;
            if (!e) for (e = l; e->next;) e = e->next;
            e->next = l->last = n; }
          void f(struct node *l, struct node *all, int k) { while (k--) add(l, &all[k]); }",
         "if (!e)", ""),
        ("int f(int *stack, int *end, int n) { int top = 0, sum = 0; for (int i = 0; i < n; i++) {
            if (end[i]) { stack[top++] = i; continue; }
            for (int j = stack[--top]; j < i; j++) { if (end[j]) j = end[j]; sum++; } } return sum; }",
         "j = end[j]", "sum++"),
        ("void f(struct node *n) { if (!n || n->seen) return; n->seen = 1; f(n->next); f(n->prev); n->value = 0; }",
         "n->value = 0", "n->seen = 0"),
        ("void f(struct node *n) { if (!n || n->seen == 2) return; n->seen = 2; f(n->next); f(n->prev); n->value = 0; }",
         "n->value = 0", "n->seen = 0"),
    ];
    for (source, shortcut, without) in edits {
        let (fast, slow) =
            (format!("{types}{source}"), format!("{types}{}", source.replace(shortcut, without)));
        for (before, after, status) in [(&fast, &slow, 1), (&slow, &fast, 0)] {
            let sandbox = recorded(before);
            sandbox.write("a.c", after);
            let run = sandbox.run(&format!("check {CHECK}"));
            assert_eq!(run.status, status, "{after}\n{run}");
        }
    }
}

#[test]
fn logging_allocation_and_work_on_the_element_pass() {
    let sandbox = recorded(QUEUE);
    for statement in [
        "printf(\"%s %s\", q->log, job->name);",
        "job->name = strdup(q->log);",
        "for (int i = 0; i < 8; i++) receive();",
        "q->size += strlen(job->name);",
        "for (struct job *part = job->parts; part; part = part->next) receive();",
    ] {
        sandbox.write("a.c", in_loop(statement));
        assert_findings(&sandbox, &format!("{CHECK} --max n"), 0, &[]);
    }
}

#[test]
fn renaming_extracting_and_inlining_pass() {
    let inline =
        in_loop("for (struct job *other = q->head; other; other = other->next) receive();");
    let extracted = inline
        .replace("void fill(", "static void drain(")
        .replace("void run(", "void fill(struct queue *q) { drain(q); }\nvoid run(");
    let renamed = inline.replace("fill", "load").replace("add", "push");
    for (before, after) in [(&inline, &extracted), (&extracted, &inline), (&inline, &renamed)] {
        let sandbox = recorded(before);
        sandbox.write("a.c", after);
        sandbox.run(&format!("check {CHECK} --max n")).expect(0);
    }
}

#[test]
fn a_recursion_that_starts_to_branch_fails() {
    let tree = "struct tree { struct tree *left, *right; };\nint pick(int, int);\n\
                int height(struct tree *t) { if (!t) return 0;\n\
                int left = height(t->left), right = height(t->right);\nreturn pick(left, right); }";
    let sandbox = recorded(tree);
    sandbox.write("a.c", tree.replace("pick(left,", "pick(left > right ? height(t->left) : 0,"));
    assert_findings(&sandbox, CHECK, 1, &["regression height"]);
}

#[test]
fn unedited_code_passes_whatever_an_earlier_build_found() {
    let sandbox = recorded(&QUEUE.replace(WALK.0, WALK.1));
    let mut baseline: serde_json::Value = serde_json::from_str(&sandbox.text("base.json")).unwrap();
    baseline["build"] = "earlier".into();
    baseline["files"]["a.c"]["fill"] = "O(1)".into();
    let fill = &mut baseline["details"]["a.c"]["fill"];
    (fill["class"], fill["code"], fill["products"]) =
        ("O(1)".into(), "0".into(), serde_json::json!([]));
    sandbox.write("base.json", baseline.to_string());
    assert_findings(&sandbox, ". --baseline base.json", 0, &[]);
}

#[test]
fn a_comment_accepts_one_finding_until_it_is_needless() {
    let (sandbox, comment) = (recorded(QUEUE), "/* boundc-accept: the log is short */\n");
    sandbox.write("a.c", in_loop(&format!("{comment}strcat(q->log, job->name);")));
    assert_findings(&sandbox, CHECK, 0, &[]);
    sandbox.write(
        "a.c",
        in_loop(&format!(
            "{comment}strcat(q->log, job->name);\nmemmove(q->log, q->log + 1, q->size);"
        )),
    );
    assert_findings(&sandbox, CHECK, 1, &["regression fill"]);
    sandbox.write("a.c", in_loop(&format!("{comment}receive();")));
    sandbox
        .run(&format!("check {CHECK}"))
        .expect(0)
        .says("a.c:18: note: this `boundc-accept:` comment is needless");
    sandbox.write("a.c", in_loop("// boundc-accept:\nreceive();"));
    sandbox.run(&format!("check {CHECK}")).expect(2).says("lacks its reason");
}

#[test]
fn only_improvements_or_only_named_functions_are_recorded() {
    let sandbox = recorded(&in_loop("strcat(q->log, job->name);"));
    let slower =
        QUEUE.replace("return q->head != 0;", "int n = 0; while (q->log[n]) n++; return n;");
    sandbox.write("a.c", &slower);
    sandbox.run(&format!("check {CHECK} --update-baseline --only-improvements")).expect(0);
    assert_findings(&sandbox, CHECK, 1, &["regression first"]);
    sandbox.write("a.c", slower.replace("add(q, job);", "add(q, job); strcat(q->log, job->name);"));
    sandbox.run(&format!("check {CHECK} --update-baseline --function first")).expect(0);
    assert_findings(&sandbox, CHECK, 1, &["regression fill"]);
}

#[test]
fn an_estimate_stands_in_for_a_proof_only_on_request() {
    let sandbox = Sandbox::with(&[("a.c", QUEUE)]);
    assert_findings(&sandbox, "a.c --max n", 1, &["unknown fill", "unknown run"]);
    assert_findings(&sandbox, "a.c --max n --estimate", 0, &[]);
    assert_findings(&sandbox, "a.c --max 1 --estimate", 1, &["over-limit fill", "over-limit run"]);
}

#[test]
fn a_missing_callee_is_no_improvement() {
    let sandbox = Sandbox::with(&[("b.c", "void spin(int n) { while (n > 0) n--; }")]);
    sandbox.write("a.c", "void spin(int);\nvoid once(int n) { spin(n); }");
    sandbox.run(&format!("check {CHECK} --update-baseline")).expect(0);
    assert_findings(&sandbox, "a.c --baseline base.json --partial", 0, &[]);
}

fn git(sandbox: &Sandbox, line: &str) -> String {
    let mut git = Command::new("git");
    git.args([
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.org",
        "-c",
        "commit.gpgsign=false",
    ]);
    Run::of(git.args(line.split(' ')).current_dir(sandbox.path(""))).expect(0).stdout
}

#[test]
fn since_compares_with_a_revision_and_touches_nothing() {
    let source = format!("#include <generated.h>\n{QUEUE}");
    let sandbox = Sandbox::with(&[
        ("src/a.c", &source),
        (".gitignore", "build\n"),
        ("build/generated.h", ""),
    ]);
    let entry = serde_json::json!([{ "directory": sandbox.path("build"), "file": "../src/a.c", "command": "cc -I. -c ../src/a.c" }]);
    sandbox.write("build/compile_commands.json", entry.to_string());
    sandbox.run("check build --since HEAD").expect(2).says("--baseline");
    ["init -q", "add .", "commit -qm first"].iter().for_each(|line| _ = git(&sandbox, line));
    assert_findings(&sandbox, "build --since HEAD", 0, &[]);

    sandbox.write("src/a.c", source.replace(WALK.0, WALK.1));
    let state = || {
        (
            git(&sandbox, "--no-optional-locks status --porcelain --ignored"),
            sandbox.bytes(".git/index"),
        )
    };
    let before = state();
    assert_findings(&sandbox, "build --since HEAD --estimate", 1, &["regression add"]);
    sandbox
        .run_in("src", "check . --since HEAD --format github -- -I../build")
        .expect(1)
        .says("::error file=src/a.c,");
    sandbox.run("check build --since nowhere").expect(2).says("git fetch");
    assert_eq!(state(), before);
}
