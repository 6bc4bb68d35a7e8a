//! What a tokeniser does: it passes over a part of the rest of its string, and the rest gets that
//! much shorter. So the calls of a loop together cost no more than the string's length.

use crate::algebra::{Atom, Poly, Var};
use crate::frontend::ir::{Operation, Point, Type, ValueId};
use crate::frontend::lower::graph::{Address, Builder, NodeId, Scan};
use crate::frontend::lower::heap;
use crate::frontend::lower::interval::Interval;
use crate::frontend::memory::Place;
use crate::frontend::summary::{AccessPath, Case, Content, Returned, Sort, Start, Tokeniser};

/// The characters that a call passes over, and those that there were.
pub fn scan(builder: &mut Builder, call: ValueId) -> Option<Scan> {
    if let Some(&known) = builder.cells.scans.get(&call) {
        return Some(known);
    }
    let (tokeniser, before) = (tokeniser(builder, call)?, builder.facts.function[call].point);
    let length = length_before(builder, call, tokeniser)?;
    let scanned = builder.any_part(length, before);
    Some(*builder.cells.scans.entry(call).or_insert(Scan { length, scanned }))
}

/// The result. `strtok` finds a token only by passing over it; `strsep` returns where it started.
pub fn token(builder: &mut Builder, call: ValueId) -> Option<NodeId> {
    let (tokeniser, Scan { scanned, .. }) = (tokeniser(builder, call)?, scan(builder, call)?);
    let after = builder.after(call);
    let token = match tokeniser.takes_string {
        true => null_unless_scanned(builder, vec![scanned], Var::unmodelled(0).into(), after),
        false => {
            let start = rest_before(builder, call, tokeniser)?;
            builder.by_cases(vec![start], vec![Case { value: input(0), ..Case::default() }], after)
        }
    };
    let length = builder.any_part(scanned, after);
    builder.cells.copies.insert(token, length);
    Some(token)
}

/// The pointer to the rest after a call, if that is what is kept at `address`.
pub fn rest_after(builder: &mut Builder, call: ValueId, address: &Address) -> Option<NodeId> {
    let tokeniser = tokeniser(builder, call)?;
    let slot = follow(builder, call, tokeniser.rest, 1, &pointer(builder))?.0;
    (builder.address(slot, 0) == *address).then_some(())?;
    let (Scan { length, scanned }, after) = (scan(builder, call)?, builder.after(call));
    let rest = match tokeniser.takes_string {
        // No standard says where that pointer points.
        true => builder.arbitrary(Sort::Exact, after),
        false => {
            let start = rest_before(builder, call, tokeniser)?;
            null_unless_scanned(builder, vec![scanned, start], input(0) + input(1), after)
        }
    };
    let left = builder.linear(vec![(length, 1), (scanned, -1)], 0, after);
    builder.cells.copies.insert(rest, left);
    Some(rest)
}

fn tokeniser(builder: &Builder, call: ValueId) -> Option<Tokeniser> {
    match builder.callees(call) {
        [callee] if let Returned::Token(tokeniser) = callee.summary.result => Some(tokeniser),
        _ => None,
    }
}

/// The length of the string that a call works on.
fn length_before(builder: &mut Builder, call: ValueId, tokeniser: Tokeniser) -> Option<NodeId> {
    let function = builder.facts.function;
    let kept = |builder: &mut Builder| read(builder, call, tokeniser.rest, 2, &Content::STRING);
    let first = function.operation(call).operands()[1];
    if !tokeniser.takes_string || function.constant(first) == Some(0) {
        return kept(builder);
    }
    let given = read(builder, call, Start::Parameter(0), 1, &Content::STRING)?;
    let is_variable = matches!(
        function.operation(function.base_of(first).0),
        Operation::Allocate | Operation::Symbol(_)
    );
    if is_variable {
        return Some(given);
    }
    let (arguments, is_null) =
        (vec![builder.value(first), kept(builder)?, given], Atom::zero(input(0)));
    let case =
        |condition, index| Case { guard: vec![condition], value: input(index), ..Case::default() };
    let length = builder.by_cases(
        arguments,
        vec![case(is_null.negated(), 2), case(is_null, 1)],
        function[call].point,
    );
    builder[length].range = Interval::NATURAL;
    Some(length)
}

fn rest_before(builder: &mut Builder, call: ValueId, tokeniser: Tokeniser) -> Option<NodeId> {
    read(builder, call, tokeniser.rest, 1, &pointer(builder))
}

/// Null, or `value` if the first of the arguments is positive.
fn null_unless_scanned(
    builder: &mut Builder,
    arguments: Vec<NodeId>,
    value: Poly,
    at: Point,
) -> NodeId {
    let found = Case { guard: vec![Atom::positive(input(0))], value, ..Case::default() };
    builder.by_cases(arguments, vec![found, Case::default()], at)
}

fn input(index: usize) -> Poly {
    Var::new(index).into()
}

fn pointer(builder: &Builder) -> Content {
    Content::Value {
        value_type: Type::Pointer,
        size: (builder.facts.module.pointer_width / 8).into(),
    }
}

/// What lies before the call at the end of `depth` pointers.
fn read(
    builder: &mut Builder,
    call: ValueId,
    start: Start,
    depth: usize,
    content: &Content,
) -> Option<NodeId> {
    let (address, place) = follow(builder, call, start, depth, content)?;
    let before = builder.facts.function[call].point;
    Some(heap::content_at(builder, address, content, place, Sort::Exact, call, before))
}

fn follow(
    builder: &mut Builder,
    call: ValueId,
    start: Start,
    depth: usize,
    content: &Content,
) -> Option<(NodeId, Place)> {
    heap::follow_at_call(
        builder,
        call,
        &AccessPath { start, steps: vec![(0, None); depth] },
        content,
    )
}
