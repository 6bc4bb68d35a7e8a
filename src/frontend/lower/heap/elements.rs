//! Ties the elements that a loop reads to the place of their terminator.

use super::{cells, constants};
use crate::frontend::ir::{Operation, Operator, Predicate, Type, ValueId};
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::memory::{Object, Place, Span};
use crate::frontend::summary::Content;

/// The bit of the GNU C library's table of character classes that holds for the null character.
const CONTROL_CLASS: [i64; 2] = [1 << 1, 1 << 9];

/// The loaded value, tied to the place of the terminator if it is an element of an array.
pub fn element(
    builder: &mut Builder,
    load: ValueId,
    address: ValueId,
    (value, is_unknown): (NodeId, bool),
    size: i64,
) -> Option<NodeId> {
    let facts = builder.facts;
    let field = facts.points_to.field(address, Span::of_size(0, size));
    let is_repeated = facts.flow.innermost[facts.function[load].point.block].is_some();
    let is_data = is_unknown || is_carried_element(builder, address, size);
    let is_key = is_repeated
        && matches!(builder[value].op, Op::Arbitrary { .. })
        && is_tested_for_zero(builder, load);
    let (stride, start) = match field.filter(|field| !field.is_array) {
        Some(member) if is_key => (stride_of_table(builder, address)?, member.start),
        None if is_data && (size == 1 || is_key) => (size, 0),
        _ => return None,
    };
    (start + size <= stride).then_some(())?;
    builder.graph.has_elements = true;
    builder.request.view.has_sentinels().then_some(())?;
    let content = Content::Terminator { size: stride, key: Span::of_size(start, size) };
    let place = Place {
        field,
        ..cells::measured_place(builder, facts.points_to.targets(address), &content)
    };
    let (mut pointer, load_value) = (builder.value(address), &facts.function[load]);
    if stride != size {
        let element = builder.address(pointer, -start);
        pointer = builder.linear(element.terms, element.offset, load_value.point);
    }
    let witness =
        cells::measure(builder, pointer, &content, &place, load_value.line, load_value.point);
    Some(builder.pure(Op::Witnessed { value, witness }, builder[value].sort, builder.after(load)))
}

/// The same for a character that a callee is about to read.
pub fn passed_character(
    builder: &mut Builder,
    call: ValueId,
    pointer: NodeId,
    value: NodeId,
    content: &Content,
    place: Place,
) -> Option<NodeId> {
    let is_character = matches!(content, Content::Value { size: 1, .. }) && place.field.is_none();
    (is_character && matches!(builder[value].op, Op::Arbitrary { .. } | Op::Input(_)))
        .then_some(())?;
    builder.graph.has_elements = true;
    builder.request.view.has_sentinels().then_some(())?;
    let onwards = |&(object, span): &(Object, Span)| (object, Span { end: i64::MAX, ..span });
    let place = Place { parts: place.parts.iter().map(onwards).collect(), ..place };
    let call = &builder.facts.function[call];
    let witness = cells::measure(builder, pointer, &Content::STRING, &place, call.line, call.point);
    Some(builder.pure(Op::Witnessed { value, witness }, builder[value].sort, call.point))
}

/// The size of the structs in an array, if a loop goes through it to read a member.
fn stride_of_table(builder: &Builder, member: ValueId) -> Option<i64> {
    let function = builder.facts.function;
    let mut pointer = member;
    while let Operation::Offset(offset) = function.operation(pointer) {
        if let [(_, stride)] = offset.indices[..] {
            return Some(stride);
        }
        pointer = offset.base;
    }
    let Operation::Phi(incoming) = function.operation(pointer) else { return None };
    incoming.iter().find_map(|&(_, next)| {
        let (base, step) = function.base_of(next);
        step.filter(|&step| base == pointer && step > 0)
    })
}

/// Whether a character is read at a pointer that an inner loop takes over, so that the outer
/// loop may have tested it already.
pub fn is_carried_element(builder: &Builder, address: ValueId, size: i64) -> bool {
    let (function, flow) = (builder.facts.function, &builder.facts.flow);
    let inner =
        flow.loop_at(function[address].point.block).and_then(|index| flow.loops[index].parent);
    let is_nested = inner.is_some_and(|outer| builder.region.contains(flow.loops[outer].header));
    builder.request.view.has_sentinels()
        && size == 1
        && is_nested
        && matches!(function.operation(address), Operation::Phi(_))
}

fn is_tested_for_zero(builder: &Builder, load: ValueId) -> bool {
    let function = builder.facts.function;
    let point = function[load].point;
    let is_load = |value: ValueId| {
        value == load
            || matches!(function.operation(value), Operation::Convert { value, .. } if *value == load)
    };
    function.blocks[point.block].instructions[point.position..].iter().any(|&user| {
        matches!(*function.operation(user), Operation::Compare { predicate: Predicate::Equal | Predicate::Unequal, left, right }
            if is_load(left) && function.constant(right) == Some(0))
    })
}

/// `table[c] & mask` where the entry for the null character lacks the mask, as in `isdigit`.
pub fn classification(
    builder: &mut Builder,
    value: ValueId,
    operator: Operator,
    [entry, mask]: [ValueId; 2],
) -> Option<NodeId> {
    let function = builder.facts.function;
    let mask = function
        .constant(mask)
        .filter(|_| operator == Operator::And && builder.request.view.has_sentinels())?;
    let strip = |mut value: ValueId| {
        while let Operation::Convert { value: inner, .. } = *function.operation(value)
            && function[inner].value_type < function[value].value_type
        {
            value = inner;
        }
        value
    };
    let Operation::Load { address, size, is_volatile: false } = *function.operation(strip(entry))
    else {
        return None;
    };
    let Operation::Offset(offset) = function.operation(address) else { return None };
    let &[(index, stride)] = &offset.indices[..] else { return None };
    let (character, shift) = match *function.operation(strip(index)) {
        Operation::Binary { operator: Operator::Add, left, right, .. } => {
            // A narrow sum wraps before it is widened.
            let is_narrow = function[left].value_type < Type::Integer(32);
            (strip(left), function.constant(right).filter(|&shift| shift >= 0 || !is_narrow)?)
        }
        _ => (strip(index), 0),
    };
    let is_library_table = matches!(*function.operation(offset.base), Operation::Load { address, .. }
        if builder.facts.callee_name(address) == Some("__ctype_b_loc"));
    let at_zero = if is_library_table && shift == 0 && offset.constant == 0 {
        CONTROL_CLASS[usize::from(builder.facts.module.is_big_endian)]
    } else {
        let base = builder.value(offset.base);
        let table = builder.address(base, offset.constant.checked_add(shift.checked_mul(stride)?)?);
        constants::constant_at(
            builder,
            constants::constant_bytes(builder, &table).filter(|_| table.terms.len() == 1)?,
            table.offset,
            size,
        )? as i64
    };
    if at_zero & mask != 0
        || mask < 0
        || size < 8 && mask >> (8 * size) != 0
        || function[character].value_type == Type::Other
    {
        return None;
    }
    let (sort, at) = (builder.facts.sort(value), builder.after(value));
    let (witness, value) = (builder.value(character), builder.arbitrary(sort, at));
    Some(builder.pure(Op::Witnessed { value, witness }, sort, at))
}
