//! Writes places in memory and computations as the source would.

use super::builder::Builder;
use super::data::ValueGraph;
use super::node::{Address, NodeId, Op, Spelling, Storage};
use crate::frontend::ir::{Field, Function, Operation, Operator, TypeId, Types, ValueId};
use crate::frontend::library::tokens;
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::Sort;

/// The object that an address lies in, and how far in.
struct Owner<'t> {
    /// An expression for the object if that is a variable, and else for a pointer to it.
    name: String,
    is_variable: bool,
    types: &'t Types,
    object: Option<TypeId>,
    offset: i64,
}

fn owner<'b>(builder: &'b Builder, address: &Address) -> Option<Owner<'b>> {
    let (base, (types, object)) =
        (&builder[address.terms[0].0], object_type(builder, address.terms[0].0)?);
    let name = base.name.as_ref()?;
    let name = if name.starts_with('*') { format!("({name})") } else { name.clone() };
    Some(Owner { name, is_variable: base.object.is_some(), types, object, offset: address.offset })
}

/// The struct that the code reads a member of, where the declared type has no such struct.
fn cast<'b>(builder: &'b Builder, address: &Address, field: Field) -> Option<Owner<'b>> {
    // An element's offset does not tell where its array starts.
    (!field.is_array || address.terms.len() > 1).then_some(())?;
    let shared = builder.facts.symbols.record(field.record)?;
    let own = builder.facts.module.records.get(&field.record);
    let (module, record) = own.map_or(shared, |&record| (builder.facts.module, record));
    let (declared, types) = (owner(builder, address)?, &module.types);
    let (wanted, start) = (types.name(record)?, address.offset.checked_sub(field.start)?);
    let size = declared.object.map_or(0, |id| declared.types.size(id));
    let is_at = |offset| declared.types.record_at(declared.object?, offset, wanted);
    if is_at(start).or_else(|| is_at(start.checked_rem_euclid(size)?)).is_some() {
        return None;
    }
    let pointer = format!("{}{}", if declared.is_variable { "&" } else { "" }, declared.name);
    let inner = declared.object.and_then(|id| declared.types.name(id)).filter(|_| start < 0);
    let name = match inner.and_then(|inner| types.record_at(record, start.checked_neg()?, inner)) {
        Some(member) => {
            format!("container_of({pointer}, {wanted}, {})", member.trim_start_matches('.'))
        }
        None if start == 0 => format!("(({wanted} *){pointer})"),
        None => {
            let sign = if start < 0 { '-' } else { '+' };
            format!("(({wanted} *)((char *){pointer} {sign} {}))", start.unsigned_abs())
        }
    };
    Some(Owner { name, is_variable: false, types, object: Some(record), offset: field.start })
}

/// The input with a name that a node is, seen through conversions that keep its value.
pub fn named_integer(builder: &Builder, node: NodeId) -> Option<NodeId> {
    match builder[node].op {
        Op::Input(_) => builder[node].name.as_ref().map(|_| node),
        Op::Index(value) => named_integer(builder, value),
        Op::Convert { value, is_signed } if builder[node].floating_depth > 0 => {
            let keeps_value = matches!(builder[value].sort, Sort::Integer { is_signed: own, .. } if own == is_signed);
            let fits = Interval::of_sort(builder[node].sort)
                .contains(Interval::of_sort(builder[value].sort));
            named_integer(builder, value).filter(|_| keeps_value && fits)
        }
        _ => None,
    }
}

fn index_label<'b>(builder: &'b Builder, node: NodeId) -> Option<&'b str> {
    match (named_integer(builder, node), &builder[node].op) {
        (Some(input), _) => builder[input].name.as_deref(),
        (None, Op::Index(value) | Op::Convert { value, .. }) => index_label(builder, *value),
        _ => builder[node].name.as_deref(),
    }
}

/// The scalar of `size` bytes at an address, such as `v->len` or `table[i].count`.
pub fn spell(
    builder: &Builder,
    address: &Address,
    size: i64,
    field: Option<Field>,
) -> Option<Spelling> {
    spell_as(builder, address, size, field, false)
}

pub fn spell_as(
    builder: &Builder,
    address: &Address,
    size: i64,
    field: Option<Field>,
    is_pointer: bool,
) -> Option<Spelling> {
    let (&(base, 1), indices) = address.terms.split_first()? else { return None };
    let cast = field.and_then(|field| cast(builder, address, field));
    let Owner { name, types, object, offset, is_variable } =
        cast.or_else(|| owner(builder, address))?;
    let base = &builder[base];
    let scalar_at = |id, offset| {
        is_pointer
            .then(|| types.pointer_at(id, offset))
            .flatten()
            .or_else(|| types.scalar_at(id, offset, size))
    };
    let stride = object.map_or(0, |id| types.size(id));
    let inside = object.and_then(|id| scalar_at(id, offset)).map(|found| (0, found));
    let beside = || {
        let element = offset.checked_div_euclid(stride).filter(|_| !is_variable)?;
        Some((element, scalar_at(object?, offset - element * stride)?))
    };
    // What is only declared has no known type, and may be larger than what is read of it.
    let is_whole = match base.object {
        Some(Storage::Global(id)) if id == tokens::rest_of_strtok() => true,
        Some(Storage::Global(id)) => {
            builder.facts.symbols.find(id).is_some_and(|found| found.1.scalar_size == Some(size))
        }
        Some(_) => true,
        None => is_pointer || base.source_type.is_some() || builder.facts.function.file.is_none(),
    };
    let (element, selector, source_type) = match inside.or_else(beside) {
        Some((element, (selector, id))) => (element, selector, Some(id)),
        None if offset == 0 && object.is_none() && is_whole => (0, String::new(), None),
        None => (0, format!(".at{offset}").replace('-', "minus"), None),
    };
    let text = match (indices, selector.strip_prefix('.')) {
        ([], _) if is_variable => format!("{name}{selector}"),
        ([], Some(member)) if element == 0 => format!("{name}->{member}"),
        ([], None) if element == 0 && selector.is_empty() => format!("*{name}"),
        ([], _) => format!("{name}[{element}]{selector}"),
        (&[(index, scale)], member) => {
            let index = index_label(builder, index)?;
            // The index goes where moving by `scale` turns a `[0]` into `[1]`.
            let second = object.and_then(|id| scalar_at(id, offset.checked_add(scale)?));
            let with = |at: usize, text: &str| {
                format!("{}[{text}]{}", &selector[..at], &selector[at + 3..])
            };
            let is_moved = |&at: &usize| match &second {
                Some((second, _)) if second.contains('[') => *second == with(at, "1"),
                // The array may be declared with one element.
                _ => scale == size && at + 3 == selector.len(),
            };
            let array = selector.match_indices("[0]").map(|found| found.0).find(is_moved);
            let array = array.map(|at| with(at, index)).filter(|_| element == 0);
            match member {
                _ if !is_variable
                    && scale == stride
                    && element == 0
                    && member.and(array.as_ref()).is_none() =>
                {
                    format!("{name}[{index}]{selector}")
                }
                _ if is_variable => format!("{name}{}", array?),
                Some(_) => format!("{name}->{}", &array?[1..]),
                None => return None,
            }
        }
        _ => return None,
    };
    let is_signed = source_type.and_then(|id| types.is_signed(id));
    // A type from another module's table means nothing to the callers of this method.
    let source_type = source_type.filter(|_| std::ptr::eq(types, &builder.facts.module.types));
    // An index does not say with which sign it is read.
    let is_typed = |index: NodeId| {
        named_integer(builder, index).is_some_and(|input| !builder[input].is_untyped)
    };
    let is_input = matches!(base.op, Op::Input(_)) && indices.iter().all(|index| is_typed(index.0));
    Some(Spelling { text, source_type, is_signed, is_input })
}

/// The pointer to the elements of `size` bytes at an address, such as `s` or `user->name`.
pub fn spell_pointer(builder: &Builder, address: &Address, size: i64) -> Option<Spelling> {
    let element = spell(builder, address, size, None)?;
    let text = match (&address.terms[..], element.text.strip_suffix("[0]")) {
        (_, Some(array)) => array.to_owned(),
        (&[(base, 1)], None) if address.offset == 0 => {
            let name = builder[base].name.as_ref()?;
            if builder[base].object.is_some() { format!("&{name}") } else { name.clone() }
        }
        _ => format!("&{}", element.text),
    };
    Some(Spelling { text, source_type: None, ..element })
}

/// The member `link` bytes into the node at `address`, unless the next node calls it otherwise:
/// the head of a list can pose as a node.
pub fn link_selector(builder: &Builder, address: &Address, link: i64) -> Option<String> {
    let (types, object) = object_type(builder, address.base()?)?;
    let (own, pointer) = types.pointer_at(object?, address.offset.checked_add(link)?)?;
    let next = types.target(pointer).and_then(|node| types.pointer_at(node, link));
    next.is_none_or(|(next, _)| own.ends_with(&next)).then_some(own)
}

/// The name of the member that holds a pointer at `offset` after `pointer`.
pub fn link_name(builder: &Builder, pointer: NodeId, offset: i64) -> Option<String> {
    let (types, object) = object_type(builder, pointer)?;
    Some(last_word(&types.pointer_at(object?, offset)?.0)).filter(|name| !name.is_empty())
}

/// The type of what a node points to, and the table that describes it.
fn object_type<'b>(builder: &'b Builder, pointer: NodeId) -> Option<(&'b Types, Option<TypeId>)> {
    let node = &builder[pointer];
    let types = match node.object {
        Some(Storage::Global(id)) if let Some((home, _)) = builder.facts.symbols.find(id) => {
            &home.types
        }
        _ => &builder.facts.module.types,
    };
    let target = || node.source_type.and_then(|id| types.target(id));
    Some((types, if node.object.is_some() { node.source_type } else { target() }))
}

/// A computation in a few words, for a message.
pub fn describe(facts: &FunctionFacts, graph: &ValueGraph, value: ValueId) -> String {
    let function: &Function = facts.function;
    let atom = |value: ValueId| match function.operation(value) {
        Operation::Constant(constant) => Some(constant.to_string()),
        Operation::Convert { value: inner, .. } if label(facts, graph, value).is_none() => {
            label(facts, graph, *inner)
        }
        _ => label(facts, graph, value),
    };
    let text = match *function.operation(value) {
        Operation::Binary { operator, left, right, .. } => {
            atom(left).zip(atom(right)).map(|(left, right)| {
                match (operator, right.strip_prefix('-')) {
                    (Operator::Add, Some(step)) => format!("{left} - {step}"),
                    (Operator::Add, None) => format!("{left} + {right}"),
                    (Operator::Subtract, _) => format!("{left} - {right}"),
                    (Operator::Multiply, _) => format!("{left}*{right}"),
                    _ => format!("{left} << {right}"),
                }
            })
        }
        Operation::Offset(ref offset) => {
            let index = offset.indices.first().map(|index| match *function.operation(index.0) {
                Operation::Binary { left, right, .. } if function.constant(left) == Some(0) => {
                    right
                }
                _ => index.0,
            });
            let index = index.and_then(atom).unwrap_or_else(|| "an index".into());
            Some(format!("{index}, as a signed offset,"))
        }
        _ => None,
    };
    text.or_else(|| atom(value)).unwrap_or_else(|| "a value".into())
}

/// A value as the source might write it, if all its parts have names.
pub fn expression(facts: &FunctionFacts, graph: &ValueGraph, value: ValueId) -> Option<String> {
    let function = facts.function;
    let atom = |value: ValueId| {
        let inner = function.unconverted(value);
        let name = label(facts, graph, value).or_else(|| label(facts, graph, inner));
        function.constant(inner).map(|constant| constant.to_string()).or(name)
    };
    atom(value).or_else(|| match *function.operation(function.unconverted(value)) {
        Operation::Binary { operator, left, right, .. } => {
            let signs =
                [(Operator::Add, " + "), (Operator::Subtract, " - "), (Operator::Multiply, "*")];
            let sign = signs.iter().find(|pair| pair.0 == operator)?.1;
            Some(format!("{}{sign}{}", atom(left)?, atom(right)?))
        }
        _ => None,
    })
}

fn label(facts: &FunctionFacts, graph: &ValueGraph, value: ValueId) -> Option<String> {
    let own = facts.names().holder(value).map(|variable| variable.name.clone());
    own.or_else(|| graph[*graph.values.get(&value)?].name.clone())
}

/// The last member in a selector, as part of a name.
pub fn last_word(selector: &str) -> String {
    let member = selector.rsplit('.').next().unwrap_or_default();
    member.chars().filter(|c| c.is_alphanumeric() || *c == '_').collect()
}
