//! Finds the functions that only hand their format and their further arguments on to `vprintf` or
//! its kin, as a logger does. A caller then pays for them as for `printf`.

use super::linked::{Body, Linked};
use crate::frontend::ir::{Function, Operation, SymbolId, ValueId};
use crate::frontend::library;
use crate::frontend::symbols::{Formatting, Symbols, Values};

impl Linked<'_> {
    pub(super) fn add_formatting_facts(&mut self) {
        let of_library = |id: SymbolId| Some((id, library::list_formatting(self.name(id))?));
        let mut pending = Vec::from_iter(
            self.uses.keys().copied().filter(|&id| !self.has_body(id)).filter_map(of_library),
        );
        while let Some((id, formatting)) = pending.pop() {
            self.facts.entry(id).or_default().formatting = Some(formatting);
            for &(body, _) in self.uses.get(&id).into_iter().flatten() {
                let function = self.bodies[body].function;
                let is_new = self.facts(function.symbol).formatting.is_none()
                    && pending.iter().all(|other| other.0 != function.symbol);
                if is_new && self.only_body(function.symbol).is_some() {
                    pending
                        .extend(self.formatting_of(function).map(|found| (function.symbol, found)));
                }
            }
        }
        for &Body { function, .. } in &self.bodies {
            // Further callees may have been found to print since the function was.
            let known = self.facts(function.symbol).formatting;
            if known.is_some() && known == self.formatting_of(function) {
                let calls = function
                    .instructions()
                    .filter(|&call| self.formatted_by(function, call).is_some())
                    .collect();
                self.facts.entry(function.symbol).or_default().forwarding_calls = calls;
            }
        }
    }

    /// The format and the `va_list` of a call that takes such a list.
    fn formatted_by(&self, function: &Function, call: ValueId) -> Option<[ValueId; 2]> {
        let Operation::Call { callee, arguments } = function.operation(call) else { return None };
        let Formatting { format, values: Values::List(list) } =
            self.facts(function.symbol_at(*callee)?).formatting?
        else {
            return None;
        };
        Some([*arguments.get(format)?, function.base_of(*arguments.get(list)?).0])
    }

    fn formatting_of(&self, function: &Function) -> Option<Formatting> {
        let calls = Vec::from_iter(
            function.instructions().filter_map(|call| self.formatted_by(function, call)),
        );
        let is_parameter = |value: ValueId| value.index() < function.parameter_count;
        let format = Some(calls.first()?[0]).filter(|&format| is_parameter(format))?;
        calls.iter().all(|call| call[0] == format).then_some(())?;
        // `va_start` has one operand, and `va_copy` two.
        let (mut lists, mut is_started) = (Vec::from_iter(calls.iter().map(|call| call[1])), false);
        for value in function.instructions() {
            if let Operation::Clobber(operands) = function.operation(value) {
                lists.extend(operands.iter().map(|&operand| function.base_of(operand).0));
                is_started |= operands.len() == 1;
            }
        }
        lists.sort_unstable();
        lists.dedup();
        let (given, own) = lists.split_at(lists.partition_point(|&list| is_parameter(list)));
        let values = match (given, is_started) {
            ([], true) => Values::Following(function.parameter_count),
            ([list], false) => Values::List(list.index()),
            _ => return None,
        };
        // `va_arg` reads and writes the list.
        let only_forwards = |value: ValueId| {
            let operands = function.operation(value).operands();
            let uses = operands
                .iter()
                .filter(|&&operand| lists.contains(&function.base_of(operand).0))
                .count();
            match function.operation(value) {
                Operation::Offset(_) | Operation::Clobber(_) => true,
                _ => uses == usize::from(self.formatted_by(function, value).is_some()),
            }
        };
        let is_local = |&list: &ValueId| matches!(function.operation(list), Operation::Allocate);
        let mut results = function.blocks.iter().filter_map(|block| block.terminator.result());
        let is_returned = results.any(|result| lists.contains(&function.base_of(result).0));
        (own.iter().all(is_local) && !is_returned && function.instructions().all(only_forwards))
            .then_some(Formatting { format: format.index(), values })
    }
}
