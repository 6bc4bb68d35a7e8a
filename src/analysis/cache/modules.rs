//! Keeps Clang's output and LLVM's reading of it, so that a rerun handles only changed files.

use sha2::{Digest, Sha256};

use super::manifest::{Files, Manifest};
use crate::analysis::Cache;
use crate::analysis::digest::digest;
use crate::error::{Error, Result};
use crate::frontend::clang::{Clang, Compilation};
use crate::frontend::ir::Module;
use crate::frontend::llvm;
use crate::text::hexadecimal;

const ENVIRONMENT: [&str; 4] = ["CPATH", "C_INCLUDE_PATH", "SDKROOT", "CCC_OVERRIDE_OPTIONS"];

/// Makes modules, through a cache if there is one.
pub struct Modules<'a> {
    cache: Option<&'a dyn Cache>,
    files: Files,
}

impl<'a> Modules<'a> {
    pub fn new(cache: Option<&'a dyn Cache>) -> Self {
        Modules { cache, files: Files::new() }
    }

    pub fn read(&self, bitcode: &[u8], name: &str) -> Result<Module> {
        let Some(cache) = self.cache else { return llvm::read(bitcode, name).map_err(Error::new) };
        let key = hexadecimal(&digest(("module", bitcode, name)));
        if let Some(module) = cache.get(&key).and_then(|entry| postcard::from_bytes(&entry).ok()) {
            return Ok(module);
        }
        let module = llvm::read(bitcode, name).map_err(Error::new)?;
        postcard::to_allocvec(&module).iter().for_each(|entry| cache.put(&key, entry));
        Ok(module)
    }

    pub fn compile(&self, clang: &Clang, job: &Compilation, name: &str) -> Result<Module> {
        let Some(cache) = self.cache else { return self.read(&clang.compile(job)?, name) };
        let key = key(clang, job, name);
        if let Some(module) = cache.get(&key).and_then(|entry| self.still_valid(&entry)) {
            return Ok(module);
        }
        let (bitcode, dependencies) = clang.compile_traced(job)?;
        let Some(manifest) = dependencies.and_then(|found| self.files.manifest(found)) else {
            return self.read(&bitcode, name);
        };
        let module = llvm::read(&bitcode, name).map_err(Error::new)?;
        postcard::to_allocvec(&(manifest, &module)).iter().for_each(|entry| cache.put(&key, entry));
        Ok(module)
    }

    fn still_valid(&self, entry: &[u8]) -> Option<Module> {
        let (manifest, rest): (Manifest, _) = postcard::take_from_bytes(entry).ok()?;
        self.files.fit(&manifest).then(|| postcard::from_bytes(rest).ok())?
    }
}

fn key(clang: &Clang, job: &Compilation, name: &str) -> String {
    let compiler = clang.program.metadata().map(|file| (file.len(), file.modified().ok())).ok();
    let environment = ENVIRONMENT.map(std::env::var_os);
    let here = std::env::current_dir().ok();
    hexadecimal(&Sha256::digest(format!("{:?}", (clang, compiler, job, name, environment, here))))
}
