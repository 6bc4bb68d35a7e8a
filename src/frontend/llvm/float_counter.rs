//! A floating-point value that a loop moves by a constant.

use crate::frontend::ir::ValueId;

/// A value that is `start + rounds*step`, for as long as its type holds that exactly.
#[derive(Clone, Copy)]
pub struct FloatCounter {
    pub rounds: ValueId,
    pub start: f64,
    pub step: f64,
    /// The bits of the type's significand.
    pub precision: i32,
}

impl FloatCounter {
    /// The fewest rounds after which it has reached `limit`, or with `is_strict` passed it. Rounding
    /// is monotone, so it never comes back.
    pub fn rounds_to(self, limit: f64, is_strict: bool) -> Option<i64> {
        let is_whole = |scale: &f64| {
            [self.start, self.step].iter().all(|value| (value * scale).fract() == 0.0)
        };
        let scale =
            (0..self.precision).map(|bits| 2_f64.powi(bits)).find(is_whole)? * self.step.signum();
        let [start, step, limit] = [self.start, self.step, limit].map(|value| value * scale);
        (start.abs().max(limit.abs()) + 2.0 * step < 2_f64.powi(self.precision - 1))
            .then_some(())?;
        let goal = if is_strict { limit.floor() + 1.0 } else { limit.ceil() };
        Some(num_integer::Integer::div_ceil(&((goal - start) as i64), &(step as i64)))
    }
}
