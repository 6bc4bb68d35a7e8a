//! Turns a function, or one of its loops, into an integer program.
//!
//! `facts` are worked out once for a function. `slice` chooses the tests and values that matter,
//! and has `values`, `calls` and `heap` add them to a `graph`, and `counters` the reasons why
//! some loops end that no test shows. `execute` then follows the paths
//! between loop heads, and makes a transition of each.

mod calls;
mod context;
mod counters;
mod execute;
mod facts;
mod graph;
mod heap;
mod interval;
mod limits;
mod lowered;
mod request;
mod slice;
#[cfg(test)]
mod tests;
mod values;

use std::collections::BTreeSet;

use context::Context;
pub use facts::{FunctionFacts, backtracking_call, global_name};
use graph::{Builder, CellId, Measure, NodeId, Semantics};
use heap::{Links, Ring, Sentinel};
pub use lowered::{Lowered, Operand};
pub use request::{AllowedAssumptions, Assumption, Goal, Request, Transfers, View};

use crate::frontend::ir::{Point, ValueId};
use crate::frontend::summary::Content;

/// Makes none of the `contradicted` assumptions, and starts again whenever it finds further ones.
pub fn lower(
    facts: &FunctionFacts,
    request: Request,
    contradicted: &mut BTreeSet<Assumption>,
) -> Lowered {
    loop {
        let context = Context::new(facts, request, contradicted);
        let mut builder = Builder::new(context, &C);
        let slice = slice::choose(&mut builder);
        match execute::run(context, builder.graph, slice) {
            Ok(lowered) => return lowered,
            Err(found) => {
                tracing::debug!("the code contradicts {found:?}");
                contradicted.extend(found)
            }
        }
    }
}

struct C;

impl Semantics for C {
    fn define(&self, builder: &mut Builder, value: ValueId) -> NodeId {
        values::import(builder, value).unwrap_or_else(|| values::define(builder, value))
    }

    fn read(&self, builder: &mut Builder, cell: CellId, at: Point) -> NodeId {
        heap::read(builder, cell, at)
    }

    fn after_call(&self, builder: &mut Builder, cell: CellId, call: ValueId) -> Option<NodeId> {
        calls::cell_after_call(builder, cell, call)
    }

    fn measure<'c>(&self, content: &'c Content) -> Option<Box<dyn Measure + 'c>> {
        match *content {
            Content::Value { .. } => None,
            Content::Terminator { size, key } => Some(Box::new(Sentinel { size, key })),
            Content::Unmarked { size, key } => Some(Box::new(heap::marks::Marks { size, key })),
            Content::Chain { size, key } => Some(Box::new(heap::Chain { size, key })),
            Content::Reach { ref links } => Some(Box::new(heap::Reach { links })),
            Content::Ring { link } => Some(Box::new(Ring { link })),
            Content::Depth { ref links, is_total } => Some(Box::new(Links { links, is_total })),
        }
    }
}
