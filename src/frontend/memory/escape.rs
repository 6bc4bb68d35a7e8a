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
        let [first_is_variable, second_is_variable] = [first, second].map(is_variable);
        first_is_variable && self.is_foreign(second) && self.objects.contains(&first)
            || second_is_variable && self.is_foreign(first) && self.objects.contains(&second)
    }

    /// Whether the pointer to an object may come from unseen code.
    pub fn is_foreign(&self, object: Object) -> bool {
        match object.root {
            Root::Opaque(_) => true,
            Root::Elsewhere => object.depth() == 0,
            _ if object.depth() == 0 => false,
            root => {
                let mut of_root =
                    self.objects.range(Object::at(root)..).take_while(|o| o.root == root);
                of_root.any(|holder| holder.leads_to(&object) && *holder != object)
            }
        }
    }
}

fn is_variable(object: Object) -> bool {
    object.depth() == 0 && matches!(object.root, Root::Local(_) | Root::Fresh(_) | Root::Global(_))
}
