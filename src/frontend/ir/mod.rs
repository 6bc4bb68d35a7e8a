//! An owned copy of what the analysis needs from an LLVM module.

mod edit;
mod failure;
mod flow;
mod function;
mod poison;
mod prune;
mod symbol;
mod trace;
mod types;
mod unlinking;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use flow::{Flow, Loop};
pub use function::*;
pub use prune::Known;
use serde::{Deserialize, Serialize};
pub use symbol::{Alias, Contents, StoredAddress, Symbol, SymbolId, digest};
pub use types::{Member, SourceType, TypeId, Types};
pub use unlinking::{Removal, unlinked_node};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Module {
    /// The input as the user named it.
    pub name: String,
    /// The file that it was compiled from.
    pub source_name: String,
    pub has_debug_info: bool,
    pub is_big_endian: bool,
    /// In bits.
    pub pointer_width: u32,
    /// The size of `wchar_t`.
    pub wide_size: Option<i64>,
    pub files: Vec<SourceFile>,
    pub functions: Vec<Function>,
    /// Every function and global variable that the module defines or declares.
    pub symbols: Vec<Symbol>,
    pub types: Types,
    /// The type of the struct that each [`Field::record`] stands for, where that is known.
    pub records: BTreeMap<u64, TypeId>,
}

/// A file as the debug information describes it. Names are bytes: they need not be UTF-8.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SourceFile {
    pub directory: Vec<u8>,
    pub name: Vec<u8>,
    pub md5: Option<String>,
}

impl SourceFile {
    pub fn path(&self) -> PathBuf {
        use std::os::unix::ffi::OsStrExt;
        let part = std::ffi::OsStr::from_bytes;
        PathBuf::from(part(&self.directory)).join(part(&self.name))
    }
}
