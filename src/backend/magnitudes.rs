//! How large the variables become in each loop, for people to read.
//!
//! Refinement copies a location, and chaining then removes the copies that lie on no cycle, so no
//! location of a refined version sees every visit of the original. Sites do survive. So each
//! location gets a probe: a way out of the program, whose price is the value in question.

use super::{Options, Technique, analyze};
use crate::algebra::{Bound, Var};
use crate::middle::simplified;
use crate::program::{Charge, Location, Program, Site, SiteKind, Transition};

/// A bound on `abs` of a variable, whenever a run is at a location.
pub struct Magnitude {
    pub location: Location,
    pub variable: Var,
    pub bound: Option<Bound>,
}

/// One for each location on a cycle and each live variable that is no unchanged input.
pub fn magnitudes(program: &Program, options: &Options) -> Vec<Magnitude> {
    let budget = options.budget(program);
    let mut program = simplified(&Program { exit: None, ..program.clone() }, &budget);
    let (live, assigned) = (program.live_variables(), program.assigned_variables());
    let cycles = program.cycles_of(&Vec::from_iter(program.transition_ids()));
    let end = program.add_location("probed", None);
    let mut probes = Vec::new();
    for location in cycles.into_iter().flat_map(|cycle| cycle.locations) {
        let mut probe = Transition::new(location, end);
        for &variable in &live[location.index()] {
            if assigned.contains(&variable) || !program.is_input(variable) {
                let price = Some(Bound::magnitude(&Var::new(0).into()));
                let site = Site { kind: SiteKind::Work, name: "probe".into(), line: None, price };
                let site = program.add_site(site);
                probe.charges.push(Charge::once(site, vec![variable.into()]));
                probes.push((location, variable, site));
            }
        }
        program.transitions.push(probe);
    }
    if probes.is_empty() {
        return Vec::new();
    }
    let mut options = Options { keep_proof: false, finds_peaks: true, ..options.clone() };
    options.without.insert(Technique::NonTermination);
    let mut outcome = analyze(&program, &options);
    let magnitudes = probes.into_iter().map(|(location, variable, site)| Magnitude {
        location: program[location].clone(),
        variable,
        bound: outcome.sites[site.index()].peak.take(),
    });
    magnitudes.collect()
}
