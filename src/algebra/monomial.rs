//! Products of powers of variables.

use std::cmp::Ordering;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use super::Var;

/// A product of powers of variables, sorted by variable. The empty product is 1.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
#[serde(from = "Vec<(Var, u32)>", into = "Vec<(Var, u32)>")]
pub struct Monomial(Factors);

/// Nearly all terms are linear, and these are copied and compared without a look at the heap.
#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
enum Factors {
    #[default]
    None,
    One((Var, u32)),
    Several(Arc<Vec<(Var, u32)>>),
}

impl Monomial {
    pub fn powers(&self) -> &[(Var, u32)] {
        match &self.0 {
            Factors::None => &[],
            Factors::One(power) => std::slice::from_ref(power),
            Factors::Several(powers) => powers,
        }
    }

    pub fn degree(&self) -> u32 {
        self.powers().iter().fold(0, |sum, &(_, power)| sum.saturating_add(power))
    }

    pub fn is_one(&self) -> bool {
        matches!(self.0, Factors::None)
    }

    /// Whether every power is even, so that the value is never negative.
    pub fn is_square(&self) -> bool {
        self.powers().iter().all(|(_, power)| power % 2 == 0)
    }

    pub fn as_variable(&self) -> Option<Var> {
        match self.0 {
            Factors::One((variable, 1)) => Some(variable),
            _ => None,
        }
    }

    pub fn variables(&self) -> impl Iterator<Item = Var> + '_ {
        self.powers().iter().map(|&(variable, _)| variable)
    }

    pub fn times(&self, other: &Monomial) -> Monomial {
        self.powers().iter().chain(other.powers()).copied().collect()
    }

    /// This monomial with one factor `variable` less.
    pub fn without_one(&self, variable: Var) -> Monomial {
        self.powers().iter().map(|&(v, power)| (v, power - u32::from(v == variable))).collect()
    }
}

impl Ord for Monomial {
    #[inline]
    fn cmp(&self, other: &Monomial) -> Ordering {
        match (&self.0, &other.0) {
            (Factors::One(own), Factors::One(others)) => own.cmp(others),
            _ => self.powers().cmp(other.powers()),
        }
    }
}

impl PartialOrd for Monomial {
    #[inline]
    fn partial_cmp(&self, other: &Monomial) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl FromIterator<(Var, u32)> for Monomial {
    fn from_iter<I: IntoIterator<Item = (Var, u32)>>(powers: I) -> Monomial {
        let mut powers: SmallVec<[(Var, u32); 2]> =
            powers.into_iter().filter(|&(_, power)| power > 0).collect();
        powers.sort_unstable();
        powers.dedup_by(|later, earlier| {
            let same = later.0 == earlier.0;
            earlier.1 += if same { later.1 } else { 0 };
            same
        });
        Monomial(match powers[..] {
            [] => Factors::None,
            [power] => Factors::One(power),
            _ => Factors::Several(Arc::new(powers.into_vec())),
        })
    }
}

impl From<Var> for Monomial {
    fn from(variable: Var) -> Monomial {
        Monomial(Factors::One((variable, 1)))
    }
}

impl From<Vec<(Var, u32)>> for Monomial {
    fn from(powers: Vec<(Var, u32)>) -> Monomial {
        powers.into_iter().collect()
    }
}

impl From<Monomial> for Vec<(Var, u32)> {
    fn from(monomial: Monomial) -> Self {
        monomial.powers().to_vec()
    }
}
