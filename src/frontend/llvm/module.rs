//! Copies a module's symbols and their data.

use std::collections::{HashMap, HashSet};

use super::debug::{DebugReader, readable};
use super::function;
use super::handle::{
    LLVMLinkage::*, LLVMOpcode::*, LLVMTypeKind::*, LLVMValueKind::*, Unit, Value,
};
use crate::frontend::ir::{Contents, Module, Symbol, SymbolId};

/// The bytes of a larger constant are not kept.
const MAX_CONSTANT_BYTES: i64 = 1 << 14;

/// How the names of Clang's string literals start.
const LITERAL: &str = ".str";

pub struct ModuleReader<'a> {
    pub name: &'a str,
    pub unit: &'a Unit,
    pub debug: DebugReader<'a>,
    pub symbols: HashMap<Value, SymbolId>,
}

pub fn copy(unit: &Unit, name: &str) -> Module {
    let all = || unit.functions().chain(unit.globals());
    let mut taken = HashSet::new();
    let id = |(index, global): (usize, Value)| {
        let named = |own: &[u8]| SymbolId::new(own, is_static(global).then_some(name));
        let by_text = literal_text(global).map(|text| named(&text)).filter(|&id| taken.insert(id));
        let own = Some(global.name()).filter(|own| !own.is_empty());
        let own = own.unwrap_or_else(|| index.to_string().into_bytes());
        (global, by_text.unwrap_or_else(|| named(&own)))
    };
    let symbols = all().enumerate().map(id).collect();
    let mut reader = ModuleReader { name, unit, debug: DebugReader::new(unit), symbols };
    let symbols = all().map(|global| reader.symbol(global)).collect();
    let defined = unit.functions().filter(|function| !function.is_declaration());
    let functions: Vec<_> = defined.map(|f| function::copy(&mut reader, f)).collect();
    Module {
        name: name.to_owned(),
        has_debug_info: functions.is_empty() || functions.iter().any(|f| f.file.is_some()),
        is_big_endian: unit.is_big_endian(),
        pointer_width: unit.pointer_width().min(64),
        files: reader.debug.files,
        functions,
        symbols,
        types: reader.debug.types,
    }
}

fn is_literal(global: Value) -> bool {
    global.linkage() == LLVMPrivateLinkage && global.name().starts_with(LITERAL.as_bytes())
}

/// A name for a string literal that no other symbol has. Clang's own is a serial number, which
/// shifts with each literal that an edit adds above, and so would spoil the cache.
fn literal_text(global: Value) -> Option<Vec<u8>> {
    let is_variable = global.kind() == LLVMGlobalVariableValueKind;
    let data = (is_variable && is_literal(global)).then(|| global.initializer())??;
    (data.kind() == LLVMConstantDataArrayValueKind).then_some(())?;
    let elements = (0..).map_while(|index| data.element(index));
    let byte = |e: Value| (e.kind() == LLVMConstantIntValueKind).then(|| e.integer() as u8);
    [Some(0)].into_iter().chain(elements.map(byte)).collect()
}

pub fn is_static(global: Value) -> bool {
    matches!(global.linkage(), LLVMInternalLinkage | LLVMPrivateLinkage)
}

/// What is ever done with an address.
#[derive(Default)]
struct Uses {
    is_written: bool,
    is_taken: bool,
}

impl Uses {
    fn collect(&mut self, address: Value) {
        for user in address.users() {
            match user.operation() {
                Some(LLVMLoad) => {}
                Some(LLVMStore) if user.operand(0) != address => self.is_written = true,
                Some(LLVMGetElementPtr | LLVMBitCast) => self.collect(user),
                Some(LLVMCall)
                    if user
                        .operands()
                        .take(user.argument_count() as usize)
                        .all(|a| a != address) => {}
                _ => self.is_taken = true,
            }
        }
    }
}

impl ModuleReader<'_> {
    fn symbol(&mut self, global: Value) -> Symbol {
        let is_function = global.kind() == LLVMFunctionValueKind;
        let mut uses = Uses::default();
        uses.collect(global);
        let mut symbol = Symbol {
            id: self.symbols[&global],
            name: if is_literal(global) { LITERAL.into() } else { readable(&global.name()) },
            is_function,
            is_static: is_static(global),
            is_address_taken: uses.is_taken,
            is_constant: true,
            source_type: None,
            contents: None,
        };
        if is_function {
            return symbol;
        }
        symbol.is_constant = global.is_constant_data();
        if let Some(variable) = global.debug_variable() {
            symbol.name = self.debug.variable_name(variable).unwrap_or(symbol.name);
            symbol.source_type = self.debug.variable_type(variable);
        }
        let is_final = symbol.is_static || global.linkage() == LLVMExternalLinkage;
        if let Some(data) = global.initializer().filter(|_| is_final) {
            let size = self.unit.stride(data.value_type());
            // A table that nothing writes is as good as constant. A scalar may be a setting.
            let is_table = data.value_type().kind() == LLVMArrayTypeKind;
            symbol.is_constant |=
                is_table && symbol.is_static && !uses.is_taken && !uses.is_written;
            let kept = size.filter(|&size| symbol.is_constant && size <= MAX_CONSTANT_BYTES);
            let mut contents =
                Contents { bytes: vec![None; kept.unwrap_or(0) as usize], addresses: Vec::new() };
            self.flatten(data, 0, &mut contents);
            symbol.contents = Some(contents);
        }
        symbol
    }

    fn flatten(&self, data: Value, offset: i64, contents: &mut Contents) {
        let data_type = data.value_type();
        let Some(size) = self.unit.store_size(data_type) else { return };
        let place = contents.bytes.get_mut(offset as usize..offset.saturating_add(size) as usize);
        match data.kind() {
            LLVMConstantAggregateZeroValueKind | LLVMConstantPointerNullValueKind => {
                place.into_iter().for_each(|place| place.fill(Some(0)));
            }
            LLVMConstantIntValueKind if data_type.kind() == LLVMIntegerTypeKind && size <= 8 => {
                if let Some(place) = place {
                    place
                        .iter_mut()
                        .zip(data.integer().to_le_bytes())
                        .for_each(|(to, byte)| *to = Some(byte));
                    if self.unit.is_big_endian() {
                        place.reverse();
                    }
                }
            }
            LLVMConstantDataArrayValueKind if place.is_none() => {}
            LLVMConstantArrayValueKind
            | LLVMConstantDataArrayValueKind
            | LLVMConstantStructValueKind => {
                for (index, element) in (0..).map_while(|index| Some((index, data.element(index)?)))
                {
                    let inside = match data_type.kind() {
                        LLVMStructTypeKind => self.unit.member_offset(data_type, index),
                        _ => i64::from(index) * self.unit.stride(data_type.element()).unwrap_or(0),
                    };
                    self.flatten(element, offset.saturating_add(inside), contents);
                }
            }
            LLVMGlobalAliasValueKind => self.flatten(data.aliasee(), offset, contents),
            LLVMConstantExprValueKind | LLVMGlobalIFuncValueKind
                if data_type.kind() == LLVMPointerTypeKind =>
            {
                // An address that we cannot place must not pass for a null pointer.
                let base = self
                    .symbols
                    .get(&data.operand(0))
                    .filter(|_| data.kind() == LLVMConstantExprValueKind);
                contents
                    .addresses
                    .push((offset, base.copied().unwrap_or(SymbolId::new(b"", None))));
            }
            _ => contents.addresses.extend(self.symbols.get(&data).map(|&symbol| (offset, symbol))),
        }
    }
}
