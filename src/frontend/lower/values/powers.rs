//! `1 << k` for an input `k`, and square roots.

use std::sync::Arc;

use crate::algebra::{Atom, Bound, Poly, Var};
use crate::frontend::ir::{Type, ValueId};
use crate::frontend::lower::graph::{self, Builder, NodeId, Op};
use crate::frontend::lower::interval::Interval;
use crate::frontend::summary::{Callee, Case, Input, Sort, Source, Transfer};

/// The input that stands for a shift, if that is a power of two with a named exponent.
pub fn power(builder: &mut Builder, shift: NodeId) -> Option<NodeId> {
    let Op::Binary { left, right, .. } = builder[shift].op else { return None };
    let Sort::Integer { width, .. } = builder[shift].sort else { return None };
    let exponent = graph::named_integer(builder, right)
        .filter(|_| builder.graph.as_constant(left) == Some(1))?;
    (!builder.graph.is_derived(exponent)).then_some(())?;
    // Even in an `int`, `1u << k` may reach the sign bit.
    let sort = Sort::Integer { width, is_signed: false };
    let name = format!("(2^{})", builder[exponent].name.as_ref()?);
    let limit = Bound::constant(2).power(&Bound::distance(&Var::new(0).into()));
    let power = graph::derived_input(builder, name, sort, limit, vec![exponent])?;
    builder[power].range = Interval::new(1, 1 << (width - 1));
    Some(power)
}

/// A number from 0 up to the root of `radicand`, unless the program has its own `sqrt`.
pub fn square_root(
    builder: &mut Builder,
    value: ValueId,
    radicand: ValueId,
    is_signed: bool,
    call: ValueId,
) -> Option<NodeId> {
    builder
        .request
        .callees
        .get(&call)
        .is_none_or(|callees| callees.iter().all(Callee::is_modelled))
        .then_some(())?;
    let Type::Integer(width) = builder.facts.function[radicand].value_type else { return None };
    let root = Poly::variable(Var::unmodelled(0));
    let case = Case {
        guard: vec![Atom::nonnegative(root.clone())],
        limits: vec![(root.clone(), Bound::distance(&Var::new(0).into()).sqrt())],
        value: root,
        machine: Vec::new(),
    };
    let inputs = vec![Input { source: Source::Hidden, sort: Sort::Integer { width, is_signed } }];
    let transfer = Arc::new(Transfer::new(inputs, builder.facts.sort(value), vec![case]));
    let mut arguments = vec![builder.value(radicand)];
    let transfer = graph::with_derived_limits(builder, &transfer, &mut arguments);
    Some(builder.applied(transfer, arguments, None, builder.after(value)))
}
