//! Where following each pointer would cost too much, the objects concerned fall into one class,
//! as in Steensgaard's analysis. A pointer that is loaded from a member may point to any member.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{Object, Root};

/// Each member is the object at a root, or all that lies below one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Merged(BTreeSet<Object>);

impl Merged {
    pub fn members(&self) -> impl Iterator<Item = Object> + '_ {
        self.0.iter().copied()
    }

    /// Notes that pointers which are not followed may be stored in an object.
    pub fn add_holder(&mut self, holder: Object) {
        self.0.insert(Object::at(holder.root).below());
    }

    /// Notes that such pointers may point to an object.
    pub fn add(&mut self, object: Object) {
        self.0.insert(object.coarsened(0));
        self.add_holder(object);
    }

    pub fn has_below(&self, root: Root) -> bool {
        self.0.contains(&Object::at(root).below())
    }

    pub fn contains(&self, object: Object) -> bool {
        self.0.contains(&object.coarsened(0))
    }

    /// Whether a pointer that is not followed may make two objects one.
    pub fn connects(&self, first: Object, second: Object) -> bool {
        first.depth() + second.depth() > 0 && self.contains(first) && self.contains(second)
    }
}
