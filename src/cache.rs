//! The directory behind `--cache`: a file for each entry, named by a digest of what it depends on.
//!
//! Entries appear by an atomic rename, so runs can share the directory. Each starts with a digest
//! of its name and contents, so one that is damaged, misplaced or from another build is a miss.

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::analysis::Cache;
use crate::error::{Error, Result};
use crate::save::{Durability, save};
use crate::text::hexadecimal;

/// A digest of the sources that this program was built from.
const BUILD: &str = env!("BOUNDC_BUILD");
/// Tells backup programs that the directory can be made again: <https://bford.info/cachedir/>.
const TAG: &str = "Signature: 8a477f597d28d172789f06886806bc55\n";

pub struct Directory {
    root: PathBuf,
}

impl Directory {
    pub fn open(root: &Path) -> Result<Directory> {
        if !root.is_dir() {
            std::fs::create_dir_all(root).map_err(|cause| Error::io("create", root, &cause))?;
            save(&root.join(".gitignore"), b"*\n", Durability::Disposable)?;
            save(&root.join("CACHEDIR.TAG"), TAG.as_bytes(), Durability::Disposable)?;
        }
        Ok(Directory { root: crate::paths::resolved(root) })
    }

    fn path(&self, key: &str) -> PathBuf {
        self.root.join(hexadecimal(&seal(key, &[])))
    }
}

impl Cache for Directory {
    fn get(&self, key: &str) -> Option<Vec<u8>> {
        let stored = std::fs::read(self.path(key)).ok()?;
        let (digest, entry) = stored.split_first_chunk::<32>()?;
        (*digest == seal(key, entry)).then(|| entry.to_vec())
    }

    /// A cache that cannot be written only costs time.
    fn put(&self, key: &str, entry: &[u8]) {
        let stored = [&seal(key, entry)[..], entry].concat();
        if let Err(error) = save(&self.path(key), &stored, Durability::Disposable) {
            tracing::info!("not cached: {error}");
        }
    }
}

fn seal(key: &str, entry: &[u8]) -> [u8; 32] {
    let header = format!("{BUILD} {} {key}\n", crate::frontend::llvm::VERSION);
    Sha256::new().chain_update(header).chain_update(entry).finalize().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_or_misplaced_entry_is_a_miss() {
        let root = tempfile::tempdir().unwrap();
        let cache = Directory::open(&root.path().join("cache")).unwrap();
        cache.put("a", b"result");
        assert_eq!(cache.get("a").unwrap(), b"result");

        let stored = std::fs::read(cache.path("a")).unwrap();
        std::fs::write(cache.path("b"), &stored).unwrap();
        assert_eq!(cache.get("b"), None);
        for length in [0, 10, stored.len() - 1] {
            std::fs::write(cache.path("a"), &stored[..length]).unwrap();
            assert_eq!(cache.get("a"), None);
        }
    }
}
