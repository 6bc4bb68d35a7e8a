//! The cases of a switch, as ranges of its value.

use std::collections::BTreeMap;

use crate::frontend::ir::BlockId;
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_SWITCH_RANGES;
use crate::frontend::summary::Sort;

/// Ranges of values that cover a switch's type, each with its target and whether it is exact.
pub fn ranges(
    sort: Sort,
    default: BlockId,
    cases: &[(i64, BlockId)],
) -> Vec<(Interval, BlockId, bool)> {
    let Sort::Integer { width, is_signed } = sort else {
        unreachable!("a switch is on an integer")
    };
    let value = |&(value, target): &(i64, BlockId)| {
        (Interval::point(value.into()).wrapped(width, is_signed).low, target)
    };
    let mut by_target: BTreeMap<BlockId, Vec<Interval>> = BTreeMap::new();
    let mut add = |low: i128, high: i128, target: BlockId| {
        let ranges = by_target.entry(target).or_default();
        match ranges.last_mut() {
            _ if low > high => {}
            Some(last) if last.high + 1 == low => last.high = high,
            _ => ranges.push(Interval::new(low, high)),
        }
    };
    let mut next = Interval::of_sort(sort).low;
    for (value, target) in cases.iter().map(value).collect::<BTreeMap<_, _>>() {
        add(next, value - 1, default);
        add(value, value, target);
        next = value + 1;
    }
    add(next, Interval::of_sort(sort).high, default);
    let of_target =
        |(target, ranges): (BlockId, Vec<Interval>)| match ranges.len() > MAX_SWITCH_RANGES {
            true => vec![(ranges[0].hull(ranges[ranges.len() - 1]), target, false)],
            false => ranges.into_iter().map(|range| (range, target, true)).collect(),
        };
    by_target.into_iter().flat_map(of_target).collect()
}
