//! Finds out what a project in the working directory consists of. Paths are relative to it.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use crate::cli::territory::is_build_directory;
use crate::frontend::clang::database;

/// As deep as `out/build/debug`.
const MAX_DATABASE_DEPTH: usize = 3;
/// Elsewhere, a header named like one of the system's is as a rule a stand-in for another platform.
const PUBLIC_DIRECTORIES: [&str; 4] = ["", "inc", "include", "src"];

#[derive(Default)]
pub struct Tree {
    /// In each list, what is nearer to the top comes first.
    pub databases: Vec<PathBuf>,
    pub build_directories: Vec<PathBuf>,
    pub sources: Vec<PathBuf>,
    headers: Vec<PathBuf>,
}

impl Tree {
    /// Hidden, linked and unreadable directories are left out.
    pub fn read() -> Tree {
        let (mut tree, mut pending) = (Tree::default(), VecDeque::from([PathBuf::new()]));
        while let Some(directory) = pending.pop_front() {
            let (depth, database) =
                (directory.components().count(), directory.join(database::FILE_NAME));
            if depth <= MAX_DATABASE_DEPTH && database.is_file() {
                tree.databases.push(database);
            }
            let is_build = is_build_directory(&directory);
            if is_build && depth > 0 {
                tree.build_directories.push(directory);
                continue;
            }
            let entries =
                Path::new(".").join(&directory).read_dir().into_iter().flatten().flatten();
            let mut entries = Vec::from_iter(
                entries.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")),
            );
            entries.sort_by_key(std::fs::DirEntry::file_name);
            for entry in entries {
                let path = directory.join(entry.file_name());
                match path.extension().and_then(|extension| extension.to_str()) {
                    _ if entry.file_type().is_ok_and(|kind| kind.is_dir()) => {
                        pending.push_back(path)
                    }
                    Some("c") => tree.sources.push(path),
                    Some("h") => tree.headers.push(path),
                    _ => {}
                }
            }
        }
        tree
    }

    /// The directories that Clang must search for the project's files to find its headers.
    pub fn include_directories(&self) -> BTreeSet<PathBuf> {
        let mut wanted = BTreeSet::new();
        for file in self.sources.iter().chain(&self.headers) {
            let text = std::fs::read(file).unwrap_or_default();
            let is_beside = |name: &str| file.with_file_name(name).is_file();
            let text = String::from_utf8_lossy(&text);
            let includes = text
                .lines()
                .filter_map(include)
                .filter(|&(name, is_quoted)| !(is_quoted && is_beside(name)));
            wanted.extend(includes.map(|(name, is_quoted)| (PathBuf::from(name), is_quoted)));
        }
        let directory = |(name, is_quoted): &(PathBuf, bool)| {
            let holders = self.headers.iter().filter(|header| header.ends_with(name));
            let mut directories =
                holders.filter_map(|header| header.ancestors().nth(name.components().count()));
            let is_public = |directory: &Path| {
                PUBLIC_DIRECTORIES
                    .iter()
                    .any(|public| directory.file_name().unwrap_or_default() == *public)
            };
            directories.find(|directory| *is_quoted || is_public(directory)).map(Path::to_owned)
        };
        wanted.iter().filter_map(directory).collect()
    }
}

/// The header that a line includes, and whether it stands in quotes.
fn include(line: &str) -> Option<(&str, bool)> {
    let operand =
        line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?.trim_start();
    let (name, _) = operand.strip_prefix(['"', '<'])?.split_once(['"', '>'])?;
    Some((name, operand.starts_with('"')))
}
