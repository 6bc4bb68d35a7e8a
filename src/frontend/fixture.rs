//! Turns C text into a module, for unit tests.

use super::clang::{Clang, Compilation};
use super::ir::Module;
use super::llvm;

/// The module of a file `test.c` with this text. Panics if it does not compile.
pub fn module(c_source: &str) -> Module {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("test.c"), c_source).unwrap();
    let job = Compilation {
        source: "test.c".into(),
        directory: Some(directory.path().into()),
        recorded: Vec::new(),
        arguments: Vec::new(),
    };
    let bitcode = Clang::find(None).and_then(|clang| clang.compile(&job)).unwrap();
    llvm::read(&bitcode, "test.c").unwrap()
}
