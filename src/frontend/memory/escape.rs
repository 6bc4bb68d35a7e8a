//! What unseen code can reach, since the function has handed it an address.

use std::collections::BTreeSet;

use super::{Object, Root};

#[derive(Default)]
pub struct Exposure {
    /// Each stands for all that it leads to, too.
    pub objects: BTreeSet<Object>,
}

impl Exposure {
    /// The variables and allocations that unseen code may write whenever it runs. That it keeps
    /// no other address that it was given is what `no-alias` assumes.
    pub fn variables(&self) -> impl Iterator<Item = Object> + '_ {
        self.objects.iter().copied().filter(|&object| is_variable(object))
    }

    /// Whether unseen code may have made one of two objects the other.
    pub fn connects(&self, first: Object, second: Object) -> bool {
        let is_exposed = |object| is_variable(object) && self.objects.contains(&object);
        is_exposed(first) && self.is_foreign(second) || is_exposed(second) && self.is_foreign(first)
    }

    /// Whether the pointer to an object may come from unseen code.
    pub fn is_foreign(&self, object: Object) -> bool {
        match object.root {
            Root::Opaque(_) => true,
            Root::Elsewhere => object.depth() == 0,
            root => {
                let of_root = self.objects.range(Object::at(root)..).take_while(|o| o.root == root);
                object.depth() > 0 && { of_root }
                    .any(|holder| holder.leads_to(&object) && *holder != object)
            }
        }
    }
}

fn is_variable(object: Object) -> bool {
    object.depth() == 0 && matches!(object.root, Root::Local(_) | Root::Fresh(_) | Root::Global(_))
}
