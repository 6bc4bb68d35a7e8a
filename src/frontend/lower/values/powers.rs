//! `1 << k` for an input `k`. No polynomial in `k` bounds it, so it is an input of its own, and
//! the bounds that mention it are put in terms of `k` afterwards.

use crate::frontend::lower::graph;
use crate::frontend::lower::graph::{Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::request::Goal;
use crate::frontend::summary::{Sort, Source};

/// The input that stands for a shift, if that is a power of two with a named exponent.
pub fn power(builder: &mut Builder, shift: NodeId) -> Option<NodeId> {
    let Op::Binary { left, right, .. } = builder[shift].op else { return None };
    let Sort::Integer { width, .. } = builder[shift].sort else { return None };
    let exponent = graph::named_integer(builder, right)
        .filter(|_| builder.graph.as_constant(left) == Some(1))?;
    // A recursion changes the exponent from one call to the next.
    let is_recursive = builder.is_recursive();
    if is_recursive && matches!(builder.request.goal, Goal::Cost) {
        return None;
    }
    // Even in an `int`, `1u << k` may reach the sign bit.
    let sort = Sort::Integer { width, is_signed: false };
    if let Some(known) = builder
        .graph
        .powers
        .iter()
        .find(|known| known.1 == exponent && builder[known.0].sort == sort)
    {
        return Some(known.0);
    }
    let name = format!("(2^{})", builder[exponent].name.as_ref()?);
    let power = builder.input(Source::Hidden, sort, Some(name));
    builder[power].range = Interval::new(1, 1 << (width - 1));
    builder.graph.powers.push((power, exponent));
    Some(power)
}
