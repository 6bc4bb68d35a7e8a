//! Makes a loop keep the bound that a comment gives for it.

use std::sync::Arc;

use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Loop, Operation, Point, Symbol, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::heap;
use crate::frontend::lower::request::Assumption;
use crate::frontend::summary::{
    AccessPath, AssumptionKind, Case, Content, Input, Sort, Source, Start, Transfer,
};
use crate::syntax::parse_bound;

/// A counter that makes a loop keep the bound which the user gave for it.
pub fn trusted_counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, text) = (builder.facts, builder.request.trusted.get(&index)?);
    let the_loop = &facts.flow.loops[index];
    let assumption = Assumption::Trusted(index);
    builder.allows(&assumption).then_some(())?;
    let counter =
        builder.countdown(the_loop, |builder, end| trusted_limit(builder, text, the_loop, end))?;
    let message = |_: &Builder| format!("the loop runs at most {text} times, as its comment says");
    builder.assume(assumption, AssumptionKind::Trusted, the_loop.line, message).then_some(counter)
}

fn trusted_limit(builder: &mut Builder, text: &str, the_loop: &Loop, at: Point) -> Option<NodeId> {
    let mut arguments = Vec::new();
    let mut variable = |name: &str| {
        arguments.push(named_value(builder, name, the_loop, at)?);
        Some(Var::new(arguments.len() - 1))
    };
    let bound = parse_bound(text, &mut variable).ok()?;
    let (arguments, inputs): (Vec<_>, _) = arguments
        .into_iter()
        .map(|(node, sort)| (node, Input { source: Source::Hidden, sort }))
        .unzip();
    let value = Poly::variable(Var::unmodelled(0));
    let case = Case {
        guard: vec![Atom::nonnegative(value.clone())],
        limits: vec![(value.clone(), bound)],
        value,
        machine: Vec::new(),
    };
    let transfer = Transfer::new(inputs, Sort::Exact, vec![case]);
    Some(builder.applied(Arc::new(transfer), arguments, None, at))
}

/// The value of a variable, of `variable->member` or of `strlen(variable)` before a loop, and how
/// its declared type reads it.
fn named_value(
    builder: &mut Builder,
    name: &str,
    the_loop: &Loop,
    at: Point,
) -> Option<(NodeId, Sort)> {
    let (facts, types) = (builder.facts, &builder.facts.module.types);
    let header = the_loop.header;
    let entries = facts.flow.predecessors[header].iter().copied();
    let entries: Vec<_> = entries
        .filter(|&source| {
            source < header && (source == at.block || !builder.region.contains(at.block))
        })
        .collect();
    let lookup = |name| facts.names().lookup(name, the_loop, &entries, &facts.flow);
    let declared = |name| facts.names().in_scope(name, the_loop).first()?.source_type;
    let integer = |id| {
        let (size, is_signed) = (types.size(id), types.is_signed(id)?);
        let width = u32::try_from(8 * size).ok().filter(|width| (8..=64).contains(width))?;
        Some((
            Content::Value { value_type: Type::Integer(width), size },
            Sort::Integer { width, is_signed },
        ))
    };
    let measured = name.strip_prefix("strlen(").and_then(|rest| rest.strip_suffix(')'));
    let variable = measured.or(name.split("->").next())?;
    (!may_be_hidden(builder, variable, the_loop)).then_some(())?;
    let (start, global, offset, (content, sort)) =
        match (measured, name.split_once("->"), lookup(name)) {
            (_, _, Some(value)) => {
                let node = builder.value(value);
                let Sort::Integer { width, .. } = builder[node].sort else {
                    return Some((node, Sort::Exact));
                };
                return Some((
                    node,
                    Sort::Integer {
                        width,
                        is_signed: width > 1 && types.is_signed(declared(name)?)?,
                    },
                ));
            }
            (Some(string), _, _) => {
                (Some(lookup(string)?), None, 0, (Content::STRING, Sort::Exact))
            }
            (_, Some((pointer, member)), _) => {
                let record = types.target(declared(pointer)?)?;
                let member = types.member(record, member)?;
                (Some(lookup(pointer)?), None, member.offset, integer(member.source_type)?)
            }
            _ => {
                facts.names().in_scope(name, the_loop).is_empty().then_some(())?;
                let is_visible = |symbol: &&Symbol| {
                    symbol.name == name
                        && symbol.owner.as_ref().is_none_or(|owner| *owner == facts.function.name)
                };
                let symbol = facts.module.symbols.iter().find(is_visible)?;
                (None, Some(symbol.id), 0, integer(symbol.source_type?)?)
            }
        };
    // A device may change such a value between the start of the call and the loop.
    let is_volatile_read = |value: ValueId| {
        matches!(*facts.function.operation(value), Operation::Load { address, is_volatile: true, .. }
            if facts.function.symbol_at(address) == global && facts.function.base_of(address).1 == Some(offset))
    };
    (builder.region.the_loop.is_some() || !facts.function.instructions().any(is_volatile_read))
        .then_some(())?;
    let path = AccessPath {
        start: global.map_or(Start::Parameter(0), Start::Global),
        steps: vec![(offset, None)],
    };
    let reader = start.unwrap_or(ValueId(0));
    let (pointer, place) = heap::follow_from(builder, start, &path, &content, reader, at)?;
    Some((heap::content_at(builder, pointer, &content, place, sort, reader, at), sort))
}

/// Whether a static of the function shares a name with another variable. Which block it is
/// declared in is not known, and so neither is what the name means.
fn may_be_hidden(builder: &Builder, name: &str, the_loop: &Loop) -> bool {
    let facts = builder.facts;
    let owners = facts
        .module
        .symbols
        .iter()
        .filter(|symbol| symbol.name == name)
        .map(|symbol| symbol.owner.as_ref());
    let statics = owners.clone().filter(|owner| *owner == Some(&facts.function.name)).count();
    statics > 0
        && statics
            + owners.filter(Option::is_none).count()
            + facts.names().in_scope(name, the_loop).len()
            > 1
}
