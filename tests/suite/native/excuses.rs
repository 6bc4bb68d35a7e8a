//! Tells the bounds that are wrong from those whose listed assumptions a run has broken.

use std::collections::BTreeMap;

use super::claims::Claim;
use super::counters::{EXTERNAL, INDIRECT};
use super::tools::{Excess, Run};

/// The listed assumption that accounts for an excess. A ring needs none: its length is infinite.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    /// No run shows which store reached a location, so this is the weakest excuse.
    UnconfirmedAlias,
    /// A value wrapped during the call.
    Wrap,
    /// Without the steps inside the calls that are assumed to take one, the bound holds.
    ExternalCall,
    /// Likewise, if only the calls through pointers are left out.
    IndirectCall,
    /// Likewise for the calls that never return. The bound leaves those out, so nothing is broken.
    FatalPath,
}

/// Unless the inputs overlap, any alias in the first call is one that the code itself has made,
/// which no assumption covers. A callee cannot know what its caller has done.
pub fn excuse(run: &Run, excess: &Excess, claim: &Claim) -> Option<Excuse> {
    let lists = |kind| claim.assumptions.contains(kind);
    let holds_without = |kinds: usize| is_within(excess.count - excess.hidden[kinds], excess.limit);
    let indirect = if lists("indirect-call") { INDIRECT } else { 0 };
    let excuses = [
        (Excuse::IndirectCall, holds_without(indirect)),
        (Excuse::ExternalCall, lists("external-call") && holds_without(indirect | EXTERNAL)),
        (Excuse::FatalPath, lists("fatal-path") && holds_without(indirect | EXTERNAL)),
        (Excuse::Wrap, lists("no-wrap") && excess.has_wrapped),
        (Excuse::UnconfirmedAlias, lists("no-alias") && (run.is_aliased || excess.is_nested)),
    ];
    excuses.into_iter().find(|excuse| excuse.1).map(|excuse| excuse.0)
}

/// Thirds and the like are rounded.
pub fn is_within(count: u64, limit: f64) -> bool {
    count as f64 <= limit + 1e-6
}

/// The excess of one claim that has the weakest excuse.
pub struct Finding {
    pub excuse: Option<Excuse>,
    pub message: String,
}

/// One finding for each claim that is exceeded, by its number. Each run comes with its call.
pub fn findings<'a>(
    claims: &[Claim],
    runs: impl IntoIterator<Item = (&'a String, &'a Run)>,
) -> BTreeMap<usize, Finding> {
    let mut found: BTreeMap<usize, Finding> = BTreeMap::new();
    for (call, run) in runs {
        for excess in &run.excesses {
            let (claim, Excess { count, limit, .. }) = (&claims[excess.claim], excess);
            let excuse = excuse(run, excess, claim);
            if found.get(&excess.claim).is_none_or(|known| excuse < known.excuse) {
                let message = format!("{claim}, but `{call}` counts {count} against {limit}");
                found.insert(excess.claim, Finding { excuse, message });
            }
        }
    }
    found
}
