//! Copies a function's source variables, their scopes, and the values that they hold.

use super::debug::Extent;
use super::function::{FunctionReader, value_type};
use super::handle::{self, Metadata};
use crate::frontend::ir::{Binding, Scope, ScopeId, SourceType, SourceVariable, Type};

impl FunctionReader<'_, '_> {
    pub fn bind(&mut self, record: &handle::Record) {
        let variable = self.variable(record);
        let extent = self.module.debug.extent(record.expression);
        let is_named = !self.function.variables[variable].name.is_empty();
        let is_own = |&address: &handle::Value| !record.is_address || self.fills(variable, address);
        let value = record.value.filter(|_| is_named && extent != Extent::Derived).filter(is_own);
        let binding = Binding {
            variable,
            value: value.map(|value| self.value(value)),
            fragment: if let Extent::Fragment(start) = extent { Some(start) } else { None },
            is_address: record.is_address,
            point: self.point(),
        };
        self.function.bindings.push(binding);
    }

    /// Whether a variable is all that lies at an address. The result of an inlined function may be
    /// built inside a larger variable of its caller.
    fn fills(&self, variable: usize, address: handle::Value) -> bool {
        let SourceVariable { scope, source_type, .. } = self.function.variables[variable];
        let is_inlined =
            scope.is_some_and(|scope| self.function.scopes[scope].inlined_from.is_some());
        let size = source_type.map(|id| self.module.debug.types.size(id));
        !is_inlined
            || address.operation() == Some(handle::LLVMOpcode::LLVMAlloca)
                && self.module.unit.stride(address.allocated_type()) == size
    }

    /// Each inlined copy of a variable is one of its own.
    fn variable(&mut self, record: &handle::Record) -> usize {
        let call = record.location.and_then(Metadata::inlined_at);
        if let Some(&known) = self.variables.get(&(record.variable, call)) {
            return known;
        }
        let scope = self.module.debug.variable_scope(record.variable);
        let scope = scope.and_then(|scope| self.scope(scope, call));
        let debug = &mut self.module.debug;
        self.function.variables.push(SourceVariable {
            name: debug.variable_name(record.variable).unwrap_or_default(),
            source_type: debug.variable_type(record.variable),
            parameter: call.is_none().then(|| debug.parameter_number(record.variable)).flatten(),
            scope,
            line: call.is_none().then(|| record.variable.declaration_line()),
        });
        self.variables.insert((record.variable, call), self.function.variables.len() - 1);
        self.function.variables.len() - 1
    }

    pub fn scope_of(&mut self, location: Metadata) -> Option<ScopeId> {
        self.scope(location.scope()?, location.inlined_at())
    }

    /// A scope in the copy of its function that was inlined at `call`.
    fn scope(&mut self, scope: Metadata, call: Option<Metadata>) -> Option<ScopeId> {
        if let Some(&known) = self.scopes.get(&(scope, call)) {
            return Some(known);
        }
        let chain = self.module.debug.scopes_around(scope);
        let inlined_from = call.and_then(|_| self.module.debug.function_name(*chain.last()?));
        let mut parent = call.and_then(|call| self.scope_of(call));
        for &block in chain.iter().rev() {
            let scopes = &mut self.function.scopes;
            parent = Some(*self.scopes.entry((block, call)).or_insert_with(|| {
                scopes.push(Scope { parent, inlined_from: inlined_from.clone() });
                scopes.len() - 1
            }));
        }
        parent
    }

    /// See [`Function::first_source_parameter`](crate::frontend::ir::Function). The calling
    /// convention may add a parameter for the result, and split a struct or leave it out.
    pub fn first_source_parameter(&mut self, source: handle::Value) -> Option<usize> {
        let declared = self.module.debug.parameter_types(source.subprogram()?)?;
        let first =
            usize::from(self.function.parameter_count > 0 && source.has_attribute(Some(0), "sret"));
        (first + declared.len() == self.function.parameter_count).then_some(())?;
        let (unit, types) = (self.module.unit, &self.module.debug.types);
        let mut pairs = source.parameters().enumerate().skip(first).zip(declared);
        let fits = |((index, parameter), declared): ((usize, handle::Value), Option<_>)| {
            let (own, size) = (parameter.value_type(), unit.stride(parameter.value_type()));
            declared.is_some_and(|id| match types.get(id) {
                SourceType::Other => value_type(own) == Type::Other,
                // What an optimiser passes in the place of a pointer lacks Clang's `noundef`.
                SourceType::Pointer { .. } => {
                    value_type(own) == Type::Pointer
                        && (!self.function.is_static
                            || source.has_attribute(Some(index), "noundef"))
                }
                _ => source.has_attribute(Some(index), "byval") || size == Some(types.size(id)),
            })
        };
        pairs.all(fits).then_some(first)
    }
}
