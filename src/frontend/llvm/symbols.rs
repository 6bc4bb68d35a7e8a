//! Copies the symbols of a module, and holds what the readers of its functions share.

use std::collections::BTreeMap;
use std::num::NonZeroU32;

use foldhash::{HashMap, HashSet};

use super::debug::{DebugReader, Extent, readable};
use super::handle::LLVMLinkage::*;
use super::handle::LLVMOpcode::*;
use super::handle::LLVMTypeKind::*;
use super::handle::LLVMValueKind::*;
use super::handle::{Type, Unit, Value};
use crate::frontend::ir::{Alias, Symbol, SymbolId, digest};

/// How the names of Clang's string literals start.
const LITERAL: &str = ".str";

pub struct ModuleReader<'a> {
    pub name: &'a str,
    /// A short digest of that name.
    pub digest: NonZeroU32,
    pub unit: &'a Unit,
    pub debug: DebugReader<'a>,
    pub symbols: HashMap<Value, SymbolId>,
    /// LLVM's name and the size of each struct whose members the code selects, by its digest.
    pub records: BTreeMap<u64, (&'static [u8], i64)>,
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

pub fn is_anonymous(record_name: &[u8]) -> bool {
    record_name.starts_with(b"struct.anon")
}

pub fn is_static(global: Value) -> bool {
    matches!(global.linkage(), LLVMInternalLinkage | LLVMPrivateLinkage)
}

/// Whether the linker may put a definition that behaves differently in this one's place.
pub fn is_weak(global: Value) -> bool {
    matches!(global.linkage(), LLVMWeakAnyLinkage | LLVMLinkOnceAnyLinkage)
}

/// Whether an alias means what it is defined as, whatever the linker replaces.
pub fn is_synonym(alias: Value) -> bool {
    let mut target = alias.aliasee();
    while target.kind() == LLVMConstantExprValueKind {
        target = target.operand(0);
    }
    let is_global = matches!(target.kind(), LLVMFunctionValueKind | LLVMGlobalVariableValueKind);
    !(is_weak(alias) || is_global && is_weak(target))
}

/// What is ever done with an address.
#[derive(Default)]
struct Uses {
    is_written: bool,
    is_taken: bool,
    returns_twice: bool,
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
                        .all(|a| a != address) =>
                {
                    self.returns_twice |= user.has_call_attribute("returns_twice")
                }
                _ => self.is_taken = true,
            }
        }
    }
}

impl<'a> ModuleReader<'a> {
    pub fn new(unit: &'a Unit, name: &'a str) -> Self {
        let mut taken = HashSet::default();
        let id = |(index, global): (usize, Value)| {
            let named = |own: &[u8]| SymbolId::new(own, is_static(global).then_some(name));
            let by_text =
                literal_text(global).map(|text| named(&text)).filter(|&id| taken.insert(id));
            let own = Some(global.name()).filter(|own| !own.is_empty());
            let own = own.unwrap_or_else(|| index.to_string().into_bytes());
            (global, by_text.unwrap_or_else(|| named(&own)))
        };
        let symbols = unit.symbols().enumerate().map(id).collect();
        ModuleReader {
            name,
            digest: NonZeroU32::MIN | digest(&[name.as_bytes()]) as u32,
            unit,
            debug: DebugReader::new(unit),
            symbols,
            records: BTreeMap::new(),
        }
    }

    /// LLVM's name for a struct, and the digest by which every module knows it.
    pub fn record_identity(&self, record: Type) -> Option<(&'static [u8], u64)> {
        let name = record.name().filter(|name| !name.starts_with(b"union."))?;
        // Two modules may give one name to different anonymous structs.
        let module = if is_anonymous(name) { self.name } else { "" };
        Some((name, digest(&[name, module.as_bytes(), &self.unit.stride(record)?.to_le_bytes()])))
    }

    pub fn symbol(&mut self, global: Value) -> Symbol {
        let is_function = global.contents_type().kind() == LLVMFunctionTypeKind;
        let is_resolver = global.kind() == LLVMGlobalIFuncValueKind;
        let is_alias = is_resolver || global.kind() == LLVMGlobalAliasValueKind;
        // The linker gives the start of a section a name, by which any code can reach it.
        let section = (!is_function && !is_alias).then(|| global.section()).flatten();
        // A file that includes a header may do anything with its statics.
        let is_open = is_static(global) && self.unit.source_name().ends_with(b".h");
        let is_taken = !is_function && is_alias || section.is_some() || is_open;
        let mut uses = Uses { is_taken, ..Uses::default() };
        uses.collect(global);
        let mut symbol = Symbol {
            id: self.symbols[&global],
            name: if is_literal(global) { LITERAL.into() } else { readable(&global.name()) },
            is_function,
            is_static: is_static(global),
            owner: None,
            returns_twice: uses.returns_twice
                || is_function && !is_alias && global.has_attribute(None, "returns_twice"),
            alias: None,
            section,
            is_address_taken: uses.is_taken,
            is_constant: is_function,
            source_type: None,
            scalar_size: None,
            contents: None,
            default_addresses: Vec::new(),
        };
        if is_alias {
            let target = self.pointee(global.operand(0));
            // A resolver may also choose a function that it does not name.
            let is_weak = is_resolver || is_weak(global);
            symbol.alias = target.map(|(target, _)| Alias { target, is_weak, is_resolver });
        }
        if is_function || is_alias {
            return symbol;
        }
        let is_scalar =
            matches!(global.contents_type().kind(), LLVMIntegerTypeKind | LLVMPointerTypeKind);
        symbol.scalar_size = self.unit.stride(global.contents_type()).filter(|_| is_scalar);
        // The end of a section stands for all its variables, however it is declared.
        let is_section_end = ["__start_", "__stop_"].iter().any(|end| symbol.name.starts_with(end));
        symbol.is_constant = global.is_constant_data() && !is_section_end;
        if let Some((variable, expression)) = global.debug_variable() {
            let (name, whole) =
                (self.debug.variable_name(variable), self.debug.variable_type(variable));
            let size = self.unit.stride(global.contents_type());
            // An optimiser may split a static variable, or keep a flag in its place.
            let part = match self.debug.extent(expression) {
                Extent::Whole => Some((String::new(), whole)),
                Extent::Fragment(start) => whole
                    .zip(size)
                    .and_then(|(id, size)| self.debug.types.scalar_at(id, start, size))
                    .map(|(selector, id)| (selector, Some(id))),
                Extent::Derived => None,
            };
            (symbol.name, symbol.source_type) = match part {
                Some((selector, id)) => (name.unwrap_or(symbol.name) + &selector, id),
                None => (format!("llvm.{}", symbol.name), None),
            };
            symbol.owner = self.debug.owner(variable);
        }
        let is_final = symbol.is_static || global.linkage() == LLVMExternalLinkage;
        if let Some(data) = global.initializer().filter(|_| is_final) {
            // A table that nothing writes is as good as constant. A scalar may be a setting.
            let is_table = data.value_type().kind() == LLVMArrayTypeKind;
            symbol.is_constant |=
                is_table && symbol.is_static && !uses.is_taken && !uses.is_written;
            symbol.contents = Some(self.contents(data, symbol.is_constant));
        } else if let Some(data) = global.initializer() {
            symbol.default_addresses = self.contents(data, false).addresses;
        }
        symbol
    }
}
