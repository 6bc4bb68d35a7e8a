//! The text of a first `boundc.toml`.

use std::path::Path;

use crate::report::LeftOut;
use crate::text::printable;

pub const BASELINE: &str = "boundc-baseline.json";

#[derive(Default)]
pub struct Template {
    pub inputs: Vec<String>,
    pub clang_arguments: Vec<String>,
    pub build_directories: Vec<String>,
    pub left_out: Vec<LeftOut>,
    pub has_empty_loops: bool,
}

impl Template {
    pub fn text(&self) -> String {
        let builds = self
            .build_directories
            .iter()
            .map(|directory| exclusion(directory, "a build directory"));
        let broken = self
            .left_out
            .iter()
            .map(|each| exclusion(&each.file, &format!("does not compile: {}", each.reason)));
        let exclude: String = builds.chain(broken).collect();
        format!(
            r#"# Settings of boundc. Paths start at this file's directory.
version = 1

# Compilation databases, C files or directories.
inputs = {}

# Further arguments for Clang, such as "-Iinclude" or "-DNDEBUG".
clang-args = {}

# Files that are neither analysed nor checked, written as in .gitignore.
exclude = [{}{exclude}]

# Whether an empty endless loop, as in `if (!ok) for (;;);`, is a failed assertion.
empty-loops-halt = {}

# A rerun compiles and analyses only what has changed. Git ignores this directory.
cache = ".boundc-cache"

[check]
# `boundc check` fails a cost that grows faster than in this file. Commit it.
baseline = "{BASELINE}"
# Judge a function without a proved bound by its estimate.
estimate = true
# A limit for new functions.
# max = "O(n^2)"

[annotate]
# `boundc annotate` writes no comment for a function within this class.
above = "O(1)"
"#,
            toml::Value::from(self.inputs.clone()),
            toml::Value::from(self.clang_arguments.clone()),
            if exclude.is_empty() { "" } else { "\n" },
            self.has_empty_loops,
        )
    }
}

/// A line with the pattern for this one path.
fn exclusion(path: &str, reason: &str) -> String {
    let relative = crate::paths::relative(
        &crate::paths::resolved(Path::new(path)),
        &crate::paths::resolved(Path::new(".")),
    );
    let pattern = globset::escape(&relative.to_string_lossy()).replace('\\', "\\\\");
    format!("    {}, # {}\n", toml::Value::from(format!("/{pattern}")), printable(reason))
}
