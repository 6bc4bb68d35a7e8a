//! Runs Clang, boundc and the runner in a scratch directory.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde::Deserialize;
use tempfile::TempDir;

use super::claims::{Claim, Report};
use super::{counters, probes};

const CLANG: &str = "clang-22";

/// The files that the trials are made of.
pub fn material(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/native").join(name)
}

/// What `runner.c` reports of one run.
#[derive(Deserialize)]
pub struct Run {
    pub ending: Ending,
    pub cost: u64,
    /// The back edges in the called function itself.
    pub own_edges: u64,
    /// The claims whose bound was compared with a count.
    pub checked: Vec<usize>,
    pub has_wrapped: bool,
    pub hidden: Hidden,
    pub is_aliased: bool,
    pub has_chosen: bool,
    /// The values of the called function's own bounds, by claim.
    pub limits: Vec<(usize, f64)>,
    pub excesses: Vec<Excess>,
}

/// For each set of the kinds of call in `counters`, the steps that were taken inside such calls.
pub type Hidden = [u64; 4];

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Ending {
    Returned,
    Undefined,
    Capped,
}

#[derive(Clone, Copy, Deserialize)]
pub struct Excess {
    pub claim: usize,
    /// Whether it happened in a call that the program made.
    pub is_nested: bool,
    /// Whether a value has wrapped since that call began.
    pub has_wrapped: bool,
    pub count: u64,
    pub limit: f64,
    pub hidden: Hidden,
}

pub struct Workshop {
    directory: TempDir,
}

impl Workshop {
    pub fn new() -> Workshop {
        let workshop = Workshop { directory: TempDir::new().expect("a scratch directory") };
        let parts = ["runner.c", "inputs.c", "watches.c", "measures.c", "library.c"].map(material);
        let flags = ["-O1", "-Wall", "-Wextra", "-Werror", "-rdynamic", "-lm", "-o", "runner"];
        succeed(workshop.command(CLANG).args(parts).args(flags));
        workshop
    }

    pub fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.directory);
        command
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.directory.path().join(name), text).expect("a scratch file");
    }

    /// The IR of a C file, or Clang's complaint.
    pub fn compile(&self, source: &str, flags: &[&str]) -> Result<String, String> {
        self.compile_as("program.c", source, flags)
    }

    pub fn compile_as(&self, name: &str, source: &str, flags: &[&str]) -> Result<String, String> {
        self.write(name, source);
        let mut command = self.command(CLANG);
        command.args(["-w", "-S", "-emit-llvm", "-fno-discard-value-names", "-fPIC", "-I"]);
        output(command.arg(material("")).args(flags).args([name, "-o", "-"]))
    }

    /// The IR of a C file with probes. A claim is left out if C does not know the names in it, as
    /// with `arg0`; the second result has the numbers of those.
    pub fn probe(
        &self,
        source: &str,
        mut claims: Vec<(usize, &Claim)>,
        flags: &[&str],
    ) -> (String, Vec<usize>) {
        let flags = [flags, &["-include", "probe.h", "-ferror-limit=0"]].concat();
        let mut left_out = Vec::new();
        loop {
            let complaint = match self.compile(&probes::insert(source, &claims), &flags) {
                Ok(ir) => return (ir, left_out),
                Err(complaint) => complaint,
            };
            let is_named =
                |claim: &mut (usize, _)| complaint.contains(&format!("claim-{}:", claim.0));
            let before = left_out.len();
            left_out.extend(claims.extract_if(.., is_named).map(|claim| claim.0));
            assert!(left_out.len() > before, "{complaint}");
        }
    }

    /// The reports on some files, without and with `--strict`. `BOUNDC` names another binary.
    pub fn analyse(&self, files: &[String]) -> Result<Vec<Report>, String> {
        let program = std::env::var_os("BOUNDC").unwrap_or(env!("CARGO_BIN_EXE_boundc").into());
        let program = std::path::absolute(program).expect("a path");
        let report = |options: &[&str]| {
            let mut command = self.command(&program);
            command.args(["--no-config", "--format=json", "--jobs=1"]).args(options).args(files);
            serde_json::from_str(&output(&mut command)?).map_err(|error| error.to_string())
        };
        Ok(vec![report(&[])?, report(&["--strict"])?])
    }

    /// Links the modules with counters, and makes the calls, one for each line.
    pub fn run(
        &self,
        modules: &[String],
        externals: &BTreeSet<String>,
        calls: &str,
        max_cost: u64,
    ) -> Vec<Run> {
        let mut link = self.command(CLANG);
        for (index, ir) in modules.iter().enumerate() {
            let name = format!("counted{index}.ll");
            self.write(&name, &counters::instrument(ir, externals));
            link.arg(name);
        }
        succeed(link.args(["-w", "-shared", "-fPIC", "-o", "program.so"]));
        self.write("calls", calls);
        let input = fs::File::open(self.directory.path().join("calls")).expect("the calls");
        let mut runner = self.command(self.directory.path().join("runner"));
        let lines = succeed(runner.arg("./program.so").arg(max_cost.to_string()).stdin(input));
        let runs: Vec<Run> =
            lines.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
        assert_eq!(runs.len(), calls.lines().count());
        runs
    }
}

fn output(command: &mut Command) -> Result<String, String> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    match output.status.success() {
        true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        false => Err(format!(
            "{command:?}: {}\n{}",
            output.status,
            String::from_utf8_lossy(&output.stderr)
        )),
    }
}

pub fn succeed(command: &mut Command) -> String {
    output(command).unwrap_or_else(|complaint| panic!("{complaint}"))
}
