//! What the search for products needs to know of one function.

use std::sync::Arc;

use crate::algebra::Class;
use crate::analysis::callees::Callees;
use crate::analysis::growth::Growth;
use crate::analysis::task::Environment;
use crate::frontend::ir::{BlockId, Field, Flow, Function, Operation, ValueId};
use crate::frontend::lower::FunctionFacts;
use crate::frontend::symbols::Symbols;

pub struct Body<'b, 'a> {
    pub environment: &'b dyn Environment<'a>,
    pub number: usize,
    pub flow: Flow,
    pub callees: &'b Callees,
    pub growth: &'b Growth,
    pub file: String,
    /// For a copy: the function that it was made from.
    pub original: Option<&'a Function>,
}

impl<'a> Body<'_, 'a> {
    pub fn function(&self) -> &'a Function {
        self.environment.linked().bodies[self.number].function
    }

    /// These take long to work out again.
    pub fn facts(&self) -> Arc<FunctionFacts<'a>> {
        self.environment.facts(self.number)
    }

    pub fn symbols(&self) -> &'a dyn Symbols {
        self.environment.linked()
    }

    pub fn argument(&self, call: ValueId, index: usize) -> Option<ValueId> {
        self.function().operation(call).operands().get(index + 1).copied()
    }

    /// Whether a call only reads, so that its result depends on what its arguments lead to.
    pub fn is_pure(&self, call: ValueId) -> bool {
        self.callees[&call].iter().all(|callee| callee.summary.effects.writes.is_empty())
    }

    /// How often the innermost loop around a block goes round in one call.
    pub fn rounds_at(&self, block: BlockId) -> Class {
        self.flow.innermost[block].map_or(Class::CONSTANT, |index| self.growth.loops[index])
    }

    /// The same for the loop around a loop.
    pub fn entries(&self, index: usize) -> Class {
        self.flow.loops[index].parent.map_or(Class::CONSTANT, |parent| self.growth.loops[parent])
    }

    /// The node and the member that a load reads.
    pub fn member_read(&self, value: ValueId) -> Option<(ValueId, Field)> {
        let Operation::Load { address, .. } = *self.function().operation(value) else {
            return None;
        };
        let Operation::Offset(offset) = self.function().operation(address) else { return None };
        let (node, distance) = self.function().base_of(address);
        distance.and(offset.field).map(|field| (node, field))
    }

    pub fn member_name(&self, field: Field) -> String {
        let name = self.symbols().record(field.record).and_then(|(module, id)| {
            module.types.scalar_at(id, field.start, field.end? - field.start)
        });
        name.map_or("a member".into(), |(selector, _)| selector.trim_start_matches('.').into())
    }

    /// Whether every run that passes a block ends in a failure, or does not return.
    pub fn only_fails(&self, block: BlockId) -> bool {
        let conditions = Vec::from_iter(self.flow.conditions_before(self.function(), block));
        let sequel = self.function().sequel(block, None, &conditions);
        !sequel.may_succeed && !sequel.may_repeat
    }
}
