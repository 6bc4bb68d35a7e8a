//! Removes the transitions that need `x = k` where every run has `x != k`. No convex invariant can
//! say that, as of a character that was found not to be the terminator.

use std::collections::BTreeSet;

use crate::algebra::{Atom, Relation};
use crate::middle::limits::MAX_DISEQUALITIES;
use crate::program::{Program, Transition};

pub fn remove_contradicted(program: &mut Program) {
    let with = |relation: Relation| {
        let atoms = program.transitions.iter().flat_map(|step| &step.guard);
        atoms.filter(move |atom| atom.relation() == relation)
    };
    if with(Relation::NonZero).next().is_none() {
        return;
    }
    let equations = with(Relation::Zero)
        .filter(|atom| atom.poly().is_linear() && !atom.poly().has_temporaries());
    let candidates = BTreeSet::from_iter(equations.take(MAX_DISEQUALITIES).map(Atom::negated));
    // The greatest sets that every transition keeps.
    let mut known = vec![candidates; program.locations.len()];
    known[program.start.index()].clear();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for step in &program.transitions {
            let source = &known[step.source.index()];
            if is_contradicted(step, source) {
                continue;
            }
            let is_lost = |atom: &&Atom| {
                let before = atom.map(|poly| step.update.apply(poly));
                before.truth() != Some(true)
                    && !step.guard.contains(&before)
                    && !source.contains(&before)
            };
            for atom in Vec::from_iter(known[step.target.index()].iter().filter(is_lost).cloned()) {
                has_changed |= known[step.target.index()].remove(&atom);
            }
        }
    }
    program.transitions.retain(|step| !is_contradicted(step, &known[step.source.index()]));
}

fn is_contradicted(step: &Transition, known: &BTreeSet<Atom>) -> bool {
    step.guard
        .iter()
        .any(|atom| atom.relation() == Relation::Zero && known.contains(&atom.negated()))
}
