//! What unseen code can reach, since the function has handed it an address.

use std::collections::BTreeSet;

use super::{Object, PointsTo, Root};
use crate::frontend::ir::{Operation, ValueId};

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

impl PointsTo<'_> {
    /// An address that leaves as an integer is followed only in part, so any pointer that is made
    /// from an integer may be it. C's model of provenance calls such an address exposed, too.
    fn expose_integers(&mut self) {
        let function = self.function;
        let mut leaving =
            Vec::from_iter(function.blocks.iter().filter_map(|block| block.terminator.result()));
        for value in function.instructions() {
            match function.operation(value) {
                Operation::Store { value, .. } => leaving.push(*value),
                Operation::Call { arguments, .. } => leaving.extend(arguments),
                _ => {}
            }
        }
        let is_wide = |value: &ValueId| {
            function[*value]
                .value_type
                .width()
                .is_some_and(|w| i64::from(w) >= 8 * self.pointer_size)
        };
        let carried = self.union(leaving.into_iter().filter(is_wide));
        // What was loaded as a word is mostly no address at all.
        self.exposure
            .objects
            .extend(carried.iter().map(|t| t.object).filter(|object| object.depth() == 0));
    }

    /// Adds what is stored in merged objects, and what is stored where unseen code can read it.
    pub(super) fn close_classes(&mut self) {
        self.expose_integers();
        let mut count = 0;
        while std::mem::replace(&mut count, self.merged.members().count()) != count {
            let holders = self.merged.members().map(|member| Object::at(member.root));
            for target in self.stored_below(holders.collect()) {
                self.merged.add(target.object);
            }
        }
        let symbols = self.symbols;
        // Unseen code owns a variable that the inputs only declare.
        let is_declared =
            |id| symbols.find(id).is_none_or(|(_, s)| !s.is_constant && s.contents.is_none());
        let declared = self
            .function
            .value_ids()
            .filter_map(|value| self.symbol(value))
            .filter(|&id| is_declared(id));
        let declared: Vec<_> = declared.map(|id| Object::at(Root::Global(id)).below()).collect();
        self.exposure.objects.extend(declared);
        let is_public = |object: &&Object| match object.root {
            Root::Opaque(_) => true,
            Root::Elsewhere => object.depth() == 0,
            Root::Global(id) => is_declared(id) || self.symbols.facts(id).is_followed_by_callback,
            _ => false,
        };
        let holders = self.contents.keys().filter(is_public).chain(&self.exposure.objects);
        let reached = self.stored_below(holders.copied().collect());
        self.exposure.objects.extend(reached.iter().map(|target| target.object));
        let is_open = |member: Object| {
            is_public(&&Object::at(member.root)) || self.exposure.is_foreign(member)
        };
        if self.merged.members().any(is_open) {
            self.exposure.objects.extend(self.merged.members());
        }
    }
}
