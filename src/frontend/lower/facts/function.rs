//! What is worked out once for a function, however often it is lowered.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::names::{Bindings, Names};
use super::{data, ranges, signs};
use crate::frontend::estimate::Argument;
use crate::frontend::ir::{
    BlockId, Flow, Function, Module, Operation, Predicate, Terminator, Type, ValueId,
};
use crate::frontend::library;
use crate::frontend::lower::interval::Interval;
use crate::frontend::lower::limits::MAX_LATER_LOOPS;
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
            function.callee(*value).is_some_and(|id| symbols.facts(id).returns_twice)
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

    /// Whether a value is computed from integers alone, without memory.
    pub fn is_plain_value(&self, value: ValueId) -> bool {
        !self.integers().from_memory[value.index()]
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
        Some(&self.symbols.find(self.function.callee(call)?)?.1.name)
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
}
