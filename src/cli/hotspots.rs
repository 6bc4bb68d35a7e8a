//! `boundc hotspots`.

use super::arguments::{Hotspots, VerdictFormat};
use super::console;
use super::setup::{Setup, check_verified};
use crate::analysis::Project;
use crate::error::Result;
use crate::gate::Acceptances;
use crate::report::hotspots::render::Listing;
use crate::report::hotspots::{self, Hotspot};
use crate::report::{self, Report};

/// How many a person is shown at first.
const DEFAULT_TOP: usize = 10;

pub fn run(arguments: Hotspots) -> Result<()> {
    let Hotspots { top, all, format, common } = arguments;
    let mut setup = Setup::new(common)?;
    setup.options.products = true;
    let project = setup.load()?;
    let report = setup.analyse(&project)?;
    let mut shown = find(&project, &report)?;
    let total = shown.len();
    let is_cut = !all && matches!(format, VerdictFormat::Text | VerdictFormat::Markdown);
    shown.truncate(top.unwrap_or(if is_cut { DEFAULT_TOP } else { total }));
    if let Some(root) = format.root() {
        let marks = shown.iter_mut().flat_map(|each| each.trail.iter_mut().chain([&mut each.mark]));
        marks.for_each(|mark| mark.name_file_from(&root));
    }
    let listing = Listing { report: &report, shown, total };
    console::print(match format {
        VerdictFormat::Text => listing.text(setup.style),
        VerdictFormat::Json => report::json(&listing.json()),
        VerdictFormat::Sarif => report::json(&listing.sarif()),
        VerdictFormat::Github => listing.github(),
        VerdictFormat::Markdown => listing.markdown(),
    })?;
    check_verified(&report)
}

/// The hotspots that no `boundc-accept:` comment answers for.
pub fn find(project: &Project, report: &Report) -> Result<Vec<Hotspot>> {
    let acceptances = Acceptances::read(project)?;
    Ok(hotspots::find(report, |product| !acceptances.accept(product)))
}
