//! How a function's loops are named and commented, and how their variables move.

use super::function::FunctionFacts;
use crate::frontend::ir::{Loop, Operation, Operator, SourceVariable, Type, ValueId};
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::{MAX_COMPARING_BLOCKS, MAX_NAME_SEARCH_VALUES};

impl FunctionFacts<'_> {
    /// Whether a parameter's name still stands for its first value whenever a loop is entered.
    pub fn keeps_parameter(&self, index: usize, the_loop: &Loop) -> bool {
        let (parameter, names) = (ValueId(index as u32), self.names());
        let entries = self.flow.entries(the_loop);
        let is_kept = |own: &SourceVariable| {
            let holder = names.holder_at(parameter, the_loop, &self.flow);
            (!self.function.is_optimised || holder.is_some_and(|holder| holder.1 == own.name))
                && names.name_at(own, the_loop).is_some()
                && names.lookup(&own.name, the_loop, &entries, &self.flow) == Some(parameter)
        };
        names.holder(parameter).map_or(self.function.variables.is_empty(), is_kept)
    }

    /// The loop that a comment on a line is about: a statement before one of `goto`s, and then the first.
    /// An optimiser may merge nested loops, and an inlined loop has the line of its call.
    pub fn loop_of_comment(&self, line: u32) -> Option<usize> {
        let (function, flow) = (self.function, &self.flow);
        let position = |the_loop: &Loop| {
            let is_inlined =
                the_loop.scope.is_some_and(|scope| function.scopes[scope].inlined_from.is_some());
            (the_loop.line == Some(line) && !is_inlined).then_some(())?;
            let mut latches =
                flow.latches(the_loop).into_iter().map(|latch| &function.blocks[latch]);
            let statement = latches.find(|latch| latch.loop_line == Some(line));
            let mut blocks = the_loop.blocks.iter().map(|&block| &function.blocks[block]);
            let start = statement.or_else(|| blocks.find(|block| block.line.is_some()))?;
            Some((statement.is_none(), start.column?))
        };
        let loops = flow.loops.iter().enumerate().filter(|_| !function.is_optimised);
        let found =
            Vec::from_iter(loops.filter_map(|(index, each)| Some((position(each)?, index))));
        let &(first, index) = found.iter().min()?;
        // All loops of one macro have its column.
        let mut tied = found.iter().filter(|other| other.0 == first);
        tied.all(|other| flow.loops[index].contains(flow.loops[other.1].header)).then_some(index)
    }

    /// A name for a loop that does not depend on its line: the first variable or function that
    /// its exits test, preferring one that the loop changes.
    pub fn tested_name(&self, the_loop: &Loop) -> String {
        let (function, names) = (self.function, self.names());
        let exits = self.flow.exits(the_loop).into_iter();
        let mut tested =
            Vec::from_iter(exits.filter_map(|exit| function.blocks[exit].terminator.condition()));
        for index in 0..MAX_NAME_SEARCH_VALUES {
            let Some(&value) = tested.get(index) else { break };
            tested.extend(function.operation(value).operands());
        }
        tested.sort_by_key(|&value| !the_loop.contains(function[value].point.block));
        let name = |&value: &ValueId| {
            let holder = names.holder(value).filter(|_| function.constant(value).is_none());
            holder.map(|variable| &*variable.name).or_else(|| self.callee_name(value))
        };
        tested.iter().find_map(name).unwrap_or("loop").to_owned()
    }

    /// Whether a small loop compares an element with the same variable more than once, so that
    /// the outcomes depend on each other.
    pub fn is_compared_again(&self, test: ValueId) -> bool {
        let function = self.function;
        let sides = |test: ValueId| match *function.operation(test) {
            Operation::Compare { left, right, .. } if function.constant(right).is_none() => {
                Some([left, right])
            }
            _ => None,
        };
        let is_element = |value: ValueId| {
            matches!(*function.operation(function.unconverted(value)),
            Operation::Load { address, .. } if function.base_of(address).1.is_none())
        };
        let the_loop =
            self.flow.innermost[function[test].point.block].map(|index| &self.flow.loops[index]);
        let Some((own, the_loop)) = sides(test).zip(the_loop) else { return false };
        let is_alike = |[a, b]: [ValueId; 2]| {
            function.is_same_expression(own[0], a) && function.is_same_expression(own[1], b)
        };
        let mut others =
            the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
        the_loop.blocks.len() <= MAX_COMPARING_BLOCKS
            && own.into_iter().any(is_element)
            && others.any(|&other| {
                other != test
                    && sides(other).is_some_and(|[a, b]| is_alike([a, b]) || is_alike([b, a]))
            })
    }

    /// The one value that a phi of a loop's header takes on every back edge.
    pub fn only_next(&self, phi: ValueId, the_loop: &Loop) -> Option<ValueId> {
        let Operation::Phi(incoming) = self.function.operation(phi) else { return None };
        let mut values =
            incoming.iter().filter(|pair| the_loop.contains(pair.0)).map(|pair| pair.1);
        let first = values.next().filter(|_| self.function[phi].point.block == the_loop.header)?;
        values.all(|other| other == first).then_some(first)
    }

    /// Whether a phi of a loop's header rises in every round, or falls in every round.
    pub fn is_strictly_monotone(&self, phi: ValueId, the_loop: &Loop) -> bool {
        let Some(next) = self.only_next(phi, the_loop) else { return false };
        let Operation::Binary { operator, left, right, flags } = *self.function.operation(next)
        else {
            return false;
        };
        let step = match (operator, self.function.constant(right).filter(|_| left == phi)) {
            (Operator::Add, Some(step)) if step != 0 => i128::from(step),
            (Operator::Subtract, Some(step)) if step != 0 => -i128::from(step),
            _ => return false,
        };
        // A step that wraps lands within that step of the other end of the type.
        let (all, reached) = (Interval::of_sort(self.sort(next)), self.range(next));
        flags.no_signed_wrap
            || if step > 0 {
                reached.low >= all.low + step
            } else {
                reached.high <= all.high + step
            }
    }

    /// Whether some loop starts at a positive index, or a little after a pointer, or moves before it reads. With `is_alone`,
    /// any variable counts as such an index.
    pub fn skips_first_element(&self, is_alone: bool) -> bool {
        let function = self.function;
        let is_second = |value: ValueId| {
            function
                .constant(value)
                .map_or(is_alone && function[value].value_type != Type::Pointer, |index| index > 0)
                || function.base_of(value).1.is_some_and(|d| d > 0)
        };
        // As in `do s++; while (*s);` and `while (s[++i]);`.
        let is_read_at = |next: ValueId, the_loop: &Loop| {
            let mut own =
                the_loop.blocks.iter().flat_map(|&block| &function.blocks[block].instructions);
            own.any(|&load| match *function.operation(load) {
                Operation::Load { address, .. } => {
                    address == next
                        || function
                            .operation(address)
                            .operands()
                            .into_iter()
                            .skip(1)
                            .any(|index| function.unconverted(index) == next)
                }
                _ => false,
            })
        };
        self.flow.loops.iter().any(|the_loop| {
            function.blocks[the_loop.header].instructions.iter().any(|&value| {
                matches!(function.operation(value), Operation::Phi(incoming) if incoming.iter().any(|&(source, given)| {
                    if source < the_loop.header { is_second(given) } else { is_read_at(given, the_loop) }
                }))
            })
        })
    }
}
