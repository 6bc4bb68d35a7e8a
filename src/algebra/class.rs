//! Asymptotic classes in n, the largest magnitude of any input.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A class. The derived order is the order of growth.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Serialize, Deserialize)]
pub enum Class {
    /// `n^(hundredths/100) * log^logs n`.
    Polynomial { hundredths: u32, logs: u32 },
    /// Everything finite beyond the polynomials.
    Exponential,
}

impl Class {
    pub const CONSTANT: Class = Class::of_degree(0);
    pub const LOGARITHMIC: Class = Class::Polynomial { hundredths: 0, logs: 1 };
    pub const LINEAR: Class = Class::of_degree(1);

    pub const fn of_degree(degree: u32) -> Class {
        match degree.checked_mul(100) {
            Some(hundredths) => Class::Polynomial { hundredths, logs: 0 },
            None => Class::Exponential,
        }
    }

    /// The class of a product.
    pub fn times(self, other: Class) -> Class {
        use Class::{Exponential, Polynomial};
        match (self, other) {
            (Polynomial { hundredths: a, logs: c }, Polynomial { hundredths: b, logs: d }) => {
                match (a.checked_add(b), c.checked_add(d)) {
                    (Some(hundredths), Some(logs)) => Polynomial { hundredths, logs },
                    _ => Exponential,
                }
            }
            _ => Exponential,
        }
    }

    /// The least k such that this class lies within `O(n^k)`.
    pub fn whole_degree(self) -> Option<u32> {
        match self {
            Class::Polynomial { hundredths, logs: 0 } => Some(hundredths.div_ceil(100)),
            Class::Polynomial { hundredths, .. } => Some(hundredths / 100 + 1),
            Class::Exponential => None,
        }
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Class::Polynomial { hundredths, logs } = *self else {
            return f.write_str("O(EXP)");
        };
        let power = match (hundredths / 100, hundredths % 100) {
            (0, 0) => None,
            (1, 0) => Some("n".to_owned()),
            (whole, 0) => Some(format!("n^{whole}")),
            (whole, rest) => Some(format!("n^{whole}.{rest:02}").trim_end_matches('0').to_owned()),
        };
        let logarithm = match logs {
            0 => None,
            1 => Some("log n".to_owned()),
            _ => Some(format!("log^{logs} n")),
        };
        let parts: Vec<String> = power.into_iter().chain(logarithm).collect();
        write!(f, "O({})", if parts.is_empty() { "1".to_owned() } else { parts.join(" ") })
    }
}
