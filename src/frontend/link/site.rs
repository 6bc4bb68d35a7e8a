//! What a call shows of its arguments.

use super::linked::{Body, Linked};
use crate::frontend::ir::{Function, Module, Operation, SymbolId, Type, ValueId};
use crate::frontend::library::Arguments;
use crate::frontend::summary::Sort;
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

    /// Whether the variable that holds a value, or the operation that makes it, shows it to be signed.
    fn is_signed(&self, value: ValueId) -> Option<bool> {
        let function = self.function;
        let holder = function.bindings.iter().find(|binding| {
            binding.value == Some(value) && binding.fragment.is_none() && !binding.is_address
        });
        let declared = holder.and_then(|binding| {
            self.module.types.is_signed(function.variables[binding.variable].source_type?)
        });
        declared.or(match *function.operation(value) {
            Operation::Binary { flags, .. } if flags.no_signed_wrap => Some(true),
            Operation::Binary { operator, .. } => operator.reads_as_signed(),
            Operation::Convert { value: narrow, is_signed }
                if function[narrow].value_type < function[value].value_type =>
            {
                Some(is_signed)
            }
            _ => None,
        })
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

    fn reading(&self, index: usize) -> Option<Sort> {
        let (value, width) = (self.arguments[index], self.width(index)?);
        let is_signed = |value: ValueId| match self.function.constant(value) {
            Some(constant) => constant >= 0,
            None => self.is_signed(value) == Some(true),
        };
        let read_as = |is_signed| Sort::Integer { width, is_signed };
        match *self.function.operation(value) {
            Operation::Constant(constant) => (constant >= 0).then_some(Sort::Exact),
            // Narrowing drops the sign.
            _ if width < 32 => None,
            Operation::Parameter { .. } | Operation::Load { .. } | Operation::Call { .. } => {
                Some(Sort::Exact)
            }
            _ if let Some(is_signed) = self.is_signed(value) => Some(read_as(is_signed)),
            ref phi @ Operation::Phi(_) => {
                phi.operands().into_iter().all(is_signed).then_some(read_as(true))
            }
            _ => None,
        }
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

    fn pointer_width(&self) -> u32 {
        self.module.pointer_width
    }
}
