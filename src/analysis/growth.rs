//! How the parts of one activation grow, if each unknown counts as n.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::algebra::Class;
use crate::frontend::ir::ValueId;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Growth {
    /// The back edges of each loop.
    pub loops: Vec<Class>,
    pub calls: BTreeMap<ValueId, CallGrowth>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct CallGrowth {
    /// All that the site costs. A recursive call is one step.
    pub cost: Class,
    pub is_proved: bool,
    pub count: Class,
    /// The cost over the runs in which the function does not fail.
    pub cost_of_success: Class,
    pub on_success: OnSuccess,
}

/// What a call can have done in a run that returns neither a negative number nor null.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum OnSuccess {
    NotMade,
    Succeeded,
    Anything,
}
