//! Paths: one spelling for each file, and patterns over them.

use std::path::{Component, Path, PathBuf};

use globset::{GlobBuilder, GlobSet, GlobSetBuilder};

use crate::error::{Error, Result};

/// The absolute path with its directory resolved. A link to a file keeps its own name.
pub fn resolved(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let real = || match path.file_name() {
        Some(name) if !path.is_dir() => Some(path.parent()?.canonicalize().ok()?.join(name)),
        _ => path.canonicalize().ok(),
    };
    real().unwrap_or_else(|| without_dots(&path))
}

/// The way from `base` to `path`. Both must be resolved.
pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let shared = path.components().zip(base.components()).take_while(|(a, b)| a == b).count();
    let ups = base.components().skip(shared).map(|_| Component::ParentDir);
    ups.chain(path.components().skip(shared)).collect()
}

/// A resolved path for people: relative if it lies in the working directory.
pub fn shown(path: &Path) -> &Path {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).ok().filter(|rest| *rest != Path::new("")).unwrap_or(path)
}

/// Whether the resolved `path` is a header in one of the `directories`.
pub fn is_header_in(path: &Path, directories: &[PathBuf]) -> bool {
    path.extension() != Some("c".as_ref())
        && directories.iter().any(|directory| path.starts_with(directory))
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

/// Patterns as in `.gitignore`: one without a `/` matches at any depth, and one that matches a
/// directory matches all that is in it.
#[derive(Clone, Debug, Default)]
pub struct Patterns {
    root: PathBuf,
    globs: GlobSet,
}

impl Patterns {
    pub fn new(root: &Path, patterns: &[String]) -> Result<Patterns> {
        let invalid = |cause: globset::Error| Error::new(cause.to_string());
        let mut globs = GlobSetBuilder::new();
        for pattern in patterns {
            let pattern = pattern.trim_end_matches('/');
            let anywhere = if pattern.contains('/') { "" } else { "**/" };
            let pattern = pattern.trim_start_matches("./").trim_start_matches('/');
            for inside in ["", "/**"] {
                let text = format!("{anywhere}{pattern}{inside}");
                globs
                    .add(GlobBuilder::new(&text).literal_separator(true).build().map_err(invalid)?);
            }
        }
        Ok(Patterns { root: root.to_owned(), globs: globs.build().map_err(invalid)? })
    }

    /// The same patterns for a copy of the tree.
    pub fn with_root(&self, root: &Path) -> Patterns {
        Patterns { root: root.to_owned(), ..self.clone() }
    }

    pub fn is_empty(&self) -> bool {
        self.globs.is_empty()
    }

    /// Whether the resolved `path` matches.
    pub fn matches(&self, path: &Path) -> bool {
        !self.is_empty() && self.globs.is_match(relative(path, &self.root))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_in_gitignore() {
        let matches = |pattern: &str, path: &str| {
            let patterns = Patterns::new(Path::new("/p"), &[pattern.to_owned()]).unwrap();
            patterns.matches(&Path::new("/p").join(path))
        };
        assert!(matches("vendor", "lib/vendor/z/a.c"));
        assert!(matches("vendor/", "vendor/a.c"));
        assert!(matches("*_test.c", "src/a_test.c"));
        assert!(matches("./src/*.c", "src/a.c"));
        assert!(!matches("src/*.c", "src/deep/a.c"));
        assert!(!matches("/a.c", "src/a.c"));
    }

    #[test]
    fn a_missing_file_is_resolved_by_its_spelling() {
        assert_eq!(resolved(Path::new("/no/such/../dir/./a.c")), Path::new("/no/dir/a.c"));
        assert_eq!(relative(Path::new("/a/b/c.h"), Path::new("/a/d")), Path::new("../b/c.h"));
    }
}
