//! What a baseline records of one function.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::algebra::Class;
use crate::report::{Function, Product, parse_class};
use crate::source::Sources;

/// A file, from the project's root and with `/`, and a function's name.
pub type Key = (String, String);

/// What is known of a function. Later is worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub enum Standing {
    Bounded(Class),
    Unbounded,
}

impl fmt::Display for Standing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Standing::Bounded(class) => class.fmt(f),
            Standing::Unbounded => f.write_str("unknown"),
        }
    }
}

impl From<Standing> for String {
    fn from(standing: Standing) -> String {
        standing.to_string()
    }
}

impl TryFrom<String> for Standing {
    type Error = String;
    fn try_from(text: String) -> Result<Standing, String> {
        match parse_class(&text) {
            Ok(class) => Ok(Standing::Bounded(class)),
            Err(_) if text == "unknown" => Ok(Standing::Unbounded),
            Err(_) => Err(format!("`{text}` is neither a class nor `unknown`")),
        }
    }
}

impl Standing {
    pub fn of(class: Option<Class>) -> Standing {
        class.map_or(Standing::Unbounded, Standing::Bounded)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// The class, or the own class if the baseline was made with `--own`.
    pub standing: Standing,
    /// Absent for an entry from format 1.
    pub details: Option<Details>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Details {
    pub class: Standing,
    pub own: Standing,
    pub estimate: Standing,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub products: Vec<RecordedProduct>,
    /// A digest of the definition's tokens, if its source was there.
    pub text: Option<String>,
    /// A digest of the compiled body, which also shows a change to a macro.
    pub code: String,
}

/// The class, and what is scanned.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RecordedProduct(pub Standing, pub String);

impl RecordedProduct {
    pub fn of(product: &Product) -> RecordedProduct {
        RecordedProduct(Standing::Bounded(product.class), product.subject.clone())
    }
}

impl Details {
    pub fn of<'a>(
        function: &Function,
        products: impl Iterator<Item = &'a Product>,
        sources: &mut Sources,
    ) -> Details {
        let file = function.source.as_ref().and_then(|s| sources.get(&s.path, s.md5.as_deref()));
        let mut products = Vec::from_iter(products.map(RecordedProduct::of));
        products.sort();
        Details {
            class: Standing::of(function.growth()),
            own: Standing::of(function.own_growth()),
            estimate: Standing::Bounded(function.estimated()),
            products,
            text: file
                .zip(function.line)
                .map(|(file, line)| file.fingerprint(&function.name, line)),
            code: format!("{:08x}", function.profile.shape as u32),
        }
    }

    pub fn standing(&self, own: bool) -> Standing {
        if own { self.own } else { self.class }
    }
}

impl Entry {
    /// Whether recording this one in place of `old` would let nothing pass that `old` fails.
    pub fn is_no_worse_than(&self, old: &Entry) -> bool {
        let steepest = |details: &Details| {
            Vec::from_iter(details.products.iter().rev().map(|product| product.0))
        };
        self.standing <= old.standing
            && self.details.as_ref().zip(old.details.as_ref()).is_none_or(|(new, old)| {
                let (now, before) = (steepest(new), steepest(old));
                new.class <= old.class
                    && new.own <= old.own
                    && new.estimate <= old.estimate
                    && now.len() <= before.len()
                    && now.iter().zip(&before).all(|(now, before)| now <= before)
            })
    }
}
