//! Reads constant tables.

use crate::frontend::ir::Point;
use crate::frontend::lower::graph::{Address, Builder, NodeId, Storage};
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::Sort;

/// The bytes of the constant that an address points into.
pub fn constant_bytes<'a>(builder: &Builder<'a>, address: &Address) -> Option<&'a [Option<u8>]> {
    let Some(Storage::Global(id)) = builder[address.terms[0].0].object else { return None };
    let symbol = builder.facts.symbols.find(id).filter(|found| found.1.is_constant)?.1;
    Some(&symbol.contents.as_ref()?.bytes)
}

/// The bits of the integer at `offset` in a constant.
pub fn constant_at(
    builder: &Builder,
    bytes: &[Option<u8>],
    offset: i64,
    size: i64,
) -> Option<i128> {
    let start = usize::try_from(offset).ok()?;
    let mut part = bytes.get(start..start + size as usize).filter(|_| size <= 8)?.iter();
    let push = |all: i128, byte: &Option<u8>| Some(all << 8 | i128::from((*byte)?));
    if builder.facts.module.is_big_endian {
        part.try_fold(0, push)
    } else {
        part.try_rfold(0, push)
    }
}

/// An entry of a constant table: its value, or the range of all that it may be.
pub fn constant_content(
    builder: &mut Builder,
    address: &Address,
    size: i64,
    sort: Sort,
    at: Point,
) -> Option<NodeId> {
    let Sort::Integer { width, is_signed } = sort else { return None };
    let bytes = constant_bytes(builder, address)?;
    let entry = |offset| {
        Some(Interval::point(constant_at(builder, bytes, offset, size)?).wrapped(width, is_signed))
    };
    let stride = address.terms[1..]
        .iter()
        .fold(0, |common, term| num_integer::gcd(common, term.1.max(-i64::MAX)));
    if stride == 0 {
        let value = entry(address.offset)?.wrapped(width, width > 1).low;
        return Some(builder.constant(value as i64, sort));
    }
    let mut offsets =
        (address.offset.rem_euclid(stride)..=bytes.len() as i64 - size).step_by(stride as usize);
    let first = entry(offsets.next()?)?;
    let range = offsets.try_fold(first, |all, offset| Some(all.hull(entry(offset)?)))?;
    let node = builder.arbitrary(sort, at);
    builder[node].range = range;
    Some(node)
}
