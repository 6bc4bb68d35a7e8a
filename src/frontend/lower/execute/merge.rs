//! Lets one path stand for several that reach a point with the same values.

use std::collections::BTreeMap;

use super::path::Path;
use crate::algebra::{Atom, Poly, Relation};
use crate::frontend::lower::limits::MAX_PATHS_BY_CALLS;
use crate::frontend::lower::request::View;
use crate::program::Charge;

/// Fewer paths, which have all the runs of the given ones at no lower cost.
pub fn merged(mut paths: Vec<Path>, view: View) -> Vec<Path> {
    if view == View::Outline {
        return merged_by(paths, Path::blend);
    }
    if paths.len() > 1 {
        paths = merged_by(paths, |path, other| path.absorb(other, false));
    }
    match paths.len() > MAX_PATHS_BY_CALLS {
        true => merged_by(paths, |path, other| path.absorb(other, true)),
        false => paths,
    }
}

fn merged_by(paths: Vec<Path>, absorb: impl Fn(&mut Path, &Path) -> bool) -> Vec<Path> {
    let mut kept: Vec<Path> = Vec::new();
    for mut path in paths {
        while let Some(index) = kept.iter().rposition(|earlier| absorb(&mut path, earlier)) {
            kept.remove(index);
        }
        kept.push(path);
    }
    kept
}

impl Path {
    /// Makes this path stand for `other` too, if they differ only in a way that does not matter.
    /// With `is_generous`, it pays for the calls of both.
    fn absorb(&mut self, other: &Path, is_generous: bool) -> bool {
        let is_alike = self.source == other.source
            && self.terms == other.terms
            && self.machine == other.machine
            && self.temporaries == other.temporaries;
        if !is_alike {
            return false;
        }
        let only_in = |a: &Path, b: &Path| {
            a.guard
                .iter()
                .filter(|atom| !b.guard.contains(atom))
                .take(2)
                .cloned()
                .collect::<Vec<_>>()
        };
        let (own, foreign) = (only_in(self, other), only_in(other, self));
        let is_union = match (&own[..], &foreign[..]) {
            ([], _) | (_, []) => true,
            ([own], [foreign]) => own.negated() == *foreign,
            _ => false,
        };
        let pays_for =
            |a: &Path, b: &Path| b.charges.iter().all(|charge| a.charges.contains(charge));
        let is_free = |path: &Path, besides: &Path| {
            path.charges.iter().all(|c| c.arguments.is_empty() || besides.charges.contains(c))
        };
        let is_affordable = pays_for(self, other) && (own.is_empty() || pays_for(other, self))
            || pays_for(other, self) && foreign.is_empty()
            || is_generous && is_free(self, other) && is_free(other, self);
        if !is_union || !is_affordable {
            return false;
        }
        self.guard.retain(|atom| other.guard.contains(atom));
        let charges = self.charges.drain(..).chain(other.charges.iter().cloned());
        self.charges = charges
            .map(|charge| (charge.site, charge))
            .collect::<BTreeMap<_, _>>()
            .into_values()
            .collect();
        self.is_approximate |= other.is_approximate;
        self.has_open_call |= other.has_open_call;
        self.derived.clear();
        true
    }

    /// Makes this path stand for `other` too if they compute the same, at the price of every
    /// condition that they do not share. It pays for the calls of both.
    fn blend(&mut self, other: &Path) -> bool {
        let is_fixed = |charge: &Charge| charge.arguments.iter().all(Poly::is_constant);
        let fits = |charge: &Charge, besides: &Path| {
            let twin = besides.charges.iter().find(|twin| twin.site == charge.site);
            twin.map_or(is_fixed(charge), |twin| twin == charge)
        };
        let is_alike = (self.source, &self.terms, &self.machine)
            == (other.source, &other.terms, &other.machine)
            && self.charges.iter().all(|charge| fits(charge, other))
            && other.charges.iter().all(|charge| fits(charge, self));
        if !is_alike {
            return false;
        }
        let weaker = |own: &Atom| {
            let is_parallel = |foreign: &&Atom| {
                [own.relation(), foreign.relation()] == [Relation::NonNegative; 2]
                    && own.poly().variable_terms() == foreign.poly().variable_terms()
            };
            let slack = |atom: &&Atom| atom.poly().constant_term();
            let twin = other.guard.iter().filter(is_parallel).min_by_key(slack);
            let twin = twin.or(other.guard.contains(own).then_some(own))?;
            Some(std::cmp::max_by_key(own, twin, slack).clone())
        };
        self.guard = self.guard.iter().filter_map(weaker).collect();
        for (index, &range) in other.temporaries.iter().enumerate() {
            match self.temporaries.get_mut(index) {
                Some(own) => *own = own.hull(range),
                None => self.temporaries.push(range),
            }
        }
        let missing = other.charges.iter().filter(|charge| !self.charges.contains(charge));
        self.charges.extend(Vec::from_iter(missing.cloned()));
        self.is_approximate = true;
        self.has_open_call |= other.has_open_call;
        self.derived.clear();
        true
    }
}
