//! A loop that takes one of the function's variable arguments in each round. To take more than
//! there are is undefined.
//!
//! Clang turns `va_arg` into stores that advance a member of the `va_list`.

use crate::frontend::ir::{Loop, Operation, Operator, ValueId};
use crate::frontend::lower::facts::FunctionFacts;
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::interval::Interval;
use crate::frontend::memory::{Object, Root, Span};
use crate::frontend::summary::Source;

pub fn counter(builder: &mut Builder, index: usize) -> Option<NodeId> {
    let (facts, function) = (builder.facts, builder.facts.function);
    let the_loop = &facts.flow.loops[index];
    let writers = || the_loop.blocks.iter().flat_map(|&block| &facts.writers[block]).copied();
    let list = writers().find_map(|writer| advanced_list(facts, writer))?;
    let advancing = writers().filter(|&writer| advanced_list(facts, writer) == Some(list));
    let advancing = advancing.map(|store| function[store].point.block).collect();
    let is_needed = !facts.has_plain_exits(the_loop);
    (is_needed
        && is_own(facts, list.0, the_loop)
        && facts.flow.passes_one_of(&advancing, the_loop))
    .then_some(())?;
    let source = Source::ExtraArguments(function.parameter_count);
    let count = builder.shared_input(source, "count(...)", Interval::NATURAL);
    builder.countdown(the_loop, |_, _| Some(count))
}

/// The `va_list` of which a store is to a member: a local, and the offset in that.
fn advanced_list(facts: &FunctionFacts, store: ValueId) -> Option<(ValueId, i64)> {
    let Operation::Store { address, size, .. } = *facts.function.operation(store) else {
        return None;
    };
    let (list, Some(offset)) = facts.function.base_of(address) else { return None };
    matches!(facts.function.operation(list), Operation::Allocate).then_some(())?;
    let field = facts.points_to.field(address, Span::of_size(0, size))?;
    let name = facts.module.types.name(*facts.module.records.get(&field.record)?)?;
    matches!(name.trim_start_matches("struct "), "__va_list_tag" | "__va_list")
        .then_some((list, offset - field.start))
}

/// Whether a list can only have been started or copied from the function's own arguments, and
/// not within the loop.
fn is_own(facts: &FunctionFacts, list: ValueId, the_loop: &Loop) -> bool {
    let function = facts.function;
    let is_local = |&address: &ValueId| {
        matches!(function.operation(function.base_of(address).0), Operation::Allocate)
    };
    let writers = || facts.writers.iter().flatten();
    let started = writers()
        .map(|&writer| function.operation(writer))
        .filter(|operation| matches!(operation, Operation::Clobber(_)));
    // `va_copy` can take it from any other list.
    let lists = Vec::from_iter(
        started.flat_map(Operation::operands).map(|operand| function.base_of(operand).0),
    );
    let is_in_list = |&address: &ValueId| {
        let mut targets = facts.points_to.targets(address).iter();
        targets
            .any(|target| lists.iter().any(|&list| target.object == Object::at(Root::Local(list))))
    };
    lists.contains(&list)
        && writers().all(|&writer| match function.operation(writer) {
            Operation::Clobber(operands) => {
                operands.iter().all(is_local) && !the_loop.contains(function[writer].point.block)
            }
            // A list that is assigned as a struct, or that another function gets, may be put back.
            Operation::Call { arguments, .. } => {
                !arguments.iter().any(is_in_list)
                    || !facts.flow.reaching(the_loop.header).contains(&function[writer].point.block)
            }
            Operation::Store { address, value, .. } => {
                !is_in_list(value)
                    && (!is_in_list(address) || is_advance(facts, writer, *address, *value))
            }
            _ => false,
        })
}

/// Whether a value is more than the same round has read at the address where it is stored.
fn is_advance(facts: &FunctionFacts, store: ValueId, address: ValueId, value: ValueId) -> bool {
    let (function, the_loop) =
        (facts.function, |value: ValueId| facts.flow.innermost[facts.function[value].point.block]);
    let (old, step) = match *function.operation(value) {
        Operation::Binary { operator: Operator::Add, left, right, .. } => {
            (left, function.constant(right))
        }
        _ => function.base_of(value),
    };
    step > Some(0)
        && the_loop(old) == the_loop(store)
        && matches!(*function.operation(old), Operation::Load { address: read, .. } if function.base_of(read) == function.base_of(address))
}
