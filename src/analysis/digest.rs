//! Digests that stand for values: in the cache, and among the solutions of one run.

use std::hash::{Hash, Hasher};

use sha2::{Digest, Sha256};

pub type Key = [u8; 32];

/// Collects the bytes first, since most writes are of a few.
#[derive(Default)]
pub struct Digester(Vec<u8>);

impl Hasher for Digester {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(&self) -> u64 {
        crate::frontend::ir::digest(&[&self.0])
    }
}

impl Digester {
    pub fn key(&self) -> Key {
        Sha256::digest(&self.0).into()
    }
}

pub fn digest(value: impl Hash) -> Key {
    let mut digester = Digester::default();
    value.hash(&mut digester);
    digester.key()
}
