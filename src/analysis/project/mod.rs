//! Reads all inputs, and joins their results into one report.

mod failures;
mod inputs;
mod instructions;
mod relocation;

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

pub use inputs::Inputs;
use inputs::{Unit, check_is_llvm};
pub use instructions::Instructions;
use rayon::prelude::*;
pub use relocation::Relocation;

use super::cache::Modules;
use super::explain::describe;
use super::options::{Options, Progress};
use super::walk::{self, analyse_modules};
use crate::algebra::Class;
use crate::error::{Error, Result};
use crate::formats::{ari, koat};
use crate::frontend::clang::{self, Clang};
use crate::frontend::ir::{Module, SourceFile};
use crate::frontend::link::noreturn;
use crate::paths::{self, Patterns};
use crate::program::Program;
use crate::report::{Function, LeftOut, Note, Report, Status, Unknown};
use crate::{backend, text};

/// The stack of each thread that reads or analyses. Only the part in use takes memory.
const STACK_BYTES: usize = 64 << 20;

/// Everything that the inputs hold.
pub struct Project {
    units: Vec<Unit>,
    /// For each unit, its integer program, or `None` if it is the next of the modules.
    programs: Vec<Option<Program>>,
    modules: Vec<Module>,
    exclude: Patterns,
    /// What the user should hear of, such as skipped files.
    pub notes: Vec<String>,
    pub left_out: Vec<LeftOut>,
}

enum Contents {
    Module(Box<Module>),
    Program(Program),
}

impl Project {
    pub fn load(inputs: &Inputs, options: &Options, progress: Option<Progress>) -> Result<Project> {
        let mut notes = Vec::new();
        let units = inputs.units(&mut notes)?;
        let project = Project::load_units(units, inputs, options, progress)?;
        Ok(Project { notes, ..project })
    }

    /// Reads `units` in place of the paths of `inputs`.
    pub fn load_units(
        units: Vec<Unit>,
        inputs: &Inputs,
        options: &Options,
        progress: Option<Progress>,
    ) -> Result<Project> {
        let needs_clang = units.iter().any(|unit| matches!(unit, Unit::C(_)));
        let clang = needs_clang.then(|| Clang::find(inputs.clang.as_deref())).transpose()?;
        let (done, maker) = (AtomicUsize::new(0), Modules::new(options.cache.as_deref()));
        let read_unit = |(index, unit): (usize, &Unit)| {
            let copy = units[..index].iter().filter(|other| other.path() == unit.path()).count();
            let contents = read(unit, copy, clang.as_ref(), &maker);
            if let Some(progress) = &progress {
                progress(done.fetch_add(1, Ordering::Relaxed) + 1, units.len());
            }
            contents.map_err(|error| error.in_file(unit.name()))
        };
        let all: Vec<_> = in_pool(options, units.len(), || {
            units.par_iter().enumerate().map(read_unit).collect()
        })?;

        let (loaded, left_out) = failures::set_aside(units, all, inputs.keep_going)?;
        let (units, all): (Vec<Unit>, Vec<Contents>) = loaded.into_iter().unzip();
        let (mut programs, mut modules) = (Vec::new(), Vec::new());
        for contents in all {
            programs.push(match contents {
                Contents::Program(program) => Some(program),
                Contents::Module(module) => {
                    modules.push(*module);
                    None
                }
            });
        }
        noreturn::cut_after_calls(&mut modules, &|name| options.models.contains_key(name));
        if options.empty_loops_halt && !options.strict {
            noreturn::halt_at_empty_loops(&mut modules);
        }
        Ok(Project {
            units,
            programs,
            modules,
            exclude: inputs.exclude.clone(),
            notes: Vec::new(),
            left_out,
        })
    }

    /// The inputs that define functions but do not say where.
    pub fn without_debug_info(&self) -> impl Iterator<Item = &str> {
        self.modules.iter().filter(|module| !module.has_debug_info).map(|module| &*module.name)
    }

    /// Whether some function that can return also has an empty endless loop, as for an assertion.
    pub fn has_empty_loops(&self) -> bool {
        let mut functions = self.modules.iter().flat_map(|module| &module.functions);
        functions.any(|function| !noreturn::empty_loops(function).is_empty())
    }

    /// The C files given and the files that hold definitions, but not the excluded ones: each
    /// resolved, with its digest when it was compiled.
    pub fn sources(&self) -> BTreeMap<PathBuf, Option<&str>> {
        let given = self.units.iter().filter(|unit| matches!(unit, Unit::C(_)));
        let given = given.map(|unit| (paths::resolved(unit.path()), None));
        let compiled = self.modules.iter().flat_map(|module| &module.files);
        let compiled = compiled.map(|file| (paths::resolved(&file.path()), file.md5.as_deref()));
        given.chain(compiled).filter(|(path, _)| !self.exclude.matches(path)).collect()
    }

    /// The directories whose headers belong to the system or to another project, resolved.
    pub fn system_directories(&self) -> Vec<PathBuf> {
        let standard = ["/usr/include", "/usr/lib", "/usr/local/include", "/usr/local/lib"];
        let mut directories: Vec<_> = standard.map(PathBuf::from).into();
        for unit in &self.units {
            let Unit::C(job) = unit else { continue };
            let base = job.directory.as_deref().unwrap_or(Path::new("."));
            let arguments = [&job.recorded[..], &job.arguments[..]].concat();
            let searched = clang::search_directories(&arguments, base).into_iter();
            let system =
                searched.filter(|(option, _)| matches!(*option, "-isystem" | "-idirafter"));
            directories.extend(system.map(|(_, directory)| paths::resolved(&directory)));
        }
        directories.sort();
        directories.dedup();
        directories
    }

    pub fn analyse(&self, options: &Options) -> Result<Report> {
        let options = &self.with_trusted_loops(options)?;
        let given = |(unit, program): (&Unit, &Option<Program>)| {
            let (name, file) = (program_name(unit), unit.name().to_string_lossy());
            let program = program.as_ref()?;
            Some(Vec::from_iter(
                options.selects(&name).then(|| analyse_program(program, &name, &file, options)),
            ))
        };
        let width = if self.modules.is_empty() { self.units.len() } else { usize::MAX };
        let (of_programs, of_modules): (Vec<_>, _) = in_pool(options, width, || {
            let of_programs = self.units.par_iter().zip(&self.programs).map(given).collect();
            (of_programs, analyse_modules(&self.modules, options))
        })?;
        let mut of_modules = of_modules.into_iter();
        let lists = of_programs.into_iter().filter_map(|list| list.or_else(|| of_modules.next()));
        let mut functions: Vec<Function> = lists.flatten().collect();
        functions
            .retain(|function| self.exclude.is_empty() || !self.exclude.matches(&function.path()));
        // To get the functions of a header, Clang has emitted those of the system's headers too.
        let headers = Vec::from_iter(
            self.units
                .iter()
                .filter(|unit| matches!(unit, Unit::C(job) if job.is_header()))
                .map(|unit| paths::resolved(unit.path())),
        );
        if !headers.is_empty() {
            let system = self.system_directories();
            functions.retain(|function| {
                headers.contains(&function.path())
                    || !paths::is_header_in(&function.path(), &system)
            });
        }
        let functions = each_once(functions);
        check_selection(options, functions.iter().map(|function| &*function.name))?;
        Ok(Report { left_out: self.left_out.clone(), ..Report::new(functions) })
    }

    /// The integer program of each selected function, with its name.
    pub fn programs(&self, options: &Options) -> Result<Vec<(String, Program)>> {
        let options = &self.with_trusted_loops(options)?;
        let mut programs = in_pool(options, usize::MAX, || walk::programs(&self.modules, options))?;
        for (unit, program) in self.units.iter().zip(&self.programs) {
            let name = program_name(unit);
            programs.extend(program.clone().filter(|_| options.selects(&name)).map(|p| (name, p)));
        }
        check_selection(options, programs.iter().map(|(name, _)| &**name))?;
        Ok(programs)
    }

    fn with_trusted_loops(&self, options: &Options) -> Result<Options> {
        Ok(Options {
            trusted_loops: instructions::trusted_loops(self.sources())?,
            ..options.clone()
        })
    }
}

/// `copy` counts the earlier compilations of the same file, each of which has statics of its own.
fn read(unit: &Unit, copy: usize, clang: Option<&Clang>, maker: &Modules) -> Result<Contents> {
    tracing::info!("reading {}", unit.name().display());
    let shown = unit.name().to_string_lossy();
    let name = if copy == 0 { shown.to_string() } else { format!("{shown}\0{copy}") };
    let mut module = match (unit, clang) {
        (Unit::Koat(path), _) => return koat::read(&text::read(path)?).map(Contents::Program),
        (Unit::Ari(path), _) => return ari::read(&text::read(path)?).map(Contents::Program),
        (Unit::C(job), Some(clang)) => maker.compile(clang, job, &name)?,
        _ => {
            let mut bytes = text::read_bytes(unit.path())?;
            if bytes.starts_with(text::UTF8_MARK) {
                bytes.drain(..text::UTF8_MARK.len());
            }
            check_is_llvm(unit.path(), &bytes)?;
            maker.read(&bytes, &name)?
        }
    };
    module.name = shown.into();
    module.files.iter_mut().for_each(respell);
    Ok(Contents::Module(Box::new(module)))
}

/// Units that were compiled in different directories spell one file differently, and different
/// files alike. So each file is named from the working directory, as far as it can be found.
fn respell(file: &mut SourceFile) {
    let path = paths::resolved(&file.path());
    let shown = paths::shown(&path);
    let is_found_as_spelled = paths::resolved(Path::new(OsStr::from_bytes(&file.name))) == path;
    if shown.is_relative() || (path.exists() && !is_found_as_spelled) {
        file.name = shown.as_os_str().as_bytes().to_vec();
        file.directory = paths::resolved(Path::new(".")).into_os_string().into_vec();
    }
}

/// Runs `work` with as many threads as the options allow, but at most `width`.
fn in_pool<T: Send>(options: &Options, width: usize, work: impl FnOnce() -> T + Send) -> Result<T> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = options.jobs.unwrap_or_else(cores).min(width).max(1);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    Ok(pool.map_err(|cause| Error::new(format!("cannot start threads: {cause}")))?.install(work))
}

/// The result for an integer program that was given as such.
fn analyse_program(program: &Program, name: &str, file: &str, options: &Options) -> Function {
    let mut function = Function { name: name.into(), file: file.into(), ..Function::default() };
    match describe::guarded(|| backend::analyze(program, &options.for_backend())) {
        Ok(outcome) => describe::outcome(&mut function, program, &outcome, options),
        Err(message) => function.reason = Some(Note::new("internal-error", message, None)),
    }
    if function.bound.is_none() {
        // Its rules need not form loops as C's do, so the whole run counts as one.
        function.formula = "rounds(rules)".into();
        function.set_estimate(Class::LINEAR);
        let (name, message) =
            (function.formula.clone(), "the cost of the rules that a run applies".into());
        function.unknowns.push(Unknown {
            name,
            kind: "loop".into(),
            file: file.into(),
            line: None,
            message,
        });
    }
    function
}

fn program_name(unit: &Unit) -> String {
    unit.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn check_selection<'a>(
    options: &Options,
    found: impl Iterator<Item = &'a str> + Clone,
) -> Result<()> {
    let is_missing = |wanted: &&String| found.clone().all(|name| name != *wanted);
    match options.functions.iter().find(is_missing) {
        Some(name) => Err(Error::new(format!("the inputs define no function `{name}`"))
            .with_hint("Clang leaves out a static or inline function that nothing uses")),
        None => Ok(()),
    }
}

/// A definition that several units compile, such as a header's inline function, is reported once.
/// Macros can make its copies differ, so the worst one stands for all.
fn each_once(functions: Vec<Function>) -> Vec<Function> {
    let rank = |class: Option<Class>| (class.is_none(), class);
    let badness = |function: &Function| {
        let is_endless = function.status == Status::Nonterminating;
        (
            is_endless,
            rank(function.growth()),
            rank(function.own_growth()),
            function.estimated(),
            function.assumptions.len(),
        )
    };
    let mut unique: Vec<Function> = Vec::new();
    let mut positions = HashMap::new();
    for function in functions {
        match positions.entry((function.file.clone(), function.line, function.name.clone())) {
            Entry::Vacant(vacant) => {
                vacant.insert(unique.len());
                unique.push(function);
            }
            Entry::Occupied(known) if badness(&function) > badness(&unique[*known.get()]) => {
                unique[*known.get()] = function;
            }
            Entry::Occupied(_) => {}
        }
    }
    unique
}
