//! `1 << k` for an input `k`. No polynomial in `k` bounds it, so it is an input of its own, and
//! the bounds that mention it are put in terms of `k` afterwards.

use super::graph::{Graph, NodeId, Op};
use super::interval::Interval;
use super::{Goal, Lowered};
use crate::algebra::{Bound, Poly, Var};
use crate::frontend::summary::{Sort, Source};

impl Graph<'_> {
    /// The input that stands for a shift, if that is a power of two with a named exponent.
    pub fn power(&mut self, shift: NodeId) -> Option<NodeId> {
        let Op::Binary { left, right, .. } = self[shift].op else { return None };
        let Sort::Integer { width, .. } = self[shift].sort else { return None };
        let exponent = self.named_integer(right).filter(|_| self.as_constant(left) == Some(1))?;
        // A recursion changes the exponent from one call to the next.
        let is_recursive =
            self.request.callees.values().flatten().any(|callee| callee.is_recursive);
        if is_recursive && matches!(self.request.goal, Goal::Cost) {
            return None;
        }
        // Even in an `int`, `1u << k` may reach the sign bit.
        let sort = Sort::Integer { width, is_signed: false };
        if let Some(known) =
            self.powers.iter().find(|known| known.1 == exponent && self[known.0].sort == sort)
        {
            return Some(known.0);
        }
        let name = format!("(2^{})", self[exponent].name.as_ref()?);
        let power = self.input(Source::Hidden, sort, Some(name));
        self[power].range = Interval::new(1, 1 << (width - 1));
        self.powers.push((power, exponent));
        Some(power)
    }
}

impl Lowered {
    /// A bound over the program's inputs, with each power of two written as one.
    pub fn with_powers(&self, bound: &Bound) -> Bound {
        let exponent =
            |variable: Var| self.powers.iter().find(|pair| pair.0 == variable).map(|pair| pair.1);
        let size = |variable: Var| match exponent(variable) {
            Some(exponent) => Bound::constant(2).power(&Bound::distance(&exponent.into())),
            None => Bound::magnitude(&variable.into()),
        };
        let mut distance = |poly: &Poly| {
            let mut sum = Bound::distance(
                &poly.filtered(|monomial| monomial.variables().all(|v| exponent(v).is_none())),
            );
            for (monomial, coefficient) in
                poly.terms().iter().filter(|(m, _)| m.variables().any(|v| exponent(v).is_some()))
            {
                if coefficient.is_positive() || monomial.as_variable().is_none() {
                    let factors = monomial
                        .powers()
                        .iter()
                        .map(|&(variable, power)| size(variable).pow(power));
                    sum = sum
                        + factors.fold(Bound::constant(coefficient.abs()), |product, factor| {
                            product * factor
                        });
                }
            }
            Some(sum)
        };
        bound.substitute(&mut distance).expect("every distance has a replacement")
    }
}
