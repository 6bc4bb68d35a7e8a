//! Functions and global variables as the linker sees them, and their first contents.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::TypeId;

/// Names a symbol alike in every module and every run. Static symbols of two modules differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SymbolId(u64);

impl SymbolId {
    pub fn new(name: &[u8], static_in: Option<&str>) -> SymbolId {
        SymbolId(digest(&[name, static_in.unwrap_or("").as_bytes()]))
    }
}

/// A short digest that is the same on every machine.
pub fn digest(parts: &[&[u8]]) -> u64 {
    let hash =
        parts.iter().fold(Sha256::new(), |hash, part| hash.chain_update(part).chain_update([0]));
    hash.finalize().iter().take(8).fold(0, |all, &byte| all << 8 | u64::from(byte))
}

#[derive(Clone, Debug, Hash, Serialize, Deserialize)]
pub struct Symbol {
    pub id: SymbolId,
    pub name: String,
    pub is_function: bool,
    pub is_static: bool,
    /// For a static variable of a function: that function's name.
    pub owner: Option<String>,
    /// For a function: whether it may return a second time, as `setjmp` does.
    pub returns_twice: bool,
    pub alias: Option<Alias>,
    /// For a variable: the section that the source puts it into.
    pub section: Option<String>,
    /// Whether the module does more with it than call it, load from it or store to it.
    pub is_address_taken: bool,
    /// Whether the data keeps its first contents for ever.
    pub is_constant: bool,
    pub source_type: Option<TypeId>,
    /// The size of a variable that is one integer or pointer.
    pub scalar_size: Option<i64>,
    /// The first contents, if no other module can replace them.
    pub contents: Option<Contents>,
    /// The addresses in first contents that another module can replace.
    pub default_addresses: Vec<StoredAddress>,
}

impl Symbol {
    /// The addresses that the symbol's own initialiser holds.
    pub fn addresses(&self) -> &[StoredAddress] {
        self.contents.as_ref().map_or(&self.default_addresses, |contents| &contents.addresses)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Contents {
    /// Present for constants of moderate size. A byte that is no part of an integer is `None`.
    pub bytes: Vec<Option<u8>>,
    pub addresses: Vec<StoredAddress>,
    /// The offsets of the numbers that could be addresses, such as that of a routine in ROM.
    pub numbers: Vec<std::ops::Range<i64>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash, Serialize, Deserialize)]
pub struct StoredAddress {
    /// Where it stands in the data.
    pub at: i64,
    /// The `record` and `start` of the [`Field`](super::Field) that holds it.
    pub member: Option<(u64, i64)>,
    /// What it points into, and how far if that is known.
    pub target: SymbolId,
    pub offset: Option<i64>,
}

/// Makes a symbol another name for one of the same module.
#[derive(Clone, Copy, Debug, Hash, Serialize, Deserialize)]
pub struct Alias {
    pub target: SymbolId,
    /// Whether the linker may put another definition in its place.
    pub is_weak: bool,
    /// Set for an `ifunc`, whose target is the function that chooses what it stands for.
    pub is_resolver: bool,
}
