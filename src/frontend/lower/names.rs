//! Which source variable holds which value, and where.

use std::collections::{HashMap, HashSet};

use crate::frontend::ir::{
    BlockId, Flow, Function, Operation, SourceType, SourceVariable, Type, TypeId, Types, ValueId,
};

#[derive(Default)]
pub struct Bindings {
    /// For each value, the variables that are ever bound to it. A parameter's own comes first.
    holders: HashMap<ValueId, Vec<usize>>,
    /// What each variable holds at the end of each block that assigns it.
    last: HashMap<(usize, BlockId), Option<ValueId>>,
    /// The variables that live in memory, by their address.
    residents: HashMap<ValueId, usize>,
    parameters: Vec<Option<usize>>,
}

impl Bindings {
    pub fn new(function: &Function) -> Self {
        let mut names =
            Bindings { parameters: vec![None; function.parameter_count], ..Bindings::default() };
        let mut seen = HashSet::new();
        for binding in &function.bindings {
            let is_first = seen.insert(binding.variable);
            names.last.insert(
                (binding.variable, binding.point.block),
                binding.value.filter(|_| !binding.is_address),
            );
            let Some(value) = binding.value else { continue };
            if binding.is_address {
                names.residents.insert(value, binding.variable);
                continue;
            }
            if is_first {
                names.claim_parameter(function, value, binding.variable);
            }
            let holders = names.holders.entry(value).or_default();
            if !holders.contains(&binding.variable) {
                holders.push(binding.variable);
            }
        }
        for &instruction in &function.blocks[0].instructions {
            if let Operation::Store { address, value, .. } = function.operation(instruction)
                && let Some(&variable) = names.residents.get(address)
                && function[*value].value_type != Type::Other
                && !names.parameters.contains(&Some(variable))
            {
                names.claim_parameter(function, *value, variable);
            }
        }
        names
    }

    fn claim_parameter(&mut self, function: &Function, mut value: ValueId, variable: usize) {
        // A `_Bool` arrives as one bit and is kept as a byte.
        if let Operation::Convert { value: bit, .. } = *function.operation(value)
            && function[bit].value_type == Type::Integer(1)
        {
            value = bit;
        }
        if let Some(slot @ None) = self.parameters.get_mut(value.index())
            && function.variables[variable].is_parameter
        {
            *slot = Some(variable);
        }
    }
}

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub function: &'a Function,
    pub bindings: &'a Bindings,
}

impl<'a> Names<'a> {
    /// The variable that a value is best known as.
    pub fn holder(&self, value: ValueId) -> Option<&'a SourceVariable> {
        let variable = match self.bindings.parameters.get(value.index()) {
            Some(own) => (*own)?,
            None => *self.bindings.holders.get(&value)?.first()?,
        };
        Some(&self.function.variables[variable])
    }

    /// The variable that lives at an address.
    pub fn resident(&self, address: ValueId) -> Option<&'a SourceVariable> {
        Some(&self.function.variables[*self.bindings.residents.get(&address)?])
    }

    pub fn parameter_name(&self, value: ValueId, types: &Types) -> String {
        // A small struct arrives as an integer, which its name does not stand for.
        let is_scalar = |id| !matches!(types.get(id), SourceType::Record { .. });
        let own = self.holder(value).filter(|variable| variable.source_type.is_none_or(is_scalar));
        own.map_or_else(|| format!("arg{}", value.0), |variable| variable.name.clone())
    }

    /// The most telling type of a pointer: a cast to a struct says more than `void *`, and one to
    /// a larger struct more than the header that it starts with.
    pub fn pointer_type(&self, value: ValueId, types: &Types) -> Option<TypeId> {
        let holders = self
            .bindings
            .holders
            .get(&value)
            .into_iter()
            .flatten()
            .map(|&v| &self.function.variables[v]);
        let candidates =
            self.holder(value).into_iter().chain(holders).filter_map(|v| v.source_type);
        let rank = |id: &TypeId| match types.target(*id).map(|target| types.get(target)) {
            Some(SourceType::Record { members, size }) if !members.is_empty() => (0, -size),
            Some(_) => (1, 0),
            None => (2, 0),
        };
        candidates.min_by_key(rank)
    }

    /// A variable that holds `value` at the end of each of `blocks`.
    pub fn holder_after(
        &self,
        value: ValueId,
        blocks: &[BlockId],
        flow: &Flow,
    ) -> Option<&'a SourceVariable> {
        let mut holders = self.bindings.holders.get(&value)?.iter().rev();
        let found =
            holders.find(|&&variable| self.value_after(variable, blocks, flow) == Some(value))?;
        Some(&self.function.variables[*found])
    }

    /// What the innermost variable with this name holds at the end of each of `blocks`.
    pub fn lookup(&self, name: &str, blocks: &[BlockId], flow: &Flow) -> Option<ValueId> {
        let named =
            self.function.variables.iter().enumerate().rev().filter(|(_, v)| v.name == name);
        named.into_iter().find_map(|(variable, _)| self.value_after(variable, blocks, flow))
    }

    fn value_after(&self, variable: usize, blocks: &[BlockId], flow: &Flow) -> Option<ValueId> {
        let (mut pending, mut seen, mut found) = (blocks.to_vec(), HashSet::new(), None);
        while let Some(block) = pending.pop() {
            match self.bindings.last.get(&(variable, block)) {
                Some(&value) if *found.get_or_insert(value?) != value? => return None,
                Some(_) => {}
                None if block == 0 => return None,
                None => pending
                    .extend(flow.predecessors[block].iter().filter(|&&source| seen.insert(source))),
            }
        }
        found
    }
}
