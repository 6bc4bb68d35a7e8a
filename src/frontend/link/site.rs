//! What a call shows of its arguments.

use super::declared_sign::declared_sign;
use super::linked::{Body, Linked};
use crate::frontend::ir::{Function, Module, Operation, SymbolId, Type, ValueId};
use crate::frontend::library::Arguments;
use crate::frontend::symbols::Symbols;

/// One call, as the models of the library see it.
pub struct CallSite<'a> {
    pub linked: &'a Linked<'a>,
    pub body: usize,
    pub module: &'a Module,
    pub function: &'a Function,
    pub call: ValueId,
    pub callee: ValueId,
    pub arguments: &'a [ValueId],
}

impl<'a> CallSite<'a> {
    /// `None` if the value is no call.
    pub fn new(linked: &'a Linked<'a>, body: usize, call: ValueId) -> Option<Self> {
        let Body { module, function, .. } = linked.bodies[body];
        let Operation::Call { callee, arguments } = function.operation(call) else { return None };
        Some(CallSite { linked, body, module, function, call, callee: *callee, arguments })
    }
}

impl Arguments for CallSite<'_> {
    fn count(&self) -> usize {
        self.arguments.len()
    }

    fn argument_type(&self, index: usize) -> Option<Type> {
        Some(self.function[*self.arguments.get(index)?].value_type)
    }

    fn constant(&self, index: usize) -> Option<i64> {
        self.function.constant(*self.arguments.get(index)?)
    }

    fn string(&self, index: usize) -> Option<Vec<u8>> {
        let (base, offset) = self.function.base_of(*self.arguments.get(index)?);
        let Operation::Symbol(id) = self.function.operation(base) else { return None };
        let bytes = self
            .linked
            .find(*id)?
            .1
            .contents
            .as_ref()?
            .bytes
            .get(usize::try_from(offset?).ok()?..)?;
        bytes[..bytes.iter().position(|&byte| byte == Some(0))?].iter().copied().collect()
    }

    fn is_function(&self, index: usize) -> bool {
        let id = self.arguments.get(index).and_then(|&given| self.function.symbol_at(given));
        id.and_then(|id| self.linked.find(id)).is_some_and(|found| found.1.is_function)
    }

    fn is_signed(&self, index: usize) -> Option<bool> {
        // Narrowing drops the sign.
        (self.width(index)? >= 32).then_some(())?;
        declared_sign(self.linked, self.module, self.function, self.arguments[index])
    }

    fn wide_size(&self) -> Option<i64> {
        self.module.wide_size
    }

    fn result_type(&self) -> Type {
        self.function[self.call].value_type
    }

    fn is_declared(&self, name: &str) -> bool {
        self.linked.find(SymbolId::new(name.as_bytes(), None)).is_some()
    }

    fn is_defined(&self, name: &str) -> bool {
        self.linked.has_body(SymbolId::new(name.as_bytes(), None))
    }

    fn forwards_values(&self) -> bool {
        self.linked.facts(self.function.symbol).forwarding_calls.contains(&self.call)
    }

    fn pointer_width(&self) -> u32 {
        self.module.pointer_width
    }
}
