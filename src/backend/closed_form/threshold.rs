//! The stabilisation threshold: from which `k` on one summand outweighs all that grow more slowly.

use crate::algebra::{Atom, Bound, Monomial, Poly, Rational, Relation};
use crate::backend::Summand;
use crate::backend::limits::SLOPE_STEPS;

/// Stands for every `k` above `max(root, slope*log2(argument))`.
#[derive(Clone, Default)]
pub struct Threshold {
    root: Bound,
    slope: Rational,
    argument: Bound,
    /// Whether `k = 0` may be too early even if the expression above is 0.
    is_strict: bool,
}

impl Threshold {
    /// For an atom `sum relation 0` that is false in the end: from when on it is false.
    /// `is_possible` may refute conditions on the values before the loop.
    pub fn of(sum: &[Summand], relation: Relation, is_possible: &dyn Fn(&[Atom]) -> bool) -> Self {
        let mut threshold = Threshold::default();
        // A sum that is zero in the end is zero all along.
        let signs: &[i64] = match relation {
            Relation::NonZero => &[],
            Relation::NonNegative => &[1],
            Relation::Zero => &[1, -1],
        };
        let mut vanished = Vec::new();
        for (index, leader) in sum.iter().enumerate() {
            for sign in signs.iter().map(|&sign| Rational::from(sign)) {
                let is_negative = Atom::positive(-leader.coefficient.scaled(&sign));
                let case = [&vanished[..], &[is_negative]].concat();
                let opposes = |rival: &&Summand| {
                    let is_positive = Atom::positive(rival.coefficient.scaled(&sign));
                    is_possible(&[&case[..], &[is_positive]].concat())
                };
                let rivals: Vec<&Summand> = sum[index + 1..].iter().filter(opposes).collect();
                threshold.outweigh(leader, &rivals, &sign);
            }
            vanished.push(Atom::zero(leader.coefficient.clone()));
            if leader.coefficient.is_constant() {
                break;
            }
        }
        threshold
    }

    /// A number that is at least the first `k` beyond the threshold.
    pub fn bound(&self) -> Bound {
        let logarithm = self.argument.log2().scaled(&self.slope);
        self.root.max_with(&logarithm) + Bound::constant(i64::from(self.is_strict))
    }

    pub fn joined(self, other: &Threshold) -> Threshold {
        Threshold {
            root: self.root.max_with(&other.root),
            slope: self.slope.max(other.slope.clone()),
            argument: self.argument.max_with(&other.argument),
            is_strict: self.is_strict || other.is_strict,
        }
    }

    /// Waits until `leader` exceeds each rival, where it has the given sign, times their number.
    fn outweigh(&mut self, leader: &Summand, rivals: &[&Summand], sign: &Rational) {
        self.is_strict |= leader.power > 0 || !rivals.is_empty();
        // On integers, a polynomial that is not zero is at least its content.
        let scale = sign * Rational::from(rivals.len() as u64) / leader.coefficient.content();
        for rival in rivals {
            let weight = quotient(&rival.coefficient.scaled(&scale), &leader.coefficient);
            if rival.base == leader.base {
                self.root = self.root.max_with(&weight.root(leader.power - rival.power));
                continue;
            }
            let mut slope = doubling_time(&(&leader.base / &rival.base), SLOPE_STEPS);
            let mut argument = weight.root(1);
            if rival.power > leader.power {
                // Half of the lead pays for k^e, which is at most (2*slope*e)^e * 2^(k/(2*slope)).
                let excess = rival.power - leader.power;
                slope = &slope + &slope;
                argument = argument.scaled(&(&slope * Rational::from(excess)).ceil().pow(excess));
            }
            self.slope = slope.max(self.slope.clone());
            self.argument = self.argument.max_with(&argument);
        }
    }
}

/// `max(0, signed)` plus `unsigned` with every variable replaced by its absolute value.
struct Weight {
    signed: Poly,
    unsigned: Poly,
}

/// A bound on `max(0, dividend)` over the variables that divide `divisor`, none of which is zero.
fn quotient(dividend: &Poly, divisor: &Poly) -> Weight {
    let power_in = |monomial: &Monomial, variable| {
        monomial.powers().iter().find(|(v, _)| *v == variable).map_or(0, |&(_, power)| power)
    };
    let common = |variable| divisor.terms().iter().map(|(m, _)| power_in(m, variable)).min();
    let cancel = |monomial: &Monomial| -> Monomial {
        let powers = monomial.powers().iter();
        powers.map(|&(v, power)| (v, power.saturating_sub(common(v).unwrap_or(0)))).collect()
    };
    let signed = dividend.filtered(|monomial| cancel(monomial) == *monomial);
    let cancelled = dividend - &signed;
    let unsigned = cancelled.terms().iter().filter(|(m, c)| !m.is_square() || c.is_positive());
    Weight { unsigned: unsigned.map(|(m, c)| (cancel(m), c.abs())).collect(), signed }
}

impl Weight {
    /// A bound on the root of order `index`. Bounds have only square roots, so a monomial whose
    /// degree these do not bring down far enough is bounded through its largest variable.
    fn root(&self, index: u32) -> Bound {
        let halvings = index.ilog2();
        let halved = |bound: Bound| (0..halvings).fold(bound, |bound, _| bound.sqrt());
        let is_high = |m: &Monomial| m.degree().div_ceil(index) << halvings < m.degree();
        let absolute = |(m, value): &(Monomial, Rational)| {
            Bound::magnitude(&m.clone().into()).scaled(&value.abs())
        };
        let low = Bound::distance(&self.signed.filtered(|m| !is_high(m)))
            + self
                .unsigned
                .terms()
                .iter()
                .filter(|(m, _)| !is_high(m))
                .map(absolute)
                .sum::<Bound>();
        let all = self.signed.terms().iter().chain(self.unsigned.terms());
        let high = all.filter(|(m, _)| is_high(m)).map(|(monomial, value)| {
            let magnitudes = monomial.variables().map(|v| Bound::magnitude(&v.into()));
            let largest = magnitudes.fold(Bound::zero(), |all, next| all.max_with(&next));
            halved(Bound::constant(value.abs())) * largest.pow(monomial.degree().div_ceil(index))
        });
        halved(low) + high.sum::<Bound>()
    }
}

/// A multiple `s` of `1/steps` with `ratio^s >= 2`, close to the least, for a ratio above 1.
pub fn doubling_time(ratio: &Rational, steps: u32) -> Rational {
    let target = Rational::power_of_two(steps);
    let powers = std::iter::successors(Some(Rational::ONE), |power| Some(power * ratio));
    let least = powers.take(8 * steps as usize).position(|power| power >= target);
    // Near 1, by ln(r) >= 1 - 1/r and ln(2) < 0.7.
    let estimate = || (Rational::ratio(7, 10) * ratio / (ratio - Rational::ONE)).ceil();
    least.map_or_else(estimate, |least| Rational::ratio(least as i64, steps.into()))
}
