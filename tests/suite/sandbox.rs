//! Runs the `boundc` command in a directory of its own, as a user would.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs};

use serde_json::Value;

pub const CLANG: &str = if cfg!(feature = "llvm-19") { "clang-19" } else { "clang-22" };

/// The simplest loops, whose bounds no better analysis will change.
pub const GRID: &str = "\
int line(int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum ^= i;
    return sum;
}

int grid(int rows, int cols) {
    int sum = 0;
    for (int r = 0; r < rows; r++)
        sum ^= line(cols);
    return sum;
}
";

/// No bound exists, and nothing proves that the loop goes on for ever.
pub const WAIT: &str = "\
void wait_for(volatile float *level) {
    while (*level < 1)
        ;
}
";

pub struct Sandbox {
    directory: tempfile::TempDir,
}

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn with(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox { directory: tempfile::tempdir().unwrap() };
        files.iter().for_each(|(name, contents)| sandbox.write(name, contents));
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.directory.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    /// `line` holds the arguments as a shell would split them.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_boundc"));
        command.args(shlex::split(line).unwrap()).current_dir(self.path("")).stdin(Stdio::null());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        Run::of(&mut self.command(line))
    }

    pub fn run_in(&self, directory: &str, line: &str) -> Run {
        Run::of(self.command(line).current_dir(self.path(directory)))
    }

    /// Each function as `file name class`.
    pub fn classes(&self, line: &str) -> Vec<String> {
        self.run(&format!("--format json {line}")).expect(0).classes()
    }

    pub fn clang(&self, line: &str) {
        let mut clang = Command::new(CLANG);
        Run::of(clang.args(shlex::split(line).unwrap()).current_dir(self.path(""))).expect(0);
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Run {
        let output = command.output().unwrap();
        Run {
            status: output.status.code().unwrap_or_else(|| panic!("{command:?}: {output:?}")),
            stdout: String::from_utf8_lossy(&output.stdout).into(),
            stderr: String::from_utf8_lossy(&output.stderr).into(),
        }
    }

    #[track_caller]
    pub fn expect(self, status: i32) -> Run {
        assert_eq!(self.status, status, "{self}");
        self
    }

    /// Asserts that either stream holds `phrase`.
    #[track_caller]
    pub fn says(self, phrase: &str) -> Run {
        assert!(self.stdout.contains(phrase) || self.stderr.contains(phrase), "{phrase}?\n{self}");
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }

    pub fn classes(&self) -> Vec<String> {
        let describe = |function: &Value| {
            let verdict = if function["class"].is_null() { "status" } else { "class" };
            ["file", "name", verdict].map(|key| function[key].as_str().unwrap()).join(" ")
        };
        self.json()["functions"].as_array().unwrap().iter().map(describe).collect()
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "status {}\n--- stdout\n{}--- stderr\n{}", self.status, self.stdout, self.stderr)
    }
}
