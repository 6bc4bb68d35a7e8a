//! Edits that cannot affect the cost change no class.

use crate::sandbox::Sandbox;

const CASES: [&str; 3] = [
    include_str!("../cases/refinement.c"),
    include_str!("../cases/closed_forms.c"),
    include_str!("../cases/recursion.c"),
];

/// The source with a statement at the start of each function whose head is on one line.
fn with_statement(source: &str, statement: &str) -> String {
    let edit =
        |line: &str| match line.starts_with(char::is_alphabetic) && !line.starts_with("struct") {
            true => line.replacen(") {", &format!(") {{ {statement}"), 1),
            false => line.to_owned(),
        };
    format!("int elsewhere;\n{}\n", source.lines().map(edit).collect::<Vec<_>>().join("\n"))
}

#[test]
fn an_unrelated_load_or_store_changes_no_class() {
    for source in CASES {
        let classes = |statement| {
            let classes =
                Sandbox::with(&[("a.c", &with_statement(source, statement))]).classes("a.c");
            // A witness of an endless run needs a function without memory.
            classes.join("\n").replace("nonterminating", "unknown")
        };
        assert_eq!(classes("int copy = elsewhere; elsewhere = 1;"), classes(""));
    }
}

#[test]
fn the_names_of_links_change_no_class() {
    let walk = "struct node { struct node *left, *OTHER; int key; };\n\
                void walk(struct node *p) { while (p) p = p->key ? p->left : p->OTHER; }";
    for name in ["right", "upper", "parent"] {
        assert_eq!(
            Sandbox::with(&[("a.c", &walk.replace("OTHER", name))]).classes("a.c"),
            ["a.c walk O(n)"]
        );
    }
}
