//! The normal form of a sum of terms.

use super::Rational;

/// Sorts terms by what they multiply, adds up those that agree in it, and drops those that cancel.
pub fn collect_terms<T: Ord>(mut terms: Vec<(T, Rational)>) -> Vec<(T, Rational)> {
    if !terms.is_sorted_by(|left, right| left.0 < right.0) {
        terms.sort_by(|left, right| left.0.cmp(&right.0));
        terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
    }
    terms.retain(|(_, coefficient)| !coefficient.is_zero());
    terms
}
