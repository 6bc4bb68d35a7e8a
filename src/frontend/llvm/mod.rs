//! Reads bitcode and LLVM's text format into the owned IR.
//!
//! LLVM may abort, crash or run out of memory on a damaged module, so it only ever runs in a
//! child process, which sends the owned IR back.

mod allocator;
mod data;
mod debug;
mod float_counter;
mod floats;
mod function;
mod handle;
mod instruction;
mod isolate;
mod module;
mod provenance;
mod symbols;
mod tables;
#[cfg(test)]
mod tests;
mod variables;

pub use allocator::Allocator;
pub use handle::VERSION;

use super::ir::Module;

/// Reads a module. The error is the cause in words, without the file's name.
pub fn read(bytes: &[u8], name: &str) -> Result<Module, String> {
    let answer = isolate::run(bytes.len(), || {
        let module = handle::Unit::parse(bytes).and_then(|unit| module::copy(&unit, name));
        postcard::to_allocvec(&module).unwrap_or_default()
    });
    let damaged = || "the module is damaged: LLVM gave up while reading it".to_owned();
    match answer {
        Ok(Some(encoded)) => postcard::from_bytes(&encoded).map_err(|_| damaged())?,
        Ok(None) => Err(damaged()),
        Err(error) => Err(format!("cannot start the process that reads bitcode: {error}")),
    }
}
