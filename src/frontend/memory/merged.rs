//! Where following each pointer would cost too much, the objects concerned fall into one class,
//! as in Steensgaard's analysis. A pointer that is loaded from a member may point to any member.

use serde::{Deserialize, Serialize};

use super::object::{Object, Root};

/// The roots below which all objects are members, in order, each with whether its own object is one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Merged(Vec<(Root, bool)>);

impl Merged {
    pub fn members(&self) -> impl Iterator<Item = Object> + '_ {
        self.0.iter().flat_map(|&(root, is_member)| {
            is_member.then_some(Object::at(root)).into_iter().chain([Object::at(root).below()])
        })
    }

    /// Notes that pointers which are not followed may be stored in an object.
    pub fn add_holder(&mut self, holder: Object) {
        self.add(holder.below());
    }

    /// Notes that such pointers may point to an object.
    pub fn add(&mut self, object: Object) {
        match self.position(object.root) {
            Ok(index) => self.0[index].1 |= object.depth() == 0,
            Err(index) => self.0.insert(index, (object.root, object.depth() == 0)),
        }
    }

    pub fn has_below(&self, root: Root) -> bool {
        self.position(root).is_ok()
    }

    pub fn contains(&self, object: Object) -> bool {
        self.position(object.root).is_ok_and(|index| self.0[index].1 || object.depth() > 0)
    }

    /// Whether a pointer that is not followed may make two objects one.
    pub fn connects(&self, first: Object, second: Object) -> bool {
        first.depth() + second.depth() > 0 && self.contains(first) && self.contains(second)
    }

    fn position(&self, root: Root) -> Result<usize, usize> {
        self.0.binary_search_by_key(&root, |entry| entry.0)
    }
}
