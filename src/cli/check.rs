//! `boundc check`.

use std::path::Path;

use super::arguments::{Check, VerdictFormat};
use super::console::{self, Exit};
use super::setup::{Setup, check_verified};
use super::since;
use crate::analysis::Instructions;
use crate::error::{Error, Result};
use crate::gate::{Baseline, Coverage, Gate, Limit, Limits, parse_limit, render};
use crate::git::Revision;
use crate::paths;
use crate::report::style::counted;
use crate::save::{Durability, save};
use crate::source::Purpose;

pub fn run(arguments: Check) -> Result<Exit> {
    if arguments.common.keep_going {
        return Err(Error::new("`check` cannot vouch for a file that does not compile").with_hint(
            "drop --keep-going, and mend the file or list it under `exclude` in boundc.toml",
        ));
    }
    let mut setup = Setup::new(arguments.common)?;
    setup.options.products = true;
    let (config, strict) = (&setup.config, setup.options.strict);
    let settings = &config.settings.check;
    let own = arguments.own || settings.own;
    let coverage = match arguments.partial {
        _ if !setup.options.functions.is_empty() => Coverage::SomeFunctions,
        true => Coverage::SomeFiles,
        false => Coverage::Whole,
    };

    // Mistakes in the settings show before the analysis takes its time.
    let general = arguments.max.as_deref().map(parse_limit).transpose()?;
    let mut limits =
        Limits::new(general.map(|class| Limit { class, origin: "--max".into() }), config)?;
    let file = arguments.baseline.or_else(|| Some(config.path(settings.baseline.as_ref()?)));
    let file = file.filter(|_| !arguments.no_baseline && arguments.since.is_none());
    let revision = arguments.since.as_deref().map(Revision::find).transpose()?;
    let baseline = match (&file, arguments.update_baseline) {
        (None, false) => None,
        (None, true) => {
            return Err(Error::new("--update-baseline needs a file to write")
                .with_hint("name it with --baseline, or as `baseline` under `[check]`"));
        }
        (Some(file), true)
            if !arguments.only_improvements && (coverage == Coverage::Whole || !file.exists()) =>
        {
            check_replaceable(file)?;
            None
        }
        (Some(file), _) => {
            let baseline = Baseline::read(file)?;
            if arguments.update_baseline || !baseline.is_detailed() {
                baseline.check_settings(own, strict).map_err(|error| error.in_file(file))?;
            }
            if !arguments.update_baseline {
                tell_what_is_not_compared(&baseline, file, strict);
            }
            Some(baseline)
        }
    };

    let project = setup.load()?;
    let comments = Instructions::read(project.sources(), Purpose::Limit)?;
    for path in &comments.missing {
        let name = paths::shown(path).display();
        console::tell("warning", format!("cannot read {name}, so limits in it are not seen"));
    }
    limits.add_comments(&comments)?;
    let report = setup.analyse(&project)?;
    check_verified(&report)?;
    let configured = setup.gate(&project)?;
    let mut gate = Gate {
        limits,
        estimate: arguments.estimate || configured.estimate,
        baseline,
        own,
        allow_unknown: arguments.allow_unknown || configured.allow_unknown,
        coverage,
        ..configured
    };
    if let Some(file) = file.filter(|_| arguments.update_baseline) {
        let (baseline, count) = gate.record(&report, arguments.only_improvements)?;
        save(&file, baseline.text().as_bytes(), Durability::Durable)?;
        console::tell(
            "note",
            format!("wrote {} to {}", counted(count, "function"), file.display()),
        );
        return Ok(Exit::Done);
    }
    if let Some(revision) = revision {
        drop(project);
        gate.baseline = Some(since::baseline(&revision, &setup, &gate)?);
    }
    let mut verdict = gate.judge(&report)?;
    if let Some(root) = arguments.format.root() {
        verdict.name_files_from(&root);
    }
    verdict.warnings.iter().for_each(|warning| console::tell("warning", warning));
    console::print(match arguments.format {
        VerdictFormat::Text => render::text(&verdict, setup.style),
        VerdictFormat::Json => render::json(&verdict, &report),
        VerdictFormat::Sarif => render::sarif(&verdict),
        VerdictFormat::Github => render::github(&verdict),
        VerdictFormat::Markdown => render::markdown(&verdict),
    })?;
    Ok(if verdict.passed() { Exit::Done } else { Exit::Failed })
}

fn tell_what_is_not_compared(baseline: &Baseline, file: &Path, strict: bool) {
    let file = file.display();
    if !baseline.is_detailed() {
        let upgrade = "`boundc check --update-baseline` records what is inside each function too";
        console::tell(
            "note",
            format!("{file} has only the classes of some or all functions; {upgrade}"),
        );
    } else if baseline.strict != strict {
        console::tell(
            "note",
            format!("{file} was made with another --strict, so only products are compared"),
        );
    }
}

/// A slip such as `--baseline main.c` must not cost the user that file.
fn check_replaceable(file: &Path) -> Result<()> {
    let is_baseline = |text: String| {
        text.trim().is_empty() || ["\"version\"", "\"strict\""].iter().all(|key| text.contains(key))
    };
    match !file.exists() || is_baseline(crate::text::read(file)?) {
        true => Ok(()),
        false => {
            Err(Error::new("it is not a baseline, so boundc will not replace it").in_file(file))
        }
    }
}
