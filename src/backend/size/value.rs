//! Upper bounds that may be negative, so that `n + 1` and `-n` still add up to 1.

use crate::algebra::{Bound, Class, Poly, Rational};

/// More alternatives than this are folded into the non-negative part.
const MAX_ALTERNATIVES: usize = 4;
/// Longer sizes are given up.
const MAX_WEIGHT: usize = 2000;

/// `max(alternatives) + extra`, over the inputs. Without alternatives, no run gets there.
#[derive(Clone, Debug, Default)]
pub struct Size {
    alternatives: Vec<Poly>,
    extra: Bound,
}

impl From<Poly> for Size {
    fn from(poly: Poly) -> Size {
        Size { alternatives: vec![poly], extra: Bound::zero() }
    }
}

impl From<Bound> for Size {
    fn from(bound: Bound) -> Size {
        match bound.as_constant() {
            Some(value) => Poly::constant(value).into(),
            None => Size { alternatives: vec![Poly::zero()], extra: bound },
        }
    }
}

impl Size {
    /// A bound on `max(0, term)`.
    pub fn bound(&self) -> Bound {
        let distances = self.alternatives.iter().map(Bound::distance);
        distances.fold(Bound::zero(), |most, next| most.max_with(&next)) + &self.extra
    }

    pub fn class(&self) -> Class {
        let classes = self.alternatives.iter().map(|poly| Bound::distance(poly).class());
        classes.fold(self.extra.class(), Class::max)
    }

    /// The work of building and comparing a size as long as this.
    pub fn handling_cost(&self) -> u64 {
        let weight = (self.extra.weight() + self.alternatives.len()) as u64;
        100 * weight + 8 * weight * weight
    }

    pub fn max_with(&self, other: &Size) -> Size {
        let alternatives = self.alternatives.iter().chain(&other.alternatives).cloned();
        Size::new(alternatives, self.extra.max_with(&other.extra))
    }

    pub fn plus(&self, other: &Size) -> Size {
        let sums =
            self.alternatives.iter().flat_map(|a| other.alternatives.iter().map(move |b| a + b));
        Size::new(sums, &self.extra + &other.extra)
    }

    /// For a positive factor.
    pub fn scaled(&self, factor: &Rational) -> Size {
        let alternatives = self.alternatives.iter().map(|poly| poly.scaled(factor)).collect();
        Size { alternatives, extra: self.extra.scaled(factor) }
    }

    pub fn better(first: Option<Size>, second: Option<Size>) -> Option<Size> {
        match (first, second) {
            (Some(first), Some(second)) if second.class() < first.class() => Some(second),
            (first, second) => first.or(second),
        }
    }

    /// The size, unless it is too long to compute with.
    pub fn if_short(self) -> Option<Size> {
        let extra = self.extra.simplified();
        let limit = if extra.class() == Class::Exponential { MAX_WEIGHT / 16 } else { MAX_WEIGHT };
        let is_low = extra.class().whole_degree().is_none_or(|degree| degree <= super::MAX_DEGREE);
        (is_low && extra.weight() <= limit).then_some(Size { extra, ..self })
    }

    fn new(polys: impl Iterator<Item = Poly>, extra: Bound) -> Size {
        let mut alternatives: Vec<Poly> = Vec::new();
        for poly in polys {
            match alternatives.iter_mut().find(|p| p.variable_terms() == poly.variable_terms()) {
                Some(same) if same.constant_term() < poly.constant_term() => *same = poly,
                Some(_) => {}
                None => alternatives.push(poly),
            }
        }
        let size = Size { alternatives, extra };
        if size.alternatives.len() > MAX_ALTERNATIVES { size.bound().into() } else { size }
    }
}

/// Whether a size is missing or grows faster than the inputs, so that more effort may pay.
pub fn is_poor(size: &Option<Size>) -> bool {
    size.as_ref().is_none_or(|size| size.class() > Class::LINEAR)
}
