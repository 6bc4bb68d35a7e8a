//! Which source variable holds which value, and where.

use foldhash::{HashMap, HashSet};

use crate::frontend::ir::{
    Binding, BlockId, Flow, Function, Loop, Module, Operation, ScopeId, SourceType, SourceVariable,
    Type, TypeId, Types, ValueId,
};

#[derive(Default)]
pub struct Bindings {
    /// For each value, the variables that are ever bound to it.
    holders: HashMap<ValueId, Vec<usize>>,
    /// What each variable holds at the end of each block that assigns it.
    last: HashMap<(usize, BlockId), Option<ValueId>>,
    /// The variables that live in memory, by their address.
    residents: HashMap<ValueId, usize>,
    /// The variable that each parameter is, or is a part of from some byte on.
    parameters: Vec<Option<(usize, i64)>>,
    /// The names of the function's statics. Which block each is declared in is not known.
    statics: HashSet<String>,
}

impl Bindings {
    pub fn new(module: &Module, function: &Function) -> Self {
        let own =
            module.symbols.iter().filter(|symbol| symbol.owner.as_ref() == Some(&function.name));
        let mut names = Bindings {
            parameters: vec![None; function.parameter_count],
            statics: own.map(|symbol| symbol.name.clone()).collect(),
            ..Bindings::default()
        };
        for binding in &function.bindings {
            let whole = binding.value.filter(|_| binding.fragment.is_none());
            let held = whole.filter(|_| !binding.is_address);
            names.last.insert((binding.variable, binding.point.block), held);
            let Some(value) = whole else { continue };
            if binding.is_address {
                names.residents.insert(value, binding.variable);
                continue;
            }
            let holders = names.holders.entry(value).or_default();
            if !holders.contains(&binding.variable) {
                holders.push(binding.variable);
            }
        }
        if let Some(first) = function.first_source_parameter {
            for (index, variable) in function.variables.iter().enumerate() {
                // An optimiser may hand a static function what a pointer points to, in its place.
                let is_intact = |&position: &usize| {
                    let mut holders =
                        names.holders.get(&ValueId(position as u32)).into_iter().flatten();
                    !(function.is_optimised && function.is_static)
                        || holders.any(|&holder| holder == index)
                };
                let position = variable.parameter.map(|own| first + own).filter(is_intact);
                let slot = position.and_then(|position| names.parameters.get_mut(position));
                slot.into_iter().for_each(|slot| *slot = Some((index, 0)));
            }
        } else if !function.is_optimised {
            names.follow_prologue(function);
        }
        names
    }

    /// Clang starts by putting each parameter into its variable. An optimiser may drop that step,
    /// and leave a later assignment to look like it.
    fn follow_prologue(&mut self, function: &Function) {
        let mut seen = HashSet::default();
        let is_first = |binding: &&Binding| seen.insert((binding.variable, binding.fragment));
        for binding in function.bindings.iter().filter(is_first).filter(|b| !b.is_address) {
            if let Some(value) = binding.value {
                self.claim(function, value, binding.variable, binding.fragment.unwrap_or(0));
            }
        }
        for &instruction in &function.blocks[0].instructions {
            if let Operation::Store { address, value, .. } = *function.operation(instruction)
                && let (base, Some(offset)) = function.base_of(address)
                && let Some(&variable) = self.residents.get(&base)
                && !self.parameters.contains(&Some((variable, offset)))
            {
                self.claim(function, value, variable, offset);
            }
        }
    }

    fn claim(&mut self, function: &Function, mut value: ValueId, variable: usize, offset: i64) {
        // A `_Bool` arrives as one bit, and a small struct as an integer whose low part this is.
        if let Operation::Convert { value: arriving, .. } = *function.operation(value) {
            value = arriving;
        }
        if let Some(slot @ None) = self.parameters.get_mut(value.index())
            && function.variables[variable].parameter.is_some()
        {
            *slot = Some((variable, offset));
        }
    }
}

/// What a bound calls a value, and the type by which it reads it.
pub struct ValueName {
    pub text: String,
    pub source_type: Option<TypeId>,
}

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub function: &'a Function,
    pub types: &'a Types,
    pub bindings: &'a Bindings,
}

impl<'a> Names<'a> {
    /// The variable that a value is best known as.
    pub fn holder(&self, value: ValueId) -> Option<&'a SourceVariable> {
        let variable = match self.bindings.parameters.get(value.index()) {
            Some(own) => {
                own.filter(|&(variable, _)| {
                    self.is_all_of(value, &self.function.variables[variable])
                })?
                .0
            }
            None => *self.bindings.holders.get(&value)?.first()?,
        };
        Some(&self.function.variables[variable])
    }

    /// The type that the source gives a value.
    pub fn declared_type(&self, value: ValueId) -> Option<TypeId> {
        match value.index() < self.function.parameter_count {
            true => self.parameter(value).source_type,
            false => self.holder(value)?.source_type,
        }
    }

    /// The variable that lives at an address.
    pub fn resident(&self, address: ValueId) -> Option<&'a SourceVariable> {
        Some(&self.function.variables[*self.bindings.residents.get(&address)?])
    }

    /// Whether a value is a scalar variable, and not a piece of something larger.
    fn is_all_of(&self, value: ValueId, variable: &SourceVariable) -> bool {
        variable.source_type.is_none_or(|id| {
            match (self.types.get(id), self.function[value].value_type) {
                (SourceType::Integer { size, .. }, Type::Integer(width)) => {
                    i64::from(width.div_ceil(8)) == *size
                }
                (SourceType::Pointer { .. }, Type::Pointer) | (_, Type::Other) => true,
                _ => false,
            }
        })
    }

    /// A struct may arrive in pieces, each of which is named by its member or its offset.
    pub fn parameter(&self, value: ValueId) -> ValueName {
        let Some((index, offset)) = self.bindings.parameters[value.index()] else {
            // Where the source is known, `arg1` would be taken for its second parameter.
            let prefix = if self.function.variables.is_empty() { "" } else { "llvm." };
            return ValueName { text: format!("{prefix}arg{}", value.0), source_type: None };
        };
        let variable = &self.function.variables[index];
        self.part_of(value, variable, &variable.name, offset)
    }

    /// The name of a value that is a variable called `name`, or its part at `offset`.
    pub fn part_of(
        &self,
        value: ValueId,
        variable: &SourceVariable,
        name: &str,
        offset: i64,
    ) -> ValueName {
        let source_type = variable.source_type;
        if self.is_all_of(value, variable) {
            return ValueName { text: name.to_owned(), source_type };
        }
        let member = source_type.and_then(|id| match self.function[value].value_type {
            Type::Integer(width) => self.types.scalar_at(id, offset, width.div_ceil(8).into()),
            _ => self.types.pointer_at(id, offset),
        });
        match member {
            Some((selector, id)) => {
                ValueName { text: format!("{name}{selector}"), source_type: Some(id) }
            }
            None => ValueName { text: format!("{name}.at{offset}"), source_type: None },
        }
    }

    /// The most telling type of a pointer: a cast to a struct says more than `void *`, and one to
    /// a larger struct more than the header that it starts with.
    pub fn pointer_type(&self, value: ValueId) -> Option<TypeId> {
        let holders = self.bindings.holders.get(&value).into_iter().flatten();
        let others = holders.filter_map(|&variable| self.function.variables[variable].source_type);
        let rank = |id: &TypeId| match self.types.target(*id).map(|target| self.types.get(target)) {
            Some(SourceType::Record { members, size, .. }) if !members.is_empty() => (0, -size),
            Some(_) => (1, 0),
            None => (2, 0),
        };
        self.declared_type(value).into_iter().chain(others).min_by_key(rank)
    }

    /// Whether the variables that hold a pointer agree on the struct that it points to, if any.
    pub fn has_one_struct_type(&self, value: ValueId) -> bool {
        let holders = self.bindings.holders.get(&value).into_iter().flatten();
        let mut structs = holders
            .filter_map(|&variable| {
                self.types.target(self.function.variables[variable].source_type?)
            })
            .filter(|&target| self.types.members(target).next().is_some())
            .map(|target| (self.types.name(target), self.types.size(target)));
        structs.next().is_none_or(|first| structs.all(|other| other == first))
    }

    /// A scope and those around it, innermost first.
    fn scopes_around(&self, scope: ScopeId) -> impl Iterator<Item = ScopeId> {
        std::iter::successors(Some(scope), |&inner| self.function.scopes[inner].parent)
    }

    /// The variables with a name that are in scope at a loop, the innermost first.
    pub fn in_scope(&self, name: &str, the_loop: &Loop) -> Vec<&'a SourceVariable> {
        let named = self.function.variables.iter().filter(|variable| variable.name == name);
        let Some(scope) = the_loop.scope else { return named.collect() };
        let depth = |variable: &SourceVariable| {
            self.scopes_around(scope).position(|s| Some(s) == variable.scope)
        };
        // A `goto` may lead back to a loop from a declaration below it.
        let last_line = the_loop.blocks.iter().filter_map(|&b| self.function.blocks[b].line).max();
        let is_declared =
            |variable: &&SourceVariable| last_line.is_none() || variable.line <= last_line;
        let mut found: Vec<_> =
            named.filter(is_declared).filter(|variable| depth(variable).is_some()).collect();
        found.sort_by_key(|variable| depth(variable));
        found
    }

    /// What a variable is called at a loop, unless it is out of scope or hidden there. An inlined
    /// loop is reported at the call, so its variables give way to the caller's.
    pub fn name_at(&self, variable: &SourceVariable, the_loop: &Loop) -> Option<String> {
        let origin =
            |variable: &SourceVariable| self.function.scopes[variable.scope?].inlined_from.as_ref();
        let is_artificial = variable.name.starts_with("__vla_expr");
        let is_below = variable.line.zip(the_loop.line).is_some_and(|(own, first)| own > first);
        (!is_artificial && !is_below && !self.bindings.statics.contains(&variable.name))
            .then_some(())?;
        let namesakes = self.in_scope(&variable.name, the_loop);
        let own = namesakes.iter().find(|other| origin(other) == origin(variable))?;
        (std::ptr::eq(*own, variable) && (the_loop.scope.is_some() || namesakes.len() == 1))
            .then_some(())?;
        Some(match origin(variable).filter(|_| namesakes.len() > 1) {
            Some(function) => format!("{function}.{}", variable.name),
            None => variable.name.clone(),
        })
    }

    /// A variable that holds `value` whenever a loop is entered, and its name there.
    pub fn holder_at(
        &self,
        value: ValueId,
        the_loop: &Loop,
        flow: &Flow,
    ) -> Option<(&'a SourceVariable, String)> {
        let entries = flow.entries(the_loop);
        let holders = self.bindings.holders.get(&value)?.iter().rev();
        let current =
            holders.filter(|&&variable| self.value_after(variable, &entries, flow) == Some(value));
        let mut named = current.filter_map(|&variable| {
            Some((variable, self.name_at(&self.function.variables[variable], the_loop)?))
        });
        let (variable, name) = match self.function.is_optimised {
            // Where an unset variable meets an assignment, it is recorded to hold that value again.
            false => {
                let binds = |variable: usize| {
                    move |each: &&Binding| (each.variable, each.value) == (variable, Some(value))
                };
                named
                    .find(|each| self.function.bindings.iter().filter(binds(each.0)).count() <= 1)?
            }
            // An optimiser drops a dead assignment with its record, so any of several may be stale.
            true => {
                let all = Vec::from_iter(named);
                let is_carried = |variable: usize| {
                    let mut first = self.function.blocks[the_loop.header].instructions.iter();
                    first.any(|phi| {
                        matches!(self.function.operation(*phi), Operation::Phi(incoming) if incoming.iter().any(|pair| pair.1 == value))
                            && self.bindings.holders.get(phi).is_some_and(|own| own.contains(&variable))
                    })
                };
                let counter = all.iter().find(|each| is_carried(each.0));
                counter.or(all.first().filter(|_| all.len() == 1))?.clone()
            }
        };
        Some((&self.function.variables[variable], name))
    }

    /// Whether a variable takes a value in the very block that computes it.
    pub fn is_assigned_in_place(&self, value: ValueId) -> bool {
        let block = self.function[value].point.block;
        self.function
            .bindings
            .iter()
            .any(|each| each.value == Some(value) && each.point.block == block)
    }

    /// What the variable that a name means at a loop holds at the end of each of `blocks`.
    pub fn lookup(
        &self,
        name: &str,
        the_loop: &Loop,
        blocks: &[BlockId],
        flow: &Flow,
    ) -> Option<ValueId> {
        let meant = *self.in_scope(name, the_loop).first()?;
        let index = self.function.variables.iter().position(|other| std::ptr::eq(other, meant))?;
        self.value_after(index, blocks, flow)
    }

    fn value_after(&self, variable: usize, blocks: &[BlockId], flow: &Flow) -> Option<ValueId> {
        let (mut pending, mut seen, mut found) = (blocks.to_vec(), HashSet::default(), None);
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
