//! `boundc check`.

use std::path::Path;

use super::arguments::{Check, VerdictFormat};
use super::console::{self, Exit};
use super::setup::{Setup, check_verified};
use crate::analysis::Instructions;
use crate::error::{Error, Result};
use crate::gate::{Baseline, Coverage, Gate, Limit, Limits, parse_limit, render};
use crate::paths;
use crate::report::style::counted;
use crate::report::{self};
use crate::save::{Durability, save};
use crate::source::Purpose;

pub fn run(arguments: Check) -> Result<Exit> {
    let setup = Setup::new(arguments.common)?;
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
    let file = file.filter(|_| !arguments.no_baseline);
    let baseline = match (&file, arguments.update_baseline) {
        (None, false) => None,
        (None, true) => {
            return Err(Error::new("--update-baseline needs a file to write")
                .with_hint("name it with --baseline, or as `baseline` under `[check]`"));
        }
        (Some(file), true) if coverage == Coverage::Whole || !file.exists() => {
            check_replaceable(file)?;
            None
        }
        (Some(file), _) => {
            let baseline = Baseline::read(file)?;
            baseline.check_settings(own, strict).map_err(|error| error.in_file(file))?;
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
    let gate = Gate {
        limits,
        baseline,
        own,
        allow_unknown: arguments.allow_unknown || settings.allow_unknown,
        coverage,
        root: config.root.clone(),
        system_directories: project.system_directories(),
    };

    if let Some(file) = file.filter(|_| arguments.update_baseline) {
        let (baseline, count) = gate.record(&report, strict)?;
        save(&file, report::json(&baseline).as_bytes(), Durability::Durable)?;
        console::tell(
            "note",
            format!("wrote {} to {}", counted(count, "function"), file.display()),
        );
        return Ok(Exit::Done);
    }
    let verdict = gate.judge(&report)?;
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
