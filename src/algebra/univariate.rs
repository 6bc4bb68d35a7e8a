//! Polynomials in one unknown, and exact facts about their complex roots.

use super::Rational;

/// Coefficients from the constant upwards, without leading zeros.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Univariate(Vec<Rational>);

/// [`Univariate::root_radius`] is a multiple of one over this.
const RADIUS_STEPS: i64 = 32;

impl Univariate {
    pub fn new(mut coefficients: Vec<Rational>) -> Univariate {
        while coefficients.last().is_some_and(Rational::is_zero) {
            coefficients.pop();
        }
        Univariate(coefficients)
    }

    /// `z^exponent`.
    pub fn power(exponent: usize) -> Univariate {
        Univariate((0..=exponent).map(|index| i64::from(index == exponent).into()).collect())
    }

    pub fn coefficients(&self) -> &[Rational] {
        &self.0
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// `self - factor * z^shift * other`.
    pub fn minus(mut self, other: &Univariate, factor: &Rational, shift: usize) -> Univariate {
        self.0.resize(self.0.len().max(other.0.len() + shift), Rational::ZERO);
        self.0[shift..].iter_mut().zip(&other.0).for_each(|(own, c)| *own -= &(c * factor));
        Univariate::new(self.0)
    }

    /// How often 0 is a root, and the polynomial without that root.
    pub fn split_zero_root(&self) -> (usize, Univariate) {
        let count = self.0.iter().take_while(|value| value.is_zero()).count();
        (count, Univariate(self.0[count..].to_vec()))
    }

    /// Coprime monic factors without repeated roots, each with the multiplicity of its roots.
    pub fn square_free_factors(&self) -> Vec<(Univariate, u32)> {
        let mut repeated = self.gcd(&self.derivative());
        let mut remaining = self.monic().divided_by(&repeated).0;
        let (mut factors, mut multiplicity) = (Vec::new(), 1);
        while remaining.degree() > 0 {
            let more_often = remaining.gcd(&repeated);
            if more_often.degree() < remaining.degree() {
                factors.push((remaining.divided_by(&more_often).0, multiplicity));
            }
            repeated = repeated.divided_by(&more_often).0;
            (remaining, multiplicity) = (more_often, multiplicity + 1);
        }
        factors
    }

    /// Extends `sums` to `count` entries, of which entry k is the sum of the k-th powers of the
    /// roots of this monic polynomial (Newton's identities).
    pub fn extend_power_sums(&self, sums: &mut Vec<Rational>, count: usize) {
        let degree = self.degree();
        for k in sums.len()..count {
            let summand = |i: usize| match i == k {
                true => &self.0[degree - i] * Rational::from(k as u64),
                false => &self.0[degree - i] * &sums[k - i],
            };
            let sum: Rational = (1..=k.min(degree)).map(summand).sum();
            sums.push(if k == 0 { Rational::from(degree as u64) } else { -sum });
        }
    }

    /// The monic polynomial whose roots have the power sums `sums`, from the first power on.
    pub fn with_power_sums(sums: &[Rational]) -> Univariate {
        let mut descending = vec![Rational::ONE];
        for k in 1..=sums.len() {
            let sum: Rational = (1..=k).map(|i| &descending[k - i] * &sums[i - 1]).sum();
            descending.push(-sum / Rational::from(k as u64));
        }
        descending.reverse();
        Univariate(descending)
    }

    /// The roots of this monic polynomial, largest first, if they all are positive integers.
    pub fn positive_integer_roots(&self) -> Option<Vec<Rational>> {
        let alternates = self.0.windows(2).all(|pair| pair[0].signum() * pair[1].signum() < 0);
        if !alternates {
            return None;
        }
        let (mut rest, mut roots) = (self.clone(), Vec::new());
        while rest.degree() > 0 {
            // If all roots are real, Newton's method falls from their sum to the largest one
            // without passing it, and by at least the distance over the degree.
            let mut point = -&rest.0[rest.degree() - 1];
            let slope = rest.derivative();
            for _ in 0..(point.bits() + 2) * rest.degree() as u64 {
                let (value, slope) = (rest.evaluate(&point), slope.evaluate(&point));
                if !value.is_positive() || !slope.is_positive() {
                    break;
                }
                point = (&point - value / slope).floor();
            }
            if !point.is_positive() || !point.is_integer() || !rest.evaluate(&point).is_zero() {
                return None;
            }
            rest = rest.divided_by(&Univariate(vec![-&point, Rational::ONE])).0;
            roots.push(point);
        }
        Some(roots)
    }

    /// A number just above the largest absolute value of a root.
    pub fn root_radius(&self) -> Rational {
        let step = Rational::ratio(1, RADIUS_STEPS);
        let (mut low, mut high) = (Rational::ZERO, Rational::ONE);
        while !self.has_roots_within(&high) {
            (low, high) = (high.clone(), &high + &high);
        }
        while &high - &low > step {
            let middle = (&low + &high) * Rational::ratio(1, 2);
            *if self.has_roots_within(&middle) { &mut high } else { &mut low } = middle.clone();
        }
        high
    }

    /// Whether all roots are less than `radius` in absolute value: the test of Schur and Cohn.
    fn has_roots_within(&self, radius: &Rational) -> bool {
        let scaled = self.0.iter().zip(0..).map(|(value, power)| value * radius.pow(power));
        let mut rest = Univariate(scaled.collect()).monic();
        while rest.degree() > 0 {
            let constant = rest.0[0].clone();
            if constant.abs() >= Rational::ONE {
                return false;
            }
            let mirrored = Univariate(rest.0.iter().rev().cloned().collect());
            rest = Univariate(rest.minus(&mirrored, &constant, 0).0.split_off(1)).monic();
        }
        true
    }

    fn evaluate(&self, point: &Rational) -> Rational {
        self.0.iter().rev().fold(Rational::ZERO, |sum, value| sum * point + value)
    }

    fn derivative(&self) -> Univariate {
        let terms = self.0.iter().zip(0_i64..).skip(1);
        Univariate(terms.map(|(value, power)| value * Rational::from(power)).collect())
    }

    fn monic(&self) -> Univariate {
        Univariate(self.0.iter().map(|value| value / &self.0[self.degree()]).collect())
    }

    /// Quotient and remainder, for a monic divisor.
    fn divided_by(&self, divisor: &Univariate) -> (Univariate, Univariate) {
        let (mut quotient, mut rest) = (vec![Rational::ZERO; self.0.len()], self.clone());
        while rest.0.len() >= divisor.0.len() {
            let shift = rest.degree() - divisor.degree();
            quotient[shift] = rest.0[rest.degree()].clone();
            rest = rest.minus(divisor, &quotient[shift], shift);
        }
        (Univariate::new(quotient), rest)
    }

    fn gcd(&self, other: &Univariate) -> Univariate {
        let (mut left, mut right) = (self.monic(), other.monic());
        while !right.0.is_empty() {
            (left, right) = (right.clone(), left.divided_by(&right).1.monic());
        }
        left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with_roots(roots: &[i64]) -> Univariate {
        roots.iter().fold(Univariate::power(0), |product, &root| {
            let shifted = Univariate::new(Vec::new()).minus(&product, &Rational::from(-1), 1);
            shifted.minus(&product, &root.into(), 0)
        })
    }

    #[test]
    fn roots_are_recovered_with_their_multiplicities() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut roots: Vec<i64> =
                (0..random.usize(1..6)).map(|_| random.i64(1..6).pow(random.u32(1..5))).collect();
            roots.sort_by(|a, b| b.cmp(a));
            let polynomial = with_roots(&roots);
            let expected: Vec<Rational> = roots.iter().map(|&root| root.into()).collect();
            assert_eq!(polynomial.positive_integer_roots(), Some(expected.clone()));
            for (factor, multiplicity) in polynomial.square_free_factors() {
                for root in factor.positive_integer_roots().unwrap() {
                    let count = expected.iter().filter(|other| **other == root).count();
                    assert_eq!(count, multiplicity as usize);
                }
            }
            let mut sums = Vec::new();
            polynomial.extend_power_sums(&mut sums, roots.len() + 1);
            assert_eq!(Univariate::with_power_sums(&sums[1..]), polynomial);
            assert_eq!(polynomial.root_radius(), &expected[0] + Rational::ratio(1, RADIUS_STEPS));
        }
    }

    #[test]
    fn irrational_and_complex_roots_are_enclosed() {
        let polynomial = |values: [i64; 3]| Univariate::new(values.map(Rational::from).to_vec());
        let (golden, spiral) = (polynomial([-1, -1, 1]), polynomial([2, -2, 1]));
        assert_eq!(golden.root_radius(), Rational::ratio(52, 32));
        assert_eq!(spiral.root_radius(), Rational::ratio(46, 32));
        assert_eq!(spiral.positive_integer_roots(), None);
        assert_eq!(polynomial([1, -3, 1]).positive_integer_roots(), None);
    }
}
