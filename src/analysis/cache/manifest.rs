//! Tells whether Clang would read the same files again, without running it.
//!
//! A lookup tries a name in some directories. So it has the same result as long as the same pairs
//! of a directory and a name are files, and the files that were read have the same contents.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::analysis::digest::Key;
use crate::frontend::clang::{Dependencies, tested_headers};

/// What a module was made from.
#[derive(Serialize, Deserialize)]
pub struct Manifest {
    files: Vec<PathBuf>,
    directories: BTreeSet<PathBuf>,
    /// The names that were sought, though no file may have been read for them.
    tested: BTreeSet<PathBuf>,
    digest: Key,
}

/// The file system as this run has seen it. Most headers and directories serve many files.
pub struct Files {
    /// A file that changes after this may have another digest than the one that is kept for it.
    started: SystemTime,
    digests: Memo<Key>,
    tests: Memo<Arc<[PathBuf]>>,
    listings: Memo<Arc<HashSet<OsString>>>,
    presence: Memo<()>,
}

type Memo<T> = Mutex<HashMap<OsString, Option<T>>>;

impl Files {
    pub fn new() -> Files {
        let (digests, tests, listings, presence) = Default::default();
        Files { started: SystemTime::now(), digests, tests, listings, presence }
    }

    /// Absent if what Clang saw is not certain.
    pub fn manifest(&self, dependencies: Dependencies) -> Option<Manifest> {
        let Dependencies { files, directories, mut tested } = dependencies;
        for file in &files {
            let find = || Some(tested_headers(&std::fs::read(file).ok()?)?.into());
            tested.extend(recall(&self.tests, file, find)?.iter().cloned());
        }
        let mut manifest = Manifest { files, directories, tested, digest: Key::default() };
        let found = self.candidates(&manifest);
        manifest.digest = self.digest(&manifest.files, &found)?;
        let is_older = |file: &Path| {
            file.metadata().and_then(|data| data.modified()).is_ok_and(|time| time < self.started)
        };
        let is_settled = manifest
            .files
            .iter()
            .map(PathBuf::as_path)
            .chain(found.iter().map(Path::new))
            .all(is_older);
        is_settled.then_some(manifest)
    }

    pub fn fit(&self, manifest: &Manifest) -> bool {
        self.digest(&manifest.files, &self.candidates(manifest)) == Some(manifest.digest)
    }

    fn digest(&self, files: &[PathBuf], candidates: &BTreeSet<OsString>) -> Option<Key> {
        let mut digest = Sha256::new();
        for file in files {
            let find = || Some(Sha256::digest(std::fs::read(file).ok()?).into());
            digest.update(recall(&self.digests, file, find)?);
        }
        candidates.iter().for_each(|path| digest.update([path.as_encoded_bytes(), b"\0"].concat()));
        Some(digest.finalize().into())
    }

    /// Every file that one of the lookups could find.
    fn candidates(&self, manifest: &Manifest) -> BTreeSet<OsString> {
        // However a file was spelled in its `#include`, its path ends with that.
        let spellings = manifest.files.iter().flat_map(|file| endings(file));
        let mut names: BTreeMap<Option<&OsStr>, BTreeSet<&OsStr>> = BTreeMap::new();
        for name in spellings.chain(manifest.tested.iter().map(PathBuf::as_path)) {
            let entry = match name.components().next() {
                Some(Component::Normal(first)) => Some(first),
                _ => None,
            };
            names.entry(entry).or_default().insert(name.as_os_str());
        }
        let mut found = BTreeSet::new();
        for directory in &manifest.directories {
            // The listing spares asking for each name in turn.
            let listing = recall(&self.listings, directory, || listing(directory).map(Arc::new));
            let may_hold = |entry: Option<&OsStr>| {
                entry.zip(listing.as_ref()).is_none_or(|(entry, all)| all.contains(entry))
            };
            let names = names.iter().filter(|group| may_hold(*group.0)).flat_map(|group| group.1);
            let is_file = |path: &PathBuf| {
                recall(&self.presence, path, || path.is_file().then_some(())).is_some()
            };
            found.extend(
                names.map(|name| directory.join(name)).filter(is_file).map(PathBuf::into_os_string),
            );
        }
        found
    }
}

/// The relative paths with which `path` ends.
fn endings(path: &Path) -> impl Iterator<Item = &Path> {
    let shorter = std::iter::successors(Some(path.components()), |rest| {
        let mut rest = rest.clone();
        rest.next().map(|_| rest)
    });
    shorter.map(|rest| rest.as_path()).filter(|end| end.is_relative() && end.file_name().is_some())
}

/// Absent for a directory that exists but cannot be listed.
fn listing(directory: &Path) -> Option<HashSet<OsString>> {
    match directory.read_dir() {
        Ok(entries) => entries.map(|entry| Some(entry.ok()?.file_name())).collect(),
        Err(cause) => (cause.kind() == ErrorKind::NotFound).then(HashSet::new),
    }
}

fn recall<T: Clone>(memo: &Memo<T>, path: &Path, find: impl FnOnce() -> Option<T>) -> Option<T> {
    let known = || memo.lock().expect("nothing fails under this lock");
    if let Some(value) = known().get(path.as_os_str()) {
        return value.clone();
    }
    let value = find();
    known().entry(path.into()).or_insert(value).clone()
}
