//! Keeps Clang's output and LLVM's reading of it, so that a rerun handles only changed files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::key::{self, Key};
use crate::analysis::Cache;
use crate::error::{Error, Result};
use crate::frontend::clang::{self, Clang, Compilation};
use crate::frontend::ir::Module;
use crate::frontend::llvm;
use crate::text::hexadecimal;

const ENVIRONMENT: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "SDKROOT", "CCC_OVERRIDE_OPTIONS"];

/// What a module was made from.
#[derive(Serialize, Deserialize)]
struct Manifest {
    files: Vec<PathBuf>,
    /// Where a new header could hide one of the files.
    directories: BTreeSet<PathBuf>,
    digest: String,
}

/// Makes modules, through a cache if there is one.
pub struct Modules<'a> {
    cache: Option<&'a dyn Cache>,
    /// A file that changes after this may have another digest than the one that is kept for it.
    started: SystemTime,
    /// Most headers serve many files.
    digests: Mutex<HashMap<PathBuf, Key>>,
}

impl<'a> Modules<'a> {
    pub fn new(cache: Option<&'a dyn Cache>) -> Self {
        Modules { cache, started: SystemTime::now(), digests: Mutex::default() }
    }

    pub fn read(&self, bitcode: &[u8], name: &str) -> Result<Module> {
        let Some(cache) = self.cache else { return llvm::read(bitcode, name).map_err(Error::new) };
        let key = hexadecimal(&key::digest(("module", bitcode, name)));
        if let Some(module) = cache.get(&key).and_then(|entry| postcard::from_bytes(&entry).ok()) {
            return Ok(module);
        }
        let module = llvm::read(bitcode, name).map_err(Error::new)?;
        postcard::to_allocvec(&module).iter().for_each(|entry| cache.put(&key, entry));
        Ok(module)
    }

    pub fn compile(&self, clang: &Clang, job: &Compilation, name: &str) -> Result<Module> {
        let make = |listing| llvm::read(&clang.compile(job, listing)?, name).map_err(Error::new);
        let Some(cache) = self.cache else { return make(None) };
        let key = key(clang, job);
        if let Some(module) = cache.get(&key).and_then(|entry| self.still_valid(&entry)) {
            return Ok(module);
        }
        let Ok(listing) = tempfile::NamedTempFile::new() else { return make(None) };
        let module = make(Some(listing.path()))?;
        let manifest = self.manifest(job, listing.path());
        let entry = manifest.and_then(|manifest| postcard::to_allocvec(&(manifest, &module)).ok());
        entry.iter().for_each(|entry| cache.put(&key, entry));
        Ok(module)
    }

    fn still_valid(&self, entry: &[u8]) -> Option<Module> {
        let (manifest, rest): (Manifest, _) = postcard::take_from_bytes(entry).ok()?;
        let is_same = self.digest(&manifest.files, &manifest.directories)? == manifest.digest;
        is_same.then(|| postcard::from_bytes(rest).ok())?
    }

    /// Absent if what Clang read is not certain.
    fn manifest(&self, job: &Compilation, listing: &Path) -> Option<Manifest> {
        let arguments = [&job.recorded[..], &job.arguments[..]].concat();
        if arguments.iter().any(|argument| argument.starts_with('@') || argument.starts_with("-M"))
        {
            return None;
        }
        let base = job.directory.as_deref().unwrap_or(Path::new("."));
        let rule = std::fs::read_to_string(listing).ok()?.replace("\\\n", " ");
        let names = shlex::split(rule.split_once(':')?.1)?;
        let files: Vec<PathBuf> = names.iter().map(|name| base.join(name)).collect();
        let searched = clang::search_directories(&arguments, base).into_iter().map(|found| found.1);
        let directories = files.iter().filter_map(|file| file.parent()).map(Path::to_owned);
        let directories = directories.chain(searched).collect();
        let digest = self.digest(&files, &directories)?;
        let is_older = |file: &PathBuf| Some(file.metadata().ok()?.modified().ok()? < self.started);
        if files.is_empty() || files.iter().any(|file| is_older(file) != Some(true)) {
            return None;
        }
        Some(Manifest { files, directories, digest })
    }

    /// Covers the files' contents, and the names of the headers in the directories.
    fn digest(&self, files: &[PathBuf], directories: &BTreeSet<PathBuf>) -> Option<String> {
        let mut digest = Sha256::new();
        for file in files {
            digest.update(self.digest_of_file(file)?);
        }
        let names: BTreeSet<_> = files.iter().flat_map(|file| file.iter()).collect();
        for directory in directories {
            let entries = directory.read_dir().into_iter().flatten().flatten();
            let headers: BTreeSet<_> = entries
                .map(|entry| entry.file_name())
                .filter(|name| name.as_encoded_bytes().ends_with(b".h") || names.contains(&**name))
                .collect();
            digest.update(format!("{headers:?}"));
        }
        Some(hexadecimal(&digest.finalize()))
    }

    fn digest_of_file(&self, file: &Path) -> Option<Key> {
        let digests = || self.digests.lock().expect("nothing fails under this lock");
        if let Some(&known) = digests().get(file) {
            return Some(known);
        }
        let digest = Sha256::digest(std::fs::read(file).ok()?).into();
        Some(*digests().entry(file.to_owned()).or_insert(digest))
    }
}

fn key(clang: &Clang, job: &Compilation) -> String {
    let compiler = clang.program.metadata().map(|file| (file.len(), file.modified().ok())).ok();
    let environment = ENVIRONMENT.map(std::env::var_os);
    let here = std::env::current_dir().ok();
    hexadecimal(&Sha256::digest(format!("{:?}", (clang, compiler, job, environment, here))))
}
