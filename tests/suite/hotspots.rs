//! `boundc hotspots`.

use serde_json::Value;

use crate::sandbox::{GRID, Sandbox};

const LISTS: &str = "\
struct node { struct node *next; };

static void append(struct node *list, struct node *new) {
    while (list->next)
        list = list->next;
    list->next = new;
}

void append_all(struct node *list, struct node *pool, int count) {
    for (int i = 0; i < count; i++)
        append(list, &pool[i]);
}

void append_odd(struct node *list, struct node *pool, int count) {
    for (int i = 1; i < count; i += 2)
        append(list, &pool[i]);
}

void inherits(struct node *list, struct node *pool, int count) {
    append_all(list, pool, count);
}
";

fn sandbox() -> Sandbox {
    Sandbox::with(&[("grid.c", GRID), ("lists.c", LISTS)])
}

/// Each hotspot as `function kind`.
fn listed(sandbox: &Sandbox, inputs: &str) -> Vec<String> {
    let json = sandbox.run(&format!("hotspots --format json {inputs}")).expect(0).json();
    let describe =
        |each: &Value| ["function", "kind"].map(|key| each[key].as_str().unwrap()).join(" ");
    json["hotspots"].as_array().unwrap().iter().map(describe).collect()
}

#[test]
fn a_repeated_walk_is_listed_once_and_above_a_grid() {
    assert_eq!(listed(&sandbox(), "."), ["append_all walk-to-end", "grid nested-loops"]);
}

#[test]
fn each_well_known_shape_is_found_and_its_repair_is_not() {
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/c-examples/quadratic");
    let found = listed(&sandbox(), &shlex::try_quote(examples).unwrap());
    let mut kinds = Vec::from_iter(found.iter().map(|each| each.split_once("_slow ").unwrap().1));
    kinds.sort_unstable();
    let expected = [
        "repeated-memmove",
        "repeated-sscanf",
        "repeated-strcat",
        "repeated-strlen",
        "walk-to-index",
    ];
    assert_eq!(kinds, expected);
}

#[test]
fn a_string_that_grows_with_the_loop_ranks_above_one_that_does_not() {
    let source = "#include <string.h>\n\
        void pad(int n, const char *name, int *out) { for (int i = 0; i < n; i++) *out += strlen(name); }\n\
        void skip(int n, const char *names) { for (int i = 0; i < n; i++) names += strlen(names) + 1; }\n\
        void copy(int n, char *to, char *from, int size) { while (n--) memmove(to, from, size); }\n\
        void shift(int n, char *queue) { while (n--) memmove(queue, queue + 1, n); }\n";
    let found = listed(&Sandbox::with(&[("strings.c", source)]), ".");
    assert_eq!(found, ["shift repeated-memmove", "pad repeated-strlen", "copy repeated-memmove"]);
}

#[test]
fn an_accepted_loop_is_left_out() {
    let accepted = GRID.replace("    for (int r", "    // boundc-accept: an image\n    for (int r");
    assert_eq!(listed(&Sandbox::with(&[("grid.c", &accepted)]), "."), [""; 0]);
}

#[test]
fn formats() {
    let sandbox = sandbox();
    for format in ["text", "json", "sarif", "github", "markdown"] {
        let run = sandbox.run(&format!("hotspots . --top 1 --format {format}")).expect(0);
        insta::assert_snapshot!(format, run.stdout);
    }
}
