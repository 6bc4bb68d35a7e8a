//! An owned copy of what the analysis needs from an LLVM module.

use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Module {
    /// The input as the user named it.
    pub name: String,
    pub has_debug_info: bool,
}

impl Module {
    /// The source files that hold the module's definitions.
    pub fn source_paths(&self) -> Vec<PathBuf> {
        Vec::new()
    }
}
