//! Comparing and joining bounds, and trading precision for brevity.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::{Bound, Factor, Product};
use crate::algebra::{Class, Poly, Rational, Var};

/// A maximum with more factors than this becomes a sum, which later steps can share.
const MAX_WEIGHT_OF_MAXIMUM: usize = 12;
/// Longer bounds are compared term by term only.
const MAX_TERMS_TO_MATCH: usize = 32;
/// Bounds up to this weight are shown as they are.
const READABLE_WEIGHT: usize = 8;
/// Bounds beyond this weight are shown in the largest input.
const TOLERABLE_WEIGHT: usize = 64;

impl Bound {
    /// Whether `self >= other` everywhere. `false` may also mean that we cannot tell.
    pub fn dominates(&self, other: &Bound) -> bool {
        let (_, own, others) = self.split_common(other);
        if others.is_zero() {
            return true;
        }
        if own.0.len().max(others.0.len()) > MAX_TERMS_TO_MATCH {
            return false;
        }
        own.covers_term_by_term(&others)
            || others.members().is_some_and(|all| all.iter().all(|member| own.dominates(member)))
            || own.members().is_some_and(|all| all.iter().any(|member| member.dominates(&others)))
    }

    /// A bound that is at least both.
    pub fn max_with(&self, other: &Bound) -> Bound {
        if self.dominates(other) {
            return self.clone();
        }
        if other.dominates(self) {
            return other.clone();
        }
        let (common, left, right) = self.split_common(other);
        if left.weight() + right.weight() > MAX_WEIGHT_OF_MAXIMUM {
            return common + left + right;
        }
        if let Some(sum) = left.above_constant(&right).or_else(|| right.above_constant(&left)) {
            return common + sum;
        }
        let mut members: Vec<Bound> = Vec::new();
        for mut next in [left, right].into_iter().flat_map(|b| b.members().unwrap_or(vec![b])) {
            if let Some(index) = members.iter().position(|member| member.is_mirror_of(&next)) {
                members.swap_remove(index);
                next = Bound::magnitude(next.polys()[0]).scaled(&next.0[0].1);
            }
            if !members.iter().any(|member| member.dominates(&next)) {
                members.retain(|member| !next.dominates(member));
                members.push(next);
            }
        }
        members.sort();
        common + if members.len() == 1 { members.remove(0) } else { Factor::Max(members).into() }
    }

    /// Whether this is the more useful of two bounds on the same thing.
    pub fn is_better_than(&self, other: &Bound) -> bool {
        match self.class().cmp(&other.class()) {
            std::cmp::Ordering::Equal if self.dominates(other) => false,
            std::cmp::Ordering::Equal => other.dominates(self) || self.score() < other.score(),
            order => order.is_lt(),
        }
    }

    /// The better of two bounds on the same thing, either of which may be missing.
    pub fn better(first: Option<Bound>, second: Option<Bound>) -> Option<Bound> {
        match (first, second) {
            (Some(first), Some(second)) if second.is_better_than(&first) => Some(second),
            (first, second) => first.or(second),
        }
    }

    /// A bound of the same class that is short enough to read.
    pub fn simplified(&self) -> Bound {
        if self.weight() <= READABLE_WEIGHT {
            return self.clone();
        }
        let aligned = self.with_aligned_offsets();
        match aligned.weight() <= TOLERABLE_WEIGHT || aligned.0.iter().all(|(p, _)| p.len() < 2) {
            true => aligned,
            false => aligned.coarsened(&aligned.variables()),
        }
    }

    /// Rewrites distances that differ in their constant to one of them, so that terms merge.
    fn with_aligned_offsets(&self) -> Bound {
        let mut offsets: BTreeMap<Poly, Rational> = BTreeMap::new();
        for poly in self.polys() {
            let offset = offsets.entry(poly.without_constant()).or_insert(poly.constant_term());
            *offset = poly.constant_term().max(offset.clone()).min(Rational::ZERO);
        }
        let mut align = |poly: &Poly| {
            let offset = offsets.get(&poly.without_constant()).cloned().unwrap_or_default();
            let excess = Bound::constant(poly.constant_term() - &offset);
            Some(Bound::distance(&poly.without_constant().plus_constant(offset)) + excess)
        };
        self.substitute(&mut align).unwrap_or_else(|| self.clone())
    }

    /// The bound in one quantity, the largest magnitude among `variables`, which include its own.
    pub(super) fn coarsened(&self, variables: &BTreeSet<Var>) -> Bound {
        let mut members: Vec<_> = variables.iter().map(|&v| Bound::magnitude(&v.into())).collect();
        let largest = match members.len() {
            0 => return self.clone(),
            1 => members.remove(0),
            _ => Factor::Max(members).into(),
        };
        self.in_terms_of(&largest)
    }

    fn in_terms_of(&self, largest: &Bound) -> Bound {
        let factor_bound = |factor: &Factor| match factor {
            Factor::Distance(poly) | Factor::Magnitude(poly) => {
                poly.terms().iter().map(|(m, c)| largest.pow(m.degree()).scaled(&c.abs())).sum()
            }
            Factor::Max(members) => members.iter().fold(Bound::zero(), |all, member| {
                let (common, left, right) = all.split_common(&member.in_terms_of(largest));
                common + left + right
            }),
            Factor::Log(inner) => inner.in_terms_of(largest).log2(),
            Factor::Sqrt(inner) => inner.in_terms_of(largest).sqrt(),
            Factor::Power(base, times) => {
                base.in_terms_of(largest).power(&times.in_terms_of(largest))
            }
        };
        let term_bound = |(product, value): &(Product, Rational)| {
            let start = Bound::constant(value.clone());
            product.iter().fold(start, |all, factor| all.expanded_product(&factor_bound(factor)))
        };
        self.0.iter().map(term_bound).sum()
    }

    /// Orders bounds of one class: by the leading coefficients, the constant, and the length.
    fn score(&self) -> (Rational, Rational, usize) {
        let class = self.class();
        let spread = |factor: &Arc<Factor>| match &**factor {
            Factor::Distance(poly) | Factor::Magnitude(poly) => {
                let largest = poly.variable_terms().iter().map(|(_, value)| value.abs()).max();
                largest.unwrap_or(Rational::ONE)
            }
            Factor::Max(members) => members.iter().map(|b| b.score().0).max().unwrap_or_default(),
            _ => Rational::ONE,
        };
        let size = |(product, value): &(Product, Rational)| {
            product.iter().fold(value.clone(), |all, factor| all * spread(factor))
        };
        let (leading, rest): (Vec<_>, Vec<_>) =
            self.0.iter().partition(|(product, _)| super::growth::class_of(product) == class);
        if class == Class::CONSTANT && self.as_constant().is_none() {
            // An unevaluated power is larger than every constant that is written out.
            return (Rational::power_of_two(1024), Rational::ZERO, self.weight());
        }
        (leading.into_iter().map(size).sum(), rest.into_iter().map(size).sum(), self.weight())
    }

    /// What the two have in common, and what is left of each.
    fn split_common(&self, other: &Bound) -> (Bound, Bound, Bound) {
        let coefficient = |bound: &Bound, product: &Product| {
            let found = bound.0.binary_search_by(|(other, _)| other.cmp(product));
            found.map_or(Rational::ZERO, |index| bound.0[index].1.clone())
        };
        let excess = |of: &Bound, over: &Bound| {
            let terms = of.0.iter().map(|(p, value)| (p.clone(), value - coefficient(over, p)));
            Bound::from_terms(terms.collect())
        };
        let own = excess(self, other);
        (excess(self, &own), own, excess(other, self))
    }

    /// The alternatives, if this bound is a multiple of a maximum.
    fn members(&self) -> Option<Vec<Bound>> {
        let [(product, coefficient)] = &self.0[..] else { return None };
        let [factor] = &product[..] else { return None };
        let Factor::Max(members) = &**factor else { return None };
        Some(members.iter().map(|member| member.scaled(coefficient)).collect())
    }

    /// Writes `max(c, p + c)` as `max(0, p) + c`, if this bound is that distance and the other `c`.
    fn above_constant(&self, other: &Bound) -> Option<Bound> {
        let ([(product, coefficient)], constant) = (&self.0[..], other.as_constant()?) else {
            return None;
        };
        let [factor] = &product[..] else { return None };
        let Factor::Distance(poly) = &**factor else { return None };
        (poly.constant_term() * coefficient == constant)
            .then(|| Bound::distance(&poly.without_constant()).scaled(coefficient) + other)
    }

    /// Whether the two are `c*max(0, p)` and `c*max(0, -p)`.
    fn is_mirror_of(&self, other: &Bound) -> bool {
        let [(product, coefficient)] = &self.0[..] else { return false };
        let [factor] = &product[..] else { return false };
        other.as_constant().is_none()
            && matches!(&**factor, Factor::Distance(p) if *other == Bound::distance(&-p).scaled(coefficient))
    }

    fn covers_term_by_term(&self, other: &Bound) -> bool {
        let mut unused: Vec<Rational> = self.0.iter().map(|(_, value)| value.clone()).collect();
        let has_constant = self.0.first().is_some_and(|term| term.0.is_empty());
        other.0.iter().all(|(wanted, coefficient)| {
            let mut missing = coefficient.clone();
            for ((product, _), unused) in self.0.iter().zip(&mut unused) {
                if missing.is_positive() && product_dominates(product, wanted) {
                    let used = missing.clone().min(unused.clone());
                    missing -= &used;
                    *unused -= &used;
                }
            }
            // `max(0, p + c)` is at most `max(0, p) + c`, and the constant may pay for that.
            for (index, (product, _)) in self.0.iter().enumerate().filter(|_| has_constant) {
                if missing.is_positive()
                    && let Some(gap) = gap_between(product, wanted)
                {
                    let used = missing.clone().min(unused[index].clone()).min(&unused[0] / &gap);
                    missing -= &used;
                    unused[index] -= &used;
                    unused[0] -= &(used * gap);
                }
            }
            missing.is_zero()
        })
    }
}

/// The positive `c`, if the products are `max(0, p)` and `max(0, p + c)`.
fn gap_between(small: &Product, large: &Product) -> Option<Rational> {
    let ([small], [large]) = (&small[..], &large[..]) else { return None };
    let (Factor::Distance(p), Factor::Distance(q)) = (&**small, &**large) else { return None };
    (p.variable_terms() == q.variable_terms())
        .then(|| q.constant_term() - p.constant_term())
        .filter(Rational::is_positive)
}

fn product_dominates(large: &Product, small: &Product) -> bool {
    let mut unused: Vec<&Arc<Factor>> = large.iter().collect();
    large.len() == small.len()
        && small.iter().all(|wanted| {
            let found = unused.iter().position(|factor| factor.dominates(wanted));
            found.map(|index| unused.remove(index)).is_some()
        })
}

impl Factor {
    fn dominates(&self, other: &Factor) -> bool {
        use Factor::{Distance, Log, Magnitude, Max, Power, Sqrt};
        let at_least = |p: &Poly, q: &Poly| {
            p.variable_terms() == q.variable_terms() && p.constant_term() >= q.constant_term()
        };
        match (self, other) {
            _ if self == other => true,
            (Distance(p), Distance(q)) => at_least(p, q),
            (Magnitude(p), Distance(q)) => at_least(p, q) || at_least(&-p, q),
            (Log(a), Log(b)) | (Sqrt(a), Sqrt(b)) => a.dominates(b),
            (Power(a, m), Power(b, n)) => a.dominates(b) && m.dominates(n),
            (Max(all), Max(wanted)) => wanted.iter().all(|b| all.iter().any(|a| a.dominates(b))),
            (Max(all), _) => all.iter().any(|a| a.dominates(&other.clone().into())),
            _ => false,
        }
    }
}
