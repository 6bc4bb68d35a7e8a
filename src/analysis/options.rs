//! What a user can choose about the analysis.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::backend::{self, Technique};
pub use crate::frontend::library::Model;

/// Told how many functions are done, and how many there are. Called from any thread.
pub type Progress = Arc<dyn Fn(usize, usize) + Send + Sync>;

#[derive(Clone, Default)]
pub struct Options {
    /// Make no assumption beyond the standing ones.
    pub strict: bool,
    /// Take a loop without an effect or a test as the end of the run.
    pub empty_loops_halt: bool,
    /// The number of threads; one for each core if absent.
    pub jobs: Option<usize>,
    /// Report only the functions with these names; all if empty.
    pub functions: Vec<String>,
    /// A backstop for each function.
    pub timeout: Option<Duration>,
    pub verify: bool,
    pub sizes: bool,
    pub graph: bool,
    pub derivation: bool,
    /// Find where each function's costs multiply.
    pub products: bool,
    pub without: BTreeSet<Technique>,
    /// Models of functions, by name. A model takes the place of a body.
    pub models: BTreeMap<String, Model>,
    pub trusted_loops: Vec<TrustedLoop>,
    pub progress: Option<Progress>,
    pub cache: Option<Arc<dyn Cache>>,
}

impl Options {
    pub(super) fn selects(&self, name: &str) -> bool {
        self.functions.is_empty() || self.functions.iter().any(|wanted| wanted == name)
    }

    /// The backend's options for one function, whose time starts now.
    pub(super) fn for_backend(&self) -> backend::Options {
        backend::Options {
            without: self.without.clone(),
            deadline: self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            keep_proof: self.verify || self.sizes || self.graph || self.derivation,
            ..backend::Options::default()
        }
    }
}

/// A bound on a loop's back edges for each entry, taken from a comment on trust.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct TrustedLoop {
    /// The source file, resolved.
    pub path: PathBuf,
    /// The line on which the loop starts.
    pub line: u32,
    /// A polynomial in the variables that are in scope there.
    pub bound: String,
}

/// Keeps results by content. A key is a hexadecimal digest of all that the result depends on.
pub trait Cache: Send + Sync {
    fn get(&self, key: &str) -> Option<Vec<u8>>;
    fn put(&self, key: &str, entry: &[u8]);
}
