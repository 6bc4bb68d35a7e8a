//! Finds the links that a loop or a recursion follows, and ties its null tests to their measure.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::cells;
use crate::frontend::ir::{Field, Operation, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::heap::children::ChildArray;
use crate::frontend::lower::heap::shape::assume_acyclic;
use crate::frontend::lower::{facts, graph};
use crate::frontend::memory::Place;
use crate::frontend::summary::{Content, Source};

/// The members through which a pointer moves on.
#[derive(Default)]
struct Walk {
    links: BTreeSet<i64>,
    names: BTreeSet<String>,
    fields: BTreeSet<Option<Field>>,
    /// Whether some are chosen by an index.
    has_array: bool,
}

/// Adds the load that gave `node`.
fn add_link(builder: &Builder, walk: &mut Walk, node: NodeId) {
    let Some(from) = &builder[node].loaded_from else { return };
    let name = graph::link_name(builder, from.terms[0].0, from.offset);
    match ChildArray::holding(builder, node) {
        Some(array) => {
            walk.links.extend(array.links());
            walk.names
                .extend(name.as_ref().and_then(|first| first.strip_suffix('0')).map(String::from));
            walk.has_array = true;
        }
        None => {
            walk.links.insert(from.offset);
            walk.names.extend(name);
        }
    }
    walk.fields.insert(builder[node].loaded_field);
}

/// The node that has the link from which a pointer was read.
fn parent_of(builder: &Builder, node: NodeId) -> Option<NodeId> {
    builder[node]
        .loaded_from
        .as_ref()?
        .base()
        .or_else(|| Some(ChildArray::holding(builder, node)?.parent))
}

/// Ties a test against null to the depth of the structure that the pointer walks.
pub fn attach_depth(builder: &mut Builder, test: NodeId) {
    let Op::Compare { predicate: predicate @ (Predicate::Equal | Predicate::Unequal), left, right } =
        builder[test].op
    else {
        return;
    };
    let function = builder.facts.function;
    let Some(&instruction) =
        builder.comparisons.get(&test).filter(|&&value| builder.is_inside(value))
    else {
        return;
    };
    let operands = function.operation(instruction).operands();
    let side = usize::from(builder.graph.as_constant(left) == Some(0));
    let (pointer, source) = ([left, right][side], operands[side]);
    if function[source].value_type != Type::Pointer
        || function.constant(operands[1 - side]) != Some(0)
    {
        return;
    }
    if let Some(depth) = depth_of(builder, pointer, source, instruction) {
        // What a helper has done to the list may depend on whether it returns null.
        let is_compared = matches!(builder[pointer].op, Op::Apply { .. });
        builder[test].op = Op::NullTest {
            holds_for_null: predicate == Predicate::Equal,
            depth,
            pointer,
            is_compared,
        };
    }
}

/// The depth before `instruction` of the structure that a loop walks with a pointer.
pub fn depth_of(
    builder: &mut Builder,
    pointer: NodeId,
    source: ValueId,
    instruction: ValueId,
) -> Option<NodeId> {
    let (mut walk, passed) = (links_followed(builder, pointer), links_passed_on(builder, pointer));
    // A loop that calls on each of its nodes has the rest of them still to come.
    let fans_out =
        !passed.links.is_empty() && (!walk.links.is_empty() || fans_out(builder, passed.has_array));
    walk.links.extend(passed.links);
    walk.names.extend(passed.names);
    walk.fields.extend(passed.fields);
    let value = &builder.facts.function[instruction];
    let (content, place) = measure_for(builder, walk, fans_out, source, instruction, value.line)?;
    let depth = cells::measure(builder, pointer, &content, &place, value.line, value.point);
    builder.complete();
    Some(depth)
}

/// What to measure at `source` for a walk, if its links may be taken to lead to null.
fn measure_for(
    builder: &mut Builder,
    walk: Walk,
    fans_out: bool,
    source: ValueId,
    instruction: ValueId,
    line: Option<u32>,
) -> Option<(Content, Place)> {
    if facts::expects_cycle(builder.facts, instruction, source, &walk.links) {
        return None;
    }
    // A link that is no member may be any of the others, as in `TAILQ_PREV`, whose steps go back and forth.
    if walk.links.len() > 1 && walk.fields.len() > 1 && walk.fields.contains(&None) {
        return None;
    }
    let starts = Vec::from_iter(walk.fields.iter().flatten().map(|field| field.start));
    let (field, links) = (Field::covering(walk.fields), Vec::from_iter(walk.links));

    // A walk that takes a link and its inverse may well go round in circles.
    let inverse = field.and_then(|field| builder.facts.symbols.inverse_links(field.record));
    let mut pairs = inverse.into_iter().flatten();
    if links.is_empty()
        || pairs.any(|(there, back)| starts.contains(there) && starts.contains(back))
    {
        return None;
    }
    assume_acyclic(builder, &links, &walk.names, line).then_some(())?;
    let content = Content::Depth { is_total: fans_out && links.len() > 1, links };
    let place = Place {
        field,
        ..cells::measured_place(builder, builder.facts.points_to.targets(source), &content)
    };
    Some((content, place))
}

/// Whether one activation can make two of the recursive calls, or one for several elements of an array.
fn fans_out(builder: &Builder, has_array: bool) -> bool {
    let (function, calls) = (builder.facts.function, builder.recursive_calls());
    let block = |call: &ValueId| function[*call].point.block;
    calls.iter().any(|later| {
        let before = builder.facts.flow.between(usize::MAX, &[block(later)]);
        has_array && builder.facts.flow.innermost[block(later)].is_some()
            || calls.iter().any(|call| call != later && before.contains(&block(call)))
    })
}

/// The members of a parameter or a cursor that recursive calls get as arguments,
/// if `pointer` is that node or such a member.
fn links_passed_on(builder: &mut Builder, pointer: NodeId) -> Walk {
    let function = builder.facts.function;
    let operands = builder.recursive_calls().into_iter();
    let operands = operands.flat_map(|call| function.operation(call).operands());
    let pointers = operands.filter(|&operand| function[operand].value_type == Type::Pointer);
    let mut pending: Vec<NodeId> = pointers.map(|operand| builder.value(operand)).collect();
    builder.complete();
    let parameter = parent_of(builder, pointer).unwrap_or(pointer);
    let first_child = first_children(builder).into_iter().find(|pair| pair.0 == pointer);
    pending
        .retain(|_| matches!(builder[parameter].op, Op::Input(Source::Parameter(_)) | Op::Phi(_)));
    let (mut seen, mut walk) = (HashSet::default(), Walk::default());
    first_child.into_iter().for_each(|(_, first)| add_link(builder, &mut walk, first));
    while let Some(node) = pending.pop() {
        match &builder[node].op {
            _ if !seen.insert(node) => {}
            Op::Phi(incoming) => pending.extend(incoming.iter().map(|pair| pair.1)),
            Op::Select { then, otherwise, .. } => pending.extend([*then, *otherwise]),
            _ if parent_of(builder, node) == Some(parameter) => add_link(builder, &mut walk, node),
            _ => {}
        }
    }
    if pointer != parameter && first_child.is_none() && !seen.contains(&pointer) {
        return Default::default();
    }
    walk
}

/// The cursors that the function passes to itself in place of a parameter, each with its first value,
/// which is a member of that parameter: `for (c = p->child; c; c = c->sibling) visit(c);`.
pub fn first_children(builder: &mut Builder) -> Vec<(NodeId, NodeId)> {
    let (function, flow, mut found) = (builder.facts.function, &builder.facts.flow, Vec::new());
    for call in builder.recursive_calls() {
        for (index, &cursor) in function.operation(call).operands()[1..].iter().enumerate() {
            let header = function[cursor].point.block;
            if let Operation::Phi(incoming) = function.operation(cursor)
                && let Some(&(_, first)) = incoming.iter().find(|pair| pair.0 < header)
                && let Operation::Load { address, .. } = *function.operation(first)
                && flow.is_header(header)
                && function[cursor].value_type == Type::Pointer
                && index < function.parameter_count
                && function.base_of(address).0.index() == index
            {
                found.push((builder.value(cursor), builder.value(first)));
            }
        }
    }
    found
}

/// The measure of the tree that the function descends from a parameter, if that has further links than
/// these. No path by some links is longer than the longest by all.
pub fn enclosing_tree(
    builder: &mut Builder,
    parameter: NodeId,
    links: &[i64],
    line: Option<u32>,
) -> Option<(Content, Place)> {
    let Op::Input(Source::Parameter(index)) = builder[parameter].op else { return None };
    let (passed, source) = (links_passed_on(builder, parameter), ValueId(index as u32));
    (passed.links.len() > links.len() && links.iter().all(|link| passed.links.contains(link)))
        .then_some(())?;
    let is_total = fans_out(builder, passed.has_array);
    measure_for(builder, passed, is_total, source, *builder.recursive_calls().first()?, line)
}

/// The members through which a pointer comes from its own old value.
fn links_followed(builder: &Builder, pointer: NodeId) -> Walk {
    let sources = |node: NodeId| match &builder[node].op {
        Op::Phi(incoming) => incoming.iter().map(|pair| pair.1).collect(),
        Op::Select { then, otherwise, .. } => vec![*then, *otherwise],
        Op::Arbitrary { .. } => Vec::from_iter(parent_of(builder, node)),
        // A helper may hand back a pointer that it has found in memory.
        Op::Apply { transfer, arguments, .. } => {
            let values = builder.graph.transfers[*transfer]
                .cases
                .iter()
                .filter_map(|case| case.value.as_variable());
            values
                .filter(|value| !value.is_temporary())
                .map(|value| arguments[value.index()])
                .collect()
        }
        _ => Vec::new(),
    };
    let ancestors = |start: NodeId| {
        let (mut seen, mut pending) = (HashSet::default(), vec![start]);
        while let Some(node) = pending.pop() {
            pending.extend(sources(node).into_iter().filter(|&source| seen.insert(source)));
        }
        seen
    };
    let mut walk = Walk::default();
    let innermost = |node: NodeId| builder.facts.flow.innermost[builder[node].home.block];
    let own_loop = |node: NodeId| {
        innermost(pointer)
            .is_none_or(|index| builder.facts.flow.loops[index].contains(builder[node].home.block))
    };
    for node in ancestors(pointer).into_iter().filter(|&node| own_loop(node)) {
        if builder[node].loaded_from.is_some() && ancestors(node).contains(&node) {
            add_link(builder, &mut walk, node);
        }
    }
    walk
}
