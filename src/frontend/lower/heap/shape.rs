//! The calls that make no list or tree larger.

use std::collections::BTreeSet;

use crate::frontend::ir::{Function, Operation, Type, ValueId};
use crate::frontend::lower::graph::{Builder, Cell, Op};
use crate::frontend::lower::request::Assumption;
use crate::frontend::lower::{facts, graph};
use crate::frontend::memory::{Root, Span};
use crate::frontend::summary::{Assumed, AssumptionKind, Content, Source};

/// Whether a call through a pointer may be taken to make no list or tree larger.
pub fn adds_no_node(builder: &mut Builder, call: ValueId) -> bool {
    let (facts, assumption) = (builder.facts, Assumption::NoNewNode(call));
    let called = facts.function.operation(call).operands()[0];
    let pointees = facts.pointees(called);
    let is_unresolved =
        matches!(builder.callees(call), [callee] if callee.unresolved == Some(called));
    if !is_unresolved || facts.names_body(&pointees) || !builder.allows(&assumption) {
        return false;
    }
    let message =
        "the function that is called through a pointer adds no node to the list, and moves none within it".into();
    let assumed = Assumed::new(AssumptionKind::NoNewNode, message, facts.function[call].line);
    let places = Vec::from_iter(facts.points_to.outward_place(&pointees));
    builder.graph.assumptions.insert(assumption, vec![Assumed { places, ..assumed }]);
    true
}

/// Takes it that some links lead to null, if that is permitted.
pub fn assume_acyclic(
    builder: &mut Builder,
    links: &[i64],
    names: &BTreeSet<String>,
    line: Option<u32>,
) -> bool {
    let message = |_: &Builder| {
        let names = Vec::from_iter(names.iter().map(String::as_str)).join(" and ");
        format!("following {} reaches null", if names.is_empty() { "the links" } else { &names })
    };
    let assumption = Assumption::Acyclic(links.to_vec());
    builder.graph.loop_premises.insert(assumption.clone());
    builder.assume(assumption, AssumptionKind::Acyclic, line, message)
}

/// Whether `call` is of the function itself, and no write in that can raise the cell's measure.
/// That holds by induction on the depth of the calls.
pub fn keeps_shape(builder: &mut Builder, call: ValueId, cell: &Cell) -> bool {
    let (Content::Depth { links, .. }, Some(first)) = (&cell.content, cell.place.field) else {
        return false;
    };
    // Offsets in the struct stand for links only if it holds them all.
    let is_node = links.first() == Some(&first.start) && links.last() < Some(&first.record_size);
    let writes = (is_node && calls_itself(builder, call))
        .then(|| LinkWrites::of(builder, first.record, links));
    writes.flatten().is_some_and(|writes| match writes.moves.is_empty() {
        true => writes.unseen.into_iter().all(|call| adds_no_node(builder, call)),
        false => writes.exchanged_node(builder, links).is_some(),
    })
}

/// Whether a cell is a link of a parameter's node, and `call` one that exchanges links only further down.
pub fn spares_link(builder: &mut Builder, call: ValueId, cell: &Cell) -> bool {
    let (Some(node), Some(field)) = (cell.address.base(), cell.place.field) else { return false };
    let (Op::Input(Source::Parameter(index)), true) =
        (&builder[node].op, calls_itself(builder, call))
    else {
        return false;
    };
    let parameter = ValueId(*index as u32);
    let Some(followed) = links_descended(builder, parameter) else { return false };
    let links = Vec::from_iter(followed.iter().copied());
    let is_link = field.start == cell.address.offset
        && followed.contains(&field.start)
        && matches!(cell.content, Content::Value { value_type: Type::Pointer, .. });
    let writes = is_link.then(|| LinkWrites::of(builder, field.record, &links)).flatten();
    writes.is_some_and(|writes| writes.exchanged_node(builder, &links) == Some(parameter))
        && !facts::expects_cycle(builder.facts, call, parameter, &followed)
        && {
            let names =
                links.iter().filter_map(|&link| graph::link_name(builder, node, link)).collect();
            assume_acyclic(builder, &links, &names, builder.facts.function[call].line)
        }
}

/// The instructions by which a recursive function may change some links, but for its calls of itself.
#[derive(Default)]
struct LinkWrites {
    /// The addresses at which it stores null.
    cleared: Vec<ValueId>,
    /// The stores of anything else to a link.
    moves: Vec<ValueId>,
    /// The calls of other functions.
    unseen: Vec<ValueId>,
}

impl LinkWrites {
    /// `None` if there is a write that cannot be placed.
    fn of(builder: &Builder, record: u64, links: &[i64]) -> Option<LinkWrites> {
        let (facts, function) = (builder.facts, builder.facts.function);
        let pointer_size = i64::from(facts.module.pointer_width / 8);
        let mut writes = LinkWrites::default();
        for &writer in facts.writers.iter().flatten() {
            match *function.operation(writer) {
                Operation::Store { address, value, size, .. } => {
                    let field = facts.points_to.field(address, Span::of_size(0, size));
                    let field = field.filter(|field| field.record == record && !field.is_array);
                    let bytes = field.map(|field| Span {
                        start: field.start,
                        end: field.end.unwrap_or(i64::MAX),
                    });
                    let misses = |bytes: Span| {
                        links.iter().all(|&link| !Span::of_size(link, pointer_size).overlaps(bytes))
                    };
                    match field {
                        _ if bytes.is_some_and(misses) => {}
                        _ if size != pointer_size => return None,
                        _ if function.constant(value) == Some(0) => writes.cleared.push(address),
                        Some(field) if function.base_of(address).1 == Some(field.start) => {
                            writes.moves.push(writer)
                        }
                        _ => return None,
                    }
                }
                Operation::Call { .. }
                    if calls_itself(builder, writer) || sets_only_errno(builder, writer) => {}
                Operation::Call { .. } => writes.unseen.push(writer),
                _ => return None,
            }
        }
        Some(writes)
    }

    /// The parameter whose links the function permutes once, if it writes no others, and calls itself
    /// only on that node's children. In an acyclic structure no such call reaches the node again, so
    /// each node ends with some of the children that it had.
    fn exchanged_node(&self, builder: &Builder, links: &[i64]) -> Option<ValueId> {
        let (function, &first) = (builder.facts.function, self.moves.first()?);
        let (start, node) =
            (function[first].point, function.base_of(function.operation(first).operands()[0]).0);
        let (mut targets, mut sources) = (BTreeSet::new(), BTreeSet::new());
        for &store in &self.moves {
            let Operation::Store { address, value, .. } = *function.operation(store) else {
                return None;
            };
            let is_together =
                function[store].point.block == start.block && function[value].point < start;
            let (target, source) =
                (member_of(function, address, node)?, link_read(function, value, node)?);
            (is_together && targets.insert(target) && sources.insert(source)).then_some(())?;
        }
        let are_links =
            |offsets: &BTreeSet<i64>| offsets.iter().all(|offset| links.contains(offset));
        let is_permutation = sources == targets
            && are_links(&targets)
            && builder.facts.flow.innermost[start.block].is_none();
        let is_all = self.unseen.is_empty()
            && self.cleared.iter().all(|&address| member_of(function, address, node).is_some());
        (is_permutation && is_all && are_links(&links_descended(builder, node)?)).then_some(node)
    }
}

/// The links of a parameter's node whose values the function's calls of itself pass in its place.
/// `None` if one passes anything else.
fn links_descended(builder: &Builder, parameter: ValueId) -> Option<BTreeSet<i64>> {
    let function = builder.facts.function;
    (parameter.index() < function.parameter_count).then_some(())?;
    let calls = builder.request.callees.keys().filter(|&&call| calls_itself(builder, call));
    calls
        .map(|&call| {
            link_read(
                function,
                *function.operation(call).operands().get(parameter.index() + 1)?,
                parameter,
            )
        })
        .collect()
}

/// How far after `node` the pointer `value` is read.
fn link_read(function: &Function, value: ValueId, node: ValueId) -> Option<i64> {
    match *function.operation(value) {
        Operation::Load { address, is_volatile: false, .. }
            if function[value].value_type == Type::Pointer =>
        {
            member_of(function, address, node)
        }
        _ => None,
    }
}

fn member_of(function: &Function, address: ValueId, node: ValueId) -> Option<i64> {
    let (base, offset) = function.base_of(address);
    offset.filter(|_| base == node)
}

pub fn calls_itself(builder: &Builder, call: ValueId) -> bool {
    let function = builder.facts.function;
    let is_own =
        function.symbol_at(function.operation(call).operands()[0]) == Some(function.symbol);
    is_own
        && !function.is_copy
        && !function.is_weak
        && matches!(builder.callees(call), [only] if only.is_recursive)
}

fn sets_only_errno(builder: &Builder, call: ValueId) -> bool {
    builder.callees(call).iter().map(|callee| &callee.summary.effects).all(|effects| {
        effects.arity >= builder.facts.function.operation(call).operands().len() - 1
            && effects
                .writes
                .iter()
                .all(|write| write.object.root == Root::Library && write.object.depth() == 0)
    })
}
