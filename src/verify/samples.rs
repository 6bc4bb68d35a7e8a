//! Fixed sample states, for the claims about logarithms and roots that Z3 cannot express.

use crate::algebra::{Bound, Rational, Var};

const SAMPLES: u64 = 96;

/// Values from tiny to a million, mostly positive.
pub fn states() -> impl Iterator<Item = impl Fn(Var) -> Rational> {
    (0..SAMPLES).map(|sample| {
        move |variable: Var| {
            let index = 2 * variable.index() as u64 + u64::from(variable.is_temporary());
            let bits = (0..3).fold((sample << 32) + index + 1, |bits, _| {
                (bits ^ (bits >> 31)).wrapping_mul(0xD6E8_FEB8_6659_FD93)
            });
            let size = ((bits >> 40) % (2 << ((bits >> 20) % (1 + sample / 5)))) as i64;
            Rational::from(if bits >> 62 == 0 { -size } else { size })
        }
    })
}

/// Whether `bound` is at least `count` in `state`.
pub fn covers(bound: &Bound, state: &dyn Fn(Var) -> Rational, count: usize) -> bool {
    bound.evaluate(state).is_none_or(|value| value >= count.into())
}
