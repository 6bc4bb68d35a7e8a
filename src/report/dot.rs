//! An integer program as a Graphviz graph.

use std::fmt::Write;

use super::style::printable;
use crate::algebra::{Atom, Naming};
use crate::program::{Program, Transition};

pub(crate) fn dot(name: &str, program: &Program) -> String {
    let mut text = format!("digraph \"{}\" {{\n  node [shape=box];\n", escaped(name));
    let ends = program.transitions.iter().flat_map(|step| [step.source, step.target]);
    let used: std::collections::BTreeSet<_> = ends.chain([program.start]).collect();
    for id in used {
        let line = program[id].line.map_or(String::new(), |line| format!("\\nline {line}"));
        let _ = writeln!(text, "  {id:?} [label=\"{}{line}\"];", escaped(&program[id].name));
    }
    for transition in &program.transitions {
        let lines = label(program, transition).into_iter().map(|line| escaped(&line) + "\\l");
        let (source, target) = (transition.source, transition.target);
        let _ =
            writeln!(text, "  {source:?} -> {target:?} [label=\"{}\"];", lines.collect::<String>());
    }
    text + "}\n"
}

fn label(program: &Program, transition: &Transition) -> Vec<String> {
    let condition =
        |word: &'static str| move |atom: &Atom| format!("{word} {}", atom.display(program));
    let updates = transition.update.iter();
    let charges = transition.charges.iter().map(|charge| {
        let times = if charge.times == 1 { String::new() } else { format!("{} x ", charge.times) };
        let arguments: Vec<_> = charge.arguments.iter().map(|a| a.display(program)).collect();
        format!("pay {times}{}({})", program[charge.site].name, arguments.join(", "))
    });
    (transition.guard.iter().map(condition("if")))
        .chain(transition.machine.iter().map(condition("if, in its type,")))
        .chain(
            updates.map(|(v, value)| format!("{} := {}", program.name(v), value.display(program))),
        )
        .chain(charges)
        .collect()
}

fn escaped(text: &str) -> String {
    printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}
