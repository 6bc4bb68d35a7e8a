//! Keeps Clang's output, so that a rerun compiles only the files that have changed.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Cache;
use crate::error::Result;
use crate::frontend::clang::{self, Clang, Compilation};
use crate::text::hexadecimal;

const ENVIRONMENT: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "SDKROOT", "CCC_OVERRIDE_OPTIONS"];

/// What the bitcode was made from. In an entry, a newline and the bitcode follow it.
#[derive(Serialize, Deserialize)]
struct Manifest {
    files: Vec<PathBuf>,
    /// Where a new header could hide one of the files.
    directories: BTreeSet<PathBuf>,
    digest: String,
}

pub fn compile(clang: &Clang, job: &Compilation, cache: &dyn Cache) -> Result<Vec<u8>> {
    let key = key(clang, job);
    if let Some(bitcode) = cache.get(&key).and_then(|entry| still_valid(&entry)) {
        return Ok(bitcode);
    }
    let Ok(listing) = tempfile::NamedTempFile::new() else { return clang.compile(job, None) };
    let started = SystemTime::now();
    let bitcode = clang.compile(job, Some(listing.path()))?;
    if let Some(mut entry) = manifest(job, listing.path(), started) {
        entry.push(b'\n');
        entry.extend_from_slice(&bitcode);
        cache.put(&key, &entry);
    }
    Ok(bitcode)
}

fn key(clang: &Clang, job: &Compilation) -> String {
    let compiler = clang.program.metadata().map(|file| (file.len(), file.modified().ok())).ok();
    let environment = ENVIRONMENT.map(std::env::var_os);
    let here = std::env::current_dir().ok();
    hexadecimal(&Sha256::digest(format!("{:?}", (clang, compiler, job, environment, here))))
}

fn still_valid(entry: &[u8]) -> Option<Vec<u8>> {
    let (manifest, bitcode) = entry.split_at(entry.iter().position(|&byte| byte == b'\n')?);
    let manifest: Manifest = serde_json::from_slice(manifest).ok()?;
    let is_same = digest(&manifest.files, &manifest.directories)? == manifest.digest;
    is_same.then(|| bitcode[1..].to_vec())
}

/// Absent if what Clang read is not certain.
fn manifest(job: &Compilation, listing: &Path, started: SystemTime) -> Option<Vec<u8>> {
    let arguments = [&job.recorded[..], &job.arguments[..]].concat();
    if arguments.iter().any(|argument| argument.starts_with('@') || argument.starts_with("-M")) {
        return None;
    }
    let base = job.directory.as_deref().unwrap_or(Path::new("."));
    let rule = std::fs::read_to_string(listing).ok()?.replace("\\\n", " ");
    let names = shlex::split(rule.split_once(':')?.1)?;
    let files: Vec<PathBuf> = names.iter().map(|name| base.join(name)).collect();
    let searched = clang::search_directories(&arguments, base).into_iter().map(|found| found.1);
    let directories = files.iter().filter_map(|file| file.parent()).map(Path::to_owned);
    let directories = directories.chain(searched).collect();
    let digest = digest(&files, &directories)?;
    let is_older = |file: &PathBuf| Some(file.metadata().ok()?.modified().ok()? < started);
    if files.is_empty() || files.iter().any(|file| is_older(file) != Some(true)) {
        return None;
    }
    serde_json::to_vec(&Manifest { files, directories, digest }).ok()
}

/// Covers the files' contents, and the names of the headers in the directories.
fn digest(files: &[PathBuf], directories: &BTreeSet<PathBuf>) -> Option<String> {
    let mut digest = Sha256::new();
    for file in files {
        digest.update(Sha256::digest(std::fs::read(file).ok()?));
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
