//! `boundc init`: writes `boundc.toml` and the baseline, unless they are there.

mod discovery;
mod template;

use std::path::{Path, PathBuf};

use discovery::Tree;
use template::Template;

use super::arguments::{Common, Init, Running};
use super::setup::Setup;
use super::{console, hotspots};
use crate::config::{self, Config};
use crate::error::{Error, Result};
use crate::report::style::{counted, printable};
use crate::report::table::summary;
use crate::save::{Durability, save};

const DATABASE_HINT: &str = "\
A compilation database tells boundc the build's own flags. To get one:
  CMake:  cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
  Meson:  meson setup build
  Make:   make clean && bear -- make";

pub fn run(arguments: Init) -> Result<()> {
    let file = Path::new(config::FILE_NAME);
    let running = arguments.running.clone();
    let new_text = match file.symlink_metadata() {
        Ok(_) if !arguments.inputs.is_empty() || !arguments.clang_arguments.is_empty() => {
            return Err(Error::new("it is there already, and boundc will not overwrite it")
                .in_file(file)
                .with_hint("edit its `inputs` and `clang-args`, or delete it"));
        }
        Ok(_) => None,
        Err(_) => Some(configuration(arguments)?),
    };
    let config = match &new_text {
        Some(text) => Config::with_text(file, text.clone())?,
        None => Config::read(file)?,
    };
    let mut setup = setup(config, running, false)?;
    setup.options.products = true;
    let project = setup.load()?;
    let report = setup.analyse(&project)?;
    let (baseline, _) = setup.gate(&project)?.record(&report, false)?;

    say(&format!("Analysed {}.", summary(&report)))?;
    match new_text {
        Some(text) => write(file, &text)?,
        None => say(&format!("Kept {}.", file.display()))?,
    }
    let stored = setup.config.settings.check.baseline.as_ref().map(|path| setup.config.path(path));
    match &stored {
        Some(path) if path.symlink_metadata().is_ok() => {
            say(&format!("Kept {}; `boundc check --update-baseline` renews it.", path.display()))?
        }
        Some(path) => write(path, &baseline.text())?,
        None => say("It names no `baseline` under `[check]`, so none is recorded.")?,
    }
    let found = counted(hotspots::find(&project, &report)?.len(), "hotspot");
    console::print(format!(
        "\nNext:\n  boundc hotspots             shows where cost multiplies ({found})\n  \
         boundc check                fails when a cost grows faster than in the baseline\n  \
         boundc check --since HEAD   does the same against the last commit\n\
         Commit the settings and the baseline, and run `boundc check` in CI.\n"
    ))
}

/// The text of a `boundc.toml` with which all that can be compiled is.
fn configuration(arguments: Init) -> Result<String> {
    let mut template = Template {
        inputs: texts(&arguments.inputs),
        clang_arguments: arguments.clang_arguments,
        ..Template::default()
    };
    if template.inputs.is_empty() {
        discover(&mut template)?;
    }
    let trial = Config::with_text(config::FILE_NAME.as_ref(), template.text())?;
    let project = setup(trial, arguments.running, true)?.load()?;
    template.has_empty_loops = project.has_empty_loops();
    template.left_out = project.left_out;
    if !template.left_out.is_empty() {
        let files = counted(template.left_out.len(), "file");
        say(&format!(
            "Going on without {files} that did not compile. `boundc check` sees no file under `exclude`."
        ))?;
    }
    Ok(template.text())
}

fn discover(template: &mut Template) -> Result<()> {
    let tree = Tree::read();
    if let Some((database, others)) = tree.databases.split_first() {
        template.inputs = texts([database]);
        say(&format!("Found {}.", database.display()))?;
        return texts(others).iter().try_for_each(|other| say(&format!("Not using {other}.")));
    }
    if tree.sources.is_empty() {
        return Err(Error::new(
            "there is no C file and no compile_commands.json below this directory",
        )
        .with_hint(format!(
            "run `boundc init` at the project's root, or name the inputs\n{DATABASE_HINT}"
        )));
    }
    template.inputs = vec![".".into()];
    template.build_directories = texts(&tree.build_directories);
    let option =
        |directory: String| format!("-I{}", if directory.is_empty() { "." } else { &directory });
    template.clang_arguments.extend(texts(&tree.include_directories()).into_iter().map(option));
    console::print(format!(
        "Found {}, but no compile_commands.json, so the include paths are guessed.\n{DATABASE_HINT}\n\
         Then name it under `inputs` in {}.\n\n",
        counted(tree.sources.len(), "C file"),
        config::FILE_NAME
    ))
}

fn setup(config: Config, running: Running, keep_going: bool) -> Result<Setup> {
    Setup::with(Common { running, keep_going, ..Common::default() }, config)
}

fn texts<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Vec<String> {
    paths.into_iter().map(|path| path.to_string_lossy().into_owned()).collect()
}

fn write(path: &Path, text: &str) -> Result<()> {
    save(path, text.as_bytes(), Durability::Durable)?;
    say(&format!("Wrote {}.", path.display()))
}

fn say(line: &str) -> Result<()> {
    console::print(format!("{}\n", printable(line)))
}
