//! A loop such as `while (next(&cursor, table) == 0)`, whose test does not show what moves.

use super::{arguments, costs};
use crate::frontend::ir::{Loop, Type};
use crate::frontend::lower::graph::{Builder, NodeId};
use crate::frontend::lower::limits::MAX_PROGRESS_OUTPUTS;
use crate::frontend::summary::{Content, Input, Output, Sort, Source};

/// For each call whose result can end a loop: the new values of the numbers that the callee
/// changes, and on which its own cost depends.
pub fn positions_after_exit_calls(builder: &mut Builder, the_loop: &Loop) -> Vec<NodeId> {
    let (facts, mut positions) = (builder.facts, Vec::new());
    let size = i64::from(facts.module.pointer_width / 8);
    for call in facts.flow.exits(the_loop).into_iter().filter_map(|exit| facts.call_tested_by(exit))
    {
        let [callee] = builder.callees(call.0) else { continue };
        let written = callee.summary.inputs.iter().filter_map(|input| {
            Some((costs::written_position(&callee.summary, input, size)?, input.sort))
        });
        let is_number = |(output, sort): &(Output, Sort)| {
            *sort != Sort::Exact
                && matches!(
                    output,
                    Output::Memory(_, Content::Value { value_type: Type::Integer(_), .. })
                )
        };
        for (output, sort) in written.filter(is_number).take(MAX_PROGRESS_OUTPUTS) {
            positions.push(arguments::actual(
                builder,
                call.0,
                &Input { source: Source::Outcome(output), sort },
            ));
        }
    }
    positions
}
