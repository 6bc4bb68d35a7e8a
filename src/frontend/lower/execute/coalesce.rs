//! Tidies a program's variables: those that are never alive together become one.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use super::variables;
use super::variables::Slot;
use crate::algebra::{Atom, Poly, Var};
use crate::frontend::summary::Input;
use crate::program::{Program, Transition};

pub struct Declared {
    /// What each variable stands for at the start.
    pub inputs: Vec<Input>,
    /// The bare names of the signed variables without a type.
    pub signed: Vec<(Var, String)>,
    /// The new numbers of the variables that are kept.
    pub renamed: BTreeMap<Var, Var>,
}

/// Declares the variables. The `pinned` ones are kept in any case.
pub fn finish(
    program: &mut Program,
    mut slots: Vec<Slot>,
    pinned: impl Iterator<Item = Var>,
) -> Declared {
    program.variables = slots.iter().map(|slot| slot.declaration(String::new())).collect();
    let live = program.live_variables();
    for transition in &mut program.transitions {
        transition.update.retain(|variable| live[transition.target.index()].contains(&variable));
        add_facts(transition, &slots);
    }
    let mut leaders = leaders(program, &live, &mut slots);
    let pinned: BTreeSet<Var> = pinned.collect();
    pinned.iter().for_each(|variable| leaders[variable.index()] = Some(variable.index()));
    let kept: Vec<_> = (0..slots.len()).filter(|&index| leaders[index] == Some(index)).collect();
    let renamed = |variable: Var| match variable.is_temporary() {
        true => variable,
        false => Var::new(
            leaders[variable.index()]
                .and_then(|leader| kept.binary_search(&leader).ok())
                .expect("it is alive"),
        ),
    };
    let mut seen = HashSet::default();
    for mut transition in std::mem::take(&mut program.transitions) {
        transition.rename(renamed);
        let is_idle = transition.source == transition.target
            && transition.charges.is_empty()
            && transition.update.iter().next().is_none();
        if !is_idle && seen.insert(transition.clone()) {
            program.transitions.push(transition);
        }
    }
    program
        .exit
        .iter_mut()
        .flat_map(|exit| &mut exit.outputs)
        .for_each(|output| *output = renamed(*output));

    let mut signed = variables::spell_readings(&mut slots);
    signed.retain(|&index, _| slots[index].source.is_some() && kept.contains(&index));
    let signed = signed.into_iter().map(|(index, name)| (renamed(Var::new(index)), name)).collect();
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    let declaration = |&index: &usize| {
        let name = slots[index].name.clone().unwrap_or_else(|| "value".into());
        let count = uses.entry(name.clone()).or_default();
        *count += 1;
        let is_input = slots[index].source.is_some() && slots[index].name.is_some();
        slots[index].declaration(match *count {
            _ if is_input => name,
            1 => name,
            2 => format!("{name}'"),
            count => format!("{name}'{}", count - 1),
        })
    };
    program.variables = kept.iter().map(declaration).collect();
    let inputs = kept.iter().map(|&index| slots[index].input()).collect();
    let renamed = kept.iter().map(|&index| (Var::new(index), renamed(Var::new(index)))).collect();
    Declared { inputs, signed, renamed }
}

/// Adds the ranges of the variables that a transition computes with.
fn add_facts(transition: &mut Transition, slots: &[Slot]) {
    let used: BTreeSet<_> =
        transition.polys().flat_map(Poly::variables).filter(|v| !v.is_temporary()).collect();
    let is_stronger = |known: &Atom, fact: &Atom| {
        known.relation() == fact.relation()
            && known.poly().variable_terms() == fact.poly().variable_terms()
            && known.poly().constant_term() <= fact.poly().constant_term()
    };
    for fact in used
        .into_iter()
        .flat_map(|variable| variables::facts(variable, slots[variable.index()].range))
    {
        if !transition.guard.iter().any(|known| is_stronger(known, &fact)) {
            transition.guard.push(fact);
        }
    }
}

/// For each variable the one that takes its place, unless it is never alive.
fn leaders(program: &Program, live: &[BTreeSet<Var>], slots: &mut [Slot]) -> Vec<Option<usize>> {
    let mut places = vec![BTreeSet::new(); slots.len()];
    for (location, variables) in live.iter().enumerate() {
        variables.iter().for_each(|variable| _ = places[variable.index()].insert(location));
    }
    let mut parent: Vec<_> =
        (0..slots.len()).map(|index| (!places[index].is_empty()).then_some(index)).collect();
    let leader = |parent: &[Option<usize>], index: usize| {
        std::iter::successors(Some(index), |&index| parent[index].filter(|&above| above != index))
            .last()
            .filter(|&top| parent[top].is_some())
    };

    let updates = program.transitions.iter().flat_map(|transition| transition.update.iter());
    let copies = updates.flat_map(|(variable, value)| {
        let is_step = |old: &Var| !old.is_temporary() && value.coefficient(*old).is_one();
        value.variables().filter(is_step).map(move |old| (old.index(), variable.index()))
    });
    let mut pairs: Vec<_> = copies.collect();
    pairs
        .sort_by_key(|&(old, new)| slots[old].name.is_none() || slots[old].name != slots[new].name);
    let mut first_with_name = BTreeMap::new();
    for (index, slot) in slots.iter().enumerate().filter(|(_, slot)| slot.source.is_none()) {
        pairs.extend(
            slot.name.as_ref().map(|name| (*first_with_name.entry(name).or_insert(index), index)),
        );
    }
    for (old, new) in pairs {
        let Some((old, new)) = leader(&parent, old).zip(leader(&parent, new)) else { continue };
        let (first, second) = (old.min(new), old.max(new));
        let [kept, merged] = [&slots[first], &slots[second]];
        let is_namesake = kept.name.is_none() || merged.name.is_none() || kept.name == merged.name;
        let is_local = kept.source.is_none() && merged.source.is_none();
        if is_namesake
            && is_local
            && kept.sort == merged.sort
            && places[first].is_disjoint(&places[second])
        {
            let name = kept.name.clone().or(merged.name.clone());
            slots[first] = Slot { name, range: kept.range.hull(merged.range), ..kept.clone() };
            let moved = std::mem::take(&mut places[second]);
            places[first].extend(moved);
            parent[second] = Some(first);
        }
    }
    (0..slots.len()).map(|index| leader(&parent, index)).collect()
}
