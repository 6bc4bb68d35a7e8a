//! What is worked out once for a function, however often it is lowered.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use super::interval::Interval;
use super::names::{Bindings, Names};
use super::{data, ranges, signs};
use crate::frontend::ir::{
    BlockId, Flow, Function, Loop, Module, Operation, Operator, SourceVariable, Terminator, Type,
    ValueId,
};
use crate::frontend::library;
use crate::frontend::memory::{Effects, Place, PointsTo, Symbols, Verdict, Write};
use crate::frontend::summary::{Assumed, Sort};

pub struct Subject<'a> {
    pub module: &'a Module,
    pub function: &'a Function,
    pub symbols: &'a dyn Symbols,
    pub flow: Flow,
    pub points_to: PointsTo<'a>,
    /// The calls of `setjmp` and its kin.
    pub landings: Vec<ValueId>,
    /// For each block, the instructions that may write memory.
    pub(super) writers: Vec<Vec<ValueId>>,
    writes: HashMap<ValueId, OnceLock<Vec<Write>>>,
    integers: OnceLock<Integers>,
}

/// What only a function with a loop or a priced call needs.
struct Integers {
    bindings: Bindings,
    signs: Vec<bool>,
    ranges: Vec<Interval>,
    data: OnceLock<Vec<bool>>,
}

impl<'a> Subject<'a> {
    /// `calls` has the effects of every call.
    pub fn new(
        module: &'a Module,
        function: &'a Function,
        symbols: &'a dyn Symbols,
        calls: BTreeMap<ValueId, Arc<Effects>>,
    ) -> Self {
        let is_landing = |value: &ValueId| {
            callee_name(function, symbols, *value).is_some_and(library::returns_twice)
        };
        let landings: Vec<_> = calls.keys().copied().filter(is_landing).collect();
        let may_write = |value: &ValueId| match function.operation(*value) {
            Operation::Call { arguments, .. } => {
                !calls[value].writes.is_empty()
                    || calls[value].arity < arguments.len()
                    || landings.contains(value)
            }
            operation => matches!(operation, Operation::Store { .. } | Operation::Clobber(_)),
        };
        let writers: Vec<Vec<_>> = function
            .blocks
            .iter()
            .map(|block| block.instructions.iter().copied().filter(may_write).collect())
            .collect();
        Subject {
            module,
            function,
            symbols,
            flow: Flow::new(function),
            writes: writers.iter().flatten().map(|&writer| (writer, OnceLock::new())).collect(),
            points_to: PointsTo::new(function, symbols, calls),
            landings,
            writers,
            integers: OnceLock::new(),
        }
    }

    /// Takes other effects of the calls, in which some that wrote already write more.
    pub fn with_more_writes(mut self, calls: BTreeMap<ValueId, Arc<Effects>>) -> Self {
        self.points_to.set_writes(calls);
        self.writes.values_mut().for_each(|known| _ = known.take());
        self
    }

    /// What a call that returns may have done. The way to an error that ends the run, or that
    /// `longjmp` reports, does not count, so a function that calls `setjmp` may have done anything.
    pub fn effects(&self) -> Effects {
        let blocks = &self.function.blocks;
        let mut returns = vec![!self.landings.is_empty() || self.function.may_unwind; blocks.len()];
        let is_last = |&block: &BlockId| matches!(blocks[block].terminator, Terminator::Return(_));
        let mut pending: Vec<_> = (0..blocks.len()).filter(is_last).collect();
        while let Some(block) = pending.pop() {
            if !std::mem::replace(&mut returns[block], true) {
                pending.extend(&self.flow.predecessors[block]);
            }
        }
        let writers =
            self.writers.iter().zip(returns).filter(|pair| pair.1).flat_map(|pair| pair.0);
        let mut effects = self.points_to.effects(writers.copied());
        if !self.landings.is_empty() {
            effects.absorb(&Effects::unknown());
        }
        effects
    }

    fn integers(&self) -> &Integers {
        self.integers.get_or_init(|| {
            let bindings = Bindings::new(self.function);
            let names = Names { function: self.function, bindings: &bindings };
            let takes_sizes = |call| self.callee_name(call).is_some_and(library::takes_sizes);
            let signs = signs::infer(self.function, &names, &self.module.types, takes_sizes);
            let ranges = ranges::infer(self.function, &self.flow, &signs);
            Integers { ranges, bindings, signs, data: OnceLock::new() }
        })
    }

    pub(super) fn names(&self) -> Names<'_> {
        Names { function: self.function, bindings: &self.integers().bindings }
    }

    pub(super) fn range(&self, value: ValueId) -> Interval {
        self.integers().ranges[value.index()]
    }

    pub(super) fn is_data(&self, value: ValueId) -> bool {
        self.integers().data.get_or_init(|| data::infer(self.function, &self.flow))[value.index()]
    }

    pub(super) fn sort(&self, value: ValueId) -> Sort {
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
        let places = places.filter(|place| !place.parts.is_empty()).collect();
        Assumed { places, ..assumed.inherited(callee, self.function[call].line) }
    }

    pub(super) fn callee_name(&self, call: ValueId) -> Option<&'a str> {
        callee_name(self.function, self.symbols, call)
    }

    pub(super) fn writes(&self, writer: ValueId) -> &[Write] {
        self.writes[&writer].get_or_init(|| self.points_to.writes([writer]))
    }

    pub(super) fn verdict(&self, place: &Place, writer: ValueId) -> Verdict {
        // When `setjmp` returns again, all that comes after it may have happened.
        if self.landings.contains(&writer) {
            return Verdict::Connected;
        }
        let mut worst = Verdict::Apart;
        for write in self.writes(writer) {
            worst = worst.max(self.points_to.verdict(place, write));
            if worst == Verdict::Connected {
                break;
            }
        }
        worst
    }

    /// Whether the function has neither written nor obtained any memory up to the end of a block.
    pub(super) fn is_untouched_through(&self, last: BlockId) -> bool {
        let function = self.function;
        let obtains = |value: &ValueId| match function.operation(*value) {
            Operation::Call { .. } => function[*value].value_type == Type::Pointer,
            operation => matches!(operation, Operation::Allocate),
        };
        self.writers[..=last].iter().all(Vec::is_empty)
            && !function.blocks[..=last].iter().flat_map(|block| &block.instructions).any(obtains)
    }

    /// Whether a parameter's name still stands for its first value whenever a loop is entered.
    pub fn keeps_parameter(&self, index: usize, header: BlockId) -> bool {
        let (parameter, names) = (ValueId(index as u32), self.names());
        let entries: Vec<_> =
            self.flow.predecessors[header].iter().copied().filter(|&p| p < header).collect();
        let is_kept =
            |own: &SourceVariable| names.lookup(&own.name, &entries, &self.flow) == Some(parameter);
        names.holder(parameter).is_none_or(is_kept)
    }

    /// Whether some loop starts at the index 1, or a little after a pointer.
    pub fn skips_first_element(&self) -> bool {
        let function = self.function;
        let is_second = |value: ValueId| {
            function.constant(value) == Some(1) || function.base_of(value).1.is_some_and(|d| d > 0)
        };
        self.flow.loops.iter().any(|&Loop { header, .. }| {
            function.blocks[header].instructions.iter().any(|&value| {
                matches!(function.operation(value), Operation::Phi(incoming)
                    if incoming.iter().any(|&(source, first)| source < header && is_second(first)))
            })
        })
    }

    /// Whether a run of the program is a run of the function, which a witness needs.
    pub fn is_exact_anywhere(&self) -> bool {
        self.flow.loops.iter().any(|the_loop| self.is_exact(0) && self.is_exact(the_loop.header))
    }

    /// Whether the function computes on integers alone, without memory.
    pub fn is_plain(&self) -> bool {
        self.function.values.iter().all(|value| match value.operation {
            Operation::Symbol(_) => true,
            Operation::Load { .. } => false,
            _ => value.value_type != Type::Pointer,
        })
    }

    /// Whether every run that reaches the block gets through it, as far as the model says so.
    pub(super) fn is_exact(&self, block: BlockId) -> bool {
        let function = self.function;
        function.blocks[block].instructions.iter().all(|&value| match function.operation(value) {
            Operation::Load { .. } | Operation::Store { .. } | Operation::Clobber(_) => false,
            // A pointer that leaves its object is undefined.
            Operation::Offset(_) => false,
            Operation::Call { .. } => self.is_choice(value),
            Operation::Binary { operator, right, .. } => match operator {
                Operator::Divide { .. } | Operator::Remainder { .. } => {
                    function.constant(*right).is_some_and(|d| d != 0)
                }
                Operator::ShiftLeft | Operator::ShiftRight { .. } => {
                    function.constant(*right).is_some()
                }
                _ => true,
            },
            _ => true,
        })
    }

    fn is_choice(&self, call: ValueId) -> bool {
        let Operation::Call { callee, .. } = self.function.operation(call) else { return false };
        let Operation::Symbol(id) = self.function.operation(*callee) else { return false };
        self.symbols.find(*id).is_some_and(|(_, symbol)| library::is_choice(&symbol.name))
            && !self.symbols.has_body(*id)
    }
}

fn callee_name<'a>(
    function: &Function,
    symbols: &'a dyn Symbols,
    call: ValueId,
) -> Option<&'a str> {
    let Operation::Call { callee, .. } = function.operation(call) else { return None };
    let Operation::Symbol(id) = function.operation(function.base_of(*callee).0) else {
        return None;
    };
    Some(&symbols.find(*id)?.1.name)
}
