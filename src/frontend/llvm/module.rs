//! Copies a module.

use super::debug::readable;
use super::handle::Unit;
use super::symbols::ModuleReader;
use super::{function, provenance};
use crate::frontend::ir::{Module, Operation, TypeId, Types};

pub fn copy(unit: &Unit, name: &str) -> Result<Module, String> {
    let unoptimised = provenance::unoptimised_functions(unit);
    unit.promote_locals()?;
    let mut reader = ModuleReader::new(unit, name);
    let symbols = unit.symbols().map(|global| reader.symbol(global)).collect();
    // A naked function is assembly alone, so its body says nothing of what it does.
    let defined = unit
        .functions()
        .filter(|function| !function.is_declaration() && !function.has_attribute(None, "naked"));
    let mut functions: Vec<_> =
        defined.map(|f| function::copy(&mut reader, f, !unoptimised.contains(&f))).collect();
    let marks_overflow = functions.iter().flat_map(|function| &function.values).any(
        |value| matches!(value.operation, Operation::Binary { flags, .. } if flags.no_signed_wrap),
    );
    functions.iter_mut().for_each(|function| function.may_wrap_signed = !marks_overflow);
    reader.debug.name_untagged_records();
    let described = |(&digest, &(name, size)): (&u64, &(&[u8], i64))| {
        Some((digest, described_record(&reader.debug.types, name, size)?))
    };
    let records = reader.records.iter().filter_map(described).collect();
    Ok(Module {
        name: name.to_owned(),
        source_name: readable(unit.source_name()),
        has_debug_info: functions.is_empty() || functions.iter().any(|f| f.file.is_some()),
        is_big_endian: unit.is_big_endian(),
        pointer_width: unit.pointer_width().min(64),
        wide_size: unit.integer_flag("wchar_size"),
        files: reader.debug.files,
        functions,
        symbols,
        types: reader.debug.types,
        records,
    })
}

/// The one source type that fits what LLVM calls `struct.NAME`, or `struct.NAME.2`.
fn described_record(types: &Types, name: &[u8], size: i64) -> Option<TypeId> {
    let own = std::str::from_utf8(name).ok()?.split('.').nth(1)?;
    let mut fitting = (0..types.0.len() as u32).map(TypeId).filter(|&id| {
        types.size(id) == size
            && types
                .name(id)
                .is_some_and(|name| name.strip_prefix("struct ").unwrap_or(name) == own)
    });
    fitting.next().filter(|_| fitting.next().is_none())
}
