//! Upper bounds that may be negative, so that `n + 1` and `-n` still add up to 1.

use crate::algebra::{Bound, Class, Monomial, Poly, Rational};
use crate::backend::limits::{
    MAX_SIZE_ALTERNATIVES, MAX_SIZE_DEGREE, MAX_SIZE_PRODUCT_WEIGHT, MAX_SIZE_WEIGHT,
};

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
        let limit = if extra.class() == Class::Exponential {
            MAX_SIZE_WEIGHT / 16
        } else {
            MAX_SIZE_WEIGHT
        };
        let is_low = extra.class().whole_degree().is_none_or(|degree| degree <= MAX_SIZE_DEGREE);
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
        if size.alternatives.len() > MAX_SIZE_ALTERNATIVES { size.bound().into() } else { size }
    }
}

/// Whether a size is missing or grows faster than the inputs, so that more effort may pay.
pub fn is_poor(size: &Option<Size>) -> bool {
    size.as_ref().is_none_or(|size| size.class() > Class::LINEAR)
}

/// The size of a polynomial from those of its variables and their negations.
pub fn by_variables(poly: &Poly, size: &mut dyn FnMut(&Poly) -> Option<Size>) -> Option<Size> {
    let mut summands = poly.variable_terms().iter().map(|(monomial, coefficient)| {
        product_bound(coefficient, monomial, &mut |variable| Some(size(variable)?.bound()))
    });
    let sum = summands.try_fold(Bound::zero(), |sum, next| Some(sum + next?))?;
    Some(Size::from(sum).plus(&Poly::constant(poly.constant_term()).into()))
}

/// A bound on `coefficient * monomial`, from bounds on `max(0, x)` and `max(0, -x)`.
pub fn product_bound(
    coefficient: &Rational,
    monomial: &Monomial,
    size: &mut dyn FnMut(&Poly) -> Option<Bound>,
) -> Option<Bound> {
    if monomial.degree() > MAX_SIZE_DEGREE {
        return None;
    }
    let times = |a: &Option<Bound>, b: &Option<Bound>| match (a, b) {
        (Some(zero), _) | (_, Some(zero)) if zero.is_zero() => Some(Bound::zero()),
        _ => {
            let (a, b) = (a.as_ref()?, b.as_ref()?);
            let length = a.weight() * b.terms().len() + b.weight() * a.terms().len();
            (length <= MAX_SIZE_PRODUCT_WEIGHT).then(|| (a * b).simplified())
        }
    };
    let either = |a: Option<Bound>, b: Option<Bound>| Some(a?.max_with(&b?));
    let mut product = [coefficient.clone(), -coefficient].map(|c| Some(Bound::constant(c)));
    for &(variable, power) in monomial.powers() {
        let [above, below] = [Poly::from(variable), -Poly::from(variable)].map(|term| size(&term));
        let magnitude = either(above.clone(), below.clone());
        for _ in 0..power - power % 2 {
            product = product.map(|side| times(&side, &magnitude));
        }
        if power % 2 == 1 {
            let [positive, negative] = &product;
            product = [
                either(times(positive, &above), times(negative, &below)),
                either(times(positive, &below), times(negative, &above)),
            ];
        }
    }
    let [positive, _] = product;
    positive
}
