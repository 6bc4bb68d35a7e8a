//! What is worked out once for a function, however often it is lowered.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::names::{Bindings, Names};
use super::{data, ranges, signs};
use crate::frontend::estimate::Argument;
use crate::frontend::ir::{
    BlockId, Flow, Function, Loop, Module, Operation, Operator, Predicate, SourceVariable,
    SymbolId, Terminator, Type, ValueId,
};
use crate::frontend::library;
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::{
    MAX_COMPARING_BLOCKS, MAX_LATER_LOOPS, MAX_NAME_SEARCH_VALUES,
};
use crate::frontend::memory::{Effects, Place, PointsTo, Read, Root, Span, Verdict, Write};
use crate::frontend::summary::{Assumed, AssumptionKind, Callee, Sort};
use crate::frontend::symbols::Symbols;
use crate::memo::Memo;

pub struct FunctionFacts<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub symbols: &'a dyn Symbols,
    pub flow: Flow,
    pub points_to: PointsTo<'a>,
    /// The calls of `setjmp` and its kin.
    pub setjmp_calls: Vec<ValueId>,
    /// For each block, the instructions that may write memory.
    pub writers: Vec<Vec<ValueId>>,
    /// Whether a run may end at an instruction that is no call.
    pub may_trap: bool,
    writes: Memo<ValueId, Arc<[Write]>>,
    integers: OnceLock<Integers>,
    verdicts: Memo<(Place, Read, ValueId), Verdict>,
    /// Whether a call of a body connects one of its writes with a place.
    connections: Memo<(ValueId, Option<usize>, Place), bool>,
}

/// What only a function with a loop or a priced call needs.
struct Integers {
    bindings: Bindings,
    signs: Vec<bool>,
    ranges: Vec<Interval>,
    from_memory: Vec<bool>,
    data: OnceLock<Vec<bool>>,
}

impl<'a> FunctionFacts<'a> {
    /// `calls` has the effects of every call.
    pub fn new(
        module: &'a Module,
        function: &'a Function,
        symbols: &'a dyn Symbols,
        calls: BTreeMap<ValueId, Arc<Effects>>,
    ) -> Self {
        let returns_twice = |value: &ValueId| {
            callee(function, *value).is_some_and(|id| symbols.facts(id).returns_twice)
        };
        let setjmp_calls: Vec<_> = calls.keys().copied().filter(returns_twice).collect();
        let may_write = |value: &ValueId| match function.operation(*value) {
            Operation::Call { arguments, .. } => {
                !calls[value].writes.is_empty()
                    || calls[value].arity < arguments.len()
                    || setjmp_calls.contains(value)
            }
            operation => matches!(operation, Operation::Store { .. } | Operation::Clobber(_)),
        };
        let writers: Vec<Vec<_>> = function
            .blocks
            .iter()
            .map(|block| block.instructions.iter().copied().filter(may_write).collect())
            .collect();
        FunctionFacts {
            module,
            function,
            symbols,
            flow: Flow::new(function),
            writes: Memo::default(),
            points_to: PointsTo::new(function, (module.pointer_width / 8).into(), symbols, calls),
            setjmp_calls,
            may_trap: writers
                .iter()
                .flatten()
                .any(|&writer| matches!(function.operation(writer), Operation::Clobber(_))),
            writers,
            integers: OnceLock::new(),
            verdicts: Memo::default(),
            connections: Memo::default(),
        }
    }

    /// What a call may do. What a function writes on the way to `longjmp` shows only where that
    /// lands, so one that calls `setjmp` may have done all of it when it returns.
    pub fn effects(&self) -> Effects {
        let blocks = &self.function.blocks;
        let mut returns = vec![self.function.may_unwind; blocks.len()];
        let is_last = |&block: &BlockId| matches!(blocks[block].terminator, Terminator::Return(_));
        let mut pending: Vec<_> = (0..blocks.len()).filter(is_last).collect();
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut returns[block], true) {
                pending.extend(&self.flow.predecessors[block]);
            }
        }
        let writers = |is_returning: bool| {
            let blocks = self.writers.iter().zip(&returns).filter(|pair| *pair.1 == is_returning);
            Vec::from_iter(blocks.flat_map(|pair| pair.0).copied())
        };
        let mut effects = self.points_to.effects(&writers(true), &writers(false));
        if !self.setjmp_calls.is_empty() {
            effects.writes.append(&mut effects.final_writes);
            effects.absorb(&Effects::unknown());
        }
        effects
    }

    /// Frees what only speeds up further lowerings.
    pub fn forget_answers(&self) {
        self.writes.clear();
        self.verdicts.clear();
        self.connections.clear();
        self.points_to.descents.clear();
    }

    fn integers(&self) -> &Integers {
        self.integers.get_or_init(|| {
            let bindings = Bindings::new(self.module, self.function);
            let names =
                Names { function: self.function, types: &self.module.types, bindings: &bindings };
            let takes_sizes = |call| self.callee_name(call).is_some_and(library::has_cost);
            let signs = signs::infer(self.function, &names, takes_sizes);
            let ranges = ranges::infer(self.function, &self.flow, &signs);
            let from_memory = data::from_memory(self.function);
            Integers { ranges, bindings, signs, from_memory, data: OnceLock::new() }
        })
    }

    pub fn names(&self) -> Names<'_> {
        Names {
            function: self.function,
            types: &self.module.types,
            bindings: &self.integers().bindings,
        }
    }

    pub fn range(&self, value: ValueId) -> Interval {
        self.integers().ranges[value.index()]
    }

    pub fn is_data(&self, value: ValueId) -> bool {
        self.integers().data.get_or_init(|| data::infer(self.function, &self.flow))[value.index()]
    }

    pub fn sort(&self, value: ValueId) -> Sort {
        match self.function[value].value_type {
            Type::Integer(width) => {
                Sort::Integer { width, is_signed: self.integers().signs[value.index()] }
            }
            Type::Pointer | Type::Other => Sort::Exact,
        }
    }

    /// An assumption of a callee, as this function lists it at a call.
    pub fn inherit(&self, call: ValueId, callee: &str, assumed: &Assumed) -> Assumed {
        let places = assumed.places.iter().map(|place| self.points_to.translate_place(call, place));
        let places = places.filter_map(|place| self.points_to.outward_place(&place)).collect();
        Assumed { places, ..assumed.inherited(callee, self.function[call].line) }
    }

    pub fn argument(&self, call: ValueId, index: usize) -> Argument {
        Argument::of(self.function, self.symbols, call, index)
    }

    /// What an unresolved function pointer may point to.
    pub fn pointees(&self, pointer: ValueId) -> Place {
        Place::new(self.points_to.targets(pointer), Span::ALL, None)
    }

    /// The most steps of any function that the code names among some pointees, if that is fixed.
    pub fn cost_of_named(&self, pointees: &Place) -> Option<u64> {
        self.points_to.candidates(pointees).try_fold(0, |most, object| match object.root {
            Root::Global(id)
                if object.depth() == 0
                    && self.symbols.find(id).is_some_and(|found| found.1.is_function) =>
            {
                Some(self.symbols.facts(id).fixed_cost?.max(most))
            }
            _ => Some(most),
        })
    }

    /// Whether a call itself breaks what its callee assumes of a place.
    pub fn contradicts(
        &self,
        call: ValueId,
        callee: &Callee,
        kind: AssumptionKind,
        place: &Place,
    ) -> bool {
        match kind {
            AssumptionKind::NoAlias => {
                let connects = || {
                    self.points_to.connects(
                        call,
                        &callee.summary.effects,
                        place,
                        &self.equal_pointers(call),
                    )
                };
                match callee.body {
                    Some(_) => self.connections.get(&(call, callee.body, place.clone()), connects),
                    None => connects(),
                }
            }
            AssumptionKind::NoNewNode => {
                self.names_body(&self.points_to.translate_place(call, place))
            }
            _ => self.cost_of_named(&self.points_to.translate_place(call, place)) != Some(0),
        }
    }

    pub fn callee_name(&self, call: ValueId) -> Option<&'a str> {
        Some(&self.symbols.find(callee(self.function, call)?)?.1.name)
    }

    pub fn writes(&self, writer: ValueId) -> Arc<[Write]> {
        self.writes.get(&writer, || {
            self.points_to
                .with_equal(self.points_to.writes([writer]), &self.equal_pointers(writer))
                .into()
        })
    }

    /// The pairs of pointers that a test has found equal on every way to an instruction, or to
    /// a later loop.
    pub fn equal_pointers(&self, instruction: ValueId) -> Vec<[ValueId; 2]> {
        let block = self.function[instruction].point.block;
        let headers =
            self.flow.loops.iter().map(|the_loop| the_loop.header).filter(|&header| header > block);
        let tests = headers.take(MAX_LATER_LOOPS).chain([block]);
        let tests = tests.flat_map(|block| self.flow.conditions_before(self.function, block));
        let pairs =
            tests.filter_map(|(condition, truth)| match *self.function.operation(condition) {
                Operation::Compare { predicate, left, right }
                    if predicate == if truth { Predicate::Equal } else { Predicate::Unequal } =>
                {
                    let pair = match self.function.constant(right) {
                        Some(0) => self.function.difference_of(left).unwrap_or([left, right]),
                        _ => {
                            [left, right].map(|side| self.function.address_in(side).unwrap_or(side))
                        }
                    };
                    pair.iter()
                        .all(|&side| self.function[side].value_type == Type::Pointer)
                        .then_some(pair)
                }
                _ => None,
            });
        pairs.collect()
    }

    pub fn verdict(&self, place: &Place, read: Read, writer: ValueId) -> Verdict {
        // When `setjmp` returns again, all that comes after it may have happened.
        if self.setjmp_calls.contains(&writer) {
            return Verdict::Connected;
        }
        self.verdicts
            .get(&(place.clone(), read, writer), || self.worst_verdict(place, read, writer))
    }

    fn worst_verdict(&self, place: &Place, read: Read, writer: ValueId) -> Verdict {
        let mut worst = Verdict::Apart;
        for write in self.writes(writer).iter() {
            worst = worst.max(self.points_to.verdict(place, read, write));
            if worst == Verdict::Connected {
                tracing::trace!(
                    "line {:?} connects {write:?} with {place:?}",
                    self.function[writer].line
                );
                break;
            }
        }
        worst
    }

    /// Whether the function neither writes nor obtains any memory in these blocks.
    pub fn is_untouched_in(&self, blocks: &[BlockId]) -> bool {
        let function = self.function;
        let obtains = |value: &ValueId| match function.operation(*value) {
            Operation::Call { .. } => function[*value].value_type == Type::Pointer,
            operation => matches!(operation, Operation::Allocate),
        };
        blocks.iter().all(|&block| {
            self.writers[block].is_empty()
                && !function.blocks[block].instructions.iter().any(obtains)
        })
    }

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
        Some(loops.filter_map(|(index, each)| Some((position(each)?, index))).min()?.1)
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

    /// Whether an address is that of a local which is only ever loaded and stored by name.
    pub fn is_plain_local(&self, address: ValueId) -> bool {
        let function = self.function;
        let is_harmless = |user: ValueId| match *function.operation(user) {
            Operation::Load { .. } => true,
            Operation::Store { value, .. } => value != address,
            ref other => !other.operands().contains(&address),
        };
        matches!(function.operation(address), Operation::Allocate)
            && self.setjmp_calls.is_empty()
            && function.instructions().all(is_harmless)
    }

    /// Whether the code names a function with a body among some pointees.
    pub fn names_body(&self, pointees: &Place) -> bool {
        self.points_to.candidates(pointees).any(|object| matches!(object.root, Root::Global(id) if object.depth() == 0 && self.symbols.has_body(id)))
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

    /// Whether a run of the program is a run of the function, which a witness needs.
    pub fn is_exact_anywhere(&self) -> bool {
        self.flow.loops.iter().any(|the_loop| self.is_exact(0) && self.is_exact(the_loop.header))
    }

    /// Whether a value is computed from integers alone, without memory.
    pub fn is_plain_value(&self, value: ValueId) -> bool {
        !self.integers().from_memory[value.index()]
    }

    /// Whether the tests that decide the cost are on integers alone. The program is then all that
    /// there is to know, and worth every effort, whatever else the function does with memory.
    pub fn is_plain(&self) -> bool {
        match &self.flow.loops[..] {
            [] => (0..self.function.blocks.len()).all(|block| self.has_plain_test(block)),
            loops => loops.iter().all(|the_loop| self.has_plain_exits(the_loop)),
        }
    }

    pub fn has_plain_exits(&self, the_loop: &Loop) -> bool {
        self.flow.exits(the_loop).into_iter().all(|exit| self.has_plain_test(exit))
    }

    pub fn has_plain_test(&self, block: BlockId) -> bool {
        self.function.blocks[block]
            .terminator
            .condition()
            .is_none_or(|tested| self.is_plain_value(tested))
    }

    /// Whether every run that reaches the block gets through it, as far as the model says so.
    pub fn is_exact(&self, block: BlockId) -> bool {
        let function = self.function;
        function.blocks[block].instructions.iter().all(|&value| match function.operation(value) {
            Operation::Load { .. } | Operation::Store { .. } | Operation::Clobber(_) => false,
            // A pointer that leaves its object is undefined.
            Operation::Offset(_) => false,
            // It stands for something that may be undefined, such as a false assumption.
            Operation::Unknown(operands) => !operands.is_empty(),
            Operation::Call { .. } => self.is_choice(value),
            Operation::Binary { operator, right, .. } => match operator {
                Operator::Divide { .. } | Operator::Remainder { .. } => {
                    function.constant(*right).is_some_and(|d| d != 0)
                }
                // Clang does not mark the overflow of a signed shift.
                Operator::ShiftLeft => false,
                Operator::ShiftRight { .. } => function.constant(*right).is_some(),
                _ => true,
            },
            _ => true,
        })
    }

    fn is_choice(&self, call: ValueId) -> bool {
        let has_body = callee(self.function, call).is_none_or(|id| self.symbols.has_body(id));
        let count = self.function.operation(call).operands().len() - 1;
        !has_body && self.callee_name(call).is_some_and(|name| library::is_choice(name, count))
    }
}

/// The function that a call names.
fn callee(function: &Function, call: ValueId) -> Option<SymbolId> {
    let Operation::Call { callee, .. } = function.operation(call) else { return None };
    function.symbol_at(*callee)
}
