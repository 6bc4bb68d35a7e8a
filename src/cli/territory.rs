//! Tells the files that a project's people write from those of the system and of the build.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::analysis::{Inputs, Project};
use crate::frontend::clang::database;
use crate::{git, paths};

/// All paths are resolved.
pub struct Territory {
    /// The project's root, and the directories of its C files.
    directories: Vec<PathBuf>,
    system: Vec<PathBuf>,
    builds: Vec<PathBuf>,
    ignored: BTreeSet<PathBuf>,
}

impl Territory {
    pub fn new(project: &Project, inputs: &Inputs, root: &Path) -> Territory {
        let sources = Vec::from_iter(project.sources().into_keys());
        let c_files =
            Vec::from_iter(sources.iter().filter(|path| path.extension() == Some("c".as_ref())));
        let directories = c_files.iter().filter_map(|path| path.parent().map(Path::to_owned));
        // After a build in the source tree, the database lies above all sources.
        let is_apart = |directory: &PathBuf| {
            !root.starts_with(directory) && c_files.iter().any(|path| !path.starts_with(directory))
        };
        let databases = inputs.paths.iter().filter_map(|path| database_directory(path));
        let above = BTreeSet::from_iter(sources.iter().flat_map(|path| path.ancestors().skip(1)));
        let marked =
            above.into_iter().filter(|directory| is_build_directory(directory)).map(Path::to_owned);
        Territory {
            directories: directories.chain([root.to_owned()]).collect(),
            system: project.system_directories(),
            builds: databases.filter(is_apart).chain(marked).collect(),
            ignored: git::ignored(&sources),
        }
    }

    /// Why a file must be left alone, if it must.
    pub fn objection(&self, path: &Path) -> Option<&'static str> {
        let is_in = |directories: &[PathBuf]| {
            directories.iter().any(|directory| path.starts_with(directory))
        };
        if paths::is_header_in(path, &self.system) {
            Some("it is in a system header")
        } else if !is_in(&self.directories) {
            Some("it is in a header outside the project")
        } else if is_in(&self.builds) {
            Some("it is in the build directory")
        } else {
            self.ignored.contains(path).then_some("it is in a file that git ignores")
        }
    }
}

/// Whether CMake or Meson builds there, apart from the sources.
pub fn is_build_directory(directory: &Path) -> bool {
    let has = |name: &str| directory.join(name).exists();
    has("CMakeCache.txt") && !has("CMakeLists.txt") || has("meson-private")
}

fn database_directory(input: &Path) -> Option<PathBuf> {
    let file = if input.is_dir() { input.join(database::FILE_NAME) } else { input.to_owned() };
    // A link at the project's root often stands for the database in the build directory.
    let file = file.canonicalize().ok().filter(|file| file.extension() == Some("json".as_ref()))?;
    file.parent().map(Path::to_owned)
}
