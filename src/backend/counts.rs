//! How often transitions are taken, alone and in groups.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Bound, Class};
use crate::program::TransitionId;

/// Its members together are taken at most `bound` times in a run.
#[derive(Clone, Debug)]
struct Group {
    members: Vec<TransitionId>,
    bound: Bound,
    class: Class,
}

/// A bound for each stretch of a run that takes only the transitions of `scope`.
#[derive(Clone, Debug)]
struct Stay {
    scope: Vec<TransitionId>,
    bound: Bound,
}

#[derive(Clone, Debug)]
pub struct Counts {
    groups: Vec<Group>,
    /// For each transition its groups of the lowest class, the best one first.
    groups_of: Vec<Vec<usize>>,
    stays: Vec<Vec<Stay>>,
    /// Grows whenever a class falls, which may improve sizes.
    pub revision: usize,
}

impl Counts {
    pub fn new(transitions: usize) -> Counts {
        let stays = (0..transitions).map(|_| Vec::new()).collect();
        Counts { groups: Vec::new(), groups_of: vec![Vec::new(); transitions], stays, revision: 0 }
    }

    pub fn of(&self, id: TransitionId) -> Option<&Bound> {
        self.best_group(id).map(|group| &group.bound)
    }

    pub fn class(&self, id: TransitionId) -> Option<Class> {
        self.best_group(id).map(|group| group.class)
    }

    /// Records that the `members` together are taken at most `bound` times, if that is news.
    pub fn add(&mut self, members: &[TransitionId], bound: Bound) -> bool {
        let class = bound.class();
        let mut members = members.to_vec();
        members.retain(|&id| self.class(id).is_none_or(|known| class <= known));
        members.sort();
        let Some(first) = members.first() else { return false };
        let mut rivals = self.groups_of[first.index()].iter().map(|&index| &self.groups[index]);
        if rivals.any(|rival| {
            members.iter().all(|id| rival.members.binary_search(id).is_ok())
                && !bound.is_better_than(&rival.bound)
        }) {
            return false;
        }
        for &id in &members {
            let is_best = self.of(id).is_none_or(|best| bound.is_better_than(best));
            if self.class(id) != Some(class) {
                self.groups_of[id.index()].clear();
                self.revision += 1;
            }
            let groups = &mut self.groups_of[id.index()];
            groups.insert(if is_best { 0 } else { groups.len() }, self.groups.len());
        }
        self.groups.push(Group { members, bound, class });
        true
    }

    /// Records a bound on each of `counted` for any stretch within the sorted `scope`.
    pub fn add_stay(&mut self, counted: &[TransitionId], scope: &[TransitionId], bound: &Bound) {
        for id in counted {
            let stays = &mut self.stays[id.index()];
            if !stays.iter().any(|s| s.scope == scope && !bound.is_better_than(&s.bound)) {
                stays.push(Stay { scope: scope.to_vec(), bound: bound.clone() });
                self.revision += 1;
            }
        }
    }

    /// How often `id` is taken in a stretch of a run that takes only the transitions `within`.
    pub fn per_stretch(&self, id: TransitionId, within: &BTreeSet<TransitionId>) -> Option<Bound> {
        let contains = |stay: &&Stay| within.iter().all(|id| stay.scope.binary_search(id).is_ok());
        let stays = self.stays[id.index()].iter().filter(contains);
        stays.fold(self.of(id).cloned(), |best, stay| Bound::better(best, Some(stay.bound.clone())))
    }

    pub fn total(&self, transitions: &[TransitionId]) -> Option<Bound> {
        self.weighted(transitions.iter().map(|&id| (id, Bound::one())).collect())
    }

    /// A bound on the sum, over a run, of the weight of each transition taken.
    pub fn weighted(&self, mut weights: BTreeMap<TransitionId, Bound>) -> Option<Bound> {
        weights.retain(|&id, weight| !weight.is_zero() && !self.of(id).is_some_and(Bound::is_zero));
        let alone = weights.iter().map(|(&id, weight)| Some(self.of(id)? * weight));
        let separately: Bound = alone.sum::<Option<Bound>>()?;
        if weights.len() < 2 {
            return Some(separately);
        }
        // Greedy cover: a group is paid once, at the weight of its heaviest member.
        let mut candidates: BTreeSet<usize> =
            weights.keys().flat_map(|id| &self.groups_of[id.index()]).copied().collect();
        let mut summands = Vec::new();
        while !weights.is_empty() {
            let covered = |index: usize| -> Vec<TransitionId> {
                let members = self.groups[index].members.iter().copied();
                let is_current =
                    |id: &TransitionId| self.class(*id) == Some(self.groups[index].class);
                members.filter(|id| weights.contains_key(id) && is_current(id)).collect()
            };
            let options = candidates.iter().map(|&index| (index, covered(index)));
            let (index, members) = options.reduce(|best, next| {
                let is_cheaper =
                    || self.groups[next.0].bound.is_better_than(&self.groups[best.0].bound);
                let order = next.1.len().cmp(&best.1.len());
                if order.is_gt() || order.is_eq() && is_cheaper() { next } else { best }
            })?;
            candidates.remove(&index);
            let paid = members.iter().filter_map(|id| weights.remove(id));
            let heaviest = paid.fold(Bound::zero(), |most, weight| most.max_with(&weight));
            summands.push(&self.groups[index].bound * heaviest);
        }
        Bound::better(Some(summands.into_iter().sum()), Some(separately))
    }

    fn best_group(&self, id: TransitionId) -> Option<&Group> {
        self.groups_of[id.index()].first().map(|&index| &self.groups[index])
    }
}
