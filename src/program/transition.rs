//! One step of an integer program, and the composition of steps.

use std::collections::{BTreeMap, BTreeSet};

use super::{LocationId, SiteId};
use crate::algebra::{Atom, Poly, Var};

/// A guarded, simultaneous assignment. Its temporaries are its own: they take new values, any
/// that satisfy the guard, each time it is taken. All polynomials have integer coefficients.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    pub source: LocationId,
    pub target: LocationId,
    pub guard: Vec<Atom>,
    /// Conditions that involve the range of a wide type. They may refute the transition, but
    /// no bound rests on them: otherwise every loop would be O(1).
    pub machine: Vec<Atom>,
    pub update: Update,
    pub charges: Vec<Charge>,
    /// Set if the transition allows steps that the source program cannot take.
    pub approximate: bool,
}

/// Pays a site's cost `times` times, with arguments over the values before the update.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Charge {
    pub site: SiteId,
    pub arguments: Vec<Poly>,
    pub times: u64,
}

impl Charge {
    pub fn once(site: SiteId, arguments: Vec<Poly>) -> Charge {
        Charge { site, arguments, times: 1 }
    }
}

/// Limits on the polynomials that substitution may build.
const MAX_DEGREE: u64 = 16;
const MAX_TERMS: usize = 128;
const MAX_BITS: u64 = 512;

/// New values for some variables; the others keep theirs.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Update(BTreeMap<Var, Poly>);

impl Update {
    pub fn set(&mut self, variable: Var, value: Poly) {
        match value.as_variable() == Some(variable) {
            true => self.0.remove(&variable),
            false => self.0.insert(variable, value),
        };
    }

    /// The new value, if it is not the old one.
    pub fn get(&self, variable: Var) -> Option<&Poly> {
        self.0.get(&variable)
    }

    pub fn value(&self, variable: Var) -> Poly {
        self.get(variable).cloned().unwrap_or_else(|| variable.into())
    }

    pub fn iter(&self) -> impl Iterator<Item = (Var, &Poly)> {
        self.0.iter().map(|(&variable, value)| (variable, value))
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.0.keys().copied()
    }

    pub fn retain(&mut self, mut keep: impl FnMut(Var) -> bool) {
        self.0.retain(|&variable, _| keep(variable));
    }

    /// The value of `poly` after the update, in the values before it.
    pub fn apply(&self, poly: &Poly) -> Poly {
        poly.substitute(|variable| self.get(variable))
    }

    /// Whether [`Update::apply`] gives a polynomial of modest size, judged without computing it.
    pub fn keeps_small(&self, poly: &Poly) -> bool {
        let bits = |poly: &Poly| poly.terms().iter().map(|(_, c)| c.bits()).max().unwrap_or(0);
        let mut terms = 0_usize;
        poly.terms().iter().all(|(monomial, coefficient)| {
            let (mut degree, mut count, mut length) = (0_u64, 1_usize, coefficient.bits());
            for &(variable, power) in monomial.powers() {
                let value = self.get(variable);
                degree += u64::from(value.map_or(1, Poly::degree)) * u64::from(power);
                count = count
                    .saturating_mul(value.map_or(1, |p| p.terms().len()).saturating_pow(power));
                length += value.map_or(0, bits) * u64::from(power);
            }
            terms = terms.saturating_add(count);
            let is_product = monomial.degree() > 1;
            (!is_product || degree <= MAX_DEGREE) && terms <= MAX_TERMS && length <= MAX_BITS
        })
    }

    /// This update followed by `next`.
    pub fn then(&self, next: &Update) -> Update {
        let mut both = self.clone();
        for (variable, value) in next.iter() {
            both.set(variable, self.apply(value));
        }
        both
    }
}

impl FromIterator<(Var, Poly)> for Update {
    fn from_iter<I: IntoIterator<Item = (Var, Poly)>>(assignments: I) -> Update {
        let mut update = Update::default();
        assignments.into_iter().for_each(|(variable, value)| update.set(variable, value));
        update
    }
}

/// The given variables, and all from which some sequence of the updates computes them.
pub fn sources_of(variables: impl IntoIterator<Item = Var>, updates: &[&Update]) -> BTreeSet<Var> {
    let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(variables));
    while let Some(variable) = pending.pop() {
        if found.insert(variable) {
            let values = updates.iter().filter_map(|update| update.get(variable));
            pending.extend(values.flat_map(Poly::variables));
        }
    }
    found
}

impl Transition {
    /// A free step that is always enabled and changes nothing.
    pub fn new(source: LocationId, target: LocationId) -> Transition {
        Transition {
            source,
            target,
            guard: Vec::new(),
            machine: Vec::new(),
            update: Update::default(),
            charges: Vec::new(),
            approximate: false,
        }
    }

    /// Every polynomial that the transition reads: updates, arguments, then conditions.
    pub fn polys(&self) -> impl Iterator<Item = &Poly> {
        let arguments = self.charges.iter().flat_map(|charge| &charge.arguments);
        let conditions = self.guard.iter().chain(&self.machine).map(Atom::poly);
        self.update.0.values().chain(arguments).chain(conditions)
    }

    pub fn temporaries(&self) -> BTreeSet<Var> {
        self.polys().flat_map(Poly::variables).filter(|variable| variable.is_temporary()).collect()
    }

    /// A number that no temporary of this transition has, nor any larger one.
    pub fn first_free_temporary(&self) -> usize {
        let temporaries = self.polys().flat_map(Poly::variables).filter(|v| v.is_temporary());
        temporaries.map(|variable| variable.index() + 1).max().unwrap_or(0)
    }

    /// Whether the source program can take every step that this transition allows.
    pub fn is_exact(&self) -> bool {
        !self.approximate && !self.polys().flat_map(Poly::variables).any(Var::is_unmodelled)
    }

    /// Whether a variable gets a value that the frontend could not model.
    pub fn assigns_unknown(&self) -> bool {
        self.update.iter().any(|(_, value)| value.variables().any(Var::is_unmodelled))
    }

    /// The transition with every polynomial that it reads changed.
    pub fn map_polys(&self, change: impl Fn(&Poly) -> Poly) -> Transition {
        let atoms = |atoms: &[Atom]| atoms.iter().map(|atom| atom.map(&change)).collect();
        let charge = |charge: &Charge| Charge {
            arguments: charge.arguments.iter().map(&change).collect(),
            ..*charge
        };
        Transition {
            guard: atoms(&self.guard),
            machine: atoms(&self.machine),
            update: self.update.iter().map(|(variable, value)| (variable, change(value))).collect(),
            charges: self.charges.iter().map(charge).collect(),
            ..*self
        }
    }

    /// Renames every variable, also where it is assigned.
    pub fn rename(&mut self, renamed: impl Fn(Var) -> Var + Copy) {
        for atom in self.guard.iter_mut().chain(&mut self.machine) {
            if atom.variables().any(|variable| renamed(variable) != variable) {
                *atom = atom.map(|poly| poly.rename(renamed));
            }
        }
        let arguments = self.charges.iter_mut().flat_map(|charge| &mut charge.arguments);
        arguments.for_each(|poly| *poly = poly.rename(renamed));
        // Both sides are renamed at once, since an update drops what looks like `x := x`.
        self.update =
            self.update.iter().map(|(to, value)| (renamed(to), value.rename(renamed))).collect();
    }

    /// [`Self::then`], unless a polynomial would grow too large.
    pub fn then_if_small(&self, next: &Transition) -> Option<Transition> {
        next.polys().all(|poly| self.update.keeps_small(poly)).then(|| self.then(next))
    }

    /// This transition followed by `next`, as one step.
    pub fn then(&self, next: &Transition) -> Transition {
        let offset = self.first_free_temporary();
        let replacement = |variable: Var| match variable.is_temporary() {
            true => {
                Some(std::borrow::Cow::Owned(variable.with_index(variable.index() + offset).into()))
            }
            false => self.update.get(variable).map(std::borrow::Cow::Borrowed),
        };
        let later = next.map_polys(|poly| poly.substitute(replacement));
        let mut both = self.clone();
        both.target = next.target;
        both.guard.extend(later.guard);
        both.machine.extend(later.machine);
        both.charges.extend(later.charges);
        both.approximate |= next.approximate;
        for variable in next.update.variables() {
            both.update.set(variable, later.update.value(variable));
        }
        both
    }
}
